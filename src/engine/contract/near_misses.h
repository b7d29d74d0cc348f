/* Counts the breaches of setup and hold between steady clocks, without visiting each change. */
#ifndef BL_ENGINE_CONTRACT_NEAR_MISSES_H
#define BL_ENGINE_CONTRACT_NEAR_MISSES_H

#include "engine/core/track.h"

struct bl_group;

enum { BL_MOST_RISKS = 16, BL_MOST_CYCLES = 4096 };

/* A clock on whose edges some of the data may change, and do so too near a sampling edge. */
struct bl_risk {
    const struct bl_span *span; /* a wave or items: the data's span, or one of its layers */
    struct bl_clock clock;
    uint32_t bits;  /* of that span, which reach the data */
    bool is_direct; /* no other layer can hide a change of those bits */
};

struct bl_risks {
    struct bl_group *group; /* for scratch memory */
    const struct bl_span *data;
    struct bl_clock edges; /* that sample it */
    bl_time setup;
    bl_time hold;
    size_t count; /* it may pass BL_MOST_RISKS, and then the list is not whole */
    struct bl_risk list[BL_MOST_RISKS];
};

/* Whether the two have one rate, and no change ever comes within those times of an edge. */
bool bl_clock_keeps_its_distance(const struct bl_clock *changes, const struct bl_clock *edges,
                                 bl_time setup, bl_time hold);

/* Fills in the list and its count, for [from, until). With none, that stretch has no breach. */
void bl_risks_find(struct bl_risks *risks, bl_time from, bl_time until);

/*
 * The breaches by changes in the `cycles` that begin at edge number `first`: those of hold after
 * each cycle's first edge, and of setup before its last. A cycle must be longer than both times.
 */
uint64_t bl_risks_count(const struct bl_risks *risks, int64_t first, size_t cycles);

#endif
