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

/* Whether the rates are so near that the clocks go edge for edge over long runs. */
bool bl_clocks_are_near(const struct bl_clock *a, const struct bl_clock *b);

/*
 * For how many i, from 0 and up to `limit`, edge m + i of `later` surely comes from `least` to
 * `most` picoseconds after edge n + i of `earlier`, however their times are rounded.
 */
size_t bl_clocks_keep_apart(const struct bl_clock *earlier, int64_t n, const struct bl_clock *later,
                            int64_t m, bl_time least, bl_time most, size_t limit);

#endif
