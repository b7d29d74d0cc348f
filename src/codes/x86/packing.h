/* Between one vector of ten-bit words and their packed bits, from the start of a byte. */
#ifndef BL_CODES_X86_PACKING_H
#define BL_CODES_X86_PACKING_H

#include "codes/x86/wide.h"

enum { PACKED_BYTES = WIDE_WORDS * BL_WORD_BITS / 8 };

#ifdef __AVX512BW__

#define FIVE_FROM(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4
#define EIGHT_FROM(n) FIVE_FROM(n), (n) + 5, (n) + 6, (n) + 7

/* The words have bits 15-10 clear. It writes a whole vector. */
INLINE void store_packed(uint8_t *to, wide words)
{
    static const uint8_t low_fives[sizeof(wide)] = {FIVE_FROM(0),  FIVE_FROM(8),  FIVE_FROM(16),
                                                    FIVE_FROM(24), FIVE_FROM(32), FIVE_FROM(40),
                                                    FIVE_FROM(48), FIVE_FROM(56)};
    store_wide(to, _mm512_permutexvar_epi8(load_wide(low_fives), wide_join_fours(words)));
}

INLINE wide load_packed(const uint8_t *from)
{
    return load_wide(from);
}

/* The first word begins at bit `at`, which is under 8. */
INLINE wide unpacked_from(wide bits, uint32_t at)
{
    static const uint8_t fours[] = {EIGHT_FROM(0),  EIGHT_FROM(5),  EIGHT_FROM(10), EIGHT_FROM(15),
                                    EIGHT_FROM(20), EIGHT_FROM(25), EIGHT_FROM(30), EIGHT_FROM(35)};
    /* The bit at which each byte of four words begins: 0, 8, 10, 18, 20, 28, 30 and 38. */
    const wide starts =
        _mm512_add_epi8(_mm512_set1_epi64(0x261E1C14120A0800), _mm512_set1_epi8((char)at));
    return wide_ten_bits(
        _mm512_multishift_epi64_epi8(starts, _mm512_permutexvar_epi8(load_wide(fours), bits)));
}

INLINE wide unpacked(wide bits)
{
    return unpacked_from(bits, 0);
}

#else

enum { HALF_BYTES = PACKED_BYTES / 2 };

/* The words have bits 15-10 clear. It writes six bytes more. */
INLINE void store_packed(uint8_t *to, wide words)
{
    /* Each word is lifted to its place in two bytes, where it overlaps only its neighbours. */
    const wide lifted = _mm256_mullo_epi16(words, _mm256_set1_epi64x(0x0040001000040001));
    const wide even = BOTH_HALVES(0, 1, 4, 5, -1, 8, 9, 12, 13, -1, -1, -1, -1, -1, -1, -1);
    const wide odd = BOTH_HALVES(-1, 2, 3, 6, 7, -1, 10, 11, 14, 15, -1, -1, -1, -1, -1, -1);
    store_halves(to, to + HALF_BYTES,
                 _mm256_shuffle_epi8(lifted, even) | _mm256_shuffle_epi8(lifted, odd));
}

/* One load from six bytes back has ten bytes on each side of its middle. */
INLINE wide load_packed(const uint8_t *from)
{
    return load(from - 6);
}

/* `pairs` holds the two bytes of each word; multiplying lifts each word to the top of them. */
INLINE wide words_of(wide pairs)
{
    const wide lift = _mm256_set1_epi64x(0x0001000400100040);
    return _mm256_srli_epi16(_mm256_mullo_epi16(pairs, lift), 6);
}

/* Of what load_packed() gives. */
INLINE wide unpacked(wide bits)
{
    const wide pairs = _mm256_setr_epi8(6, 7, 7, 8, 8, 9, 9, 10, 11, 12, 12, 13, 13, 14, 14, 15, 0,
                                        1, 1, 2, 2, 3, 3, 4, 5, 6, 6, 7, 7, 8, 8, 9);
    return words_of(_mm256_shuffle_epi8(bits, pairs));
}

#endif

#endif
