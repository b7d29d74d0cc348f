/*
 * Finds which nodes take a run's time. It reads a clock that ticks only every few milliseconds, and
 * so costs next to nothing, and gives each tick to the node that it fell in: a sampling profiler.
 */
#ifndef BL_ENGINE_SCHEDULE_METER_H
#define BL_ENGINE_SCHEDULE_METER_H

#include <time.h>

#include "engine/core/engine.h"

/* Notes what the node was doing in the stretch in which it was given a tick. */
void bl_meter_examine(struct bl_engine_node *node, bl_time from, bl_time until);

/* From now on the thread's time is `next`'s, which may be NULL. Gives whose it was. */
static inline struct bl_engine_node *bl_meter_switch(struct bl_group *group,
                                                     struct bl_engine_node *next)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    const int64_t nanoseconds = now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
    struct bl_workspace *workspace = bl_workspace_of(group);
    struct bl_engine_node *const before = workspace->metered;
    if (before)
        before->meter.unexamined_ns += nanoseconds - workspace->metered_since_ns;
    workspace->metered = next;
    workspace->metered_since_ns = nanoseconds;
    return before;
}

#endif
