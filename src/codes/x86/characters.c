#include "base/macros.h"
#include "codes/8b10b_blocks.h"
#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/byte_planes.h"

static inline __m256i widen(const uint8_t *bytes, uint16_t *characters)
{
    const __m128i *from = (const __m128i *)bytes;
    _mm256_storeu_si256((__m256i *)characters, _mm256_cvtepu8_epi16(_mm_loadu_si128(from)));
    _mm256_storeu_si256((__m256i *)characters + 1, _mm256_cvtepu8_epi16(_mm_loadu_si128(from + 1)));
    return _mm256_loadu_si256((const __m256i *)bytes);
}

size_t bl_characters_from_bytes_avx2(const uint8_t *bytes, uint16_t *characters, size_t count)
{
    if (count < BL_CHARACTER_STEP)
        return 0;
    for (size_t next = 0; next < count; next += BL_CHARACTER_STEP) {
        const size_t at = BL_MIN(next, count - BL_CHARACTER_STEP);
        widen(bytes + at, characters + at);
    }
    return count;
}

/* Each byte flips the disparity if what this gives for it has an odd number of ones. */
static inline __m256i flip_bits(__m256i bytes)
{
    /* Bits 0 and 1 are for x with its top bit clear and set, and bit 2 is for y. */
#define LOW(n) ((BL_SIXES_THAT_FLIP >> (n)&1) | (BL_SIXES_THAT_FLIP >> (16 + (n)) & 1) << 1 | 4)
#define HIGH(n) (1 << (n) % 2 | (BL_FOURS_THAT_FLIP >> (n) / 2 & 1) << 2)
#define SIXTEEN(F)                                                                                 \
    F(0), F(1), F(2), F(3), F(4), F(5), F(6), F(7), F(8), F(9), F(10), F(11), F(12), F(13), F(14), \
        F(15)
    static const uint8_t by_low[16] = {SIXTEEN(LOW)}, by_high[16] = {SIXTEEN(HIGH)};
    return look_up(by_low, masked(bytes, 15)) &
           look_up(by_high, masked(_mm256_srli_epi16(bytes, 4), 15));
}

bool bl_characters_from_bytes_flip_avx2(const uint8_t *bytes, uint16_t *characters, size_t count)
{
    static const int64_t zeros_then_ones[8] = {[4] = -1, -1, -1, -1};
    const size_t last = count - BL_CHARACTER_STEP;
    __m256i flips = _mm256_setzero_si256();
    size_t at = 0;
    for (; at < last; at += BL_CHARACTER_STEP)
        flips ^= flip_bits(widen(bytes + at, characters + at));
    const __m256i is_new =
        _mm256_loadu_si256((const __m256i *)((const uint8_t *)zeros_then_ones + count - at));
    flips ^= flip_bits(widen(bytes + last, characters + last)) & is_new;
    const __m128i half = _mm256_castsi256_si128(flips) ^ _mm256_extracti128_si256(flips, 1);
    return __builtin_parityll((uint64_t)(half[0] ^ half[1]));
}

size_t bl_characters_to_bytes_avx2(const uint16_t *characters, uint8_t *bytes, size_t count)
{
    const __m256i high_bytes = _mm256_broadcastw_epi16(_mm_cvtsi32_si128(0xFF00));
    for (size_t at = 0; at < count; at += BL_CHARACTER_STEP) {
        const __m256i_u *from = (const __m256i_u *)(characters + at);
        const __m256i a = from[0], b = from[1];
        *(__m256i_u *)(bytes + at) = _mm256_permute4x64_epi64(_mm256_packus_epi16(a, b), 0xD8);
        if (_mm256_testz_si256(a | b, high_bytes))
            continue;
        const __m256i data = equal(load_planes(characters + at, 8).high, 0);
        return BL_MIN(count, at + _tzcnt_u32(~(uint32_t)_mm256_movemask_epi8(data)));
    }
    return count;
}
