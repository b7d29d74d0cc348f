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

/* Only all zeros and all ones are their own sign. */
static inline __m256i flat(const uint8_t *bytes)
{
    const __m256i fours = load(bytes);
    return _mm256_cmpeq_epi32(fours, _mm256_srai_epi32(fours, 31));
}

size_t bl_hotlink_skip_busy_bytes_avx2(const uint8_t *bytes, size_t size)
{
    size_t i = 0;
    for (; i + 66 <= size; i += 64)
        if (_mm256_movemask_epi8(flat(bytes + i) | flat(bytes + i + 2) | flat(bytes + i + 32) |
                                 flat(bytes + i + 34)))
            break;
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
