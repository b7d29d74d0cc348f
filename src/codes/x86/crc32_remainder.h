#ifndef BL_CODES_X86_CRC32_REMAINDER_H
#define BL_CODES_X86_CRC32_REMAINDER_H

#include <immintrin.h>
#include <stdint.h>

/* To 96 bits with x^96, then to 32 by Barrett's method, with a quotient of 64 bits. */
static inline uint32_t remainder_of(__m128i block)
{
    const __m128i divide = _mm_set_epi64x(0x1DB710641, (int64_t)UINT64_C(0xB4E5B025F7011641));
    block = _mm_clmulepi64_si128(block, _mm_cvtsi64_si128(0x0CCAA009E), 0x00) ^
            _mm_srli_si128(block, 8);
    const __m128i quotient = _mm_clmulepi64_si128(block, divide, 0x00);
    return (uint32_t)_mm_extract_epi32(block ^ _mm_clmulepi64_si128(quotient, divide, 0x10), 2);
}

#endif
