/* Finds the length of a bit from the times at which a line with jitter changed. */
#ifndef BL_KIT_BIT_SEARCH_H
#define BL_KIT_BIT_SEARCH_H

#include "base/clock.h"

enum { BL_SEARCH_EDGES = 128 };

/* Times are in picoseconds from the first change. */
struct bl_bit_fit {
    double period;
    double last;   /* where the last change should have been */
    double bits;   /* from the first change to the last */
    double jitter; /* RMS */
};

/*
 * Takes the length that leaves the widest eye. It tries those within the share `range` of `hint`
 * first, unless that is 0. False if none leaves a sixth of a bit open.
 */
bool bl_find_bits(const uint32_t times[BL_SEARCH_EDGES], double hint, double range,
                  struct bl_bit_fit *fit);

#endif
