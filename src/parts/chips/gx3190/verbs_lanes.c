/* Verbs that switch lanes and condition their signals. */
#include <math.h>

#include "parts/chips/gx3190/verbs.h"

bool bl_gx_check_input(const struct bl_call *call, const struct bl_value *value, int64_t input,
                       struct bl_error *error)
{
    const struct bl_gx3190_map *map = &chip_of(call)->config.layout.map;
    if (input < 0 || input >= BL_GX3190_PORTS || !bl_gx3190_has_input(map, (uint32_t)input))
        return bl_value_refuse(value, error,
                               "%s has no input %lld; its inputs are %s, and 288 and 289 for the "
                               "generators",
                               call->part->name, (long long)input, bl_gx_input_list(map).text);
    return input >= BL_GX3190_PINS || !bl_value_if_any(call->arguments, "external")->integer ||
           bl_value_refuse(value, error, "only inputs 288 and 289 can be external");
}

static bool check_inputs(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *inputs = argument(call, "input");
    for (size_t i = 0; i < inputs->count; i++)
        if (!bl_gx_check_input(call, inputs, inputs->integers[i], error))
            return false;
    return inputs->count > 0 || bl_value_refuse(inputs, error, "give an input");
}

static uint16_t swing_millivolts(const struct bl_call *call)
{
    return (uint16_t)lround(fmin(fmax(argument(call, "swing")->real, 0), 60) * 1e3);
}

static bool check_outputs(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *outputs = argument(call, "output");
    for (size_t i = 0; i < outputs->count; i++)
        if (outputs->integers[i] < 0 || outputs->integers[i] >= BL_GX3190_PORTS)
            return bl_value_refuse(outputs, error,
                                   "%s has no output %lld; its outputs are 0 to 287, and 288 and "
                                   "289 for MON0 and MON1",
                                   call->part->name, (long long)outputs->integers[i]);
    if (outputs->count == 0 || outputs->count > BL_GX3190_PORTS)
        return bl_value_refuse(outputs, error, "give 1 to 290 outputs");
    const uint32_t swing = swing_millivolts(call);
    return !argument(call, "swing")->given || swing == 200 || swing == 400 || swing == 800 ||
           swing == 1200 ||
           bl_value_refuse(argument(call, "swing"), error,
                           "the swing is 200mV, 400mV, 800mV or 1200mV");
}

bool bl_gx_check_route(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *inputs = argument(call, "input");
    const size_t outputs = argument(call, "output")->count;
    if (!check_outputs(call, error))
        return false;
    if (number(call, "off"))
        return !inputs->given ||
               bl_value_refuse(inputs, error, "an output that is off has no input");
    return check_inputs(call, error) &&
           (outputs % inputs->count == 0 ||
            bl_value_refuse(inputs, error,
                            "%zu inputs do not go evenly into %zu outputs; an output takes one",
                            inputs->count, outputs));
}

bool bl_gx_check_stage(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *outputs = argument(call, "output");
    if (!bl_gx_check_route(call, error))
        return false;
    for (size_t i = 0; i < outputs->count; i++)
        if (outputs->integers[i] >= BL_GX3190_PINS)
            return bl_value_refuse(outputs, error,
                                   "MON0 and MON1 cannot be strobed; stage outputs 0 to 287, or "
                                   "use route");
    return true;
}

static size_t list_routes(const struct bl_call *call, struct bl_gx3190_route *routes)
{
    const struct bl_value *inputs = argument(call, "input");
    const struct bl_value *outputs = argument(call, "output");
    for (size_t i = 0; i < outputs->count; i++)
        routes[i] = (struct bl_gx3190_route){
            .input = (uint16_t)(inputs->count ? inputs->integers[i % inputs->count] : 0),
            .output = (uint16_t)outputs->integers[i],
            .swing_mv = swing_millivolts(call),
            .invert = number(call, "invert"),
            .external = number(call, "external"),
            .off = number(call, "off")};
    return outputs->count;
}

bool bl_gx_run_route(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    struct bl_gx3190_route routes[BL_GX3190_PORTS];
    const size_t count = list_routes(call, routes);
    for (size_t i = 0; i < count; i++)
        bl_gx3190_route(bl_gx_driver(call), &routes[i]);
    return true;
}

/* Without a driver on the board or a fault, only other steps move a strobe, and they come later. */
static bool may_pulse_meanwhile(const struct bl_part *part, uint32_t strobe)
{
    const struct bl_port_wiring *pins = bl_port_wiring(bl_port(part, "UPDATE_EN", 0));
    const uint32_t restless = pins->taken_bits | pins->facing[BL_INOUT] | pins->faulty_bits;
    return (restless >> strobe) & 1;
}

bool bl_gx_run_stage(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    struct bl_gx3190_route routes[BL_GX3190_PORTS];
    const size_t count = list_routes(call, routes);
    const uint32_t strobe = number(call, "strobe");
    if (may_pulse_meanwhile(call->part, strobe))
        bl_gx3190_stage(bl_gx_driver(call), routes, count, strobe);
    else
        bl_gx3190_stage_between_pulses(bl_gx_driver(call), routes, count, strobe);
    return true;
}

bool bl_gx_run_strobe(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_gx3190_strobe(bl_gx_driver(call), number(call, "strobe"));
    return true;
}

/* Signal conditioning. */

static uint32_t trace_micrometres(const struct bl_call *call)
{
    return (uint32_t)lround(fmin(fmax(argument(call, "trace")->real, 0), 10) * 1e6);
}

static bool check_trace(const struct bl_call *call, uint32_t inches, struct bl_error *error)
{
    return trace_micrometres(call) <= inches * 25400 ||
           bl_value_refuse(argument(call, "trace"), error,
                           "the chip makes up for at most %u inches of trace here", inches);
}

bool bl_gx_check_input_setup(const struct bl_call *call, struct bl_error *error)
{
    if (argument(call, "trace")->given && argument(call, "eq")->given)
        return bl_value_refuse(argument(call, "eq"), error, "give either trace or eq");
    return check_inputs(call, error) && check_trace(call, 47, error);
}

bool bl_gx_run_input_setup(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    const struct bl_value *inputs = argument(call, "input");
    for (size_t i = 0; i < inputs->count; i++) {
        const uint32_t input = (uint32_t)inputs->integers[i];
        if (argument(call, "trace")->given)
            bl_gx3190_set_input_trace(bl_gx_driver(call), input, trace_micrometres(call));
        if (argument(call, "eq")->given)
            bl_gx3190_set(bl_gx_driver(call), BL_GX3190_EQ_BOOST, input, number(call, "eq"));
        if (argument(call, "termination")->given)
            bl_gx3190_set(bl_gx_driver(call), BL_GX3190_EQ_TERMINATION, input,
                          number(call, "termination"));
        bl_gx3190_set(bl_gx_driver(call), BL_GX3190_EQ_POWERDOWN, input, number(call, "off"));
    }
    return true;
}

bool bl_gx_check_output_setup(const struct bl_call *call, struct bl_error *error)
{
    return check_outputs(call, error) && check_trace(call, 48, error);
}

bool bl_gx_run_output_setup(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    const struct bl_value *outputs = argument(call, "output");
    for (size_t i = 0; i < outputs->count; i++) {
        const uint32_t output = (uint32_t)outputs->integers[i];
        if (argument(call, "trace")->given)
            bl_gx3190_set_output_trace(bl_gx_driver(call), output, trace_micrometres(call));
        if (argument(call, "swing")->given)
            bl_gx3190_set_swing(bl_gx_driver(call), output, swing_millivolts(call));
    }
    return true;
}
