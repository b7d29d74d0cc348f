/* Setup and hold. */
#include "kit/checks.h"

#include "engine/contract/jittered.h"
#include "engine/contract/near_misses.h"
#include "engine/contract/window.h"
#include "engine/core/engine.h"
#include "engine/wiring/layers.h"
#include "kit/uneven.h"

/* Fewer cycles than this cost less to walk than to work out. */
enum { FEWEST_CYCLES = 4 };

static const char setup_name[] = "setup", hold_name[] = "hold";

/* Longer times to a clock that is not steady are not measured, so that they need no walk. */
#define LONGEST_MEASURED (10 * BL_US)

/*
 * Coverage wants the least setup and hold. So a second pass checks the pins against the least
 * times seen so far, and each breach of those lowers them.
 */
struct margins {
    const struct bl_timing_rule *stated;
    struct bl_timing_rule least;
    struct bl_measure *setup;
    struct bl_measure *hold;
};

struct checker {
    struct bl_node *node;
    const struct bl_timing_rule *rule;
    struct bl_timing *timing;
    bl_time walked;          /* everything before this time has been dealt with */
    uint64_t repeats;        /* breaches after the first, which are only counted */
    bl_time repeats_end;     /* none of them came later than this */
    struct margins *margins; /* in the pass for coverage, which raises nothing */
};

static bool is_over(const struct bl_timing_rule *rule, const struct bl_timing *timing)
{
    return rule->once && timing->breached;
}

/* A report gives the first breach and the number of them, so later ones need no message. */
static inline bool is_first_breach(struct checker *checker, const char *name,
                                   struct bl_interval interval)
{
    if (interval.length >= interval.limit || is_over(checker->rule, checker->timing) ||
        !bl_too_short(checker->node, interval.length, interval.limit))
        return false;
    const bool first = !checker->timing->breached;
    checker->timing->breached = true;
    checker->repeats += !first;
    checker->repeats_end = interval.end;
    if (first && checker->node->part->sim->options.keeps_measures) {
        struct bl_measure *measure =
            bl_measure_of(checker->node, (struct bl_measure){checker->rule->rule, name,
                                                             .pin = checker->rule->data});
        measure->first_breach = measure->is_breached ? measure->first_breach : interval;
        measure->is_breached = true;
    }
    return first;
}

static void see_margin(struct bl_measure *measure, bl_time seen, bl_time limit)
{
    if (seen < limit + LONGEST_MEASURED)
        bl_measure_margin(measure, seen, limit);
}

static void see_edge(struct checker *checker, bl_time time)
{
    const struct bl_timing_rule *rule = checker->rule;
    struct bl_timing *timing = checker->timing;
    const bl_time setup = time - timing->last_change;
    if (checker->margins && timing->seen_change)
        see_margin(checker->margins->setup, setup, checker->margins->stated->setup);
    else if (timing->seen_change &&
             is_first_breach(checker, setup_name, (struct bl_interval){time, setup, rule->setup}))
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

static void see_change(struct checker *checker, bl_time time)
{
    const struct bl_timing_rule *rule = checker->rule;
    if (rule->bus_hold && is_only_a_release(rule->data, time))
        return;
    struct bl_timing *timing = checker->timing;
    const bl_time hold = time - timing->last_edge;
    if (checker->margins && timing->seen_edge)
        see_margin(checker->margins->hold, hold, checker->margins->stated->hold);
    else if (timing->seen_edge &&
             is_first_breach(checker, hold_name, (struct bl_interval){time, hold, rule->hold}))
        bl_raise(checker->node, rule->rule, time, 1,
                 "%s changed %s after the edge of %s, but needs a hold time of %s. Change the data "
                 "later.",
                 bl_input_name(rule->data), bl_show_time(hold).text, bl_input_name(rule->clock),
                 bl_show_time(rule->hold).text);
    timing->last_change = time;
    timing->seen_change = true;
}

/* Edges that are far from the last change of the data and from the next one can break nothing. */
static bl_time skip_quiet_edges(const struct checker *checker, bl_time time, bl_time next_change)
{
    const struct bl_timing *timing = checker->timing;
    const bool is_clear = !timing->seen_change || time > timing->last_change + checker->rule->setup;
    return is_clear ? BL_MAX(time, next_change - checker->rule->hold - 1) : time;
}

/* Takes every edge and change in turn. An edge comes before a change at the same instant. */
static void walk(struct checker *checker, bl_time until)
{
    const bl_time from = checker->walked;
    checker->walked = until;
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
        at = skip_quiet_edges(checker, at, change);
    }
    for (; change < until; change = bl_next_change(rule->data, change + 1, until))
        see_change(checker, change);
}

