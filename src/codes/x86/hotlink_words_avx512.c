/*
 * Each word that is not plain data is looked up by a five-bit hash of its byte, with no branch: the
 * gaps between frames come at places that no CPU can predict. Those without "any" in their names
 * stop before a vector that holds anything irregular.
 */
#include "codes/8b10b_blocks.h"
#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/mixed_steps.h"

/* No two of the Cypress codes, the alternate codes, C1.7 and C2.7 have the same hash. */
#define HASH(byte) \
    (((byte)&31) ^ ((byte) >> 5 & 1) * 3 ^ ((byte) >> 6 & 1) * 5 ^ ((byte) >> 7 & 1) * 9)

/* The same as a matrix: the highest byte names the bits that make the lowest bit. */
#define HASH_MATRIX ((int64_t)UINT64_C(0xE122448810000000))

#define CYPRESS(x, y) ((x) == 28 ? (y) : (x) == 23 ? 8 : (x) == 27 ? 9 : (x) == 29 ? 10 : 11)

/* By hash: the byte that has it, and the character that it stands for. */
#define BOTH_CODES(x, y, six, four) \
    [HASH(BL_D(x, y))] = BL_D(x, y), [CYPRESS(x, y)] = CYPRESS(x, y),
#define CHARACTERS(x, y, six, four) [HASH(BL_D(x, y))] = BL_K(x, y), [CYPRESS(x, y)] = BL_K(x, y),

INLINE wide each(uint16_t word)
{
    return _mm512_broadcastw_epi16(_mm_cvtsi32_si128(word));
}

INLINE wide hashes_of(wide words)
{
    return _mm512_gf2p8affine_epi64_epi8(words, _mm512_set1_epi64(HASH_MATRIX), 0);
}

/* Which words of the vector at `at` come before `count`. */
INLINE uint32_t present(size_t at, size_t count)
{
    return count - at >= WIDE_WORDS ? UINT32_MAX : _bzhi_u32(UINT32_MAX, (uint32_t)(count - at));
}

/* By hash: the word that may have it, and what that word becomes. */
struct translation {
    wide from, to;
};

typedef wide (*simplify_fn)(wide words);

/* `simplify` gives one form to words that mean the same. */
INLINE bool translate_some(const uint16_t *from, uint16_t *to, uint32_t chosen,
                           struct translation table, simplify_fn simplify)
{
    const wide in = chosen == UINT32_MAX ? load_wide(from) : _mm512_maskz_loadu_epi16(chosen, from);
    const uint32_t others = _mm512_test_epi16_mask(in, each(0xFF00));
    const wide simple = simplify(in), hashes = hashes_of(simple);
    if (_mm512_mask_cmpneq_epi16_mask(others, simple, _mm512_permutexvar_epi16(hashes, table.from)))
        return false;
    const wide out = _mm512_mask_permutexvar_epi16(in, others, hashes, table.to);
    if (chosen == UINT32_MAX)
        store_wide(to, out);
    else
        _mm512_mask_storeu_epi16(to, chosen, out);
    return true;
}

INLINE size_t translate(const uint16_t *from, uint16_t *to, size_t count, struct translation table,
                        simplify_fn simplify)
{
    size_t at = 0;
#pragma GCC unroll 2
    for (; at + WIDE_WORDS <= count; at += WIDE_WORDS)
        if (!translate_some(from + at, to + at, UINT32_MAX, table, simplify))
            return at;
    return translate_some(from + at, to + at, present(at, count), table, simplify) ? count : at;
}

INLINE wide fill_as_k28_5(wide txwords)
{
    const uint32_t fill = _mm512_test_epi16_mask(txwords, each(BL_TXCT_FILL));
    /* Word Sync has both bits of TXCT. It keeps the other, and so becomes no known word. */
    return _mm512_mask_add_epi16(txwords, fill, txwords & each(0xFE00),
                                 each(BL_TXCT_SPECIAL | (uint8_t)BL_K28_5));
}

size_t bl_hotlink_from_txwords_avx512(const uint16_t *txwords, uint16_t *characters, size_t count)
{
    enum { MINUS = BL_HOTLINK_MINUS_K28_5, PLUS = BL_HOTLINK_PLUS_K28_5 };
    static const uint16_t codes[WIDE_WORDS] = {
        [HASH(MINUS)] = MINUS, [HASH(PLUS)] = PLUS, BL_EACH_K(BOTH_CODES)};
    static const uint16_t meanings[WIDE_WORDS] = {
        [HASH(MINUS)] = BL_K28_5, [HASH(PLUS)] = BL_K28_5, BL_EACH_K(CHARACTERS)};
    const struct translation table = {load_wide(codes) | each(BL_TXCT_SPECIAL),
                                      load_wide(meanings)};
    return translate(txwords, characters, count, table, fill_as_k28_5);
}

