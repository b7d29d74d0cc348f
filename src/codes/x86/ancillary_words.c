#include "codes/x86/ancillary_words.h"

#include "codes/x86/vector.h"

enum { CHECKSUM_AT = BL_AUDIO_PACKET_WORDS - 1 };

/* A bit for each byte of a packet. */
#define CODED_BYTES UINT32_C(0x3FFFFFFF)
#define SUMMED_BYTES UINT32_C(0x3FFFFFF8)

/* Zero in each lane that holds a reserved value. */
INLINE __m256i legality(const uint16_t *words)
{
    return _mm256_add_epi16(load(words), _mm256_set1_epi16(4)) & _mm256_set1_epi16(0x3F8);
}

INLINE uint32_t zero_lanes(__m256i words)
{
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi16(words, _mm256_setzero_si256()));
}

size_t bl_skip_to_reserved_word_avx2(const uint16_t *words, size_t count, size_t stride)
{
    const uint32_t lanes = stride == 2 ? 0x33333333 : UINT32_MAX;
    size_t i = 0;
    for (; i < count; i += 2 * VECTOR_WORDS) {
        const __m256i first = legality(words + i), second = legality(words + i + VECTOR_WORDS);
        if (zero_lanes(_mm256_min_epu16(first, second)) & lanes)
            return i + _tzcnt_u64((zero_lanes(first) & lanes) |
                                  (uint64_t)(zero_lanes(second) & lanes) << 32) /
                           2;
    }
    return i;
}

/* In bit 31 of each subframe: the parity of its bits 4 to 31. */
INLINE __m128i parities(__m128i subframes)
{
    const __m128i of_nibble = BL_NIBBLE_PARITIES;
    const __m128i nibbles = (subframes & _mm_set1_epi32(0x0F0F0F00)) ^
                            (_mm_srli_epi32(subframes, 4) & _mm_set1_epi8(0x0F));
    /* The product adds the four bytes' parities up in its top bit. */
    return _mm_mullo_epi32(_mm_shuffle_epi8(of_nibble, nibbles), _mm_set1_epi8(INT8_MIN));
}

/*
 * The six ECC bytes, at the bottom. Take the 24 bytes as a polynomial in z, a shift by one byte,
 * with the first byte as the constant term. Then the ECC is that times z^-24, modulo the reversed
 * generator G. Two products bring the three thirds together, and Montgomery's reduction does the
 * last eight bytes.
 */
INLINE __m128i ecc_of(__m128i head, __m128i subframes)
{
    const __m128i inverse_z8_z16 = BL_ECC_INVERSE_Z8_Z16;
    const __m128i inverse_g_and_g = BL_ECC_INVERSE_G_AND_G;
    const __m128i sum = _mm_clmulepi64_si128(head, inverse_z8_z16, 0x10) ^
                        _mm_clmulepi64_si128(subframes, inverse_z8_z16, 0x00) ^
                        _mm_srli_si128(subframes, 8);
    const __m128i quotient = _mm_clmulepi64_si128(sum, inverse_g_and_g, 0x00);
    return _mm_srli_si128(sum ^ _mm_clmulepi64_si128(quotient, inverse_g_and_g, 0x10), 8);
}

/* The 30 bytes of a packet, and two of zero. */
INLINE __m256i packet_bytes(__m128i head, __m128i subframes)
{
    return _mm256_set_m128i(_mm_alignr_epi8(ecc_of(head, subframes), subframes, 8),
                            _mm_unpacklo_epi64(head, subframes));
}

/* Bits 9 and 8 of each word: 1 after an odd byte and 2 after an even one, but for the flag. */
INLINE __m256i high_bytes(__m256i bytes)
{
    const __m256i nibble = _mm256_set1_epi8(0x0F);
    const __m256i by_parity = _mm256_broadcastsi128_si256(BL_HIGH_BYTES_BY_PARITY);
    return _mm256_shuffle_epi8(by_parity, (bytes ^ _mm256_srli_epi16(bytes, 4)) & nibble) ^
           _mm256_setr_epi32(0x010102, 0, 0, 0, 0, 0, 0, 0);
}