/*
 * Takes the count for a block of whole cycles. The walk takes what lies before it, and the block
 * that holds the first breach, whose message needs its time. False once the check is over.
 */
static bool take_cycles(struct checker *checker, uint64_t breaches, bl_time begins, bl_time ends)
{
    walk(checker, begins);
    if (is_over(checker->rule, checker->timing))
        return false;
    if (breaches && !checker->timing->breached)
        return true;
    see_edge(checker, begins);
    checker->repeats += breaches;
    checker->repeats_end = breaches ? ends : checker->repeats_end;
    checker->walked = ends;
    return true;
}

static void count_cycles(struct checker *checker, const struct bl_risks *risks, bl_time from,
                         bl_time until)
{
    const struct bl_edges edges = bl_clock_between(&risks->edges, from, until);
    for (size_t done = 0; done + FEWEST_CYCLES < edges.count;) {
        const size_t cycles = BL_MIN(edges.count - 1 - done, BL_MOST_CYCLES);
        const uint64_t breaches = bl_risks_count(risks, edges.first + (int64_t)done, cycles);
        const bl_time begins = bl_edges_time(&edges, done);
        done += cycles;
        if (!take_cycles(checker, breaches, begins, bl_edges_time(&edges, done)))
            return;
    }
}

/* Within a safe piece, only what lies near its ends can meet something outside it. */
static void skip_safe_piece(struct checker *checker, bl_time from, bl_time until, bl_time margin)
{
    walk(checker, from + margin);
    checker->walked = until - margin;
}

/*
 * With no setup time, only the last edge matters to what comes later. So a short run on a steady
 * clock that goes on from the one before needs no walk at either end.
 */
static bool skip_whole_piece(struct checker *checker, const struct bl_risks *risks,
                             const struct bl_span *clock, bl_time from, bl_time until)
{
    struct bl_timing *timing = checker->timing;
    if (checker->rule->setup || checker->walked != from || clock->start >= from ||
        risks->data->start >= from || !bl_span_has_items(risks->data))
        return false;
    const struct bl_edges edges = bl_clock_between(&risks->edges, from, until);
    if (!timing->seen_edge || timing->last_edge != bl_clock_edge(&edges.clock, edges.first - 1))
        return false;
    timing->last_edge = bl_clock_edge(&edges.clock, edges.first + (int64_t)edges.count - 1);
    checker->walked = until;
    return true;
}

static void check_jittered_piece(struct checker *checker, const struct bl_span *clock,
                                 const struct bl_span *data, bl_time from, bl_time until,
                                 bl_time margin)
{
    const struct bl_timing_rule *rule = checker->rule;
    const bl_time setup = BL_MAX(rule->setup - checker->node->resolution, 0);
    const bl_time hold = BL_MAX(rule->hold - checker->node->resolution, 0);
    struct bl_jittered_edges edges;
    if (!bl_jittered_between(&clock->wave, bl_span_draws(clock), rule->edge, from + 1,
                             until - margin, &edges))
        return;
    if (bl_keeps_clear_of_jitter(data, &edges, setup, hold, from, until)) {
        skip_safe_piece(checker, from, until, margin);
        return;
    }
    struct bl_jittered_changes changes = {.words = data};
    if (bl_span_has_items(data))
        changes.edges.steady = data->edges;
    else if (!bl_as_jittered_changes(data, &changes))
        return;
    if (bl_clock_period(&edges.steady.clock) < margin + 2 * bl_draws_bound(edges.draws))
        return;
    for (size_t done = 0; done + FEWEST_CYCLES < edges.steady.count;) {
        const struct bl_jittered_edges cycles =
            bl_jittered_slice(&edges, done, BL_MIN(edges.steady.count - 1 - done, BL_MOST_CYCLES));
        done += cycles.steady.count;
        if (!take_cycles(checker, bl_count_jittered_breaches(&changes, &cycles, setup, hold),
                         bl_jittered_time(&cycles, 0), bl_jittered_time(&edges, done)))
            return;
    }
}

static bl_time least_so_far(const struct bl_measure *measure, bl_time limit, bl_time most)
{
    const bl_time least = limit + (measure->has_margin ? measure->least_margin : LONGEST_MEASURED);
    return BL_MAX(BL_MIN(least, most), 0);
}

/* No change is a whole cycle from a steady clock's nearest edge. */
static void tighten(struct margins *margins, const struct bl_span *clock)
{
    struct bl_clock edges;
    const bool is_steady =
        clock->kind == BL_SPAN_WAVE && bl_wave_edges(&clock->wave, margins->stated->edge, &edges);
    const bl_time most = is_steady ? bl_clock_period(&edges) - 1 : BL_NEVER;
    margins->least.setup = least_so_far(margins->setup, margins->stated->setup, most);
    margins->least.hold = least_so_far(margins->hold, margins->stated->hold, most);
}

