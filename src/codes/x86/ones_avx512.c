/* Each word is shifted into place and counted whole. The caller has checked for VPOPCNTDQ. */
#include "codes/ones.h"

#include <immintrin.h>

#define WITH_VPOPCNT __attribute__((target("avx512vpopcntdq")))

enum { VECTOR_BITS = 512, VECTOR_BYTES = VECTOR_BITS / 8 };

/* Of each of the eight words that begin `shift` bits into `data`. */
WITH_VPOPCNT static inline __m512i count_words(const uint8_t *data, int64_t shift)
{
    const __m512i low = _mm512_srlv_epi64(_mm512_loadu_si512(data), _mm512_set1_epi64(shift));
    if (!shift)
        return _mm512_popcnt_epi64(low);
    const __m512i high =
        _mm512_sllv_epi64(_mm512_loadu_si512(data + 8), _mm512_set1_epi64(64 - shift));
    return _mm512_popcnt_epi64(low | high);
}

/* Both give how many groups they have counted. */
WITH_VPOPCNT static size_t count_by_words(struct bl_bits bits, uint16_t *counts)
{
    const uint8_t *data = bits.data + bits.offset / 8;
    const size_t vectors = bits.count / VECTOR_BITS;
    for (size_t i = 0; i < vectors; i++, data += VECTOR_BYTES)
        _mm_storeu_si128((__m128i *)counts + i,
                         _mm512_cvtepi64_epi16(count_words(data, bits.offset % 8)));
    return 8 * vectors;
}

/* Four groups at a time, each in its own sixteen bits of a word. */
WITH_VPOPCNT static inline size_t count_by_vectors(struct bl_bits bits, size_t vectors,
                                                   uint16_t *counts)
{
    const uint8_t *data = bits.data + bits.offset / 8;
    const size_t groups = bits.count / (VECTOR_BITS * vectors) / 4 * 4;
    for (size_t group = 0; group < groups; group += 4) {
        __m512i all = _mm512_setzero_si512();
        for (uint32_t member = 0; member < 4; member++) {
            __m512i sums = _mm512_setzero_si512();
            for (size_t i = 0; i < vectors; i++, data += VECTOR_BYTES)
                sums += count_words(data, bits.offset % 8);
            all |= _mm512_slli_epi64(sums, 16 * member);
        }
        uint64_t words[8], total = 0;
        _mm512_storeu_si512(words, all);
        for (size_t i = 0; i < 8; i++)
            total += words[i];
        bl_store64(counts + group, total);
    }
    return groups;
}

WITH_VPOPCNT void bl_count_ones_in_groups_avx512(struct bl_bits bits, size_t size, uint16_t *counts)
{
    size_t done = 0;
    if (size == 64)
        done = count_by_words(bits, counts);
    else if (size == VECTOR_BITS)
        done = count_by_vectors(bits, 1, counts);
    else if (size % VECTOR_BITS == 0)
        done = count_by_vectors(bits, size / VECTOR_BITS, counts);
    bl_count_ones_in_groups_avx2(bl_bits_slice(bits, done * size, bits.count - done * size), size,
                                 counts + done);
}
