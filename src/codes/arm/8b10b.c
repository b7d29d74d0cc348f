#include "codes/arm/8b10b_step.h"
#include "codes/arm/twins.h"

enum { STEP = 2 * VECTOR_BYTES };

size_t bl_8b10b_encode_neon(const uint16_t *characters, uint16_t *codes, size_t count,
                            enum bl_disparity *disparity)
{
    const struct encoding_tables tables = load_encoding_tables();
    uint8x16_t carried = in_every_byte(*disparity);
    size_t at = 0;
    for (; at + STEP <= count; at += STEP)
        vst4q_u8((uint8_t *)(codes + at),
                 encode_step(&tables, vld4q_u8((const uint8_t *)(characters + at)), &carried));
    *disparity = vgetq_lane_u8(carried, 0) & 1;
    return at;
}

size_t bl_8b10b_decode_neon(const uint16_t *codes, uint16_t *characters, size_t count,
                            enum bl_disparity *disparity)
{
    const struct decoding_tables tables = load_decoding_tables();
    uint8x16_t carried = in_every_byte(*disparity);
    size_t at = 0;
    for (; at + STEP <= count; at += STEP) {
        uint8x16x4_t step = vld4q_u8((const uint8_t *)(codes + at));
        uint8x16_t after = carried;
        if (!decode_step(&tables, &step, &after))
            break;
        vst4q_u8((uint8_t *)(characters + at), step);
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
