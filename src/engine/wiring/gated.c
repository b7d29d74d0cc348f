#include "engine/wiring/gated.h"

#include "engine/core/engine.h"
#include "engine/wiring/delay.h"

struct bl_span bl_gated_span(struct bl_group *group, const struct bl_span *wave,
                             const struct bl_span *open, bool when_closed)
{
    struct bl_layer *layers = bl_group_take(group, BL_GATED_LAYERS * sizeof *layers);
    layers[BL_GATED_WAVE] = (struct bl_layer){*wave, 1, 0, when_closed};
    layers[BL_GATED_OPEN] = (struct bl_layer){*open, 1};
    return (struct bl_span){.start = open->start,
                            .kind = BL_SPAN_LAYERS,
                            .level = {when_closed, 1, 0},
                            .layers = layers,
                            .layer_count = BL_GATED_LAYERS,
                            .needed_until = BL_NEVER,
                            .moving = 1,
                            .is_gated = true};
}

struct bl_span bl_gated_wave(const struct bl_span *span)
{
    const struct bl_layer *layer = &span->layers[BL_GATED_WAVE];
    struct bl_span wave = layer->span;
    if (layer->inverts != bl_gated_level(span))
        wave.wave = bl_wave_invert(&wave.wave);
    return wave;
}

struct bl_span bl_gated_part(const struct bl_span *span, bl_time time, bl_time *until)
{
    const struct bl_span *open = &span->layers[BL_GATED_OPEN].span;
    const bl_time change = bl_layers_next_change(open, time, *until);
    *until = BL_MIN(*until, change);
    struct bl_span part =
        bl_gated_is_open(span, time) ? bl_gated_wave(span) : (struct bl_span){.level = span->level};
    part.start = time;
    return part;
}

bl_time bl_gated_part_began(const struct bl_span *span, bl_time time)
{
    struct bl_span open = span->layers[BL_GATED_OPEN].span;
    open.start = span->start;
    return bl_layers_last_change(&open, time);
}

static void append(struct bl_track *track, struct bl_group *group, const struct bl_span *span)
{
    if (track->spans.count == track->spans.room) {
        track->spans.room = 2 * track->spans.room + 2;
        struct bl_span *larger = bl_group_take(group, track->spans.room * sizeof *span);
        if (track->spans.count)
            memcpy(larger, track->spans.items, track->spans.count * sizeof *span);
        track->spans.items = larger;
    }
    track->spans.items[track->spans.count++] = *span;
}

const struct bl_track *bl_track_ungated(const struct bl_track *track, struct bl_group *group,
                                        bl_time from, bl_time until)
{
    struct bl_track *copy = bl_group_take(group, sizeof *copy);
    *copy = (struct bl_track){0};
    until = BL_MAX(until, from + 1);
    for (size_t i = bl_track_search(track, from); from < until; i++) {
        const struct bl_span *span = &track->spans.items[i];
        const bl_time end = BL_MIN(bl_track_end(track, i), until);
        if (!bl_span_is_gated(span))
            append(copy, group, span);
        for (bl_time at = from, ends; bl_span_is_gated(span) && at < end; at = ends) {
            ends = end;
            const struct bl_span part = bl_gated_part(span, at, &ends);
            append(copy, group, &part);
        }
        from = end;
    }
    return copy;
}

bool bl_resolve_gated(const struct bl_port *port, struct bl_group *group, bl_time from,
                      bl_time until, struct bl_track *into)
{
    const struct bl_source *source = port->sources.items;
    if (port->sources.count != 1 || !source->signal->gated_until)
        return false;
    const struct bl_port *output = source->signal->port;
    const bl_time delay = source->delay;
    if (!bl_port_has_only_level_faults(output, from - delay) ||
        !bl_port_has_only_level_faults(port, from))
        return false;
    const struct bl_track *track = bl_apply_faults(output, BL_AS_SENT, &output->signal.track, group,
                                                   from - delay, until - delay);
    track = bl_track_delay(track, group, from - delay, until - delay, delay);
    track->spans.items->start = from;
    for (size_t i = 0; source->inverts && i < track->spans.count; i++)
        bl_span_invert(&track->spans.items[i], group, 1);
    track = bl_apply_faults(port, BL_AS_READ, track, group, from, until);
    into->spans.count = 0;
    for (size_t i = 0; i < track->spans.count; i++) {
        if (!i ||
            !bl_span_repeats(&into->spans.items[into->spans.count - 1], &track->spans.items[i]))
            BL_MUST_PUSH(bl_trap_of(group), into->spans, track->spans.items[i]);
    }
    return true;
}
