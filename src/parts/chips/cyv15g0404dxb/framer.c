#include "parts/chips/cyv15g0404dxb/framer.h"

enum {
    WORD = BL_WORD_BITS,
    LOOKBACK = 3 * WORD, /* a character and the largest offset */
    CYPRESS_SPAN = 50,
    ALTERNATE_STREAK = 4
};

/* After a framing character, all those in so many bits are listed. More if it came soon. */
enum { SHORT_LIST = 384, LONG_LIST = 9216, SOON = 2000 };

/* Bits from now to the next tick, counting the one that ticks. */
static uint32_t until_tick(const struct bl_framer *framer)
{
    return (uint32_t)(WORD - framer->phase);
}

/*
 * How many bits come after a certain one before a character ends, once stretching is over. That is
 * the bit `ahead` bits after the next.
 */
static inline uint32_t misalignment(const struct bl_framer *framer, size_t ahead)
{
    const uint32_t of_next = until_tick(framer) - 1 + framer->stretch + 2 * WORD - framer->offset;
    return (of_next + WORD - (uint32_t)ahead % WORD) % WORD;
}

/* Bits after the next one before the tick that a character ending with it should come out on. */
static uint32_t to_wanted_tick(const struct bl_framer *framer, uint32_t cycle)
{
    return (until_tick(framer) - 1 + (framer->odd ? WORD : 0)) % cycle;
}

/* For a framing character that ends `ahead` bits after the next, and the ten bits before it. */
static inline bool is_out_of_place(const struct bl_framer *framer, struct bl_framer_mode mode,
                                   size_t ahead, uint32_t before)
{
    if (!framer->framed || misalignment(framer, ahead))
        return true;
    return mode.keeps_parity &&
           (to_wanted_tick(framer, 2 * WORD) + framer->stretch) % (2 * WORD) !=
               (framer->offset + ahead) % (2 * WORD) &&
           !bl_8b10b_is_comma(before, mode.comma);
}

/* Notes such a character. True if it moves the boundary. */
static inline bool is_convincing(struct bl_framer *framer, enum bl_framer_kind kind, size_t ahead)
{
    if (kind == BL_FRAMER_LOW_LATENCY)
        return true;
    framer->has_seen = true;
    const uint64_t position = framer->position + ahead;
    const size_t boundary = position % WORD;
    const uint64_t gap = position - framer->seen[boundary].position;
    const uint32_t before = framer->seen[boundary].streak;
    framer->seen[boundary].position = position;
    framer->seen[boundary].streak = gap == WORD ? before + 1 : 1;
    if (kind == BL_FRAMER_CYPRESS)
        return gap + WORD <= CYPRESS_SPAN && before;
    return framer->seen[boundary].streak >= ALTERNATE_STREAK;
}

static inline void reframe(struct bl_framer *framer, struct bl_framer_mode mode)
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

/* Takes `length` bits, in which the clock ticks `count` times. */
static inline void take_bits(struct bl_framer *framer, struct bl_framed *framed, size_t length,
                             size_t count)
{
    if (!framed->count) {
        framed->first_tick = framed->end + until_tick(framer) - 1;
        framed->stretch = framer->stretch;
        framed->first_odd = framer->odd;
    }
    const uint32_t lost = (uint32_t)BL_MIN(framer->stretch, count * BL_FRAMER_LONGEST_STRETCH);
    framer->stretch -= lost;
    framer->phase += (int32_t)((int64_t)length - (int64_t)(count * WORD + lost));
    framer->odd ^= count & 1;
    framer->position += length;
    framed->count += count;
    framed->end += length;
}

/* Takes one bit, unless it reframes. */
static void step(struct bl_framer *framer, struct bl_framer_mode mode, bool bit,
                 struct bl_framed *framed, uint16_t *codes)
{
    const uint64_t history = framer->history >> 1 | (uint64_t)bit << 63;
    if (mode.kind != BL_FRAMER_OFF && framer->position + 1 >= WORD &&
        bl_8b10b_is_comma((uint32_t)(history >> (64 - WORD)), mode.comma) &&
        is_out_of_place(framer, mode, 0, (uint32_t)(history >> (64 - 2 * WORD))) &&
        is_convincing(framer, mode.kind, 0)) {
        reframe(framer, mode);
        framed->reframed = true;
        return;
    }
    framer->history = history;
    if (until_tick(framer) > 1) {
        framer->phase++;
        framer->position++;
        framed->end++;
        return;
    }
    codes[framed->first + framed->count] = history >> (64 - WORD - framer->offset) & BL_WORD_MASK;
    take_bits(framer, framed, 1, 1);
}

/* How many bits from `at` on complete no framing character that matters. */
static size_t quiet_bits(const struct bl_framer *framer, struct bl_framer_mode mode,
                         struct bl_bits bits, size_t at)
{
    if (mode.kind == BL_FRAMER_OFF)
        return bits.count - at;
    const size_t earliest = at - (WORD - 1);
    const bool settled = framer->framed && !mode.keeps_parity;
    const size_t from = settled ? earliest - (WORD - misalignment(framer, 0)) % WORD : earliest;
    const struct bl_bits rest = bl_bits_slice(bits, from, bits.count - from);
    const size_t start = from + (settled ? bl_8b10b_find_misaligned_comma(rest, mode.comma)
                                         : bl_8b10b_find_comma(rest, mode.comma));
    return start < earliest ? 0 : BL_MIN(start - earliest, bits.count - at);
}

/* For step(), after bits that were taken in blocks. */
static void remember(struct bl_framer *framer, struct bl_bits bits, size_t end)
{
    framer->history = bl_bits_get(bits.data, bits.offset + end - LOOKBACK, LOOKBACK)
                      << (64 - LOOKBACK);
}

