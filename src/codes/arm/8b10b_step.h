/*
 * Whether a character flips the disparity does not depend on the disparity, so the disparity
 * before each of 32 characters is a prefix XOR, and every lookup can be made at once.
 *
 * A step is loaded as four planes: the low and high bytes of its even words, then of its odd ones.
 */
#ifndef BL_CODES_ARM_8B10B_STEP_H
#define BL_CODES_ARM_8B10B_STEP_H

#include "codes/8b10b.h"
#include "codes/8b10b_tables.h"
#include "codes/arm/vector.h"

INLINE uint8x16_t top_bit_set(uint8x16_t bytes)
{
    return vcltzq_s8((int8x16_t)bytes);
}

/*
 * All ones for each even and odd word that starts at RD+, given all ones for each that flips.
 * `carried` is the disparity before the step in every byte, and becomes that after it.
 */
INLINE void find_disparities(uint8x16_t plus[2], const uint8x16_t flips[2], uint8x16_t *carried)
{
    uint8x16_t after = flips[0] ^ flips[1];
    after ^= vextq_u8(each(0), after, 15);
    after ^= vextq_u8(each(0), after, 14);
    after ^= vextq_u8(each(0), after, 12);
    after ^= vextq_u8(each(0), after, 8);
    after ^= *carried;
    *carried = vdupq_laneq_u8(after, 15);
    plus[1] = after ^ flips[1];
    plus[0] = plus[1] ^ flips[0];
}

INLINE uint8x16_t in_every_byte(enum bl_disparity disparity)
{
    return each(disparity == BL_RD_PLUS ? 0xFF : 0);
}

INLINE uint8x16_t at_disparity(uint8x16_t entry, uint8x16_t plus)
{
    return entry ^ vtstq_u8(entry & plus, each(INVERTS));
}

struct encoding_tables {
    uint8x16x2_t sixes;
    uint8x16_t fours;
};

INLINE struct encoding_tables load_encoding_tables(void)
{
    return (struct encoding_tables){vld1q_u8_x2(sixes), vld1q_u8(fours)};
}

INLINE uint8x16x4_t encode_step(const struct encoding_tables *tables, uint8x16x4_t in,
                                uint8x16_t *carried)
{
    uint8x16_t six[2], four[2], is_d_x_7[2], flips[2], plus[2];
    for (size_t i = 0; i < 2; i++) {
        const uint8x16_t low = in.val[2 * i], high = in.val[2 * i + 1];
        const uint8x16_t y = vsliq_n_u8(low >> 5, high, 3);
        const uint8x16_t k28 = vceqq_u8(vsliq_n_u8(low, high, 5), each(32 + 28));
        six[i] = vbslq_u8(k28, each(FLIPS | INVERTS | BL_WIRE6(001111)),
                          vqtbl2q_u8(tables->sixes, low & 31));
        four[i] = vqtbl1q_u8(tables->fours, y);
        is_d_x_7[i] = vceqq_u8(y, each(7));
        flips[i] = top_bit_set(six[i] ^ four[i]);
    }
    find_disparities(plus, flips, carried);
    uint8x16x4_t out;
    for (size_t i = 0; i < 2; i++) {
        const uint8x16_t middle = plus[i] ^ top_bit_set(six[i]);
        const uint8x16_t first = at_disparity(six[i], plus[i]);
        /* D.x.7 takes its alternate form where the usual one would make a run of five. */
        const uint8x16_t alternate = is_d_x_7[i] & vceqq_u8((first ^ middle) & 0x30, each(0x30));
        const uint8x16_t last = at_disparity(four[i], middle) ^ (alternate & each(BL_WIRE4(1001)));
        out.val[2 * i] = vsliq_n_u8(first, last, 6);
        out.val[2 * i + 1] = last >> 2 & 3;
    }
    return out;
}

struct decoding_tables {
    uint8x16x4_t kinds, xs; /* by six-bit block; its kind is that at RD- */
    uint8x16_t follows, ys; /* by four-bit block */
};

INLINE struct decoding_tables load_decoding_tables(void)
{
    struct decoding_tables tables;
    for (uint8_t ei = 0; ei < 4; ei++)
        tables.kinds.val[ei] = vqtbl1q_u8(vld1q_u8(six_kinds), vld1q_u8(abcd_shapes) | ei);
    tables.xs = vld1q_u8_x4(x_of_six);
    tables.follows = vld1q_u8(four_follows);
    tables.ys = vld1q_u8(y_of_four);
    return tables;
}

struct blocks {
    uint8x16_t six, four;
};

INLINE struct blocks blocks_of(uint8x16_t low, uint8x16_t high)
{
    return (struct blocks){low & 63, vsliq_n_u8(low >> 6, high, 2)};
}

/* Zero for a code that is not valid at the disparity `plus`. */
INLINE uint8x16_t kind_at(const struct decoding_tables *tables, struct blocks code, uint8x16_t plus)
{
    return vqtbl4q_u8(tables->kinds, code.six ^ (plus & 63)) &
           vqtbl1q_u8(tables->follows, code.four ^ (plus & 15));
}

INLINE uint8x16_t byte_of(const struct decoding_tables *tables, struct blocks code)
{
    const uint8x16_t k28_at_plus = vceqq_u8(code.six, each(BL_WIRE6(110000)));
    return vqtbl4q_u8(tables->xs, code.six) |
           vqtbl1q_u8(tables->ys, code.four ^ (k28_at_plus & 15));
}

INLINE uint8x16_t k_bit(uint8x16_t kind)
{
    return vminq_u8(kind / K_X_7, each(1));
}

/* False if a code is wrong, and then the characters and the disparity mean nothing. */
INLINE bool decode_step(const struct decoding_tables *tables, uint8x16x4_t *step,
                        uint8x16_t *carried)
{
    uint8x16_t flips[2], plus[2], kind[2];
    /* A valid code flips the disparity when it has an even number of ones. */
    for (size_t i = 0; i < 2; i++)
        flips[i] = ~vtstq_u8(vcntq_u8(step->val[2 * i] ^ step->val[2 * i + 1]), each(1));
    find_disparities(plus, flips, carried);
    for (size_t i = 0; i < 2; i++) {
        const struct blocks code = blocks_of(step->val[2 * i], step->val[2 * i + 1]);
        kind[i] = kind_at(tables, code, plus[i]);
        step->val[2 * i] = byte_of(tables, code);
        step->val[2 * i + 1] = k_bit(kind[i]);
    }
    return !any_set(vceqzq_u8(vminq_u8(kind[0], kind[1])));
}

#endif
