/* Works out an analyser's sample period from the times that it printed. */
#ifndef BL_FILES_SAMPLE_GRID_H
#define BL_FILES_SAMPLE_GRID_H

#include "base/units.h"

struct bl_sample_fit {
    bl_time origin;
    uint64_t step; /* that divides every time since then */
    uint64_t times;
    uint32_t missed; /* a bit for each usual rate that some time does not fit */
};

/* Starts zeroed. */
struct bl_sample_grid {
    struct bl_sample_fit all;
    struct bl_sample_fit inner; /* leaves out the first row, and a last one with no change */
    bool has_held;
    bl_time held; /* the latest time, if nothing changed at it */
};

void bl_sample_grid_add(struct bl_sample_grid *grid, bl_time time, bool has_change);

bl_time bl_sample_grid_step(const struct bl_sample_grid *grid);

#endif
