/* For a part whose status pin is often fed back, so that many of its runs are taken back. */
#ifndef BL_KIT_VOID_RUN_H
#define BL_KIT_VOID_RUN_H

#include "bitlane/part.h"

/* Whether this run rests on a loop's guess that has proved wrong. Its work may then be skipped. */
bool bl_run_is_void(const struct bl_node *node);

/*
 * A loop that keeps guessing wrong rehearses each step, to find when its pins change, and then
 * takes it back. Such a run need check nothing, and nothing that it leaves out can alter a result.
 */
bool bl_run_is_rehearsal(const struct bl_node *node);

#endif
