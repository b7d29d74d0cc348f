/* The instruments for serial digital video. */
#ifndef BL_PARTS_INSTRUMENTS_SDI_SDI_H
#define BL_PARTS_INSTRUMENTS_SDI_SDI_H

#include "kit/kit.h"

extern const struct bl_part_type bl_sdi_source_type;
extern const struct bl_part_type bl_sdi_sink_type;

#endif