INLINE wide special_as_framing(wide rxwords)
{
    return rxwords | each(BL_RXST_FRAMING ^ BL_RXST_SPECIAL);
}

INLINE struct translation rxwords_to_characters(void)
{
    static const uint16_t codes[WIDE_WORDS] = {BL_EACH_K(BOTH_CODES)};
    static const uint16_t meanings[WIDE_WORDS] = {BL_EACH_K(CHARACTERS)};
    return (struct translation){load_wide(codes) | each(BL_RXST_FRAMING), load_wide(meanings)};
}

size_t bl_hotlink_from_rxwords_avx512(const uint16_t *rxwords, uint16_t *characters, size_t count)
{
    const struct translation table = rxwords_to_characters();
    size_t at = 0;
    for (size_t steps; (steps = steps_in(count - at)); at += steps * MIXED_STEP) {
        uint64_t mixed = copy_and_mark_steps(rxwords + at, characters + at, steps);
        for (; mixed; mixed &= mixed - 1) {
            const size_t first = at + _tzcnt_u64(mixed) * MIXED_STEP;
            for (size_t i = first; i < first + MIXED_STEP; i += WIDE_WORDS)
                if (!translate_some(rxwords + i, characters + i, UINT32_MAX, table,
                                    special_as_framing))
                    return i;
        }
    }
    return at + translate(rxwords + at, characters + at, count - at, table, special_as_framing);
}

INLINE uint32_t equal(wide words, uint16_t word)
{
    return _mm512_cmpeq_epi16_mask(words, each(word));
}

INLINE wide put_where(wide words, uint32_t chosen, uint16_t word)
{
    return _mm512_mask_mov_epi16(words, chosen, each(word));
}

size_t bl_hotlink_from_any_rxwords_avx512(const uint16_t *rxwords, uint16_t *characters,
                                          size_t count, size_t *errors)
{
    enum { WRONG_K28_5 = BL_K28_5 | BL_8B10B_DISPARITY_ERROR };
    const struct translation table = rxwords_to_characters();
    size_t wrong = 0;
    for (size_t at = 0; at < count; at += WIDE_WORDS) {
        const wide in = _mm512_maskz_loadu_epi16(present(at, count), rxwords + at);
        const wide status = in & each(BL_RXST), byte = in & each(0xFF), hashes = hashes_of(in);
        const uint32_t special = equal(special_as_framing(status), BL_RXST_FRAMING);
        const uint32_t disparity = equal(status, BL_RXST_DISPARITY_ERROR);
        const uint32_t data = equal(status, BL_RXST_DATA);
        const uint32_t k = _mm512_cmpeq_epi16_mask(special_as_framing(status | byte),
                                                   _mm512_permutexvar_epi16(hashes, table.from));
        wide out = _mm512_mask_mov_epi16(each(BL_8B10B_CODE_ERROR), data, byte);
        out = _mm512_mask_permutexvar_epi16(out, k, hashes, table.to);
        out = put_where(out, equal(status, BL_RXST_LOSS_OF_SYNC),
                        BL_8B10B_CODE_ERROR | BL_HOTLINK_NO_SYNC);
        out = put_where(out, disparity, BL_8B10B_DISPARITY_ERROR);
        const wide code = _mm512_maskz_mov_epi16(special | disparity, byte);
        out = put_where(out, equal(code, BL_HOTLINK_WRONG_RD), BL_8B10B_DISPARITY_ERROR);
        out = put_where(out, equal(code, BL_HOTLINK_MINUS_K28_5), WRONG_K28_5);
        out = put_where(out, equal(code, BL_HOTLINK_PLUS_K28_5), WRONG_K28_5 | BL_8B10B_PLUS_FORM);
        _mm512_mask_storeu_epi16(characters + at, present(at, count), out);
        wrong += (size_t)__builtin_popcount(~(data | k));
    }
    *errors += wrong;
    return count;
}

INLINE wide as_they_are(wide words)
{
    return words;
}

#define OWN_BYTE(x, y, six, four) [HASH(BL_D(x, y))] = BL_D(x, y),
#define CYPRESS_CODE(x, y, six, four) [HASH(BL_D(x, y))] = CYPRESS(x, y),

