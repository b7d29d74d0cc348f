#include "si/link.h"

#include <math.h>

#include "si/cable_equaliser.h"

#define LINE_OHMS 100.0

/* An instrument's edges are the slowest that SMPTE allows HD and 3G video. */
#define USUAL_SWING 0.8
#define USUAL_RISE_UI 0.4

const struct bl_link_receiver bl_instrument_receiver = {.sensitivity = 0.02, .noise = 0.3e-3};

struct bl_link_driver bl_driver_of(const struct bl_electrical *sent, double bit_rate)
{
    /* Jitter of a whole bit shuts any eye. Capping it there keeps the settings few in a ring. */
    const bool shut = sent->dj_s * bit_rate >= 1;
    return (struct bl_link_driver){
        sent->swing_v > 0 ? sent->swing_v : USUAL_SWING, sent->deemphasis_db,
        sent->rise_s > 0 ? sent->rise_s : USUAL_RISE_UI / bit_rate,
        shut ? (struct bl_jitter){1 / bit_rate, 0} : (struct bl_jitter){sent->dj_s, sent->rj_s}};
}

struct bl_jitter bl_jitter_add(struct bl_jitter a, struct bl_jitter b)
{
    return (struct bl_jitter){a.dj + b.dj, sqrt(a.rj * a.rj + b.rj * b.rj)};
}

/*
 * Table 2-4 gives only maxima: 150 ps edges, and 60 ps of jitter from input to output. The typical
 * part is assumed to have 130 ps edges and half that jitter, shared between its two ends.
 */
static const struct bl_jitter gx3190_end_jitter = {7e-12, 0.8e-12};

struct bl_link_driver bl_gx3190_driver(double swing, uint32_t deemphasis_step)
{
    /* Equal steps up to Table 2-4's 11.2 dB are assumed. */
    return (struct bl_link_driver){swing, 2.8 * deemphasis_step, 130e-12, gx3190_end_jitter};
}

struct bl_link_receiver bl_gx3190_receiver(uint32_t eq)
{
    return (struct bl_link_receiver){eq, LINE_OHMS, .sensitivity = 0.1, .noise = 1.5e-3,
                                     .jitter = gx3190_end_jitter};
}

double complex bl_equaliser_gain(uint32_t eq, double hertz)
{
    /* An assumed zero and two poles that give Table 4-1's 3.5, 7.6 and 12 dB at 1.5 GHz. */
    static const double zero[] = {708.3e6, 482.8e6, 287.4e6}, pole[] = {1.4e9, 1.9e9, 2e9};
    if (eq == 0)
        return 1;
    const size_t i = BL_MIN(eq, BL_COUNT(zero)) - 1;
    return (1 + I * (hertz / zero[i])) / ((1 + I * (hertz / pole[i])) * (1 + I * (hertz / 4e9)));
}

double complex bl_link_gain(const struct bl_link *link, double hertz)
{
    if (link->receiver.cable_reach > 0)
        return bl_cable_equaliser_gain(bl_cable_equaliser_metres(link), link->bit_rate, hertz);
    return bl_equaliser_gain(link->receiver.eq, hertz);
}

struct bl_jitter bl_link_jitter(const struct bl_link *link, double per_ui)
{
    const struct bl_jitter sum = bl_jitter_add(link->driver.jitter, link->receiver.jitter);
    return (struct bl_jitter){sum.dj * link->bit_rate * per_ui, sum.rj * link->bit_rate * per_ui};
}

double bl_link_noise(const struct bl_link *link)
{
    enum { STEPS = 16 };
    double power = 0;
    for (int32_t i = 0; i < STEPS; i++) {
        const double gain = cabs(bl_link_gain(link, link->bit_rate * (i + 0.5) / STEPS));
        power += gain * gain / STEPS;
    }
    return link->receiver.noise * sqrt(power);
}

double bl_link_time_constant(const struct bl_link *link, double farads)
{
    const double *ohms = bl_channel_ends(link->channel)->ohms;
    const double termination = link->receiver.termination;
    return farads * (ohms[BL_END_DRIVER] +
                     ohms[BL_END_RECEIVER] * (termination > 0 ? termination / LINE_OHMS : 1));
}

double complex bl_link_transfer(const struct bl_link *link, size_t source, double hertz)
{
    const double ohms = link->receiver.termination;
    const double mismatch = ohms > 0 ? (ohms - LINE_OHMS) / (ohms + LINE_OHMS) : 0;
    const double complex channel = bl_channel_transfer(link->channel, source, hertz, mismatch);
    if (link->driver.deemphasis_db == 0)
        return channel;
    const double tap = (1 - exp(-link->driver.deemphasis_db * M_LN10 / 20)) / 2;
    return channel * (1 - tap - tap * cexp(-I * (2 * M_PI * hertz / link->bit_rate)));
}
