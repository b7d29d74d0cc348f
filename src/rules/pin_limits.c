#include "rules/pin_limits.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "kit/levels.h"

static bool is_listed(const char *names, const char *wanted)
{
    struct bl_listed_name name;
    for (size_t i = 0; *(name = bl_listed_name(names, i)).text; i++) {
        if (strcmp(name.text, wanted) == 0)
            return true;
    }
    return false;
}

static struct bl_listed_name supply_name(const struct bl_port *port, const char *names)
{
    uint32_t count = 1;
    while (*bl_listed_name(names, count).text)
        count++;
    uint32_t member = 0;
    const struct bl_pin_def *def = bl_port_def(port);
    while (count > 1 && member + 1 < bl_pin_def_members(def) &&
           bl_port_if_any(bl_port_part(port), def->name, member) != port)
        member++;
    return bl_listed_name(names, member % count);
}

struct rail {
    const char *name; /* NULL for an option that has no value */
    double volts;
};

static struct rail rail_of(const struct bl_port *port, const struct bl_pin_levels *row)
{
    const struct bl_part *part = bl_port_part(port);
    const struct bl_listed_name name = supply_name(port, row->supply);
    const struct bl_supply *supplies = part->type->supplies;
    for (size_t i = 0; supplies && supplies[i].name; i++) {
        if (strcmp(supplies[i].name, name.text) == 0)
            return (struct rail){supplies[i].name, part->supplies[i]};
    }
    const double volts = bl_option_if_any(part, name.text)->real;
    return (struct rail){volts > 0 ? row->supply : NULL, volts};
}

static double volts_at(struct bl_voltage voltage, double supply)
{
    return bl_voltage_is_stated(voltage) ? voltage.volts + voltage.share * supply : NAN;
}

static struct bl_pin_limits limits_from(const struct bl_pin_levels *row, struct rail rail)
{
    const double supply = rail.volts;
    const double per_amp = row->output_amps > 0 ? 1 / row->output_amps : 0;
    return (struct bl_pin_limits){
        .supply_name = rail.name,
        .supply = supply,
        .input_low = volts_at(row->input_low, supply),
        .input_high = volts_at(row->input_high, supply),
        .input_most = volts_at(row->input_most, supply),
        .input_amps = row->input_amps,
        .low_ohms = fmax(volts_at(row->output_low, supply), 0) * per_amp,
        .high_ohms = fmax(supply - volts_at(row->output_high, supply), 0) * per_amp,
        .rating_low = volts_at(row->rating_low, supply),
        .rating_high = volts_at(row->rating_high, supply),
        .unpowered_high = volts_at(row->rating_high, row->may_lead_supply ? supply : 0),
    };
}

static void take_rows(struct bl_pin_limits *limits, const struct bl_port *port, const char *name)
{
    for (const struct bl_pin_levels *row = bl_port_part(port)->type->levels; row && row->pins;
         row++) {
        const struct rail rail = is_listed(row->pins, name) ? rail_of(port, row) : (struct rail){0};
        if (!rail.name)
            continue;
        const struct bl_pin_limits stated = limits_from(row, rail);
        if (!limits->supply_name)
            *limits = stated;
        limits->rating_high = fmin(limits->rating_high, stated.rating_high);
    }
}

struct bl_pin_limits bl_pin_limits(const struct bl_port *port)
{
    struct bl_pin_limits limits = limits_from(&(struct bl_pin_levels){0}, (struct rail){0});
    const struct bl_pin_def *def = bl_port_def(port);
    if (def->kind != BL_PIN_INTERNAL)
        take_rows(&limits, port, def->name);
    if (!limits.supply_name && def->kind <= BL_PIN_THREE_LEVEL)
        take_rows(&limits, port, "*");
    return limits;
}

struct bl_shown bl_show_volts(double volts)
{
    struct bl_shown shown;
    snprintf(shown.text, sizeof shown.text, "%g V", round(volts * 1e3) / 1e3 + 0.0);
    return shown;
}

void bl_raise_at_pin(const struct bl_port *port, const char *id, bl_time time, const char *format,
                     ...)
{
    static const struct bl_rule general[] = {
        {BL_LOGIC_LEVEL, BL_INFERRED, "Its drivers meet an input's thresholds",
         "Levels and ratings"},
        {BL_WRONG_COUPLING, BL_INFERRED, "A DC-coupled pair is within its input's range",
         "Levels and ratings", .since = 2},
        {BL_ABSOLUTE_MAXIMUM, BL_INFERRED, "A pin stays within its rating", "Levels and ratings"},
    };
    const struct bl_rule *rule = general;
    while (rule->id != id && rule + 1 < general + BL_COUNT(general))
        rule++;
    char text[480];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct bl_part *part = bl_port_part(port);
    bl_part_raise_rule(part, bl_rule_for(part, rule), time, text);
}
