#include "parts/chips/fin24a/core.h"

enum { FRAME = BL_FIN24A_FRAME_BITS, REGISTER_BITS = 24, BOUNDARY_TOGGLES = 2, WINDOW = 56 };

void bl_fin24a_fill(uint8_t *data, uint8_t *clock, size_t count)
{
    memset(data, 0, bl_bytes_for_bits(count));
    memset(clock, 0xAA, bl_bytes_for_bits(count));
}

/* The register after `count` more bits, which `data` has and no others. */
static inline uint32_t shifted(uint32_t shift, uint64_t data, uint32_t count)
{
    return (uint32_t)(count >= REGISTER_BITS ? data >> (count - REGISTER_BITS)
                                             : (shift | data << REGISTER_BITS) >> count);
}

/* Takes the fall of the clock that closes a word. */
static inline void close_word(struct bl_fin24a_receiver *receiver, bool data)
{
    receiver->shift = shifted(receiver->shift, data, 1);
    receiver->data = data;
    receiver->clock = false;
    receiver->toggles = 0;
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
    close_word(receiver, last >> FRAME);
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
static inline __attribute__((always_inline)) bool find_word(struct bl_fin24a_receiver *receiver,
                                                            struct bl_bits data,
                                                            struct bl_bits clock, size_t *at,
                                                            uint32_t *word)
{
    while (*at < data.count) {
        const uint32_t width = (uint32_t)BL_MIN(WINDOW, data.count - *at);
        const uint64_t values = bl_bits_get(data.data, data.offset + *at, width);
        const uint64_t levels = bl_bits_get(clock.data, clock.offset + *at, width);
        const uint64_t edges = (levels ^ (levels << 1 | receiver->clock)) & bl_low_mask(width);
        /*
         * The runs of bits for which the clock stays high, and the data's toggles in those. Two
         * bits in front stand for the past. Adding bits to a run sends a carry from the first of
         * them to the run's end, which leaves the later ones set.
         */
        const uint64_t held = levels & ~edges, runs = held << BOUNDARY_TOGGLES | 3;
        const uint64_t toggles = ((values ^ (values << 1 | receiver->data)) & held)
                                     << BOUNDARY_TOGGLES |
                                 bl_low_mask(receiver->toggles);
        const uint64_t after_one = runs + toggles, after_two = runs + (after_one & toggles);
        const uint64_t closes = after_two >> BOUNDARY_TOGGLES & edges;
        const uint64_t taken = edges & ((closes & -closes) - 1);
        receiver->shift =
            shifted(receiver->shift, bl_fin24a_clocked_bits(values, taken), bl_count_ones(taken));
        if (closes) {
            const uint32_t close = (uint32_t)__builtin_ctzll(closes);
            *word = bl_fin24a_word(receiver->shift);
            close_word(receiver, values >> close & 1);
            *at += close + 1;
            return true;
        }
        receiver->clock = levels >> (width - 1);
        receiver->data = values >> (width - 1);
        receiver->toggles = (uint32_t)((after_one >> (width + BOUNDARY_TOGGLES)) +
                                       (after_two >> (width + BOUNDARY_TOGGLES)));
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

/*
 * The bit up to `end` that closes the next word after bit `at` closed one, or 0 unless the clock
 * has nothing but regular frames and whole cycles until then.
 */
static inline size_t find_regular_word(struct bl_bits data, struct bl_bits clock, size_t at,
                                       size_t end, uint32_t *word)
{
    for (;;) {
        const size_t close = find_missed_fall(clock, at, end) + FRAME - REGISTER_BITS;
        if (close > end || close < at + FRAME || (close - at) % 2 ||
            bl_bits_get(clock.data, clock.offset + close - 1, 2) != 1)
            return 0;
        const uint32_t frame = (uint32_t)bl_bits_get(data.data, data.offset + close - FRAME, FRAME);
        *word = bl_fin24a_word(frame);
        if (bl_fin24a_has_boundary(frame))
            return close;
        at = close;
    }
}

size_t bl_fin24a_take_uneven(struct bl_fin24a_receiver *receiver, struct bl_fin24a_rhythm *rhythm,
                             struct bl_bits data, struct bl_bits clock, size_t most,
                             uint32_t *words, uint32_t *closes)
{
    struct bl_fin24a_rhythm before = *rhythm, now = before;
    size_t count = 0, last = 0;
    size_t receiver_at = 0; /* regular words leave it behind */
    while (count < most) {
        const size_t end = BL_MIN(last + now.widest, data.count - 1);
        size_t close = find_regular_word(data, clock, last, end, &words[count]);
        const bool is_regular = close != 0;
        struct bl_fin24a_receiver ahead;
        if (!is_regular) {
            if (receiver_at != last)
                end_on_frame(receiver, data, receiver_at = last);
            ahead = *receiver;
            close = last + 1;
            if (!find_word(&ahead, bl_bits_slice(data, 0, end + 1), clock, &close, &words[count]))
                break;
            close--;
        }
        const uint32_t repeats = close - last == now.spacing ? now.repeats : 0;
        if (repeats >= now.steady)
            break;
        if (!is_regular) {
            *receiver = ahead;
            receiver_at = close;
        }
        before = now;
        now.spacing = close - last;
        now.repeats = repeats + 1;
        closes[count++] = (uint32_t)(last = close);
    }
    if (receiver_at != last)
        end_on_frame(receiver, data, last);
    *rhythm = before;
    return count;
}
