#include "parts/chips/as1161/core.h"

#include "base/macros.h"

enum {
    FRAME = BL_AS116X_FRAME_BITS,
    EVERY_PLACE = 0xFFF,
    BAD_FRAMES_TO_LOSE = 4, /* Lock Loss Recovery */
    BEYOND_CHANCE = 16      /* frames: random data repeats an edge this often once in 4^16 */
};

/* These only choose the quickest way. All are in frames. */
enum { LIKELY_TO_LAST = 6, WORTH_A_LEAP = 1024, WORTH_UNPACKING = 4 };

/* Gathers the next twelve bits; false if the line ends first. */
static bool take_frame(struct bl_as1161_core *core, struct bl_bits line, size_t *at,
                       uint32_t *frame)
{
    const uint32_t width = (uint32_t)BL_MIN(FRAME - core->fill, line.count - *at);
    core->partial |= (uint32_t)bl_bits_get(line.data, line.offset + *at, width) << core->fill;
    core->fill += width;
    *at += width;
    if (core->fill < FRAME)
        return false;
    *frame = core->partial;
    core->partial = core->fill = 0;
    return true;
}

/* Where the line rises in the twelve bits from `at`, which is not its first. */
static inline uint32_t rises_at(struct bl_bits line, size_t at)
{
    const uint32_t bits = (uint32_t)bl_bits_get(line.data, line.offset + at - 1, FRAME + 1);
    return bits >> 1 & ~bits;
}

/* Takes any twelve bits: the step from a stop bit to a start bit is somewhere in them. */
static enum bl_as1161_event search(struct bl_as1161_core *core, uint32_t bits)
{
    const uint32_t rises = bits & ~(bits << 1 | core->last_bit);
    const uint32_t left = core->candidates & rises;
    core->last_bit = bits >> (FRAME - 1);

    /* What is left when a lasting edge fails may be its rival, so the search starts again. */
    if (!left || (left != core->candidates && core->watched >= BEYOND_CHANCE)) {
        core->candidates = rises ? EVERY_PLACE : 0;
        core->watched = 0;
        return BL_AS1161_NOTHING;
    }
    core->candidates = left;
    if (core->watched < core->lock_frames) {
        core->watched++;
        return BL_AS1161_NOTHING;
    }
    if (left & (left - 1)) {
        const bool known = core->withheld;
        core->withheld = true;
        return known ? BL_AS1161_NOTHING : BL_AS1161_REPETITIVE;
    }
    const uint32_t start = (uint32_t)__builtin_ctz(left);
    *core = (struct bl_as1161_core){.lock_frames = core->lock_frames, .locked = true};
    if (start) {
        core->partial = bits >> start;
        core->fill = FRAME - start;
    }
    return BL_AS1161_LOCKED;
}

/*
 * How many of the whole frames from bit `at` cannot end the search. That takes an edge which lasts
 * for the whole lock time, so a few frames with no edge in common rule out nearly as many.
 */
static size_t count_hopeless(const struct bl_as1161_core *core, struct bl_bits line, size_t at)
{
    const size_t frames = (line.count - at) / FRAME;
    size_t earliest_start = 0;
    size_t earliest_end = core->lock_frames - BL_MIN(core->watched, core->lock_frames);
    while (earliest_end < frames) {
        size_t first = earliest_end + 1;
        uint32_t common = EVERY_PLACE;
        while (common && first > earliest_start)
            common &= rises_at(line, at + --first * FRAME);
        if (common)
            return earliest_end;
        earliest_start = first + 1;
        earliest_end = earliest_start + core->lock_frames;
    }
    return frames;
}

/*
 * A frame with no rising edge leaves the search in one state, whatever came before. So this goes
 * straight to the last such frame of the next `count`, and gives the bit after it, or else `at`.
 */
static size_t leap(struct bl_as1161_core *core, struct bl_bits line, size_t at, size_t count)
{
    for (size_t end = at + count * FRAME; end > at; end -= FRAME) {
        if (!rises_at(line, end - FRAME)) {
            core->candidates = core->watched = 0;
            return end;
        }
    }
    return at;
}

/* How many groups of four frames, up to `most`, rise at every one of these places. */
static size_t count_lasting_fours(struct bl_bits line, size_t at, uint32_t places, size_t most)
{
    enum { BYTES = 4 * FRAME / 8 };
    const uint8_t *bytes = line.data + (line.offset + at - 1) / 8;
    const uint64_t low = places * UINT64_C(0x1001001001) << (line.offset + at - 1) % 8;
    const uint64_t high = low << 1;
    size_t fours = 0;
    for (; fours + 4 <= most; fours += 4, bytes += 4 * BYTES) {
        const uint64_t wrong = (bl_load64(bytes) ^ high) | (bl_load64(bytes + BYTES) ^ high) |
                               (bl_load64(bytes + 2 * BYTES) ^ high) |
                               (bl_load64(bytes + 3 * BYTES) ^ high);
        if (wrong & (low | high))
            break;
    }
    for (; fours < most && (bl_load64(bytes) & (low | high)) == high; bytes += BYTES)
        fours++;
    return fours;
}

