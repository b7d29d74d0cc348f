/* The eye and jitter of an oscilloscope's trace, in the form of a link's. */
#ifndef BL_SI_MEASURED_EYE_H
#define BL_SI_MEASURED_EYE_H

#include "files/scope_capture.h"
#include "si/density.h"

enum { BL_HISTOGRAM_BINS = 256 };

struct bl_measured_eye {
    double bit_rate;
    size_t bits;
    size_t edges;
    double samples_a_bit;
    int64_t common_run; /* every run of equal bits is a multiple of this long */
    /* As a perfect receiver would see it. The ratios are extrapolated from the trace's jitter. */
    struct bl_eye eye;
    struct bl_jitter_parts jitter;
    struct bl_density density; /* about the middle level; its opening is the innermost traces' */
    float histogram[BL_HISTOGRAM_BINS]; /* the share of edges at each place, from -0.5 to 0.5 UI */
};

/* For the caller to free, or NULL. It may even out the capture's times. The error has no place. */
struct bl_measured_eye *bl_measured_eye_new(struct bl_scope_capture *capture, double target_ber,
                                            struct bl_error *error);

#endif
