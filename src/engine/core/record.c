/* Keeps each node's findings and events, and sorts them all for the report. */
#include <stdio.h>
#include <stdlib.h>

#include "engine/core/engine.h"
#include "engine/events.h"
#include "kit/checks.h"

enum { LONGEST_TEXT = 640 };

/* Room past the limit, so that a host that polls does not crowd out what it writes afterwards. */
enum { MOST_LATE_WRITES = 10000 };

static bool share_a_tally(const struct bl_part *part, const struct bl_rule *a,
                          const struct bl_rule *b)
{
    const uint32_t format = part->format->number;
    return a == b || ((a->since > format) == (b->since > format) && strcmp(a->id, b->id) == 0);
}

static struct bl_node_tally *tally_of(const struct bl_engine_node *node, const struct bl_rule *rule)
{
    /* Most often it is that very rule's, and no ids need be compared. */
    for (size_t i = 0; i < node->tallies.count; i++) {
        if (node->tallies.items[i].tally.rule == rule)
            return &node->tallies.items[i];
    }
    for (size_t i = 0; i < node->tallies.count; i++) {
        if (share_a_tally(node->base.part, node->tallies.items[i].tally.rule, rule))
            return &node->tallies.items[i];
    }
    return NULL;
}

/* Cases at one time are ordered by rule, as a node may check its rules in separate passes. */
static bool comes_first(const struct bl_node_tally *kept, const struct bl_rule *rule, bl_time time)
{
    return !kept || time < kept->tally.time ||
           (time == kept->tally.time && rule < kept->tally.rule);
}

static char *copy_text(const struct bl_engine_node *node, const char *text)
{
    char *copy = strdup(text);
    if (!copy)
        bl_trap_out_of_memory(bl_trap_of(node->group));
    return copy;
}

static void record_finding(const struct bl_pending *entry)
{
    struct bl_engine_node *node = entry->node;
    const struct bl_part_type *type = node->base.part->type;
    const size_t row = ((uintptr_t)entry->rule - (uintptr_t)type->rules) / sizeof *type->rules;
    node->rules.broken |= row < type->rule_count ? bl_rule_set(&row, 1) : 0;
    struct bl_node_tally *kept = tally_of(node, entry->rule);
    if (!kept) {
        BL_MUST_PUSH(bl_trap_of(node->group), node->tallies,
                     (struct bl_node_tally){{node->base.part, entry->rule, BL_NEVER, 0, ""}});
        kept = &node->tallies.items[node->tallies.count - 1];
    }
    kept->tally.count += entry->count;
    if (!comes_first(kept, entry->rule, entry->time))
        return;
    char *message = copy_text(node, entry->text);
    free(kept->message);
    kept->tally.message = kept->message = message;
    kept->tally.rule = entry->rule;
    kept->tally.time = entry->time;
}

static size_t room_for(const struct bl_part *part, enum bl_event_kind kind)
{
    return kind == BL_EVENT_NOTE ? BL_MOST_NOTES : part->sim->options.timeline;
}

static void record_event(const struct bl_pending *entry)
{
    struct bl_engine_node *node = entry->node;
    const bool is_late = node->logged[entry->kind] >= room_for(node->base.part, entry->kind);
    if (!bl_logging(&node->base, entry->kind) ||
        (is_late && strncmp(entry->text, "read", strlen("read")) == 0))
        return;
    if (!BL_RESERVE(node->events, node->events.count + 1))
        bl_trap_out_of_memory(bl_trap_of(node->group));
    char *text = copy_text(node, entry->text);
    node->events.items[node->events.count++] =
        (struct bl_node_event){{node->base.part, entry->kind, entry->time, text}, text};
    node->logged[entry->kind]++;
}

void bl_record_entry(const struct bl_pending *entry)
{
    if (entry->rule)
        record_finding(entry);
    else
        record_event(entry);
}

