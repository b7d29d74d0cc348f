#include "codes/arm/hotlink_planes.h"
#include "codes/arm/twins.h"

enum { STEP = 2 * VECTOR_BYTES };

/* Changes the words, and gives all ones for each that it could not translate. */
typedef uint8x16_t (*translation)(struct planes *words, void *context);

INLINE void load_step(uint16x8_t words[4], const uint16_t *from)
{
    for (size_t i = 0; i < 4; i++)
        words[i] = vld1q_u16(from + i * VECTOR_WORDS);
}

/* Stops before a step that holds such a word. */
INLINE size_t translate(const uint16_t *from, uint16_t *to, size_t count, translation change,
                        void *context)
{
    size_t at = 0;
    for (; at + STEP <= count; at += STEP) {
        uint16x8_t words[4];
        load_step(words, from + at);
        /* Data characters are the same on both buses, and most steps hold nothing else. */
        const uint16x8_t all = words[0] | words[1] | words[2] | words[3];
        if (vget_lane_u64((uint64x1_t)vshrn_n_u16(all, 8), 0)) {
            uint8x16_t refused = each(0);
#pragma GCC unroll 2
            for (size_t i = 0; i < 4; i += 2) {
                struct planes half = {low_bytes(words[i], words[i + 1]),
                                      high_bytes(words[i], words[i + 1])};
                refused |= change(&half, context);
                words[i] = (uint16x8_t)vzip1q_u8(half.low, half.high);
                words[i + 1] = (uint16x8_t)vzip2q_u8(half.low, half.high);
            }
            if (any_set(refused))
                break;
        }
        for (size_t i = 0; i < 4; i++)
            vst1q_u16(to + at + i * VECTOR_WORDS, words[i]);
    }
    return at;
}

size_t bl_hotlink_from_txwords_neon(const uint16_t *txwords, uint16_t *characters, size_t count)
{
    return translate(txwords, characters, count, from_txwords, NULL);
}

/* Puts a word in the places that are chosen. */
INLINE void put_where(struct planes *words, uint8x16_t chosen, uint16_t word)
{
    words->low = vbslq_u8(chosen, each((uint8_t)word), words->low);
    words->high = vbslq_u8(chosen, each((uint8_t)(word >> 8)), words->high);
}

/* For the RXWORDs that are `wrong`. `special` are those whose status comes with a special code. */
INLINE void name_errors(struct planes in, uint8x16_t wrong, uint8x16_t special, struct planes *out)
{
    const uint8x16_t disparity = equal(in.high, BL_RXST_DISPARITY_ERROR >> 8);
    const uint8x16_t coded = special | disparity;
    put_where(out, wrong, BL_8B10B_CODE_ERROR);
    put_where(out, equal(in.high, BL_RXST_LOSS_OF_SYNC >> 8),
              BL_8B10B_CODE_ERROR | BL_HOTLINK_NO_SYNC);
    put_where(out, disparity | (special & equal(in.low, BL_HOTLINK_WRONG_RD)),
              BL_8B10B_DISPARITY_ERROR);
    put_where(out, coded & equal(in.low, BL_HOTLINK_MINUS_K28_5),
              BL_K28_5 | BL_8B10B_DISPARITY_ERROR);
    put_where(out, coded & equal(in.low, BL_HOTLINK_PLUS_K28_5),
              BL_K28_5 | BL_8B10B_DISPARITY_ERROR | BL_8B10B_PLUS_FORM);
}

INLINE uint8x16_t from_rxwords(struct planes *words, void *errors)
{
    words->high &= each(BL_RXST >> 8);
    const struct planes in = *words;
    const uint8x16_t special_or_framing = equal(in.high | 2, BL_RXST_FRAMING >> 8);
    const uint8x16_t wrong = to_characters(words, k_byte_of(in.low) & special_or_framing);
    if (any_set(wrong)) {
        name_errors(in, wrong, special_or_framing, words);
        *(size_t *)errors += vaddvq_u8(wrong & 1);
    }
    return each(0);
}

