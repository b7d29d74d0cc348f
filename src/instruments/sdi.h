/* The instruments for serial digital video. */
#ifndef BL_INSTRUMENTS_SDI_H
#define BL_INSTRUMENTS_SDI_H

#include "parts/kit/kit.h"

extern const struct bl_part_type bl_sdi_source_type;
extern const struct bl_part_type bl_sdi_sink_type;

#endif
