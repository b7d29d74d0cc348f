#include "report/waves/trigger.h"

#include <ctype.h>

#include "report/first_errors.h"

static bool parse_condition(struct bl_trigger *trigger, struct bl_board *board,
                            struct bl_error *error)
{
    const struct bl_subject *subject = &trigger->condition.subject;
    trigger->kind = BL_AT_CONDITION;
    if (!bl_condition_parse(board, trigger->text, &trigger->condition, error))
        return false;
    if (subject->counter && (subject->pin.port || subject->counter->kind != BL_COUNTER_STATE))
        return bl_bad_input(error,
                            "%s.%s has no exact moment of change; use a pin, a state such as "
                            "`locked`, or `error` for a sink's first error",
                            subject->part->name, subject->counter->name);
    trigger->pin = subject->counter ? bl_part_counter_pin(subject->part, bl_subject_index(subject))
                                    : subject->pin;
    if (!subject->counter && bl_port_def(trigger->pin.port)->direction != BL_IN)
        bl_sim_observe(trigger->pin);
    return true;
}

static bool is_finding_id(const struct bl_board *board, const char *id)
{
    for (const struct bl_finding_kind *kind = bl_finding_kinds; kind->id; kind++) {
        if (strcmp(kind->id, id) == 0)
            return true;
    }
    for (size_t i = 0; i < board->parts.count; i++) {
        const struct bl_part_type *type = board->parts.items[i]->type;
        for (size_t rule = 0; rule < type->rule_count; rule++) {
            if (type->rules[rule].text && strcmp(type->rules[rule].id, id) == 0)
                return true;
        }
    }
    return false;
}

bool bl_trigger_parse(struct bl_trigger *trigger, struct bl_board *board, const char *text,
                      struct bl_error *error)
{
    const char *name = bl_store_print(&board->store, error, "%s", text);
    *trigger = (struct bl_trigger){BL_AT_TIME, board, name, .time = BL_NEVER};
    if (!name)
        return false;
    if (strpbrk(name, "=<>"))
        return parse_condition(trigger, board, error);
    if (isdigit((unsigned char)*name)) {
        snprintf(trigger->cause, sizeof trigger->cause, "%s", name);
        return bl_parse_time(name, &trigger->time, error);
    }
    if (strchr(name, '.') && !(trigger->part = bl_board_find_owner(board, name, &name, error)))
        return false;
    trigger->kind = strcmp(name, "error") == 0 ? BL_AT_ERROR : BL_AT_FINDING;
    if (trigger->kind == BL_AT_ERROR)
        return !trigger->part || bl_sink_of(trigger->part) ||
               bl_bad_input(error, "%s is no sink, so it has no first error; try %s.finding",
                            trigger->part->name, trigger->part->name);
    trigger->id = strcmp(name, "finding") == 0 ? NULL : name;
    return !trigger->id || is_finding_id(board, name) ||
           bl_bad_input(error,
                        "'%s' is not `error`, `finding`, a finding's id, a time or a condition "
                        "such as 'rx.LOCKN == high'",
                        text);
}

static void see_finding(void *context, const struct bl_tally *finding)
{
    struct bl_trigger *trigger = context;
    if (finding->time >= trigger->time ||
        (trigger->id && strcmp(trigger->id, finding->rule->id) != 0))
        return;
    trigger->time = finding->time;
    snprintf(trigger->cause, sizeof trigger->cause, "%s: %s", finding->part->name,
             finding->rule->id);
}

static void find_first_error(struct bl_trigger *trigger)
{
    const struct bl_part *part = trigger->part;
    if (!part)
        bl_earliest_errors(trigger->board, &part, 1);
    const struct bl_first_error *error = part ? bl_part_first_error(part) : NULL;
    trigger->time = error ? error->time : BL_NEVER;
    if (error)
        snprintf(trigger->cause, sizeof trigger->cause, "%s: %s", part->name,
                 bl_show_first_error(part).text);
}

/* A pin that floats before its part has started does not arm it. */
static void scan_condition(struct bl_trigger *trigger, struct bl_moment *slice, bl_time until)
{
    const struct bl_pin pin = trigger->pin;
    const uint32_t mask = (uint32_t)bl_low_mask(pin.width);
    struct bl_input *in = bl_moment_open(slice, pin.port, until);
    for (bl_time time = bl_moment_time(slice); time < until;
         time = bl_next_change(in, time + 1, until)) {
        const struct bl_reading all = bl_read_at(in, time);
        const struct bl_observation seen = bl_condition_judge(
            &trigger->condition,
            (struct bl_reading){all.value >> pin.shift & mask, all.driven >> pin.shift & mask,
                                all.floating >> pin.shift & mask, all.mid >> pin.shift & mask});
        if (seen.holds && trigger->is_armed) {
            trigger->time = time;
            snprintf(trigger->cause, sizeof trigger->cause, "%s", trigger->text);
            return;
        }
        trigger->is_armed |= !seen.holds && !seen.void_because;
    }
}

void bl_trigger_update(struct bl_trigger *trigger, struct bl_moment *slice, bl_time until)
{
    const struct bl_board *board = trigger->board;
    if (trigger->kind == BL_AT_ERROR)
        find_first_error(trigger);
    if (trigger->kind == BL_AT_CONDITION && trigger->time == BL_NEVER)
        scan_condition(trigger, slice, until);
    for (size_t i = 0; trigger->kind == BL_AT_FINDING && i < board->parts.count; i++) {
        if (!trigger->part || trigger->part == board->parts.items[i])
            bl_part_each_finding(board->parts.items[i], see_finding, trigger);
    }
}

void bl_trigger_list_outages(const struct bl_trigger *trigger, bl_time *times, size_t room)
{
    const bool takes_link_down = trigger->kind == BL_AT_FINDING &&
                                 (!trigger->id || strcmp(trigger->id, bl_link_down_rule.id) == 0);
    bl_time time = takes_link_down ? -1 : BL_NEVER;
    for (size_t i = 0; i < room; i++) {
        if (time != BL_NEVER)
            time = bl_links_down_since(&trigger->board->links, trigger->part, time);
        times[i] = time < trigger->time ? time : BL_NEVER;
    }
}
