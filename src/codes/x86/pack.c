#include "codes/x86/pack.h"

#include "codes/x86/packing.h"

void bl_pack10_avx2(uint8_t *to, bool one_bit_late, const uint16_t *words, size_t count)
{
    if (!one_bit_late) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i += VECTOR_WORDS, to += PACKED_BYTES)
            store_packed(to, ten_bits(load(words + i)));
        return;
    }
    for (size_t i = 0; i <= count; i += VECTOR_WORDS, to += PACKED_BYTES) {
        const __m256i carried = _mm256_srli_epi16(ten_bits(load(words + i - 1)), 9);
        store_packed(to, ten_bits(_mm256_slli_epi16(load(words + i), 1)) | carried);
    }
}

void bl_unpack10_avx2(uint16_t *words, const uint8_t *from, uint32_t at, size_t count)
{
    if (at == 0) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i += VECTOR_WORDS, from += PACKED_BYTES)
            store(words + i, unpacked(load_packed(from)));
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
