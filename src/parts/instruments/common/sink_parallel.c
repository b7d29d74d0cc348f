#include "parts/instruments/common/sink_parallel.h"

#include "kit/stretched.h"
#include "kit/uneven.h"

/* A clock has stopped when it has missed this many cycles. */
enum { MISSED_CYCLES = 64 };

/* A chip that starts to drive its clock high and its bus at once has sent no word. */
static bool is_only_waking(const struct bl_sink_wiring *wiring, const struct bl_word_run *run)
{
    return !run->driven && bl_clock_is_lone(&run->edges.clock) &&
           bl_read_at(wiring->clock, bl_edges_time(&run->edges, 0) - 1).floating;
}

static void take_block(struct bl_sink *sink, const struct bl_edges *edges, const void *words)
{
    sink->activity.words += edges->count;
    bl_sink_begin_block(sink, edges);
    sink->type->take_words(sink, words, edges->count);
    bl_sink_end_block(sink);
}

/* The lower of the two, so that neither a burst nor a clock that has since slowed can flatter it.
 */
double bl_sink_seen_hertz(const struct bl_sink *sink)
{
    const struct bl_sink_activity *state = &sink->activity;
    if (state->words < 2 || state->stops_at == BL_NEVER)
        return 0;
    const double on_average = (double)state->words / bl_seconds(state->last_edge);
    const double lately = MISSED_CYCLES / bl_seconds(state->stops_at - state->last_edge);
    return BL_MIN(on_average, lately);
}

/* A clock with no period of its own is judged by its last cycle. */
static void note_edge(struct bl_sink_activity *state, bl_time time)
{
    state->stops_at = state->seen_edge
                          ? time + MISSED_CYCLES * BL_MIN(time - state->last_edge, BL_SECOND)
                          : BL_NEVER;
    state->last_edge = time;
    state->seen_edge = true;
}

static void take_run(struct bl_sink *sink, const struct bl_word_run *run)
{
    struct bl_sink_activity *state = &sink->activity;
    if (state->stops_at < bl_edges_time(&run->edges, 0))
        bl_sink_interrupt(sink, state->stops_at);
    sink->floating = run->floating == (uint32_t)bl_low_mask(sink->bus_width);
    sink->has_rate = !bl_clock_is_lone(&run->edges.clock);
    take_block(sink, &run->edges, run->words);
    const bl_time last = bl_edges_time(&run->edges, run->edges.count - 1);
    note_edge(state, last);
    if (!bl_clock_is_lone(&run->edges.clock))
        state->stops_at = last + MISSED_CYCLES * bl_clock_period(&run->edges.clock);
}

/*
 * Whether the clock may have stopped in the gap after the pulse at places[0]: if that is many times
 * the one before, or over `longest`.
 */
static inline uint32_t is_long_gap(const uint32_t *places, uint32_t longest)
{
    const uint32_t gap = places[1] - places[0], before = places[0] - places[-1];
    /* The sign bits of differences, which a compiler turns into vector code. */
    return ((before - 1 - gap / (MISSED_CYCLES / 2)) | (longest - gap)) >> 31;
}

/* How many of the pulses, from the first, surely come before the clock counts as stopped. */
static size_t count_running(struct bl_sink_activity state, const struct bl_pulses *pulses)
{
    enum { AT_ONCE = 32 };
    const size_t count = pulses->edges.count;
    if (count < 2)
        return count;
    note_edge(&state, bl_pulse_time(pulses, 0));
    if (!bl_pulse_has_rate(pulses, 0) && bl_pulse_time(pulses, 1) > state.stops_at)
        return 1;
    const uint32_t *places = pulses->places;
    /* After a wave's edge. One cycle is left for the rounding of times. */
    const bl_time cycle = pulses->causes ? bl_clock_period(pulses->clocks) : 1;
    const uint32_t longest =
        pulses->has_rate ? (uint32_t)BL_MIN((MISSED_CYCLES - 1) * cycle, INT32_MAX) : INT32_MAX;
    for (size_t i = 0; places && i + 1 < count;) {
        uint32_t any = !i || i + AT_ONCE >= count;
        if (!any) {
            for (size_t k = 0; k < AT_ONCE; k++)
                any |= is_long_gap(places + i + k, longest);
        }
        const size_t end = BL_MIN(i + (i ? AT_ONCE : 1), count - 1);
        for (; any && i < end; i++) {
            if (bl_pulse_has_rate(pulses, i) ? places[i + 1] - places[i] > longest
                                             : i && is_long_gap(places + i, INT32_MAX))
                return i + 1;
        }
        i = end;
    }
    return count;
}

