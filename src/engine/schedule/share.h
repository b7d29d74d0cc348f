/*
 * Lets several threads run some of one group's nodes to one time.
 *
 * Each thread pulls its own routes through, as a lone thread would, so a lane's data stays in one
 * core's cache. The first thread to need a node *claims* it, and runs it all the way. Any other
 * that needs it waits for that, and then reads tracks that no longer change. A loop is claimed as a
 * whole, so the rest has no cycles, and no two threads can wait for each other.
 */
#ifndef BL_ENGINE_SCHEDULE_SHARE_H
#define BL_ENGINE_SCHEDULE_SHARE_H

#include "engine/schedule/bundles.h"

struct bl_tasks {
    struct bl_engine_node *const *nodes; /* in the order of a lone thread */
    size_t count;
    size_t loop_count;         /* unless 0, so many come first that are loops, and may stop early */
    struct bl_bundles bundles; /* of the same nodes */
};

struct bl_sharing *bl_sharing_new(struct bl_sim *sim, struct bl_group *group);

/*
 * If tasks fail, it springs the group's trap with the error of the first in the list, which is the
 * one that a lone thread would have met. Gives the processor's seconds that went into the nodes.
 */
double bl_share(struct bl_sharing *sharing, const struct bl_tasks *tasks, bl_time until);

/*
 * While the group is shared, this comes before any look at a node that another may be running.
 * False if the node is in the loop that this thread is running, and must be needed as usual.
 */
bool bl_share_need(struct bl_engine_node *node);

/* After a slice's last stage, which takes a census (trim.h). Each thread trims what it has run. */
size_t bl_sharing_spans(const struct bl_sharing *sharing);
bool bl_sharing_has_news(const struct bl_sharing *sharing);
void bl_share_trim(struct bl_sharing *sharing);

/* NULL past the last thread. */
struct bl_workspace *bl_sharing_workspace(struct bl_sharing *sharing, size_t thread);

void bl_sharing_free(struct bl_sharing *sharing);

#endif
