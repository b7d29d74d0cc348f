#include "si/measured_eye.h"

#include <stdlib.h>

#include "si/edge_jitter.h"
#include "si/patterns.h"
#include "si/spread.h"

enum {
    COLUMNS = BL_DENSITY_COLUMNS,
    ROWS = BL_DENSITY_ROWS,
    PER_UI = 1024,
    MOST_DRAWN_BITS = 50000
};

struct survey {
    const struct bl_scope_capture *capture;
    struct bl_timed_edge *edges;
    struct bl_edge_jitter jitter;
    size_t sample;          /* where the last search of the samples ended */
    double sampling_phase;  /* UI after an edge */
    double ber[PER_UI + 1]; /* at each phase from one edge to the next */
    struct bl_pattern_means levels;
};

/*
 * How finely the file printed its times, such as 1 ps for 1.234 ns. That is the largest power of
 * ten, up to `most`, that divides them all.
 */
static double printed_resolution(const struct bl_scope_sample *samples, size_t count, double most)
{
    double digit = pow(10, ceil(log10(most)));
    for (size_t i = 0; i < count; i++) {
        while (digit > 1e-6 * most && fabs(remainder(samples[i].seconds, digit)) > 1e-3 * digit)
            digit /= 10;
    }
    return fmin(digit, most);
}

/*
 * Oscilloscopes print times with few digits, and that rounding would be taken for jitter. Steps
 * that are more uneven than rounding explains, as a circuit simulator's are, stay as they are.
 */
static void even_out_times(struct bl_scope_capture *capture)
{
    enum { ENDS = 32 }; /* samples at each end, where the times are largest and so coarsest */
    struct bl_scope_sample *samples = capture->samples.items;
    const size_t last = capture->samples.count - 1;
    const double start = samples[0].seconds, step = (samples[last].seconds - start) / (double)last;
    const double rounding = fmax(printed_resolution(samples, ENDS, step),
                                 printed_resolution(samples + last + 1 - ENDS, ENDS, step));
    for (size_t i = 0; i <= last; i++) {
        if (fabs(samples[i].seconds - start - step * (double)i) > rounding)
            return;
    }
    for (size_t i = 0; i <= last; i++)
        samples[i].seconds = start + step * (double)i;
}

/* Volts from the middle, `part` of the way from sample `i` to the next. */
static double volts_between(const struct bl_scope_capture *capture, size_t i, double part)
{
    const struct bl_scope_sample *at = &capture->samples.items[i];
    const double step = at[1].seconds - at[0].seconds;
    const bool is_even = i > 0 && i + 2 < capture->samples.count &&
                         fabs(at[0].seconds - at[-1].seconds - step) < 0.01 * step &&
                         fabs(at[2].seconds - at[1].seconds - step) < 0.01 * step;
    if (!is_even)
        return at[0].volts + part * (at[1].volts - at[0].volts) - capture->middle;
    double weights[4];
    bl_cubic_weights(part, weights);
    return weights[0] * at[-1].volts + weights[1] * at[0].volts + weights[2] * at[1].volts +
           weights[3] * at[2].volts - capture->middle;
}

/* Fast when each call is near the last. */
static double volts_at(struct survey *survey, double seconds)
{
    const struct bl_scope_sample *samples = survey->capture->samples.items;
    size_t i = survey->sample;
    while (i > 0 && samples[i].seconds > seconds)
        i--;
    while (i + 2 < survey->capture->samples.count && samples[i + 1].seconds <= seconds)
        i++;
    survey->sample = i;
    const double step = samples[i + 1].seconds - samples[i].seconds;
    return volts_between(survey->capture, i,
                         step > 0 ? fmin(fmax((seconds - samples[i].seconds) / step, 0), 1) : 0);
}

static double crossing_time(const struct bl_scope_capture *capture,
                            const struct bl_scope_edge *edge)
{
    const struct bl_scope_sample *samples = capture->samples.items;
    size_t i = edge->sample - 1;
    while (i > 0 && (samples[i].volts > capture->middle) == edge->rises)
        i--;
    double low = 0, high = 1;
    for (int32_t halving = 0; halving < 16; halving++) {
        const double part = (low + high) / 2;
        *((volts_between(capture, i, part) > 0) == edge->rises ? &high : &low) = part;
    }
    return samples[i].seconds + (low + high) / 2 * (samples[i + 1].seconds - samples[i].seconds);
}

/* Appends `count` equal bits to a record of the last 32, which has the newest lowest. */
static uint32_t with_run(uint32_t recent, bool high, int64_t count)
{
    const uint32_t length = (uint32_t)BL_MIN(count, 32);
    return (uint32_t)((uint64_t)recent << length | (high ? (UINT64_C(1) << length) - 1 : 0));
}

