/* What a slice has left in its signals' tracks, and the dropping of it. */
#ifndef BL_ENGINE_SCHEDULE_TRIM_H
#define BL_ENGINE_SCHEDULE_TRIM_H

#include "engine/core/engine.h"

/* Those that the slice under way has written, or holds. */
size_t bl_count_spans(const struct bl_group *group, struct bl_signal *const *signals, size_t count);

/* Keeps the group's history up to its `trimmed_at`, with the data in the thread's workspace. */
void bl_trim_signals(struct bl_group *group, struct bl_signal *const *signals, size_t count);

/* What the end of a slice needs to know of some nodes. It is taken while they are in the cache. */
struct bl_census {
    size_t spans;
    bool has_news; /* for a watch */
    BL_ARRAY(struct bl_signal *) to_trim;
};

void bl_census_add(struct bl_census *census, const struct bl_engine_node *node, bl_time until);

#endif
