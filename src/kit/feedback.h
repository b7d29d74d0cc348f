/*
 * For parts that often stand in a loop through a status pin. When that pin changes, the loop's step
 * has gone too far, and its nodes are restored and run again. These calls let a node keep what it
 * did before the change instead. They only save time, and do nothing outside a loop.
 */
#ifndef BL_KIT_FEEDBACK_H
#define BL_KIT_FEEDBACK_H

#include "bitlane/part.h"

/* Whether this run rests on a loop's guess that has proved wrong. Its work may then be skipped. */
bool bl_run_is_void(const struct bl_node *node);

/*
 * As bl_drive(), for a node that could end this run at `time`, having done nothing yet that depends
 * on its inputs from then on. Gives the time at which the run must end: `until`, or sooner.
 */
bl_time bl_drive_and_offer_to_stop(struct bl_signal *out, bl_time time, uint32_t value,
                                   bl_time until);

/*
 * Leaves the node, its counters and its outputs as if its last run had ended at `time`. If that is
 * not easy it changes nothing, and gives false. The findings that the run raised all stay.
 * None of them is dated `time` or later, or the hook is not called.
 */
typedef bool bl_shorten_run(struct bl_node *node, bl_time time);

/* During `build`. */
void bl_node_shortens_runs(struct bl_node *node, bl_shorten_run *hook);

/* For that hook: drops the last words or bits of the latest write, which must have had more. */
void bl_take_back_items(struct bl_signal *out, size_t count);

/* Likewise: drops all that the output was to do from `time` on. False if it cannot. */
bool bl_take_back_from(struct bl_signal *out, bl_time time);

/* Whether the output has had one level since before `time`, with no change to come. */
bool bl_rests_by(const struct bl_signal *out, bl_time time);

#endif
