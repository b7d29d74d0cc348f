/* Sampling a bus at clock edges. */
#include <stdlib.h>

#include "base/words.h"
#include "engine/contract/pulses.h"
#include "engine/contract/window.h"
#include "engine/wiring/mix.h"
#include "kit/reference.h"

enum { SHORT_RUN = 256, MOST_JOINED = 2048 };

/* Whether edge i sees item `index` + i, however the two clocks' times are rounded. */
static bool is_in_step(const struct bl_span *span, size_t index, const struct bl_edges *edges)
{
    if (!bl_clock_same_rate(&span->edges.clock, &edges->clock))
        return false;
    const bl_i128 age = bl_clock_position(&edges->clock, edges->first) -
                        bl_clock_position(&span->edges.clock, span->edges.first + (int64_t)index);
    return age >= edges->clock.den && age <= edges->clock.num;
}

static const void *gather_with_pulls(const struct bl_input *data, struct bl_span span,
                                     const struct bl_pulses *pulses, uint32_t pulled)
{
    const struct bl_edges *edges = &pulses->edges;
    const bool wide = data->port->width > 16;
    span.level.value = pulled;
    const void *words = bl_gather_at(&span, pulses, wide, data->group);
    if (span.kind != BL_SPAN_WORDS || span.level.driven == data->port->signal.mask)
        return words;
    void *filled = bl_group_take(data->group, edges->count * bl_span_word_size(&span));
    bl_mask_words(filled, words, wide, edges->count, span.level.driven, pulled);
    return filled;
}

static inline void take_words(struct bl_input *data, const struct bl_edges *edges,
                              struct bl_word_run *run)
{
    const bl_time first = bl_edges_time(edges, 0) - 1;
    bl_time end;
    const struct bl_span *span = bl_input_span(data, first, &end);
    const struct bl_reading loose = bl_pulled(data->port, span->level);
    run->edges = *edges;
    if (edges->count > 1 && end != BL_NEVER)
        run->edges.count = bl_edges_before(edges, end + 1);
    run->driven = loose.driven;
    run->floating = loose.floating | bl_mid_bits(span->level);

    const size_t index = bl_span_has_items(span) ? bl_span_item_at(span, first) : 0;
    if (span->kind == BL_SPAN_WORDS && loose.driven == data->port->signal.mask &&
        (run->edges.count == 1 || is_in_step(span, index, edges))) {
        run->edges.count = BL_MIN(run->edges.count, span->edges.count - index);
        run->words = bl_span_words(span, index);
        return;
    }
    run->words = gather_with_pulls(data, *span, &(struct bl_pulses){run->edges}, loose.value);
}

/*
 * Where drivers take turns, a bus has many short spans, and each would cost its reader a block.
 * This adds those that follow to a short run, for as long as the same bits are driven.
 */
static void join_short_runs(struct bl_input *data, const struct bl_edges *edges,
                            struct bl_word_run *run)
{
    const size_t size = bl_word_size(data->port->width);
    uint8_t joined[MOST_JOINED * sizeof(uint32_t)];
    size_t count = run->edges.count;
    while (count < edges->count && count + SHORT_RUN <= MOST_JOINED) {
        const struct bl_edges rest =
            bl_edges_slice(edges, count, BL_MIN(edges->count - count, SHORT_RUN));
        bl_time end;
        const struct bl_level level = bl_input_span(data, bl_edges_time(&rest, 0) - 1, &end)->level;
        if (level.driven != run->driven ||
            (bl_pulled(data->port, level).floating | bl_mid_bits(level)) != run->floating)
            break;
        struct bl_word_run next;
        take_words(data, &rest, &next);
        if (next.edges.count == SHORT_RUN)
            break;
        memcpy(joined + count * size, next.words, next.edges.count * size);
        count += next.edges.count;
    }
    if (count == run->edges.count)
        return;
    memcpy(joined, run->words, run->edges.count * size);
    run->words = memcpy(bl_group_take(data->group, count * size), joined, count * size);
    run->edges.count = count;
}

void bl_sample(struct bl_input *data, const struct bl_edges *edges, struct bl_word_run *run)
{
    take_words(data, edges, run);
    if (run->edges.count < BL_MIN(edges->count, SHORT_RUN))
        join_short_runs(data, edges, run);
    if (data->windows)
        bl_input_sampled(data, &run->edges);
}

