/* Blocks of uneven pulses, and their checks against a driver's valid window. */
#include "engine/contract/pulses.h"

#include "engine/contract/near_misses.h"
#include "engine/contract/window.h"
#include "engine/wiring/gated.h"

struct bl_edges bl_pulse_edge(const struct bl_pulses *pulses, size_t index)
{
    if (!bl_pulse_has_rate(pulses, index))
        return (struct bl_edges){bl_clock_lone(bl_pulse_time(pulses, index)), 0, 1};
    if (!pulses->causes)
        return bl_edges_slice(&pulses->edges, bl_pulse_place(pulses, index), 1);
    return (struct bl_edges){*pulses->clocks,
                             bl_clock_first_from(pulses->clocks, bl_pulse_time(pulses, index)), 1};
}

struct bl_pulses bl_pulses_slice(const struct bl_pulses *pulses, size_t skip, size_t count)
{
    struct bl_pulses slice = *pulses;
    slice.edges = bl_edges_slice(&pulses->edges, pulses->places ? 0 : skip, count);
    if (pulses->places)
        slice.places += skip;
    if (pulses->causes)
        slice.causes += skip;
    return slice;
}

struct bl_pulses bl_pulses_of_one_cause(struct bl_node *node, const struct bl_pulses *pulses,
                                        size_t first)
{
    const struct bl_pulses rest = bl_pulses_slice(pulses, first, pulses->edges.count - first);
    if (!rest.causes)
        return rest;
    size_t count = 1;
    while (count < rest.edges.count && rest.causes[count] == rest.causes[0])
        count++;
    const struct bl_clock *clock = &rest.clocks[rest.causes[0]];
    const double rate = (double)clock->den / (double)clock->num;
    uint32_t *places = bl_scratch(node, count * sizeof *places);
    for (size_t i = 0; i < count; i++)
        places[i] = (uint32_t)(0.5 + rate * (rest.places[i] - rest.places[0]));
    return (struct bl_pulses){{*clock, bl_clock_first_from(clock, bl_pulse_time(&rest, 0)), count},
                              places,
                              .has_rate = bl_pulse_has_rate(&rest, 0)};
}

size_t bl_pulses_before(const struct bl_pulses *pulses, bl_time time)
{
    size_t count = 0, end = pulses->edges.count;
    if (pulses->draws.rms) {
        const struct bl_jittered_edges edges = bl_pulses_as_jittered(pulses);
        return bl_jittered_before(&edges, time);
    }
    if (!pulses->places || !end)
        return bl_edges_before(&pulses->edges, time);
    const struct bl_edges grid = bl_edges_slice(&pulses->edges, 0, pulses->places[end - 1] + 1);
    const size_t place = bl_edges_before(&grid, time);
    if (place == grid.count)
        return end;
    /* A bisection with no branch, which would be mispredicted half of the time. */
    for (; end > 1; end -= end / 2)
        count += pulses->places[count + end / 2 - 1] < place ? end / 2 : 0;
    return count + (pulses->places[count] < place);
}

bool bl_next_burst(struct bl_input *clock, bl_time from, bl_time *until, struct bl_wave *wave)
{
    bl_time end;
    const struct bl_span *span = bl_input_span(clock, from, &end);
    *until = BL_MIN(*until, end);
    if (!bl_span_is_gated(span)) {
        const bl_time change = bl_span_next_change(span, from, *until);
        *until = BL_MIN(*until, change);
        return false;
    }
    const struct bl_span part = bl_gated_part(span, from, until);
    if (part.kind == BL_SPAN_WAVE)
        *wave = part.wave;
    return part.kind == BL_SPAN_WAVE;
}

bool bl_input_is_line(struct bl_input *in, bl_time time)
{
    bl_time end;
    const struct bl_span *span = bl_input_span(in, time, &end);
    return span->kind == BL_SPAN_BITS && !span->are_pulses;
}

/* How many of the pulses, from the first, surely have no change of the driver's near them. */
static size_t count_safe(struct bl_window_check *check, struct bl_pulses pulses)
{
    const bool measures = check->in->port->part->sim->options.keeps_coverage;
    if ((check->is_in_step && check->window->def.has_two_safe_edges) ||
        (check->keeps_pace && !pulses.has_rate) || (check->plain.breached && !measures))
        return pulses.edges.count;
    if (measures)
        return 0;
    pulses.edges = bl_edges_delay(&pulses.edges, -check->source.delay);
    const bl_time from = bl_pulse_time(&pulses, 0) - check->window->def.widest - 1;
    bl_time until = bl_pulse_time(&pulses, pulses.edges.count - 1);
    bl_signal_need(check->source.signal, until);
    const struct bl_track *track = &check->source.signal->track;
    const size_t index = check->data_hint = bl_track_find(track, check->data_hint, from);
    const struct bl_span *span = &track->spans.items[index];
    const struct bl_spread spread = bl_window_at(check, from, &until);
    until = BL_MIN(until, bl_track_end(track, index));
    pulses.edges.count = bl_pulses_before(&pulses, until - check->window->def.widest);
    if (!pulses.edges.count || span->kind == BL_SPAN_LEVEL || !(spread.early | spread.late))
        return pulses.edges.count;
    if (span->kind != BL_SPAN_WORDS)
        return 0;
    const bl_time bound = bl_draws_bound(pulses.draws);
    const bl_time before = spread.late + bound, after = spread.early + bound;
    if (bl_clock_keeps_its_distance(&span->edges.clock, &pulses.edges.clock, before, after))
        return pulses.edges.count;
    return bl_count_still_pulses(span, check->bits, &pulses, before, after);
}

/* A check that keeps pace with its strobe lets lone edges pass. To any other, an edge is an edge.
 */
static bool minds_lone_edges(const struct bl_input *in)
{
    const struct bl_window_check *check = in->windows;
    while (check && !check->keeps_pace)
        check = check->next_of_input;
    return check != NULL;
}

void bl_input_sampled_pulses(struct bl_input *in, const struct bl_pulses *pulses)
{
    if (bl_pulses_are_even(pulses) && !minds_lone_edges(in)) {
        bl_input_sampled(in, &pulses->edges);
        return;
    }
    const size_t count = pulses->edges.count;
    for (size_t at = 0; in->windows && at < count; at++) {
        const struct bl_edges edge = bl_pulse_edge(pulses, at);
        bl_input_sampled(in, &edge);
        /* The last is always checked, as a change may yet come too soon after it. */
        size_t safe = count - at > 2 ? count - at - 2 : 0;
        for (struct bl_window_check *check = in->windows; check && safe;
             check = check->next_of_input)
            safe = count_safe(check, bl_pulses_slice(pulses, at + 1, safe));
        at += safe;
    }
}
