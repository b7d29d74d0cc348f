/* The bounds on what a run remembers, so that a report can say what it lacks. */
#ifndef BL_ENGINE_EVENTS_H
#define BL_ENGINE_EVENTS_H

#include "engine/sim.h"

/* Of one node. */
enum { BL_MOST_NOTES = 20 };

/*
 * When the first of the part's nodes used up its room for events of this kind, or BL_NEVER. A host
 * port goes on keeping writes for a while after that, but no reads.
 */
bl_time bl_part_events_end(const struct bl_part *part, enum bl_event_kind kind);

#endif