/* Passes over the blocks of an uneven clock's pulses whose grids keep clear of the data. */
static void check_uneven_piece(struct checker *checker, const struct bl_span *data, bl_time from,
                               bl_time until, bl_time margin)
{
    const struct bl_timing_rule *rule = checker->rule;
    struct bl_risks risks; /* its list is long, and is not zeroed */
    risks.data = data;
    risks.setup = BL_MAX(rule->setup - checker->node->resolution, 0);
    risks.hold = BL_MAX(rule->hold - checker->node->resolution, 0);
    struct bl_pulses pulses;
    for (bl_time end = ++from; rule->edge != BL_BOTH_EDGES &&
                               bl_next_pulses(rule->clock, rule->edge, &end, until, &pulses);
         from = end) {
        risks.count = 0;
        for (size_t i = 0; i < BL_MAX(pulses.clock_count, 1) && !risks.count; i++) {
            risks.edges = bl_pulses_first_clock(&pulses)[i];
            bl_risks_find(&risks, from, end);
        }
        if (!risks.count && end - from > 2 * margin)
            skip_safe_piece(checker, from, end, margin);
    }
}

/* Only its levels matter here, so layers that make a wave are taken as that. */
static struct bl_span clock_at(struct bl_input *clock, bl_time time, bl_time *end)
{
    const struct bl_span *span = bl_input_span(clock, time, end);
    struct bl_wave wave;
    if (!bl_layers_make_a_wave(span, &wave))
        return *span;
    return (struct bl_span){span->start, BL_SPAN_WAVE, .level.driven = 1, .wave = wave};
}

/* For a piece of time in which the clock and the data are each one span. */
static void check_piece(struct checker *checker, const struct bl_span *clock,
                        const struct bl_span *data, bl_time from, bl_time until)
{
    const struct bl_timing_rule *rule = checker->rule;
    if (checker->margins)
        tighten(checker->margins, clock);
    const bl_time margin = BL_MAX(rule->setup, rule->hold) + 1;
    if (until - from <= 2 * margin)
        return;
    if (clock->kind == BL_SPAN_JITTERED && data->kind != BL_SPAN_LEVEL) {
        check_jittered_piece(checker, clock, data, from, until, margin);
        return;
    }
    if (bl_span_has_data(clock) && data->kind != BL_SPAN_LEVEL && !bl_is_lane(rule->clock->port)) {
        check_uneven_piece(checker, data, from, until, margin);
        return;
    }
    struct bl_risks risks; /* its list is long, and is not zeroed */
    risks.count = 0;
    if (data->kind != BL_SPAN_LEVEL && clock->kind != BL_SPAN_LEVEL) {
        if (clock->kind != BL_SPAN_WAVE || !bl_wave_edges(&clock->wave, rule->edge, &risks.edges))
            return;
        const bl_time resolution = checker->node->resolution;
        risks.group = rule->data->group;
        risks.data = data;
        risks.setup = BL_MAX(rule->setup - resolution, 0);
        risks.hold = BL_MAX(rule->hold - resolution, 0);
        bl_risks_find(&risks, from, until);
        if (risks.count == 0 && skip_whole_piece(checker, &risks, clock, from, until))
            return;
    }
    if (risks.count == 0) {
        skip_safe_piece(checker, from, until, margin);
    } else if (risks.count <= BL_MOST_RISKS && bl_clock_period(&risks.edges) >= margin) {
        count_cycles(checker, &risks, from + 1, until - margin);
    } else if (risks.count > BL_MOST_RISKS) {
        check_jittered_piece(checker, clock, data, from, until, margin);
    }
}

/* The end of the data's spans, from `from` on, whose own changes all keep clear of the edges. */
static bl_time end_of_safe_spans(const struct checker *checker, const struct bl_clock *edges,
                                 bl_time from, bl_time until)
{
    const struct bl_timing_rule *rule = checker->rule;
    const bl_time setup = BL_MAX(rule->setup - checker->node->resolution, 0);
    const bl_time hold = BL_MAX(rule->hold - checker->node->resolution, 0);
    const struct bl_clock *safe = NULL;
    for (bl_time end; from < until; from = end) {
        const struct bl_span *span = bl_input_span(rule->data, from, &end);
        if (span->kind == BL_SPAN_LEVEL ||
            (safe && bl_span_has_items(span) && !memcmp(safe, &span->edges.clock, sizeof *safe)))
            continue;
        safe = &span->edges.clock;
        if (!bl_span_has_items(span) || !bl_clock_keeps_its_distance(safe, edges, setup, hold))
            return from;
    }
    return until;
}

