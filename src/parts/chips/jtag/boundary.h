/* The boundary register's cells at a part's pins. Each value is a byte, from cell 0. */
#ifndef BL_PARTS_CHIPS_JTAG_BOUNDARY_H
#define BL_PARTS_CHIPS_JTAG_BOUNDARY_H

#include "kit/kit.h"
#include "parts/chips/jtag/map.h"

struct bl_boundary;

/* During `build`. */
const struct bl_boundary *bl_boundary_new(struct bl_node *node, const struct bl_tap_def *def,
                                          const struct bl_tap_map *map);

/* Whether the instruction takes the outputs from the core. */
bool bl_tap_action_drives(enum bl_tap_action action);

/* Before the first capture: until then, outputs that no wire carries need not be made. */
void bl_boundary_listen(const struct bl_boundary *boundary);

/* What an edge at `time` captures. */
void bl_boundary_capture(const struct bl_boundary *boundary, enum bl_tap_action action,
                         const uint8_t *latched, bl_time time, uint8_t *values);

/* Sets the outputs from `time` on, or gives them back to the core. */
void bl_boundary_drive(const struct bl_boundary *boundary, enum bl_tap_action action,
                       const uint8_t *latched, bl_time time);

#endif
