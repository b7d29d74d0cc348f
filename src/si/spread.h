/* How the sample of a one is spread by all other bits, by crosstalk and by noise, at one phase. */
#ifndef BL_SI_SPREAD_H
#define BL_SI_SPREAD_H

#include "si/pulse.h"

/* Rounding may widen the spread by one step for each cursor. */
enum { BL_SPREAD_STEPS = 1024, BL_SPREAD_REACH = 2 * BL_SPREAD_STEPS + 2 };

struct bl_spread {
    double mean;
    double sigma; /* noise, with the cursors that are smaller than a step */
    double step;  /* volts */
    size_t reach;
    double chance[2 * BL_SPREAD_REACH + 1]; /* of each step from -reach to +reach */
};

void bl_spread_init(struct bl_spread *spread, const struct bl_pulse *pulse, double phase,
                    double noise);

/* The same when the other bits, as -1 and 1, have a mean of `bias` and not of zero. */
void bl_spread_init_biased(struct bl_spread *spread, const struct bl_pulse *pulse, double phase,
                           double noise, double bias);

/* The chance that the sample lies below `volts`. */
double bl_spread_below(const struct bl_spread *spread, double volts);

/* The same, in one pass, for the `steps` + 1 even voltages from -top to top. */
void bl_spread_below_each(const struct bl_spread *spread, double top, size_t steps,
                          double *chances);

/* The chance that a unit Gaussian exceeds `z`. */
static inline double bl_gaussian_tail(double z)
{
    return 0.5 * erfc(z * M_SQRT1_2);
}

/* The chance that jitter, with DJ and RJ in steps of phase, lies between `from` and `to`. */
double bl_jitter_between(struct bl_jitter jitter, double from, double to);

enum { BL_JITTER_POINTS = 17 };

/* Jitter as a few sampling phases, each with its chance. */
struct bl_jitter_points {
    double shifts[BL_JITTER_POINTS];
    double weights[BL_JITTER_POINTS];
};

/* The jitter and the shifts are in steps of which `per_ui` make a bit. */
struct bl_jitter_points bl_jitter_points(struct bl_jitter jitter, double per_ui);

#endif
