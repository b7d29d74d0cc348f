/*
 * A steered clock is one stretch of a clock whose rate keeps changing a little: a spread-spectrum
 * oscillator's, or one that a PLL has recovered from real edges.
 *
 * Rules must know how far to trust such a rate, wherever the clock ends up. So that is written into
 * the denominator of its period, as a prime factor, which multiplying and dividing the clock keep.
 */
#ifndef BL_BASE_STEERED_H
#define BL_BASE_STEERED_H

#include "base/clock.h"

/* Longer periods would not stay exact in the clocks that are derived from them. */
#define BL_LONGEST_STEERED_PERIOD (10 * BL_US)

/*
 * The most by which a spread clock's rate changes at once. Data is a step behind its clock for a
 * moment, so this must be less than the 1500 ppm within which a CYV15G0404DXB keeps lock.
 */
#define BL_GREATEST_SWEEP_STEP 1400e-6

/*
 * A clock of this period in picoseconds, whose edge 0 is edge n of `old`. `doubt` is the share by
 * which the true rate may differ, and is rounded up.
 */
struct bl_clock bl_clock_steer(const struct bl_clock *old, int64_t n, double period, double doubt);

/* The same for a clock that a fault on some line has moved, and that is so not itself at fault. */
struct bl_clock bl_clock_steer_blamelessly(const struct bl_clock *old, int64_t n, double period);

bool bl_clock_is_steered(const struct bl_clock *clock);
bool bl_clock_is_blameless(const struct bl_clock *clock);

/* 0 for a rate that is known exactly. */
double bl_clock_doubt(const struct bl_clock *clock);

/*
 * The rate for all that an eye depends on. A steered one is rounded to a part in 200, or each of
 * its stretches would need an eye of its own.
 */
double bl_clock_nominal_hertz(const struct bl_clock *clock);

/* In picoseconds, unrounded. */
static inline double bl_clock_exact_period(const struct bl_clock *clock)
{
    return (double)clock->num / (double)clock->den;
}

/* The number of the edge that is nearest to `time`. */
static inline int64_t bl_clock_nearest(const struct bl_clock *clock, bl_time time)
{
    return bl_clock_first_from(clock, time - bl_clock_period(clock) / 2);
}

#endif
