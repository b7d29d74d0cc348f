/* Saves a whole simulation between the host's calls, and takes it back to that moment. */
#ifndef BL_ENGINE_SNAPSHOT_H
#define BL_ENGINE_SNAPSHOT_H

#include "base/copier.h"
#include "engine/sim.h"

struct bl_sim_snapshot;

/* NULL if something cannot go back, which the error names. The simulation goes on either way. */
struct bl_sim_snapshot *bl_sim_save(struct bl_sim *sim, struct bl_error *error);

/*
 * Any number of times, and in any order with other snapshots of this simulation. Handles and buses
 * that are newer than the snapshot stay valid, but no longer drive. A failure is sticky.
 */
bool bl_sim_restore(struct bl_sim *sim, struct bl_sim_snapshot *snapshot, struct bl_error *error);

/*
 * How far the host may run ahead and then restore, with nothing outside the simulation the wiser.
 * That is 0 if it has files, probes or a host with calls of its own, and in the reference mode.
 */
bl_time bl_sim_room_to_go_back(const struct bl_sim *sim);

/* Before or after the simulation itself. It takes NULL too. */
void bl_sim_snapshot_free(struct bl_sim_snapshot *snapshot);

#endif
