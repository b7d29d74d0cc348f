/* Keeps what each node's timing checks have measured. It is saved with the node's state. */
#include "kit/measure.h"

#include <math.h>

#include "engine/core/engine.h"
#include "kit/checks.h"

enum { MOST_USES = 1 << 16 };

void bl_measures_copy_state(struct bl_engine_node *node, struct bl_copier *copier)
{
    BL_COPY_ITEMS(copier, node->measures);
    BL_COPY_ITEMS(copier, node->uses);
    BL_COPY(copier, node->rules);
}

struct bl_measure *bl_measure_of(struct bl_node *node, struct bl_measure key)
{
    struct bl_engine_node *inner = bl_engine_node_of(node);
    for (size_t i = 0; i < inner->measures.count; i++) {
        struct bl_measure *measure = &inner->measures.items[i];
        if (measure->name == key.name && measure->rule == key.rule &&
            measure->is_maximum == key.is_maximum && measure->pin == key.pin &&
            measure->output == key.output)
            return measure;
    }
    BL_MUST_PUSH(bl_trap_of(inner->group), inner->measures, key);
    return &inner->measures.items[inner->measures.count - 1];
}

void bl_measure_margin(struct bl_measure *measure, bl_time length, bl_time limit)
{
    const bl_time margin = measure->is_maximum ? limit - length : length - limit;
    if (measure->has_margin && (margin > measure->least_margin ||
                                (margin == measure->least_margin && limit <= measure->limit)))
        return;
    measure->has_margin = true;
    measure->least_margin = margin;
    measure->limit = limit;
}

static bool judge(struct bl_node *node, size_t rule, const char *name, bool is_maximum,
                  struct bl_interval interval)
{
    const bool breaks = is_maximum ? bl_too_short(node, interval.limit, interval.length)
                                   : bl_too_short(node, interval.length, interval.limit);
    const struct bl_sim_options *options = &node->part->sim->options;
    /* One that began before time zero stands for an edge that has not come yet. */
    const bool covers = options->keeps_coverage && interval.length <= interval.end;
    if (!covers && !(breaks && options->keeps_measures))
        return breaks;
    struct bl_measure *measure = bl_measure_of(node, (struct bl_measure){rule, name, is_maximum});
    if (breaks && !measure->is_breached)
        measure->first_breach = interval;
    measure->is_breached |= breaks;
    if (covers)
        bl_measure_margin(measure, interval.length, interval.limit);
    return breaks;
}

bool bl_is_under(struct bl_node *node, size_t rule, const char *name, struct bl_interval interval)
{
    return judge(node, rule, name, false, interval);
}

bool bl_is_over(struct bl_node *node, size_t rule, const char *name, struct bl_interval interval)
{
    return judge(node, rule, name, true, interval);
}

const struct bl_measure *bl_part_breach(const struct bl_part *part, const char *id, bl_time time)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    for (size_t n = 0; n < inner->nodes.count; n++) {
        const struct bl_engine_node *node = inner->nodes.items[n];
        for (size_t i = 0; i < node->measures.count; i++) {
            const struct bl_measure *measure = &node->measures.items[i];
            const struct bl_part_type *type =
                measure->output ? measure->output->part->type : part->type;
            if (measure->is_breached && measure->first_breach.end == time &&
                measure->rule < type->rule_count && type->rules[measure->rule].id &&
                strcmp(type->rules[measure->rule].id, id) == 0)
                return measure;
        }
    }
    return NULL;
}

bool bl_wants_coverage(const struct bl_node *node)
{
    return node->part->sim->options.keeps_coverage;
}

void bl_cover_rules(struct bl_node *node, uint64_t set)
{
    bl_engine_node_of(node)->rules.checked |= set;
}

void bl_cover_id(struct bl_part *part, const char *id)
{
    for (size_t rule = 0; bl_wants_coverage(part->hooks) && rule < part->type->rule_count; rule++) {
        if (part->type->rules[rule].text && strcmp(part->type->rules[rule].id, id) == 0) {
            bl_cover_rules(part->hooks, bl_rule_set(&rule, 1));
            return;
        }
    }
}

void bl_cover_minimum(struct bl_node *node, size_t rule, const char *name, bl_time length,
                      bl_time limit)
{
    if (bl_wants_coverage(node))
        bl_measure_margin(bl_measure_of(node, (struct bl_measure){rule, name}), length, limit);
}

void bl_cover_duty(struct bl_node *node, size_t rule, const char *name, const struct bl_wave *wave,
                   double least_duty)
{
    if (!bl_wants_coverage(node))
        return;
    const double period = 1e12 / bl_clock_hertz(&wave->rises), duty = bl_wave_duty(wave);
    bl_cover_minimum(node, rule, name, llround(fmin(duty, 1 - duty) * period),
                     llround(least_duty * period));
}

static void cover_end(struct bl_node *node, struct bl_measure key, double seen, double limit)
{
    const double steps = key.unit ? 1e6 : 1e12, largest = 1e18;
    if (limit != 0)
        bl_measure_margin(bl_measure_of(node, key),
                          llround(fmax(fmin(seen * steps, largest), -largest)),
                          llround(limit * steps));
}

void bl_cover_range(struct bl_node *node, size_t rule, struct bl_allowed_range range, double seen)
{
    if (!bl_wants_coverage(node))
        return;
    const char *unit = strcmp(range.unit, "s") == 0 ? NULL : range.unit;
    cover_end(node, (struct bl_measure){rule, range.name, false, .unit = unit}, seen, range.least);
    cover_end(node, (struct bl_measure){rule, range.name, true, .unit = unit}, seen, range.most);
}

static bool comes_before(struct bl_use a, struct bl_use b)
{
    return a.name != b.name ? (uintptr_t)a.name < (uintptr_t)b.name : a.value < b.value;
}

static void add_use(struct bl_node *node, struct bl_use use)
{
    struct bl_engine_node *inner = bl_engine_node_of(node);
    const size_t count = inner->uses.count;
    size_t at = 0;
    for (size_t end = count; at < end;) {
        const size_t middle = (at + end) / 2;
        if (comes_before(inner->uses.items[middle], use))
            at = middle + 1;
        else
            end = middle;
    }
    if (count == MOST_USES || (at < count && !comes_before(use, inner->uses.items[at])))
        return;
    BL_MUST_PUSH(bl_trap_of(inner->group), inner->uses, use);
    memmove(inner->uses.items + at + 1, inner->uses.items + at, (count - at) * sizeof use);
    inner->uses.items[at] = use;
}

void bl_declare_field(struct bl_part *part, const char *name)
{
    if (bl_wants_coverage(part->hooks))
        add_use(part->hooks, (struct bl_use){name, -1});
}

void bl_cover_value(struct bl_node *node, const char *name, uint32_t value)
{
    if (bl_wants_coverage(node))
        add_use(node, (struct bl_use){name, value});
}

bool bl_part_coverage(const struct bl_part *part, size_t index, struct bl_node_coverage *coverage)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    if (index > inner->nodes.count)
        return false;
    const struct bl_engine_node *node =
        index < inner->nodes.count ? inner->nodes.items[index] : &inner->own;
    *coverage = (struct bl_node_coverage){node->rules, node->measures.items, node->measures.count,
                                          node->uses.items, node->uses.count};
    return true;
}