/*
 * Takes the edges from number `*next` up to `time`. A cycle is longer than the setup time, so only
 * the first can break that, and only the last matters to the hold time.
 */
static void pass_edges(struct checker *checker, const struct bl_clock *edges, int64_t *next,
                       bl_time time)
{
    const bl_time first = bl_clock_edge(edges, *next);
    if (first > time)
        return;
    see_edge(checker, first);
    *next = bl_clock_first_from(edges, time + 1);
    checker->timing->last_edge = bl_clock_edge(edges, *next - 1);
}

/*
 * A bus that is switched often has many short spans. While each is safe in itself, only the seams
 * between them are looked at. Gives how far it has gone, which may be nowhere.
 */
static bl_time check_seams(struct checker *checker, const struct bl_span *clock, bl_time from,
                           bl_time until)
{
    const struct bl_timing_rule *rule = checker->rule;
    const bl_time margin = BL_MAX(rule->setup, rule->hold) + 1;
    struct bl_clock edges;
    if (clock->kind != BL_SPAN_WAVE || !bl_wave_edges(&clock->wave, rule->edge, &edges) ||
        bl_clock_period(&edges) <= margin)
        return from;
    const size_t hint = rule->data->hint;
    until = end_of_safe_spans(checker, &edges, from, until);
    rule->data->hint = hint;
    if (until - from <= 2 * margin)
        return from;
    walk(checker, from + margin);
    int64_t next = bl_clock_first_from(&edges, from + margin);
    for (bl_time seam = from + margin - 1;;) {
        const struct bl_span *before = bl_input_span(rule->data, seam, &seam), *after = before + 1;
        if (seam >= until - margin)
            break;
        if (before->level.driven == after->level.driven &&
            bl_levels_equal(bl_span_level_at(before, seam - 1), bl_span_level_at(after, seam)))
            continue;
        pass_edges(checker, &edges, &next, seam);
        see_change(checker, seam);
    }
    pass_edges(checker, &edges, &next, until - margin - 1);
    checker->walked = until - margin;
    return until;
}

static void measure_margins(struct bl_node *node, const struct bl_timing_rule *rule, bl_time from,
                            bl_time until)
{
    const struct bl_measure setup = {rule->rule, setup_name, .pin = rule->data};
    const struct bl_measure hold = {rule->rule, hold_name, .pin = rule->data};
    struct margins margins = {rule, *rule};
    margins.least.once = false;
    /* Making the second may move the first. */
    bl_measure_of(node, setup);
    margins.hold = bl_measure_of(node, hold);
    margins.setup = bl_measure_of(node, setup);
    struct checker checker = {node, &margins.least, &margins.setup->timing, from,
                              .margins = &margins};
    for (bl_time clock_end, data_end; from < until; from = BL_MIN(clock_end, data_end)) {
        const struct bl_span clock = clock_at(rule->clock, from, &clock_end);
        const struct bl_span *data = bl_input_span(rule->data, from, &data_end);
        check_piece(&checker, &clock, data, from, BL_MIN(until, BL_MIN(clock_end, data_end)));
    }
    walk(&checker, until);
}

void bl_check_timing(struct bl_node *node, const struct bl_timing_rule *rule,
                     struct bl_timing *timing, bl_time from, bl_time until)
{
    if (rule->data->windows)
        bl_windows_check_rule(rule, from, until);
    if (node->part->sim->options.keeps_coverage)
        measure_margins(node, rule, from, until);
    struct checker checker = {node, rule, timing, from, 0};
    while (from < until && !is_over(rule, timing)) {
        bl_time clock_end;
        bl_time data_end;
        const struct bl_span clock = clock_at(rule->clock, from, &clock_end);
        const struct bl_span *data = bl_input_span(rule->data, from, &data_end);
        const bl_time end = BL_MIN(until, BL_MIN(clock_end, data_end));
        const bl_time steady_end = BL_MIN(until, clock_end);
        const bl_time seams_end =
            end < steady_end ? check_seams(&checker, &clock, from, steady_end) : from;
        if (seams_end == from)
            check_piece(&checker, &clock, data, from, end);
        from = seams_end == from ? end : seams_end;
    }
    if (!is_over(rule, timing) && checker.walked < until)
        walk(&checker, until);
    if (checker.repeats)
        bl_raise(node, rule->rule, checker.repeats_end, checker.repeats,
                 "%s changed too near the edge of %s.", bl_input_name(rule->data),
                 bl_input_name(rule->clock));
}
