#include "si/pulse.h"

#include <kiss_fftr.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/macros.h"

enum { PER_BIT = BL_SAMPLES_PER_BIT, IDEAL_WIRE_BITS = 64 };

#define RISE_TIME_IN_SIGMAS 1.6832 /* of a Gaussian edge, from 20% to 80% */

struct workspace {
    size_t samples;
    kiss_fftr_cfg inverse;
    kiss_fft_cpx *spectrum;
    float *response; /* periodic, with the channel's delay still in it */
};

/*
 * A plan for the FFT takes longer to make than to use, and a board may need hundreds of pulses. So
 * that of the usual size is handed on. It has scratch memory, so only one thread may hold it.
 */
enum { USUAL_SAMPLES = BL_PULSE_BIT_LIMIT * PER_BIT };
static _Atomic(kiss_fftr_cfg) spare_plan;

static bool open_workspace(struct workspace *work, size_t samples)
{
    kiss_fftr_cfg plan = samples == USUAL_SAMPLES ? atomic_exchange(&spare_plan, NULL) : NULL;
    *work = (struct workspace){samples, plan ? plan : kiss_fftr_alloc((int)samples, 1, NULL, NULL),
                               calloc(samples / 2 + 1, sizeof *work->spectrum),
                               calloc(samples, sizeof *work->response)};
    return work->inverse && work->spectrum && work->response;
}

static void close_workspace(struct workspace *work)
{
    if (work->samples == USUAL_SAMPLES)
        work->inverse = atomic_exchange(&spare_plan, work->inverse);
    kiss_fftr_free(work->inverse);
    free(work->spectrum);
    free(work->response);
}

static void respond(struct workspace *work, const struct bl_link *link, size_t source)
{
    const double bits = (double)work->samples / PER_BIT;
    /* In UI. An edge faster than a sample would ring. */
    const double sigma =
        fmax(link->driver.rise_time * link->bit_rate / RISE_TIME_IN_SIGMAS, 1.0 / PER_BIT);
    for (size_t k = 0; k <= work->samples / 2; k++) {
        const double angle = M_PI * (double)k / bits, hertz = link->bit_rate * (double)k / bits;
        const double edge_nepers = 2 * angle * angle * sigma * sigma;
        double complex value = 0;
        if (edge_nepers < 18)
            value = link->driver.swing / 2 / bits * (k ? sin(angle) / angle : 1) *
                    exp(-edge_nepers) * bl_link_transfer(link, source, hertz) *
                    bl_link_gain(link, hertz);
        work->spectrum[k] = (kiss_fft_cpx){(float)creal(value), (float)cimag(value)};
    }
    kiss_fftri(work->inverse, work->spectrum, work->response);
}

/*
 * Clock recovery settles where the pulse is as high half a bit before as half a bit after, which
 * is where one bit's width of it has the most area.
 */
static void align(struct bl_pulse *pulse, const struct workspace *work)
{
    const size_t mask = work->samples - 1;
    double area = 0, best = 0;
    size_t start = 0;
    for (size_t i = 0; i < PER_BIT; i++)
        area += work->response[i];
    for (size_t i = 0; i < work->samples; i++) {
        if (BL_UNLIKELY(fabs(area) > fabs(best))) {
            best = area;
            start = i;
        }
        area += (double)work->response[(i + PER_BIT) & mask] - work->response[i];
    }
    pulse->inverted = best < 0;
    for (size_t i = 0; i < work->samples; i++) {
        const float volts = work->response[(start + i - BL_PULSE_LEAD * PER_BIT) & mask];
        pulse->volts[i] = pulse->inverted ? -volts : volts;
    }
}

static int by_falling_size(const void *a, const void *b)
{
    const float x = fabsf(*(const float *)a), y = fabsf(*(const float *)b);
    return (x < y) - (x > y);
}

/* Keeps the largest cursors, and gives the last of them the power of all the rest. */
static void add_crosstalk(struct bl_pulse *pulse, const struct workspace *work, size_t keep)
{
    double power[PER_BIT] = {0};
    for (size_t i = 0; i < work->samples; i++)
        power[i % PER_BIT] += (double)work->response[i] * work->response[i];
    size_t worst = 0;
    for (size_t phase = 1; phase < PER_BIT; phase++)
        worst = power[phase] > power[worst] ? phase : worst;
    float cursors[BL_PULSE_BIT_LIMIT];
    for (size_t i = 0; i < pulse->bits; i++)
        cursors[i] = work->response[i * PER_BIT + worst];
    qsort(cursors, pulse->bits, sizeof *cursors, by_falling_size);
    float *kept = pulse->crosstalk + pulse->crosstalk_count;
    for (size_t i = 0; i < pulse->bits; i++)
        kept[BL_MIN(i, keep - 1)] = hypotf(kept[BL_MIN(i, keep - 1)], cursors[i]);
    pulse->crosstalk_count += keep;
}

bool bl_pulse_init(struct bl_pulse *pulse, const struct bl_link *link, struct bl_error *error)
{
    *pulse = (struct bl_pulse){.bits = link->channel ? BL_PULSE_BIT_LIMIT : IDEAL_WIRE_BITS};
    const size_t samples = pulse->bits * PER_BIT;
    struct workspace work;
    pulse->volts = calloc(samples, sizeof *pulse->volts);
    const bool ok = open_workspace(&work, samples) && pulse->volts;
    if (ok) {
        respond(&work, link, 0);
        align(pulse, &work);
        const size_t aggressors = bl_channel_aggressors(link->channel);
        for (size_t source = 1; source <= aggressors; source++) {
            respond(&work, link, source);
            add_crosstalk(pulse, &work, BL_CROSSTALK_LIMIT / aggressors);
        }
    } else {
        bl_pulse_free(pulse);
    }
    close_workspace(&work);
    return ok || bl_out_of_memory(error);
}

float *bl_pulse_periodic(const struct bl_link *link, size_t bits)
{
    struct workspace work;
    float *volts = NULL;
    if (open_workspace(&work, bits * PER_BIT)) {
        respond(&work, link, 0);
        volts = work.response;
        work.response = NULL;
    }
    close_workspace(&work);
    return volts;
}

void bl_pulse_free(struct bl_pulse *pulse)
{
    free(pulse->volts);
    pulse->volts = NULL;
}

void bl_pulse_cursors(const struct bl_pulse *pulse, double phase, double *cursors)
{
    const size_t samples = pulse->bits * PER_BIT;
    const double place = (phase + 0.5) * PER_BIT + (double)samples;
    double weights[4];
    bl_cubic_weights(place - floor(place), weights);
    for (size_t bit = 0, at = (size_t)place - 1; bit < pulse->bits; bit++, at += PER_BIT) {
        double sum = 0;
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            sum += weights[i] * pulse->volts[(at + i) & (samples - 1)];
        cursors[bit] = sum;
    }
}
