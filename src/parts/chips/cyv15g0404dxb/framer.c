#include "parts/chips/cyv15g0404dxb/framer.h"

enum {
    WORD = BL_WORD_BITS,
    LOOKBACK = 3 * WORD, /* a character and the largest offset */
    CYPRESS_SPAN = 50,
    ALTERNATE_STREAK = 4
};

/* Bits from now to the next tick, counting the one that ticks. */
static uint32_t until_tick(const struct bl_framer *framer)
{
    return (uint32_t)(WORD - framer->phase);
}

/* How many bits come after the next one before a character ends, once stretching is over. */
static uint32_t misalignment(const struct bl_framer *framer)
{
    return (until_tick(framer) - 1 + framer->stretch + 2 * WORD - framer->offset) % WORD;
}

/* Bits after the next one before the tick that a character ending with it should come out on. */
static uint32_t to_wanted_tick(const struct bl_framer *framer, uint32_t cycle)
{
    return (until_tick(framer) - 1 + (framer->odd ? WORD : 0)) % cycle;
}

/* For a framing character at the top of `history`. */
static bool is_out_of_place(const struct bl_framer *framer, struct bl_framer_mode mode,
                            uint64_t history)
{
    if (!framer->framed || misalignment(framer))
        return true;
    return mode.keeps_parity &&
           (to_wanted_tick(framer, 2 * WORD) + framer->stretch) % (2 * WORD) != framer->offset &&
           !bl_8b10b_is_comma((uint32_t)(history >> (64 - 2 * WORD)), mode.comma);
}

/* Notes a framing character that the next bit completes. True if it moves the boundary. */
static bool is_convincing(struct bl_framer *framer, enum bl_framer_kind kind)
{
    if (kind == BL_FRAMER_LOW_LATENCY)
        return true;
    framer->has_seen = true;
    const size_t boundary = framer->position % WORD;
    const uint64_t gap = framer->position - framer->seen[boundary].position;
    const uint32_t before = framer->seen[boundary].streak;
    framer->seen[boundary].position = framer->position;
    framer->seen[boundary].streak = gap == WORD ? before + 1 : 1;
    if (kind == BL_FRAMER_CYPRESS)
        return before && gap + WORD <= CYPRESS_SPAN;
    return framer->seen[boundary].streak >= ALTERNATE_STREAK;
}

static void reframe(struct bl_framer *framer, struct bl_framer_mode mode)
{
    const uint32_t cycle = mode.half_rate ? 2 * WORD : WORD;
    const uint32_t to_tick =
        mode.half_rate ? to_wanted_tick(framer, 2 * WORD) : to_wanted_tick(framer, WORD);
    const bool stretches = mode.kind == BL_FRAMER_LOW_LATENCY;
    framer->offset = stretches ? 0 : to_tick;
    framer->stretch = stretches && to_tick ? cycle - to_tick : 0;
    framer->framed = true;
    if (framer->has_seen)
        memset(framer->seen, 0, sizeof framer->seen);
    framer->has_seen = false;
}

static inline void count_ticks(struct bl_framer *framer, struct bl_framed *framed, size_t count)
{
    if (!framed->count) {
        framed->first_tick = framed->end + until_tick(framer) - 1;
        framed->stretch = framer->stretch;
        framed->first_odd = framer->odd;
    }
    framed->count += count;
    framer->odd ^= count & 1;
}

/* The next tick, for which the caller has still to take the bits. */
static inline void tick(struct bl_framer *framer, struct bl_framed *framed)
{
    count_ticks(framer, framed, 1);
    const uint32_t stretch = BL_MIN(framer->stretch, BL_FRAMER_LONGEST_STRETCH);
    framer->stretch -= stretch;
    framer->phase -= WORD + (int32_t)stretch;
}

static inline void take_bits(struct bl_framer *framer, struct bl_framed *framed, size_t count)
{
    framer->position += count;
    framed->end += count;
}

/* Takes one bit, unless it reframes. */
static void step(struct bl_framer *framer, struct bl_framer_mode mode, bool bit,
                 struct bl_framed *framed, uint16_t *codes)
{
    const uint64_t history = framer->history >> 1 | (uint64_t)bit << 63;
    if (mode.kind != BL_FRAMER_OFF && framer->position + 1 >= WORD &&
        bl_8b10b_is_comma((uint32_t)(history >> (64 - WORD)), mode.comma) &&
        is_out_of_place(framer, mode, history) && is_convincing(framer, mode.kind)) {
        reframe(framer, mode);
        framed->reframed = true;
        return;
    }
    if (until_tick(framer) == 1) {
        codes[framed->count] = history >> (64 - WORD - framer->offset) & BL_WORD_MASK;
        tick(framer, framed);
    }
    framer->history = history;
    framer->phase++;
    take_bits(framer, framed, 1);
}

