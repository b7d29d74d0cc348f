#include "si/cable_equaliser.h"

#include <math.h>

#define SD_RATE 270e6
#define HD_RATE 1485e6
#define THREE_G_RATE 2970e6

/* Volts RMS at the slicer, where a bit is 400 mV from zero, with the gain at its highest. */
#define NOISE_AT_REACH 0.022

/* In bit rates. Above this the gain falls faster than any cable's loss rises. */
#define BANDWIDTH 0.9

double bl_cable_reach_at(struct bl_cable_reaches reaches, double bit_rate)
{
    const bool is_low = bit_rate < HD_RATE;
    const double far_rate = is_low ? SD_RATE : THREE_G_RATE;
    const double share = fmin(log(bit_rate / HD_RATE) / log(far_rate / HD_RATE), 1);
    const double metres =
        reaches.hd * pow((is_low ? reaches.sd : reaches.three_g) / reaches.hd, share);
    return round(10 * metres) / 10;
}

double complex bl_cable_equaliser_gain(double metres, double bit_rate, double hertz)
{
    const double square = hertz * hertz / (BANDWIDTH * BANDWIDTH * bit_rate * bit_rate);
    return cexp(metres * bl_coax_nepers(hertz) - square * square);
}

/* The noise is at the input, so that a shorter cable, which needs less gain, gives less of it. */
struct bl_link_receiver bl_cable_equaliser(double reach, double bit_rate)
{
    enum { STEPS = 16 };
    double power = 0;
    for (int32_t i = 0; i < STEPS; i++) {
        const double gain =
            cabs(bl_cable_equaliser_gain(reach, bit_rate, bit_rate * (i + 0.5) / STEPS));
        power += gain * gain / STEPS;
    }
    return (struct bl_link_receiver){.sensitivity = 0.05,
                                     .noise = fmin(NOISE_AT_REACH / sqrt(power), 1e-3),
                                     .cable_reach = reach};
}

/*
 * Like a real one, it compares the energy in a high band with that in a low one. So a loss that is
 * the same at all frequencies, as a pad's is, does not pass for cable.
 */
double bl_cable_equaliser_metres(const struct bl_link *link)
{
    const double high = link->bit_rate / 2, low = link->bit_rate / 20;
    const double db =
        bl_channel_loss_db(link->channel, high) - bl_channel_loss_db(link->channel, low);
    const double db_a_metre = 20 / M_LN10 * creal(bl_coax_nepers(high) - bl_coax_nepers(low));
    return fmin(fmax(round(100 * db / db_a_metre) / 100, 0), link->receiver.cable_reach);
}
