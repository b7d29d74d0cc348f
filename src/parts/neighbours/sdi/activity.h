/*
 * A signal detector. A line is active from any transition until it has had none for a while. On a
 * live line it looks at one word in every few thousand bits.
 */
#ifndef BL_PARTS_NEIGHBOURS_SDI_ACTIVITY_H
#define BL_PARTS_NEIGHBOURS_SDI_ACTIVITY_H

#include "kit/kit.h"

#define BL_QUIET_TIME (10 * BL_US)

/* It belongs in a node's state, and starts zeroed. */
struct bl_activity {
    bool is_active;
    bool level; /* of the last bit */
    bl_time last_transition;
};

/*
 * Takes the next piece off the front of `rest`, throughout which `is_active` is as it is left.
 * The transitions of a stretch that is not usable do not count.
 */
bool bl_activity_next(struct bl_activity *activity, struct bl_line *rest, bool is_usable,
                      struct bl_line *piece);

#endif