/* Takes the first of the pulses, and as many more as it can in one block. Gives their number. */
static size_t take_some_pulses(struct bl_sink *sink, struct bl_pulses pulses)
{
    const struct bl_sink_wiring *wiring = sink->node->wiring;
    struct bl_sink_activity *state = &sink->activity;
    if (state->stops_at < bl_pulse_time(&pulses, 0))
        bl_sink_interrupt(sink, state->stops_at);
    struct bl_word_run run;
    bl_sample_pulses(wiring->in, &pulses, &run);
    const size_t count = pulses.edges.count = run.edges.count;
    pulses = bl_pulses_placed(sink->node, &pulses);
    const struct bl_clock *clock = bl_pulses_first_clock(&pulses);
    sink->floating = run.floating == (uint32_t)bl_low_mask(sink->bus_width);
    sink->has_rate = pulses.has_rate;
    sink->pulses = &pulses;
    take_block(sink, &(struct bl_edges){*clock, pulses.edges.first, count}, run.words);
    sink->pulses = NULL;
    for (size_t i = count > 1 ? count - 2 : 0; i < count; i++)
        note_edge(state, bl_pulse_time(&pulses, i));
    sink->has_rate = bl_pulse_has_rate(&pulses, count - 1);
    if (sink->has_rate)
        state->stops_at = state->last_edge + MISSED_CYCLES * bl_clock_period(clock);
    return count;
}

/* Takes the same words as take_run() would a few at a time. False if it leaves the next to that. */
static bool take_pulses(struct bl_sink *sink, bl_time *cursor, bl_time until)
{
    const struct bl_sink_wiring *wiring = sink->node->wiring;
    struct bl_pulses all;
    if (!bl_next_any_pulses(wiring->clock, wiring->edge, cursor, until, &all))
        return false;
    for (size_t done = 0; done < all.edges.count;) {
        const struct bl_pulses rest = bl_pulses_slice(&all, done, all.edges.count - done);
        for (const size_t end = done + count_running(sink->activity, &rest); done < end;)
            done += take_some_pulses(sink, bl_pulses_slice(&all, done, end - done));
    }
    return true;
}

/* The same for runs of a wave that is stretched between them. */
static bool take_stretched_runs(struct bl_sink *sink, bl_time *cursor, bl_time until)
{
    const struct bl_sink_wiring *wiring = sink->node->wiring;
    struct bl_sink_activity *state = &sink->activity;
    struct bl_stretched_words taken;
    if (!bl_next_stretched_words(wiring->clock, wiring->edge, wiring->in, cursor, until, &taken))
        return false;
    const struct bl_clock *first = &taken.runs->clock;
    if (state->stops_at < first->origin)
        bl_sink_interrupt(sink, state->stops_at);
    sink->floating = false;
    sink->has_rate = true;
    sink->runs = taken.runs;
    take_block(sink, &(struct bl_edges){*first, 0, taken.count}, taken.words);
    sink->runs = NULL;
    const struct bl_edges *last = &taken.runs[taken.run_count - 1];
    note_edge(state, bl_edges_time(last, last->count - 1));
    state->stops_at = state->last_edge + MISSED_CYCLES * bl_clock_period(first);
    return true;
}

void bl_sink_take_parallel(struct bl_sink *sink, bl_time from, bl_time until)
{
    const struct bl_sink_wiring *wiring = sink->node->wiring;
    struct bl_sink_activity *state = &sink->activity;
    struct bl_word_run run;
    for (bl_time at = from;
         bl_next_words(wiring->clock, wiring->edge, wiring->in, &at, until, &run);) {
        if (!is_only_waking(wiring, &run))
            take_run(sink, &run);
        while (take_pulses(sink, &at, until) ||
               (!bl_clock_is_lone(&run.edges.clock) && take_stretched_runs(sink, &at, until)))
            continue;
    }
    if (state->stops_at < until)
        bl_sink_interrupt(sink, state->stops_at);
}
