/*
 * The second-order loop behind every PLL and CDR. It follows real edges one at a time. Chips work
 * on an exact clock instead, which is steered toward the loop now and then.
 */
#ifndef BL_KIT_PHASE_LOOP_H
#define BL_KIT_PHASE_LOOP_H

#include "base/macros.h"
#include "base/steered.h"

/* Times are in picoseconds. */
struct bl_phase_loop {
    bl_time last;  /* the latest edge */
    double offset; /* where that edge should have been, from `last` */
    double period;
    uint32_t edges; /* how many it has learnt from */
};

/* How late an edge is, if it belongs `cycles` after the last one. */
static inline double bl_phase_error(const struct bl_phase_loop *loop, bl_time time, double cycles)
{
    return (double)(time - loop->last) - loop->offset - cycles * loop->period;
}

/*
 * Takes an edge that is `error` late. `gain` is the share of that by which the phase moves, and
 * `spacing` the usual number of cycles between edges. A young loop has more gain, which makes it
 * the least-squares fit of its edges.
 */
static inline void bl_phase_loop_take(struct bl_phase_loop *loop, bl_time time, double error,
                                      double gain, double spacing)
{
    enum { OLD = 1 << 16 };
    loop->edges += loop->edges < OLD;
    const double n = loop->edges;
    double phase_gain = gain, rate_gain = gain * gain / 2;
    if (n * gain < 4) {
        phase_gain = BL_MAX(phase_gain, (4 * n - 2) / (n * (n + 1)));
        rate_gain = BL_MAX(rate_gain, 6 / (n * (n + 1)));
    }
    loop->last = time;
    loop->offset = (phase_gain - 1) * error;
    loop->period += rate_gain * error / spacing;
}

/* How much later than edge n of `clock` the loop expects the edge that is `cycles` after its last.
 */
static inline double bl_phase_loop_lead(const struct bl_phase_loop *loop, double cycles,
                                        const struct bl_clock *clock, int64_t n)
{
    return -bl_phase_error(loop, bl_clock_edge(clock, n), cycles);
}

#endif
