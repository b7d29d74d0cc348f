#include "si/wander_risk.h"

#include "si/spread.h"

/* The steps of a band share one bias of the data, which is that of the lowest. */
enum { BAND = 16, PER_UI = 1024 };

/* No run is long enough to show a ratio under the first, nor an eye exact enough for the second. */
#define LEAST_RATIO 1e-18
#define LEAST_INCREASE 0.5

bool bl_wander_risk_init(struct bl_wander_risk *risk, const struct bl_link *link,
                         const struct bl_eye *eye, struct bl_error *error)
{
    *risk = (struct bl_wander_risk){link, eye};
    if (!bl_pulse_init(&risk->pulse, link, error))
        return false;
    double cursors[BL_PULSE_BIT_LIMIT];
    bl_pulse_cursors(&risk->pulse, 0, cursors);
    for (size_t bit = 0; bit < risk->pulse.bits; bit++)
        risk->settled_volts += cursors[bit];
    return true;
}

void bl_wander_risk_free(struct bl_wander_risk *risk)
{
    bl_pulse_free(&risk->pulse);
}

/*
 * Adds the errors of high bits at one phase, for baselines on their own side (1) or the other (-1).
 * Where the data's bias is beyond the band's, the other bits pull the sample along with it.
 */
static void add_side(const struct bl_wander_risk *risk, double phase, double weight, int32_t side,
                     double ratios[BAND])
{
    const double bias = (double)risk->known / BL_WANDER_STEPS;
    double cursors[BL_PULSE_BIT_LIMIT];
    bl_pulse_cursors(&risk->pulse, phase, cursors);
    const double pull = (risk->settled_volts - cursors[BL_PULSE_LEAD]) * (1 - bias);
    struct bl_spread spread;
    bl_spread_init_biased(&spread, &risk->pulse, phase, bl_link_noise(risk->link), side * bias);
    for (size_t i = 0; i < BAND; i++) {
        const double level = (double)(risk->known + i) / BL_WANDER_STEPS;
        const double baseline = level * risk->settled_volts;
        const double threshold = side * (baseline - (level - bias) * pull);
        const double offset = bl_link_offset_at(risk->link, baseline);
        ratios[i] += weight * (1 + side * level) / 4 *
                     (bl_spread_below(&spread, threshold + offset) +
                      bl_spread_below(&spread, threshold - offset));
    }
}

static void add_band(struct bl_wander_risk *risk)
{
    const size_t first = risk->known, count = BL_MIN(BAND, BL_WANDER_STEPS + 1 - first);
    const struct bl_jitter_points points =
        bl_jitter_points(bl_link_jitter(risk->link, PER_UI), PER_UI);
    /* The baseline helps the bits on its far side, so they err only in an eye that already does. */
    const int32_t last_side = risk->eye->ber > 0 ? -1 : 1;
    double ratios[BAND] = {0}; /* over all bits, threatened or not */
    for (size_t i = 0; i < BL_JITTER_POINTS; i++) {
        for (int32_t side = 1; points.weights[i] >= LEAST_RATIO && side >= last_side; side -= 2)
            add_side(risk, risk->eye->phase + points.shifts[i] / PER_UI, points.weights[i], side,
                     ratios);
    }
    if (first == 0)
        risk->steady_ratio = ratios[0];
    for (size_t step = first; step < first + count; step++) {
        const double more = ratios[step - first] - risk->steady_ratio;
        const double threatened = (1 + (double)step / BL_WANDER_STEPS) / 2;
        /* Rounding keeps the maths library's last digits from deciding which bits are hit. */
        const float ratio = more > fmax(LEAST_RATIO, LEAST_INCREASE * risk->steady_ratio)
                                ? (float)(2 * bl_round_ber(more / threatened / 2))
                                : 0;
        risk->ratio[step] = ratio;
        risk->highest[step] = step ? fmaxf(risk->highest[step - 1], ratio) : ratio;
    }
    risk->known += count;
}

void bl_wander_risk_extend(struct bl_wander_risk *risk, size_t step)
{
    while (risk->known <= step)
        add_band(risk);
}