INLINE uint16_t checksum_of(__m256i bytes, __m256i high)
{
    const __m256i quarters = _mm256_sad_epu8(bytes, _mm256_setzero_si256());
    const __m128i halves =
        _mm_add_epi32(_mm256_castsi256_si128(quarters), _mm256_extracti128_si256(quarters, 1));
    const uint32_t sum = (uint32_t)(_mm_cvtsi128_si32(halves) + _mm_extract_epi32(halves, 2));
    const uint32_t odd = (uint32_t)_mm256_movemask_epi8(_mm256_slli_epi16(high, 7)) & SUMMED_BYTES;
    /* The sum leaves out the flag, which has two bytes of FF. */
    return bl_nine_bit_word(sum - 2 * 0xFF + 256 * (uint32_t)_mm_popcnt_u32(odd));
}

void bl_put_audio_packet_avx2(uint16_t *pairs, uint64_t head, const int32_t *samples,
                              uint32_t flags)
{
    const __m128i audio =
        _mm_slli_epi32(_mm_srli_epi32(_mm_loadu_si128((const void *)samples), 8), 4);
    __m128i subframes = audio | _mm_set1_epi64x(flags | (int64_t)(flags & BL_AES_C) << 32);
    subframes |= parities(subframes) & _mm_set1_epi32(INT32_MIN);
    const __m256i bytes = packet_bytes(_mm_cvtsi64_si128((int64_t)head), subframes);
    const __m256i high = high_bytes(bytes);

    /* Unpacking keeps to each half of a vector, so the bytes are dealt to the halves by fours. */
    const __m256i dealt = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
    const __m256i low_dealt = _mm256_permutevar8x32_epi32(bytes, dealt);
    const __m256i high_dealt = _mm256_permutevar8x32_epi32(high, dealt);
    const __m256i first = _mm256_unpacklo_epi8(low_dealt, high_dealt);
    const __m256i second = _mm256_unpackhi_epi8(low_dealt, high_dealt);
    const __m256i luma = _mm256_set1_epi16(0x040);
    store(pairs, _mm256_unpacklo_epi16(first, luma));
    store(pairs + VECTOR_WORDS, _mm256_unpackhi_epi16(first, luma));
    store(pairs + 2 * VECTOR_WORDS, _mm256_unpacklo_epi16(second, luma));
    store(pairs + 3 * VECTOR_WORDS, _mm256_unpackhi_epi16(second, luma));
    pairs[2 * CHECKSUM_AT] = checksum_of(bytes, high);
}

INLINE __m256i chroma_of(const uint16_t *pairs)
{
    const __m256i chroma = _mm256_set1_epi32(0xFFFF);
    return _mm256_packus_epi32(load(pairs) & chroma, load(pairs + VECTOR_WORDS) & chroma);
}

INLINE __m256i bytes_in_order(__m256i first, __m256i second)
{
    return _mm256_permutevar8x32_epi32(_mm256_packus_epi16(first, second),
                                       _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

/* No check waits for another, since each is a long chain of steps. */
bool bl_get_audio_packet_avx2(const uint16_t *pairs, int32_t *samples)
{
    const __m256i first = chroma_of(pairs), second = chroma_of(pairs + 2 * VECTOR_WORDS);
    const __m256i byte = _mm256_set1_epi16(0xFF);
    const __m256i low = bytes_in_order(first & byte, second & byte);
    const __m256i high = bytes_in_order(_mm256_srli_epi16(first, 8), _mm256_srli_epi16(second, 8));
    const __m128i head = _mm256_castsi256_si128(low);
    const __m128i subframes = _mm_alignr_epi8(_mm256_extracti128_si256(low, 1), head, 8);

    const __m256i bytes = low & _mm256_setr_epi32(-1, -1, -1, -1, -1, -1, -1, 0xFFFF);
    const __m256i right_high = high_bytes(bytes);
    const uint32_t same = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, right_high));
    const __m128i wrong_ecc =
        ecc_of(head, subframes) ^ _mm_srli_si128(_mm256_extracti128_si256(bytes, 1), 8);
    if ((same & CODED_BYTES) != CODED_BYTES ||
        ((uint64_t)_mm_cvtsi128_si64(head) & BL_FIXED_HEAD_BYTES) !=
            bl_audio_packet_head(0, 0, 0) ||
        _mm_movemask_ps(_mm_castsi128_ps(parities(subframes))) ||
        pairs[2 * CHECKSUM_AT] != checksum_of(bytes, right_high) ||
        !_mm_testz_si128(wrong_ecc, wrong_ecc))
        return false;
    _mm_storeu_si128((void *)samples, _mm_slli_epi32(_mm_srli_epi32(subframes, 4), 8));
    return true;
}
