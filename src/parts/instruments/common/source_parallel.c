#include "parts/instruments/common/source_parallel.h"

#include "kit/jittered.h"
#include "kit/uneven.h"

#define ENABLE_DELAY BL_NS

static void remember(struct bl_last_words *last, const void *words, uint32_t width, size_t count)
{
    last->previous = count > 1 ? bl_word_at(words, width, count - 2) : last->newest;
    last->newest = bl_word_at(words, width, count - 1);
}

static void show_words(const struct bl_source_wiring *wiring, struct bl_source_bus *state,
                       const struct bl_source_block *block, size_t first, size_t end)
{
    if (first == end)
        return;
    const uint32_t width = wiring->source->stream.width;
    const struct bl_edges edges = bl_edges_slice(&block->edges, first, end - first);
    const uint8_t *words = (const uint8_t *)block->words + first * bl_word_size(width);
    if (state->enabled)
        bl_drive_words(wiring->out, &edges, words);
    remember(&state->data, words, width, edges.count);
    for (size_t i = 0; i < wiring->flag_count; i++) {
        if (state->enabled)
            bl_drive_words(wiring->flags[i], &edges, block->flags[i] + first);
        remember(&state->flags[i], block->flags[i] + first, 1, edges.count);
    }
    state->newest_at = bl_edges_time(&edges, edges.count - 1);
}

static void switch_pins(const struct bl_source_bus *state, struct bl_signal *out,
                        const struct bl_last_words *last, bl_time time)
{
    if (!state->enabled) {
        bl_release(out, time);
        return;
    }
    if (time < state->newest_at)
        bl_drive(out, time, last->previous);
    bl_drive(out, BL_MAX(time, state->newest_at), last->newest);
}

/* One run on the parallel side. `oe` only hides words, so they are made whatever it does. */
struct parallel_run {
    struct bl_node *node;
    bl_time oe_changes; /* next, or `until` */
    bl_time until;
};

static void follow_enable(struct parallel_run *run)
{
    const struct bl_source_wiring *wiring = run->node->wiring;
    struct bl_source_bus *state = run->node->state;
    const bl_time now = run->oe_changes;
    const bool enabled = bl_read_at(wiring->enable, now).value;
    run->oe_changes = bl_next_change(wiring->enable, now + 1, run->until);
    if (enabled == state->enabled)
        return;
    state->enabled = enabled;
    switch_pins(state, wiring->out, &state->data, now + ENABLE_DELAY);
    for (size_t i = 0; i < wiring->flag_count; i++)
        switch_pins(state, wiring->flags[i], &state->flags[i], now + ENABLE_DELAY);
}

/* A word for each of the `causes`, which appears at the matching one of `edges`. */
static void send_parallel(struct parallel_run *run, const struct bl_edges *causes,
                          const struct bl_edges *edges)
{
    const struct bl_source_block block =
        bl_source_make_words(run->node, &(struct bl_pulses){*edges});
    for (size_t done = 0;; follow_enable(run)) {
        const size_t end = bl_edges_before(causes, run->oe_changes);
        show_words(run->node->wiring, run->node->state, &block, done, end);
        if ((done = end) == edges->count)
            return;
    }
}

static void send_one(struct parallel_run *run, bl_time cause)
{
    send_parallel(run, &(struct bl_edges){bl_clock_lone(cause), 0, 1},
                  &(struct bl_edges){bl_clock_lone(cause + 1), 0, 1});
}

/* Words that have no `delay` change midway between a jittered clock's steady rises. */
static bool send_on_jittered(struct parallel_run *run, const struct bl_edges *rise, bl_time *cursor)
{
    const struct bl_source_wiring *wiring = run->node->wiring;
    struct bl_jittered_edges rises;
    const bl_time until = BL_MAX(run->oe_changes, bl_edges_time(rise, 0) + 1);
    if (!bl_more_jittered_edges(wiring->clock, BL_RISING, rise, until, &rises))
        return false;
    struct bl_edges edges = rises.steady;
    edges.clock = bl_clock_shift(&edges.clock, 1, 2);
    /* All that matters of the causes is that `oe` changes after them. */
    const struct bl_edges earliest = bl_edges_delay(&rises.steady, -bl_draws_bound(rises.draws));
    send_parallel(run, edges.count == 1 ? rise : &earliest, &edges);
    *cursor = bl_jittered_time(&rises, edges.count - 1) + 1;
    return true;
}

