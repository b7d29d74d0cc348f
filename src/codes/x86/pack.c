#include "codes/x86/pack.h"

#include "codes/x86/vector.h"

enum { HALF_BYTES = 10, PACKED_BYTES = 20 };

static inline void store_packed(uint8_t *to, __m256i words)
{
    /* Each word is lifted to its place in two bytes, where it overlaps only its neighbours. */
    const __m256i lifted =
        _mm256_mullo_epi16(ten_bits(words), _mm256_set1_epi64x(0x0040001000040001));
    const __m256i even = BOTH_HALVES(0, 1, 4, 5, -1, 8, 9, 12, 13, -1, -1, -1, -1, -1, -1, -1);
    const __m256i odd = BOTH_HALVES(-1, 2, 3, 6, 7, -1, 10, 11, 14, 15, -1, -1, -1, -1, -1, -1);
    store_halves(to, to + HALF_BYTES,
                 _mm256_shuffle_epi8(lifted, even) | _mm256_shuffle_epi8(lifted, odd));
}

void bl_pack10_avx2(uint8_t *to, bool one_bit_late, const uint16_t *words, size_t count)
{
    if (!one_bit_late) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i += VECTOR_WORDS, to += PACKED_BYTES)
            store_packed(to, load(words + i));
        return;
    }
    for (size_t i = 0; i <= count; i += VECTOR_WORDS, to += PACKED_BYTES) {
        const __m256i carried = _mm256_srli_epi16(ten_bits(load(words + i - 1)), 9);
        store_packed(to, _mm256_slli_epi16(load(words + i), 1) | carried);
    }
}

/* `pairs` holds the two bytes of each word; multiplying lifts each word to the top of them. */
static inline __m256i words_of(__m256i pairs)
{
    const __m256i lift = _mm256_set1_epi64x(0x0001000400100040);
    return _mm256_srli_epi16(_mm256_mullo_epi16(pairs, lift), 6);
}

void bl_unpack10_avx2(uint16_t *words, const uint8_t *from, uint32_t at, size_t count)
{
    if (at == 0) {
        /* One load from six bytes back has ten bytes on each side of its middle. */
        const __m256i pairs = _mm256_setr_epi8(6, 7, 7, 8, 8, 9, 9, 10, 11, 12, 12, 13, 13, 14, 14,
                                               15, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 6, 7, 7, 8, 8, 9);
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i += VECTOR_WORDS, from += PACKED_BYTES)
            store(words + i, words_of(_mm256_shuffle_epi8(load(from - 6), pairs)));
        return;
    }
    const __m256i fours = BOTH_HALVES(0, 1, 2, 3, 4, 5, -1, -1, 5, 6, 7, 8, 9, 10, -1, -1);
    const __m256i pairs = BOTH_HALVES(0, 1, 1, 2, 2, 3, 3, 4, 8, 9, 9, 10, 10, 11, 11, 12);
    const __m256i shift = _mm256_set1_epi64x(at);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i += VECTOR_WORDS, from += PACKED_BYTES) {
        const __m256i bytes = _mm256_shuffle_epi8(load_halves(from, from + HALF_BYTES), fours);
        store(words + i, words_of(_mm256_shuffle_epi8(_mm256_srlv_epi64(bytes, shift), pairs)));
    }
}