/* Gives the bit after the groups of four frames, from `at` on, in which the line never rises. */
static size_t skip_flat_fours(struct bl_bits line, size_t at)
{
    for (; at + 4 * FRAME <= line.count; at += 4 * FRAME) {
        const uint64_t bits = bl_bits_get(line.data, line.offset + at - 1, 4 * FRAME + 1);
        if (bits >> 1 & ~bits)
            break;
    }
    return at;
}

/*
 * Does what search() would for the whole frames from bit `at` on that cannot end it, and gives the
 * bit after them. Noise gives each test a toss of a coin, so the first loop has no branch on them.
 */
static size_t search_on(struct bl_as1161_core *core, struct bl_bits line, size_t at)
{
    const uint32_t young = BL_MIN(LIKELY_TO_LAST, core->lock_frames);
    uint32_t candidates = core->candidates, watched = core->watched;
    if (!candidates)
        at = skip_flat_fours(line, at);
    for (; at + FRAME <= line.count && watched < young; at += FRAME) {
        const uint32_t rises = rises_at(line, at);
        const uint32_t left = candidates & rises;
        const uint32_t lasts = 0 - (uint32_t)(left != 0), afresh = rises ? EVERY_PLACE : 0;
        candidates = left | (afresh & ~lasts);
        watched = (watched + 1) & lasts;
    }
    /* An edge that has lasted so long nearly always goes on, so four frames are tried at once. */
    const size_t most = BL_MIN((line.count - at) / (4 * FRAME),
                               (core->lock_frames - BL_MIN(watched, core->lock_frames)) / 4);
    const size_t fours = count_lasting_fours(line, at, candidates, most);
    at += fours * 4 * FRAME;
    watched += (uint32_t)fours * 4;
    const bool is_withheld = core->withheld && (candidates & (candidates - 1));
    for (; at + FRAME <= line.count && (watched < core->lock_frames || is_withheld) &&
           !(candidates & ~rises_at(line, at));
         at += FRAME)
        watched += watched < core->lock_frames;
    core->candidates = candidates;
    core->watched = watched;
    core->last_bit = bl_bit_get(line.data, line.offset + at - 1);
    return at;
}

static void start_search(struct bl_as1161_core *core)
{
    *core = (struct bl_as1161_core){.lock_frames = core->lock_frames};
}

size_t bl_as1161_bits_to_lose_lock(const struct bl_as1161_core *core)
{
    return (BAD_FRAMES_TO_LOSE - core->bad_in_a_row) * FRAME - core->fill;
}

bool bl_as1161_miss_frame(struct bl_as1161_core *core)
{
    if (++core->bad_in_a_row < BAD_FRAMES_TO_LOSE)
        return false;
    start_search(core);
    return true;
}

/* On a broken line each frame is a toss of a coin, so nothing but a loss of lock branches. */
static inline void follow(struct bl_as1161_core *core, uint32_t frame, uint16_t *words,
                          struct bl_as1161_received *got)
{
    const uint32_t is_bad = !bl_as116x_is_framed(frame);
    got->bad_frames += is_bad;
    core->bad_in_a_row = (core->bad_in_a_row + 1) * is_bad;
    if (core->bad_in_a_row < BAD_FRAMES_TO_LOSE) {
        words[got->words++] = bl_as116x_word(frame);
        return;
    }
    start_search(core);
    got->event = BL_AS1161_LOST;
}

/* While locked, takes whole frames. A broken line has few good ones in a row to unpack at once. */
static void follow_on(struct bl_as1161_core *core, struct bl_bits line, uint16_t *words,
                      struct bl_as1161_received *got)
{
    for (size_t good = 0; core->locked && got->bits + FRAME <= line.count;) {
        follow(core, (uint32_t)bl_bits_get(line.data, line.offset + got->bits, FRAME), words, got);
        got->bits += FRAME;
        good = (good + 1) * (core->locked & !core->bad_in_a_row);
        if (good < WORTH_UNPACKING)
            continue;
        const size_t more = bl_as116x_unpack(bl_bits_slice(line, got->bits, line.count - got->bits),
                                             words + got->words);
        got->words += more;
        got->bits += more * FRAME;
    }
}

struct bl_as1161_received bl_as1161_deserialize(struct bl_as1161_core *core, struct bl_bits line,
                                                uint16_t *words)
{
    struct bl_as1161_received got = {0};
    size_t next_leap = 0;
    uint32_t frame;
    while (!got.event && take_frame(core, line, &got.bits, &frame)) {
        if (core->locked) {
            follow(core, frame, words, &got);
            follow_on(core, line, words, &got);
            continue;
        }
        got.event = search(core, frame);
        if (got.event)
            break;
        if (got.bits >= next_leap && line.count - got.bits >= WORTH_A_LEAP * FRAME) {
            const size_t hopeless = count_hopeless(core, line, got.bits);
            next_leap = got.bits + hopeless * FRAME;
            got.bits = leap(core, line, got.bits, hopeless);
        }
        got.bits = search_on(core, line, got.bits);
    }
    return got;
}
