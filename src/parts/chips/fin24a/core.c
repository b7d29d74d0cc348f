#include "parts/chips/fin24a/core.h"

enum { FRAME = BL_FIN24A_FRAME_BITS, REGISTER_BITS = 24, BOUNDARY_TOGGLES = 2, WINDOW = 56 };

void bl_fin24a_fill(uint8_t *data, uint8_t *clock, size_t count)
{
    memset(data, 0, bl_bytes_for_bits(count));
    memset(clock, 0xAA, bl_bytes_for_bits(count));
}

/* Takes `count` bits that each have a clock edge. */
static inline void shift_in(struct bl_fin24a_receiver *receiver, uint64_t data, uint32_t count)
{
    const uint64_t taken = data & bl_low_mask(count);
    receiver->shift =
        (uint32_t)(count >= REGISTER_BITS ? taken >> (count - REGISTER_BITS)
                                          : (receiver->shift | taken << REGISTER_BITS) >> count);
    receiver->data = (data >> (count - 1)) & 1;
    receiver->clock ^= count & 1;
    receiver->toggles = 0;
}

/* Takes a bit with no clock edge. */
static void watch_data(struct bl_fin24a_receiver *receiver, bool data)
{
    if (receiver->clock && data != receiver->data && receiver->toggles < BOUNDARY_TOGGLES)
        receiver->toggles++;
    receiver->data = data;
}

static inline bool runs_freely(struct bl_bits clock, size_t at, size_t count)
{
    for (size_t done = 0; done < count; done += WINDOW) {
        const uint32_t width = (uint32_t)BL_MIN(WINDOW, count - done);
        if (bl_bits_get(clock.data, clock.offset + at + done, width) !=
            (UINT64_C(0xAAAAAAAAAAAAAAAA) & bl_low_mask(width)))
            return false;
    }
    return true;
}

/* As bl_fin24a_unpack(), with whole cycles of the clock before each frame. */
static size_t unpack_spaced(struct bl_bits data, struct bl_bits clock, size_t gap, uint32_t *words)
{
    size_t count = 0;
    for (size_t at = 0; at + gap + FRAME < data.count; at += gap + FRAME, count++) {
        if (!runs_freely(clock, at, gap) || !bl_fin24a_take(data, clock, at + gap, words + count))
            break;
    }
    return count;
}

/* Puts the receiver where a regular frame leaves it, once bit `close` has closed that. */
static void end_on_frame(struct bl_fin24a_receiver *receiver, struct bl_bits data, size_t close)
{
    const uint64_t last = bl_bits_get(data.data, data.offset + close - FRAME, FRAME + 1);
    receiver->shift = (uint32_t)(last & bl_low_mask(REGISTER_BITS));
    receiver->clock = true;
    shift_in(receiver, last >> FRAME, 1);
}

/* Goes on from a word that bit `got->bits - 1` closed, while more follow at its spacing. */
static void take_regular_words(struct bl_fin24a_receiver *receiver, struct bl_bits data,
                               struct bl_bits clock, uint32_t *words,
                               struct bl_fin24a_received *got)
{
    if (got->spacing < FRAME || got->spacing % 2)
        return;
    const size_t from = got->bits - 1;
    const struct bl_bits values = bl_bits_slice(data, from, data.count - from);
    const struct bl_bits levels = bl_bits_slice(clock, from, data.count - from);
    const size_t gap = got->spacing - FRAME;
    const size_t more = gap ? unpack_spaced(values, levels, gap, words + got->words)
                            : bl_fin24a_unpack(values, levels, words + got->words);
    if (!more)
        return;
    got->words += more;
    got->bits += more * got->spacing;
    end_on_frame(receiver, data, got->bits - 1);
}

/* Takes bits from *at up to the edge that closes a word; false if the bits end first. */
static inline bool find_word(struct bl_fin24a_receiver *receiver, struct bl_bits data,
                             struct bl_bits clock, size_t *at, uint32_t *word)
{
    while (*at < data.count) {
        const uint32_t width = (uint32_t)BL_MIN(WINDOW, data.count - *at);
        const uint64_t values = bl_bits_get(data.data, data.offset + *at, width);
        const uint64_t levels = bl_bits_get(clock.data, clock.offset + *at, width);
        const uint64_t edges = (levels ^ (levels << 1 | receiver->clock)) & bl_low_mask(width);
        for (uint32_t bit = 0; bit < width;) {
            if (!(edges >> bit & 1)) {
                watch_data(receiver, values >> bit++ & 1);
            } else if (receiver->toggles == BOUNDARY_TOGGLES) {
                *word = bl_fin24a_word(receiver->shift);
                shift_in(receiver, values >> bit, 1);
                *at += bit + 1;
                return true;
            } else {
                const uint32_t run = (uint32_t)__builtin_ctzll(~(edges >> bit));
                shift_in(receiver, values >> bit, run);
                bit += run;
            }
        }
        *at += width;
    }
    return false;
}

struct bl_fin24a_received bl_fin24a_deserialize(struct bl_fin24a_receiver *receiver,
                                                struct bl_bits data, struct bl_bits clock,
                                                uint32_t *words)
{
    struct bl_fin24a_received got = {0};
    got.words = find_word(receiver, data, clock, &got.bits, words);
    receiver->since_word += got.bits;
    if (!got.words)
        return got;
    got.spacing = receiver->since_word;
    receiver->since_word = 0;
    take_regular_words(receiver, data, clock, words, &got);
    return got;
}

/* From a bit at which the clock has fallen: the first at which it does not run freely, or `end` or
 * more. */
static inline size_t find_missed_fall(struct bl_bits clock, size_t at, size_t end)
{
    for (; at < end; at += WINDOW) {
        const uint64_t unusual = bl_bits_get(clock.data, clock.offset + at, WINDOW) ^
                                 (UINT64_C(0xAAAAAAAAAAAAAAAA) & bl_low_mask(WINDOW));
        if (unusual)
            return at + (size_t)__builtin_ctzll(unusual);
    }
    return at;
}

size_t bl_fin24a_take_uneven(struct bl_fin24a_receiver *receiver, struct bl_fin24a_rhythm *rhythm,
                             struct bl_bits data, struct bl_bits clock, size_t most,
                             uint32_t *words, uint32_t *closes)
{
    struct bl_fin24a_rhythm before = *rhythm, now = before;
    size_t count = 0, last = 0;
    for (size_t at = 0; count < most;) {
        const size_t end = BL_MIN(last + now.widest, data.count - 1);
        const size_t close = find_missed_fall(clock, at, end) + FRAME - REGISTER_BITS;
        if (close > end || close < at + FRAME || close % 2 ||
            bl_bits_get(clock.data, clock.offset + close - 1, 2) != 1)
            break;
        at = close;
        const uint32_t frame = (uint32_t)bl_bits_get(data.data, data.offset + close - FRAME, FRAME);
        if (!bl_fin24a_has_boundary(frame))
            continue;
        const uint32_t repeats = close - last == now.spacing ? now.repeats : 0;
        if (repeats >= now.steady)
            break;
        before = now;
        now.spacing = close - last;
        now.repeats = repeats + 1;
        words[count] = bl_fin24a_word(frame);
        closes[count++] = (uint32_t)(last = close);
    }
    if (count)
        end_on_frame(receiver, data, last);
    *rhythm = before;
    return count;
}
