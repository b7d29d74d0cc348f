/* Generic models of what stands around the chips on a card. None is a model of a maker's chip. */
#ifndef BL_PARTS_NEIGHBOURS_NEIGHBOURS_H
#define BL_PARTS_NEIGHBOURS_NEIGHBOURS_H

#include "kit/kit.h"

extern const struct bl_part_type bl_cable_equaliser_type;
extern const struct bl_part_type bl_reclocker_type;
extern const struct bl_part_type bl_cable_driver_type;
extern const struct bl_part_type bl_clock_generator_type;
extern const struct bl_part_type bl_i2c_device_type;
extern const struct bl_part_type bl_spi_device_type;
extern const struct bl_part_type bl_i2c_master_type;
extern const struct bl_part_type bl_spi_master_type;

#endif
