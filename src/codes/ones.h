/* Counts the ones among packed bits. */
#ifndef BL_CODES_ONES_H
#define BL_CODES_ONES_H

#include "base/bits.h"

/* The bits need slack. */
size_t bl_count_ones_in(struct bl_bits bits);

/* The same for each whole group of `size` bits, which is at most 32,768. */
void bl_count_ones_in_groups(struct bl_bits bits, size_t size, uint16_t *counts);

/* In how many places two runs of bits differ, which are of one length. */
size_t bl_count_differing_bits(struct bl_bits a, struct bl_bits b);

/* Sets a bit for each of those places, and clears the others. The length is a multiple of 64. */
void bl_mark_differing_bits(struct bl_bits a, struct bl_bits b, uint64_t *marks);

/* For a length that is a multiple of 256. */
void bl_mark_differing_bits_avx2(struct bl_bits a, struct bl_bits b, uint64_t *marks);
size_t bl_count_differing_bits_avx2(struct bl_bits a, struct bl_bits b);

/* For a size that is a multiple of 64. */
void bl_count_ones_in_groups_avx2(struct bl_bits bits, size_t size, uint16_t *counts);
void bl_count_ones_in_groups_avx512(struct bl_bits bits, size_t size, uint16_t *counts);

#endif
