#ifndef BL_ENGINE_LOGIC_LATCH_H
#define BL_ENGINE_LOGIC_LATCH_H

#include "engine/core/engine.h"

/* For a loop that may be a machine: takes a step towards `until`, unless it gives false. */
bool bl_latch_step(struct bl_loop *loop, bl_time until);

#endif
