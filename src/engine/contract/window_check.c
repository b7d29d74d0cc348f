/*
 * Raises data-timing for a sample that is too near a change of a chip's output. It looks at the
 * driver's own track, so how the wires slice and join the bits does not matter. All times here are
 * the driver's.
 */
#include <stdlib.h>
#include <string.h>

#include "base/append.h"
#include "engine/contract/near_misses.h"
#include "engine/contract/window.h"

/* One clock may be this many times the other, and still be seen to keep its distance. */
enum { GREATEST_RATIO = 16 };

struct breach {
    bl_time time; /* of the later of the two, or BL_NEVER */
    bl_time edge;
    bl_time change;
    struct bl_spread spread;
};

/* Whether no edge of `changes` can ever be too near one of `edges`. */
static bool keeps_clear(struct bl_clock changes, struct bl_clock edges, bl_time setup, bl_time hold)
{
    if (bl_clock_is_lone(&edges))
        return bl_clock_edge_from(&changes, edges.origin - setup) > edges.origin + hold;
    if (!bl_clock_same_rate(&changes, &edges)) {
        const bool samples_seldom = bl_clock_period(&edges) > bl_clock_period(&changes);
        struct bl_clock *slow = samples_seldom ? &edges : &changes;
        const bl_time fast = BL_MAX(bl_clock_period(samples_seldom ? &changes : &edges), 1);
        const bl_time ratio = (bl_clock_period(slow) + fast / 2) / fast;
        if (ratio > GREATEST_RATIO || ratio < 2)
            return false;
        *slow = bl_clock_derive(slow, 0, (uint32_t)ratio, 1);
    }
    return bl_clock_keeps_its_distance(&changes, &edges, setup, hold);
}

/* Passes over the changes inside the present span, if its clock makes them all safe. */
static void skip_safe_changes(struct bl_changes *changes, const struct bl_edges *edges,
                              struct bl_margins margins, bl_time until)
{
    const struct bl_track *track = &changes->check->source.signal->track;
    /* An output that begins to drive does not change. */
    if (!track->spans.items[changes->index].level.driven &&
        bl_track_end(track, changes->index) < until)
        changes->time = bl_track_end(track, changes->index++);
    const struct bl_span *span = &track->spans.items[changes->index];
    if (!bl_span_has_items(span))
        return;
    until = BL_MIN(until, bl_track_end(track, changes->index));
    const struct bl_spread spread = bl_window_at(changes->check, changes->time + 1, &until);
    if (!(spread.early | spread.late) ||
        keeps_clear(span->edges.clock, edges->clock, spread.late + margins.setup,
                    spread.early + margins.hold))
        changes->time = BL_MAX(changes->time, until - 1);
}

/* A gap under the reader's own margin is a breach of its own rule, which has told of it. */
static bool is_breach(const struct bl_window_check *check, bl_time gap, bl_time margin,
                      bl_time spread)
{
    return gap >= margin && gap + check->in->node->base.resolution < margin + spread;
}

static struct breach judge(struct bl_window_check *check, const struct bl_edges *edges,
                           struct bl_margins margins, bl_time change)
{
    bl_time ignored = BL_NEVER;
    const struct bl_spread spread = bl_window_at(check, change, &ignored);
    const size_t before = bl_edges_before(edges, change + 1);
    const bl_time last = before ? bl_edges_time(edges, before - 1) : BL_LONG_AGO;
    /* An edge at the latest moment for a change is on the limit of the window that follows. */
    if ((last < change || spread.late) &&
        is_breach(check, change - last, margins.hold, spread.early))
        return (struct breach){change, last, change, spread};
    const bl_time next = before < edges->count ? bl_edges_time(edges, before) : BL_NEVER;
    if (is_breach(check, next - change, margins.setup, spread.late))
        return (struct breach){next, next, change, spread};
    return (struct breach){BL_NEVER};
}

static const char valid_before[] = "valid before it is sampled",
                  valid_after[] = "valid after it is sampled";

