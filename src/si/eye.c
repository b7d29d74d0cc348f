#include "si/eye.h"

#include <stdlib.h>
#include <string.h>

#include "si/spread.h"

enum {
    PER_UI = 1024,
    PHASES = 2 * PER_UI + 1,  /* one UI on each side of the lock point */
    EVEN_PHASES = PHASES + 1, /* lets the compiler take them in pairs */
    COARSE = 64
};

#define FLOOR 1e-30

struct analysis {
    struct bl_pulse pulse;
    double noise, offset;
    struct bl_jitter jitter; /* in steps of phase */
    size_t best;
    double steady[PHASES]; /* the ratio at each phase without jitter */
    double ber[EVEN_PHASES];
    struct bl_spread spreads[BL_JITTER_POINTS];
};

static double round_to(double value, double parts_in_one)
{
    return round(value * parts_in_one) / parts_in_one;
}

double bl_round_ber(double ber)
{
    if (!(ber >= BL_LOWEST_BER))
        return 0;
    double scale = 1;
    while (ber * scale < 10)
        scale *= 10;
    return fmin(round_to(ber, scale), 0.5);
}

static double phase_of(double index)
{
    return index / PER_UI - 1;
}

static void evaluate(struct analysis *analysis, size_t index)
{
    struct bl_spread *spread = analysis->spreads;
    bl_spread_init(spread, &analysis->pulse, phase_of((double)index), analysis->noise);
    const double ber =
        (bl_spread_below(spread, analysis->offset) + bl_spread_below(spread, -analysis->offset)) /
        2;
    analysis->steady[index] = fmax(ber, FLOOR);
}

/* Halves a span of phases until the bathtub's logarithm is nearly straight across it. */
static void refine(struct analysis *analysis, size_t low, size_t high)
{
    double *steady = analysis->steady;
    const double rise = log(steady[high] / steady[low]);
    const double worse = fmax(steady[low], steady[high]);
    const bool steep = fabs(rise) > (worse > 1e-14 ? 2.5 : 10);
    const bool curved = high - low > COARSE / 4 && worse > 1e-20 && worse < 0.1;
    if (high - low > 1 && (steep || curved)) {
        const size_t middle = (low + high) / 2;
        evaluate(analysis, middle);
        refine(analysis, low, middle);
        refine(analysis, middle, high);
        return;
    }
    const double factor = exp(rise / (double)(high - low));
    for (size_t i = low + 1; i < high; i++)
        steady[i] = steady[i - 1] * factor;
}

static void add_jitter(struct analysis *analysis)
{
    /* Past the phases traced, the sample is of another bit and as often wrong as right. */
    double padded[PER_UI + EVEN_PHASES + PER_UI], *const steady = padded + PER_UI;
    for (size_t i = 0; i < BL_COUNT(padded); i++)
        padded[i] = 0.5;
    memcpy(steady, analysis->steady, sizeof analysis->steady);
    const double outside = bl_jitter_between(analysis->jitter, PER_UI + 0.5, 1e9);
    for (size_t i = 0; i < EVEN_PHASES; i++)
        analysis->ber[i] = outside;
    for (size_t shift = 0; shift <= PER_UI; shift++) {
        const double weight = bl_jitter_between(analysis->jitter, shift ? (double)shift - 0.5 : 0,
                                                (double)shift + 0.5);
        if (!(weight > 0))
            continue;
        const double *early = steady - shift, *late = steady + shift;
        for (size_t i = 0; i < EVEN_PHASES; i++)
            analysis->ber[i] += weight * (early[i] + late[i]);
    }
}

static void trace_bathtub(struct analysis *analysis)
{
    evaluate(analysis, 0);
    for (size_t i = COARSE; i < PHASES; i += COARSE) {
        evaluate(analysis, i);
        refine(analysis, i - COARSE, i);
    }
    add_jitter(analysis);
}

/* Where the bathtub rises through `ber`, going from the best phase in direction 1 or -1. */
static double wall(const struct analysis *analysis, double ber, ptrdiff_t direction)
{
    const double *curve = analysis->ber;
    ptrdiff_t i = (ptrdiff_t)analysis->best;
    if (curve[i] > ber)
        return (double)i;
    for (; i > 0 && i < PHASES - 1; i += direction) {
        if (curve[i + direction] > ber)
            return (double)i +
                   (double)direction * log(ber / curve[i]) / log(curve[i + direction] / curve[i]);
    }
    return (double)i;
}

static double width_at(const struct analysis *analysis, double ber)
{
    return fmin((wall(analysis, ber, 1) - wall(analysis, ber, -1)) / PER_UI, 1);
}

