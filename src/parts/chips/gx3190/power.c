/* Power and temperature: Table 2-3, section 4.8 and Table 6-1. */
#include <math.h>

#include "parts/chips/gx3190/core.h"

#define ALL_INPUTS_WATTS (1.8 * 2.5) /* section 5.2.1 */
#define ALL_DEEMPHASIS_WATTS ((13.4 - 12.4) * 2.5)
#define JUNCTION_TO_CASE 0.31

enum { ALL_INPUTS = 146 };

/* For each swing, Table 2-3's total with everything on, and the VCC_OUT at which it is given. */
static const struct {
    double total_watts;
    double at_volts;
    double bank_amps[2]; /* of 145 outputs, at 1.2 V and at 2.5 V */
} swings[] = {
    {31.51, 1.2, {0.31, 0.33}},
    {35.94, 1.2, {0.59, 0.59}},
    {41.86, 2.5, {1.11, 1.22}},
    {46.82, 2.5, {1.63, 1.63}},
};

double bl_gx_bank_amps(uint32_t swing, double volts)
{
    const double *amps = swings[swing].bank_amps;
    return amps[0] + (amps[1] - amps[0]) * (volts - 1.2) / (2.5 - 1.2);
}

/* What all 290 outputs draw from VCC_OUT. */
static double driver_watts(uint32_t swing, double volts)
{
    return 2 * volts * bl_gx_bank_amps(swing, volts);
}

static double output_watts(union bl_gx_output output, double volts)
{
    const double matrix = swings[output.swing].total_watts - BL_GX_RESET_WATTS - ALL_INPUTS_WATTS -
                          ALL_DEEMPHASIS_WATTS -
                          driver_watts(output.swing, swings[output.swing].at_volts);
    return (matrix + driver_watts(output.swing, volts) +
            (output.deemphasis ? ALL_DEEMPHASIS_WATTS : 0)) /
           BL_GX3190_PORTS;
}

double bl_gx_core_watts(const struct bl_gx_core *core, const struct bl_gx_config *config)
{
    double watts =
        BL_GX_RESET_WATTS + BL_GX_TEST_BLOCK_WATTS * bl_gx_core_test_blocks(core, config);
    for (uint32_t port = 0; port < BL_GX3190_PORTS; port++) {
        if (bl_gx3190_has_input(&config->layout.map, port) &&
            !bl_gx_field(core, config, BL_GX3190_EQ_POWERDOWN, port))
            watts += ALL_INPUTS_WATTS / ALL_INPUTS;
        if (core->outputs[port].on)
            watts += output_watts(core->outputs[port], bl_gx_output_volts(config, port));
    }
    return watts;
}

double bl_gx_junction_celsius(const struct bl_gx_config *config, double watts)
{
    return config->case_celsius + JUNCTION_TO_CASE * watts;
}

uint16_t bl_gx_temperature_code(double celsius)
{
    /* Table 4-11, from -40 C in steps of 2. At 32 C it is one above section 4.8's formula. */
    static const uint16_t codes[] = {
        406, 410, 414, 417, 421, 424, 428, 432, 435, 439, 443, 446, 450, 454, 457, 461, 465,
        468, 472, 475, 479, 483, 486, 490, 494, 497, 501, 505, 508, 512, 516, 519, 523, 527,
        530, 534, 538, 541, 545, 548, 552, 556, 559, 563, 567, 570, 574, 578, 581, 585, 588,
        592, 596, 599, 603, 607, 610, 614, 618, 621, 625, 629, 632, 636, 639, 643, 647, 650,
        654, 658, 661, 665, 669, 672, 676, 680, 683, 687, 690, 694, 698, 701, 705, 709};
    const double step = (celsius + 40) / 2;
    const size_t last = BL_COUNT(codes) - 1;
    if (step < 0 || step >= (double)last)
        return (uint16_t)fmin(fmax(round((celsius + 263) / 0.5489), 0), 1023);
    const size_t below = (size_t)step;
    return (uint16_t)(codes[below] +
                      round((codes[below + 1] - codes[below]) * (step - floor(step))));
}

double bl_gx_diode_volts(double celsius)
{
    return 0.7 - 0.002 * (celsius - 25);
}
