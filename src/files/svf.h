/* Reads Serial Vector Format as steps, with its remembered values and defaults filled in. */
#ifndef BL_FILES_SVF_H
#define BL_FILES_SVF_H

#include <stdint.h>

#include "base/units.h"
#include "protocols/jtag.h"

/* Packed bits. Bit 0 is shifted first. */
struct bl_svf_pattern {
    size_t length;
    bool is_checked;
    uint8_t *tdi;
    uint8_t *tdo;
    uint8_t *mask;
};

/* The header, the scan itself and the trailer. */
enum { BL_SVF_PIECES = 3 };

enum bl_svf_kind {
    BL_SVF_SCAN_IR,
    BL_SVF_SCAN_DR,
    BL_SVF_STATE,
    BL_SVF_RUN,
    BL_SVF_TRST,
    BL_SVF_LOOP
};

struct bl_svf_step {
    enum bl_svf_kind kind;
    uint64_t line;
    enum bl_tap_state end;
    const struct bl_svf_pattern *pieces; /* a scan's; they last until the next step */
    enum bl_tap_state during;            /* these three are a run's */
    uint64_t cycles;
    bl_time least_time;
    bool asserted; /* TRST */
    /* Lattice's LOOP tries its body up to `cycles` times, until every TDO in it is right. */
    const struct bl_svf_step *body; /* it lasts until the next step */
    size_t body_steps;
};

struct bl_svf;

struct bl_svf *bl_svf_open(const char *path, struct bl_error *error);
void bl_svf_close(struct bl_svf *svf);

/* False with error->status BL_OK is the end of the file. */
bool bl_svf_next(struct bl_svf *svf, struct bl_svf_step *step, struct bl_error *error);

#endif
