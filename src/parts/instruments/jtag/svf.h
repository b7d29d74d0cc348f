/* Plays Serial Vector Format files on a jtag-port. */
#ifndef BL_PARTS_INSTRUMENTS_JTAG_SVF_H
#define BL_PARTS_INSTRUMENTS_JTAG_SVF_H

#include "kit/kit.h"

/* With no port it only checks the file. A wrong TDO is an error of status BL_FAILED. */
bool bl_svf_play(const char *path, struct bl_part *port, struct bl_error *error);

#endif
