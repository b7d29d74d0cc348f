/*
 * The scout finds out what will happen if the host does nothing. It runs nodes ahead of the host's
 * time and at once takes them back, so nothing else in the engine ever meets a node that is ahead.
 * It asks nothing of a part but that it can be saved, as every part in a loop must be.
 */
#ifndef BL_ENGINE_SCHEDULE_SCOUT_H
#define BL_ENGINE_SCHEDULE_SCOUT_H

#include "engine/core/engine.h"

/* What a trip did. It is good until the next one. */
struct bl_trip {
    struct bl_engine_node *const *nodes; /* those that ran */
    size_t node_count;
    size_t bytes;       /* of words, bits and spans that they made: a measure of the work */
    size_t saved_bytes; /* of their state */
};

/*
 * Inside bl_sim_guard(): calls `explore`, which may pull nodes as far as `until` and read their
 * outputs, and then undoes all that. No finding or event is kept.
 *
 * False if it could not get there: a node failed, cannot go back, or made more data than fits in a
 * cache. That is no error, and a failure that is real comes again when its time does.
 */
bool bl_scout(struct bl_sim *sim, bl_time until, void (*explore)(void *context), void *context,
              struct bl_trip *trip);

/* Whether the latest trip saw the signal change. */
bool bl_scout_saw_change(const struct bl_sim *sim, const struct bl_signal *signal);

/* While the scout is out, before a node runs. */
void bl_scout_save(struct bl_engine_node *node);

/* Likewise, before `explore` itself writes what it supposes that an outside signal will do. */
void bl_scout_save_signal(struct bl_signal *signal);

void bl_scout_free(struct bl_scout *scout);

#endif
