/* Where the edges of one clock fall among those of another. */
#ifndef BL_ENGINE_CONTRACT_PHASE_H
#define BL_ENGINE_CONTRACT_PHASE_H

#include "base/stepper.h"

/* Steps through a clock's edges, and follows a second clock, the grid, exactly with no division. */
struct bl_phase {
    struct bl_stepper edge;
    uint64_t index; /* the number of the grid's last edge so far */
    uint64_t since; /* divided by the grid's `den`, the whole picoseconds since that edge */
    uint64_t num;
    /* What a step adds to those two, when it is of the usual length and when it is 1 ps longer. */
    uint64_t index_steps[2];
    uint64_t since_steps[2];
};

/* At the time of the clock's edge n. */
struct bl_phase bl_phase_at(const struct bl_clock *clock, int64_t n, const struct bl_clock *grid);

static inline void bl_phase_step(struct bl_phase *phase)
{
    const bl_time before = phase->edge.time;
    bl_stepper_step(&phase->edge);
    const bool longer = phase->edge.time - before != phase->edge.whole;
    phase->since += longer ? phase->since_steps[1] : phase->since_steps[0];
    const bool carry = phase->since >= phase->num;
    phase->since -= carry ? phase->num : 0;
    phase->index += (longer ? phase->index_steps[1] : phase->index_steps[0]) + carry;
}

/*
 * An edge's place on a grid is the number of the cycle that it falls in, shifted to the left, and
 * two flags for where in that cycle.
 */
enum { BL_PLACE_EARLY = 1, BL_PLACE_LATE = 2, BL_PLACE_SHIFT = 2 };
enum { BL_MOST_PLACES = 1024, BL_LAST_CYCLE = UINT32_MAX >> BL_PLACE_SHIFT };

struct bl_grid {
    const struct bl_clock *clock;
    int64_t first;  /* the edge that begins cycle 0, which no placed edge comes before */
    uint64_t last;  /* later cycles are given this number, which is at most BL_LAST_CYCLE */
    uint64_t early; /* an edge is early while its phase's `since` is below this */
    uint64_t late;  /* and late from this on */
};

/* For up to BL_MOST_PLACES edges. The array has room for so many, however few there are. */
void bl_place_edges(const struct bl_edges *edges, const struct bl_grid *grid, uint32_t *places);

/*
 * The twins take BL_PLACE_LANES edges at a time. They are given the phase of each of the first,
 * with the steps of a clock that is so many times slower.
 */
enum { BL_PLACE_LANES = 16 };

struct bl_phase_lanes {
    struct bl_phase steps;
    uint64_t rem[BL_PLACE_LANES], since[BL_PLACE_LANES], cycle[BL_PLACE_LANES];
};

void bl_place_lanes_avx2(const struct bl_phase_lanes *lanes, const struct bl_grid *grid,
                         uint32_t *places, size_t count);
void bl_place_lanes_avx512(const struct bl_phase_lanes *lanes, const struct bl_grid *grid,
                           uint32_t *places, size_t count);

/* Whether the rates are so near that the clocks go edge for edge over long runs. */
bool bl_clocks_are_near(const struct bl_clock *a, const struct bl_clock *b);

/*
 * For how many i, from 0 and up to `limit`, edge m + i of `later` surely comes from `least` to
 * `most` picoseconds after edge n + i of `earlier`, however their times are rounded.
 */
size_t bl_clocks_keep_apart(const struct bl_clock *earlier, int64_t n, const struct bl_clock *later,
                            int64_t m, bl_time least, bl_time most, size_t limit);

#endif
