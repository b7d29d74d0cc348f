/*
 * Saves `until` and `always` from stopping the board for each of their looks. A leap runs ahead
 * over many looks, and is taken back with a snapshot unless all of them would have come out like
 * the one before it. Leaps double while they succeed and shrink when they fail, so the look that
 * does differ is still made at its own time.
 */
#ifndef BL_BOARD_LEAP_H
#define BL_BOARD_LEAP_H

#include "board/script.h"

/* For one step. */
struct bl_leaper {
    struct bl_board *board;
    const struct bl_step *step;
    int64_t shortest; /* in looks, as the next two are; 0 if this step cannot leap */
    int64_t length;
    int64_t rest;     /* looks to make one by one before another leap */
    int64_t failures; /* of the shortest leap, in a row */
};

struct bl_leaper bl_leaper_start(struct bl_board *board, const struct bl_step *step);

/* After a look: true if time has moved on to a later one, no further than `end`. */
bool bl_leap(struct bl_leaper *leaper, bl_time end);

#endif
