/* Setup and hold against a clock whose edges jitter. */
#ifndef BL_ENGINE_CONTRACT_JITTERED_H
#define BL_ENGINE_CONTRACT_JITTERED_H

#include "engine/core/track.h"

/* Whether no change of the data in [from, until) can come within those times of a real edge. */
bool bl_keeps_clear_of_jitter(const struct bl_span *data, const struct bl_jittered_edges *edges,
                              bl_time setup, bl_time hold, bl_time from, bl_time until);

/* Data that may change at some edges. */
struct bl_jittered_changes {
    struct bl_jittered_edges edges;
    const struct bl_span *words; /* an item for each edge */
    uint32_t bits; /* if 0, the items are the data; otherwise it changes where they have these */
};

/* jittered_pulses.c: false unless the span is just what bl_words_at_jittered() made. */
bool bl_as_jittered_changes(const struct bl_span *span, struct bl_jittered_changes *changes);

/* As bl_risks_count(), over the cycles that begin at the edges. */
uint64_t bl_count_jittered_breaches(const struct bl_jittered_changes *data,
                                    const struct bl_jittered_edges *edges, bl_time setup,
                                    bl_time hold);

#endif
