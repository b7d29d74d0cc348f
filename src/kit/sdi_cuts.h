/*
 * For a part that switches between serial inputs: judges each cut between two SDI signals against
 * SMPTE RP 168. After a cut it listens to both until it knows where in their frames they were, so
 * a switch that never changes, or one that carries no SDI rate, does no work.
 */
#ifndef BL_KIT_SDI_CUTS_H
#define BL_KIT_SDI_CUTS_H

#include "kit/kit.h"
#include "protocols/sdi/locator.h"

/* clang-format off */
#define BL_SWITCH_POINT_RULE \
    {BL_SWITCH_POINT, BL_INFERRED, \
     "A cut between two SDI signals falls in the window of the switching line, and they are " \
     "less than a word out of phase", "SMPTE RP 168"}
/* clang-format on */

enum { BL_MOST_OPEN_CUTS = 4 };

struct bl_sdi_cut {
    bl_time time;
    uint32_t routes[2]; /* before and after */
    double hertz[2];
    struct bl_sdi_locator locators[2];
    bool is_well_timed; /* so only the two rasters are left to compare */
};

/* It belongs in a node's state, and starts zeroed. */
struct bl_sdi_cuts {
    size_t count; /* that are not yet judged */
    struct bl_sdi_cut open[BL_MOST_OPEN_CUTS];
};

/* A route is any number by which the part knows one of its inputs. */
void bl_sdi_cuts_add(struct bl_sdi_cuts *cuts, bl_time time, uint32_t before, uint32_t after);

struct bl_sdi_switch {
    struct bl_node *node;
    size_t rule;
    const char *name; /* of what is switched, such as "SDO5" */
    /* The input for a route, with its receiver stated. */
    struct bl_input *(*input)(struct bl_node *node, uint32_t route);
};

/* Call it in every run while cuts->count is not 0. A cut must be at the start of a run. */
void bl_sdi_cuts_judge(struct bl_sdi_cuts *cuts, const struct bl_sdi_switch *owner, bl_time from,
                       bl_time until);

#endif
