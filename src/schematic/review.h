/* The schematic review: what is wrong with a board's wiring, found with no time passing. */
#ifndef BL_SCHEMATIC_REVIEW_H
#define BL_SCHEMATIC_REVIEW_H

#include "board/board.h"

/*
 * Once started: raises the flaws that a run could not show, as the wires do not hold them. For a
 * board that will not run, `in_full` adds what the parts would have found while running.
 */
bool bl_review_board(struct bl_board *board, bool in_full, struct bl_error *error);

/* The finding's message, followed by the nets of the pins in it if it does not name them. */
const char *bl_review_name_nets(struct bl_board *board, const struct bl_tally *tally);

#endif
