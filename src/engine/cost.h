/* Where a run's own time went. Like its speed, this varies from run to run. */
#ifndef BL_ENGINE_COST_H
#define BL_ENGINE_COST_H

#include "engine/pins.h"

struct bl_cost {
    double seconds; /* in the part's nodes, and in resolving their inputs */
    /* The input that came in the smallest pieces for most of that time, or NULL if none was small.
     */
    const struct bl_port *busiest;
    bl_time piece;                /* how long those were */
    bool is_setting;              /* the part stops at each change of that input */
    size_t driver_count;          /* of that input */
    const struct bl_port *driver; /* its first, or NULL for the host */
    bl_time stretch;              /* how far the part was usually run at a time */
    /* If the part is in a loop that kept being taken back: the output that last caused that. */
    const struct bl_port *fed_back;
    bl_time between_misses;
};

struct bl_cost bl_part_cost(const struct bl_part *part);

struct bl_sim;

/* Whether the run was told to go edge by edge, or in slices shorter than this. */
bool bl_sim_has_slices_under(const struct bl_sim *sim, bl_time length);

#endif
