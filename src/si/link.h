/* A driver, a channel and a receiver: everything that decides an eye. */
#ifndef BL_SI_LINK_H
#define BL_SI_LINK_H

#include <math.h>

#include "bitlane/part.h"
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

/* A driver that does not give its swing or edges has an instrument's. */
struct bl_link_driver bl_driver_of(const struct bl_electrical *sent, double bit_rate);

/* Also stands for a part that does not state its own. */
extern const struct bl_link_receiver bl_instrument_receiver;

enum { BL_EQ_SETTINGS = 4, BL_DEEMPHASIS_STEPS = 5 };

/* Step 0 is off; 1 to 4 are Table 4-3's 12, 24, 36 and 48 inches. */
struct bl_link_driver bl_gx3190_driver(double swing, uint32_t deemphasis_step);
struct bl_link_receiver bl_gx3190_receiver(uint32_t eq);

double complex bl_equaliser_gain(uint32_t eq, double hertz);

static inline bool bl_receiver_equalises(const struct bl_link_receiver *receiver)
{
    return receiver->eq || receiver->cable_reach > 0;
}

/* Of the link's equaliser, of either kind. */
double complex bl_link_gain(const struct bl_link *link, double hertz);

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

/*
 * The same while the baseline is `baseline` volts from zero. An instrument's slicer is so fine that
 * it would bear a baseline at nine tenths of the signal's level, which SDI equipment does not. So
 * its threshold is assumed to be unsure by 15% of the baseline, where that is the larger.
 */
static inline double bl_link_offset_at(const struct bl_link *link, double baseline)
{
    const bool is_fine = link->receiver.sensitivity <= bl_instrument_receiver.sensitivity;
    return BL_MAX(bl_link_offset(link), is_fine ? 0.15 * fabs(baseline) : 0);
}

/* The time constant of a capacitor of `farads` in each leg, between the source and the load. */
double bl_link_time_constant(const struct bl_link *link, double farads);

/* From a source's data, through de-emphasis and the channel, to the receiver's pins. */
double complex bl_link_transfer(const struct bl_link *link, size_t source, double hertz);

#endif
