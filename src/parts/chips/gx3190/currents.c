#include "parts/chips/gx3190/currents.h"

#include <math.h>

#include "parts/chips/gx3190/host.h"

/* Section 5.2.1: the matrix switches in 30 ns, so changes within that time are one step. */
#define STEP_TIME (30 * BL_NS)

enum { BANK_INPUTS = 73, BANK_OUTPUTS = 144 };

/* Section 5.2.1 splits VCC_25_A's maximum. Table 2-3 gives the typical figures beside it. */
#define EQUALISERS_AMPS 1.8
#define MATRIX_AND_DRIVERS_AMPS (9.3 + 4.7)
#define TYPICAL_SHARE (13.4 / 15.8)
#define DEEMPHASIS_AMPS ((13.4 - 12.4) / TYPICAL_SHARE)

/* Table 2-3, with notes 2 and 3: a bank of inputs at this swing. */
#define FULL_INPUT_SWING 1.2
#define DC_INPUTS_AMPS 0.85
#define DC_INPUTS_EXCESS 1.15
#define AC_INPUTS_AMPS (-0.1)

struct draw {
    double amps[BL_GX_LANE_SUPPLIES];
};

static void add_input(struct draw *draw, const struct bl_gx_chip *chip, uint32_t number,
                      union bl_gx_input setting, bool worst)
{
    if (!setting.on || !bl_gx3190_has_input(&chip->config.layout.map, number))
        return;
    draw->amps[BL_GX_VCC_25_A] += EQUALISERS_AMPS * (worst ? 1 : TYPICAL_SHARE) / (2 * BANK_INPUTS);
    if (!setting.terminated)
        return;
    double bank = worst ? 0 : AC_INPUTS_AMPS;
    if (chip->input_is_dc[number])
        bank =
            DC_INPUTS_AMPS *
            (worst ? DC_INPUTS_EXCESS : bl_gx_input_swing(chip->inputs[number]) / FULL_INPUT_SWING);
    draw->amps[BL_GX_VCC_IN1 + number % 2] += bank / BANK_INPUTS;
}

static void add_output(struct draw *draw, const struct bl_gx_chip *chip, uint32_t number,
                       union bl_gx_output setting, bool worst)
{
    /* Table 2-3's maximum over its typical figure, for each swing. It has none for 400 mV. */
    static const double excess[] = {0.38 / 0.31, 1.55 / 1.22, 1.55 / 1.22, 2.13 / 1.63};
    if (!setting.on)
        return;
    const double all = MATRIX_AND_DRIVERS_AMPS - (setting.deemphasis ? 0 : DEEMPHASIS_AMPS);
    draw->amps[BL_GX_VCC_25_A] += all * (worst ? 1 : TYPICAL_SHARE) / BL_GX3190_PORTS;
    if (number >= BL_GX3190_PINS)
        return; /* the monitors are terminated to VCC_25_A, whose figure includes them */
    const double bank = bl_gx_bank_amps(setting.swing, bl_gx_output_volts(&chip->config, number));
    draw->amps[BL_GX_VCC_OUT1 + number % 2] += bank * (worst ? excess[setting.swing] : 1) *
                                               (chip->output_is_dc[number] ? 1 : 2) / BANK_OUTPUTS;
}

/*
 * The largest steps are kept in the node's counts, which outlast a loss of power and which `clear`
 * zeroes. A salvo may turn some lanes on and others off at one instant. Only its net effect is a
 * step, so each change at that instant replaces what the one before it wrote.
 */
static void take_change(struct bl_node *host, bl_time time, const struct draw *before,
                        const struct draw *after)
{
    struct bl_gx_load *load = &((struct bl_gx_host_state *)host->state)->load;
    int64_t *counts = host->counts + BL_GX_STEPS;
    if (time != load->changed_at)
        memcpy(load->largest, counts, sizeof load->largest);
    load->changed_at = time;
    if (time >= load->step_ends) {
        memset(load->step, 0, sizeof load->step);
        load->step_ends = time + STEP_TIME;
    }
    for (size_t i = 0; i < BL_GX_LANE_SUPPLIES; i++) {
        load->step[i] += llround(after->amps[i] * 1e9) - llround(before->amps[i] * 1e9);
        counts[2 * i] = BL_MAX(load->largest[2 * i], load->step[i]);
        counts[2 * i + 1] = BL_MAX(load->largest[2 * i + 1], -load->step[i]);
    }
}

void bl_gx_load_input(struct bl_node *host, bl_time time, uint32_t input, union bl_gx_input setting)
{
    uint8_t *kept = &((struct bl_gx_host_state *)host->state)->load.inputs[input];
    if (*kept == setting.word)
        return;
    struct draw before = {{0}}, after = {{0}};
    add_input(&before, host->part->data, input, (union bl_gx_input){*kept}, true);
    add_input(&after, host->part->data, input, setting, true);
    *kept = (uint8_t)setting.word;
    take_change(host, time, &before, &after);
}

void bl_gx_load_output(struct bl_node *host, bl_time time, uint32_t output,
                       union bl_gx_output before, union bl_gx_output setting)
{
    if (before.on == setting.on && before.swing == setting.swing &&
        before.deemphasis == setting.deemphasis)
        return;
    struct draw old = {{0}}, new = {{0}};
    add_output(&old, host->part->data, output, before, true);
    add_output(&new, host->part->data, output, setting, true);
    take_change(host, time, &old, &new);
}

static double lane_amps(const struct bl_node *host, size_t supply, bool worst)
{
    const struct bl_gx_host_state *state = host->state;
    const struct bl_gx_chip *chip = host->part->data;
    struct draw draw = {{0}};
    for (uint32_t i = 0; i < BL_GX3190_PORTS; i++) {
        add_input(&draw, chip, i, (union bl_gx_input){state->load.inputs[i]}, worst);
        add_output(&draw, chip, i, state->core.outputs[i], worst);
    }
    draw.amps[BL_GX_VCC_25_A] += bl_gx_core_test_blocks(&state->core, &chip->config) *
                                 BL_GX_TEST_BLOCK_WATTS / 2.5 / (worst ? TYPICAL_SHARE : 1);
    return draw.amps[supply];
}

static double steady_amps(const struct bl_part *part, size_t supply, bool worst)
{
    const double volts = part->supplies[supply];
    switch (supply) {
    case BL_GX_VCC_25_REF_CLK:
    case BL_GX_VDD_25:
        return worst ? 0.040 : 0.020;
    case BL_GX_VDD_18:
        return worst ? 0.750 : 0.260;
    case BL_GX_VDDIO_D:
        return (bl_gx_supply_class(volts) == 25 ? 0.070 : 0.050) * (worst ? 2 : 1);
    default: /* a VCO's, which may be open */
        return volts == 0 ? 0 : worst ? 0.010 : 0.006;
    }
}

double bl_gx_milliamperes(const struct bl_node *host, size_t counter)
{
    const size_t supply = (counter - BL_GX_CURRENTS) / 2;
    const bool worst = (counter - BL_GX_CURRENTS) % 2;
    double amps = 0;
    if (counter >= BL_GX_STEPS)
        amps = (double)host->counts[counter] / 1e9;
    else if (host->powered && supply < BL_GX_LANE_SUPPLIES)
        amps = lane_amps(host, supply, worst);
    else if (host->powered)
        amps = steady_amps(host->part, supply, worst);
    return round(amps * 1e5) / 100;
}
