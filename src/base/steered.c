#include "base/steered.h"

#include <math.h>

/* Every steered clock's denominator has this prime, and one more that tells its kind. */
enum { STEERED = 65521, BLAMELESS = 251 };

static const struct {
    uint32_t prime;
    double doubt;
} kinds[] = {{257, 0},      {263, 20e-6},   {269, 60e-6},   {271, 200e-6},
             {277, 600e-6}, {281, 2000e-6}, {283, 8000e-6}, {293, 0.05}};

static struct bl_clock steer(const struct bl_clock *old, int64_t n, double period, uint32_t kind)
{
    const struct bl_clock start = bl_clock_derive(old, n, 1, 1);
    const uint64_t den = (uint64_t)STEERED * kind;
    /* An even numerator lets a square wave fall exactly halfway. */
    const uint64_t num = 2 * (uint64_t)llround(period * (double)den / 2);
    return (struct bl_clock){start.origin, num, den,
                             (uint64_t)((bl_u128)start.rem * den / start.den)};
}

struct bl_clock bl_clock_steer(const struct bl_clock *old, int64_t n, double period, double doubt)
{
    size_t kind = 0;
    while (kind + 1 < BL_COUNT(kinds) && kinds[kind].doubt < doubt)
        kind++;
    return steer(old, n, period, kinds[kind].prime);
}

struct bl_clock bl_clock_steer_blamelessly(const struct bl_clock *old, int64_t n, double period)
{
    return steer(old, n, period, BLAMELESS);
}

bool bl_clock_is_blameless(const struct bl_clock *clock)
{
    return clock->den % ((uint64_t)STEERED * BLAMELESS) == 0;
}

static size_t kind_of(const struct bl_clock *clock)
{
    size_t kind = clock->den % STEERED ? BL_COUNT(kinds) : 0;
    while (kind < BL_COUNT(kinds) && clock->den % kinds[kind].prime)
        kind++;
    return kind;
}

bool bl_clock_is_steered(const struct bl_clock *clock)
{
    return kind_of(clock) < BL_COUNT(kinds);
}

double bl_clock_nominal_hertz(const struct bl_clock *clock)
{
    const double hertz = bl_clock_hertz(clock);
    return bl_clock_is_steered(clock) ? exp(round(200 * log(hertz)) / 200) : hertz;
}

double bl_clock_doubt(const struct bl_clock *clock)
{
    const size_t kind = kind_of(clock);
    return kind < BL_COUNT(kinds) ? kinds[kind].doubt : 0;
}