static struct bl_measure *measure_of(const struct bl_window_check *check, const char *name)
{
    return bl_measure_of(
        &check->in->node->base,
        (struct bl_measure){check->window->def.rule, name, .output = check->source.signal->port});
}

static void cover(const struct bl_window_check *check)
{
    if (bl_wants_coverage(&check->in->node->base))
        measure_of(check, valid_before);
}

/* The track's history does not go back far enough to see every longer time. */
static void see_valid_time(struct bl_measure *measure, bl_time length, bl_time limit)
{
    if (length < BL_LONGEST_MARGIN)
        bl_measure_margin(measure, length, limit);
}

static bl_time least_valid_time(const struct bl_measure *measure, bl_time limit)
{
    return measure->has_margin ? BL_MIN(limit + measure->least_margin, BL_LONGEST_MARGIN)
                               : BL_LONGEST_MARGIN;
}

/* Changes that can come no nearer to an edge than one has already are passed over. */
static void measure_changes(struct bl_window_check *check, struct bl_margins needed,
                            const struct bl_edges *edges, bl_time from, bl_time until)
{
    /* Making the second may move the first. */
    measure_of(check, valid_before);
    struct bl_measure *hold = measure_of(check, valid_after);
    struct bl_measure *setup = measure_of(check, valid_before);
    for (struct bl_changes changes = bl_changes_from(check, from);
         bl_changes_next_passed(&changes, until);) {
        bl_time ignored = BL_NEVER;
        const struct bl_spread spread = bl_window_at(check, changes.time, &ignored);
        const size_t before = bl_edges_before(edges, changes.time + 1);
        const bl_time last = before ? bl_edges_time(edges, before - 1) : BL_LONG_AGO;
        if ((spread.early | spread.late) && (last < changes.time || spread.late))
            see_valid_time(hold, changes.time - spread.early - last, needed.hold);
        if ((spread.early | spread.late) && before < edges->count)
            see_valid_time(setup, bl_edges_time(edges, before) - changes.time - spread.late,
                           needed.setup);
        skip_safe_changes(&changes, edges,
                          (struct bl_margins){least_valid_time(setup, needed.setup),
                                              least_valid_time(hold, needed.hold)},
                          until);
    }
}

static void tell(const struct bl_window_check *check, struct bl_margins margins,
                 const struct breach *breach)
{
    const struct bl_port *output = check->source.signal->port;
    const bool is_late = breach->edge <= breach->change;
    const bl_time margin = is_late ? margins.hold : margins.setup;
    const bl_time excess = is_late ? breach->edge - (breach->change - breach->spread.early)
                                   : breach->change + breach->spread.late - breach->edge;
    char own[80] = "";
    if (margin)
        bl_append(own, sizeof own, ", given its %s time of %s", is_late ? "hold" : "setup",
                  bl_show_time(margin).text);
    const struct bl_port *strobe =
        output->strobed_window ? output->strobed_window->def.strobe : NULL;
    bl_node_raise(
        check->in->node, &output->part->type->rules[check->window->def.rule],
        breach->time + check->source.delay, 1,
        "%s is sampled %s too %s%s: %s%s may change from %s before to %s after it does in "
        "this run, and the edge is %s %s. Move the clock or the data%s%s.",
        check->in->port->name, bl_show_time(excess + margin).text, is_late ? "late" : "early", own,
        output->name, check->is_through_glue ? ", which comes through glue," : "",
        bl_show_time(breach->spread.early).text, bl_show_time(breach->spread.late).text,
        bl_show_time(llabs(breach->change - breach->edge)).text, is_late ? "before" : "after",
        strobe && !check->window->def.strobe ? ", or sample with " : "",
        strobe && !check->window->def.strobe ? strobe->name : "");
}

