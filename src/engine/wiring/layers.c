/* Reading and keeping a span of layers. */
#include "engine/wiring/layers.h"

#define FIRST_LOOK_AHEAD (64 * BL_NS)

uint32_t bl_layers_value_at(const struct bl_span *span, bl_time time)
{
    uint32_t sum = span->exclusive ? 0 : UINT32_MAX;
    for (size_t i = 0; i < span->layer_count; i++) {
        const struct bl_layer *layer = &span->layers[i];
        const uint32_t own =
            bl_layer_map(layer, bl_span_level_at(&layer->span, time).value) ^ layer->inverts;
        sum = span->exclusive ? sum ^ (own & layer->bits) : sum & (own | ~layer->bits);
    }
    return span->level.value ^ (sum & span->moving);
}

bl_time bl_layers_next_edge(const struct bl_span *span, bl_time time)
{
    bl_time first = BL_NEVER;
    for (size_t i = 0; i < span->layer_count; i++) {
        const bl_time edge = bl_span_next_edge(&span->layers[i].span, time);
        first = BL_MIN(first, edge);
    }
    return first;
}

/* Until when the slowest layer holds every bit low, as a closed gate does; otherwise `time` + 1. */
static bl_time held_low_until(const struct bl_span *span, bl_time time, bl_time end)
{
    const struct bl_layer *slowest = span->layers;
    for (size_t i = 1; i < span->layer_count; i++) {
        if (bl_span_period(&span->layers[i].span) > bl_span_period(&slowest->span))
            slowest = &span->layers[i];
    }
    const uint32_t high =
        bl_layer_map(slowest, bl_span_level_at(&slowest->span, time).value) ^ slowest->inverts;
    if (span->exclusive || span->moving & (high | ~slowest->bits))
        return time + 1;
    const bl_time change = bl_span_next_change(&slowest->span, time, end);
    return BL_MIN(change, end);
}

/*
 * The search looks a little ahead, and further each time that it finds nothing. Otherwise a layer
 * whose words never change would be searched to its end again for each change of another.
 */
bl_time bl_layers_next_change(const struct bl_span *span, bl_time time, bl_time end)
{
    const uint32_t value = bl_layers_value_at(span, time);
    for (bl_time ahead = span->layer_count > 1 ? FIRST_LOOK_AHEAD : BL_SECOND; time + 1 < end;) {
        const bl_time limit = end - time > ahead ? time + ahead : end;
        bl_time first = limit;
        for (size_t i = 0; i < span->layer_count; i++) {
            const bl_time change = bl_span_next_change(&span->layers[i].span, time, first);
            first = BL_MIN(first, change);
        }
        if (first == limit) {
            time = limit - 1;
            ahead = BL_MIN(2 * ahead, BL_SECOND);
        } else if (bl_layers_value_at(span, first) == value) {
            time = held_low_until(span, first, end) - 1;
        } else {
            return first;
        }
    }
    return BL_NEVER;
}

/* It looks further and further back for any change, and then bisects what lies after that one. */
bl_time bl_layers_last_change(const struct bl_span *span, bl_time time)
{
    bl_time last = span->start;
    for (bl_time back = FIRST_LOOK_AHEAD; time > last; back = BL_MIN(2 * back, BL_SECOND)) {
        const bl_time from = time - BL_MIN(back, (time - last + 1) / 2);
        const bl_time change = bl_layers_next_change(span, from, time + 1);
        if (change <= time)
            last = change;
        else
            time = from;
    }
    return last;
}

bool bl_layers_make_a_wave(const struct bl_span *span, struct bl_wave *wave)
{
    if (span->kind != BL_SPAN_LAYERS || span->layer_count > 1 || span->level.driven != 1 ||
        span->level.mid || span->layers->span.kind != BL_SPAN_WAVE || span->layers->shift ||
        !(span->moving & span->layers->bits))
        return false;
    const struct bl_wave *own = &span->layers->span.wave;
    *wave = (span->level.value ^ span->layers->inverts) & 1 ? bl_wave_invert(own) : *own;
    return true;
}

bl_time bl_layers_period(const struct bl_span *span)
{
    bl_time shortest = BL_NEVER;
    for (size_t i = 0; i < span->layer_count; i++) {
        const bl_time period = bl_span_period(&span->layers[i].span);
        shortest = BL_MIN(shortest, period);
    }
    return shortest;
}

/* Narrows the layer to what its span still needs of it, and gives the room that this takes. */
static size_t narrow_layer(const struct bl_span *span, struct bl_layer *layer)
{
    if (!bl_span_has_data(&layer->span))
        return 0;
    bl_span_narrow(&layer->span, span->start, span->needed_until);
    const size_t unit = _Alignof(struct bl_layer);
    return (bl_span_bytes(&layer->span) + unit - 1) / unit * unit;
}

size_t bl_layers_bytes(const struct bl_span *span)
{
    size_t bytes = span->layer_count * sizeof *span->layers;
    for (size_t i = 0; i < span->layer_count; i++) {
        struct bl_layer layer = span->layers[i];
        bytes += narrow_layer(span, &layer);
    }
    return bytes;
}

void bl_layers_move(struct bl_span *span, void *to)
{
    struct bl_layer *layers = memcpy(to, span->layers, span->layer_count * sizeof *layers);
    uint8_t *next = (uint8_t *)(layers + span->layer_count);
    for (size_t i = 0; i < span->layer_count; i++) {
        const size_t bytes = narrow_layer(span, &layers[i]);
        if (bytes)
            bl_span_move(&layers[i].span, next);
        next += bytes;
    }
    span->layers = layers;
}
