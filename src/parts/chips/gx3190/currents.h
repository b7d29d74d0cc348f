/* The current from each supply, and its steps: Table 2-3 and section 5.2. */
#ifndef BL_PARTS_CHIPS_GX3190_CURRENTS_H
#define BL_PARTS_CHIPS_GX3190_CURRENTS_H

#include "parts/chips/gx3190/gx3190.h"

/* In the host node's state. Currents are the lanes' worst case, in nanoamperes. */
struct bl_gx_load {
    uint8_t inputs[BL_GX3190_PORTS]; /* each one's union bl_gx_input */
    bl_time step_ends;
    bl_time changed_at;
    int64_t step[BL_GX_LANE_SUPPLIES];        /* the change since this step began */
    int64_t largest[2 * BL_GX_LANE_SUPPLIES]; /* steps up and down, before `changed_at` */
};

/* The host node tells of each lane's new setting. */
void bl_gx_load_input(struct bl_node *host, bl_time time, uint32_t input,
                      union bl_gx_input setting);
void bl_gx_load_output(struct bl_node *host, bl_time time, uint32_t output,
                       union bl_gx_output before, union bl_gx_output setting);

/* For a counter from BL_GX_CURRENTS on. */
double bl_gx_milliamperes(const struct bl_node *host, size_t counter);

#endif
