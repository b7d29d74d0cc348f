/* Collects coverage from a board, and merges it. */
#include "report/coverage.h"

#include "base/append.h"
#include "board/types.h"
#include "engine/channel.h"
#include "engine/coverage.h"
#include "engine/inspect.h"
#include "engine/pace.h"
#include "report/markup.h"
#include "rules/return_loss.h"

enum { COVERAGE_FORMAT = 1, MOST_VALUES = 1024 };

/* In a merge, a later one wins. */
static const char *const statuses[] = {"untracked", "never-reached", "checked", "broken"};
enum status { UNTRACKED, NEVER_REACHED, CHECKED, BROKEN, STATUSES };

const char *bl_coverage_text(const json_t *row, const char *key)
{
    const char *text = json_string_value(json_object_get(row, key));
    return text ? text : "";
}

static enum status status_of(const json_t *row)
{
    enum status status = UNTRACKED;
    while (status < STATUSES && strcmp(statuses[status], bl_coverage_text(row, "status")) != 0)
        status++;
    return status;
}

static bool merge_rule(json_t *kept, const json_t *row)
{
    return status_of(row) <= status_of(kept) ||
           json_object_set_new(kept, "status", json_string(statuses[status_of(row)])) == 0;
}

/* Of equal margins the greater limit is kept, so that the order of a merge does not matter. */
static bool keep_least_margin(json_t *kept, const json_t *row, const char *margin_key,
                              const char *limit_key)
{
    json_t *margin = json_object_get(row, margin_key), *limit = json_object_get(row, limit_key);
    const double excess =
        json_number_value(margin) - json_number_value(json_object_get(kept, margin_key));
    if (excess > 0 || (excess == 0 && json_number_value(limit) <=
                                          json_number_value(json_object_get(kept, limit_key))))
        return true;
    return json_object_set(kept, margin_key, margin) == 0 &&
           json_object_set(kept, limit_key, limit) == 0;
}

static bool merge_limit(json_t *kept, const json_t *row)
{
    return keep_least_margin(kept, row, "margin_s", "limit_s");
}

static bool merge_range(json_t *kept, const json_t *row)
{
    return keep_least_margin(kept, row, "margin", "limit");
}

/* The list stays sorted, and keeps the lowest if there are too many. */
static bool merge_field(json_t *kept, const json_t *row)
{
    json_t *values = json_object_get(kept, "values");
    const json_t *more = json_object_get(row, "values");
    size_t at = 0;
    for (size_t i = 0; i < json_array_size(more); i++) {
        const json_int_t value = json_integer_value(json_array_get(more, i));
        while (at < json_array_size(values) &&
               json_integer_value(json_array_get(values, at)) < value)
            at++;
        if (!json_equal(json_array_get(values, at), json_array_get(more, i)) &&
            json_array_insert_new(values, at, json_integer(value)) != 0)
            return false;
        json_array_remove(values, MOST_VALUES);
    }
    return true;
}

static bool is_sound_rule(const json_t *row)
{
    return status_of(row) < STATUSES;
}

static bool is_sound_limit(const json_t *row)
{
    return json_is_number(json_object_get(row, "margin_s")) &&
           json_is_number(json_object_get(row, "limit_s"));
}

static bool is_sound_range(const json_t *row)
{
    return json_is_number(json_object_get(row, "margin")) &&
           json_is_number(json_object_get(row, "limit")) && *bl_coverage_text(row, "unit");
}

static bool is_sound_field(const json_t *row)
{
    const json_t *values = json_object_get(row, "values");
    json_int_t last = -1;
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        if (!json_is_integer(value) || json_integer_value(value) <= last ||
            json_integer_value(value) > UINT32_MAX)
            return false;
        last = json_integer_value(value);
    }
    return json_is_array(values) && json_array_size(values) <= MOST_VALUES;
}

static const struct list {
    const char *name;
    const char *keys[4]; /* texts that together name a row */
    bool (*merge)(json_t *kept, const json_t *row);
    bool (*is_sound)(const json_t *row);
} rules = {"rules", {"type", "id", "text"}, merge_rule, is_sound_rule},
  limits = {"limits", {"type", "id", "name", "bound"}, merge_limit, is_sound_limit},
  ranges = {"ranges", {"type", "id", "name", "bound"}, merge_range, is_sound_range},
  fields = {"fields", {"type", "name"}, merge_field, is_sound_field};

static int compare_rows(const struct list *list, const json_t *a, const json_t *b)
{
    int order = 0;
    for (size_t i = 0; !order && i < BL_COUNT(list->keys) && list->keys[i]; i++)
        order = strcmp(bl_coverage_text(a, list->keys[i]), bl_coverage_text(b, list->keys[i]));
    return order;
}

