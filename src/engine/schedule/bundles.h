/*
 * Sorts a group's nodes into bundles, each of which one thread takes whole.
 *
 * Fetching a cache line from another core can cost as much as making a thousand bits. So a bundle
 * is all that carries one source's data, along the routes that are live now. It is only a hint: one
 * that is out of date costs time, and changes no result.
 */
#ifndef BL_ENGINE_SCHEDULE_BUNDLES_H
#define BL_ENGINE_SCHEDULE_BUNDLES_H

#include "engine/core/engine.h"

struct bl_bundles {
    struct bl_engine_node **nodes;
    size_t *places; /* of the same in their group, which can so be known without touching them */
    size_t node_count;
    size_t *starts; /* of each bundle among the nodes, and one for the end */
    size_t count;
    size_t with_data; /* these come first; each of the rest is one node that passes no data on */
};

struct bl_bundles bl_bundles_new(struct bl_sim *sim, struct bl_engine_node *const *nodes,
                                 size_t count);

/* Finds each node's source, by what it read in its last run. */
void bl_bundles_trace(const struct bl_group *group);

/* After that. */
void bl_bundles_sort(struct bl_bundles *bundles, size_t threads);

#endif
