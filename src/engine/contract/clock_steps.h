/*
 * Moves many clocks of one rate without a division. A *step* is a length of time, written as a
 * clock of that rate whose origin is the whole picoseconds.
 */
#ifndef BL_ENGINE_CONTRACT_CLOCK_STEPS_H
#define BL_ENGINE_CONTRACT_CLOCK_STEPS_H

#include "base/clock.h"

static inline struct bl_clock bl_step_of_a_period(const struct bl_clock *rate)
{
    return (struct bl_clock){bl_clock_period(rate), rate->num, rate->den, rate->num % rate->den};
}

static inline struct bl_clock bl_step_of_a_half(const struct bl_clock *rate)
{
    return bl_clock_shift(&(struct bl_clock){0, rate->num, rate->den, 0}, 1, 2);
}

static inline struct bl_clock bl_step_back(const struct bl_clock *step)
{
    const bool borrows = step->rem > 0;
    return (struct bl_clock){-step->origin - borrows, step->num, step->den,
                             borrows ? step->den - step->rem : 0};
}

static inline struct bl_clock bl_later_by(struct bl_clock clock, const struct bl_clock *step)
{
    const bool carry = clock.rem + step->rem >= clock.den;
    clock.origin += step->origin + carry;
    clock.rem += step->rem - (carry ? clock.den : 0);
    return clock;
}

#endif
