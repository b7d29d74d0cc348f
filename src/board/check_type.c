/* Looks for mistakes in the tables of a part type. */
#include <ctype.h>
#include <string.h>

#include "base/utf8.h"
#include "board/plugin.h"
#include "engine/pins.h"
#include "kit/levels.h"

enum { LONGEST_NAME = 48, LARGEST_FAMILY = 1024 };

static bool is_name(const char *name, const char *others)
{
    if (!name || !isalpha((unsigned char)*name) || strlen(name) > LONGEST_NAME)
        return false;
    for (; *name; name++) {
        if (!isalnum((unsigned char)*name) && !strchr(others, *name))
            return false;
    }
    return true;
}

/* The rows of every list begin with a name, and `help` is the row's text for people. */
static bool check_row(const char *what, const void *list, const void *row, size_t size,
                      const char *others, const char *help, struct bl_error *error)
{
    const char *name = *(const char *const *)row;
    if (!is_name(name, others))
        return bl_bad_input(error,
                            "'%.60s' cannot name a %s; use up to %d letters, digits and '%s', "
                            "starting with a letter, and end the table with a zeroed row",
                            name, what, LONGEST_NAME, others);
    for (const char *earlier = list; earlier != row; earlier += size) {
        if (strcmp(*(const char *const *)earlier, name) == 0)
            return bl_bad_input(error, "the %s '%s' is listed twice", what, name);
    }
    return !help || bl_is_utf8(help) ||
           bl_bad_input(error, "the help of the %s '%s' is not UTF-8 text", what, name);
}

static const char *option_fault(const struct bl_option *option)
{
    if (option->kind > BL_OPTION_RECORDS)
        return "has an unknown kind";
    if (option->kind == BL_OPTION_CHOICE && !(option->choices && *option->choices))
        return "is a choice, but has no `choices`";
    if (option->kind == BL_OPTION_RECORDS && !option->fields)
        return "is a list of records, but has no `fields`";
    if (option->required && !option->help)
        return "is required, so it needs a `help` for the message that asks for it";
    return option->least > option->most ? "has a `least` above its `most`" : NULL;
}

static bool check_options(const struct bl_option *options, struct bl_error *error)
{
    for (const struct bl_option *option = options; option && option->name; option++) {
        if (!check_row("option", options, option, sizeof *option, "_-", option->help, error))
            return false;
        if (option_fault(option))
            return bl_bad_input(error, "the option '%s' %s", option->name, option_fault(option));
        if (!check_options(option->fields, error))
            return false;
    }
    return true;
}

static const struct bl_option *option_named(const struct bl_part_type *type, const char *name)
{
    for (const struct bl_option *option = type->options; option && option->name; option++) {
        if (strcmp(option->name, name) == 0)
            return option;
    }
    return NULL;
}

static bool check_own_options(const struct bl_part_type *type, struct bl_error *error)
{
    static const char *const keys[] = {"type", "pins", "each", "supplies"};
    for (size_t i = 0; i < BL_COUNT(keys); i++) {
        if (option_named(type, keys[i]))
            return bl_bad_input(error, "the option '%s' has the name of a key of every part",
                                keys[i]);
    }
    return check_options(type->options, error);
}

static bool fits_its_row(const struct bl_part_type *type, const struct bl_pin_def *view)
{
    for (const struct bl_pin_def *row = type->pins; row->name; row++) {
        if (strcmp(row->name, view->within) == 0)
            return !row->within && !row->width_option && view->shift < row->width &&
                   view->width <= row->width - view->shift &&
                   bl_pin_def_members(view) <= bl_pin_def_members(row);
    }
    return false;
}

static const char *pin_fault(const struct bl_part_type *type, const struct bl_pin_def *def)
{
    if (def->direction > BL_INOUT || def->kind > BL_PIN_INTERNAL || def->pull > BL_PULL_MID)
        return "has an unknown direction, kind or pull";
    if (def->width_option) {
        const struct bl_option *width = option_named(type, def->width_option);
        if (!width || width->kind != BL_OPTION_INTEGER || width->least < 0 || width->most < 1 ||
            width->most > 32)
            return "needs its `width_option` to be an integer option with a range within 1 to 32";
    } else if (def->width < 1 || def->width > 32) {
        return "must be 1 to 32 bits wide";
    }
    if ((def->kind == BL_PIN_SERIAL || def->kind == BL_PIN_LVDS) && def->width != 1)
        return "is a differential pair, so it is 1 bit wide";
    if (!strchr(def->name, '#') != !((def->letters && *def->letters) || def->count) ||
        bl_pin_def_members(def) > LARGEST_FAMILY)
        return "needs both a '#' and `letters` or a `count` of up to 1024 to be a family";
    if (def->open_drain && (def->direction == BL_IN || def->direction == BL_OUT))
        return "is an open drain, so it must be BL_TRISTATE or BL_INOUT";
    return def->within && !fits_its_row(type, def) ? "does not fit the row that it is `within`"
                                                   : NULL;
}

static bool check_pins(const struct bl_part_type *type, struct bl_error *error)
{
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        if (!check_row("pin", type->pins, def, sizeof *def, "_#", def->help, error))
            return false;
        if (pin_fault(type, def))
            return bl_bad_input(error, "the pin '%s' %s", def->name, pin_fault(type, def));
    }
    return true;
}

static bool has_counter(const struct bl_part_type *type, const char *name)
{
    const struct bl_counter_def *def = type->counters;
    while (def->name && strcmp(def->name, name) != 0)
        def++;
    return def->name != NULL;
}

