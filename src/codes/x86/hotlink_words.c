#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/byte_planes.h"
#include "codes/x86/mixed_steps.h"

/* Indices of 16 and over give 0. */
static inline __m256i look_up_small(const uint8_t table[16], __m256i index)
{
    return look_up(table, _mm256_adds_epu8(index, each(0x70)));
}

/* Cypress codes become the bytes of their K characters; other bytes stay. */
static inline __m256i from_cypress(__m256i bytes)
{
    static const uint8_t change[16] = {0x1C ^ 0, 0x3C ^ 1, 0x5C ^ 2,  0x7C ^ 3,
                                       0x9C ^ 4, 0xBC ^ 5, 0xDC ^ 6,  0xFC ^ 7,
                                       0xF7 ^ 8, 0xFB ^ 9, 0xFD ^ 10, 0xFE ^ 11};
    return bytes ^ look_up_small(change, bytes);
}

/* The Cypress code of K23.7, K27.7, K29.7 or K30.7, and otherwise 0. */
static inline __m256i cypress_of_k_x_7(__m256i bytes)
{
    static const uint8_t codes[16] = {[0x7] = 8, [0xB] = 9, [0xD] = 10, [0xE] = 11};
    return look_up_small(codes, bytes ^ each(0xF0));
}

static inline __m256i is_k28(__m256i bytes)
{
    return equal(masked(bytes, 31), 28);
}

static inline __m256i is_k(__m256i bytes)
{
    return is_k28(bytes) | _mm256_cmpgt_epi8(cypress_of_k_x_7(bytes), each(0));
}

static inline bool all(__m256i flags)
{
    return _mm256_movemask_epi8(flags) == -1;
}

/* Data characters are the same on both buses, and most steps hold nothing else. */
static inline bool copy_if_data(const uint16_t *from, uint16_t *to)
{
    const __m256i a = ((const __m256i_u *)from)[0], b = ((const __m256i_u *)from)[1];
    if (!_mm256_testz_si256(a | b, _mm256_broadcastw_epi16(_mm_cvtsi32_si128(0xFF00))))
        return false;
    ((__m256i_u *)to)[0] = a;
    ((__m256i_u *)to)[1] = b;
    return true;
}

static inline __m256i each_word(int32_t word)
{
    return _mm256_broadcastw_epi16(_mm_cvtsi32_si128(word));
}

static inline __m256i words_equal(const uint16_t *words, int32_t value)
{
    return _mm256_cmpeq_epi16(*(const __m256i_u *)words, each_word(value));
}

static inline void to_txwords(const uint16_t *characters, uint16_t *txwords, uint8_t k28_5)
{
    const __m256i in = load(characters), change = each_word((uint8_t)BL_K28_5 ^ k28_5);
    store(txwords, _mm256_add_epi16(in, in & each_word(BL_8B10B_K)) ^
                       (words_equal(characters, BL_K28_5) & change));
}

size_t bl_hotlink_to_txwords_avx2(const uint16_t *characters, uint16_t *txwords, size_t count,
                                  uint8_t k28_5)
{
    size_t at = steps_to_txwords(characters, txwords, count, k28_5, to_txwords);
    for (; at + WIDE_WORDS <= count; at += WIDE_WORDS)
        to_txwords(characters + at, txwords + at, k28_5);
    return at;
}

static inline __m256i overruled(const uint16_t *txwords, const uint16_t *codes)
{
    return (words_equal(txwords, BL_TXWORD_MINUS_K28_5) & words_equal(codes, BL_K28_5_PLUS)) |
           (words_equal(txwords, BL_TXWORD_PLUS_K28_5) & words_equal(codes, BL_K28_5_MINUS));
}

size_t bl_hotlink_skip_to_overruled_avx2(const uint16_t *txwords, const uint16_t *codes,
                                         size_t count)
{
    size_t at = 0;
    for (; at + BL_CHARACTER_STEP <= count; at += BL_CHARACTER_STEP)
        if (_mm256_movemask_epi8(overruled(txwords + at, codes + at) |
                                 overruled(txwords + at + 16, codes + at + 16)))
            break;
    return at;
}

size_t bl_hotlink_from_txwords_avx2(const uint16_t *txwords, uint16_t *characters, size_t count)
{
    size_t at = 0;
    for (; at + BL_CHARACTER_STEP <= count; at += BL_CHARACTER_STEP) {
        if (copy_if_data(txwords + at, characters + at))
            continue;
        const struct planes in = load_planes(txwords + at, 8);
        const __m256i data = equal(in.high, 0), fill = equal(in.high, BL_TXCT_FILL >> 8);
        const __m256i k28_5 =
            fill | equal(in.low, BL_HOTLINK_MINUS_K28_5) | equal(in.low, BL_HOTLINK_PLUS_K28_5);
        const __m256i k = _mm256_blendv_epi8(from_cypress(in.low), each(BL_K28_5 & 0xFF), k28_5);
        if (!all(data | fill | (equal(in.high, BL_TXCT_SPECIAL >> 8) & is_k(k))))
            break;
        store_planes(characters + at, _mm256_blendv_epi8(k, in.low, data), masked(~data, 1));
    }
    return at;
}

/* Puts a word in the places that are chosen. */
static inline void put_where(struct planes *words, __m256i chosen, uint16_t word)
{
    words->low = _mm256_blendv_epi8(words->low, each((uint8_t)word), chosen);
    words->high = _mm256_blendv_epi8(words->high, each((uint8_t)(word >> 8)), chosen);
}

