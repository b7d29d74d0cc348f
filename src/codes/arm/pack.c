#include "codes/pack.h"
#include "codes/arm/packing.h"
#include "codes/arm/twins.h"

void bl_pack10_neon(uint8_t *to, bool one_bit_late, const uint16_t *words, size_t count)
{
    const uint16_t *const end = words + count;
    if (!one_bit_late) {
        for (; words < end; words += STEP_WORDS, to += STEP_BYTES)
            store_packed(to, vld4q_u16(words));
        return;
    }
    uint16x8_t fourths = each_word(words[-1]);
    for (; words <= end; words += STEP_WORDS, to += STEP_BYTES) {
        const uint16x8x4_t in = vld4q_u16(words);
        const uint16x8_t carried = vextq_u16(fourths, in.val[3], 7) >> 9;
        fourths = in.val[3];
        store_groups(to, vsliq_n_u16(vsliq_n_u16(carried, in.val[0], 1), in.val[1], 11),
                     vsliq_n_u16(vsliq_n_u16(in.val[1] >> 5, in.val[2], 5), fourths, 15),
                     fourths >> 1);
    }
}

/*
 * From an even bit, each word lies in two bytes, which a table gathers. From an odd bit some lie in
 * three, so each four words are first moved down by one bit.
 */
INLINE void unpack(uint16_t *words, const uint8_t *from, uint32_t at, size_t count, bool odd)
{
    const uint8x16_t fours = {0, 1, 2, 3, 4, 5, 6, 7, 5, 6, 7, 8, 9, 10, 11, 12};
    const uint16x8_t starts = (odd ? (uint16x8_t){0, 10, 20, 30, 64, 74, 84, 94}
                                   : (uint16x8_t){0, 10, 20, 30, 40, 50, 60, 70}) +
                              each_word(at & 6);
    const uint8x16_t pairs = (uint8x16_t)((starts >> 3) * 0x101 + 0x100);
    const int16x8_t down = -(int16x8_t)(starts & 7);
    for (const uint16_t *const end = words + count; words < end;
         words += STEP_WORDS, from += STEP_BYTES) {
        uint16x8_t out[4];
        for (size_t i = 0; i < 4; i++) {
            uint8x16_t bytes = vld1q_u8(from + i * BL_WORD_BITS);
            if (odd)
                bytes = (uint8x16_t)((uint64x2_t)vqtbl1q_u8(bytes, fours) >> 1);
            out[i] =
                vshlq_u16((uint16x8_t)vqtbl1q_u8(bytes, pairs), down) & each_word(BL_WORD_MASK);
        }
        for (size_t i = 0; i < 4; i++)
            vst1q_u16(words + i * VECTOR_WORDS, out[i]);
    }
}

void bl_unpack10_neon(uint16_t *words, const uint8_t *from, uint32_t at, size_t count)
{
    if (at % 2)
        unpack(words, from, at, count, true);
    else
        unpack(words, from, at, count, false);
}