/* Takes the reference. Lists stay sorted, so the order of a merge does not matter. */
static bool add_row(json_t *coverage, const struct list *list, json_t *row)
{
    json_t *rows = json_object_get(coverage, list->name);
    size_t at = 0;
    for (size_t end = json_array_size(rows); at < end;) {
        const size_t middle = (at + end) / 2;
        if (compare_rows(list, json_array_get(rows, middle), row) < 0)
            at = middle + 1;
        else
            end = middle;
    }
    json_t *kept = json_array_get(rows, at);
    const bool is_added =
        row && (kept && compare_rows(list, kept, row) == 0 ? list->merge(kept, row)
                                                           : json_array_insert(rows, at, row) == 0);
    json_decref(row);
    return is_added;
}

static json_t *new_coverage(int runs)
{
    return json_pack("{si si s[] s[] s[] s[]}", "format", COVERAGE_FORMAT, "runs", runs, rules.name,
                     limits.name, ranges.name, fields.name);
}

json_t *bl_coverage_new(void)
{
    return new_coverage(0);
}

static bool add_rule(json_t *coverage, const struct bl_part *part, const struct bl_rule *rule,
                     enum status status)
{
    return add_row(coverage, &rules,
                   json_pack("{so so so ss}", "type", bl_json_text(part->type->name), "id",
                             bl_json_text(rule->id), "text", bl_json_text(rule->text), "status",
                             statuses[status]));
}

static bool add_limit(json_t *coverage, const struct bl_part *part,
                      const struct bl_measure *measure)
{
    char name[160] = "";
    const char *pin = measure->output ? bl_port_name(measure->output)
                      : measure->pin  ? bl_input_name(measure->pin)
                                      : NULL;
    if (pin)
        bl_append(name, sizeof name, "%s ", strchr(pin, '.') + 1);
    bl_append(name, sizeof name, "%s", measure->name);
    return add_row(coverage, &limits,
                   json_pack("{so so so ss sf sf}", "type", bl_json_text(part->type->name), "id",
                             bl_json_text(part->type->rules[measure->rule].id), "name",
                             bl_json_text(name), "bound", measure->is_maximum ? "max" : "min",
                             "limit_s", bl_seconds(measure->limit), "margin_s",
                             bl_seconds(measure->least_margin)));
}

static bool add_range(json_t *coverage, const struct bl_part *part,
                      const struct bl_measure *measure)
{
    return add_row(coverage, &ranges,
                   json_pack("{so so so ss ss sf sf}", "type", bl_json_text(part->type->name), "id",
                             bl_json_text(part->type->rules[measure->rule].id), "name",
                             bl_json_text(measure->name), "bound",
                             measure->is_maximum ? "max" : "min", "unit", measure->unit, "limit",
                             (double)measure->limit / 1e6, "margin",
                             (double)measure->least_margin / 1e6));
}

/* The reader of an output measures its window, but the rule is the driver's. */
static bool add_window(json_t *coverage, const struct bl_measure *measure)
{
    const struct bl_part *driver = bl_port_part(measure->output);
    return add_rule(coverage, driver, &driver->type->rules[measure->rule],
                    measure->is_breached ? BROKEN : CHECKED) &&
           (!measure->has_margin || add_limit(coverage, driver, measure));
}

static bool add_use(json_t *coverage, const struct bl_part *part, const struct bl_use *use)
{
    json_t *values = use->value < 0 ? json_array() : json_pack("[I]", (json_int_t)use->value);
    return add_row(coverage, &fields,
                   json_pack("{so so so}", "type", bl_json_text(part->type->name), "name",
                             bl_json_text(use->name), "values", values));
}

/* A plug-in has no way to say so, and an HDL simulator's bridge does not. */
static bool tells_of_checks(const struct bl_part_type *type)
{
    const struct bl_part_type *const *built_in = bl_built_in_types;
    while (*built_in && *built_in != type)
        built_in++;
    return *built_in && strcmp(type->name, "rtl") != 0;
}

static bool add_part(json_t *coverage, const struct bl_part *part)
{
    const struct bl_part_type *type = part->type;
    struct bl_rule_sets sets = {0};
    struct bl_node_coverage node;
    bool ok = true;
    for (size_t n = 0; bl_part_coverage(part, n, &node); n++) {
        sets.checked |= node.rules.checked;
        sets.broken |= node.rules.broken;
        for (const struct bl_measure *measure = node.measures;
             ok && node.measure_count && measure < node.measures + node.measure_count; measure++) {
            if (measure->output) {
                ok = add_window(coverage, measure);
                continue;
            }
            if (!measure->has_margin || measure->rule >= type->rule_count ||
                !type->rules[measure->rule].text)
                continue;
            sets.checked |= bl_rule_set(&measure->rule, 1);
            ok = measure->unit ? add_range(coverage, part, measure)
                               : add_limit(coverage, part, measure);
        }
        for (size_t i = 0; ok && i < node.use_count; i++)
            ok = add_use(coverage, part, &node.uses[i]);
    }
    const enum status otherwise = tells_of_checks(type) ? NEVER_REACHED : UNTRACKED;
    for (size_t rule = 0; ok && rule < type->rule_count; rule++) {
        const uint64_t bit = bl_rule_set(&rule, 1);
        if (type->rules[rule].text)
            ok = add_rule(coverage, part, &type->rules[rule],
                          sets.broken & bit    ? BROKEN
                          : sets.checked & bit ? CHECKED
                                               : otherwise);
    }
    return ok;
}

