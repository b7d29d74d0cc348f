/*
 * A gate whose enable changes every few cycles makes a run of short waves, with a level between
 * them. A *gated* span stands for that whole run. It has two layers: the wave, and below it whether
 * the gate is open. It begins and ends where the gate opens or closes.
 *
 * Unlike other layers it means waves, not levels. So only an input that takes pulses (kit/uneven.h)
 * ever sees one. For any other, and for faults on waves, it is spelled out first.
 */
#ifndef BL_ENGINE_WIRING_GATED_H
#define BL_ENGINE_WIRING_GATED_H

#include "engine/wiring/layers.h"

struct bl_port;

enum { BL_GATED_WAVE, BL_GATED_OPEN, BL_GATED_LAYERS };

static inline bool bl_span_is_gated(const struct bl_span *span)
{
    return span->kind == BL_SPAN_LAYERS && span->is_gated;
}

/* `wave` while the layers of `open` are high, and otherwise the level `when_closed`. */
struct bl_span bl_gated_span(struct bl_group *group, const struct bl_span *wave,
                             const struct bl_span *open, bool when_closed);

/* What it shows while it is open. */
struct bl_span bl_gated_wave(const struct bl_span *span);

static inline bool bl_gated_level(const struct bl_span *span)
{
    return span->level.value & 1;
}

static inline bool bl_gated_is_open(const struct bl_span *span, bl_time time)
{
    return bl_layers_value_at(&span->layers[BL_GATED_OPEN].span, time);
}

/* The wave or the level that it shows from `time`. This lowers *until to the end of that. */
struct bl_span bl_gated_part(const struct bl_span *span, bl_time time, bl_time *until);

/* When that began, or the span's start if it has been trimmed since. */
bl_time bl_gated_part_began(const struct bl_span *span, bl_time time);

/* A copy that is right for [from, until), with its gated spans spelled out. */
const struct bl_track *bl_track_ungated(const struct bl_track *track, struct bl_group *group,
                                        bl_time from, bl_time until);

/*
 * As bl_resolve(), but it keeps gated spans. False unless one gate drives the port, through no more
 * than a delay, an inversion and faults on levels.
 */
bool bl_resolve_gated(const struct bl_port *port, struct bl_group *group, bl_time from,
                      bl_time until, struct bl_track *into);

#endif
