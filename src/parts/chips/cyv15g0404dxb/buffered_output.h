/* RXCKSEL=1: words on their way through the elasticity buffer to the output register. */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_BUFFERED_OUTPUT_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_BUFFERED_OUTPUT_H

#include "parts/chips/cyv15g0404dxb/elasticity.h"
#include "parts/chips/cyv15g0404dxb/output_register.h"

/* It starts zeroed. */
struct bl_buffered_output {
    struct bl_elasticity buffer;
    size_t recentring; /* characters that have still to show BIST_START */
};

/* Writes the words at their ticks, for receiver `letter`, and shows what is read. */
void bl_output_present_buffered(const struct bl_output *output, struct bl_buffered_output *state,
                                char letter, const struct bl_ticks *ticks, const uint16_t *words);

#endif
