/* A driver, a channel and a receiver: everything that decides an eye. */
#ifndef BL_SI_LINK_H
#define BL_SI_LINK_H

#include "si/channel.h"

/* Along a path DJ adds, and RJ adds in quadrature. */
struct bl_jitter bl_jitter_add(struct bl_jitter a, struct bl_jitter b);

/* Peak to peak at a bit error ratio of 1e-12. */
static inline double bl_jitter_total(struct bl_jitter jitter)
{
    return jitter.dj + 14.069 * jitter.rj;
}

struct bl_link_driver {
    double swing;            /* volts peak to peak, differential, of a bit after a transition */
    double deemphasis_db;    /* how far repeated bits fall below that */
    double rise_time;        /* seconds from 20% to 80% */
    struct bl_jitter jitter; /* its own, added to all that came down the path */
};

struct bl_link {
    const struct bl_channel *channel; /* NULL is an ideal wire */
    double bit_rate;
    struct bl_link_driver driver;
    struct bl_link_receiver receiver;
};

enum { BL_EQ_SETTINGS = 4, BL_DEEMPHASIS_STEPS = 5 };

/* Step 0 is off; 1 to 4 are Table 4-3's 12, 24, 36 and 48 inches. */
struct bl_link_driver bl_gx3190_driver(double swing, uint32_t deemphasis_step);
struct bl_link_receiver bl_gx3190_receiver(uint32_t eq);

double complex bl_equaliser_gain(uint32_t eq, double hertz);

/* The jitter of both ends together, in steps of which `per_ui` make a bit. */
struct bl_jitter bl_link_jitter(const struct bl_link *link, double per_ui);

/* Volts RMS after the equaliser, which lifts the noise along with the signal. */
double bl_link_noise(const struct bl_link *link);

/*
 * How far from zero the slicer's threshold may lie, in volts. It is assumed to use up 70% of the
 * smallest input's peak, and to leave the rest for noise.
 */
static inline double bl_link_offset(const struct bl_link *link)
{
    return 0.35 * link->receiver.sensitivity;
}

/* From a source's data, through de-emphasis and the channel, to the receiver's pins. */
double complex bl_link_transfer(const struct bl_link *link, size_t source, double hertz);

#endif