/* For the page, in the reader's times: the gap between the edge and the change. */
static void keep_breach(const struct bl_window_check *check, struct bl_margins margins,
                        const struct breach *breach)
{
    const struct bl_sim_options *options = &check->in->node->base.part->sim->options;
    if (!options->keeps_measures && !options->keeps_coverage)
        return;
    const bool is_late = breach->edge <= breach->change;
    const struct bl_interval gap = {
        breach->time + check->source.delay, llabs(breach->change - breach->edge),
        is_late ? margins.hold + breach->spread.early : margins.setup + breach->spread.late};
    struct bl_measure *measure = measure_of(check, is_late ? valid_after : valid_before);
    if (!measure->is_breached || gap.end < measure->first_breach.end)
        measure->first_breach = gap;
    measure->is_breached = true;
}

/* Sets each change in [from, until) against the edges. */
static void look(struct bl_window_check *check, struct bl_sampling *sampling,
                 const struct bl_edges *edges, bl_time from, bl_time until)
{
    bl_signal_need(check->source.signal, until);
    bl_time same_until = until;
    const struct bl_spread spread = bl_window_at(check, from, &same_until);
    if (!(spread.early | spread.late) && same_until == until)
        return;
    if (sampling->is_for_coverage) {
        measure_changes(check, sampling->margins, edges, from, until);
        return;
    }
    struct breach first = {BL_NEVER};
    for (struct bl_changes changes = bl_changes_from(check, from);;) {
        skip_safe_changes(&changes, edges, sampling->margins, until);
        if (!bl_changes_next_passed(&changes, BL_MIN(until, first.time)))
            break;
        const struct breach breach = judge(check, edges, sampling->margins, changes.time);
        first = breach.time < first.time ? breach : first;
    }
    sampling->breached = first.time != BL_NEVER;
    if (!sampling->breached)
        return;
    keep_breach(check, sampling->margins, &first);
    tell(check, sampling->margins, &first);
}

/* How far from an edge a change matters, on a side where the reader needs `margin`. */
static bl_time range_of(const struct bl_window_check *check, const struct bl_sampling *sampling,
                        bl_time margin)
{
    return check->window->def.widest + (sampling->is_for_coverage ? BL_LONGEST_MARGIN : margin);
}

static void check_hold(struct bl_window_check *check, struct bl_sampling *sampling, bl_time until)
{
    if (!sampling->is_holding || sampling->breached || until <= sampling->last_edge)
        return;
    const bl_time edge = sampling->last_edge;
    const bl_time safe = edge + range_of(check, sampling, sampling->margins.hold);
    look(check, sampling, &(struct bl_edges){bl_clock_lone(edge), 0, 1}, edge, BL_MIN(until, safe));
    sampling->is_holding = until < safe;
}

/*
 * Whether every change in [from, until) is on one clock that keeps clear of the edges'. That is so
 * on most buses, however many spans they are cut into, and then no change need be looked at.
 */
static bool is_plainly_safe(struct bl_window_check *check, const struct bl_clock *edges,
                            struct bl_margins margins, bl_time from, bl_time until)
{
    bl_signal_need(check->source.signal, until);
    const struct bl_track *track = &check->source.signal->track;
    size_t index = check->data_hint = bl_track_find(track, check->data_hint, from - 1);
    const struct bl_span *first = &track->spans.items[index];
    if (!bl_span_has_items(first))
        return false;
    const struct bl_clock *changes = &first->edges.clock;
    for (; bl_track_end(track, index) < until; index++) {
        const struct bl_span *next = &track->spans.items[index + 1];
        if (!bl_span_has_items(next) || memcmp(&next->edges.clock, changes, sizeof *changes) != 0 ||
            next->start != bl_edges_time(&next->edges, 0))
            return false;
    }
    bl_time same_until = until;
    const struct bl_spread spread = bl_window_at(check, from, &same_until);
    return same_until == until &&
           keeps_clear(*changes, *edges, spread.late + margins.setup, spread.early + margins.hold);
}

/* Whether these edges are on the clock of the last ones, and plainly breach nothing. */
static bool goes_on_safely(struct bl_window_check *check, const struct bl_sampling *sampling,
                           const struct bl_edges *edges, struct bl_margins margins, bl_time first,
                           bl_time last)
{
    return sampling->is_holding && !sampling->is_for_coverage && !bl_clock_is_lone(&edges->clock) &&
           margins.hold == sampling->margins.hold && sampling->last_edge < first &&
           (sampling->last_edge == bl_clock_edge(&edges->clock, edges->first - 1) ||
            sampling->last_edge == bl_clock_edge_from(&edges->clock, sampling->last_edge)) &&
           is_plainly_safe(
               check, &edges->clock, margins,
               BL_MIN(sampling->last_edge, first - range_of(check, sampling, margins.setup)), last);
}

