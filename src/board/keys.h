/* The typed keys of a board file that belong to no part, for its readers and for its schema. */
#ifndef BL_BOARD_KEYS_H
#define BL_BOARD_KEYS_H

#include "kit/kit.h"

extern const struct bl_option bl_wire_options[];
extern const char *const bl_net_flaw_names[];
extern const struct bl_option bl_segment_options[];
extern const struct bl_option bl_fault_options[];

#endif
