/* The HOTLink II part types. */
#ifndef BL_PARTS_CHIPS_HOTLINK_PARTS_H
#define BL_PARTS_CHIPS_HOTLINK_PARTS_H

#include "kit/kit.h"

extern const struct bl_part_type bl_cyv15g0403tb_type, bl_cyv15g0404dxb_type;

#endif