static void check_edges(struct bl_window_check *check, struct bl_sampling *sampling,
                        const struct bl_edges *arrivals, struct bl_margins margins)
{
    if (sampling->breached)
        return;
    const struct bl_edges edges = bl_edges_delay(arrivals, -check->source.delay);
    const bl_time first = bl_edges_time(&edges, 0), last = bl_edges_time(&edges, edges.count - 1);
    const bool is_safe = goes_on_safely(check, sampling, &edges, margins, first, last);
    if (!is_safe)
        check_hold(check, sampling, first);
    if (sampling->breached)
        return;
    cover(check);
    sampling->margins = margins;
    if (!is_safe)
        look(check, sampling, &edges, first - range_of(check, sampling, margins.setup), last);
    sampling->last_edge = sampling->is_holding ? BL_MAX(sampling->last_edge, last) : last;
    sampling->is_holding = true;
}

static void measure_edges(struct bl_window_check *check, struct bl_sampling *sampling,
                          const struct bl_edges *arrivals, struct bl_margins margins)
{
    if (!check->in->node->base.part->sim->options.keeps_coverage)
        return;
    sampling->is_for_coverage = true;
    check_edges(check, sampling, arrivals, margins);
}

bool bl_windows_are_in_step(const struct bl_input *in)
{
    const struct bl_window_check *check = in->windows;
    const bool measures = in->port->part->sim->options.keeps_coverage;
    while (check && (check->is_in_step || (check->plain.breached && !measures)))
        check = check->next_of_input;
    return !check;
}

void bl_input_sampled(struct bl_input *in, const struct bl_edges *edges)
{
    for (struct bl_window_check *check = in->windows; check; check = check->next_of_input) {
        /* The odd edges of a chip's own strobe, as on a broken line, are not the reader's fault. */
        const bool is_safe = (check->is_in_step && check->window->def.has_two_safe_edges) ||
                             (check->keeps_pace && bl_clock_is_lone(&edges->clock));
        if (edges->count && check->is_in_step && check->window->def.has_two_safe_edges)
            cover(check);
        if (!edges->count || is_safe)
            continue;
        check_edges(check, &check->plain, edges, (struct bl_margins){0});
        measure_edges(check, &check->plain_measured, edges, (struct bl_margins){0});
    }
}

void bl_windows_check_rule(const struct bl_timing_rule *rule, bl_time from, bl_time until)
{
    const struct bl_margins margins = {BL_MIN(rule->setup, BL_LONGEST_MARGIN),
                                       BL_MIN(rule->hold, BL_LONGEST_MARGIN)};
    struct bl_edges edges;
    while (bl_next_edges(rule->clock, rule->edge, &from, until, &edges)) {
        for (struct bl_window_check *check = rule->data->windows; check;
             check = check->next_of_input) {
            check_edges(check, &check->timed, &edges, margins);
            check->is_timed_first |= check->timed.last_edge > check->plain.last_edge;
            measure_edges(check, &check->timed_measured, &edges, margins);
        }
    }
}

void bl_windows_check_holds(struct bl_engine_node *node, bl_time until)
{
    for (struct bl_window_check *check = node->windows; check; check = check->next_of_node) {
        /* Both may find one breach, and the first to do so words the finding. */
        if (check->is_timed_first)
            check_hold(check, &check->timed, until - check->source.delay);
        check_hold(check, &check->plain, until - check->source.delay);
        if (!check->is_timed_first)
            check_hold(check, &check->timed, until - check->source.delay);
        check_hold(check, &check->plain_measured, until - check->source.delay);
        check_hold(check, &check->timed_measured, until - check->source.delay);
    }
}
