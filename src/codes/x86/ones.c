/* A group is counted as whole bytes from its first bit's on, corrected by the odd bits at each end.
 */
#include "codes/ones.h"

#include <immintrin.h>

static inline void count_by_words(struct bl_bits bits, size_t words, uint16_t *counts)
{
    const uint8_t *data = bits.data + bits.offset / 8;
    const uint32_t odd_bits = (uint32_t)bl_low_mask(bits.offset % 8);
    const size_t groups = bits.count / (64 * words);
    int32_t before = __builtin_popcount(*data & odd_bits);
    for (size_t group = 0; group < groups; group++) {
        int32_t ones = -before;
        for (size_t i = 0; i < words; i++, data += 8)
            ones += __builtin_popcountll(bl_load64(data));
        before = __builtin_popcount(*data & odd_bits);
        counts[group] = (uint16_t)(ones + before);
    }
}

static inline __m256i count_in_bytes(__m256i bytes)
{
    const __m256i in_nibble =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i low = _mm256_set1_epi8(15);
    return _mm256_add_epi8(_mm256_shuffle_epi8(in_nibble, bytes & low),
                           _mm256_shuffle_epi8(in_nibble, _mm256_srli_epi16(bytes, 4) & low));
}

/* Four partial counts. With up to 31 vectors, a byte's own sum cannot overflow. */
static inline __m256i count_vectors(const uint8_t *data, size_t vectors)
{
    __m256i sums = _mm256_setzero_si256();
    for (size_t i = 0; i < vectors; i++)
        sums = _mm256_add_epi8(sums, count_in_bytes(_mm256_loadu_si256((const __m256i *)data + i)));
    return _mm256_sad_epu8(sums, _mm256_setzero_si256());
}

/* Four groups at a time, each in its own sixteen bits of a word. */
static inline void count_by_vectors(struct bl_bits bits, size_t vectors, uint16_t *counts)
{
    const uint8_t *data = bits.data + bits.offset / 8;
    const uint32_t odd_bits = (uint32_t)bl_low_mask(bits.offset % 8);
    const size_t size = 256 * vectors, groups = bits.count / size / 4 * 4;
    uint64_t before = (uint64_t)__builtin_popcount(*data & odd_bits);
    for (size_t group = 0; group < groups; group += 4) {
        __m256i sums = _mm256_setzero_si256();
        uint64_t after = 0;
        for (int32_t i = 0; i < 4; i++) {
            sums |= _mm256_slli_epi64(count_vectors(data, vectors), 16 * i);
            data += 32 * vectors;
            after |= (uint64_t)__builtin_popcount(*data & odd_bits) << 16 * i;
        }
        const __m128i halves =
            _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
        bl_store64(counts + group,
                   (uint64_t)halves[0] + (uint64_t)halves[1] + after - (after << 16 | before));
        before = after >> 48;
    }
    count_by_words(bl_bits_slice(bits, groups * size, bits.count - groups * size), 4 * vectors,
                   counts + groups);
}

void bl_count_ones_in_groups_avx2(struct bl_bits bits, size_t size, uint16_t *counts)
{
    /* Constant sizes let the inner loops unroll. */
    if (size == 64)
        count_by_words(bits, 1, counts);
    else if (size == 128)
        count_by_words(bits, 2, counts);
    else if (size == 256)
        count_by_vectors(bits, 1, counts);
    else if (size == 512)
        count_by_vectors(bits, 2, counts);
    else if (size % 256 == 0 && size / 256 <= 31)
        count_by_vectors(bits, size / 256, counts);
    else
        count_by_words(bits, size / 64, counts);
}

/* The 256 bits that begin so many bytes after the first. */
static inline __m256i bits_at(struct bl_bits bits, size_t bytes)
{
    const uint8_t *data = bits.data + bits.offset / 8 + bytes;
    const int64_t shift = (int64_t)(bits.offset % 8);
    return _mm256_srlv_epi64(_mm256_loadu_si256((const __m256i *)data), _mm256_set1_epi64x(shift)) |
           _mm256_sllv_epi64(_mm256_loadu_si256((const __m256i *)(data + 8)),
                             _mm256_set1_epi64x(64 - shift));
}

size_t bl_count_differing_bits_avx2(struct bl_bits a, struct bl_bits b)
{
    __m256i sums = _mm256_setzero_si256();
    for (size_t at = 0; at < a.count / 8; at += sizeof sums)
        sums += _mm256_sad_epu8(count_in_bytes(bits_at(a, at) ^ bits_at(b, at)),
                                _mm256_setzero_si256());
    return (size_t)(sums[0] + sums[1] + sums[2] + sums[3]);
}

void bl_mark_differing_bits_avx2(struct bl_bits a, struct bl_bits b, uint64_t *marks)
{
    for (size_t at = 0; at < a.count / 8; at += sizeof(__m256i))
        _mm256_storeu_si256((__m256i *)(marks + at / 8), bits_at(a, at) ^ bits_at(b, at));
}
