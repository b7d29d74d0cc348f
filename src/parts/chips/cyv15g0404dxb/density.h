/* The transition density detector. It starts zeroed. */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_DENSITY_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_DENSITY_H

#include "base/bits.h"

enum { BL_LONGEST_RUN = 60 };

struct bl_density {
    uint32_t run; /* stops counting once it is too long */
    bool level;
};

static inline bool bl_density_starved(const struct bl_density *density)
{
    return density->run > BL_LONGEST_RUN;
}

/* Takes bits up to and including the first that starts or ends starving; gives its index, or count.
 */
size_t bl_density_scan(struct bl_density *density, struct bl_bits bits);

#endif
