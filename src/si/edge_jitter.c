#include "si/edge_jitter.h"

#include <kiss_fftr.h>
#include <stdlib.h>

#include "si/patterns.h"

enum { MOST_TONES = 8 };

/* This puts the clock's corner at the bit rate over 1667, as Fibre Channel's reference PLL has it.
 */
#define CLOCK_MEMORY_BITS 412.0

struct study {
    struct bl_timed_edge *edges;
    size_t count;
    struct bl_pattern_means patterns;
    double *periodic; /* each edge's share of the tones found so far */
    size_t fft_size;
    kiss_fftr_cfg fft;
    float *by_bit;
    kiss_fft_cpx *spectrum;
};

/* Weighted sums for fitting a straight line to points (x, y). */
struct moments {
    double weight, x, xx, y, xy;
};

static void add_point(struct moments *sums, double x, double y)
{
    *sums = (struct moments){sums->weight + 1, sums->x + x, sums->xx + x * x, sums->y + y,
                             sums->xy + x * y};
}

static double slope_of(const struct moments *sums)
{
    const double spread = sums->weight * sums->xx - sums->x * sums->x;
    return spread > 1e-9 ? (sums->weight * sums->xy - sums->x * sums->y) / spread : 0;
}

static double intercept_of(const struct moments *sums)
{
    return (sums->y - slope_of(sums) * sums->x) / sums->weight;
}

/* Moves x = 0 on by `bits`, and lets the points so far fade with that distance. */
static void move_origin(struct moments *sums, double bits)
{
    const double fade = exp(-fabs(bits) / CLOCK_MEMORY_BITS);
    *sums = (struct moments){fade * sums->weight, fade * (sums->x - bits * sums->weight),
                             fade * (sums->xx - 2 * bits * sums->x + bits * bits * sums->weight),
                             fade * sums->y, fade * (sums->xy - bits * sums->y)};
}

/* Leaves each edge's error as it is against a steady clock. */
static void fit_steady_clock(struct study *study, struct bl_edge_jitter *jitter)
{
    struct bl_timed_edge *edges = study->edges;
    struct moments sums = {0};
    for (size_t i = 0; i < study->count; i++)
        add_point(&sums, (double)edges[i].bit, edges[i].seconds - edges[0].seconds);
    jitter->period = slope_of(&sums);
    jitter->origin = edges[0].seconds + intercept_of(&sums);
    for (size_t i = 0; i < study->count; i++)
        edges[i].error =
            (edges[i].seconds - jitter->origin) / jitter->period - (double)edges[i].bit;
}

/*
 * Takes wander out. At each edge the clock is the line that best fits the edges on both sides, so
 * it has no settling time and follows a spread spectrum.
 */
static bool follow_wander(struct study *study)
{
    struct bl_timed_edge *edges = study->edges;
    struct moments *earlier = calloc(study->count, sizeof *earlier), sums = {0};
    if (!earlier)
        return false;
    for (size_t i = 1; i < study->count; i++) {
        earlier[i] = earlier[i - 1];
        add_point(&earlier[i], 0, edges[i - 1].error);
        move_origin(&earlier[i], (double)(edges[i].bit - edges[i - 1].bit));
    }
    for (size_t i = study->count; i-- > 0;) {
        add_point(&sums, 0, edges[i].error);
        const struct moments both = {sums.weight + earlier[i].weight, sums.x + earlier[i].x,
                                     sums.xx + earlier[i].xx, sums.y + earlier[i].y,
                                     sums.xy + earlier[i].xy};
        const double wander = intercept_of(&both);
        edges[i].clock = (double)edges[i].bit + wander;
        edges[i].error -= wander;
        if (i)
            move_origin(&sums, (double)(edges[i - 1].bit - edges[i].bit));
    }
    free(earlier);
    return true;
}

/* Sets `foreseen` from the tones so far, the edge's direction and its pattern. Parts are in UI. */
static void explain_by_data(struct study *study, struct bl_jitter_parts *parts)
{
    struct bl_timed_edge *edges = study->edges;
    double sums[2] = {0}, counts[2] = {0};
    for (size_t i = 0; i < study->count; i++) {
        sums[edges[i].rises] += edges[i].error - study->periodic[i];
        counts[edges[i].rises]++;
    }
    const double by_direction[] = {sums[0] / counts[0], sums[1] / counts[1]};
    parts->duty_cycle = fabs(by_direction[1] - by_direction[0]);

    const uint32_t mask = (UINT32_C(1) << bl_pattern_bits(study->count)) - 1;
    study->patterns = (struct bl_pattern_means){0};
    for (size_t i = 0; i < study->count; i++) {
        edges[i].foreseen = study->periodic[i] + by_direction[edges[i].rises];
        bl_pattern_add(&study->patterns, edges[i].history & mask,
                       edges[i].error - edges[i].foreseen);
    }
    bl_pattern_settle(&study->patterns);
    double earliest = INFINITY, latest = -INFINITY;
    for (size_t i = 0; i < study->count; i++) {
        const double mean = study->patterns.means[edges[i].history & mask];
        edges[i].foreseen += mean;
        earliest = fmin(earliest, mean);
        latest = fmax(latest, mean);
    }
    parts->data_dependent = latest - earliest;
}

static double residual(const struct bl_timed_edge *edge)
{
    return edge->error - edge->foreseen;
}

