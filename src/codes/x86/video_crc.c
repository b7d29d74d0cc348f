#include "codes/x86/video_crc.h"

#include "base/cpu.h"
#include "codes/x86/video_crc_shorten.h"

#define VPCLMUL __attribute__((target("vpclmulqdq")))

enum { CHAINS = BL_FOLD_BLOCK / VECTOR_WORDS };

typedef __m256i (*gather_fn)(const uint16_t *words);
typedef __m256i (*fold_fn)(__m256i bits, __m256i factors);

INLINE __m256i factors_for(struct bl_fold_distance by)
{
    return _mm256_setr_epi64x(by.low, by.high, by.low, by.high);
}

INLINE __m128i fold_half(__m128i bits, __m256i factors)
{
    const __m128i by = _mm256_castsi256_si128(factors);
    return _mm_clmulepi64_si128(bits, by, 0x00) ^ _mm_clmulepi64_si128(bits, by, 0x11);
}

INLINE __m256i fold_narrow(__m256i bits, __m256i factors)
{
    return _mm256_setr_m128i(fold_half(_mm256_castsi256_si128(bits), factors),
                             fold_half(_mm256_extracti128_si256(bits, 1), factors));
}

VPCLMUL INLINE __m256i fold_wide(__m256i bits, __m256i factors)
{
    return _mm256_clmulepi64_epi128(bits, factors, 0x00) ^
           _mm256_clmulepi64_epi128(bits, factors, 0x11);
}

/* Eight pairs: the first words packed in the low half, the second in the high. */
INLINE __m256i gather_pairs(const uint16_t *words)
{
    const __m256i apart = _mm256_shuffle_epi8(
        load(words), BOTH_HALVES(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    return join_eights(_mm256_permute4x64_epi64(join_fours(apart), 0xD8));
}

INLINE __m256i gather_edh(const uint16_t *words)
{
    const __m256i plain = load(words);
    return join_eights(
        join_fours(ten_bits(plain | _mm256_cmpgt_epi16(plain, _mm256_set1_epi16(0x3FB)))));
}

/* Several chains hide the multiplier's latency. Uses every whole vector of the words. */
INLINE __m256i fold_run(__m256i start, const uint16_t *words, size_t count, gather_fn gather,
                        fold_fn fold, struct bl_fold_distance vector, struct bl_fold_distance block)
{
    __m256i chains[CHAINS];
    for (size_t c = 0; c < CHAINS; c++)
        chains[c] = gather(words + c * VECTOR_WORDS);
    chains[0] ^= start;
    size_t at = BL_FOLD_BLOCK;
    for (; at + BL_FOLD_BLOCK <= count; at += BL_FOLD_BLOCK)
        for (size_t c = 0; c < CHAINS; c++)
            chains[c] = fold(chains[c], factors_for(block)) ^ gather(words + at + c * VECTOR_WORDS);
    __m256i sum = chains[0];
    for (size_t c = 1; c < CHAINS; c++)
        sum = fold(sum, factors_for(vector)) ^ chains[c];
    for (; at + VECTOR_WORDS <= count; at += VECTOR_WORDS)
        sum = fold(sum, factors_for(vector)) ^ gather(words + at);
    return sum;
}

VPCLMUL static __m256i crc18_wide(__m256i start, const uint16_t *words, size_t count)
{
    return fold_run(start, words, count, gather_pairs, fold_wide, crc18_by_80, crc18_by_320);
}

VPCLMUL static __m256i crc16_wide(__m256i start, const uint16_t *words, size_t count)
{
    return fold_run(start, words, count, gather_edh, fold_wide, crc16_by_160, crc16_by_640);
}

size_t bl_crc18_fold(bl_u128 folded[2], const uint16_t *words, size_t count)
{
    const __m256i start = _mm256_setr_epi64x((int64_t)folded[0], 0, (int64_t)folded[1], 0);
    store(folded, bl_cpu_level() >= BL_CPU_VPCLMUL
                      ? crc18_wide(start, words, count)
                      : fold_run(start, words, count, gather_pairs, fold_narrow, crc18_by_80,
                                 crc18_by_320));
    return count - count % VECTOR_WORDS;
}

size_t bl_crc16_fold(bl_u128 *folded, const uint16_t *words, size_t count)
{
    const __m256i start = _mm256_setr_epi64x((int64_t)*folded, 0, 0, 0);
    const __m256i sum =
        bl_cpu_level() >= BL_CPU_VPCLMUL
            ? crc16_wide(start, words, count)
            : fold_run(start, words, count, gather_edh, fold_narrow, crc16_by_160, crc16_by_640);
    const __m128i early = fold_half(_mm256_castsi256_si128(sum), factors_for(crc16_by_80));
    _mm_storeu_si128((void *)folded, early ^ _mm256_extracti128_si256(sum, 1));
    return count - count % VECTOR_WORDS;
}
