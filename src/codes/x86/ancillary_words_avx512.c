/* Four audio packets at once, one in each 128-bit part. The steps are those of the AVX2 kernels. */
#include "codes/x86/ancillary_words.h"
#include "codes/x86/vector.h"

#define EACH_PART(value) _mm512_broadcast_i32x4(value)

/* The low or the high bytes of each packet's words 0 to 15, and 16 to 31. */
struct halves {
    __m512i first, second;
};

INLINE __m512i parities(__m512i subframes)
{
    const __m512i nibbles = (subframes & _mm512_set1_epi32(0x0F0F0F00)) ^
                            (_mm512_srli_epi32(subframes, 4) & _mm512_set1_epi8(0x0F));
    return _mm512_mullo_epi32(_mm512_shuffle_epi8(EACH_PART(BL_NIBBLE_PARITIES), nibbles),
                              _mm512_set1_epi8(INT8_MIN));
}

INLINE __m512i ecc_of(__m512i heads, __m512i subframes)
{
    const __m512i inverses = EACH_PART(BL_ECC_INVERSE_Z8_Z16);
    const __m512i reducer = EACH_PART(BL_ECC_INVERSE_G_AND_G);
    const __m512i sum = _mm512_clmulepi64_epi128(heads, inverses, 0x10) ^
                        _mm512_clmulepi64_epi128(subframes, inverses, 0x00) ^
                        _mm512_bsrli_epi128(subframes, 8);
    const __m512i quotient = _mm512_clmulepi64_epi128(sum, reducer, 0x00);
    return _mm512_bsrli_epi128(sum ^ _mm512_clmulepi64_epi128(quotient, reducer, 0x10), 8);
}

INLINE __m512i parity_bits(__m512i bytes)
{
    return _mm512_shuffle_epi8(EACH_PART(BL_HIGH_BYTES_BY_PARITY),
                               (bytes ^ _mm512_srli_epi16(bytes, 4)) & _mm512_set1_epi8(0x0F));
}

/* Words 30 and 31 come out as 200, which adds nothing to the checksum. */
INLINE struct halves high_bytes(struct halves low)
{
    return (struct halves){parity_bits(low.first) ^ EACH_PART(_mm_cvtsi32_si128(0x010102)),
                           parity_bits(low.second)};
}

/* As the low word of each 64 bits. */
INLINE __m512i checksums(struct halves low, struct halves high)
{
    const __m512i zero = _mm512_setzero_si512();
    const __m512i eights = _mm512_sad_epu8(low.first, zero) + _mm512_sad_epu8(low.second, zero) +
                           (_mm512_sad_epu8(_mm512_add_epi8(high.first, high.second), zero) << 8);
    /* The flag is not part of the sum, and its two words of 3FF have taken 2 from it. */
    const __m512i sum = eights + _mm512_shuffle_epi32(eights, _MM_PERM_BADC) + 2;
    return (sum & 0x1FF) | (~sum & 0x100) << 1;
}

INLINE __m512i word_numbers(void)
{
    return _mm512_cvtepu8_epi16(_mm256_setr_epi64x(0x0706050403020100, 0x0F0E0D0C0B0A0908,
                                                   0x1716151413121110, 0x1F1E1D1C1B1A1918));
}