static bool was_return_loss_checked(const struct bl_board *board, const struct bl_part *part)
{
    size_t count;
    struct bl_port *const *ports = bl_sim_lossy_ports(board->sim, &count);
    for (size_t i = 0; i < count; i++) {
        if (bl_port_part(ports[i]) == part && bl_port_reception(ports[i]) &&
            bl_channel_ends(bl_port_channel(ports[i]))->limit.kind != BL_LIMIT_NONE)
            return true;
    }
    return false;
}

/* The two rules that every receiver has, outside its type's table. */
static bool add_receiver_rules(json_t *coverage, const struct bl_board *board,
                               const struct bl_part *part)
{
    return (!part->type->lock ||
            add_rule(coverage, part, &bl_link_down_rule,
                     bl_links_have_locked(&board->links, part) ? CHECKED : NEVER_REACHED)) &&
           (!bl_type_has_lane(part->type, BL_IN) ||
            add_rule(coverage, part, &bl_return_loss_rule,
                     was_return_loss_checked(board, part) ? CHECKED : NEVER_REACHED));
}

static bool is_in_a_table(const struct bl_board *board, const struct bl_rule *rule)
{
    for (size_t i = 0; i < board->parts.count; i++) {
        const struct bl_part_type *type = board->parts.items[i]->type;
        if ((uintptr_t)rule - (uintptr_t)type->rules < type->rule_count * sizeof *rule)
            return true;
    }
    return false;
}

/* Such as link-down, or bus-contention at a part whose type does not list it. */
static bool add_general_findings(json_t *coverage, const struct bl_board *board)
{
    size_t count = 0;
    const struct bl_tally *tallies = bl_sim_findings(board->sim, &count);
    for (size_t i = 0; i < count; i++) {
        if (!is_in_a_table(board, tallies[i].rule) &&
            !add_rule(coverage, tallies[i].part, tallies[i].rule, BROKEN))
            return false;
    }
    return true;
}

json_t *bl_coverage_of(const struct bl_board *board)
{
    json_t *coverage = new_coverage(1);
    bool ok = coverage != NULL;
    for (size_t i = 0; ok && i < board->parts.count; i++)
        ok = add_part(coverage, board->parts.items[i]) &&
             add_receiver_rules(coverage, board, board->parts.items[i]);
    if (ok && add_general_findings(coverage, board))
        return coverage;
    json_decref(coverage);
    return NULL;
}

/* Names are printed as they stand, so none may hold a terminal's control codes. */
static bool has_plain_names(json_t *row)
{
    for (void *at = json_object_iter(row); at; at = json_object_iter_next(row, at)) {
        for (const char *text = json_string_value(json_object_iter_value(at)); text && *text;
             text++) {
            if ((uint8_t)*text < ' ')
                return false;
        }
    }
    return true;
}

static bool merge_list(json_t *total, const json_t *more, const struct list *list,
                       struct bl_error *error)
{
    const json_t *rows = json_object_get(more, list->name);
    if (!json_is_array(rows))
        return bl_bad_input(error, "its coverage is damaged: it has no list `%s`", list->name);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if (!*bl_coverage_text(row, "type") || !has_plain_names(row) || !list->is_sound(row))
            return bl_bad_input(error, "its coverage is damaged, in row %zu of `%s`", i + 1,
                                list->name);
        if (!add_row(total, list, json_deep_copy(row)))
            return bl_out_of_memory(error);
    }
    return true;
}

bool bl_coverage_merge(json_t *total, const json_t *more, struct bl_error *error)
{
    const json_int_t format = json_integer_value(json_object_get(more, "format"));
    const json_int_t runs = json_integer_value(json_object_get(more, "runs"));
    if (format > COVERAGE_FORMAT)
        return bl_bad_input(
            error, "coverage format %jd needs a newer Bitlane; this one reads up to format %d",
            (intmax_t)format, COVERAGE_FORMAT);
    if (format < 1 || runs < 0 || runs > INT32_MAX)
        return bl_bad_input(error, "it holds no coverage; write it with --coverage --json");
    json_t *sum = json_object_get(total, "runs");
    json_integer_set(sum, json_integer_value(sum) + runs);
    return merge_list(total, more, &rules, error) && merge_list(total, more, &limits, error) &&
           (!json_object_get(more, ranges.name) || merge_list(total, more, &ranges, error)) &&
           merge_list(total, more, &fields, error);
}
