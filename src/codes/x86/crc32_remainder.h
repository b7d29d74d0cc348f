#ifndef BL_CODES_X86_CRC32_REMAINDER_H
#define BL_CODES_X86_CRC32_REMAINDER_H

#include <immintrin.h>
#include <stdint.h>

/* To 64 bits with x^96 and x^64, then to 32 by Barrett's method. */
static inline uint32_t remainder_of(__m128i block)
{
    const __m128i shorten = _mm_set_epi64x(0x163CD6124, 0x0CCAA009E);
    const __m128i divide = _mm_set_epi64x(0x1DB710641, 0x1F7011641);
    const __m128i low_32 = _mm_cvtsi32_si128(-1);
    block = _mm_clmulepi64_si128(block, shorten, 0x00) ^ _mm_srli_si128(block, 8);
    block = _mm_clmulepi64_si128(block & low_32, shorten, 0x10) ^ _mm_srli_si128(block, 4);
    const __m128i quotient = _mm_clmulepi64_si128(block & low_32, divide, 0x00) & low_32;
    return (uint32_t)_mm_extract_epi32(block ^ _mm_clmulepi64_si128(quotient, divide, 0x10), 1);
}

#endif
