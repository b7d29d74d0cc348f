/*
 * Cuts a group's slice into stages that threads can share (share.h), and shares those that pay.
 *
 * A loop may end a slice early, and what it feeds must then stop there too. So the first stage has
 * the loops that no other leads to, with what feeds them. The second has the loops that only those
 * lead to, and so on. The last stage, which on many boards is the only one, has every node.
 */
#ifndef BL_ENGINE_SCHEDULE_STAGES_H
#define BL_ENGINE_SCHEDULE_STAGES_H

#include "engine/core/engine.h"

/* Sets the group's `stages` and `sharing`, unless its nodes must stay on one thread. */
void bl_stages_plan(struct bl_sim *sim, struct bl_group *group);

/* Whether the next two may be called now. */
bool bl_stages_are_usable(const struct bl_group *group);

/* Gives `until`, or the earlier time at which a loop has stopped. */
bl_time bl_stages_run_loops(struct bl_group *group, bl_time until);
/* True if threads shared it. */
bool bl_stages_run_last(struct bl_group *group, bl_time until);

void bl_stages_free(struct bl_stages *stages);

#endif
