/* Short names for what several AVX2 kernels do. */
#ifndef BL_CODES_X86_VECTOR_H
#define BL_CODES_X86_VECTOR_H

#include <immintrin.h>

#include "codes/pack.h"

enum { VECTOR_BYTES = 32, VECTOR_WORDS = 16 };

#define INLINE static inline __attribute__((always_inline))
#define BOTH_HALVES(...) _mm256_setr_epi8(__VA_ARGS__, __VA_ARGS__)

static inline __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

static inline void store(void *to, __m256i value)
{
    _mm256_storeu_si256(to, value);
}

static inline __m256i load_halves(const void *low, const void *high)
{
    return _mm256_loadu2_m128i(high, low);
}

/* The low half goes first, so the high half may overlap its end. */
static inline void store_halves(void *low, void *high, __m256i value)
{
    _mm_storeu_si128(low, _mm256_castsi256_si128(value));
    _mm_storeu_si128(high, _mm256_extracti128_si256(value, 1));
}

static inline __m256i ten_bits(__m256i words)
{
    return words & _mm256_set1_epi16(BL_WORD_MASK);
}

/* Each four ten-bit words become the low five bytes of their 64 bits. */
static inline __m256i join_fours(__m256i words)
{
    const __m256i pairs = _mm256_madd_epi16(words, _mm256_set1_epi32(0x04000001));
    return _mm256_srli_epi64(_mm256_sllv_epi32(pairs, _mm256_set1_epi64x(12)), 12);
}

/* Closes the gap that join_fours leaves, giving 80 bits at the bottom of each half. */
static inline __m256i join_eights(__m256i joined)
{
    return _mm256_shuffle_epi8(
        joined, BOTH_HALVES(0, 1, 2, 3, 4, 8, 9, 10, 11, 12, -1, -1, -1, -1, -1, -1));
}

#endif
