/* Thirty-two words held as two vectors of bytes, so that byte shuffles can serve as tables. */
#ifndef BL_CODES_X86_BYTE_PLANES_H
#define BL_CODES_X86_BYTE_PLANES_H

#include <immintrin.h>
#include <stdint.h>

struct planes {
    __m256i low, high;
};

/* Not _mm256_set1_epi8, whose constants GCC 12 rebuilds on each pass of a loop. */
static inline __m256i each(uint8_t byte)
{
    return _mm256_broadcastb_epi8(_mm_cvtsi32_si128(byte));
}

static inline __m256i masked(__m256i bytes, uint8_t mask)
{
    return bytes & each(mask);
}

static inline __m256i equal(__m256i bytes, uint8_t value)
{
    return _mm256_cmpeq_epi8(bytes, each(value));
}

/* An index with its top bit set gives 0. */
static inline __m256i look_up(const uint8_t table[16], __m256i index)
{
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table)),
                               index);
}

/* Splits each word after its lowest `low_bits` bits. */
static inline struct planes load_planes(const uint16_t *words, int32_t low_bits)
{
    const __m128i *from = (const __m128i *)words;
    const __m256i a = _mm256_loadu2_m128i(from + 2, from);
    const __m256i b = _mm256_loadu2_m128i(from + 3, from + 1);
    const __m256i mask = _mm256_broadcastw_epi16(_mm_cvtsi32_si128((1 << low_bits) - 1));
    return (struct planes){
        _mm256_packus_epi16(a & mask, b & mask),
        _mm256_packus_epi16(_mm256_srli_epi16(a, low_bits), _mm256_srli_epi16(b, low_bits))};
}

/* Takes the low and the high halves that unpacking two planes gives. */
static inline void store_words(uint16_t *words, __m256i a, __m256i b)
{
    _mm256_storeu_si256((__m256i *)words, _mm256_permute2x128_si256(a, b, 0x20));
    _mm256_storeu_si256((__m256i *)words + 1, _mm256_permute2x128_si256(a, b, 0x31));
}

static inline void store_planes(uint16_t *words, __m256i low, __m256i high)
{
    store_words(words, _mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high));
}

/* Flags the words of a step's low or high half that are among its first `count`. */
static inline __m256i first_words(size_t count, size_t half)
{
    return _mm256_cmpgt_epi16(
        _mm256_set1_epi16((int16_t)(count - 16 * half)),
        _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}

/* Stores the first `count` words of a step. What follows them is put back as it was. */
static inline void store_few(uint16_t *to, const __m256i step[2], size_t count)
{
    __m256i_u *halves = (__m256i_u *)to;
    for (size_t half = 0; half < 2; half++)
        halves[half] = _mm256_blendv_epi8(halves[half], step[half], first_words(count, half));
}

#endif