static int64_t common_divisor(int64_t a, int64_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

/* The edges before the patterns are known, at the start, are left out where there are enough. */
static void time_edges(struct survey *survey, struct bl_measured_eye *measured)
{
    const struct bl_scope_edge *edges = survey->capture->edges.items;
    const size_t count = survey->capture->edges.count;
    uint32_t recent = 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t run = i ? edges[i].bit - edges[i - 1].bit : 32;
        recent = with_run(recent, !edges[i].rises, run);
        if (i)
            measured->common_run = common_divisor(measured->common_run, run);
        if (i >= bl_pattern_bits(count))
            survey->edges[measured->edges++] =
                (struct bl_timed_edge){crossing_time(survey->capture, &edges[i]), edges[i].bit,
                                       (edges[i].rises ? recent : ~recent) >> 1, edges[i].rises};
    }
}

/* Each edge is a wall of the bathtub: what explains it moves the wall, and the rest blurs it. */
static void trace_bathtub(struct survey *survey, struct bl_measured_eye *measured)
{
    double foreseen[PER_UI + 1] = {0}, late_by[3 * PER_UI + 1];
    for (size_t i = 0; i < measured->edges; i++) {
        const struct bl_timed_edge *edge = &survey->edges[i];
        foreseen[lround((fmin(fmax(edge->foreseen, -0.5), 0.5) + 0.5) * PER_UI)] +=
            1 / (double)measured->bits;
        const double bin = (fmin(fmax(edge->error, -0.5), 0.499) + 0.5) * BL_HISTOGRAM_BINS;
        measured->histogram[(size_t)bin] += 1 / (float)measured->edges;
    }
    const double steps_a_second = PER_UI / survey->jitter.period;
    const struct bl_jitter rest = {measured->jitter.uncorrelated * steps_a_second,
                                   measured->jitter.random * steps_a_second};
    for (size_t i = 0; i < BL_COUNT(late_by); i++)
        late_by[i] = bl_jitter_between(rest, (double)i - PER_UI, 1e9);
    for (size_t phase = 0; phase <= PER_UI; phase++) {
        survey->ber[phase] = 1e-30;
        for (size_t i = 0; i <= PER_UI; i++)
            survey->ber[phase] += foreseen[i] * (late_by[PER_UI + phase + PER_UI / 2 - i] +
                                                 late_by[2 * PER_UI - phase + i - PER_UI / 2]);
    }
}

/* The middle of the phases that keep `ber`, in steps, and how many of them there are. */
static size_t count_open(const struct survey *survey, double ber, size_t *middle)
{
    size_t count = 0, sum = 0;
    for (size_t phase = 0; phase <= PER_UI; phase++) {
        count += survey->ber[phase] <= ber;
        sum += survey->ber[phase] <= ber ? phase : 0;
    }
    *middle = count ? sum / count : PER_UI / 2;
    return count;
}

static void measure_width(struct survey *survey, double target_ber, struct bl_eye *eye)
{
    double lowest = 1;
    for (size_t phase = 0; phase <= PER_UI; phase++)
        lowest = fmin(lowest, survey->ber[phase]);
    size_t best;
    eye->width = round(1e3 * fmin((double)count_open(survey, target_ber, &best) / PER_UI, 1)) / 1e3;
    count_open(survey, fmax(1.02 * lowest, BL_LOWEST_BER / 10), &best);
    eye->ber = survey->ber[best];
    survey->sampling_phase = (double)best / PER_UI;
    for (size_t i = 0; i <= BL_BATHTUB_STEPS; i++) {
        const size_t phase = best + i * (PER_UI / BL_BATHTUB_STEPS);
        eye->bathtub[i] =
            (float)survey->ber[BL_MIN(BL_MAX(phase, PER_UI / 2) - PER_UI / 2, PER_UI)];
    }
}

/* When bit number `bit`, in the run that `edge` begins, is best sampled. */
static double sampling_time(const struct survey *survey, const struct bl_timed_edge *edge,
                            int64_t bit)
{
    return survey->jitter.origin + survey->jitter.period * (edge->clock + survey->sampling_phase +
                                                            (double)(bit - edge->bit));
}

/* The chance that a bit's sample is within `volts` of the middle, or on the wrong side of it. */
static double chance_inside(const struct bl_pattern_means *levels, double volts)
{
    double chance = 0;
    for (size_t i = 0; i < BL_PATTERN_LIMIT; i++) {
        if (levels->counts[i] > 0)
            chance += levels->counts[i] / levels->total_count *
                      bl_gaussian_tail((levels->means[i] - volts) / fmax(levels->sigma, 1e-12));
    }
    return chance;
}

/* A bit's level follows from its neighbours, and what is left over is taken as Gaussian noise. */
static void measure_height(struct survey *survey, struct bl_measured_eye *measured,
                           double target_ber)
{
    const uint32_t mask = (UINT32_C(1) << bl_pattern_bits(measured->bits)) - 1;
    for (const struct bl_timed_edge *edge = survey->edges;
         edge + 1 < survey->edges + measured->edges; edge++) {
        uint32_t unlike = ~edge->history << 1 | 1; /* the earlier bits, against this run's */
        for (int64_t bit = edge->bit; bit < edge[1].bit; bit++) {
            const double volts = volts_at(survey, sampling_time(survey, edge, bit));
            bl_pattern_add(&survey->levels, (unlike << 1 | (bit + 1 == edge[1].bit)) & mask,
                           edge->rises ? volts : -volts);
            unlike <<= 1;
        }
    }
    bl_pattern_settle(&survey->levels);
    double low = 0, high = 2 * fabs(survey->levels.mean);
    for (int32_t halving = 0; halving < 20; halving++) {
        const double threshold = (low + high) / 2;
        *(chance_inside(&survey->levels, threshold) / 2 > target_ber ? &high : &low) = threshold;
    }
    struct bl_eye *eye = &measured->eye;
    eye->ber = bl_round_ber(fmax(eye->ber, chance_inside(&survey->levels, 0)));
    eye->amplitude = round(2e4 * survey->levels.mean) / 1e4;
    eye->height = eye->ber > target_ber ? 0 : round(2e4 * low) / 1e4;
    eye->width = eye->ber > target_ber ? 0 : eye->width;
}

