/* For probes that record pins around a moment, which they learn of only once it has passed. */
#ifndef BL_ENGINE_LOOK_BACK_H
#define BL_ENGINE_LOOK_BACK_H

#include "base/array.h"
#include "engine/survey.h"

/* A pin's level from `time` on. Each word or bit of a stream has one, changed or not. */
struct bl_sample {
    bl_time time;
    uint32_t value;
    uint32_t floating; /* nothing drives or pulls these bits, though a bus hold may keep them */
    uint32_t mid;
    bool is_item;
};

struct bl_samples {
    BL_ARRAY(struct bl_sample) list;
    bl_time cut_at; /* where it ran out of room, or 0 */
};

/* Before the start: puts all parts in one group, so that one probe may look at any of them. */
void bl_sim_join_groups(struct bl_sim *sim);

/*
 * From a probe's `power_up`. `ended` is called after each slice of the part's group, perhaps on a
 * worker's thread, and may read the part's pins as far as `span` before the slice began.
 */
struct bl_watch *bl_part_look_back(struct bl_part *part, bl_time span, bl_slice_callback *ended,
                                   void *context);

/* From a probe's `finish`: calls it once more, for an empty slice at the end of the run. */
void bl_look_back_now(const struct bl_watch *watch);

/* Adds the pin's samples in [from, until), up to `most` in all. False when memory runs out. */
bool bl_moment_sample(struct bl_moment *moment, struct bl_pin pin, bl_time from, bl_time until,
                      size_t most, struct bl_samples *samples);

/* These three run nothing. A finding comes once for each of the part's nodes that has raised it. */
void bl_part_each_finding(const struct bl_part *part,
                          void (*visit)(void *context, const struct bl_tally *finding),
                          void *context);
size_t bl_part_event_count(const struct bl_part *part, enum bl_event_kind kind);

/* The earliest at or after `time`, or NULL. It lasts until the part runs. */
const struct bl_event *bl_part_next_event(const struct bl_part *part, enum bl_event_kind kind,
                                          bl_time time);

#endif
