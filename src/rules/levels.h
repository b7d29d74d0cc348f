/* Compares the voltages of pins that share a net: thresholds, common modes and damage ratings. */
#ifndef BL_RULES_LEVELS_H
#define BL_RULES_LEVELS_H

#include "base/copier.h"
#include "engine/sim.h"

struct bl_level_check;

/* The checks that go on during a run. A zeroed one has none. The simulation owns their memory. */
struct bl_levels {
    struct bl_level_check *checks;
};

/* Once the simulation has started. It raises what the wiring alone shows. */
bool bl_levels_start(struct bl_levels *levels, struct bl_sim *sim, struct bl_error *error);

void bl_levels_copy_state(struct bl_levels *levels, struct bl_copier *copier);

/* At the end of a run. */
void bl_levels_finish(struct bl_levels *levels, struct bl_sim *sim);

#endif
