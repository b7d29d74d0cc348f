/* The nodes of a CYV15G0404DXB channel's receive path. */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_RECEIVER_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_RECEIVER_H

#include "parts/chips/hotlink/chip.h"

void bl_hotlink_add_recovery(struct bl_part *part, struct bl_hotlink_path *path);
void bl_hotlink_add_deserializer(struct bl_part *part, struct bl_hotlink_path *path);

#endif