/* A word at each pulse, while `oe` stays as it is. */
static void send_at_pulses(const struct parallel_run *run, const struct bl_pulses *pulses)
{
    const struct bl_source_wiring *wiring = run->node->wiring;
    struct bl_source_bus *state = run->node->state;
    const size_t count = pulses->edges.count;
    const struct bl_source_block block = bl_source_make_words(run->node, pulses);
    if (state->enabled)
        bl_drive_words_at(wiring->out, pulses, block.words, 0, run->until);
    remember(&state->data, block.words, wiring->source->stream.width, count);
    for (size_t i = 0; i < wiring->flag_count; i++) {
        if (state->enabled)
            bl_drive_words_at(wiring->flags[i], pulses, block.flags[i], 0, run->until);
        remember(&state->flags[i], block.flags[i], 1, count);
    }
    state->newest_at = bl_pulse_time(pulses, count - 1);
}

/* The edges at which words appear, for rises of a wave or with a `delay`. */
static struct bl_edges after_rises(const struct bl_source_wiring *wiring, struct bl_edges rises)
{
    if (wiring->delay->given)
        return bl_edges_delay(&rises, BL_MAX(wiring->delay->integer, 1));
    rises.clock = bl_clock_shift(&rises.clock, 1, 2);
    return rises;
}

/* For lone rises from *cursor to `end`, which give a word as the clock falls. */
static bool send_at_falls(struct parallel_run *run, bl_time *cursor, bl_time end)
{
    const struct bl_source_wiring *wiring = run->node->wiring;
    struct bl_source_bus *state = run->node->state;
    struct bl_pulses falls;
    bl_time at = *cursor + 1;
    if (!bl_next_pulses(wiring->clock, BL_FALLING, &at, end, &falls))
        return false;
    for (size_t done = 0; done < falls.edges.count;) {
        struct bl_pulses some = bl_pulses_of_one_cause(run->node, &falls, done);
        some.edges = bl_edges_delay(&some.edges, 1);
        some.has_rate = false;
        send_at_pulses(run, &some);
        done += some.edges.count;
    }
    state->awaits_fall = bl_read_at(wiring->clock, at - 1).value;
    *cursor = at;
    return true;
}

/* For a block of an uneven clock's pulses. False if it took none. */
static bool send_on_uneven(struct parallel_run *run, bl_time *cursor)
{
    const struct bl_source_wiring *wiring = run->node->wiring;
    struct bl_source_bus *state = run->node->state;
    struct bl_pulses rises;
    bl_time end = *cursor;
    if (!(wiring->delay->given ? bl_next_any_pulses : bl_next_pulses)(
            wiring->clock, BL_RISING, &end, run->oe_changes, &rises)) {
        *cursor = end;
        return false;
    }
    /* If the clock is low now, each later fall follows a rise of this block. */
    if (!wiring->delay->given && !rises.has_rate && !bl_read_at(wiring->clock, *cursor).value &&
        send_at_falls(run, cursor, end))
        return true;
    for (size_t done = 0; done < rises.edges.count;) {
        if (wiring->delay->given || bl_pulse_has_rate(&rises, done)) {
            struct bl_pulses some = bl_pulses_of_one_cause(run->node, &rises, done);
            some.edges = after_rises(wiring, some.edges);
            send_at_pulses(run, &some);
            done += some.edges.count;
            continue;
        }
        const bl_time fall = bl_next_change(wiring->clock, bl_pulse_time(&rises, done++) + 1, end);
        state->awaits_fall = fall == end;
        if (fall < end)
            send_one(run, fall);
    }
    *cursor = end;
    return true;
}

void bl_source_run_parallel(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_source_wiring *wiring = node->wiring;
    struct bl_source_bus *state = node->state;
    if (wiring->source->type->begin_run)
        wiring->source->type->begin_run(wiring->source);
    const bool is_first = from == node->powered_at;
    struct parallel_run run = {node, bl_next_change(wiring->enable, from + is_first, until), until};
    if (is_first) {
        state->enabled = bl_read_at(wiring->enable, from).value;
        bl_source_show_done_at_power_up(node, from);
        send_one(&run, from);
    }
    for (bl_time at = from; at < until;) {
        if (state->awaits_fall) {
            at = bl_next_change(wiring->clock, at, until);
            if (at == until)
                break;
            state->awaits_fall = false;
            send_one(&run, at);
        }
        if (send_on_uneven(&run, &at))
            continue;
        struct bl_edges rises;
        if (!bl_next_edges(wiring->clock, BL_RISING, &at, until, &rises))
            break;
        if (!wiring->delay->given && send_on_jittered(&run, &rises, &at))
            continue;
        if (!wiring->delay->given && bl_clock_is_lone(&rises.clock)) {
            state->awaits_fall = true;
            at = bl_edges_time(&rises, 0) + 1;
            continue;
        }
        const struct bl_edges edges = after_rises(wiring, rises);
        send_parallel(&run, &rises, &edges);
    }
    while (run.oe_changes < until)
        follow_enable(&run);
}
