/*
 * Shortens a run of evenly spaced toggles to one span, a layer that holds a wave.
 *
 * At power-up every inverter in a chain sends a glitch down the rest, so the last of n has n of
 * them. As plain levels they would cost n * n in all.
 */
#include "engine/core/engine.h"
#include "engine/wiring/layers.h"

/* The next gate would take a shorter run apart again: see bl_span_is_busy(). */
enum { FEWEST_TOGGLES = 12 };

static bool is_toggle(const struct bl_span *span)
{
    return span[0].kind == BL_SPAN_LEVEL && span[1].kind == BL_SPAN_LEVEL &&
           span[0].level.value != span[1].level.value;
}

/* How many spans from the first on are pulses of one length. The last of `count` has no length. */
static size_t count_even_pulses(const struct bl_span *spans, size_t count)
{
    size_t pulses = 0;
    while (pulses + 1 < count && is_toggle(&spans[pulses]) &&
           spans[pulses + 1].start - spans[pulses].start == spans[1].start - spans[0].start)
        pulses++;
    return pulses;
}

static struct bl_span repeat_pulse(const struct bl_span *pulse, struct bl_group *group)
{
    const struct bl_clock begins = {pulse->start, 2 * (uint64_t)(pulse[1].start - pulse->start), 1};
    const struct bl_span wave = {
        .kind = BL_SPAN_WAVE, .level.driven = 1, .wave = bl_wave_square(&begins)};
    struct bl_stack stack = bl_stack_begin(group, 1, false, pulse->start, BL_NEVER);
    bl_stack_add(&stack, (struct bl_layer){wave, 1});
    return bl_stack_end(&stack, !pulse->level.value);
}

/* Whether the span, if it began sooner, would also show the level that comes before it. */
static bool can_cover(const struct bl_span *span, const struct bl_span *before)
{
    return span->kind == BL_SPAN_LAYERS && before->kind == BL_SPAN_LEVEL &&
           span->layer_count == 1 && span->layers[0].span.kind == BL_SPAN_WAVE &&
           bl_span_next_edge(span, before->start + 1) >= span->start &&
           bl_levels_equal(bl_span_level_at(span, before->start), before->level);
}

void bl_fold_toggles(struct bl_signal *out, size_t first)
{
    struct bl_span *spans = out->track.spans.items;
    const size_t count = out->track.spans.count;
    /* A loop goes back by the numbers of its spans. */
    if (count < first + 2 || out->driver->loop)
        return;
    size_t kept = first;
    for (size_t next = first; next < count;) {
        const size_t pulses = count_even_pulses(&spans[next], count - next);
        const bool folds = pulses >= FEWEST_TOGGLES;
        struct bl_span span = folds ? repeat_pulse(&spans[next], out->group) : spans[next];
        next += folds ? pulses : 1;
        for (; kept > first && can_cover(&span, &spans[kept - 1]); kept--)
            span.start = spans[kept - 1].start;
        spans[kept++] = span;
    }
    out->track.spans.count = kept;
}
