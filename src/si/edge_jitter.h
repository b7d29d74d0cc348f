/* Recovers a clock from the times of measured edges, and splits their jitter into its parts. */
#ifndef BL_SI_EDGE_JITTER_H
#define BL_SI_EDGE_JITTER_H

#include "si/eye.h"

struct bl_timed_edge {
    double seconds;
    int64_t bit;      /* that it begins */
    uint32_t history; /* the bits before the last, newest lowest; 1 where unlike the last */
    bool rises;
    /* These are worked out, and are in UI. */
    double clock;    /* where the recovered clock puts it, from bit 0 at the mean rate */
    double error;    /* how late it is */
    double foreseen; /* the part of that which its pattern, direction and periodic jitter explain */
};

struct bl_edge_jitter {
    double origin; /* seconds at bit 0 */
    double period; /* the mean one */
    struct bl_jitter_parts parts;
};

/* The edges are in order, and span more than one bit. Fails only when memory runs out. */
bool bl_edge_jitter_measure(struct bl_timed_edge *edges, size_t count,
                            struct bl_edge_jitter *jitter, struct bl_error *error);

#endif