static void take_uneven_words(struct bl_input *data, struct bl_pulses pulses,
                              struct bl_word_run *run)
{
    bl_time end;
    const struct bl_span *span = bl_input_span(data, bl_pulse_time(&pulses, 0) - 1, &end);
    if (end != BL_NEVER)
        pulses.edges.count = bl_pulses_before(&pulses, end + 1);
    const struct bl_reading loose = bl_pulled(data->port, span->level);
    *run = (struct bl_word_run){pulses.edges, gather_with_pulls(data, *span, &pulses, loose.value),
                                loose.driven, loose.floating | bl_mid_bits(span->level)};
}

void bl_sample_pulses(struct bl_input *data, const struct bl_pulses *pulses,
                      struct bl_word_run *run)
{
    if (!bl_pulses_are_even(pulses))
        take_uneven_words(data, *pulses, run);
    else
        take_words(data, &pulses->edges, run);
    if (data->windows) {
        const struct bl_pulses taken = bl_pulses_slice(pulses, 0, run->edges.count);
        bl_input_sampled_pulses(data, &taken);
    }
}

bool bl_next_words(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                   bl_time *cursor, bl_time until, struct bl_word_run *run)
{
    struct bl_edges edges;
    if (!bl_next_edges(clock, edge, cursor, until, &edges))
        return false;
    bl_sample(data, &edges, run);
    if (run->edges.count < edges.count)
        *cursor = bl_edges_time(&edges, run->edges.count);
    return true;
}

/* Of both a wave's edges in turn, numbers `n`, n + 2 and so on, as far as `until`. */
static struct bl_edges every_other_edge(const struct bl_wave *wave, int64_t n, bl_time until)
{
    const struct bl_clock *clock = n & 1 ? &wave->falls : &wave->rises;
    const int64_t first = (n - (n & 1)) / 2;
    return (struct bl_edges){*clock, first,
                             (size_t)BL_MAX(bl_clock_first_from(clock, until) - first, 0)};
}

/* Adds whole cycles to a run of one word. Gives the real time of its last edge. */
static bl_time add_cycles(struct bl_input *data, const struct bl_wave *wave, bl_time until,
                          struct bl_word_run *run)
{
    const struct bl_edges own = every_other_edge(wave, run->edges.first, until);
    const struct bl_edges others = every_other_edge(wave, run->edges.first + 1, until);
    if (own.count < 2 || data->windows)
        return bl_edges_time(&own, 0);
    const struct bl_edges later = bl_edges_slice(&own, 1, own.count - 1);
    struct bl_word_run odd, even;
    take_words(data, &others, &odd);
    take_words(data, &later, &even);
    if (odd.driven != run->driven || even.driven != run->driven || odd.floating != run->floating ||
        even.floating != run->floating)
        return bl_edges_time(&own, 0);

    const uint32_t width = data->port->width;
    const size_t cycles = BL_MIN(odd.edges.count, even.edges.count);
    void *words = bl_group_take(data->group, (1 + 2 * cycles) * bl_word_size(width));
    bl_word_put(words, width, 0, bl_word_at(run->words, width, 0));
    for (size_t i = 0; i < cycles; i++) {
        bl_word_put(words, width, 2 * i + 1, bl_word_at(odd.words, width, i));
        bl_word_put(words, width, 2 * i + 2, bl_word_at(even.words, width, i));
    }
    run->words = words;
    run->edges.count += 2 * cycles;
    return bl_edges_time(&own, cycles);
}

bool bl_next_double_rate_words(const struct bl_clock *tracked, struct bl_input *clock,
                               struct bl_input *data, bl_time *cursor, bl_time until,
                               struct bl_word_run *run)
{
    if (!bl_next_words(clock, BL_BOTH_EDGES, data, cursor, until, run))
        return false;
    bl_time end;
    const bl_time time = bl_edges_time(&run->edges, 0);
    const struct bl_span *span = bl_input_span(clock, time, &end);
    if (!bl_clock_is_lone(&run->edges.clock) || span->kind != BL_SPAN_WAVE)
        return true;
    /* With a duty of 30 to 70%, each real edge is nearest to its own even one. */
    const struct bl_wave *wave = &span->wave;
    const bl_time period = bl_clock_period(&wave->rises);
    const bl_time high = bl_clock_edge(&wave->falls, 0) - bl_clock_edge(&wave->rises, 0);
    const struct bl_clock doubled = bl_clock_derive(&wave->rises, 0, 2, 1);
    const int64_t n = bl_clock_nearest(&doubled, time);
    const struct bl_edges real = every_other_edge(wave, n, until);
    if (llabs(2 * high - period) > period * 2 / 5 + 2 || bl_edges_time(&real, 0) != time ||
        (tracked && !bl_clock_same(&doubled, tracked)))
        return true;
    run->edges = (struct bl_edges){doubled, n, 1};
    *cursor = add_cycles(data, wave, BL_MIN(end, until), run) + 1;
    return true;
}
