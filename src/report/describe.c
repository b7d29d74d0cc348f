#include "report/describe.h"

#include "rules/links.h"
#include "rules/return_loss.h"

#include "board/types.h"
#include "report/describe_levels.h"
#include "report/markup.h"

static const char *or_blank(const char *text)
{
    return text ? text : "";
}

static json_t *describe_pin(const struct bl_pin_def *def, uint32_t member)
{
    static const char *const directions[] = {"in", "out", "tristate", "inout"};
    static const char *const kinds[] = {"logic", "three-level", "serial", "lvds"};
    static const char *const pulls[] = {"none", "down", "up", "mid"};
    char name[64];
    bl_pin_def_name(def, member, name, sizeof name);
    return json_pack("{ss ss so ss ss ss ss}", "name", name, "family", def->name, "width",
                     def->width_option ? json_null() : json_integer(def->width), "direction",
                     directions[def->direction], "kind", kinds[def->kind], "pull", pulls[def->pull],
                     "help", or_blank(def->help));
}

static json_t *describe_pins(const struct bl_pin_def *defs)
{
    json_t *list = json_array();
    for (const struct bl_pin_def *def = defs; def && def->name; def++) {
        for (uint32_t i = 0; def->kind != BL_PIN_INTERNAL && i < bl_pin_def_members(def); i++)
            list = bl_json_append(list, describe_pin(def, i));
    }
    return list;
}

static json_t *describe_options(const struct bl_option *options);

static json_t *describe_option(const struct bl_option *option)
{
    static const char *const kinds[] = {[BL_OPTION_BOOL] = "boolean",
                                        [BL_OPTION_INTEGER] = "integer",
                                        [BL_OPTION_CHOICE] = "choice",
                                        [BL_OPTION_TIME] = "time",
                                        [BL_OPTION_REAL] = "number",
                                        [BL_OPTION_LENGTH] = "length",
                                        [BL_OPTION_VOLTAGE] = "voltage",
                                        [BL_OPTION_TEMPERATURE] = "temperature",
                                        [BL_OPTION_RATE] = "rate",
                                        [BL_OPTION_TEXT] = "text",
                                        [BL_OPTION_INPUT_FILE] = "input file",
                                        [BL_OPTION_OUTPUT_FILE] = "output file",
                                        [BL_OPTION_PART] = "part",
                                        [BL_OPTION_INTEGERS] = "integers",
                                        [BL_OPTION_RECORDS] = "records"};
    json_t *row = json_pack("{ss ss sb ss? ss}", "name", option->name, "kind", kinds[option->kind],
                            "required", option->required, "default", option->default_value, "help",
                            or_blank(option->help));
    if (option->least != 0 || option->most != 0)
        row = bl_json_set(row, "range",
                          json_pack("[ss]", bl_show_option_number(option, option->least).text,
                                    bl_show_option_number(option, option->most).text));
    if (option->choices) {
        json_t *choices = json_array();
        for (const char *const *choice = option->choices; *choice; choice++)
            choices = bl_json_append(choices, json_string(*choice));
        row = bl_json_set(row, "choices", choices);
    }
    return option->fields ? bl_json_set(row, "fields", describe_options(option->fields)) : row;
}

static json_t *describe_options(const struct bl_option *options)
{
    json_t *list = json_array();
    for (const struct bl_option *option = options; option && option->name; option++)
        list = bl_json_append(list, describe_option(option));
    return list;
}

static json_t *describe_supplies(const struct bl_supply *supplies)
{
    json_t *list = json_array();
    for (const struct bl_supply *supply = supplies; supply && supply->name; supply++) {
        json_t *ranges = json_array();
        for (size_t i = 0; i < BL_COUNT(supply->ranges) && supply->ranges[i].most != 0; i++)
            ranges = bl_json_append(
                ranges, json_pack("[ff]", supply->ranges[i].least, supply->ranges[i].most));
        if (supply->may_be_open)
            ranges = bl_json_append(ranges, json_pack("[ff]", 0.0, 0.0));
        list = bl_json_append(list, json_pack("{ss sf so}", "name", supply->name, "default_v",
                                              supply->default_value, "ranges_v", ranges));
    }
    return list;
}

static json_t *describe_verbs(const struct bl_verb *verbs)
{
    json_t *list = json_array();
    for (const struct bl_verb *verb = verbs; verb && verb->name; verb++)
        list = bl_json_append(list, json_pack("{ss ss so}", "name", verb->name, "help",
                                              or_blank(verb->help), "arguments",
                                              describe_options(verb->arguments)));
    return list;
}

static json_t *describe_counters(const struct bl_counter_def *defs)
{
    json_t *list = json_array();
    for (const struct bl_counter_def *def = defs; def && def->name; def++)
        list = bl_json_append(list,
                              json_pack("{ss ss}", "name", def->name, "help", or_blank(def->help)));
    return list;
}

static json_t *describe_rule(const struct bl_rule *rule)
{
    return json_pack("{ss ss ss ss ss}", "id", rule->id, "severity",
                     bl_rule_kind(rule).severity == BL_RANK_ERROR ? "error" : "warning", "basis",
                     bl_basis_name(rule->basis), "text", rule->text, "reference",
                     or_blank(rule->reference));
}

static json_t *describe_findings(const struct bl_part_type *type)
{
    json_t *list = json_array();
    for (size_t i = 0; i < type->rule_count; i++) {
        if (type->rules[i].text)
            list = bl_json_append(list, describe_rule(&type->rules[i]));
    }
    if (bl_type_has_lane(type, BL_IN))
        list = bl_json_append(list, describe_rule(&bl_return_loss_rule));
    return type->lock ? bl_json_append(list, describe_rule(&bl_link_down_rule)) : list;
}

static json_t *describe_fidelity(const struct bl_fidelity *rows)
{
    json_t *list = json_array();
    for (const struct bl_fidelity *row = rows; row && row->name; row++)
        list =
            bl_json_append(list, json_pack("{ss ss ss}", "name", row->name, "basis",
                                           bl_basis_name(row->basis), "text", or_blank(row->text)));
    return list;
}

json_t *bl_describe_type(const struct bl_part_type *type)
{
    return json_pack("{ss ss sb so so so so so so so so}", "type", type->name, "summary",
                     or_blank(type->summary), "chip", type->is_chip, "pins",
                     describe_pins(type->pins), "options", describe_options(type->options),
                     "supplies", describe_supplies(type->supplies), "levels",
                     bl_describe_levels(type), "verbs", describe_verbs(type->verbs), "counters",
                     describe_counters(type->counters), "findings", describe_findings(type),
                     "fidelity", describe_fidelity(type->fidelity));
}
