/*
 * Whether a character flips the disparity does not depend on the disparity, so the disparity
 * before each of 32 characters is a prefix XOR, and every lookup can be made at once.
 *
 * A step is loaded as four planes: the low and high bytes of its even words, then of its odd ones.
 */
#include "codes/8b10b_tables.h"
#include "codes/arm/twins.h"
#include "codes/arm/vector.h"

enum { STEP = 2 * VECTOR_BYTES };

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

size_t bl_8b10b_encode_neon(const uint16_t *characters, uint16_t *codes, size_t count,
                            enum bl_disparity *disparity)
{
    const uint8x16x2_t six_table = vld1q_u8_x2(sixes);
    const uint8x16_t four_table = vld1q_u8(fours);
    uint8x16_t carried = in_every_byte(*disparity);
    size_t at = 0;
    for (; at + STEP <= count; at += STEP) {
        const uint8x16x4_t in = vld4q_u8((const uint8_t *)(characters + at));
        uint8x16_t six[2], four[2], is_d_x_7[2], flips[2], plus[2];
        for (size_t i = 0; i < 2; i++) {
            const uint8x16_t low = in.val[2 * i], high = in.val[2 * i + 1];
            const uint8x16_t y = vsliq_n_u8(low >> 5, high, 3);
            const uint8x16_t k28 = vceqq_u8(vsliq_n_u8(low, high, 5), each(32 + 28));
            six[i] = vbslq_u8(k28, each(FLIPS | INVERTS | BL_WIRE6(001111)),
                              vqtbl2q_u8(six_table, low & 31));
            four[i] = vqtbl1q_u8(four_table, y);
            is_d_x_7[i] = vceqq_u8(y, each(7));
            flips[i] = top_bit_set(six[i] ^ four[i]);
        }
        find_disparities(plus, flips, &carried);
        uint8x16x4_t out;
        for (size_t i = 0; i < 2; i++) {
            const uint8x16_t middle = plus[i] ^ top_bit_set(six[i]);
            const uint8x16_t first = at_disparity(six[i], plus[i]);
            /* D.x.7 takes its alternate form where the usual one would make a run of five. */
            const uint8x16_t alternate =
                is_d_x_7[i] & vceqq_u8((first ^ middle) & 0x30, each(0x30));
            const uint8x16_t last =
                at_disparity(four[i], middle) ^ (alternate & each(BL_WIRE4(1001)));
            out.val[2 * i] = vsliq_n_u8(first, last, 6);
            out.val[2 * i + 1] = last >> 2 & 3;
        }
        vst4q_u8((uint8_t *)(codes + at), out);
    }
    *disparity = vgetq_lane_u8(carried, 0) & 1;
    return at;
}

/* The kind of each of the 64 six-bit blocks at RD-. */
INLINE uint8x16x4_t all_six_kinds(void)
{
    uint8x16x4_t kinds;
    for (uint8_t ei = 0; ei < 4; ei++)
        kinds.val[ei] = vqtbl1q_u8(vld1q_u8(six_kinds), vld1q_u8(abcd_shapes) | ei);
    return kinds;
}

size_t bl_8b10b_decode_neon(const uint16_t *codes, uint16_t *characters, size_t count,
                            enum bl_disparity *disparity)
{
    const uint8x16x4_t kinds = all_six_kinds(), xs = vld1q_u8_x4(x_of_six);
    const uint8x16_t follows = vld1q_u8(four_follows), ys = vld1q_u8(y_of_four);
    uint8x16_t carried = in_every_byte(*disparity);
    size_t at = 0;
    for (; at + STEP <= count; at += STEP) {
        const uint8x16x4_t in = vld4q_u8((const uint8_t *)(codes + at));
        uint8x16_t flips[2], plus[2], kind[2], after = carried;
        /* A valid code flips the disparity when it has an even number of ones. */
        for (size_t i = 0; i < 2; i++)
            flips[i] = ~vtstq_u8(vcntq_u8(in.val[2 * i] ^ in.val[2 * i + 1]), each(1));
        find_disparities(plus, flips, &after);
        uint8x16x4_t out;
        for (size_t i = 0; i < 2; i++) {
            const uint8x16_t six = in.val[2 * i] & 63;
            const uint8x16_t four = vsliq_n_u8(in.val[2 * i] >> 6, in.val[2 * i + 1], 2);
            kind[i] = vqtbl4q_u8(kinds, six ^ (plus[i] & 63)) &
                      vqtbl1q_u8(follows, four ^ (plus[i] & 15));
            const uint8x16_t k28_at_plus = vceqq_u8(six, each(BL_WIRE6(110000)));
            out.val[2 * i] = vqtbl4q_u8(xs, six) | vqtbl1q_u8(ys, four ^ (k28_at_plus & 15));
            out.val[2 * i + 1] = vminq_u8(kind[i] / K_X_7, each(1));
        }
        if (any_set(vceqzq_u8(vminq_u8(kind[0], kind[1]))))
            break;
        vst4q_u8((uint8_t *)(characters + at), out);
        carried = after;
    }
    *disparity = vgetq_lane_u8(carried, 0) & 1;
    return at;
}

/* Looks up by the low five bits and by the high three. Only the top bit of the result counts. */
INLINE uint8x16_t byte_flips(const uint8_t *bytes)
{
    const uint8x16_t in = vld1q_u8(bytes);
    return vqtbl2q_u8(vld1q_u8_x2(sixes), in & 31) ^ vqtbl1q_u8(vld1q_u8(fours), in >> 5);
}

size_t bl_bytes_flip_disparity_neon(const uint8_t *bytes, size_t count, uint32_t *flips)
{
    if (count < VECTOR_BYTES)
        return 0;
    /* The last vector overlaps the one before, and those bytes must not count twice. */
    const size_t whole = count - count % VECTOR_BYTES;
    const uint8x16_t from_end = {15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0};
    uint8x16_t all = byte_flips(bytes + count - VECTOR_BYTES) &
                     vcltq_u8(from_end, each((uint8_t)(count - whole)));
#pragma GCC unroll 2
    for (size_t at = 0; at < whole; at += VECTOR_BYTES)
        all ^= byte_flips(bytes + at);
    *flips = vaddvq_u8(all >> 7);
    return count;
}
