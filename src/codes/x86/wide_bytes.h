/* Bytes in the widest vector, with byte shuffles as tables. A true byte is all ones. */
#ifndef BL_CODES_X86_WIDE_BYTES_H
#define BL_CODES_X86_WIDE_BYTES_H

#include "codes/x86/wide.h"

/* Not set1_epi8, for the reason in byte_planes.h. */
INLINE wide each(uint8_t byte)
{
    return WIDE(broadcastb_epi8)(_mm_cvtsi32_si128(byte));
}

INLINE wide each_word(int32_t word)
{
    return WIDE(broadcastw_epi16)(_mm_cvtsi32_si128(word));
}

#ifdef __AVX512BW__

/* A bit for each byte. */
typedef uint64_t byte_flags;

INLINE wide repeated(const uint8_t table[16])
{
    return _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table));
}

INLINE byte_flags top_bits(wide bytes)
{
    return _mm512_movepi8_mask(bytes);
}

INLINE wide equal(wide a, wide b)
{
    return _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(a, b));
}

INLINE byte_flags equal_flags(wide a, wide b)
{
    return _mm512_cmpeq_epi8_mask(a, b);
}

INLINE wide either(wide chosen, wide if_true, wide if_false)
{
    return _mm512_ternarylogic_epi32(chosen, if_true, if_false, 0xCA);
}

INLINE wide counting(void)
{
    const int64_t first = 0x0706050403020100, more = 0x0808080808080808;
    return _mm512_setr_epi64(first, first + more, first + 2 * more, first + 3 * more,
                             first + 4 * more, first + 5 * more, first + 6 * more,
                             first + 7 * more);
}

INLINE wide inverted_at(wide bytes, byte_flags chosen, uint8_t ones)
{
    return _mm512_mask_sub_epi8(bytes, chosen, each(ones), bytes);
}

#else

typedef uint32_t byte_flags;

INLINE wide repeated(const uint8_t table[16])
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
}

INLINE byte_flags top_bits(wide bytes)
{
    return (uint32_t)_mm256_movemask_epi8(bytes);
}

INLINE wide equal(wide a, wide b)
{
    return _mm256_cmpeq_epi8(a, b);
}

INLINE byte_flags equal_flags(wide a, wide b)
{
    return top_bits(equal(a, b));
}

/* Only the top bit of each byte chooses. */
INLINE wide either(wide chosen, wide if_true, wide if_false)
{
    return _mm256_blendv_epi8(if_false, if_true, chosen);
}

INLINE wide flags_as_bytes(const byte_flags *flags)
{
    const int64_t ones = 0x0101010101010101;
    const wide bytes = _mm256_shuffle_epi8(_mm256_set1_epi32((int32_t)*flags),
                                           _mm256_setr_epi64x(0, ones, 2 * ones, 3 * ones));
    const wide bit = _mm256_set1_epi64x((int64_t)UINT64_C(0x8040201008040201));
    return equal(bytes & bit, bit);
}

#endif

/* By the low four bits. An index with its top bit set gives 0. */
INLINE wide look_up(const uint8_t table[16], wide index)
{
    return WIDE(shuffle_epi8)(repeated(table), index);
}

/* Indices of 16 and over give 0. */
INLINE wide look_up_small(const uint8_t table[16], wide index)
{
    return look_up(table, WIDE(adds_epu8)(index, each(0x70)));
}

/*
 * Two vectors of words are split into two of bytes. Packing is quickest within 128-bit parts, so
 * those hold eight words of the first vector, then eight of the second, and so on.
 */
INLINE wide low_plane(wide a, wide b, int32_t bits)
{
    return WIDE(packus_epi16)(a & each_word((1 << bits) - 1), b & each_word((1 << bits) - 1));
}

INLINE wide high_plane(wide a, wide b, uint8_t bits)
{
    return WIDE(packus_epi16)(WIDE(srli_epi16)(a, bits), WIDE(srli_epi16)(b, bits));
}

INLINE void store_planes(uint16_t *words, wide low, wide high)
{
    store_wide(words, WIDE(unpacklo_epi8)(low, high));
    store_wide(words + WIDE_WORDS, WIDE(unpackhi_epi8)(low, high));
}

#endif