void bl_put_audio_packets_avx512(uint16_t *pairs, const struct bl_audio_samples *samples,
                                 size_t count, size_t groups)
{
    /* Pair n of 16 takes word n of its packet's part of two vectors, eight from each. */
    const __m512i pair = _mm512_srli_epi16(word_numbers(), 1);
    const __m512i order =
        (pair & _mm512_set1_epi16(7)) | _mm512_slli_epi16(pair & _mm512_set1_epi16(8), 2);
    const __m512i luma = _mm512_set1_epi32(0x040 << 16);
    const __mmask32 chroma = 0x55555555;
    for (size_t i = 0; i < count; i++) {
        const uint32_t flags = samples->flags[i];
        const __m512i heads = _mm512_set1_epi64((int64_t)samples->heads[i]) -
                              (_mm512_setr_epi64(0, 0, 1, 0, 2, 0, 3, 0) << 24);
        const __m512i row = _mm512_loadu_si512(samples->rows + i * BL_AUDIO_ROW_SAMPLES);
        __m512i subframes = _mm512_slli_epi32(_mm512_srli_epi32(row, 8), 4) |
                            _mm512_set1_epi64(flags | (int64_t)(flags & BL_AES_C) << 32);
        subframes |= parities(subframes) & _mm512_set1_epi32(INT32_MIN);
        const struct halves low = {_mm512_unpacklo_epi64(heads, subframes),
                                   _mm512_alignr_epi8(ecc_of(heads, subframes), subframes, 8)};
        const struct halves high = high_bytes(low);
        const __m512i words[4] = {
            _mm512_unpacklo_epi8(low.first, high.first),
            _mm512_unpackhi_epi8(low.first, high.first),
            _mm512_unpacklo_epi8(low.second, high.second),
            _mm512_mask_mov_epi16(_mm512_unpackhi_epi8(low.second, high.second), 0x40404040,
                                  checksums(low, high) << 32)};
        for (size_t group = 0; group < groups; group++) {
            uint16_t *to = pairs + 2 * BL_AUDIO_PACKET_WORDS * (group * count + i);
            const __m512i own = _mm512_add_epi16(order, _mm512_set1_epi16((int16_t)(8 * group)));
            _mm512_storeu_si512(
                to, _mm512_maskz_permutex2var_epi16(chroma, words[0], own, words[1]) | luma);
            _mm512_mask_storeu_epi32(
                to + 2 * VECTOR_WORDS, 0x7FFF,
                _mm512_maskz_permutex2var_epi16(chroma, words[2], own, words[3]) | luma);
        }
    }
}

/* The 32 low bytes of a packet's words, and then the high ones. */
INLINE __m512i bytes_of(const uint16_t *pairs)
{
    const __m256i starts = _mm512_cvtepi16_epi8(_mm512_slli_epi16(word_numbers(), 2));
    const __m512i order =
        _mm512_inserti64x4(_mm512_castsi256_si512(starts), starts | _mm256_set1_epi8(1), 1);
    return _mm512_permutex2var_epi8(_mm512_loadu_si512(pairs), order,
                                    _mm512_loadu_si512(pairs + 2 * VECTOR_WORDS));
}

size_t bl_get_four_audio_packets_avx512(const uint16_t *pairs, int32_t *samples)
{
    const size_t span = 2 * BL_AUDIO_PACKET_WORDS;
    const __m512i a = bytes_of(pairs), b = bytes_of(pairs + span);
    const __m512i c = bytes_of(pairs + 2 * span), d = bytes_of(pairs + 3 * span);
    const __m512i lows[2] = {_mm512_shuffle_i64x2(a, b, 0x44), _mm512_shuffle_i64x2(c, d, 0x44)};
    const __m512i highs[2] = {_mm512_shuffle_i64x2(a, b, 0xEE), _mm512_shuffle_i64x2(c, d, 0xEE)};
    const __m512i low_second = _mm512_shuffle_i64x2(lows[0], lows[1], 0xDD);
    const struct halves high = {_mm512_shuffle_i64x2(highs[0], highs[1], 0x88),
                                _mm512_shuffle_i64x2(highs[0], highs[1], 0xDD)};
    const __m512i coded = EACH_PART(_mm_setr_epi32(-1, -1, -1, 0xFFFF));
    const struct halves low = {_mm512_shuffle_i64x2(lows[0], lows[1], 0x88), low_second & coded};

    const __m512i subframes = _mm512_alignr_epi8(low.second, low.first, 8);
    const struct halves right = high_bytes(low);
    const __m512i fixed_bytes = EACH_PART(_mm_cvtsi64_si128(BL_FIXED_HEAD_BYTES));
    const __m512i fixed = _mm512_set1_epi64((int64_t)bl_audio_packet_head(0, 0, 0));
    const __m512i last_words = _mm512_unpackhi_epi8(low_second, high.second);
    const __m512i wrong =
        (high.first ^ right.first) | ((high.second ^ right.second) & coded) |
        ((low.first ^ fixed) & fixed_bytes) | (parities(subframes) & _mm512_set1_epi32(INT32_MIN)) |
        (ecc_of(low.first, subframes) ^ _mm512_bsrli_epi128(low.second, 8)) |
        _mm512_maskz_mov_epi16(0x40404040, last_words ^ checksums(low, right) << 32);
    _mm512_storeu_si512(samples, _mm512_slli_epi32(_mm512_srli_epi32(subframes, 4), 8));
    return _tzcnt_u32(_mm512_test_epi64_mask(wrong, wrong) | 0x100U) / 2;
}
