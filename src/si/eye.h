/* The statistical eye of a link that carries random data. Safe on any number of threads. */
#ifndef BL_SI_EYE_H
#define BL_SI_EYE_H

#include "si/link.h"

enum { BL_BATHTUB_STEPS = 256 };

#define BL_USUAL_BER 1e-12
#define BL_LOWEST_BER 1e-24 /* anything less is given as 0 */

/* Every figure is rounded, so that the last digits of the maths library do not show in it. */
struct bl_eye {
    double ber;              /* at the best sampling phase, to two digits */
    double width;            /* UI, at the target ratio */
    double height;           /* volts after the equaliser, at the target ratio */
    double amplitude;        /* volts peak to peak at the receiver's pins */
    double loss_db;          /* at half the bit rate */
    double fr4_inches;       /* with that same loss */
    bool inverted;           /* the channel swaps the pair */
    struct bl_jitter jitter; /* after the receiver: what an output that does not retime inherits */
    double phase;            /* the best one, in UI after the pulse's lock point */
    float bathtub[BL_BATHTUB_STEPS + 1]; /* from half a UI before that phase to half after */
};

/* To two digits, and 0 below BL_LOWEST_BER. */
double bl_round_ber(double ber);

/* Takes a few milliseconds, and fails only when memory runs out. */
bool bl_eye_compute(const struct bl_link *link, double target_ber, struct bl_eye *eye,
                    struct bl_error *error);

/* Jitter by its causes, in seconds. All but the last are peak to peak. */
struct bl_jitter_parts {
    double data_dependent; /* from the bits before and after: loss and reflections */
    double crosstalk;
    double duty_cycle; /* between rising and falling edges, as a slicer's offset makes it */
    double periodic;
    double periodic_hertz; /* of its strongest tone, or 0 */
    double uncorrelated;   /* the rest that has a bound, as the gap between two Diracs */
    double random;         /* RMS */
};

/* Fails only when memory runs out. */
bool bl_eye_split_jitter(const struct bl_link *link, double target_ber,
                         struct bl_jitter_parts *parts, struct bl_error *error);

/* The ratio when sampling `offset` UI from the best phase. It repeats every UI. */
double bl_eye_ber_at(const struct bl_eye *eye, double offset);

/* Tries every equaliser setting, and leaves the widest eye's in the link. */
bool bl_eye_choose_eq(struct bl_link *link, double target_ber, struct bl_eye *eye,
                      struct bl_error *error);

#endif
