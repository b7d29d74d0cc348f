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

size_t bl_8b10b_decode_neon(const uint16_t *codes, uint16_t *characters, size_t count,
                            enum bl_disparity *disparity)
{
    const struct decoding_tables tables = load_decoding_tables();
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
            const struct blocks code = blocks_of(in.val[2 * i], in.val[2 * i + 1]);
            kind[i] = kind_at(&tables, code, plus[i]);
            out.val[2 * i] = byte_of(&tables, code);
            out.val[2 * i + 1] = k_bit(kind[i]);
        }
        if (any_set(vceqzq_u8(vminq_u8(kind[0], kind[1]))))
            break;
        vst4q_u8((uint8_t *)(characters + at), out);
        carried = after;
    }
    *disparity = vgetq_lane_u8(carried, 0) & 1;
    return at;
}

/* Any bits, valid or not, either set the disparity to RD+, pass it on, or else clear it. */
struct effect {
    uint8x16_t sets, passes;
};

INLINE struct effect effect_of(uint8x16_t block, uint8_t half, uint8_t setter, uint8_t clearer)
{
    const uint8x16_t ones = vcntq_u8(block), is_setter = vceqq_u8(block, each(setter));
    return (struct effect){vcgtq_u8(ones, each(half)) | is_setter,
                           vceqq_u8(ones, each(half)) & ~is_setter &
                               ~vceqq_u8(block, each(clearer))};
}

INLINE struct effect in_turn(struct effect first, struct effect second)
{
    return (struct effect){second.sets | (second.passes & first.sets),
                           second.passes & first.passes};
}

/* The effect in each byte moves up, and nothing happens in the bytes that it leaves. */
#define LATER(moved, bytes)                                         \
    ((struct effect){vextq_u8(each(0), (moved).sets, 16 - (bytes)), \
                     vextq_u8(each(0xFF), (moved).passes, 16 - (bytes))})

INLINE void find_disparities_of_any(uint8x16_t plus[2], const struct blocks code[2],
                                    uint8x16_t *carried)
{
    struct effect own[2];
    for (size_t i = 0; i < 2; i++)
        own[i] = in_turn(effect_of(code[i].six, 3, BL_WIRE6(000111), BL_WIRE6(111000)),
                         effect_of(code[i].four, 2, BL_WIRE4(0011), BL_WIRE4(1100)));
    struct effect so_far = in_turn(own[0], own[1]);
    so_far = in_turn(LATER(so_far, 1), so_far);
    so_far = in_turn(LATER(so_far, 2), so_far);
    so_far = in_turn(LATER(so_far, 4), so_far);
    so_far = in_turn(LATER(so_far, 8), so_far);
    const uint8x16_t after = so_far.sets | (so_far.passes & *carried);
    plus[0] = vextq_u8(*carried, after, 15);
    plus[1] = own[0].sets | (own[0].passes & plus[0]);
    *carried = vdupq_laneq_u8(after, 15);
}

size_t bl_8b10b_decode_any_neon(const uint16_t *codes, uint16_t *characters, size_t count,
                                enum bl_disparity *disparity, size_t *errors)
{
    const struct decoding_tables tables = load_decoding_tables();
    uint8x16_t carried = in_every_byte(*disparity);
    size_t at = 0, wrong_codes = 0;
    for (; at + STEP <= count; at += STEP) {
        const uint8x16x4_t in = vld4q_u8((const uint8_t *)(codes + at));
        const struct blocks code[2] = {blocks_of(in.val[0], in.val[1]),
                                       blocks_of(in.val[2], in.val[3])};
        uint8x16_t plus[2], tally = each(0);
        find_disparities_of_any(plus, code, &carried);
        uint8x16x4_t out;
#pragma GCC unroll 2
        for (size_t i = 0; i < 2; i++) {
            const uint8x16_t kind = kind_at(&tables, code[i], plus[i]);
            const uint8x16_t either = kind | kind_at(&tables, code[i], ~plus[i]);
            const uint8x16_t wrong = vceqzq_u8(kind), unknown = vceqzq_u8(either);
            const uint8x16_t form =
                each(BL_8B10B_DISPARITY_ERROR >> 8) | (~plus[i] & each(BL_8B10B_PLUS_FORM >> 8));
            out.val[2 * i] = byte_of(&tables, code[i]) & ~unknown;
            out.val[2 * i + 1] =
                vbslq_u8(unknown, each(BL_8B10B_CODE_ERROR >> 8), k_bit(either) | (wrong & form));
            tally -= wrong;
        }
        vst4q_u8((uint8_t *)(characters + at), out);
        wrong_codes += vaddvq_u8(tally);
    }
    *disparity = vgetq_lane_u8(carried, 0) & 1;
    *errors += wrong_codes;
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
