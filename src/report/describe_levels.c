#include "report/describe_levels.h"

#include <math.h>
#include <string.h>

#include "base/append.h"
#include "kit/levels.h"
#include "report/markup.h"

struct sentence {
    char text[640];
};

/* Gives ", LEAD VCC + 0.3 V", or nothing if the voltage is not stated. */
static void add_voltage(struct sentence *to, const char *lead, struct bl_voltage voltage,
                        const char *supply)
{
    if (!bl_voltage_is_stated(voltage))
        return;
    bl_append(to->text, sizeof to->text, "%s%s ", *to->text ? ", " : "", lead);
    if (voltage.share == 0) {
        bl_append(to->text, sizeof to->text, "%g V", voltage.volts);
        return;
    }
    if (voltage.share != 1)
        bl_append(to->text, sizeof to->text, "%g x ", voltage.share);
    bl_append(to->text, sizeof to->text, "%s", supply);
    if (voltage.volts != 0)
        bl_append(to->text, sizeof to->text, " %c %g V", voltage.volts < 0 ? '-' : '+',
                  fabs(voltage.volts));
}

static bool is_of_pairs(const struct bl_part_type *type, const struct bl_pin_levels *row)
{
    const struct bl_listed_name first = bl_listed_name(row->pins, 0);
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        if (strcmp(def->name, first.text) == 0)
            return def->kind == BL_PIN_SERIAL || def->kind == BL_PIN_LVDS;
    }
    return false;
}

static struct sentence joined(const char *names, const char *between)
{
    struct sentence list = {""};
    struct bl_listed_name name;
    for (size_t i = 0; *(name = bl_listed_name(names, i)).text; i++)
        bl_append(list.text, sizeof list.text, "%s%s", i ? between : "", name.text);
    return list;
}

static json_t *describe_row(const struct bl_part_type *type, const struct bl_pin_levels *row)
{
    const bool pairs = is_of_pairs(type, row);
    const struct sentence supply = joined(row->supply, " or ");
    struct sentence help = {""};
    add_voltage(&help, pairs ? "common mode from" : "VIL", row->input_low, supply.text);
    add_voltage(&help, pairs ? "common mode to" : "VIH", row->input_high, supply.text);
    add_voltage(&help, "works up to", row->input_most, supply.text);
    if (row->input_amps > 0)
        bl_append(help.text, sizeof help.text, ", draws %s", bl_show(row->input_amps, "A").text);
    add_voltage(&help, "VOL", row->output_low, supply.text);
    add_voltage(&help, "VOH", row->output_high, supply.text);
    if (row->output_amps > 0)
        bl_append(help.text, sizeof help.text, " at %s", bl_show(row->output_amps, "A").text);
    add_voltage(&help, "damaged below", row->rating_low, supply.text);
    add_voltage(&help, "damaged above", row->rating_high, supply.text);
    if (row->may_lead_supply)
        bl_append(help.text, sizeof help.text, ", may be driven before the chip has power");
    const char *rest = row == type->levels ? "Logic pins" : "Other logic pins";
    return json_pack("{ss ss}", "name",
                     strcmp(row->pins, "*") == 0 ? rest : joined(row->pins, ", ").text, "help",
                     *help.text ? help.text : "none stated");
}

json_t *bl_describe_levels(const struct bl_part_type *type)
{
    json_t *list = json_array();
    for (const struct bl_pin_levels *row = type->levels; row && row->pins; row++)
        list = bl_json_append(list, describe_row(type, row));
    /* Supplies that follow each other with one rating share a row. */
    struct sentence names = {""};
    for (const struct bl_supply *supply = type->supplies; supply && supply->name; supply++) {
        if (supply->rating == 0)
            continue;
        bl_append(names.text, sizeof names.text, "%s%s", *names.text ? ", " : "", supply->name);
        if (supply[1].name && supply[1].rating == supply->rating)
            continue;
        struct sentence help = {""};
        add_voltage(&help, "damaged above", (struct bl_voltage){supply->rating, 0}, NULL);
        list = bl_json_append(list, json_pack("{ss ss}", "name", names.text, "help", help.text));
        *names.text = 0;
    }
    return list;
}
