/* Takes back a loop's step, or the end of one. */
#ifndef BL_ENGINE_SCHEDULE_TAKE_BACK_H
#define BL_ENGINE_SCHEDULE_TAKE_BACK_H

#include "engine/core/engine.h"

/* Before a step. Outputs are saved later, as they are written. */
void bl_loop_save(struct bl_loop *loop);

void bl_loop_take_back_all(struct bl_loop *loop);

/* Whether the engine can shorten the node's run, in which it must have found nothing from `time`
 * on. */
bool bl_loop_may_shorten(const struct bl_engine_node *node, bl_time time);

/*
 * After `stopped` has ended its run early, at the step's new end. Any other node that has run is
 * brought back to that time if it can be, or else to the start of the step.
 */
void bl_loop_take_back_end(struct bl_loop *loop, struct bl_engine_node *stopped);

#endif