static BL_PRINTF(2, 0) void submit(struct bl_pending entry, const char *format, va_list arguments)
{
    struct bl_engine_node *node = entry.node;
    if (node->base.part->sim->is_scouting)
        return;
    char text[LONGEST_TEXT];
    entry.text = "";
    if (!entry.rule || comes_first(tally_of(node, entry.rule), entry.rule, entry.time)) {
        vsnprintf(text, sizeof text, format, arguments);
        entry.text = text;
    }
    if (!node->loop || !node->loop->active) {
        bl_record_entry(&entry);
        return;
    }
    if (*entry.text) {
        const size_t size = strlen(text) + 1;
        entry.text = memcpy(bl_group_take(node->group, size), text, size);
    }
    BL_MUST_PUSH(bl_trap_of(node->group), node->loop->pending, entry);
}

/* Makes the call with the list `arguments`, which holds those after `format`. */
#define WITH_ARGUMENTS(call)         \
    do {                             \
        va_list arguments;           \
        va_start(arguments, format); \
        call;                        \
        va_end(arguments);           \
    } while (0)

void bl_node_raise(struct bl_engine_node *node, const struct bl_rule *rule, bl_time time,
                   uint64_t count, const char *format, ...)
{
    const struct bl_pending entry = {node, rule, .time = time, .count = count};
    WITH_ARGUMENTS(submit(entry, format, arguments));
}

void bl_raise_from_list(struct bl_node *node, size_t rule, bl_time time, uint64_t count,
                        const char *format, va_list arguments)
{
    const struct bl_part_type *type = node->part->type;
    if (rule >= type->rule_count || !type->rules[rule].id)
        bl_misuse(node->part, "raises rule %zu, which is not in its table; check `rule_count`",
                  rule);
    else if (count)
        submit((struct bl_pending){bl_engine_node_of(node), &type->rules[rule], .time = time,
                                   .count = count},
               format, arguments);
}

void bl_raise(struct bl_node *node, size_t rule, bl_time time, uint64_t count, const char *format,
              ...)
{
    WITH_ARGUMENTS(bl_raise_from_list(node, rule, time, count, format, arguments));
}

bool bl_raise_again(struct bl_node *node, size_t rule, bl_time time)
{
    const struct bl_rule *row = &node->part->type->rules[rule];
    if (comes_first(tally_of(bl_engine_node_of(node), row), row, time))
        return false;
    bl_raise(node, rule, time, 1, "%s", "");
    return true;
}

void bl_part_raise_rule(struct bl_part *part, const struct bl_rule *rule, bl_time time,
                        const char *message)
{
    bl_node_raise(&bl_engine_part_of(part)->own, rule, time, 1, "%s", message);
}

bool bl_logging(const struct bl_node *node, enum bl_event_kind kind)
{
    if ((size_t)kind >= BL_EVENT_KINDS)
        return false;
    const size_t most = room_for(node->part, kind);
    return bl_const_engine_node_of(node)->logged[kind] <
           most + (most && kind == BL_EVENT_HOST ? MOST_LATE_WRITES : 0);
}

static bl_time end_of_events(const struct bl_engine_node *node, enum bl_event_kind kind)
{
    size_t left = room_for(node->base.part, kind);
    for (size_t i = 0; left && i < node->events.count; i++) {
        if (node->events.items[i].event.kind == kind && --left == 0)
            return node->events.items[i].event.time;
    }
    return BL_NEVER;
}

bl_time bl_part_events_end(const struct bl_part *part, enum bl_event_kind kind)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    bl_time end = end_of_events(&inner->own, kind);
    for (size_t i = 0; i < inner->nodes.count; i++) {
        const bl_time own_end = end_of_events(inner->nodes.items[i], kind);
        end = BL_MIN(end, own_end);
    }
    return end;
}

void bl_log_from_list(struct bl_node *node, enum bl_event_kind kind, bl_time time,
                      const char *format, va_list arguments)
{
    if (bl_logging(node, kind))
        submit((struct bl_pending){bl_engine_node_of(node), .kind = kind, .time = time}, format,
               arguments);
}

