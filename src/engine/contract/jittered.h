/* Setup and hold against a clock whose edges jitter. */
#ifndef BL_ENGINE_CONTRACT_JITTERED_H
#define BL_ENGINE_CONTRACT_JITTERED_H

#include "engine/core/track.h"

/* Whether no change of the data in [from, until) can come within those times of a real edge. */
bool bl_keeps_clear_of_jitter(const struct bl_span *data, const struct bl_jittered_edges *edges,
                              bl_time setup, bl_time hold, bl_time from, bl_time until);

/* As bl_risks_count(), for words or bits, over the cycles that begin at the edges. */
uint64_t bl_count_jittered_breaches(const struct bl_span *data,
                                    const struct bl_jittered_edges *edges, bl_time setup,
                                    bl_time hold);

#endif