/* The bin of the residual's strongest tone, or 0 if none stands clear of the noise. */
static size_t find_tone(struct study *study)
{
    double noise = 0;
    memset(study->by_bit, 0, study->fft_size * sizeof *study->by_bit);
    for (size_t i = 0; i < study->count; i++) {
        const double rest = residual(&study->edges[i]);
        study->by_bit[study->edges[i].bit] = (float)rest;
        noise += rest * rest;
    }
    kiss_fftr(study->fft, study->by_bit, study->spectrum);
    /* Noise alone passes this in one trace of some 3000. Tones under 1e-4 UI are of no note. */
    double least =
        fmax(noise * (log((double)study->fft_size) + 8), pow(0.5e-4 * (double)study->count, 2));
    size_t best = 0;
    for (size_t bin = 1; bin < study->fft_size / 2; bin++) {
        const kiss_fft_cpx value = study->spectrum[bin];
        const double power = (double)value.r * value.r + (double)value.i * value.i;
        if (power > least) {
            least = 1.02 * power; /* so that of a tone and its aliases, the lowest stays */
            best = bin;
        }
    }
    return best;
}

/* The residual's amplitude and phase at a frequency in radians a bit. */
static double complex tone_at(const struct study *study, double radians)
{
    double complex sum = 0;
    for (size_t i = 0; i < study->count; i++)
        sum += residual(&study->edges[i]) * cexp(-I * (radians * (double)study->edges[i].bit));
    return 2 * sum / (double)study->count;
}

/* Finds the tone between its bins, and moves it into `foreseen`. Gives its cycles a bit. */
static double take_tone(struct study *study, size_t bin)
{
    double step = 2 * M_PI / (double)study->fft_size, radians = step * (double)bin;
    for (int32_t round = 0; round < 3; round++) {
        const double below = cabs(tone_at(study, radians - step));
        const double above = cabs(tone_at(study, radians + step));
        const double curve = 2 * cabs(tone_at(study, radians)) - below - above;
        if (curve > 0)
            radians += step * fmin(fmax((above - below) / (2 * curve), -1), 1);
        step /= 4;
    }
    const double complex tone = tone_at(study, radians);
    for (size_t i = 0; i < study->count; i++) {
        const double share = creal(tone * cexp(I * (radians * (double)study->edges[i].bit)));
        study->periodic[i] += share;
        study->edges[i].foreseen += share;
    }
    return radians / (2 * M_PI);
}

/* Two Diracs make a Gaussian's top flatter, which shows in the fourth cumulant. */
static void split_residual(const struct study *study, struct bl_jitter_parts *parts)
{
    const double count = (double)study->count;
    double second = 0, fourth = 0;
    for (size_t i = 0; i < study->count; i++) {
        const double square = residual(&study->edges[i]) * residual(&study->edges[i]);
        second += square / count;
        fourth += square * square / count;
    }
    const double cumulant = fourth - 3 * second * second;
    const bool is_flat = cumulant < -4 * sqrt(24 / count) * second * second;
    const double half_gap = is_flat ? pow(-cumulant / 2, 0.25) : 0;
    parts->uncorrelated = 2 * half_gap;
    parts->random = sqrt(fmax(second - half_gap * half_gap, 0));
}

static void split(struct study *study, struct bl_edge_jitter *jitter)
{
    struct bl_jitter_parts in_ui = {0};
    double cycles_a_bit = 0;
    explain_by_data(study, &in_ui);
    for (size_t tones = 0, bin; tones < MOST_TONES && (bin = find_tone(study)) > 0; tones++) {
        const double cycles = take_tone(study, bin);
        cycles_a_bit = tones ? cycles_a_bit : cycles;
        explain_by_data(study, &in_ui);
    }
    double earliest = 0, latest = 0;
    for (size_t i = 0; i < study->count; i++) {
        earliest = fmin(earliest, study->periodic[i]);
        latest = fmax(latest, study->periodic[i]);
    }
    split_residual(study, &in_ui);
    const double ui = jitter->period;
    jitter->parts = (struct bl_jitter_parts){.data_dependent = in_ui.data_dependent * ui,
                                             .crosstalk = NAN,
                                             .duty_cycle = in_ui.duty_cycle * ui,
                                             .periodic = (latest - earliest) * ui,
                                             .periodic_hertz = cycles_a_bit / ui,
                                             .uncorrelated = in_ui.uncorrelated * ui,
                                             .random = in_ui.random * ui};
}

bool bl_edge_jitter_measure(struct bl_timed_edge *edges, size_t count,
                            struct bl_edge_jitter *jitter, struct bl_error *error)
{
    struct study *study = calloc(1, sizeof *study);
    if (!study)
        return bl_out_of_memory(error);
    study->edges = edges;
    study->count = count;
    study->fft_size = 64;
    while (study->fft_size < 2 * (size_t)edges[count - 1].bit)
        study->fft_size *= 2;
    study->periodic = calloc(count, sizeof *study->periodic);
    study->fft = kiss_fftr_alloc((int)study->fft_size, 0, NULL, NULL);
    study->by_bit = calloc(study->fft_size, sizeof *study->by_bit);
    study->spectrum = calloc(study->fft_size / 2 + 1, sizeof *study->spectrum);
    fit_steady_clock(study, jitter);
    const bool ok =
        study->periodic && study->fft && study->by_bit && study->spectrum && follow_wander(study);
    if (ok)
        split(study, jitter);
    free(study->periodic);
    kiss_fftr_free(study->fft);
    free(study->by_bit);
    free(study->spectrum);
    free(study);
    return ok || bl_out_of_memory(error);
}
