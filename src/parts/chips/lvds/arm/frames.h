/* Each does whole groups of frames, and gives how many frames it did. The caller does the rest. */
#ifndef BL_PARTS_CHIPS_LVDS_ARM_FRAMES_H
#define BL_PARTS_CHIPS_LVDS_ARM_FRAMES_H

#include "base/bits.h"

size_t bl_as116x_pack_neon(const uint16_t *words, size_t count, uint8_t *line);
size_t bl_as116x_unpack_neon(struct bl_bits line, size_t count, uint16_t *words);
size_t bl_fin24a_pack_neon(const uint32_t *words, size_t count, uint8_t *data, uint8_t *clock);
size_t bl_fin24a_unpack_neon(struct bl_bits data, struct bl_bits clock, size_t count,
                             uint32_t *words);

#endif
