/* The AS1160 from its input latch to its line: one step for each active edge of TCLK. */
#ifndef BL_PARTS_CHIPS_AS1160_CORE_H
#define BL_PARTS_CHIPS_AS1160_CORE_H

#include "parts/chips/lvds/frames.h"

/* Table 6: tSPW, in TCLK cycles. */
enum { BL_AS1160_SYNC_CYCLES = 5 };

/* Zeroed, it has just left power-down. */
struct bl_as1160_core {
    uint32_t sync_cycles;
};

/*
 * `sync` is SYNC1 OR SYNC2. `line` gets a frame for each of `count` cycles. Gives how many of them
 * carry words; those after them are SYNC patterns.
 */
size_t bl_as1160_serialize(struct bl_as1160_core *core, bool sync, const uint16_t *words,
                           size_t count, uint8_t *line);

/* The same, but it makes no frames. */
size_t bl_as1160_advance(struct bl_as1160_core *core, bool sync, size_t count);

#endif
