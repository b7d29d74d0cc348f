/* From 32 ten-bit words to their 40 bytes. */
#ifndef BL_CODES_ARM_PACKING_H
#define BL_CODES_ARM_PACKING_H

#include "codes/arm/vector.h"

enum { STEP_WORDS = 32, STEP_BYTES = 40 };

/* Eight groups of four words make five bytes each: two from each of two planes, and one more. */
INLINE void store_groups(uint8_t *to, uint16x8_t first, uint16x8_t second, uint16x8_t third)
{
#define GROUP(n) 2 * (n), 2 * (n) + 1, 2 * (n) + 16, 2 * (n) + 17, 2 * (n) + 32
    static const uint8_t order[STEP_BYTES] = {GROUP(0), GROUP(1), GROUP(2), GROUP(3),
                                              GROUP(4), GROUP(5), GROUP(6), GROUP(7)};
    const uint8x16x3_t planes = {{(uint8x16_t)first, (uint8x16_t)second, (uint8x16_t)third}};
    vst1q_u8(to, vqtbl3q_u8(planes, vld1q_u8(order)));
    vst1q_u8(to + 16, vqtbl3q_u8(planes, vld1q_u8(order + 16)));
    vst1_u8(to + 32, vqtbl3_u8(planes, vld1_u8(order + 32)));
}

/* Of the first word of each group of four, the second, and so on. It ignores bits 15-10. */
INLINE void store_packed(uint8_t *to, uint16x8x4_t in)
{
    /* Each shift-and-insert overwrites the unused top bits of the word before. */
    store_groups(to, vsliq_n_u16(in.val[0], in.val[1], 10),
                 vsliq_n_u16(vsliq_n_u16(in.val[1] >> 6, in.val[2], 4), in.val[3], 14),
                 in.val[3] >> 2);
}

#endif
