/* See kit/reset.h. */
#include "engine/contract/near_misses.h"
#include "engine/core/engine.h"
#include "engine/wiring/layers.h"
#include "kit/reset.h"
#include "kit/uneven.h"

/* For fewer edges a block saves nothing. */
enum { FEWEST_EDGES = 8 };

bool bl_port_is_on_a_bus(const struct bl_port *port)
{
    const struct bl_net_bit *bits = port->part->sim->bits.items;
    for (size_t bit = bits[port->first_bit].next; bit != port->first_bit; bit = bits[bit].next) {
        const struct bl_port *other = bits[bit].port;
        if (other->def->direction != BL_IN && (other->width > 1 || other->def->width_option))
            return true;
    }
    return false;
}

/* Whether each item lasts over a rise, even once times are rounded to a picosecond. */
static bool spans_an_edge(const struct bl_clock *resets, const struct bl_clock *rises)
{
    if (bl_clock_is_lone(resets) || bl_clock_is_lone(rises))
        return false;
    if (!bl_clock_same_rate(resets, rises))
        return bl_clock_period(resets) >= bl_clock_period(rises) + 2;
    return bl_clock_keeps_its_distance(resets, rises, 1, 1);
}

/* This is asked at each reset, so it must not search far along a clock that is shut off. */
static bool rises_within_an_item(struct bl_input *clock, const struct bl_clock *resets,
                                 bl_time from, bl_time until)
{
    struct bl_edges edges;
    const bl_time soon = from + BL_MIN(until - from, bl_clock_period(resets) + 2);
    return bl_next_edges(clock, BL_RISING, &from, soon, &edges);
}

/* A serial line is passed on as one, which words cannot do. */
static bool has_plain_levels(struct bl_input *in, bl_time time, bl_time *until)
{
    bl_time end;
    const bool is_line = bl_input_span(in, time, &end)->kind == BL_SPAN_BITS;
    *until = BL_MIN(*until, end);
    return !is_line;
}

/* Puts the word for each pulse at that pulse's place in `words`. */
static void sample_in_place(struct bl_input *in, const struct bl_pulses *pulses, void *words)
{
    const uint32_t width = in->port->width;
    for (size_t done = 0; done < pulses->edges.count;) {
        const struct bl_pulses some = bl_pulses_slice(pulses, done, pulses->edges.count - done);
        struct bl_word_run run;
        bl_sample_pulses(in, &some, &run);
        const void *taken = run.words;
        const uint32_t *places = pulses->places + done;
        for (size_t i = 0, end = run.edges.count; i < end; i++)
            bl_word_put(words, width, places[i], bl_word_at(taken, width, i));
        done += run.edges.count;
    }
}

static void hold_while_disabled(const struct bl_resettable *flops, const struct bl_pulses *loads,
                                size_t count, void *words)
{
    const uint32_t width = flops->q->port->width;
    const size_t bytes = count * sizeof(uint16_t);
    /* A reset needs no enable. */
    uint16_t *enabled = memset(bl_group_take(flops->q->group, bytes), 1, bytes);
    sample_in_place(flops->enable, loads, enabled);
    uint32_t q = flops->initial;
    for (size_t i = 0; i < count; i++) {
        q ^= (q ^ bl_word_at(words, width, i)) & -(uint32_t)(enabled[i] & 1);
        bl_word_put(words, width, i, q);
    }
}

/* What each edge leaves in the flip-flops. One that meets the reset does not sample `d`. */
static struct bl_span loaded_words(const struct bl_resettable *flops, const struct bl_span *reset,
                                   const struct bl_edges *edges)
{
    struct bl_group *group = flops->q->group;
    const uint32_t width = flops->q->port->width, initial = flops->initial;
    const struct bl_edges after = bl_edges_delay(edges, 1);
    const uint16_t *is_reset = bl_gather_words(reset, &after, false, group);
    uint32_t *places = bl_group_take(group, edges->count * sizeof *places);
    void *words = bl_group_take(group, edges->count * bl_word_size(width));
    size_t count = 0;
    for (uint32_t i = 0; i < edges->count; i++) {
        places[count] = i;
        count += ~is_reset[i] & 1;
    }
    for (size_t i = 0; i < after.count; i++)
        bl_word_put(words, width, i, initial);

    const struct bl_pulses loads = {{edges->clock, edges->first, count}, places, .has_rate = true};
    sample_in_place(flops->d, &loads, words);
    if (flops->enable)
        hold_while_disabled(flops, &loads, edges->count, words);
    return (struct bl_span){.start = bl_edges_time(edges, 0),
                            .kind = BL_SPAN_WORDS,
                            .level.driven = flops->q->mask,
                            .edges = *edges,
                            .data = words,
                            .wide = width > 16};
}

bl_time bl_forward_resets(const struct bl_resettable *flops, bl_time from, bl_time until,
                          uint32_t *q)
{
    struct bl_signal *out = flops->q;
    if (flops->reset->node->loop)
        return from;
    bl_time end;
    const struct bl_span *raw = bl_input_span(flops->reset, from, &end);
    until = BL_MIN(until, end);
    if (raw->kind != BL_SPAN_WORDS || raw->wide || raw->level.driven != 1 ||
        !bl_span_is_busy(raw, from, until))
        return from;
    if (flops->gives_words) {
        /* These are the rules for a grid: see bl_drive_words_at(). */
        if (out->group->look_back || !bl_readers_take_grids(out) ||
            bl_faults_forbid_grids(out, from))
            return from;
        until -= flops->delay + bl_longest_wire(out);
        if (until <= from)
            return from;
    }
    const struct bl_span reset = bl_input_logic(flops->reset, from, &until);
    struct bl_edges edges;
    bl_time cursor = from;
    if (reset.kind != BL_SPAN_WORDS || !has_plain_levels(flops->d, from - 1, &until) ||
        !rises_within_an_item(flops->clock, &reset.edges.clock, from, until) ||
        !bl_next_edges(flops->clock, BL_RISING, &cursor, until, &edges) ||
        edges.count < FEWEST_EDGES || !spans_an_edge(&reset.edges.clock, &edges.clock))
        return from;

    /* The last edge only ends the block. */
    const bl_time first = bl_edges_time(&edges, 0), last = bl_edges_time(&edges, --edges.count);
    const uint32_t all = out->mask;
    struct bl_stack stack = bl_stack_begin(out->group, 2, false, first, last);
    bl_stack_add(&stack,
                 (struct bl_layer){loaded_words(flops, &reset, &edges), all, 0, flops->initial});
    bl_stack_add(&stack, (struct bl_layer){reset, all, 0, all, .spreads = true});
    const struct bl_span levels = bl_stack_end(&stack, flops->initial);
    bl_forward_span(out, levels, first, last, flops->delay);
    if (flops->qn)
        bl_forward_span(flops->qn, bl_stack_end(&stack, ~flops->initial), first, last,
                        flops->delay);
    *q = bl_span_level_at(&levels, last - 1).value;
    return last;
}
