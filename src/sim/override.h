/* Shorthand for boundary scan's overrides. */
#ifndef BL_SIM_OVERRIDE_H
#define BL_SIM_OVERRIDE_H

#include "sim/node.h"

/* From `time` on the bits of `mask` show `level`, and the others what their driver gives. */
static inline void bl_override(struct bl_signal *override, bl_time time, uint32_t mask,
                               struct bl_level level)
{
    bl_drive_level(override, time, (struct bl_level){level.value, mask, ~level.driven});
}

#endif
