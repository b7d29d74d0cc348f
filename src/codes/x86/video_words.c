#include "codes/x86/video_words.h"

#include "codes/x86/noise_kernel.h"

enum { PIXELS = 2 * VECTOR_WORDS }; /* what one vector of each chroma plane covers */

/* `kept` counts down by one in each lane whose sample was legal. */
static inline __m256i load_clipped(const uint16_t *samples, __m256i *kept)
{
    const __m256i plain = load(samples);
    const __m256i legal =
        _mm256_min_epu16(_mm256_max_epu16(plain, _mm256_set1_epi16(BL_VIDEO_LOWEST)),
                         _mm256_set1_epi16(BL_VIDEO_HIGHEST));
    *kept = _mm256_add_epi16(*kept, _mm256_cmpeq_epi16(plain, legal));
    return legal;
}

static inline void store_pixels(uint16_t *words, __m256i chroma, __m256i luma)
{
    const __m256i low = _mm256_unpacklo_epi16(chroma, luma);
    const __m256i high = _mm256_unpackhi_epi16(chroma, luma);
    store(words, _mm256_permute2x128_si256(low, high, 0x20));
    store(words + VECTOR_WORDS, _mm256_permute2x128_si256(low, high, 0x31));
}

size_t bl_planes_to_words_avx2(uint16_t *words, struct bl_video_row row, size_t width,
                               size_t *clipped)
{
    __m256i kept_c = _mm256_setzero_si256(), kept_y = kept_c;
    size_t x = 0;
    for (; x + PIXELS <= width; x += PIXELS) {
        const __m256i cb = _mm256_permute4x64_epi64(load_clipped(row.cb + x / 2, &kept_c), 0xD8);
        const __m256i cr = _mm256_permute4x64_epi64(load_clipped(row.cr + x / 2, &kept_c), 0xD8);
        store_pixels(words + 2 * x, _mm256_unpacklo_epi16(cb, cr),
                     load_clipped(row.y + x, &kept_y));
        store_pixels(words + 2 * x + PIXELS, _mm256_unpackhi_epi16(cb, cr),
                     load_clipped(row.y + x + VECTOR_WORDS, &kept_y));
    }
    int16_t kept[VECTOR_WORDS];
    store(kept, _mm256_add_epi16(kept_c, kept_y));
    *clipped = 2 * x;
    for (size_t i = 0; i < VECTOR_WORDS; i++)
        *clipped -= (uint16_t)-kept[i];
    return x;
}

/* Stores the luma of sixteen pixels, and returns their Cb in the low half and Cr in the high. */
static inline __m256i split_pixels(uint16_t *y, const uint16_t *words)
{
    const __m256i order = BOTH_HALVES(2, 3, 6, 7, 10, 11, 14, 15, 0, 1, 8, 9, 4, 5, 12, 13);
    const __m256i a = _mm256_shuffle_epi8(load(words), order);
    const __m256i b = _mm256_shuffle_epi8(load(words + VECTOR_WORDS), order);
    store(y, _mm256_permute4x64_epi64(_mm256_unpacklo_epi64(a, b), 0xD8));
    return _mm256_permutevar8x32_epi32(_mm256_unpackhi_epi64(a, b),
                                       _mm256_setr_epi32(0, 4, 2, 6, 1, 5, 3, 7));
}

size_t bl_words_to_planes_avx2(struct bl_video_row row, const uint16_t *words, size_t width)
{
    size_t x = 0;
    for (; x + VECTOR_WORDS <= width; x += VECTOR_WORDS)
        store_halves(row.cb + x / 2, row.cr + x / 2, split_pixels(row.y + x, words + 2 * x));
    return x;
}

/* Two bits for each word that begins a run. */
static inline uint32_t zero_run_starts(const uint16_t *words)
{
    const __m256i zero = _mm256_setzero_si256(), before = load(words - 1), after = load(words + 1);
    const __m256i low_zeros = _mm256_sub_epi16(after, _mm256_set1_epi16(1)) & ~after;
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_cmpeq_epi16(load(words) | (before & ~low_zeros), zero) &
        ~_mm256_cmpeq_epi16(before, zero));
}

size_t bl_skip_to_zero_run_avx2(const uint16_t *words, size_t count)
{
    size_t i = 0;
    for (; i + 2 * VECTOR_WORDS <= count; i += 2 * VECTOR_WORDS) {
        const __m256i least = _mm256_min_epu16(load(words + i), load(words + i + VECTOR_WORDS));
        if (!_mm256_movemask_epi8(_mm256_cmpeq_epi16(least, _mm256_setzero_si256())))
            continue;
        const uint64_t found =
            zero_run_starts(words + i) | (uint64_t)zero_run_starts(words + i + VECTOR_WORDS) << 32;
        if (found)
            return i + _tzcnt_u64(found) / 2;
    }
    return i;
}