/* One bit's trace. Each column shares its weight among the rows that the trace crosses in it. */
static void draw_bit(struct survey *survey, struct bl_density *density, double middle_time)
{
    const double step = survey->jitter.period / COLUMNS, rows_a_volt = ROWS / (2 * density->top);
    double before = volts_at(survey, middle_time - step * COLUMNS / 2);
    for (size_t i = 0; i < COLUMNS; i++) {
        const size_t column = (i + COLUMNS / 2) % COLUMNS;
        const double volts = volts_at(survey, middle_time + step * ((double)i + 1 - COLUMNS / 2.0));
        const double top = (density->top - fmax(before, volts)) * rows_a_volt;
        const double bottom = (density->top - fmin(before, volts)) * rows_a_volt;
        const size_t first = (size_t)fmin(fmax(top, 0), ROWS - 1);
        const size_t last = (size_t)fmin(fmax(bottom, 0), ROWS - 1);
        for (size_t row = first; row <= last; row++)
            density->chance[row][column] += 1 / (float)(last - first + 1);
        density->opening[column] = fmin(density->opening[column],
                                        before * volts > 0 ? fmin(fabs(before), fabs(volts)) : 0);
        before = volts;
    }
}

static void draw(struct survey *survey, struct bl_measured_eye *measured)
{
    const struct bl_scope_capture *capture = survey->capture;
    struct bl_density *density = &measured->density;
    for (size_t i = 0; i < capture->samples.count; i++)
        density->top =
            fmax(density->top, 1.05 * fabs(capture->samples.items[i].volts - capture->middle));
    for (size_t column = 0; column < COLUMNS; column++)
        density->opening[column] = density->top;
    /* A long trace is thinned out. The stride is odd, so that it is not in step with words. */
    const int64_t stride = (int64_t)(measured->bits / MOST_DRAWN_BITS) | 1;
    double drawn = 0;
    for (const struct bl_timed_edge *edge = survey->edges;
         edge + 1 < survey->edges + measured->edges; edge++) {
        for (int64_t bit = edge->bit; bit < edge[1].bit; bit++) {
            if (bit % stride != 0)
                continue;
            draw_bit(survey, density, sampling_time(survey, edge, bit));
            drawn++;
        }
    }
    for (size_t row = 0; row < ROWS; row++) {
        for (size_t column = 0; column < COLUMNS; column++) {
            density->chance[row][column] /= (float)drawn;
            /* With fmax() here, gcc 12 for aarch64 crashes. */
            density->peak = BL_MAX(density->peak, density->chance[row][column]);
        }
    }
}

static bool measure(struct survey *survey, struct bl_measured_eye *measured, double target_ber,
                    struct bl_error *error)
{
    time_edges(survey, measured);
    measured->bits = (size_t)(survey->edges[measured->edges - 1].bit - survey->edges[0].bit);
    if (measured->bits < 2)
        return bl_bad_input(error, "its edges all lie within a bit; check --rate");
    if (!bl_edge_jitter_measure(survey->edges, measured->edges, &survey->jitter, error))
        return false;
    const struct bl_scope_sample *samples = survey->capture->samples.items;
    const size_t last = survey->capture->samples.count - 1;
    measured->bit_rate = 1 / survey->jitter.period;
    measured->samples_a_bit =
        (double)last * survey->jitter.period / (samples[last].seconds - samples[0].seconds);
    measured->jitter = survey->jitter.parts;
    trace_bathtub(survey, measured);
    measure_width(survey, target_ber, &measured->eye);
    measure_height(survey, measured, target_ber);
    draw(survey, measured);
    return true;
}

struct bl_measured_eye *bl_measured_eye_new(struct bl_scope_capture *capture, double target_ber,
                                            struct bl_error *error)
{
    struct bl_measured_eye *measured = calloc(1, sizeof *measured);
    struct survey *survey = calloc(1, sizeof *survey);
    struct bl_timed_edge *edges = calloc(capture->edges.count, sizeof *edges);
    bool ok = measured && survey && edges;
    if (ok) {
        even_out_times(capture);
        survey->capture = capture;
        survey->edges = edges;
        ok = measure(survey, measured, target_ber, error);
    } else {
        bl_out_of_memory(error);
    }
    free(edges);
    free(survey);
    if (ok)
        return measured;
    free(measured);
    return NULL;
}