static bool check_counters(const struct bl_part_type *type, struct bl_error *error)
{
    for (const struct bl_counter_def *def = type->counters; def && def->name; def++) {
        if (!check_row("counter", type->counters, def, sizeof *def, "_", def->help, error))
            return false;
        if (def->kind > BL_COUNTER_GAUGE || (def->kind == BL_COUNTER_GAUGE && !type->gauge))
            return bl_bad_input(error,
                                "the counter '%s' must be a sum, a state, or a gauge of a "
                                "type that has the `gauge` hook",
                                def->name);
        if (def->evidence && !has_counter(type, def->evidence))
            return bl_bad_input(error, "the `evidence` of the counter '%s' is not a counter",
                                def->name);
    }
    return true;
}

static bool check_verbs(const struct bl_part_type *type, struct bl_error *error)
{
    for (const struct bl_verb *verb = type->verbs; verb && verb->name; verb++) {
        if (!check_row("verb", type->verbs, verb, sizeof *verb, "_-", verb->help, error) ||
            !check_options(verb->arguments, error))
            return false;
        if (!verb->run)
            return bl_bad_input(error, "the verb '%s' has no `run`", verb->name);
    }
    return true;
}

static bool is_finding_id(const char *id)
{
    return id && is_name(id, "-") && !id[strspn(id, "abcdefghijklmnopqrstuvwxyz0123456789-")];
}

static bool check_rules(const struct bl_part_type *type, struct bl_error *error)
{
    if (!type->rules != !type->rule_count)
        return bl_bad_input(error, "`rules` and `rule_count` must be given together");
    for (size_t i = 0; i < type->rule_count; i++) {
        const struct bl_rule *rule = &type->rules[i];
        if ((rule->id || rule->text) && (!is_finding_id(rule->id) || rule->basis > BL_ASSUMED))
            return bl_bad_input(error,
                                "rule %zu needs a basis, and an id in small letters, digits "
                                "and '-', such as \"reset-too-short\"",
                                i);
    }
    return true;
}

static bool has_state_or_pin(const struct bl_part_type *type, const char *name)
{
    for (const struct bl_counter_def *def = type->counters; def && def->name; def++) {
        if (strcmp(def->name, name) == 0)
            return def->kind == BL_COUNTER_STATE;
    }
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        if (strcmp(def->name, name) == 0)
            return true;
    }
    return false;
}

/* A type that has `declare` may add pins there, so its table does not list them all. */
static bool may_have_pin(const struct bl_part_type *type, const char *name)
{
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        if (strcmp(def->name, name) == 0)
            return !def->within;
    }
    return type->declare || strcmp(name, "*") == 0;
}

static bool has_voltage(const struct bl_part_type *type, const char *name)
{
    for (const struct bl_supply *supply = type->supplies; supply && supply->name; supply++) {
        if (strcmp(supply->name, name) == 0)
            return true;
    }
    const struct bl_option *option = option_named(type, name);
    return option && option->kind == BL_OPTION_VOLTAGE;
}

static bool check_levels(const struct bl_part_type *type, struct bl_error *error)
{
    for (const struct bl_pin_levels *row = type->levels; row && row->pins; row++) {
        struct bl_listed_name name;
        for (size_t i = 0; *(name = bl_listed_name(row->pins, i)).text; i++) {
            if (!may_have_pin(type, name.text))
                return bl_bad_input(error,
                                    "`levels` names the pin '%s', which must be a row of `pins` "
                                    "that is not `within` another",
                                    name.text);
        }
        for (size_t i = 0; *(name = bl_listed_name(row->supply, i)).text || i == 0; i++) {
            if (!has_voltage(type, name.text))
                return bl_bad_input(error,
                                    "the `supply` of the levels of '%.60s' must name a supply or "
                                    "a voltage option",
                                    row->pins);
        }
    }
    return true;
}

static bool check_the_rest(const struct bl_part_type *type, struct bl_error *error)
{
    for (const struct bl_supply *supply = type->supplies; supply && supply->name; supply++) {
        if (!check_row("supply", type->supplies, supply, sizeof *supply, "_", NULL, error))
            return false;
    }
    for (const struct bl_fidelity *row = type->fidelity; row && row->name; row++) {
        if (row->basis > BL_ASSUMED)
            return bl_bad_input(error, "the fidelity row '%s' has an unknown basis", row->name);
    }
    for (const struct bl_part_file *file = type->files; file && file->name; file++) {
        if (!file->print || !file->help)
            return bl_bad_input(error, "the file '%s' needs `help` and `print`", file->name);
    }
    if (type->lock && !has_state_or_pin(type, type->lock))
        return bl_bad_input(error, "`lock` must name a state counter or a row of pins");
    return bl_is_utf8(type->summary) || bl_bad_input(error, "the summary is not UTF-8 text");
}

bool bl_check_type(const struct bl_part_type *type, struct bl_error *error)
{
    if (!is_name(type->name, "_-"))
        return bl_bad_input(error,
                            "'%.60s' cannot name a part type; use up to %d letters, digits, '_' "
                            "and '-', starting with a letter",
                            type->name ? type->name : "", LONGEST_NAME);
    if (check_own_options(type, error) && check_pins(type, error) && check_counters(type, error) &&
        check_verbs(type, error) && check_rules(type, error) && check_levels(type, error) &&
        check_the_rest(type, error))
        return true;
    bl_error_prefix(error, "in the type %s, ", type->name);
    return false;
}
