/* The framer's ticks for a block of characters: runs of even ones, with a stretch between each two.
 */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_TICKS_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_TICKS_H

#include "base/clock.h"
#include "kit/stretched.h"
#include "parts/chips/cyv15g0404dxb/framer.h"

/* Set `bits`, and zero the two counts. */
struct bl_ticks {
    const struct bl_edges *bits;
    size_t count;
    size_t run_count;
    size_t next_bit; /* at which the last run would go on */
    bool first_odd;
    struct bl_tick_run {
        size_t first; /* character */
        size_t bit;   /* at which that ticks */
    } runs[BL_MOST_RUNS];
};

/* A stretch is under twenty bits, so it takes no more cycles than this. */
enum { BL_MOST_STRETCHED = 2 * BL_WORD_BITS / BL_FRAMER_LONGEST_STRETCH };

static inline bool bl_ticks_have_room(const struct bl_ticks *ticks)
{
    return ticks->run_count + BL_MOST_STRETCHED + 1 <= BL_MOST_RUNS;
}

/* For at least one character. */
static inline void bl_ticks_add(struct bl_ticks *ticks, const struct bl_framed *framed)
{
    if (!ticks->count)
        ticks->first_odd = framed->first_odd;
    size_t runs = ticks->run_count;
    ticks->runs[runs] = (struct bl_tick_run){ticks->count, framed->first_tick};
    runs += !runs | (framed->first_tick != ticks->next_bit);
    if (framed->stretch) {
        /* The length of a stretch cannot be foreseen, so runs are written for the longest. */
        enum { LONGEST = BL_FRAMER_LONGEST_STRETCH, STEP = BL_WORD_BITS + LONGEST };
        const size_t first = ticks->count, bit = framed->first_tick;
        const size_t cycles = (framed->stretch + LONGEST - 1) / LONGEST;
#pragma GCC unroll 10
        for (size_t i = 1; i <= BL_MOST_STRETCHED; i++)
            ticks->runs[runs + i - 1] = (struct bl_tick_run){first + i, bit + i * STEP};
        ticks->runs[runs + cycles - 1].bit = bl_framed_tick(framed, cycles);
        runs += BL_MIN(cycles, framed->count - 1);
    }
    ticks->run_count = runs;
    ticks->next_bit = bl_framed_tick(framed, framed->count - 1) + BL_WORD_BITS;
    ticks->count += framed->count;
}

/* The character after a run's last. */
static inline size_t bl_ticks_run_end(const struct bl_ticks *ticks, size_t index)
{
    return index + 1 < ticks->run_count ? ticks->runs[index + 1].first : ticks->count;
}

/* They are numbered so that the even ones are a half-rate clock's rises. */
static inline struct bl_edges bl_ticks_of_run(const struct bl_ticks *ticks, size_t index)
{
    const struct bl_tick_run *run = &ticks->runs[index];
    const int64_t odd = (int64_t)((ticks->first_odd + run->first) & 1);
    const int64_t even = ticks->bits->first + (int64_t)run->bit - odd * BL_WORD_BITS;
    return (struct bl_edges){bl_clock_derive(&ticks->bits->clock, even, 1, BL_WORD_BITS), odd,
                             bl_ticks_run_end(ticks, index) - run->first};
}

#endif
