#include <math.h>

#include "kit/levels.h"
#include "kit/window.h"
#include "parts/chips/gx3190/currents.h"
#include "parts/chips/gx3190/gx3190.h"
#include "parts/chips/jtag/tap.h"
#include "si/link.h"

static const struct bl_pin_def pins[] = {
    {"SDI#", 1, BL_IN, BL_PIN_SERIAL, .count = BL_GX3190_PINS,
     .help = "Serial inputs; the `inputs` option says which exist"},
    {"SDO#", 1, BL_OUT, BL_PIN_SERIAL, .count = BL_GX3190_PINS, .help = "Serial outputs"},
    {"EXT_PG#", 1, BL_IN, BL_PIN_SERIAL, .count = 2,
     .help = "Inputs 288 and 289, in place of the generators"},
    {"MON#", 1, BL_OUT, BL_PIN_SERIAL, .count = 2,
     .help = "Outputs 288 and 289, which also feed the checkers"},
    {"GENERATOR#", 1, BL_OUT, BL_PIN_INTERNAL, .count = 2},
    {"HOST_SP", 1, BL_IN, .help = "High selects the serial host port, low the parallel one"},
    {"S_CS", 1, BL_IN, .help = "Serial chip select, active low; tie low if unused"},
    {"SCLK", 1, BL_IN, .help = "Serial host clock"},
    {"SDIN", 1, BL_IN, .help = "Serial host data in"},
    {"SDOUT", 1, BL_TRISTATE, .help = "Serial host data out", .leeway = 16 * BL_NS},
    {"P_CS", 1, BL_IN, .help = "Parallel chip select, active low; tie low if unused"},
    {"P_ADS", 1, BL_IN, .help = "Parallel address and data strobe, active low"},
    {"P_RW", 1, BL_IN, .help = "High reads, low writes"},
    {"P_ADD", 12, BL_IN, .help = "Parallel address"},
    {"P_DAT", 16, BL_INOUT, .help = "Parallel data", .leeway = 70 * BL_NS},
    {"UPDATE_EN", 8, BL_IN, .pull = BL_PULL_DOWN, .help = "Update strobes, on the rising edge"},
    {"RESET", 1, BL_IN, .pull = BL_PULL_UP, .help = "Active low, for 10 ms"},
    {"POR_DFT", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High disables the power-on reset"},
    {"REF_CLK_IN", 1, BL_IN, .help = "27 MHz reference"},
    {"REF_CLK_OUT", 1, BL_OUT, .help = "The crystal oscillator's output: REF_CLK_IN inverted"},
    {"EXT_CLK#", 1, BL_IN, .count = 3,
     .help = "External clocks of checker 0, checker 1 and generator 1"},
    {"EXT_CLK_DIGITAL", 1, BL_IN, .help = "External clock of generator 0 and the digital core"},
    {"DIGITAL_CL_SEL", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low selects EXT_CLK_DIGITAL"},
    {"TCK", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG clock"},
    {"TMS", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG mode select"},
    {"TDI", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG data in"},
    {"TDO", 1, BL_TRISTATE, .help = "JTAG data out", .leeway = BL_TAP_TDO_DELAY},
    {NULL},
};

static const char *const bus_pins[] = {"RESET", "S_CS", "SCLK",  "SDIN",  "SDOUT",   "P_CS",
                                       "P_ADS", "P_RW", "P_ADD", "P_DAT", "HOST_SP", NULL};

static const struct bl_option options[] = {
    {"registers", BL_OPTION_INPUT_FILE, .help = "A file that corrects the register map"},
    {"inputs", BL_OPTION_INTEGERS, "0..143", "The SDI numbers that exist",
     .most = BL_GX3190_PINS - 1},
    {"case", BL_OPTION_TEMPERATURE, "25C", "Case temperature"},
    {"sensor_error", BL_OPTION_REAL, "0", "Degrees that the uncalibrated ADCs read high by",
     .least = -27, .most = 27},
    {"switch_time", BL_OPTION_TIME, "1.8us", "From a strobe to the switch at the output pin",
     .least = 900 * BL_NS, .most = 1800 * BL_NS},
    BL_CORNER_OPTION,
    BL_X_WINDOW_OPTION,
    {"host_slowdown", BL_OPTION_INTEGER, "1",
     "How many times slower than the limits the verbs drive the host port", .least = 1,
     .most = 250},
    BL_TAP_OPTION,
    {NULL},
};

/* Table 2-2, and Figure 3-3 for those that may be open. */
/* clang-format off */
#define V12 {1.14, 1.26}
#define V18 {1.71, 1.89}
#define V25 {2.375, 2.625}
/* clang-format on */

static const struct bl_supply supplies[] = {
    [BL_GX_VCC_IN1] = {"VCC_IN1", 2.5, {V12, V18, V25}, .rating = 2.8},
    [BL_GX_VCC_IN2] = {"VCC_IN2", 2.5, {V12, V18, V25}, .rating = 2.8},
    [BL_GX_VCC_OUT1] = {"VCC_OUT1", 2.5, {V12, V18, V25}, .rating = 2.8},
    [BL_GX_VCC_OUT2] = {"VCC_OUT2", 2.5, {V12, V18, V25}, .rating = 2.8},
    [BL_GX_VCC_25_A] = {"VCC_25_A", 2.5, {V25}, .rating = 2.8},
    [BL_GX_VCC_25_REF_CLK] = {"VCC_25_REF_CLK", 2.5, {V25}, .rating = 2.8},
    [BL_GX_VCC_25_VCO0] = {"VCC_25_VCO0", 2.5, {V25}, .may_be_open = true, .rating = 2.8},
    {"VCC_25_VCO1", 2.5, {V25}, .may_be_open = true, .rating = 2.8},
    {"VCC_25_VCO2", 2.5, {V25}, .may_be_open = true, .rating = 2.8},
    {"VCC_VCO_DIGITAL", 2.5, {V25}, .rating = 2.8},
    {"VDD_18", 1.8, {V18}, .rating = 2.1},
    {"VDD_25", 2.5, {V25}, .rating = 2.8},
    {"VDDIO_D", 2.5, {V18, V25}, .rating = 2.8},
    {NULL},
};

/* Tables 2-1 and 2-3. VOH is 1.35 V at 1.8 V and 1.7 V at 2.5 V, and VOL is 0.45 and 0.7 V. */
/* clang-format off */
#define RATINGS .rating_low = {-0.3}, .rating_high = {0.3, 1}
#define DIGITAL \
    .input_low = {0, 0.3}, .input_high = {0, 0.7}, .output_low = {-0.193, 0.357}, \
    .output_high = {0.45, 0.5}, .output_amps = 2e-3, RATINGS

#define STEP_COUNTERS(name, rail) \
    {name "_rise_ma", BL_COUNTER_GAUGE, "The largest step up in the worst-case current from " rail, \
     .is_quiet = true}, \
    {name "_fall_ma", BL_COUNTER_GAUGE, "The largest step down", .is_quiet = true}
/* clang-format on */

static const struct bl_pin_levels levels[] = {
    {"SDI# EXT_PG#", "VCC_IN1 VCC_IN2", RATINGS},
    {"SDI# EXT_PG#", "VCC_25_A", .rating_high = {0.3, 1}},
    {"EXT_CLK# EXT_CLK_DIGITAL", "VCC_25_A"},
    {"REF_CLK_IN REF_CLK_OUT", "VCC_25_REF_CLK", DIGITAL},
    {"*", "VDDIO_D", DIGITAL},
    {NULL},
};

static const struct bl_counter_def counters[] = {
    [BL_GX_WRITES] = {"writes", BL_COUNTER_SUM, "Words written through the host port"},
    [BL_GX_READS] = {"reads", BL_COUNTER_SUM, "Words read through the host port"},
    [BL_GX_SWITCHES] = {"switches", BL_COUNTER_SUM,
                        "Changes of an output's source, polarity or power"},
    [BL_GX_POWER] = {"power_w", BL_COUNTER_GAUGE, "Typical power of the present configuration"},
    [BL_GX_JUNCTION] = {"junction_c", BL_COUNTER_GAUGE, "Junction temperature"},
    [BL_GX_DIODE_0] = {"diode0_v", BL_COUNTER_GAUGE, "Thermal diode, from DTHERMA0 to DTHERMK0"},
    {"diode1_v", BL_COUNTER_GAUGE, "Thermal diode, from DTHERMA1 to DTHERMK1"},
    {"diode2_v", BL_COUNTER_GAUGE, "Thermal diode, from DTHERMA2 to DTHERMK2"},
    {"diode3_v", BL_COUNTER_GAUGE, "Thermal diode, from DTHERMA3 to DTHERMK3"},
    [BL_GX_CURRENTS] = BL_CURRENT_COUNTERS("vcc_in1", "VCC_IN1"),
    BL_CURRENT_COUNTERS("vcc_in2", "VCC_IN2"),
    BL_CURRENT_COUNTERS("vcc_out1", "VCC_OUT1"),
    BL_CURRENT_COUNTERS("vcc_out2", "VCC_OUT2"),
    BL_CURRENT_COUNTERS("vcc_25_a", "VCC_25_A"),
    BL_CURRENT_COUNTERS("vcc_25_ref_clk", "VCC_25_REF_CLK"),
    BL_CURRENT_COUNTERS("vcc_25_vco0", "VCC_25_VCO0"),
    BL_CURRENT_COUNTERS("vcc_25_vco1", "VCC_25_VCO1"),
    BL_CURRENT_COUNTERS("vcc_25_vco2", "VCC_25_VCO2"),
    BL_CURRENT_COUNTERS("vcc_vco_digital", "VCC_VCO_DIGITAL"),
    BL_CURRENT_COUNTERS("vdd_18", "VDD_18"),
    BL_CURRENT_COUNTERS("vdd_25", "VDD_25"),
    BL_CURRENT_COUNTERS("vddio_d", "VDDIO_D"),
    [BL_GX_STEPS] = STEP_COUNTERS("vcc_in1", "VCC_IN1"),
    STEP_COUNTERS("vcc_in2", "VCC_IN2"),
    STEP_COUNTERS("vcc_out1", "VCC_OUT1"),
    STEP_COUNTERS("vcc_out2", "VCC_OUT2"),
    STEP_COUNTERS("vcc_25_a", "VCC_25_A"),
    {NULL},
};

static const char *const scanned[] = {"HOST_SP",   "S_CS",  "SCLK",    "SDIN",           "SDOUT",
                                      "P_CS",      "P_ADS", "P_RW",    "P_ADD",          "P_DAT",
                                      "UPDATE_EN", "RESET", "POR_DFT", "DIGITAL_CL_SEL", NULL};

static const struct bl_tap_def tap = {
    .type = &bl_gx3190_type,
    .number = "3190",
    .clock = "TCK",
    .rows = scanned,
    .idcode = 0x03190001,
    .unknown_rule = BL_GX_FLOATING,
};

static const struct bl_part_file files[] = {
    {"registers", "its register map, as a file to edit", bl_gx_print_registers, .is_shown = true},
    BL_TAP_FILES(&tap),
    {NULL},
};

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct bl_gx_config *config = &((struct bl_gx_chip *)part->data)->config;
    bl_gx_layout_default(&config->layout);
    const struct bl_value *inputs = bl_option(part, "inputs");
    if (inputs->given) {
        memset(config->layout.map.inputs, 0, sizeof config->layout.map.inputs);
        for (size_t i = 0; i < inputs->count; i++)
            config->layout.map.inputs[inputs->integers[i] / 32] |= 1U << (inputs->integers[i] % 32);
    }
    for (size_t bank = 0; bank < BL_COUNT(config->output_volts); bank++)
        config->output_volts[bank] = part->supplies[BL_GX_VCC_OUT1 + bank];
    for (size_t vco = 0; vco < BL_GX_VCO_DIGITAL; vco++)
        config->vco_is_open[vco] = part->supplies[BL_GX_VCC_25_VCO0 + vco] == 0;
    config->case_celsius = bl_option(part, "case")->real;
    config->sensor_error = bl_option(part, "sensor_error")->real;
    const struct bl_value *switch_time = bl_option(part, "switch_time");
    config->switch_time = switch_time->given ? switch_time->integer
                                             : bl_at_corner(part, 900 * BL_NS, switch_time->integer,
                                                            switch_time->integer);
    config->longest_delay =
        bl_at_corner(part, BL_GX_SHORTEST_DELAY, BL_GX_PROPAGATION_DELAY, BL_GX_PROPAGATION_DELAY);
    const char *path = bl_option(part, "registers")->text;
    return !path || bl_gx_layout_load(&config->layout, path, error);
}

static bool has_pin(const struct bl_part *part, const struct bl_pin_def *def, uint32_t member,
                    struct bl_error *error)
{
    const struct bl_gx3190_map *map = &((const struct bl_gx_chip *)part->data)->config.layout.map;
    if (def != &pins[0] || bl_gx3190_has_input(map, member))
        return true;
    return bl_bad_input(error,
                        "%s has no SDI%u; its inputs are %s. The `inputs` option changes that",
                        part->name, member, bl_gx_input_list(map).text);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    bl_check_temperature(part, BL_GX_TEMPERATURE, "case", 0, 85);
    bl_gx_build_clocks(part);
    bl_gx_build_inputs(part);
    bl_gx_build_generators(part);
    bl_gx_build_outputs(part);
    bl_gx_build_checkers(part);
    bl_gx_build_host(part);
    return bl_tap_build(part, &tap, (struct bl_tap_bist){0}, error);
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    (void)now;
    const struct bl_gx_chip *chip = part->data;
    if (counter >= BL_GX_CURRENTS)
        return bl_gx_milliamperes(chip->host, counter);
    const double watts = bl_gx_host_watts(chip->host);
    const double celsius = bl_gx_junction_celsius(&chip->config, watts);
    const double value = counter == BL_GX_POWER      ? watts
                         : counter == BL_GX_JUNCTION ? celsius
                                                     : bl_gx_diode_volts(celsius);
    return round(value * 1e4) / 1e4;
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)error;
    const struct bl_gx_chip *chip = part->data;
    bl_gx_host_finish(chip->host, now);
    if (bl_gx_host_enabled_an_output(chip->host))
        return true;
    for (uint32_t input = 0; input < BL_GX3190_PORTS; input++) {
        if (chip->inputs[input] && bl_gx_input_saw_traffic(chip->inputs[input])) {
            bl_part_raise(part, BL_GX_NOT_CONFIGURED, now,
                          "Traffic reached %s, but every output stayed powered down, as reset "
                          "leaves it. Use `start` and then `route`.",
                          bl_gx_input_name(input).text);
            break;
        }
    }
    return true;
}

static void serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    (void)bit_rate;
    const struct bl_link_driver driver = bl_gx3190_driver(0.8, 0);
    *ends->driver = (struct bl_electrical){.swing_v = (float)driver.swing,
                                           .rise_s = (float)driver.rise_time,
                                           .dj_s = (float)driver.jitter.dj,
                                           .rj_s = (float)driver.jitter.rj};
    *ends->receiver = bl_gx3190_receiver(0);
    ends->most_rate = 3.5e9; /* Table 2-4 */
    ends->has_deemphasis = ends->has_equaliser = true;
}

const struct bl_part_type bl_gx3190_type = {
    .name = "gx3190",
    .summary = "146 x 290 crosspoint switch, to 3.5 Gb/s",
    .is_chip = true,
    .pins = pins,
    .options = options,
    .supplies = supplies,
    .levels = levels,
    .counters = counters,
    .verbs = bl_gx_verbs,
    .rules = bl_gx_rules,
    .rule_count = BL_GX_RULE_COUNT,
    .fidelity = bl_gx_fidelity,
    .files = files,
    .bus_pins = bus_pins,
    .data_size = sizeof(struct bl_gx_chip),
    .declare = declare,
    .has_pin = has_pin,
    .build = build,
    .explain = bl_gx_explain,
    .peek = bl_gx_peek,
    .serial_ends = serial_ends,
    .attach = bl_gx_attach,
    .gauge = gauge,
    .finish = finish,
};
