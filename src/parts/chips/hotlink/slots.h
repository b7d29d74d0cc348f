/*
 * The read side of the phase-align and elasticity buffers. A word that is written gets the next
 * edge of the read clock, its *slot*, and its *lead* over that edge is how full the buffer is.
 */
#ifndef BL_PARTS_CHIPS_HOTLINK_SLOTS_H
#define BL_PARTS_CHIPS_HOTLINK_SLOTS_H

#include "base/clock.h"

struct bl_slots {
    struct bl_clock clock;
    bl_time period;
    int64_t next;
};

/* Keeps `next` at its place in time when the clock has changed. True if it has. */
bool bl_slots_follow(struct bl_slots *slots, const struct bl_clock *clock);

/* For a clock with the same edges: gives the slots its numbers. */
void bl_slots_renumber(struct bl_slots *slots, const struct bl_clock *clock);

static inline int64_t bl_slots_nearest(const struct bl_slots *slots, bl_time time)
{
    return bl_clock_first_from(&slots->clock, time - slots->period / 2);
}

static inline bl_time bl_slots_next_time(const struct bl_slots *slots)
{
    return bl_clock_edge(&slots->clock, slots->next);
}

/* How many of the first writes, given consecutive slots, lead theirs by `least` to `most`. */
size_t bl_slots_within(const struct bl_slots *slots, const struct bl_edges *writes, bl_time least,
                       bl_time most);

#endif