void bl_log(struct bl_node *node, enum bl_event_kind kind, bl_time time, const char *format, ...)
{
    WITH_ARGUMENTS(bl_log_from_list(node, kind, time, format, arguments));
}

const struct bl_rule *bl_rule_for(const struct bl_part *part, const struct bl_rule *general)
{
    for (size_t i = 0; i < part->type->rule_count; i++) {
        if (part->type->rules[i].text && strcmp(part->type->rules[i].id, general->id) == 0)
            return &part->type->rules[i];
    }
    return general;
}

static void gather(struct bl_sim *sim, const struct bl_engine_node *node, size_t first_of_part)
{
    for (size_t i = 0; i < node->tallies.count; i++) {
        struct bl_tally tally = node->tallies.items[i].tally;
        size_t at = first_of_part;
        while (at < sim->findings.count &&
               !share_a_tally(tally.part, sim->findings.items[at].rule, tally.rule))
            at++;
        if (at == sim->findings.count) {
            BL_MUST_PUSH(&sim->trap, sim->findings, tally);
            continue;
        }
        struct bl_tally *sum = &sim->findings.items[at];
        tally.count = sum->count += tally.count;
        if (tally.time < sum->time)
            *sum = tally;
    }
}

static int compare_places(bl_time a_time, const struct bl_part *a, bl_time b_time,
                          const struct bl_part *b)
{
    return a_time != b_time ? (a_time > b_time) - (a_time < b_time) : strcmp(a->name, b->name);
}

static int compare_findings(const void *left, const void *right)
{
    const struct bl_tally *a = left;
    const struct bl_tally *b = right;
    const int order = compare_places(a->time, a->part, b->time, b->part);
    if (order)
        return order;
    const int by_id = strcmp(a->rule->id, b->rule->id);
    return by_id ? by_id : (a->rule->since > b->rule->since) - (a->rule->since < b->rule->since);
}

static int compare_events(const void *left, const void *right)
{
    const struct bl_event *a = left;
    const struct bl_event *b = right;
    const int order = compare_places(a->time, a->part, b->time, b->part);
    return order ? order : strcmp(a->text, b->text);
}

static void list_findings(void *context)
{
    struct bl_sim *sim = context;
    bl_sim_catch_up(sim);
    for (size_t m = 0; m < sim->parts.count; m++) {
        const struct bl_engine_part *part = sim->parts.items[m];
        const size_t first = sim->findings.count;
        gather(sim, &part->own, first);
        for (size_t i = 0; i < part->nodes.count; i++)
            gather(sim, part->nodes.items[i], first);
    }
    if (sim->findings.count)
        qsort(sim->findings.items, sim->findings.count, sizeof(struct bl_tally), compare_findings);
}

const struct bl_tally *bl_sim_findings(struct bl_sim *sim, size_t *count)
{
    sim->findings.count = 0;
    bl_sim_guard(sim, list_findings, sim);
    *count = sim->findings.count;
    return sim->findings.items;
}

static void add_events(struct bl_sim *sim, const struct bl_engine_node *node)
{
    for (size_t i = 0; i < node->events.count; i++)
        BL_MUST_PUSH(&sim->trap, sim->events, node->events.items[i].event);
}

static void list_events(void *context)
{
    struct bl_sim *sim = context;
    bl_sim_catch_up(sim);
    for (size_t i = 0; i < sim->parts.count; i++)
        add_events(sim, &sim->parts.items[i]->own);
    for (size_t i = 0; i < sim->nodes.count; i++)
        add_events(sim, sim->nodes.items[i]);
    if (sim->events.count)
        qsort(sim->events.items, sim->events.count, sizeof(struct bl_event), compare_events);
}

const struct bl_event *bl_sim_events(struct bl_sim *sim, size_t *count)
{
    sim->events.count = 0;
    bl_sim_guard(sim, list_events, sim);
    *count = sim->events.count;
    return sim->events.items;
}
