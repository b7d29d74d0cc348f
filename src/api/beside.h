/* The board's script, run beside firmware. Whichever of the two is due first has the turn. */
#ifndef BL_API_BESIDE_H
#define BL_API_BESIDE_H

#include "api/coroutine.h"
#include "board/board.h"
#include "engine/pace.h"

struct bl_bench;

struct bl_beside {
    struct bl_coroutine script;
    struct bl_step *steps; /* a copy, as the board's list moves when firmware adds to it */
    struct bl_pacer pacer;
    const struct bl_pacer *outer; /* an HDL simulator's, or NULL */
    bl_time script_wakes;
    bl_time firmware_wakes;
    bool script_has_turn;
};

/* The script's first step runs when firmware next passes time. */
bool bl_beside_start(struct bl_bench *bench, struct bl_error *error);

/* Passes time until the script has ended, and gives the board its results. */
void bl_beside_finish(struct bl_bench *bench);

#endif
