/*
 * Flight time. A driver writes its track once, in its own time, and a reader at the far end of a
 * delay looks at that track's past. So a delay has no state: faults, loops and snapshots need only
 * that the past is kept for long enough, which is a group's `history`.
 */
#ifndef BL_ENGINE_WIRING_DELAY_H
#define BL_ENGINE_WIRING_DELAY_H

#include "engine/core/engine.h"

/* routes.c. Bits are numbered as in sim->bits. */
void bl_routes_add_wire(struct bl_sim *sim, size_t from_bit, size_t to_bit,
                        const struct bl_wire *wire);
/* Once all wires are known: the time by the quickest way between two bits of one net. */
bl_time bl_route_delay(struct bl_sim *sim, size_t driver_bit, size_t reader_bit);

/* delay.c */
void bl_span_delay(struct bl_span *span, struct bl_group *group, bl_time delay);

/* What the track holds for [from, until), `delay` later. Its memory is the group's scratch. */
const struct bl_track *bl_track_delay(const struct bl_track *track, struct bl_group *group,
                                      bl_time from, bl_time until, bl_time delay);

/* For new nodes, each after those that feed it: works out their `flight`, and groups' history. */
void bl_flights_add_up(struct bl_sim *sim, struct bl_engine_node *const *nodes, size_t count);

#endif
