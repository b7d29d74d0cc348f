/*
 * A loop reads its inputs afresh in every short step. But no step can change what comes from
 * outside the loop, so that part of an input is resolved for many steps at once.
 */
#ifndef BL_ENGINE_WIRING_AHEAD_H
#define BL_ENGINE_WIRING_AHEAD_H

#include "engine/core/engine.h"

/* As bl_resolve(), into in->resolved, having run the drivers to `needed`. */
void bl_input_resolve(struct bl_input *in, bl_time from, bl_time needed, bl_time until);

/* Runs a driver of the input. What feeds a loop goes on for many steps, and so keeps its blocks. */
static inline void bl_input_need(const struct bl_input *in, struct bl_signal *signal, bl_time until)
{
    const struct bl_engine_node *driver = signal->driver;
    if (!driver || (!in->group->is_shared && driver->done >= until))
        return;
    const struct bl_loop *loop = in->node && !driver->loop ? in->node->loop : NULL;
    bl_signal_need(signal, loop ? BL_MAX(until, loop->feed_until) : until);
}

#endif
