/* Between a HOTLink bus and the line in one pass. Most steps hold only data, and skip some work. */
#include "codes/arm/8b10b_step.h"
#include "codes/arm/hotlink_planes.h"
#include "codes/arm/packing.h"
#include "codes/arm/twins.h"

/* From a step's four planes of bytes to the first word of each four, the second, and so on. */
INLINE uint16x8x4_t planes_to_groups(uint8x16x4_t in)
{
    return (uint16x8x4_t){
        {(uint16x8_t)vtrn1q_u8(in.val[0], in.val[1]), (uint16x8_t)vtrn1q_u8(in.val[2], in.val[3]),
         (uint16x8_t)vtrn2q_u8(in.val[0], in.val[1]), (uint16x8_t)vtrn2q_u8(in.val[2], in.val[3])}};
}

INLINE uint8x16x4_t load_packed_planes(const uint8_t *from)
{
    /* Word n of each group lies in its bytes n and n + 1, from bit 2n. */
    const uint8x16_t first_pairs = {0, 1, 5, 6, 10, 11, 15, 16, 20, 21, 25, 26, 30, 31, 35, 36};
    const uint8x16x3_t bytes = vld1q_u8_x3(from);
    uint8x16_t words[4];
    for (uint8_t n = 0; n < 4; n++)
        words[n] = (uint8x16_t)((uint16x8_t)vqtbl3q_u8(bytes, first_pairs + n) >> 2 * n);
    return (uint8x16x4_t){{vtrn1q_u8(words[0], words[2]), vtrn2q_u8(words[0], words[2]) & 3,
                           vtrn1q_u8(words[1], words[3]), vtrn2q_u8(words[1], words[3]) & 3}};
}

INLINE struct planes half_of(uint8x16x4_t step, size_t half)
{
    return (struct planes){step.val[2 * half], step.val[2 * half + 1]};
}

INLINE void set_half(uint8x16x4_t *step, size_t half, struct planes words)
{
    step->val[2 * half] = words.low;
    step->val[2 * half + 1] = words.high;
}

INLINE bool is_all_data(uint8x16x4_t step)
{
    return !any_set(step.val[1] | step.val[3]);
}

/* C1.7 is odd and asks for the code that is even, and C2.7 the other way round. */
INLINE uint8x16_t overruled(struct planes txwords, struct planes codes)
{
    return equal(txwords.high, BL_TXCT_SPECIAL >> 8) & forces_k28_5(txwords.low) &
           ~vtstq_u8(txwords.low ^ codes.low, each(1));
}

size_t bl_hotlink_words_to_line_neon(const uint16_t *txwords, uint8_t *bits, size_t count,
                                     enum bl_disparity *disparity)
{
    const struct encoding_tables tables = load_encoding_tables();
    uint8x16_t carried = in_every_byte(*disparity);
    size_t at = 0;
    for (; at + STEP_WORDS <= count; at += STEP_WORDS, bits += STEP_BYTES) {
        const uint8x16x4_t in = vld4q_u8((const uint8_t *)(txwords + at));
        if (is_all_data(in)) {
            /* Saying that the high bytes are zero lets the compiler drop the work on K codes. */
            const uint8x16x4_t data = {{in.val[0], each(0), in.val[2], each(0)}};
            store_packed(bits, planes_to_groups(encode_step(&tables, data, &carried)));
            continue;
        }
        uint8x16x4_t characters;
        uint8x16_t refused = each(0), after = carried;
        for (size_t half = 0; half < 2; half++) {
            struct planes words = half_of(in, half);
            refused |= from_txwords(&words, NULL);
            set_half(&characters, half, words);
        }
        const uint8x16x4_t codes = encode_step(&tables, characters, &after);
        for (size_t half = 0; half < 2; half++)
            refused |= overruled(half_of(in, half), half_of(codes, half));
        if (any_set(refused))
            break;
        store_packed(bits, planes_to_groups(codes));
        carried = after;
    }
    *disparity = vgetq_lane_u8(carried, 0) & 1;
    return at;
}

size_t bl_hotlink_line_to_words_neon(const uint8_t *bits, uint16_t *rxwords, size_t count,
                                     enum bl_disparity *disparity,
                                     struct bl_hotlink_decoding decoding)
{
    const struct decoding_tables tables = load_decoding_tables();
    const struct rx_tables rx_tables = rx_tables_for(decoding);
    uint8x16_t carried = in_every_byte(*disparity);
    size_t at = 0;
    for (; at + STEP_WORDS <= count; at += STEP_WORDS, bits += STEP_BYTES) {
        uint8x16x4_t step = load_packed_planes(bits);
        uint8x16_t after = carried;
        if (!decode_step(&tables, &step, &after))
            break;
        if (!is_all_data(step)) {
            uint8x16_t k28_7 = each(0);
            for (size_t half = 0; half < 2; half++) {
                const struct planes characters = half_of(step, half);
                k28_7 |= equal(characters.low, BL_D(28, 7)) & characters.high;
                set_half(&step, half, rxwords_if_right(&rx_tables, characters));
            }
            if (any_set(k28_7))
                break;
        }
        vst4q_u8((uint8_t *)(rxwords + at), step);
        carried = after;
    }
    *disparity = vgetq_lane_u8(carried, 0) & 1;
    return at;
}
