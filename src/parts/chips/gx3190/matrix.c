/* The switch matrix and its strobes: sections 4.2 to 4.5. */
#include "parts/chips/gx3190/core_internal.h"

const double bl_gx_swing_volts[4] = {0.2, 0.4, 0.8, 1.2};

enum { SWING_800 = 2, SWING_1200 = 3 };

/* A route in the queue. */
enum { ROUTE_INPUT = 0x3FFF, ROUTE_INVERT = 0x4000, ROUTE_OFF = 0x8000 };

static uint32_t source_of(const struct bl_gx_core *core, const struct bl_gx_config *config,
                          uint32_t input)
{
    if (!bl_gx3190_has_input(&config->layout.map, input))
        return BL_GX_NO_SOURCE;
    if (input >= BL_GX3190_PINS) {
        const uint32_t unit = input - BL_GX3190_PINS;
        if (!bl_gx_field(core, config, BL_GX3190_EXT_PG0_SOURCE_PIN_PRBSB + unit, 0))
            return BL_GX_GENERATOR_0 + unit;
    }
    return bl_gx_field(core, config, BL_GX3190_EQ_POWERDOWN, input) ? BL_GX_NO_SOURCE : input;
}

static uint32_t wanted_swing(const struct bl_gx_core *core, const struct bl_gx_config *config,
                             uint32_t output)
{
    static const uint8_t by_code[8] = {0, 1, 1, 2, 2, 2, 3, 3};
    return by_code[bl_gx_field(core, config, BL_GX3190_OUTPUT_SWING_SET, output) % 8];
}

/* Table 4-2. */
static uint32_t highest_swing(const struct bl_gx_core *core, const struct bl_gx_config *config,
                              uint32_t output)
{
    if (!bl_gx_field(core, config, BL_GX3190_HIGH_OP_V, 0))
        return SWING_800;
    return bl_gx_supply_class(bl_gx_output_volts(config, output)) == 25 ? SWING_1200
                                                                        : SWING_800 - 1;
}

static void refuse_swing(const struct bl_gx_core *core, const struct bl_gx_call *call,
                         uint32_t output, uint32_t swing)
{
    bl_gx_broken(call, BL_GX_SWING,
                 "%s is set to %.0f mV with its supply at %s and HIGH_OP_V=%u, but %s. Lower the "
                 "swing, or change the supply or HIGH_OP_V.",
                 bl_gx_output_name(output).text, bl_gx_swing_volts[swing] * 1e3,
                 bl_show(bl_gx_output_volts(call->config, output), "V").text,
                 bl_gx_field(core, call->config, BL_GX3190_HIGH_OP_V, 0),
                 swing == SWING_1200 ? "1200 mV needs 2.5 V and HIGH_OP_V=1"
                                     : "800 mV at 1.2 or 1.8 V needs HIGH_OP_V=0");
}

void bl_gx_matrix_refresh(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t output)
{
    const struct bl_gx_config *config = call->config;
    union bl_gx_output setting = {0};
    if (!bl_gx_field(core, config, BL_GX3190_ACTIVE_POWER_DOWN, output)) {
        const uint32_t input = bl_gx_field(core, config, BL_GX3190_ACTIVE_INPUT_SELECT, output);
        const uint32_t code = bl_gx_field(core, config, BL_GX3190_OUTPUT_DEEMPHASIS, output) % 8;
        const uint32_t wanted = wanted_swing(core, config, output);
        const uint32_t highest = highest_swing(core, config, output);
        setting.on = true;
        setting.source = source_of(core, config, input) & 0x1FF;
        setting.selected = BL_MIN(input, 0x1FFU) & 0x1FF;
        if (setting.source < BL_GX3190_PORTS)
            setting.boost = bl_gx_field(core, config, BL_GX3190_EQ_BOOST, input) & 3;
        setting.invert = bl_gx_field(core, config, BL_GX3190_ACTIVE_SIGNAL_INVERT, output);
        setting.swing = BL_MIN(wanted, highest) & 3;
        setting.deemphasis = (code < 4 ? 0 : code - 3) & 7;
        setting.overdriven = wanted > highest;
        if (setting.overdriven && !core->outputs[output].overdriven)
            refuse_swing(core, call, output, wanted);
    }
    const union bl_gx_output before = core->outputs[output];
    core->outputs[output] = setting;
    if (setting.word != before.word)
        call->hooks->output(call->context, call->time, output, before, setting);
}

/* `select` is the first of the three DYNAMIC or ACTIVE fields. */
static uint16_t route_in(const struct bl_gx_core *core, const struct bl_gx_config *config,
                         enum bl_gx3190_field select, uint32_t output)
{
    return (uint16_t)((bl_gx_field(core, config, select, output) & ROUTE_INPUT) |
                      (bl_gx_field(core, config, select + 1, output) ? ROUTE_INVERT : 0U) |
                      (bl_gx_field(core, config, select + 2, output) ? ROUTE_OFF : 0U));
}

