/* What one bit looks like at the slicer. Any waveform is a sum of these, with signs. */
#ifndef BL_SI_PULSE_H
#define BL_SI_PULSE_H

#include <math.h>

#include "si/link.h"

enum {
    BL_SAMPLES_PER_BIT = 32,
    BL_PULSE_LEAD = 4, /* whole bits before the main one */
    BL_PULSE_BIT_LIMIT = 512,
    BL_CROSSTALK_LIMIT = 256
};

struct bl_pulse {
    size_t bits;   /* its length, a power of two from 64 */
    float *volts;  /* for a one; clock recovery locks to the middle of bit BL_PULSE_LEAD */
    bool inverted; /* the channel swaps the pair, which `volts` undoes */
    /* What each nearby bit of each aggressor adds to a sample, at the aggressor's worst phase. */
    size_t crosstalk_count;
    float crosstalk[BL_CROSSTALK_LIMIT];
};

/* On failure there is nothing to free. */
bool bl_pulse_init(struct bl_pulse *pulse, const struct bl_link *link, struct bl_error *error);
void bl_pulse_free(struct bl_pulse *pulse);

/*
 * The samples of one bit that is sent every `bits` bits, a power of two. Sample 0 is when the bit's
 * middle leaves the driver. For the caller to free, or NULL without memory.
 */
float *bl_pulse_periodic(const struct bl_link *link, size_t bits);

/* The weights of samples -1, 0, 1 and 2 for a cubic through them, at `part` of the way from 0. */
static inline void bl_cubic_weights(double part, double weights[4])
{
    weights[0] = -part * (part - 1) * (part - 2) / 6;
    weights[1] = (part + 1) * (part - 1) * (part - 2) / 2;
    weights[2] = -(part + 1) * part * (part - 2) / 2;
    weights[3] = (part + 1) * part * (part - 1) / 6;
}

/* One sample for each of the pulse's bits, `phase` UI after the lock point. */
void bl_pulse_cursors(const struct bl_pulse *pulse, double phase, double *cursors);

#endif