/* The lengths of a stretch and of a block cannot be foreseen, so it writes more than it needs. */
static inline void take_block(struct bl_framer *framer, struct bl_framer_mode mode,
                              struct bl_bits bits, size_t length, struct bl_framed *framed,
                              uint16_t *codes)
{
    enum { STRETCHED = WORD + BL_FRAMER_LONGEST_STRETCH };
    const size_t first_end = until_tick(framer), stretch = framer->stretch;
    if (length < first_end) {
        take_bits(framer, framed, length, 0);
        return;
    }
    const size_t rest = length - first_end;
    const size_t count = BL_MAX(rest / STRETCHED, (BL_MAX(rest, stretch) - stretch) / WORD) + 1;
    const size_t from = bits.offset + framed->end + first_end - WORD - framer->offset;
    codes += framed->first + framed->count;
    if (stretch) {
        const size_t most = mode.half_rate || stretch > WORD ? WORD : WORD / 2;
        for (size_t i = 0; i < most; i++)
            codes[i] = (uint16_t)bl_bits_get(bits.data, from + i * STRETCHED, WORD);
    }
    const size_t uneven = (stretch + BL_FRAMER_LONGEST_STRETCH - 1) / BL_FRAMER_LONGEST_STRETCH;
    bl_unpack10(codes + uneven, bits.data, from + uneven * WORD + stretch,
                BL_MAX(count, uneven + BL_FEWEST_PACKED_AT_ONCE) - uneven);
    take_bits(framer, framed, length, count);
}

static struct bl_framed *begin_batch(struct bl_framing *batch)
{
    batch->piece_count = 1;
    batch->pieces[0] = (struct bl_framed){batch->end};
    return batch->pieces;
}

static void end_batch(struct bl_framing *batch)
{
    const struct bl_framed *last = &batch->pieces[batch->piece_count - 1];
    batch->end = last->end;
    batch->count = last->first + last->count;
}

static inline struct bl_framed *add_piece(struct bl_framing *batch, struct bl_framed *last)
{
    batch->piece_count++;
    last[1] = (struct bl_framed){last->end, last->first + last->count};
    return last + 1;
}

/* Takes about so many bits, unless a reframing ends the batch. Gives the last piece. */
static struct bl_framed *take_listed(struct bl_framer *framer, struct bl_framer_mode mode,
                                     struct bl_bits bits, size_t length, uint16_t *codes,
                                     struct bl_framing *batch)
{
    struct bl_framed *framed = &batch->pieces[batch->piece_count - 1];
    const size_t from = framed->end;
    const struct bl_bits searched =
        bl_bits_slice(bits, from - (WORD - 1), BL_MIN(length, bits.count - from + WORD - 1));
    uint16_t places[BL_ROOM_FOR_COMMAS(LONG_LIST)];
    const size_t count = bl_8b10b_list_commas(searched, mode.comma, places);
    for (size_t i = 0; i < count; i++) {
        const size_t ahead = from + places[i] - framed->end;
        const uint64_t before = bl_bits_get(bits.data, searched.offset + places[i] - WORD, WORD);
        if (!is_out_of_place(framer, mode, ahead, (uint32_t)before) ||
            !is_convincing(framer, mode.kind, ahead))
            continue;
        const bool was_framed = framer->framed;
        take_block(framer, mode, bits, ahead, framed, codes);
        reframe(framer, mode);
        framed->reframed = true;
        if (!was_framed || batch->piece_count == BL_MOST_PIECES)
            return framed;
        framed = add_piece(batch, framed);
    }
    take_block(framer, mode, bits, from - (WORD - 1) + searched.count - framed->end, framed, codes);
    return framed;
}

bool bl_framer_is_steady(const struct bl_framer *framer, struct bl_framer_mode mode,
                         const struct bl_framing *batch)
{
    return batch->end >= LOOKBACK && !framer->stretch && framer->phase >= 0 &&
           (mode.kind == BL_FRAMER_OFF || (framer->framed && !mode.keeps_parity));
}

static bool is_quiet(const struct bl_framer *framer, struct bl_framer_mode mode,
                     const struct bl_bits *bits, size_t from, size_t end)
{
    return quiet_bits(framer, mode, bl_bits_slice(*bits, 0, end), from) == end - from;
}

bool bl_framer_pass(struct bl_framer *framer, struct bl_framer_mode mode,
                    const struct bl_bits *bits, size_t count, struct bl_framing *batch)
{
    /* A tick is under twenty bits after its character, so only so many bits can reach outside. */
    enum { EDGE = 4 * WORD };
    const size_t from = batch->end, length = until_tick(framer) + (count - 1) * WORD;
    if (!is_quiet(framer, mode, bits, from, from + EDGE) ||
        !is_quiet(framer, mode, bits, from + count * WORD - EDGE, from + length))
        return false;
    take_bits(framer, begin_batch(batch), length, count);
    end_batch(batch);
    remember(framer, *bits, batch->end);
    return true;
}

void bl_framer_run(struct bl_framer *framer, struct bl_framer_mode mode, const struct bl_bits *bits,
                   uint16_t *codes, struct bl_framing *batch)
{
    struct bl_framed *framed = begin_batch(batch);
    while (framed->end < bits->count && !framed->reframed) {
        if (framed->end < LOOKBACK) {
            step(framer, mode, bl_bit_get(bits->data, bits->offset + framed->end), framed, codes);
            continue;
        }
        const size_t quiet = quiet_bits(framer, mode, *bits, framed->end);
        take_block(framer, mode, *bits, quiet, framed, codes);
        if (framed->end < bits->count)
            framed = take_listed(framer, mode, *bits, quiet < SOON ? LONG_LIST : SHORT_LIST, codes,
                                 batch);
        remember(framer, *bits, framed->end);
    }
    end_batch(batch);
}
