/* Which of a board's parameters a value came from, so that advice can name the `--set` to give. */
#ifndef BL_BOARD_PARAM_USE_H
#define BL_BOARD_PARAM_USE_H

#include "board/board.h"

/* The one parameter behind the argument `key` in all of the part's verbs that have it, or NULL. */
const char *bl_param_behind(const struct bl_board *board, const char *part, const char *key);

#endif