/* The middle of the bathtub's floor. */
static void find_best_phase(struct analysis *analysis)
{
    analysis->best = PER_UI;
    for (size_t i = PER_UI / 2; i <= PER_UI * 3 / 2; i++) {
        if (analysis->ber[i] < analysis->ber[analysis->best])
            analysis->best = i;
    }
    const double floor_ber = fmax(1.02 * analysis->ber[analysis->best], BL_LOWEST_BER / 10);
    const size_t middle =
        (size_t)lround((wall(analysis, floor_ber, 1) + wall(analysis, floor_ber, -1)) / 2);
    analysis->best = BL_MIN(BL_MAX(middle, PER_UI / 2), PER_UI * 3 / 2);
}

/* The range of thresholds that keeps the ratio under `ber`, with jitter and noise. */
static double height_at(struct analysis *analysis, double ber)
{
    const struct bl_jitter_points points = bl_jitter_points(analysis->jitter, PER_UI);
    for (size_t i = 0; i < BL_JITTER_POINTS; i++)
        bl_spread_init(&analysis->spreads[i], &analysis->pulse,
                       phase_of((double)analysis->best + points.shifts[i]), analysis->noise);
    double low = 0, high = analysis->spreads[BL_JITTER_POINTS / 2].step * BL_SPREAD_STEPS;
    for (int32_t halving = 0; halving < 14; halving++) {
        const double threshold = (low + high) / 2;
        double errors = 0;
        for (size_t i = 0; i < BL_JITTER_POINTS && errors <= ber; i++)
            errors += points.weights[i] * bl_spread_below(&analysis->spreads[i], threshold) / 2;
        *(errors > ber ? &high : &low) = threshold;
    }
    return 2 * low;
}

/* Standard deviations from a Dirac to a wall. Half the bits have an edge, and half of those it. */
static double sigmas_at(double ber)
{
    double low = 0, high = 12;
    for (int32_t halving = 0; halving < 30; halving++)
        *(bl_gaussian_tail((low + high) / 2) > 4 * ber ? &low : &high) = (low + high) / 2;
    return low;
}

/*
 * The dual-Dirac jitter whose bathtub meets this one at two depths. The rare worst patterns of a
 * lossy channel count as random, so a later hop sees about this eye and not a shut one.
 */
static struct bl_jitter fit_jitter(const struct analysis *analysis, struct bl_jitter ends,
                                   double ui)
{
    const double deep = fmax(BL_USUAL_BER, 4 * analysis->ber[analysis->best]);
    if (deep > 0.05)
        return (struct bl_jitter){fmax(ui, ends.dj), ends.rj};
    const double shallow = sqrt(deep / 10);
    const double total = (1 - width_at(analysis, deep)) * ui, span = 2 * sigmas_at(deep);
    const double slope = (width_at(analysis, shallow) - width_at(analysis, deep)) * ui /
                         (span - 2 * sigmas_at(shallow));
    const double rj = fmax(ends.rj, fmin(slope, (total - ends.dj) / span));
    return (struct bl_jitter){fmax(ends.dj, total - span * rj), rj};
}

/* The larger of what alternating bits and runs of five reach. */
static double amplitude(const struct bl_link *link)
{
    return link->driver.swing * fmax(cabs(bl_link_transfer(link, 0, link->bit_rate / 2)),
                                     cabs(bl_link_transfer(link, 0, link->bit_rate / 10)));
}

static void measure(struct analysis *analysis, const struct bl_link *link, double target_ber,
                    struct bl_eye *eye)
{
    const struct bl_jitter ends = bl_jitter_add(link->driver.jitter, link->receiver.jitter);
    analysis->jitter = bl_link_jitter(link, PER_UI);
    analysis->noise = bl_link_noise(link);
    analysis->offset = bl_link_offset(link);
    trace_bathtub(analysis);
    find_best_phase(analysis);

    const struct bl_jitter jitter = fit_jitter(analysis, ends, 1 / link->bit_rate);
    *eye = (struct bl_eye){.ber = bl_round_ber(analysis->ber[analysis->best]),
                           .width = round_to(width_at(analysis, target_ber), 1e3),
                           .amplitude = round_to(amplitude(link), 1e4),
                           .loss_db =
                               round_to(bl_channel_loss_db(link->channel, link->bit_rate / 2), 1e3),
                           .fr4_inches = bl_channel_fr4_inches(link->channel, link->bit_rate / 2),
                           .inverted = analysis->pulse.inverted,
                           .jitter = {round_to(jitter.dj, 1e13), round_to(jitter.rj, 1e14)},
                           .phase = phase_of((double)analysis->best)};
    if (eye->width > 0)
        eye->height = round_to(height_at(analysis, target_ber), 1e4);
    for (size_t i = 0; i <= BL_BATHTUB_STEPS; i++)
        eye->bathtub[i] =
            (float)analysis->ber[analysis->best - PER_UI / 2 + i * (PER_UI / BL_BATHTUB_STEPS)];
}

