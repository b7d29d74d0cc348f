/* Setup and hold. */
#include "kit/checks.h"

#include "engine/core/engine.h"

struct checker {
    struct bl_node *node;
    const struct bl_timing_rule *rule;
    struct bl_timing *timing;
};

static bool is_over(const struct bl_timing_rule *rule, const struct bl_timing *timing)
{
    return rule->once && timing->breached;
}

static bool breaches(const struct checker *checker, bl_time seen, bl_time least)
{
    if (is_over(checker->rule, checker->timing) || !bl_too_short(checker->node, seen, least))
        return false;
    checker->timing->breached = true;
    return true;
}

static void see_edge(const struct checker *checker, bl_time time)
{
    const struct bl_timing_rule *rule = checker->rule;
    struct bl_timing *timing = checker->timing;
    const bl_time setup = time - timing->last_change;
    if (timing->seen_change && breaches(checker, setup, rule->setup))
        bl_raise(checker->node, rule->rule, time, 1,
                 "%s changed %s before the edge of %s, but needs a setup time of %s. Change the "
                 "data earlier.",
                 bl_input_name(rule->data), bl_show_time(setup).text, bl_input_name(rule->clock),
                 bl_show_time(rule->setup).text);
    timing->last_edge = time;
    timing->seen_edge = true;
}

static bool is_only_a_release(struct bl_input *data, bl_time time)
{
    const struct bl_reading before = bl_read_at(data, time - 1);
    const struct bl_reading after = bl_read_at(data, time);
    return !(((before.value ^ after.value) | before.floating) & ~after.floating);
}

static void see_change(const struct checker *checker, bl_time time)
{
    const struct bl_timing_rule *rule = checker->rule;
    if (rule->bus_hold && is_only_a_release(rule->data, time))
        return;
    struct bl_timing *timing = checker->timing;
    const bl_time hold = time - timing->last_edge;
    if (timing->seen_edge && breaches(checker, hold, rule->hold))
        bl_raise(checker->node, rule->rule, time, 1,
                 "%s changed %s after the edge of %s, but needs a hold time of %s. Change the data "
                 "later.",
                 bl_input_name(rule->data), bl_show_time(hold).text, bl_input_name(rule->clock),
                 bl_show_time(rule->hold).text);
    timing->last_change = time;
    timing->seen_change = true;
}

/* Takes every edge and change in turn. An edge comes before a change at the same instant. */
static void walk(const struct checker *checker, bl_time from, bl_time until)
{
    const struct bl_timing_rule *rule = checker->rule;
    bl_time change = bl_next_change(rule->data, from, until);
    struct bl_edges edges;
    for (bl_time at = from; bl_next_edges(rule->clock, rule->edge, &at, until, &edges);) {
        for (size_t i = 0; i < edges.count; i++) {
            const bl_time edge = bl_edges_time(&edges, i);
            for (; change < edge; change = bl_next_change(rule->data, change + 1, until))
                see_change(checker, change);
            see_edge(checker, edge);
        }
    }
    for (; change < until; change = bl_next_change(rule->data, change + 1, until))
        see_change(checker, change);
}

static bool keeps_its_distance(const struct bl_timing_rule *rule, const struct bl_clock *edges,
                               const struct bl_clock *items)
{
    const bl_i128 period = items->num;
    const bl_i128 offset = (bl_clock_position(items, 0) - bl_clock_position(edges, 0)) % period;
    const bl_i128 hold = offset < 0 ? offset + period : offset;
    return hold >= (bl_i128)rule->hold * items->den &&
           period - hold >= (bl_i128)BL_MAX(rule->setup, 1) * items->den;
}

/* Whether no edge of one span can come too near a change of the other. */
static bool is_safe(const struct bl_timing_rule *rule, const struct bl_span *clock,
                    const struct bl_span *data)
{
    if (data->kind == BL_SPAN_LEVEL || clock->kind == BL_SPAN_LEVEL)
        return true;
    if (clock->kind != BL_SPAN_WAVE || !bl_span_has_items(data))
        return false;
    const struct bl_clock *items = &data->edges.clock;
    struct bl_clock edges = rule->edge == BL_FALLING ? clock->wave.falls : clock->wave.rises;
    if (rule->edge == BL_BOTH_EDGES && !bl_wave_edges(&clock->wave, BL_BOTH_EDGES, &edges))
        return false;
    return bl_clock_same_rate(&edges, items) && keeps_its_distance(rule, &edges, items);
}

void bl_check_timing(struct bl_node *node, const struct bl_timing_rule *rule,
                     struct bl_timing *timing, bl_time from, bl_time until)
{
    const struct checker checker = {node, rule, timing};
    const bl_time margin = BL_MAX(rule->setup, rule->hold) + 1;
    bl_time walked = from;
    if (is_over(rule, timing))
        return;
    while (from < until) {
        bl_time clock_end;
        bl_time data_end;
        const struct bl_span clock = *bl_input_span(rule->clock, from, &clock_end);
        const struct bl_span *data = bl_input_span(rule->data, from, &data_end);
        const bl_time end = BL_MIN(until, BL_MIN(clock_end, data_end));
        /* Within a safe piece, only what lies near its ends can meet something outside it. */
        if (end - from > 2 * margin && is_safe(rule, &clock, data)) {
            walk(&checker, walked, from + margin);
            walked = end - margin;
        }
        from = end;
    }
    walk(&checker, walked, until);
}