static inline __m256i has_flag(struct planes words, uint16_t flag)
{
    return equal(masked(words.high, (uint8_t)(flag >> 8)), (uint8_t)(flag >> 8));
}

/* `out` holds the RXWORDs that the characters would be if they were right. */
static inline void show_errors(struct planes in, struct planes *out)
{
    const __m256i wrong = has_flag(in, BL_8B10B_DISPARITY_ERROR);
    const __m256i framing = equal(out->high, BL_RXST_FRAMING >> 8);
    const __m256i k28_5 = wrong & framing & equal(in.low, (uint8_t)BL_K28_5);
    put_where(out, wrong, BL_RXST_DISPARITY_ERROR | BL_HOTLINK_WRONG_RD);
    put_where(out, wrong & framing, BL_RXST_FRAMING | BL_HOTLINK_WRONG_RD);
    put_where(out, k28_5, BL_RXST_FRAMING | BL_HOTLINK_MINUS_K28_5);
    put_where(out, k28_5 & has_flag(in, BL_8B10B_PLUS_FORM),
              BL_RXST_FRAMING | BL_HOTLINK_PLUS_K28_5);
    put_where(out, has_flag(in, BL_8B10B_CODE_ERROR), BL_RXST_VIOLATION | BL_HOTLINK_VIOLATION);
}

static inline size_t to_rxwords(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                struct bl_hotlink_decoding decoding)
{
    const uint8_t comma = decoding.k28_5_only ? 1 : 3;
    const uint8_t statuses[16] = {1, comma, 1, 1, 1, 3, 1, comma, 1, 1, 1, 1};
    const __m256i translate = each(decoding.cypress ? 0xFF : 0);
    size_t at = 0;
    for (; at + BL_CHARACTER_STEP <= count; at += BL_CHARACTER_STEP) {
        if (copy_if_data(characters + at, rxwords + at))
            continue;
        const struct planes in = load_planes(characters + at, 8);
        const __m256i k = has_flag(in, BL_8B10B_K);
        const __m256i cypress =
            (is_k28(in.low) & masked(_mm256_srli_epi16(in.low, 5), 7)) | cypress_of_k_x_7(in.low);
        struct planes out = {_mm256_blendv_epi8(in.low, cypress, k & translate),
                             k & look_up(statuses, cypress)};
        if (!_mm256_testz_si256(in.high, each(0xFE)))
            show_errors(in, &out);
        store_planes(rxwords + at, out.low, out.high);
    }
    return at;
}

size_t bl_hotlink_to_rxwords_avx2(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                  struct bl_hotlink_decoding decoding)
{
    const size_t at = to_rxwords(characters, rxwords, count, decoding);
    if (count - at < BL_FEWEST_FOR_A_STEP)
        return at;
    __m256i step[2];
    to_rxwords(characters + at, (uint16_t *)step, BL_CHARACTER_STEP, decoding);
    store_few(rxwords + at, step, count - at);
    return count;
}

/* For the RXWORDs that are `wrong`. `special` are those whose status comes with a special code. */
static inline void name_errors(struct planes in, __m256i wrong, __m256i special, struct planes *out)
{
    const __m256i disparity = equal(in.high, BL_RXST_DISPARITY_ERROR >> 8);
    const __m256i coded = special | disparity;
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

/* One step. Gives the number of errors. */
INLINE size_t from_rxwords(const uint16_t *rxwords, uint16_t *characters)
{
    struct planes in = load_planes(rxwords, 8);
    in.high = masked(in.high, BL_RXST >> 8);
    const __m256i data = equal(in.high, 0), k = from_cypress(in.low);
    const __m256i special_or_framing = equal(masked(in.high, 0xFD), 1);
    const __m256i right = data | (special_or_framing & is_k(k));
    struct planes out = {_mm256_blendv_epi8(k, in.low, data), masked(in.high, 1)};
    if (!all(right))
        name_errors(in, ~right, special_or_framing, &out);
    store_planes(characters, out.low, out.high);
    return (size_t)__builtin_popcount(~(uint32_t)_mm256_movemask_epi8(right));
}

size_t bl_hotlink_from_rxwords_avx2(const uint16_t *rxwords, uint16_t *characters, size_t count,
                                    size_t *errors)
{
    size_t wrong = 0;
    size_t at = 0;
    for (size_t steps; (steps = steps_in(count - at)); at += steps * MIXED_STEP) {
        uint64_t mixed = copy_and_mark_steps(rxwords + at, characters + at, steps);
        for (; mixed; mixed &= mixed - 1) {
            const size_t first = at + _tzcnt_u64(mixed) * MIXED_STEP;
            for (size_t i = 0; i < MIXED_STEP; i += BL_CHARACTER_STEP)
                wrong += from_rxwords(rxwords + first + i, characters + first + i);
        }
    }
    for (; at + BL_CHARACTER_STEP <= count; at += BL_CHARACTER_STEP)
        wrong += from_rxwords(rxwords + at, characters + at);
    *errors += wrong;
    /* The last step overlaps the one before, unless that has replaced its words. */
    const size_t last = count - BL_CHARACTER_STEP;
    if (!at || wrong || rxwords == characters)
        return at;
    *errors += from_rxwords(rxwords + last, characters + last);
    return count;
}