static void switch_oldest(struct bl_gx_core *core, const struct bl_gx_call *call)
{
    const uint32_t entry = core->queue.first;
    const uint32_t output = core->queue.output[entry];
    const uint32_t route = core->queue.route[entry];
    core->queue.first = (entry + 1) % BL_GX_QUEUE;
    core->queue.count--;
    if (core->queue.newest[output] == entry + 1)
        core->queue.newest[output] = 0;
    const struct bl_gx_config *config = call->config;
    bl_gx_store(core, config, BL_GX3190_ACTIVE_INPUT_SELECT, output, route & ROUTE_INPUT);
    bl_gx_store(core, config, BL_GX3190_ACTIVE_SIGNAL_INVERT, output, (route & ROUTE_INVERT) != 0);
    bl_gx_store(core, config, BL_GX3190_ACTIVE_POWER_DOWN, output, (route & ROUTE_OFF) != 0);
    const struct bl_gx_cause interrupted = core->cause;
    core->cause = core->queue.cause[entry];
    bl_gx_matrix_refresh(core, call, output);
    core->cause = interrupted;
}

static uint32_t strobe_of(const struct bl_gx_core *core, const struct bl_gx_config *config,
                          uint32_t output)
{
    return bl_gx_field(core, config, BL_GX3190_UPDATE_SELECT, output) % BL_GX3190_STROBES;
}

/* Whether one of the strobes would change the output. */
static bool awaits(const struct bl_gx_core *core, const struct bl_gx_config *config,
                   uint32_t output, uint32_t strobes)
{
    const uint32_t newest = core->queue.newest[output];
    return ((strobes >> strobe_of(core, config, output)) & 1) &&
           route_in(core, config, BL_GX3190_DYNAMIC_INPUT_SELECT, output) !=
               (newest ? core->queue.route[newest - 1]
                       : route_in(core, config, BL_GX3190_ACTIVE_INPUT_SELECT, output));
}

/*
 * Table 2-4, note 2: the switching time ends at the output pin. So the matrix changes sooner, by
 * the signal's way through the chip and the picosecond that a setting takes to reach its lane.
 */
static bl_time time_to_switch(const struct bl_gx_core *core, const struct bl_gx_config *config)
{
    const bl_time at_pin = (bl_time)((double)config->switch_time * core->cycle_scale);
    return BL_MAX(at_pin - config->longest_delay - 1, 1);
}

static void take_route(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t output)
{
    /* Only a host that breaks the port's timing can fill the queue. */
    if (core->queue.count == BL_GX_QUEUE)
        switch_oldest(core, call);
    const uint32_t entry = (core->queue.first + core->queue.count++) % BL_GX_QUEUE;
    core->queue.due[entry] = call->time + time_to_switch(core, call->config);
    const bool is_soft = bl_gx_field(core, call->config, BL_GX3190_SOFTWARE_UPDATE_ENABLE, 0);
    core->queue.cause[entry] =
        (struct bl_gx_cause){call->time, is_soft ? BL_GX_BY_SOFT_STROBE : BL_GX_BY_STROBE_PIN,
                             strobe_of(core, call->config, output)};
    core->queue.output[entry] = (uint16_t)output;
    core->queue.route[entry] = route_in(core, call->config, BL_GX3190_DYNAMIC_INPUT_SELECT, output);
    core->queue.newest[output] = (uint16_t)(entry + 1);
}

void bl_gx_matrix_strobes(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t before,
                          uint32_t now)
{
    const uint32_t rose = now & ~before & UINT8_MAX;
    core->initialised |= (core->armed & before & ~now) != 0;
    core->armed |= (uint8_t)rose;
    for (uint32_t output = 0; rose && output < BL_GX3190_PINS; output++)
        if (awaits(core, call->config, output, rose))
            take_route(core, call, output);
}

void bl_gx_matrix_note_missed(const struct bl_gx_core *core, const struct bl_gx_call *call,
                              uint32_t rose)
{
    for (uint32_t output = 0; rose && output < BL_GX3190_PINS; output++) {
        if (!awaits(core, call->config, output, rose))
            continue;
        const uint32_t strobe = strobe_of(core, call->config, output);
        bl_gx_note(call,
                   "UPDATE_EN%u rose while SOFTWARE_UPDATE_ENABLE was 1, so the salvo with %s "
                   "waits for another pulse",
                   strobe, bl_gx_output_name(output).text);
        rose &= ~(1U << strobe);
    }
}

void bl_gx_matrix_act(struct bl_gx_core *core, const struct bl_gx_call *call)
{
    while (core->queue.count && core->queue.due[core->queue.first] <= call->time)
        switch_oldest(core, call);
}

void bl_gx_matrix_audit(const struct bl_gx_core *core, const struct bl_gx_call *call)
{
    for (uint32_t output = 0; output < BL_GX3190_PORTS; output++) {
        if (!core->outputs[output].on || core->outputs[output].source != BL_GX_NO_SOURCE)
            continue;
        const uint32_t input =
            bl_gx_field(core, call->config, BL_GX3190_ACTIVE_INPUT_SELECT, output);
        if (bl_gx3190_has_input(&call->config->layout.map, input))
            bl_gx_broken(call, BL_GX_INPUT_OFF,
                         "%s is on and takes %s, which is powered down. Clear %s, or power the "
                         "output down.",
                         bl_gx_output_name(output).text, bl_gx_input_name(input).text,
                         bl_gx_field_name(BL_GX3190_EQ_POWERDOWN, input).text);
    }
}
