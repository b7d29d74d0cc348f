/* Sources and sinks of DVB-ASI, 1000BASE-X and Fibre Channel. */
#ifndef BL_PARTS_INSTRUMENTS_TRAFFIC_TRAFFIC_H
#define BL_PARTS_INSTRUMENTS_TRAFFIC_TRAFFIC_H

#include "kit/kit.h"

extern const struct bl_part_type bl_asi_source_type, bl_asi_sink_type;
extern const struct bl_part_type bl_ethernet_source_type, bl_ethernet_sink_type;
extern const struct bl_part_type bl_fc_source_type, bl_fc_sink_type;

#endif
