/* A hidden part that records the pins around each finding, first error and switch, for the page. */
#ifndef BL_REPORT_WAVES_SCOPE_H
#define BL_REPORT_WAVES_SCOPE_H

#include "board/board.h"
#include "report/waves/recording.h"

enum { BL_MOST_RECORDED_SWITCHES = 16 }; /* of one part */

struct bl_scope;

/* Between bl_board_load() and bl_board_start(). It lasts as long as the board. */
const struct bl_scope *bl_scope_attach(struct bl_board *board, struct bl_error *error);

/* After the run. Each gives NULL if there is no such recording. */
const struct bl_wave_recording *bl_scope_finding(const struct bl_scope *scope,
                                                 const struct bl_part *part, const char *id);
const struct bl_wave_recording *bl_scope_first_error(const struct bl_scope *scope,
                                                     const struct bl_part *part);
/* Switches that follow one within its recording share it. */
const struct bl_wave_recording *bl_scope_switch(const struct bl_scope *scope,
                                                const struct bl_part *part, size_t index);

#endif