bool bl_eye_compute(const struct bl_link *link, double target_ber, struct bl_eye *eye,
                    struct bl_error *error)
{
    struct analysis *analysis = malloc(sizeof *analysis);
    if (!analysis)
        return bl_out_of_memory(error);
    const bool ok = bl_pulse_init(&analysis->pulse, link, error);
    if (ok)
        measure(analysis, link, target_ber, eye);
    bl_pulse_free(&analysis->pulse);
    free(analysis);
    return ok;
}

/* Seconds of a bit that the pulse and the slicer's offset close, with no jitter or noise. */
static double closure(struct analysis *analysis, const struct bl_link *link, double target_ber)
{
    trace_bathtub(analysis);
    find_best_phase(analysis);
    return (1 - width_at(analysis, target_ber)) / link->bit_rate;
}

/* Volts in a UI, on an edge between two long runs. */
static double edge_slope(const struct bl_pulse *pulse)
{
    double early[BL_PULSE_BIT_LIMIT], late[BL_PULSE_BIT_LIMIT], rise = 0;
    bl_pulse_cursors(pulse, -0.5 - 0.5 / BL_SAMPLES_PER_BIT, early);
    bl_pulse_cursors(pulse, -0.5 + 0.5 / BL_SAMPLES_PER_BIT, late);
    for (size_t bit = 0; bit < pulse->bits; bit++)
        rise += bit <= BL_PULSE_LEAD ? late[bit] - early[bit] : early[bit] - late[bit];
    return rise * BL_SAMPLES_PER_BIT;
}

/* Each cause is added in turn, and its part is how much further it closes the eye. */
static void split(struct analysis *analysis, const struct bl_link *link, double target_ber,
                  struct bl_jitter_parts *parts)
{
    const size_t crosstalk_count = analysis->pulse.crosstalk_count;
    analysis->pulse.crosstalk_count = 0;
    const double alone = closure(analysis, link, target_ber);
    analysis->pulse.crosstalk_count = crosstalk_count;
    const double with_crosstalk = fmax(closure(analysis, link, target_ber), alone);
    analysis->offset = bl_link_offset(link);
    const double with_offset = fmax(closure(analysis, link, target_ber), with_crosstalk);

    const struct bl_jitter ends = bl_jitter_add(link->driver.jitter, link->receiver.jitter);
    const double from_noise =
        fmin(bl_link_noise(link) / fmax(edge_slope(&analysis->pulse), 1e-9), 1);
    *parts = (struct bl_jitter_parts){.data_dependent = alone,
                                      .crosstalk = with_crosstalk - alone,
                                      .duty_cycle = with_offset - with_crosstalk,
                                      .uncorrelated = ends.dj,
                                      .random = hypot(ends.rj, from_noise / link->bit_rate)};
}

bool bl_eye_split_jitter(const struct bl_link *link, double target_ber,
                         struct bl_jitter_parts *parts, struct bl_error *error)
{
    struct analysis *analysis = calloc(1, sizeof *analysis);
    if (!analysis)
        return bl_out_of_memory(error);
    const bool ok = bl_pulse_init(&analysis->pulse, link, error);
    if (ok)
        split(analysis, link, target_ber, parts);
    bl_pulse_free(&analysis->pulse);
    free(analysis);
    return ok;
}

double bl_eye_ber_at(const struct bl_eye *eye, double offset)
{
    const double place = (remainder(offset, 1) + 0.5) * BL_BATHTUB_STEPS;
    const size_t i = BL_MIN((size_t)place, BL_BATHTUB_STEPS - 1);
    const double before = eye->bathtub[i], after = eye->bathtub[i + 1];
    return bl_round_ber(before * pow(after / before, place - (double)i));
}

bool bl_eye_choose_eq(struct bl_link *link, double target_ber, struct bl_eye *eye,
                      struct bl_error *error)
{
    struct bl_link trial = *link;
    for (uint32_t eq = 0; eq < BL_EQ_SETTINGS; eq++) {
        struct bl_eye seen;
        trial.receiver.eq = eq;
        if (!bl_eye_compute(&trial, target_ber, &seen, error))
            return false;
        if (eq == 0 || seen.width > eye->width ||
            (seen.width == eye->width && seen.ber < eye->ber)) {
            *eye = seen;
            link->receiver.eq = eq;
        }
    }
    return true;
}
