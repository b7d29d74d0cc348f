/*
 * A loop that carries a stream of words or bits round would miss at every step. But each node
 * writes its items a little ahead, so the next may run that much further than it has, and so on
 * round. One lap of such a relay gains the whole latency of the loop, and a step holds many laps.
 *
 * No node runs another meanwhile. All that it reads is assumed to stand, as in any step.
 */
#ifndef BL_ENGINE_SCHEDULE_RELAY_H
#define BL_ENGINE_SCHEDULE_RELAY_H

#include "engine/core/engine.h"

/* Steps grow until they hold so many. */
enum { BL_USUAL_LAPS = 32 };

/* Runs laps until the step ends, or misses, or the streams stop. Gives how many it ran. */
uint64_t bl_relay_run(struct bl_loop *loop);

/* After each miss: decides whether the attempts that follow begin with a relay. */
void bl_relay_consider(struct bl_loop *loop);

#endif
