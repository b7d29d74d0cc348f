#include "parts/chips/hotlink/scan.h"

#include "base/macros.h"
#include "codes/x86/vector.h"

static inline __m256i each(uint16_t word)
{
    return _mm256_set1_epi16((int16_t)word);
}

static inline __m256i matches(__m256i words, struct bl_word_pattern pattern)
{
    const __m256i masked = words & each(pattern.mask);
    return _mm256_cmpeq_epi16(masked, each(pattern.either[0])) |
           _mm256_cmpeq_epi16(masked, each(pattern.either[1]));
}

size_t bl_hotlink_find_word_avx2(const uint16_t *words, size_t count,
                                 struct bl_word_pattern pattern)
{
    for (size_t i = 0; i < count; i += 32) {
        const uint64_t found =
            (uint32_t)_mm256_movemask_epi8(matches(load(words + i), pattern)) |
            (uint64_t)(uint32_t)_mm256_movemask_epi8(matches(load(words + i + 16), pattern)) << 32;
        if (found)
            return BL_MIN(count, i + _tzcnt_u64(found) / 2);
    }
    return count;
}

size_t bl_hotlink_skip_to_pair_avx2(const uint16_t *words, size_t count,
                                    struct bl_word_pattern first, struct bl_word_pattern second)
{
    for (size_t i = 0; i < count; i += 16) {
        const uint32_t found = (uint32_t)_mm256_movemask_epi8(matches(load(words + i), first) &
                                                              matches(load(words + i + 1), second));
        if (found)
            return BL_MIN(count, i + _tzcnt_u32(found) / 2);
    }
    return count;
}

/* Only all zeros and all ones are their own sign. */
static inline __m256i flat(const uint8_t *bytes)
{
    const __m256i fours = load(bytes);
    return _mm256_cmpeq_epi32(fours, _mm256_srai_epi32(fours, 31));
}

/* Four flat bytes start with two, which are quicker to look for and nearly as rare. */
static inline bool has_two_flat(const uint8_t *bytes, size_t size)
{
    const __m256i ones = _mm256_set1_epi32(-1);
    __m256i least = ones, most = _mm256_setzero_si256();
    for (size_t i = 0; i < size; i += VECTOR_BYTES) {
        __m256i twos = load(bytes + i);
        __asm__("" : "+x"(twos)); /* or the compiler loads it twice */
        least = _mm256_min_epu16(least, twos);
        most = _mm256_max_epu16(most, twos);
    }
    return _mm256_movemask_epi8(_mm256_cmpeq_epi16(least, _mm256_setzero_si256()) |
                                _mm256_cmpeq_epi16(most, ones));
}

size_t bl_hotlink_skip_busy_bytes_avx2(const uint8_t *bytes, size_t size)
{
    enum { STEP = 64, GROUP = 4 * STEP };
    size_t i = 0;
    while (i + STEP + 2 <= size) {
        while (i + GROUP <= size && !has_two_flat(bytes + i, GROUP))
            i += GROUP;
        for (const size_t end = BL_MIN(size, i + GROUP + 2); i + STEP + 2 <= end; i += STEP)
            if (_mm256_movemask_epi8(flat(bytes + i) | flat(bytes + i + 2) | flat(bytes + i + 32) |
                                     flat(bytes + i + 34)))
                return i;
    }
    return i;
}

size_t bl_hotlink_raw_to_pins_avx2(const uint16_t *codes, uint16_t *rxwords, size_t count,
                                   struct bl_word_pattern comma)
{
    size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        const __m256i code = load(codes + i);
        _mm256_storeu_si256(
            (__m256i *)(rxwords + i),
            _mm256_srli_epi16(code, 2) | (_mm256_slli_epi16(code, 7) & each(0x100)) |
                (_mm256_slli_epi16(code, 9) & each(0x200)) | (matches(code, comma) & each(0x400)));
    }
    return i;
}
