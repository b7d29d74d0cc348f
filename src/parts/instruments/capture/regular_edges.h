/*
 * Recognises a clock, or the bits of a serial line, in the times at which a signal changed, so that
 * chips get an exact clock to lock to. It takes one change at a time, in fixed memory.
 *
 * Times may be coarse: a change is taken to have happened up to `tolerance` before it was seen, and
 * never after. So what was seen to change together with a clock's edge still follows that edge.
 */
#ifndef BL_PARTS_INSTRUMENTS_CAPTURE_REGULAR_EDGES_H
#define BL_PARTS_INSTRUMENTS_CAPTURE_REGULAR_EDGES_H

#include "base/clock.h"

enum { BL_HULL_POINTS = 48 };

struct bl_hull {
    struct bl_edge_point {
        int64_t number;
        bl_time time;
    } points[BL_HULL_POINTS];
    size_t count;
};

/* Only the convex hull of the edges limits the clocks that fit them. */
struct bl_edge_series {
    struct bl_hull early;
    struct bl_hull late;
};

/* Zero it and set the first fields. */
struct bl_edge_finder {
    bl_time tolerance; /* at least 1 ps */
    bool serial;       /* changes may be any number of bits apart */
    double bit_time;   /* for a serial line: in picoseconds, or 0 if it is not known */
    int64_t fewest;    /* edges that make a stretch count, or 0 for as many as a recording needs */
    struct bl_ratio likely; /* a rate to choose if it fits, or zero */

    struct bl_edge_series series[2]; /* of rises and of falls; a serial line has one */
    double shortest;                 /* the periods that still fit */
    double longest;
    int64_t edges;
    int64_t number;
    bl_time first;
    bl_time last;
};

struct bl_regular_stretch {
    bl_time first; /* the changes that begin and end it, as they were seen */
    bl_time last;
    int64_t edges;
    struct bl_wave wave; /* rise 0 is the first change; a serial line has its bits in `rises` */
    bl_time lead;        /* the most by which one of its edges comes before the change seen */
};

/* The tolerance for times that were sampled at this interval, with some room for jitter. */
static inline bl_time bl_edge_tolerance(bl_time resolution)
{
    return resolution + resolution / 4;
}

/* True if this change ends a stretch that was long enough to count. */
bool bl_edge_finder_add(struct bl_edge_finder *finder, bl_time time, bool rises,
                        struct bl_regular_stretch *ended);

/* The stretch so far, if it counts. Of the rates that fit, it has the roundest. */
bool bl_edge_finder_stretch(const struct bl_edge_finder *finder,
                            struct bl_regular_stretch *stretch);

/* For x, z or the end of the signal: gives the stretch so far, and starts afresh. */
bool bl_edge_finder_end(struct bl_edge_finder *finder, struct bl_regular_stretch *ended);

#endif