/* How many bits from `at` on complete no framing character that matters. */
static size_t quiet_bits(const struct bl_framer *framer, struct bl_framer_mode mode,
                         struct bl_bits bits, size_t at)
{
    if (mode.kind == BL_FRAMER_OFF)
        return bits.count - at;
    const size_t earliest = at - (WORD - 1);
    const bool settled = framer->framed && !mode.keeps_parity;
    const size_t from = settled ? earliest - (WORD - misalignment(framer)) % WORD : earliest;
    const struct bl_bits rest = bl_bits_slice(bits, from, bits.count - from);
    const size_t start = from + (settled ? bl_8b10b_find_misaligned_comma(rest, mode.comma)
                                         : bl_8b10b_find_comma(rest, mode.comma));
    return start < earliest ? 0 : BL_MIN(start - earliest, bits.count - at);
}

/* Takes `length` bits in which the clock is not stretched, and ticks `count` times. */
static void take_evenly(struct bl_framer *framer, struct bl_bits bits, size_t length, size_t count,
                        struct bl_framed *framed)
{
    if (count)
        count_ticks(framer, framed, count);
    framer->phase += (int32_t)((int64_t)length - (int64_t)count * WORD);
    take_bits(framer, framed, length);
    framer->history = bl_bits_get(bits.data, bits.offset + framed->end - LOOKBACK, LOOKBACK)
                      << (64 - LOOKBACK);
}

static void take_block(struct bl_framer *framer, struct bl_bits bits, size_t length,
                       struct bl_framed *framed, uint16_t *codes)
{
    const size_t origin = bits.offset - WORD - framer->offset;
    while (framer->stretch && length >= until_tick(framer)) {
        const uint32_t some = until_tick(framer);
        codes[framed->count] = (uint16_t)bl_bits_get(bits.data, origin + framed->end + some, WORD);
        tick(framer, framed);
        framer->phase += (int32_t)some;
        take_bits(framer, framed, some);
        length -= some;
    }
    const size_t first_end = until_tick(framer);
    const size_t count = length < first_end ? 0 : (length - first_end) / WORD + 1;
    if (count)
        bl_unpack10(codes + framed->count, bits.data, origin + framed->end + first_end, count);
    take_evenly(framer, bits, length, count, framed);
}

bool bl_framer_is_steady(const struct bl_framer *framer, struct bl_framer_mode mode,
                         const struct bl_framed *framed)
{
    return framed->end >= LOOKBACK && !framer->stretch && framer->phase >= 0 &&
           (mode.kind == BL_FRAMER_OFF || (framer->framed && !mode.keeps_parity));
}

static bool is_quiet(const struct bl_framer *framer, struct bl_framer_mode mode,
                     const struct bl_bits *bits, size_t from, size_t end)
{
    return quiet_bits(framer, mode, bl_bits_slice(*bits, 0, end), from) == end - from;
}

bool bl_framer_pass(struct bl_framer *framer, struct bl_framer_mode mode,
                    const struct bl_bits *bits, size_t count, struct bl_framed *framed)
{
    /* A tick is under twenty bits after its character, so only so many bits can reach outside. */
    enum { EDGE = 4 * WORD };
    const size_t from = framed->end, length = until_tick(framer) + (count - 1) * WORD;
    if (!is_quiet(framer, mode, bits, from, from + EDGE) ||
        !is_quiet(framer, mode, bits, from + count * WORD - EDGE, from + length))
        return false;
    framed->count = 0;
    framed->reframed = false;
    take_evenly(framer, *bits, length, count, framed);
    return true;
}

void bl_framer_run(struct bl_framer *framer, struct bl_framer_mode mode, const struct bl_bits *bits,
                   uint16_t *codes, struct bl_framed *framed)
{
    framed->count = 0;
    framed->reframed = false;
    while (framed->end < bits->count && !framed->reframed) {
        const size_t quiet =
            framed->end >= LOOKBACK ? quiet_bits(framer, mode, *bits, framed->end) : 0;
        if (quiet)
            take_block(framer, *bits, quiet, framed, codes);
        if (framed->end < bits->count)
            step(framer, mode, bl_bit_get(bits->data, bits->offset + framed->end), framed, codes);
    }
}
