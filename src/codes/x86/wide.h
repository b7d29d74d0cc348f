/* The widest vector that the including file is compiled for, so that one kernel serves both. */
#ifndef BL_CODES_X86_WIDE_H
#define BL_CODES_X86_WIDE_H

#include <stdbool.h>

#include "codes/x86/vector.h"

#ifdef __AVX512BW__

#define WIDE(operation) _mm512_##operation
#define WIDE_NAME(name) name##_avx512
typedef __m512i wide;

#else

#define WIDE(operation) _mm256_##operation
#define WIDE_NAME(name) name##_avx2
typedef __m256i wide;

#endif

enum { WIDE_WORDS = sizeof(wide) / sizeof(uint16_t) };

INLINE wide load_wide(const void *from)
{
    wide value;
    __builtin_memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store_wide(void *to, wide value)
{
    __builtin_memcpy(to, &value, sizeof value);
}

INLINE bool share_a_bit(wide a, wide b)
{
#ifdef __AVX512BW__
    return _mm512_test_epi32_mask(a, b) != 0;
#else
    return !_mm256_testz_si256(a, b);
#endif
}

INLINE wide wide_ten_bits(wide words)
{
    return words & WIDE(set1_epi16)(BL_WORD_MASK);
}

/* As join_fours. */
INLINE wide wide_join_fours(wide words)
{
    const wide pairs = WIDE(madd_epi16)(words, WIDE(set1_epi32)(0x04000001));
    const wide low = WIDE(srli_epi64)(WIDE(set1_epi32)(-1), 44);
#ifdef __AVX512BW__
    return _mm512_ternarylogic_epi64(pairs, _mm512_srli_epi64(pairs, 12), low, 0xE4);
#else
    return (pairs & low) | (_mm256_srli_epi64(pairs, 12) & ~low);
#endif
}

#endif
