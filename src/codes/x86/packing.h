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

#define FORTY_FROM(n)                                                           \
    FIVE_FROM(n), FIVE_FROM((n) + 8), FIVE_FROM((n) + 16), FIVE_FROM((n) + 24), \
        FIVE_FROM((n) + 32), FIVE_FROM((n) + 40), FIVE_FROM((n) + 48), FIVE_FROM((n) + 56)
#define EIGHTY FORTY_FROM(0), FORTY_FROM(64)

/* Eight vectors of words fill five of bits. */
INLINE void pack_eight(wide packed[5], const wide words[8])
{
    static const uint8_t places[5 * sizeof(wide)] = {EIGHTY, EIGHTY, EIGHTY, EIGHTY};
    wide fours_of[8];
    for (size_t i = 0; i < 8; i++)
        fours_of[i] = wide_join_fours(words[i]);
#pragma GCC unroll 5
    for (size_t at = 0; at < sizeof places; at += sizeof(wide)) {
        /* The even vector of a pair has places 0 to 63, and the odd one the rest. */
        const size_t first = at / PACKED_BYTES, odd = first % 2;
        const size_t third_at = (first + 2) * PACKED_BYTES - at;
        const wide index = load_wide(places + at);
        wide bits =
            _mm512_permutex2var_epi8(fours_of[first + odd], index, fours_of[first + 1 - odd]);
        if (third_at < sizeof(wide))
            bits = _mm512_mask_permutexvar_epi8(bits, UINT64_MAX << third_at, index,
                                                fours_of[first + 2]);
        packed[at / sizeof(wide)] = bits;
    }
}

/* So no store need span two cache lines. */
INLINE void store_packed_eight(uint8_t *to, const wide words[8])
{
    wide packed[5];
    pack_eight(packed, words);
    for (size_t i = 0; i < 5; i++)
        store_wide(to + i * sizeof(wide), packed[i]);
}

INLINE wide load_packed(const uint8_t *from)
{
    return load_wide(from);
}

/* Each 64 bits get the bytes that hold four words. */
INLINE wide places_of_fours(void)
{
    static const uint8_t from[] = {EIGHT_FROM(0),  EIGHT_FROM(5),  EIGHT_FROM(10), EIGHT_FROM(15),
                                   EIGHT_FROM(20), EIGHT_FROM(25), EIGHT_FROM(30), EIGHT_FROM(35)};
    return load_wide(from);
}

INLINE wide spread_fours(wide bits)
{
    return _mm512_permutexvar_epi8(places_of_fours(), bits);
}

/* The first word of each four begins at bit `at`, which is under 8. */
INLINE wide split_fours(wide spread, uint32_t at)
{
    /* The bit at which each byte of four words begins: 0, 8, 10, 18, 20, 28, 30 and 38. */
    const wide starts =
        _mm512_add_epi8(_mm512_set1_epi64(0x261E1C14120A0800), _mm512_set1_epi8((char)at));
    return wide_ten_bits(_mm512_multishift_epi64_epi8(starts, spread));
}

INLINE wide unpacked_from(wide bits, uint32_t at)
{
    return split_fours(spread_fours(bits), at);
}

INLINE void unpack_eight(wide words[8], const wide packed[5])
{
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; i++) {
        const size_t first = i * PACKED_BYTES, last = first + PACKED_BYTES - 1;
        const wide index =
            _mm512_add_epi8(places_of_fours(), _mm512_set1_epi8((char)(first % sizeof(wide))));
        words[i] = split_fours(_mm512_permutex2var_epi8(packed[first / sizeof(wide)], index,
                                                        packed[last / sizeof(wide)]),
                               0);
    }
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

/* Multiplying by these lifts each of four words to the top of the two bytes that hold it. */
#define LIFT_TO_TOP INT64_C(0x0001000400100040)

INLINE wide words_of(wide pairs)
{
    return _mm256_srli_epi16(_mm256_mullo_epi16(pairs, _mm256_set1_epi64x(LIFT_TO_TOP)), 6);
}

/* The two bytes of each word in what load_packed() gives. */
INLINE wide byte_pairs(wide bits)
{
    const wide pairs = _mm256_setr_epi8(6, 7, 7, 8, 8, 9, 9, 10, 11, 12, 12, 13, 13, 14, 14, 15, 0,
                                        1, 1, 2, 2, 3, 3, 4, 5, 6, 6, 7, 7, 8, 8, 9);
    return _mm256_shuffle_epi8(bits, pairs);
}

INLINE wide unpacked(wide bits)
{
    return words_of(byte_pairs(bits));
}

#endif

#endif
