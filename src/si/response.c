#include "si/response.h"

#include <stdlib.h>

enum {
    PER_BIT = BL_SAMPLES_PER_BIT,
    LEAD = 8 * PER_BIT, /* samples before the peak */
    SHORTEST = 32 * PER_BIT,
    MOST_BITS = 1 << 15
};

/* Shares of the peak: the smallest echo that is named, and where the tail is cut. */
#define SMALLEST_ECHO 0.002
#define TAIL_END 0.0005

/* Room for three round trips after the bit's own flight. Later echoes fold back, but are tiny. */
static size_t period_bits(const struct bl_link *link)
{
    const double wanted = 7 * bl_channel_flight_time(link->channel) * link->bit_rate;
    size_t bits = 2 * (size_t)BL_PULSE_BIT_LIMIT;
    while (bits < MOST_BITS && (double)bits < wanted + BL_PULSE_BIT_LIMIT)
        bits *= 2;
    return bits;
}

static size_t find_peak(const float *volts, size_t samples)
{
    size_t peak = 0;
    for (size_t i = 1; i < samples; i++)
        peak = fabsf(volts[i]) > fabsf(volts[peak]) ? i : peak;
    return peak;
}

/* One period that starts at sample `first`. It takes the periodic samples, which may be NULL. */
static float *unrolled(float *periodic, size_t samples, size_t first)
{
    float *volts = periodic ? calloc(samples, sizeof *volts) : NULL;
    for (size_t i = 0; volts && i < samples; i++)
        volts[i] = periodic[(first + i) & (samples - 1)];
    free(periodic);
    return volts;
}

/* The time between the middles of two pulses is truer than that between their flat tops' peaks. */
static double middle_near(const float *volts, size_t peak, size_t samples)
{
    double moment = 0, weight = 0;
    for (size_t i = peak - PER_BIT; i <= peak + PER_BIT && i < samples; i++) {
        const double power = (double)volts[i] * volts[i];
        moment += power * (double)i;
        weight += power;
    }
    return moment / weight;
}

/* A line's tail only falls, so an echo is wherever the response grows again. */
static void find_echo(struct bl_response *response, const float *volts, size_t samples,
                      double bit_rate)
{
    const double peak = fabsf(volts[LEAD]);
    double lowest = peak, largest = SMALLEST_ECHO * peak;
    /* The end of the period holds the next bit's rise. A bit that fills it all has no clear echo.
     */
    const size_t end = fabsf(volts[samples / 8 * 7]) < peak / 10 ? samples / 8 * 7 : 0;
    size_t at = 0;
    for (size_t i = LEAD + PER_BIT; i < end; i++) {
        lowest = fmin(lowest, fabsf(volts[i]));
        if (fabsf(volts[i]) - lowest > largest) {
            largest = fabsf(volts[i]) - lowest;
            at = i;
        }
    }
    if (!at)
        return;
    response->echo = copysign(largest / peak, volts[at] * volts[LEAD]);
    response->echo_seconds =
        (middle_near(volts, at, samples) - middle_near(volts, LEAD, samples)) / PER_BIT / bit_rate;
}

static size_t useful_length(const float *volts, size_t samples)
{
    const double least = TAIL_END * fabsf(volts[find_peak(volts, samples)]);
    size_t end = samples - 2 * (size_t)LEAD;
    while (end > SHORTEST && fabsf(volts[end - 1]) <= least)
        end--;
    return end + 2 * (size_t)PER_BIT;
}

bool bl_response_init(struct bl_response *response, const struct bl_link *link,
                      struct bl_error *error)
{
    const size_t bits = period_bits(link), samples = bits * PER_BIT;
    struct bl_link at_pins = *link;
    at_pins.receiver.eq = 0;
    at_pins.receiver.cable_reach = 0;
    struct bl_link plain = at_pins;
    plain.driver.deemphasis_db = 0; /* whose tap would pass for an echo */
    float *volts = bl_pulse_periodic(&plain, bits);
    const size_t peak = volts ? find_peak(volts, samples) : 0;
    volts = unrolled(volts, samples, peak - LEAD);

    /* The samples repeat, so the flight time says in which period the peak lies. */
    const double flight_ui = bl_channel_flight_time(link->channel) * link->bit_rate;
    const double peak_ui = flight_ui + remainder((double)peak / PER_BIT - flight_ui, (double)bits);
    *response = (struct bl_response){
        .start_ui = peak_ui + 0.5 - (double)LEAD / PER_BIT,
        .at_pins = unrolled(bl_pulse_periodic(&at_pins, bits), samples, peak - LEAD),
        .equalised = unrolled(bl_pulse_periodic(link, bits), samples, peak - LEAD)};
    const bool ok = volts && response->at_pins && response->equalised;
    if (ok) {
        find_echo(response, volts, samples, link->bit_rate);
        response->count = useful_length(volts, samples);
    } else {
        bl_response_free(response);
    }
    free(volts);
    return ok || bl_out_of_memory(error);
}

void bl_response_free(struct bl_response *response)
{
    free(response->at_pins);
    free(response->equalised);
    *response = (struct bl_response){0};
}
