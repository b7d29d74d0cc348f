/* Steps through a clock's edges with no division. */
#ifndef BL_BASE_STEPPER_H
#define BL_BASE_STEPPER_H

#include "base/clock.h"

struct bl_stepper {
    bl_time time;
    uint64_t rem;
    bl_time whole;
    uint64_t part;
    uint64_t den;
};

static inline struct bl_stepper bl_stepper_at(const struct bl_clock *clock, int64_t n)
{
    const struct bl_clock start = bl_clock_derive(clock, n, 1, 1);
    return (struct bl_stepper){start.origin, start.rem, bl_clock_period(clock),
                               clock->num % clock->den, clock->den};
}

/* At the first edge after `time`. */
static inline struct bl_stepper bl_stepper_after(const struct bl_clock *clock, bl_time time)
{
    return bl_stepper_at(clock, bl_clock_first_from(clock, time + 1));
}

static inline void bl_stepper_step(struct bl_stepper *stepper)
{
    stepper->rem += stepper->part;
    const bool carry = stepper->rem >= stepper->den;
    stepper->rem -= carry ? stepper->den : 0;
    stepper->time += stepper->whole + carry;
}

#endif
