#include "engine/core/track.h"

#include "codes/word_search.h"
#include "engine/wiring/gated.h"

size_t bl_track_search(const struct bl_track *track, bl_time time)
{
    size_t low = 0;
    size_t high = track->spans.count;
    /* A loop's nodes always look near the end. */
    if (high > 2 && track->spans.items[high - 2].start <= time)
        low = high - 2;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (track->spans.items[middle].start <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

bl_time bl_track_began(const struct bl_track *track, bl_time time)
{
    for (size_t index = bl_track_search(track, time);; index--) {
        const struct bl_span *span = &track->spans.items[index];
        const bool layered = span->kind == BL_SPAN_LAYERS;
        const bl_time change = bl_span_is_gated(span) ? bl_gated_part_began(span, time)
                               : layered              ? bl_layers_last_change(span, time)
                                                      : span->start;
        if (change > span->start || bl_span_has_clock(span))
            return change;
        if (index == 0)
            return layered ? span->changed_at : span->start;
        const struct bl_span *before = span - 1;
        time = span->start - 1;
        if (bl_span_has_clock(before) || bl_span_is_gated(before) || bl_span_is_gated(span) ||
            (!layered && before->kind == BL_SPAN_LEVEL) ||
            !bl_levels_equal(bl_span_level_at(before, time), bl_span_level_at(span, span->start)))
            return span->start;
    }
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
    else if (span->kind == BL_SPAN_LAYERS)
        level.value = bl_layers_value_at(span, time);
    else if (span->kind == BL_SPAN_JITTERED)
        level.value = !bl_jittered_next(&span->wave, span->draws, time + 1).rises;
    return level;
}

bl_time bl_span_next_edge(const struct bl_span *span, bl_time time)
{
    if (span->kind == BL_SPAN_LEVEL)
        return BL_NEVER;
    if (span->kind == BL_SPAN_WAVE) {
        const int64_t cycle = bl_clock_first_from(&span->wave.rises, time);
        const bl_time fall = bl_clock_edge(&span->wave.falls, cycle - 1);
        return fall >= time ? fall : bl_clock_edge(&span->wave.rises, cycle);
    }
    if (span->kind == BL_SPAN_LAYERS)
        return bl_layers_next_edge(span, time);
    if (span->kind == BL_SPAN_JITTERED)
        return bl_jittered_next(&span->wave, span->draws, time).time;
    const size_t index = bl_edges_before(&span->edges, time);
    return index < span->edges.count ? bl_edges_time(&span->edges, index) : BL_NEVER;
}

/* The first item after `index` that differs from it, or `count`. */
static size_t end_of_run(const struct bl_span *span, size_t index, size_t count)
{
    const uint32_t value = bl_span_item(span, index++);
    if (span->kind == BL_SPAN_BITS) {
        const uint64_t same = value != span->inverted ? bl_low_mask(56) : 0;
        while (index + 56 <= count && bl_bits_get(span->data, span->offset + index, 56) == same)
            index += 56;
    } else {
        /* Most runs are short, and end before a call would pay. */
        if (index + 1 < count && bl_span_item(span, index) == value) {
            const struct bl_word_range same = {span->level.driven, value, value};
            index += bl_words_in_range(bl_span_words(span, index), bl_span_word_size(span),
                                       count - index, &same);
        }
    }
    while (index < count && bl_span_item(span, index) == value)
        index++;
    return index;
}

bl_time bl_span_next_change(const struct bl_span *span, bl_time time, bl_time end)
{
    if (span->kind == BL_SPAN_LAYERS)
        return bl_layers_next_change(span, time, end);
    if (!bl_span_has_items(span))
        return bl_span_next_edge(span, time + 1);
    const size_t count = bl_edges_before(&span->edges, end);
    const size_t index = end_of_run(span, bl_span_item_at(span, time), count);
    return index < count ? bl_edges_time(&span->edges, index) : BL_NEVER;
}

bl_time bl_span_period(const struct bl_span *span)
{
    if (span->kind == BL_SPAN_LEVEL)
        return BL_NEVER;
    if (span->kind == BL_SPAN_LAYERS)
        return bl_layers_period(span);
    return bl_clock_period(bl_span_has_wave(span) ? &span->wave.rises : &span->edges.clock);
}

void bl_span_invert_wave(struct bl_span *span)
{
    span->wave = bl_wave_invert(&span->wave);
    if (span->kind == BL_SPAN_JITTERED)
        span->draws = bl_draws_from(span->draws, 1);
}

void bl_span_narrow(struct bl_span *span, bl_time from, bl_time until)
{
    span->start = BL_MAX(span->start, from);
    if (span->kind == BL_SPAN_LAYERS) {
        span->needed_until = until;
        return;
    }
    const size_t first = bl_span_item_at(span, from);
    const size_t end = until == BL_NEVER ? span->edges.count : bl_edges_before(&span->edges, until);
    span->edges = bl_edges_slice(&span->edges, first, end > first ? end - first : 1);
    span->offset += first;
}

size_t bl_span_bytes(const struct bl_span *span)
{
    if (span->kind == BL_SPAN_LAYERS)
        return bl_layers_bytes(span);
    if (span->kind == BL_SPAN_BITS)
        return bl_bytes_for_bits(span->offset % 8 + span->edges.count);
    return span->edges.count * bl_span_word_size(span);
}

void bl_span_move(struct bl_span *span, void *to)
{
    if (span->kind == BL_SPAN_LAYERS) {
        bl_layers_move(span, to);
        return;
    }
    const bool bits = span->kind == BL_SPAN_BITS;
    const size_t skipped = bits ? span->offset / 8 : span->offset * bl_span_word_size(span);
    memcpy(to, (const uint8_t *)span->data + skipped, bl_span_bytes(span));
    span->data = to;
    span->room = 0;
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
    if (span->kind != next->kind || bl_span_has_data(span))
        return false;
    if (span->kind == BL_SPAN_WAVE)
        return bl_wave_same(&span->wave, &next->wave);
    if (span->kind == BL_SPAN_JITTERED)
        return bl_wave_is_copy(&span->wave, &next->wave) &&
               bl_draws_equal(span->draws, next->draws);
    return bl_levels_equal(span->level, next->level) &&
           bl_electricals_equal(&span->electrical, &next->electrical);
}
