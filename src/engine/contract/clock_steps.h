/*
 * Moves many clocks of one rate without a division. A *step* is a length of time, written as a
 * clock of that rate whose origin is the whole picoseconds.
 */
#ifndef BL_ENGINE_CONTRACT_CLOCK_STEPS_H
#define BL_ENGINE_CONTRACT_CLOCK_STEPS_H

#include "base/clock.h"

/* So many periods, and with `half` half of one more. */
static inline struct bl_clock bl_step_of(const struct bl_clock *rate, int64_t periods, bool half)
{
    const struct bl_clock whole =
        bl_clock_derive(&(struct bl_clock){0, rate->num, rate->den, 0}, periods, 1, 1);
    return bl_clock_shift(&whole, half, 2);
}

static inline struct bl_clock bl_later_by(struct bl_clock clock, const struct bl_clock *step)
{
    const bool carry = clock.rem + step->rem >= clock.den;
    clock.origin += step->origin + carry;
    clock.rem += step->rem - (carry ? clock.den : 0);
    return clock;
}

#endif
