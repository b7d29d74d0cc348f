/*
 * A jittered clock is a steady one whose edges are each moved by a seeded draw. The draw follows
 * from the edge's number and has a known bound. So any edge can be worked out alone, and a reader
 * with more margin than the bound need not work out any.
 */
#ifndef BL_BASE_JITTERED_H
#define BL_BASE_JITTERED_H

#include "base/clock.h"
#include "base/random.h"

/* The sum of four even draws is nearly normal, and stays within this many deviations. */
#define BL_WIDEST_DRAW 3.47

/* A wave's rise n takes draw 2n, and its fall n the next. No edge may reach another. */
struct bl_draws {
    uint64_t key;
    int32_t rms; /* in picoseconds; 0 if nothing moves */
    uint32_t
        skipped; /* the draws between two of these, which went to edges that a divider left out */
};

static inline bl_time bl_draw(struct bl_draws draws, int64_t index)
{
    const int64_t deviation = 113513; /* sqrt(3) / 0xFFFF, times 2^32 */
    const uint64_t random = bl_random_at(draws.key, (uint64_t)index * (draws.skipped + 1)),
                   halves = 0x0000FFFF0000FFFF;
    const uint64_t pairs = (random & halves) + (random >> 16 & halves);
    const int64_t sum = (int64_t)((pairs >> 32) + (uint32_t)pairs) - 2 * 0xFFFF;
    return (sum * (draws.rms * deviation) + (INT64_C(1) << 31)) >> 32;
}

/* No edge moves further. */
static inline bl_time bl_draws_bound(struct bl_draws draws)
{
    return (bl_time)(BL_WIDEST_DRAW * (double)draws.rms) + (draws.rms > 0);
}

/* The same draws, numbered from `index`. */
static inline struct bl_draws bl_draws_from(struct bl_draws draws, int64_t index)
{
    draws.key += (uint64_t)index * (draws.skipped + 1) * BL_RANDOM_STEP;
    return draws;
}

static inline bool bl_draws_can_thin(struct bl_draws draws, uint32_t every)
{
    return ((uint64_t)draws.skipped + 1) * every <= UINT32_MAX;
}

/* Draw 0 and one in `every` after it. */
static inline struct bl_draws bl_draws_thin(struct bl_draws draws, uint32_t every)
{
    return draws.rms ? (struct bl_draws){draws.key, draws.rms, (draws.skipped + 1) * every - 1}
                     : (struct bl_draws){0};
}

static inline bool bl_draws_equal(struct bl_draws a, struct bl_draws b)
{
    return a.key == b.key && a.rms == b.rms && a.skipped == b.skipped;
}

/* A wave, and what moves its edges if anything does. */
struct bl_jittered_wave {
    struct bl_wave steady;
    struct bl_draws draws;
};

static inline bool bl_jittered_same(const struct bl_jittered_wave *a,
                                    const struct bl_jittered_wave *b)
{
    if (!a->draws.rms && !b->draws.rms)
        return bl_wave_same(&a->steady, &b->steady);
    return bl_wave_is_copy(&a->steady, &b->steady) && bl_draws_equal(a->draws, b->draws);
}

static inline bl_time bl_jittered_rise(const struct bl_jittered_wave *wave, int64_t n)
{
    const bl_time due = bl_clock_edge(&wave->steady.rises, n);
    return wave->draws.rms ? due + bl_draw(wave->draws, 2 * n) : due;
}

static inline bl_time bl_jittered_fall(const struct bl_jittered_wave *wave, int64_t n)
{
    const bl_time due = bl_clock_edge(&wave->steady.falls, n);
    return wave->draws.rms ? due + bl_draw(wave->draws, 2 * n + 1) : due;
}

bool bl_jittered_is_high(const struct bl_jittered_wave *wave, bl_time time);

/* The number of its first rise that really comes at or after `time`. */
int64_t bl_jittered_rise_from(const struct bl_jittered_wave *wave, bl_time time);

/* Edge number n of the steady clock is moved by draw n * stride. */
struct bl_jittered_edges {
    struct bl_edges steady;
    struct bl_draws draws;
    int64_t stride;
};

static inline bl_time bl_jittered_move(const struct bl_jittered_edges *edges, size_t index)
{
    if (!edges->draws.rms)
        return 0;
    return bl_draw(edges->draws, (edges->steady.first + (int64_t)index) * edges->stride);
}

static inline bl_time bl_jittered_time(const struct bl_jittered_edges *edges, size_t index)
{
    return bl_edges_time(&edges->steady, index) + bl_jittered_move(edges, index);
}

static inline struct bl_jittered_edges bl_jittered_slice(const struct bl_jittered_edges *edges,
                                                         size_t skip, size_t count)
{
    return (struct bl_jittered_edges){bl_edges_slice(&edges->steady, skip, count), edges->draws,
                                      edges->stride};
}

/* How many of the edges really come before `time`. */
size_t bl_jittered_before(const struct bl_jittered_edges *edges, bl_time time);

/* A wave's edges that really lie in [from, until). False if their steady times are uneven. */
bool bl_jittered_between(const struct bl_wave *wave, struct bl_draws draws, enum bl_edge edge,
                         bl_time from, bl_time until, struct bl_jittered_edges *edges);

struct bl_next_edge {
    bl_time time;
    bool rises;
};

/* A wave's first edge that really comes at or after `time`. */
struct bl_next_edge bl_jittered_next(const struct bl_wave *wave, struct bl_draws draws,
                                     bl_time time);

/* The time of its last rise, or fall, that really comes before `time`. */
bl_time bl_jittered_last(const struct bl_wave *wave, struct bl_draws draws, bool rise,
                         bl_time time);

#endif
