/* What an output of the crosspoint depends on, for `link-down`. */
#include "kit/kit.h"
#include "kit/reception.h"
#include "parts/chips/gx3190/gx3190.h"

/* A strobe's switch, and the path through the matrix, take far less. */
#define SWITCH_TIME BL_US

static union bl_gx_output setting_of(const struct bl_gx_chip *chip, uint32_t output,
                                     struct bl_why *why)
{
    const struct bl_port *link = chip->output_links[output];
    return (union bl_gx_output){link ? bl_look(why, link).reading.value : 0};
}

/* An input that another output takes was sent there, so a spare output is no dead link. */
static void need_spare_inputs(const struct bl_gx_chip *chip, struct bl_why *why)
{
    bool is_taken[BL_GX_SOURCES + 1] = {false};
    for (uint32_t output = 0; output < BL_GX3190_PORTS; output++) {
        const union bl_gx_output setting = setting_of(chip, output, why);
        is_taken[setting.source] |= setting.on;
    }
    for (uint32_t input = 0; input < BL_GX3190_PORTS; input++) {
        if (chip->sources[input] && !is_taken[input])
            bl_needs(why, (struct bl_need){BL_NEED_UNUSED, chip->sources[input]});
    }
}

static void explain_generator(const struct bl_part *part, uint32_t unit, struct bl_why *why)
{
    const struct bl_gx_chip *chip = part->data;
    union bl_gx_generator setting = {bl_look(why, chip->generator_links[unit]).reading.value};
    if (unit == 0)
        setting.external = !bl_look(why, bl_port(part, "DIGITAL_CL_SEL", 0)).reading.value;
    const struct bl_port *clock = !setting.external ? bl_port(part, "REF_CLK_IN", 0)
                                  : unit            ? bl_port(part, "EXT_CLK#", 2)
                                                    : bl_port(part, "EXT_CLK_DIGITAL", 0);
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, clock});
    bl_needs(why, (struct bl_need){BL_NEED_NOTHING});
    if (unit == 1 && chip->config.vco_is_open[2])
        bl_blame(why, BL_CAUSE_OFF, NULL, "generator 1 of %s has no VCC_25_VCO2", part->name);
    else if (!setting.on)
        bl_blame(why, BL_CAUSE_OFF, NULL, "generator %u of %s is off. Add `%s.generate`.", unit,
                 part->name, part->name);
}

static void explain_off(const struct bl_part *part, const struct bl_port *port, uint32_t output,
                        struct bl_why *why)
{
    const struct bl_port *reset = bl_port(part, "RESET", 0);
    const struct bl_port *clock = bl_port(part, "REF_CLK_IN", 0);
    const struct bl_sight reference = bl_look(why, clock);
    need_spare_inputs(part->data, why);
    if (!bl_look(why, reset).reading.value)
        bl_blame(why, BL_CAUSE_OFF, reset, "%s is off", bl_port_name(port));
    else if (!reference.is_moving && !reference.is_toggled)
        bl_blame(why, BL_CAUSE_OFF, clock,
                 "%s is off, and the host port has no clock to turn it on with. Give it 27 MHz.",
                 bl_port_name(port));
    else
        bl_blame(why, BL_CAUSE_OFF, NULL,
                 "%s is off. Add `%s.route: {input: N, output: %u}`, or pulse the strobe if a "
                 "route is staged.",
                 bl_port_name(port), part->name, output);
}

static void explain_output(const struct bl_part *part, const struct bl_port *port, uint32_t output,
                           struct bl_why *why)
{
    const struct bl_gx_chip *chip = part->data;
    const union bl_gx_output setting = setting_of(chip, output, why);
    bl_needs(why, (struct bl_need){BL_NEED_TIME, NULL, SWITCH_TIME});
    if (!setting.on) {
        explain_off(part, port, output, why);
        return;
    }
    const struct bl_link_receiver equaliser = bl_gx3190_receiver(setting.boost);
    const struct bl_port *input =
        setting.source >= BL_GX_GENERATOR_0 && setting.source != BL_GX_NO_SOURCE
            ? chip->sources[setting.source]
        : setting.selected < BL_GX3190_PINS
            ? bl_port(part, "SDI#", setting.selected)
            : bl_port(part, "EXT_PG#", setting.selected - BL_GX3190_PINS);
    if (input && bl_gx3190_has_input(&chip->config.layout.map, setting.selected))
        bl_needs(why, (struct bl_need){BL_NEED_CHOSEN, input, .receiver = &equaliser});
    else
        bl_blame(why, BL_CAUSE_STOPS, NULL, "%s takes input %u, which does not exist",
                 bl_port_name(port), (uint32_t)setting.selected);
    if (setting.source == BL_GX_NO_SOURCE && input)
        bl_blame(why, BL_CAUSE_STOPS, NULL,
                 "%s takes %s, which is powered down. Add `%s.input: {input: %u}`.",
                 bl_port_name(port), bl_port_name(input), part->name, (uint32_t)setting.selected);
    if (setting.invert)
        bl_blame(why, BL_CAUSE_HINT, NULL, "%s is set to invert", bl_port_name(port));
    for (uint32_t other = 0; other < BL_GX3190_PORTS; other++) {
        if (chip->sources[other])
            bl_needs(why, (struct bl_need){BL_NEED_UNUSED, chip->sources[other]});
    }
}

void bl_gx_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct bl_gx_chip *chip = part->data;
    for (uint32_t unit = 0; unit < 2; unit++) {
        if (output == chip->sources[BL_GX_GENERATOR_0 + unit])
            explain_generator(part, unit, why);
        if (output == bl_port(part, "MON#", unit))
            explain_output(part, output, BL_GX3190_PINS + unit, why);
    }
    for (uint32_t number = 0; number < BL_GX3190_PINS; number++) {
        if (chip->output_links[number] && output == bl_port(part, "SDO#", number))
            explain_output(part, output, number, why);
    }
}
