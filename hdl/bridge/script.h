/* Runs a board's script, and any firmware, beside the simulator. They block, so they have a thread.
 */
#ifndef BL_HDL_BRIDGE_SCRIPT_H
#define BL_HDL_BRIDGE_SCRIPT_H

#include "api/bench.h"

struct bl_script_thread {
    struct bl_bench *bench;
    struct bl_coroutine coroutine;
    void (*firmware)(struct bl_bench *bench); /* or NULL */
    bl_time horizon;                          /* to which the board may run */
    bl_time wakes_at;
};

/* Loads what BITLANE_FIRMWARE names, if anything. */
bool bl_script_thread_load_firmware(struct bl_script_thread *script, struct bl_error *error);

/* A board with no script and no firmware needs no thread, and never ends. */
bool bl_script_thread_start(struct bl_script_thread *script, struct bl_bench *bench,
                            struct bl_error *error);

/* The pacer's `sleep`. */
void bl_script_thread_sleep(struct bl_script_thread *script, bl_time until);

/* Passes the board's time, with the steps that are due on the way. */
void bl_script_thread_advance(struct bl_script_thread *script, bl_time until);

/* What it has not reached by now fails. */
void bl_script_thread_stop(struct bl_script_thread *script);

#endif
