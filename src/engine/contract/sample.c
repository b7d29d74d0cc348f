/* Sampling a bus at clock edges. */
#include "base/stepper.h"
#include "engine/core/engine.h"

static void fill(void *words, uint32_t width, size_t count, uint32_t value)
{
    const uint64_t pattern =
        value * (width > 16 ? UINT64_C(0x100000001) : UINT64_C(0x1000100010001));
    const size_t bytes = count * bl_word_size(width);
    for (size_t at = 0; at < bytes; at += sizeof pattern)
        bl_store64((uint8_t *)words + at, pattern);
}

/* Whether edge i sees item `index` + i, however the two clocks' times are rounded. */
static bool is_in_step(const struct bl_span *span, size_t index, const struct bl_edges *edges)
{
    if (!bl_clock_same_rate(&span->edges.clock, &edges->clock))
        return false;
    const bl_i128 age = bl_clock_position(&edges->clock, edges->first) -
                        bl_clock_position(&span->edges.clock, span->edges.first + (int64_t)index);
    return age >= edges->clock.den && age <= edges->clock.num;
}

static void sample_each(const struct bl_span *span, size_t index, const struct bl_edges *edges,
                        uint32_t pulled, void *words, uint32_t width)
{
    struct bl_stepper edge = bl_stepper_at(&edges->clock, edges->first);
    struct bl_stepper next =
        bl_stepper_at(&span->edges.clock, span->edges.first + (int64_t)index + 1);
    for (size_t i = 0; i < edges->count; i++, bl_stepper_step(&edge)) {
        for (; next.time < edge.time && index + 1 < span->edges.count; bl_stepper_step(&next))
            index++;
        bl_word_put(words, width, i, bl_span_item(span, index) | pulled);
    }
}

void bl_sample(struct bl_input *data, const struct bl_edges *edges, struct bl_word_run *run)
{
    const bl_time first = bl_edges_time(edges, 0) - 1;
    bl_time end;
    const struct bl_span *span = bl_input_span(data, first, &end);
    const struct bl_reading loose = bl_pulled(data->port, span->level);
    run->edges = *edges;
    if (edges->count > 1 && end != BL_NEVER)
        run->edges.count = bl_edges_before(edges, end + 1);
    run->driven = loose.driven;
    run->floating = loose.floating | (span->level.mid & span->level.driven);

    const size_t index = bl_span_has_items(span) ? bl_span_item_at(span, first) : 0;
    if (span->kind == BL_SPAN_WORDS && loose.driven == data->port->signal.mask &&
        (run->edges.count == 1 || is_in_step(span, index, edges))) {
        run->edges.count = BL_MIN(run->edges.count, span->edges.count - index);
        run->words = (const uint8_t *)span->data + (span->offset + index) * bl_span_word_size(span);
        return;
    }

    const uint32_t width = data->port->width;
    void *words = bl_group_take(data->group, run->edges.count * bl_word_size(width));
    run->words = words;
    if (span->kind == BL_SPAN_WAVE) {
        for (size_t i = 0; i < run->edges.count; i++)
            bl_word_put(words, width, i, bl_wave_is_high(&span->wave, bl_edges_time(edges, i) - 1));
    } else if (span->kind == BL_SPAN_LEVEL || index + 1 == span->edges.count) {
        fill(words, width, run->edges.count, bl_span_level_at(span, first).value | loose.value);
    } else {
        sample_each(span, index, &run->edges, loose.value, words, width);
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