size_t bl_hotlink_from_rxwords_neon(const uint16_t *rxwords, uint16_t *characters, size_t count,
                                    size_t *errors)
{
    return translate(rxwords, characters, count, from_rxwords, errors);
}

INLINE uint8x16_t to_txwords(struct planes *words, void *k28_5)
{
    const uint8x16_t is_k28_5 = equal(words->high, 1) & equal(words->low, BL_K28_5 & 0xFF);
    words->low = vbslq_u8(is_k28_5, each(*(const uint8_t *)k28_5), words->low);
    words->high += words->high & 1;
    return each(0);
}

size_t bl_hotlink_to_txwords_neon(const uint16_t *characters, uint16_t *txwords, size_t count,
                                  uint8_t k28_5)
{
    return translate(characters, txwords, count, to_txwords, &k28_5);
}

INLINE uint8x16_t has_flag(struct planes words, uint16_t flag)
{
    return vtstq_u8(words.high, each((uint8_t)(flag >> 8)));
}

/* `out` holds the RXWORDs that the characters would be if they were right. */
INLINE void show_errors(struct planes in, struct planes *out)
{
    const uint8x16_t wrong = has_flag(in, BL_8B10B_DISPARITY_ERROR);
    const uint8x16_t framing = equal(out->high, BL_RXST_FRAMING >> 8);
    const uint8x16_t k28_5 = wrong & framing & equal(in.low, BL_K28_5 & 0xFF);
    put_where(out, wrong, BL_RXST_DISPARITY_ERROR | BL_HOTLINK_WRONG_RD);
    put_where(out, wrong & framing, BL_RXST_FRAMING | BL_HOTLINK_WRONG_RD);
    put_where(out, k28_5, BL_RXST_FRAMING | BL_HOTLINK_MINUS_K28_5);
    put_where(out, k28_5 & has_flag(in, BL_8B10B_PLUS_FORM),
              BL_RXST_FRAMING | BL_HOTLINK_PLUS_K28_5);
    put_where(out, has_flag(in, BL_8B10B_CODE_ERROR), BL_RXST_VIOLATION | BL_HOTLINK_VIOLATION);
}

INLINE uint8x16_t to_rxwords(struct planes *words, void *tables)
{
    const struct planes in = *words;
    *words = rxwords_if_right(tables, in);
    if (any_set(has_flag(in, BL_8B10B_ERRORS)))
        show_errors(in, words);
    return each(0);
}

size_t bl_hotlink_to_rxwords_neon(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                  struct bl_hotlink_decoding decoding)
{
    struct rx_tables tables = rx_tables_for(decoding);
    return translate(characters, rxwords, count, to_rxwords, &tables);
}

INLINE uint16x8_t words_equal(const uint16_t *words, uint16_t value)
{
    return vceqq_u16(vld1q_u16(words), each_word(value));
}

size_t bl_hotlink_skip_to_overruled_neon(const uint16_t *txwords, const uint16_t *codes,
                                         size_t count)
{
    size_t at = 0;
    for (; at + STEP <= count; at += STEP) {
        uint16x8_t in[4];
        load_step(in, txwords + at);
        if (vmaxvq_u16(in[0] | in[1] | in[2] | in[3]) < BL_TXWORD_MINUS_K28_5)
            continue;
        uint16x8_t overruled = each_word(0);
        for (size_t i = 0; i < 4; i++) {
            const uint16_t *sent = codes + at + i * VECTOR_WORDS;
            overruled |= (vceqq_u16(in[i], each_word(BL_TXWORD_MINUS_K28_5)) &
                          words_equal(sent, BL_K28_5_PLUS)) |
                         (vceqq_u16(in[i], each_word(BL_TXWORD_PLUS_K28_5)) &
                          words_equal(sent, BL_K28_5_MINUS));
        }
        if (any_set((uint8x16_t)overruled))
            break;
    }
    return at;
}
