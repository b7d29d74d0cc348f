/* The waveform dump: a hidden part that reads other parts' pins, and is absent unless asked for. */
#ifndef BL_REPORT_VCD_VCD_H
#define BL_REPORT_VCD_VCD_H

#include "board/board.h"

struct bl_vcd_request {
    const char *path;
    /* "PART.PIN", "PART" or a shell pattern, ending with NULL; or NULL for every pin in use. */
    const char *const *signals;
    bl_time from;
    bl_time to; /* 0 for the end of the run, or until the file has grown large */
    bool for_sigrok;
    /* In place of `from` and `to`: see report/waves/trigger.h. A time of 0 is the default. */
    const char *trigger;
    bl_time before;
    bl_time after;
    bool for_program; /* with no `signals`, also every pin that firmware could drive */
};

/* Between bl_board_load() and bl_board_start(). */
bool bl_vcd_attach(struct bl_board *board, const struct bl_vcd_request *request,
                   struct bl_error *error);

#endif
