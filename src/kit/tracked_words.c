/* Gathers the words that were sampled at single edges into blocks on the tracked clock. */
#include <stdlib.h>

#include "base/stepper.h"
#include "kit/jittered.h"
#include "kit/reference.h"
#include "kit/uneven.h"

enum { MOST_WORDS = 1024, LONGEST_SEAM = 4 };

/* A few short runs are only a seam between blocks of data, but more mean that it comes so. */
static bool comes_word_by_word(struct bl_input *data, const struct bl_jittered_edges *edges,
                               const struct bl_word_run *first)
{
    if (first->edges.count > 1 || edges->steady.count < LONGEST_SEAM + 2)
        return false;
    for (size_t i = 1; i <= LONGEST_SEAM; i++) {
        struct bl_word_run run;
        const struct bl_jittered_edges next = bl_jittered_slice(edges, i, 2);
        bl_sample_jittered(data, &next, &run);
        if (run.edges.count > 1)
            return false;
    }
    return true;
}

/* The steady edges of a jittered clock are what a PLL makes of it, so they need no gathering. */
static bool take_jittered(const struct bl_clock *tracked, struct bl_input *pin, enum bl_edge edge,
                          struct bl_input *data, bl_time *cursor, bl_time until,
                          struct bl_word_run *run)
{
    struct bl_edges first;
    struct bl_jittered_edges edges;
    bl_time at = *cursor;
    if (!bl_next_edges(pin, edge, &at, until, &first) ||
        !bl_more_jittered_edges(pin, edge, &first, until, &edges) ||
        !bl_clock_same(&edges.steady.clock, tracked))
        return false;
    bl_sample_jittered(data, &edges, run);
    if (comes_word_by_word(data, &edges, run))
        return false;
    *cursor = bl_jittered_time(&edges, run->edges.count - 1) + 1;
    return true;
}

/* As bl_next_words(), with evenly spaced lone edges in blocks. */
static bool next_real_words(struct bl_input *pin, enum bl_edge edge, struct bl_input *data,
                            bl_time *cursor, bl_time until, struct bl_word_run *run)
{
    struct bl_pulses pulses;
    if (!bl_next_even_pulses(pin, edge, cursor, until, &pulses))
        return bl_next_words(pin, edge, data, cursor, until, run);
    const size_t count = pulses.edges.count;
    pulses.edges.count = BL_MIN(count, MOST_WORDS);
    bl_sample_pulses(data, &pulses, run);
    if (run->edges.count < count)
        *cursor = bl_pulse_time(&pulses, run->edges.count);
    return true;
}

static bool first_words(const struct bl_clock *tracked, struct bl_input *pin, enum bl_edge edge,
                        struct bl_input *data, bl_time *cursor, bl_time until,
                        struct bl_word_run *run)
{
    if (edge == BL_BOTH_EDGES)
        return bl_next_double_rate_words(tracked, pin, data, cursor, until, run);
    if (tracked)
        return next_real_words(pin, edge, data, cursor, until, run);
    return bl_next_words(pin, edge, data, cursor, until, run);
}

/* Two even clocks that are well within half a cycle of each other at both ends are so between. */
static bool keeps_in_step(const struct bl_clock *tracked, const struct bl_edges *real)
{
    const bl_time first = bl_edges_time(real, 0), near = bl_clock_period(tracked) / 4;
    const int64_t n = bl_clock_nearest(tracked, first), more = (int64_t)real->count - 1;
    return llabs(first - bl_clock_edge(tracked, n)) < near &&
           llabs(bl_edges_time(real, real->count - 1) - bl_clock_edge(tracked, n + more)) < near;
}

bool bl_next_tracked_words(struct bl_node *node, const struct bl_clock *tracked,
                           struct bl_input *pin, enum bl_edge edge, struct bl_input *data,
                           bl_time *cursor, bl_time until, struct bl_word_run *run)
{
    if (tracked && take_jittered(tracked, pin, edge, data, cursor, until, run))
        return true;
    if (!first_words(tracked, pin, edge, data, cursor, until, run))
        return false;
    if (!tracked || bl_clock_same(&run->edges.clock, tracked))
        return true;

    const uint32_t width = bl_port_width(bl_input_port(data));
    const bl_time period = bl_clock_period(tracked), first = bl_edges_time(&run->edges, 0);
    if (run->edges.count > 1 && keeps_in_step(tracked, &run->edges)) {
        run->edges =
            (struct bl_edges){*tracked, bl_clock_nearest(tracked, first), run->edges.count};
        return true;
    }
    const size_t room = (size_t)BL_MIN((until - first) / period + 2, MOST_WORDS);
    void *words = bl_scratch(node, room * bl_word_size(width));
    struct bl_word_run real = *run;
    run->edges = (struct bl_edges){*tracked, bl_clock_nearest(tracked, first), 0};
    run->words = words;
    struct bl_stepper before = bl_stepper_at(tracked, run->edges.first - 1);
    do {
        struct bl_stepper real_edge = bl_stepper_at(&real.edges.clock, real.edges.first);
        for (size_t i = 0; i < real.edges.count; i++, bl_stepper_step(&real_edge)) {
            const bl_time time = real_edge.time, earlier = before.time;
            bl_stepper_step(&before);
            const bool is_next = earlier < time - period / 2 && time - period / 2 <= before.time;
            if (!is_next || run->edges.count == room || real.driven != run->driven ||
                real.floating != run->floating) {
                *cursor = time;
                return true;
            }
            bl_word_put(words, width, run->edges.count++, bl_word_at(real.words, width, i));
        }
    } while (next_real_words(pin, edge, data, cursor, until, &real));
    return true;
}
