/* Whether each AS1161 can ask its AS1160 for SYNC patterns, by a wire or through firmware. */
#ifndef BL_RULES_SYNC_FEEDBACK_H
#define BL_RULES_SYNC_FEEDBACK_H

#include "engine/sim.h"

/* At the end of a run: raises `sync-feedback-missing` on those that cannot. */
void bl_check_sync_feedback(struct bl_sim *sim);

#endif
