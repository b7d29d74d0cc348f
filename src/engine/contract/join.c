/*
 * A node that is stopped often, by a control pin or by a loop's steps, writes its words or bits in
 * short runs. Each run would cost every part behind it a new block, so runs that follow each other
 * on one clock are joined again as they are written.
 */
#include "engine/core/engine.h"

/* Copying more than this costs about as much as the block that it would save. */
enum { MOST_ADDED_BYTES = 512, MOST_MOVED_BYTES = 2048 };

/* A span that is moved gets room for this many times its items, so that it is seldom moved. */
enum { GROWTH = 4 };

static size_t bytes_for(const struct bl_span *span, size_t count)
{
    return span->kind == BL_SPAN_BITS ? bl_bytes_for_bits(count) : count * bl_span_word_size(span);
}

static bool continues(const struct bl_span *last, const struct bl_span *next)
{
    const struct bl_edges *before = &last->edges, *after = &next->edges;
    return bl_clock_same_rate(&before->clock, &after->clock) && !bl_clock_is_lone(&after->clock) &&
           bl_clock_position(&before->clock, before->first + (int64_t)before->count) ==
               bl_clock_position(&after->clock, after->first) &&
           last->inverted == next->inverted && last->are_pulses == next->are_pulses &&
           last->joined == next->joined && bl_levels_equal(last->level, next->level) &&
           bl_electricals_equal(&last->electrical, &next->electrical) &&
           bl_edges_time(after, 0) == next->start;
}

/* Copies the span's items to place `at` of `to`. */
static void copy_items(void *to, size_t at, const struct bl_span *span)
{
    if (span->kind == BL_SPAN_BITS && (at | span->offset) % 8 == 0)
        memcpy((uint8_t *)to + at / 8, (const uint8_t *)span->data + span->offset / 8,
               bl_bytes_for_bits(span->edges.count));
    else if (span->kind == BL_SPAN_BITS)
        bl_bits_copy(to, at, (struct bl_bits){span->data, span->offset, span->edges.count});
    else
        memcpy((uint8_t *)to + bytes_for(span, at), bl_span_words(span, 0), bl_span_bytes(span));
}

static bool make_room(struct bl_signal *signal, struct bl_span *last, size_t count)
{
    if (last->offset + count <= last->room)
        return true;
    if (bytes_for(last, last->edges.count) > MOST_MOVED_BYTES)
        return false;
    void *items = bl_group_take(signal->group, bytes_for(last, GROWTH * count));
    copy_items(items, 0, last);
    last->own_data = items;
    last->offset = 0;
    last->room = (uint32_t)(GROWTH * count);
    return true;
}

bool bl_signal_joins_items(struct bl_signal *signal, struct bl_span *last,
                           const struct bl_span *next)
{
    if (last->kind != next->kind || bytes_for(next, next->edges.count) > MOST_ADDED_BYTES ||
        !continues(last, next))
        return false;
    const size_t before = last->edges.count, count = before + next->edges.count;
    if (last->data != next->data || last->offset + before != next->offset) {
        if (!make_room(signal, last, count))
            return false;
        copy_items(last->own_data, last->offset + before, next);
    }
    last->edges.count = count;
    return true;
}