INLINE struct translation characters_to_rxwords(struct bl_hotlink_decoding decoding)
{
    static const uint16_t bytes[WIDE_WORDS] = {BL_EACH_K(OWN_BYTE)};
    static const uint16_t cypress_codes[WIDE_WORDS] = {BL_EACH_K(CYPRESS_CODE)};
    const uint32_t other_commas = 1U << HASH(BL_D(28, 1)) | 1U << HASH(BL_D(28, 7));
    const uint32_t framing = 1U << HASH(BL_D(28, 5)) | (decoding.k28_5_only ? 0 : other_commas);
    const wide statuses =
        _mm512_mask_mov_epi16(each(BL_RXST_SPECIAL), framing, each(BL_RXST_FRAMING));
    return (struct translation){load_wide(bytes) | each(BL_8B10B_K),
                                load_wide(decoding.cypress ? cypress_codes : bytes) | statuses};
}

size_t bl_hotlink_to_rxwords_avx512(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                    struct bl_hotlink_decoding decoding)
{
    return translate(characters, rxwords, count, characters_to_rxwords(decoding), as_they_are);
}

size_t bl_hotlink_to_any_rxwords_avx512(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                        struct bl_hotlink_decoding decoding)
{
    enum { WRONG_K28_5 = BL_K28_5 | BL_8B10B_DISPARITY_ERROR };
    const wide meanings = characters_to_rxwords(decoding).to;
    for (size_t at = 0; at < count; at += WIDE_WORDS) {
        const wide in = _mm512_maskz_loadu_epi16(present(at, count), characters + at);
        const uint32_t k = _mm512_test_epi16_mask(in, each(BL_8B10B_K));
        const uint32_t disparity = _mm512_test_epi16_mask(in, each(BL_8B10B_DISPARITY_ERROR));
        wide out = _mm512_mask_permutexvar_epi16(in, k, hashes_of(in), meanings);
        const uint32_t framing = equal(out & each(BL_RXST), BL_RXST_FRAMING);
        out = put_where(out, disparity, BL_RXST_DISPARITY_ERROR | BL_HOTLINK_WRONG_RD);
        out = put_where(out, disparity & framing, BL_RXST_FRAMING | BL_HOTLINK_WRONG_RD);
        out = put_where(out, equal(in, WRONG_K28_5), BL_RXST_FRAMING | BL_HOTLINK_MINUS_K28_5);
        out = put_where(out, equal(in, WRONG_K28_5 | BL_8B10B_PLUS_FORM),
                        BL_RXST_FRAMING | BL_HOTLINK_PLUS_K28_5);
        out = put_where(out, _mm512_test_epi16_mask(in, each(BL_8B10B_CODE_ERROR)),
                        BL_RXST_VIOLATION | BL_HOTLINK_VIOLATION);
        _mm512_mask_storeu_epi16(rxwords + at, present(at, count), out);
    }
    return count;
}

INLINE void to_txwords(const uint16_t *characters, uint16_t *txwords, uint8_t k28_5)
{
    const wide in = load_wide(characters);
    store_wide(txwords, _mm512_mask_add_epi16(each(BL_TXCT_SPECIAL | k28_5),
                                              _mm512_cmpneq_epi16_mask(in, each(BL_K28_5)), in,
                                              in & each(BL_8B10B_K)));
}

size_t bl_hotlink_to_txwords_avx512(const uint16_t *characters, uint16_t *txwords, size_t count,
                                    uint8_t k28_5)
{
    const size_t at = steps_to_txwords(characters, txwords, count, k28_5, to_txwords);
    return at + bl_hotlink_to_txwords_avx2(characters + at, txwords + at, count - at, k28_5);
}

/* Zero in each word that is overruled. */
INLINE wide agreement(const uint16_t *txwords, const uint16_t *codes)
{
    const wide asked = load_wide(txwords), sent = load_wide(codes);
    return _mm512_min_epu16((asked ^ each(BL_TXWORD_MINUS_K28_5)) | (sent ^ each(BL_K28_5_PLUS)),
                            (asked ^ each(BL_TXWORD_PLUS_K28_5)) | (sent ^ each(BL_K28_5_MINUS)));
}

size_t bl_hotlink_skip_to_overruled_avx512(const uint16_t *txwords, const uint16_t *codes,
                                           size_t count)
{
    size_t at = 0;
    for (; at + 2 * WIDE_WORDS <= count; at += 2 * WIDE_WORDS) {
        const wide least =
            _mm512_min_epu16(agreement(txwords + at, codes + at),
                             agreement(txwords + at + WIDE_WORDS, codes + at + WIDE_WORDS));
        if (_mm512_testn_epi16_mask(least, least))
            break;
    }
    return at + bl_hotlink_skip_to_overruled_avx2(txwords + at, codes + at, count - at);
}
