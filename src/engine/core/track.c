#include "engine/core/track.h"

size_t bl_track_search(const struct bl_track *track, bl_time time)
{
    size_t low = 0;
    size_t high = track->spans.count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (track->spans.items[middle].start <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

size_t bl_span_item_at(const struct bl_span *span, bl_time time)
{
    const size_t begun = bl_edges_before(&span->edges, time + 1);
    return begun ? begun - 1 : 0;
}

struct bl_level bl_span_level_at(const struct bl_span *span, bl_time time)
{
    struct bl_level level = span->level;
    if (span->kind == BL_SPAN_WAVE)
        level.value = bl_wave_is_high(&span->wave, time);
    else if (bl_span_has_items(span))
        level.value |= bl_span_item(span, bl_span_item_at(span, time));
    return level;
}

bl_time bl_span_next_edge(const struct bl_span *span, bl_time time)
{
    if (span->kind == BL_SPAN_LEVEL)
        return BL_NEVER;
    if (span->kind == BL_SPAN_WAVE) {
        const bl_time rise = bl_clock_edge_from(&span->wave.rises, time);
        const bl_time fall = bl_clock_edge_from(&span->wave.falls, time);
        return BL_MIN(rise, fall);
    }
    const size_t index = bl_edges_before(&span->edges, time);
    return index < span->edges.count ? bl_edges_time(&span->edges, index) : BL_NEVER;
}

void bl_span_narrow(struct bl_span *span, bl_time from, bl_time until)
{
    const size_t first = bl_span_item_at(span, from);
    const size_t end = until == BL_NEVER ? span->edges.count : bl_edges_before(&span->edges, until);
    span->edges = bl_edges_slice(&span->edges, first, end > first ? end - first : 1);
    span->offset += first;
    span->start = BL_MAX(span->start, from);
}

size_t bl_span_bytes(const struct bl_span *span)
{
    if (span->kind == BL_SPAN_BITS)
        return bl_bytes_for_bits(span->offset % 8 + span->edges.count);
    return span->edges.count * bl_span_word_size(span);
}

void bl_span_move(struct bl_span *span, void *to)
{
    const bool bits = span->kind == BL_SPAN_BITS;
    const size_t skipped = bits ? span->offset / 8 : span->offset * bl_span_word_size(span);
    memcpy(to, (const uint8_t *)span->data + skipped, bl_span_bytes(span));
    span->data = to;
    span->offset = bits ? span->offset % 8 : 0;
}

bool bl_electricals_equal(const struct bl_electrical *a, const struct bl_electrical *b)
{
    return a->swing_v == b->swing_v && a->common_mode_v == b->common_mode_v &&
           a->supply_v == b->supply_v && a->deemphasis_db == b->deemphasis_db &&
           a->rise_s == b->rise_s && a->dj_s == b->dj_s && a->rj_s == b->rj_s && a->ber == b->ber &&
           a->ppm == b->ppm;
}

bool bl_span_repeats(const struct bl_span *span, const struct bl_span *next)
{
    if (span->kind != next->kind || bl_span_has_items(span))
        return false;
    if (span->kind == BL_SPAN_WAVE)
        return bl_wave_same(&span->wave, &next->wave);
    return bl_levels_equal(span->level, next->level) &&
           bl_electricals_equal(&span->electrical, &next->electrical);
}
