/* Between sixteen characters and their words on the HOTLink buses. */
#ifndef BL_CODES_ARM_HOTLINK_PLANES_H
#define BL_CODES_ARM_HOTLINK_PLANES_H

#include "codes/arm/vector.h"
#include "codes/hotlink_words.h"

/* The low bytes of sixteen words, and the high ones. */
struct planes {
    uint8x16_t low, high;
};

INLINE uint8x16_t equal(uint8x16_t bytes, uint8_t value)
{
    return vceqq_u8(bytes, each(value));
}

/* The byte of the K character for a special code of either set, or 0 if it stands for none. */
INLINE uint8x16_t k_byte_of(uint8x16_t special)
{
    const uint8x16_t cypress = {0x1C, 0x3C, 0x5C, 0x7C, 0x9C, 0xBC,
                                0xDC, 0xFC, 0xF7, 0xFB, 0xFD, 0xFE};
    const uint8x16_t from_f0 = {0, 0, 0, 0, 0, 0, 0, 0xF7, 0, 0, 0, 0xFB, 0xFC, 0xFD, 0xFE, 0};
    const uint8x16_t k28 = special & equal(special & 31, 28);
    return vqtbx1q_u8(vqtbx1q_u8(k28, cypress, special), from_f0, special ^ 0xF0);
}

/* Leaves data as it is, and makes the other words the K characters `k`. */
INLINE uint8x16_t to_characters(struct planes *words, uint8x16_t k)
{
    const uint8x16_t data = vceqzq_u8(words->high);
    *words = (struct planes){vbslq_u8(data, words->low, k), ~data & 1};
    return vceqzq_u8(k | data);
}

/* All ones for the special codes C1.7 and C2.7, which each force one form of K28.5. */
INLINE uint8x16_t forces_k28_5(uint8x16_t special)
{
    return vcleq_u8(special - each(BL_HOTLINK_MINUS_K28_5), each(1));
}

/* Gives all ones for each word that stands for no character. */
INLINE uint8x16_t from_txwords(struct planes *words, void *context)
{
    (void)context;
    const uint8x16_t comma = each(BL_K28_5 & 0xFF);
    const uint8x16_t special = vbslq_u8(forces_k28_5(words->low), comma, k_byte_of(words->low));
    return to_characters(words, vbslq_u8(equal(words->high, BL_TXCT_SPECIAL >> 8), special,
                                         equal(words->high, BL_TXCT_FILL >> 8) & comma));
}

struct rx_tables {
    uint8x16_t statuses; /* by Cypress code */
    uint8x16_t use_cypress;
};

INLINE struct rx_tables rx_tables_for(struct bl_hotlink_decoding decoding)
{
    const uint8_t comma = decoding.k28_5_only ? 1 : 3;
    return (struct rx_tables){{1, comma, 1, 1, 1, 3, 1, comma, 1, 1, 1, 1},
                              each(decoding.cypress ? 0xFF : 0)};
}

/* It takes no notice of the characters' errors. */
INLINE struct planes rxwords_if_right(const struct rx_tables *tables, struct planes in)
{
    const uint8x16_t k_x_7 = {0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 9, 0, 10, 11, 0};
    const uint8x16_t k = vtstq_u8(in.high, each(BL_8B10B_K >> 8));
    const uint8x16_t cypress =
        vbslq_u8(equal(in.low & 31, 28), in.low >> 5, vqtbl1q_u8(k_x_7, in.low & 15));
    return (struct planes){vbslq_u8(k & tables->use_cypress, cypress, in.low),
                           k & vqtbl1q_u8(tables->statuses, cypress)};
}

#endif
