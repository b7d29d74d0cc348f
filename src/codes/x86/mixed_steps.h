/*
 * Data characters are the same words on every bus, and most steps of a stream hold nothing else. No
 * CPU could predict a branch on which do, so those are found first and visited afterwards.
 */
#ifndef BL_CODES_X86_MIXED_STEPS_H
#define BL_CODES_X86_MIXED_STEPS_H

#include "base/macros.h"
#include "codes/x86/wide.h"

enum { MIXED_STEP = 64, MOST_MIXED_STEPS = 64, STEP_VECTORS = MIXED_STEP / WIDE_WORDS };

INLINE uint64_t mark_steps(const uint16_t *from, uint16_t *to, size_t steps, bool copies)
{
    const wide high_bytes = WIDE(broadcastw_epi16)(_mm_cvtsi32_si128(0xFF00));
    uint64_t mixed = 0, bit = 1;
#pragma GCC unroll 2
    for (size_t at = 0; at < steps * MIXED_STEP; bit *= 2) {
        wide any = {0};
        for (size_t i = 0; i < STEP_VECTORS; i++, at += WIDE_WORDS) {
            const wide words = load_wide(from + at);
            any |= words;
            if (copies)
                store_wide(to + at, words);
        }
        mixed |= bit & -(uint64_t)share_a_bit(any, high_bytes);
    }
    return mixed;
}

/* Copies whole steps, and gives a bit for each that is not all data. */
INLINE uint64_t copy_and_mark_steps(const uint16_t *from, uint16_t *to, size_t steps)
{
    return from == to ? mark_steps(from, to, steps, false) : mark_steps(from, to, steps, true);
}

/* How many whole steps the next call can take. */
INLINE size_t steps_in(size_t words)
{
    return BL_MIN(words / MIXED_STEP, MOST_MIXED_STEPS);
}

/* Takes whole steps, and gives their number of characters. `to_txwords` does one vector. */
INLINE size_t steps_to_txwords(const uint16_t *characters, uint16_t *txwords, size_t count,
                               uint8_t k28_5,
                               void (*to_txwords)(const uint16_t *, uint16_t *, uint8_t))
{
    size_t at = 0;
    for (size_t steps; (steps = steps_in(count - at)); at += steps * MIXED_STEP) {
        uint64_t mixed = copy_and_mark_steps(characters + at, txwords + at, steps);
        for (; mixed; mixed &= mixed - 1) {
            const size_t first = at + _tzcnt_u64(mixed) * MIXED_STEP;
            for (size_t i = 0; i < MIXED_STEP; i += WIDE_WORDS)
                to_txwords(characters + first + i, txwords + first + i, k28_5);
        }
    }
    return at;
}

#endif
