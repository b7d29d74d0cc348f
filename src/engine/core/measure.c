/* Keeps what each node's timing checks have measured. It is saved with the node's state. */
#include "kit/measure.h"

#include "engine/core/engine.h"
#include "kit/checks.h"

static struct bl_measure *measure_of(struct bl_node *node, size_t rule, const char *name,
                                     bool is_maximum)
{
    struct bl_engine_node *inner = bl_engine_node_of(node);
    for (size_t i = 0; i < inner->measures.count; i++) {
        struct bl_measure *measure = &inner->measures.items[i];
        if (measure->name == name && measure->rule == rule && measure->is_maximum == is_maximum)
            return measure;
    }
    BL_MUST_PUSH(inner->group->trap, inner->measures, (struct bl_measure){rule, name, is_maximum});
    return &inner->measures.items[inner->measures.count - 1];
}

static bool judge(struct bl_node *node, size_t rule, const char *name, bool is_maximum,
                  struct bl_interval interval)
{
    const bool breaks = is_maximum ? bl_too_short(node, interval.limit, interval.length)
                                   : bl_too_short(node, interval.length, interval.limit);
    if (!breaks || !node->part->sim->options.keeps_measures)
        return breaks;
    struct bl_measure *measure = measure_of(node, rule, name, is_maximum);
    if (!measure->is_breached)
        measure->first_breach = interval;
    measure->is_breached = true;
    return true;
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
            if (measure->is_breached && measure->first_breach.end == time &&
                measure->rule < part->type->rule_count && part->type->rules[measure->rule].id &&
                strcmp(part->type->rules[measure->rule].id, id) == 0)
                return measure;
        }
    }
    return NULL;
}
