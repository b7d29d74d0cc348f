/* Sampling a bus at clock edges. */
#include "base/words.h"
#include "engine/contract/pulses.h"
#include "engine/contract/window.h"
#include "engine/wiring/mix.h"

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
