#include "parts/chips/lvds/bist.h"

#include "parts/chips/jtag/tap.h"

/* Cycles of REFCLK. The first leave time for the serializer's PLL and the receiver to lock. */
enum { LOCKING_CYCLES = 2048, ALL_CYCLES = 32768 };

/* TCLK may be 5% slower than REFCLK. */
enum { FEWEST_WORDS = (ALL_CYCLES - LOCKING_CYCLES) * 9 / 10 };

/* It is never 0, so a line of zeros fails. */
static uint16_t word_after(uint32_t word)
{
    const uint32_t feedback = (word >> 9 ^ word >> 6) & 1;
    return (uint16_t)((word << 1 & 0x3FF) | feedback | (word == 0));
}

void bl_as116x_bist_fill(uint16_t *last, uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        words[i] = *last = word_after(*last);
}

void bl_as116x_bist_start(struct bl_as116x_bist *bist, const struct bl_clock *refclk, bl_time now)
{
    const int64_t first = bl_clock_first_from(refclk, now);
    *bist =
        (struct bl_as116x_bist){BL_RUNBIST_LOCKING, bl_clock_edge(refclk, first + LOCKING_CYCLES),
                                bl_clock_edge(refclk, first + ALL_CYCLES)};
}

void bl_as116x_bist_check(struct bl_as116x_bist *bist, const uint16_t *words, size_t count,
                          bool sound)
{
    if (bist->phase != BL_RUNBIST_CHECKING)
        return;
    bist->failed |= !sound;
    for (size_t i = 0; i < count; i++) {
        bist->failed |= bist->words++ && words[i] != word_after(bist->last_word);
        bist->last_word = words[i];
    }
}

uint32_t bl_as116x_bist_advance(struct bl_as116x_bist *bist)
{
    if (bist->phase == BL_RUNBIST_LOCKING) {
        bist->phase = BL_RUNBIST_CHECKING;
        bist->deadline = bist->end;
        return 0;
    }
    bist->phase = BL_RUNBIST_OVER;
    bist->deadline = BL_NEVER;
    const bool passed = !bist->failed && bist->words >= FEWEST_WORDS;
    return BL_TAP_BIST_DONE | (passed ? BL_TAP_BIST_PASSED : 0);
}
