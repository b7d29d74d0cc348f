#include "parts/chips/hotlink/scan.h"

#include "base/macros.h"
#include "codes/x86/wide.h"

/* Zero in each word that matches. */
INLINE wide differences(const uint16_t *words, struct bl_word_pattern pattern)
{
    const wide masked = load_wide(words) & _mm512_set1_epi16((int16_t)pattern.mask);
    return _mm512_min_epu16(masked ^ _mm512_set1_epi16((int16_t)pattern.either[0]),
                            masked ^ _mm512_set1_epi16((int16_t)pattern.either[1]));
}

size_t bl_hotlink_find_word_avx512(const uint16_t *words, size_t count,
                                   struct bl_word_pattern pattern)
{
    for (size_t i = 0; i < count; i += 2 * WIDE_WORDS) {
        const wide a = differences(words + i, pattern);
        const wide b = differences(words + i + WIDE_WORDS, pattern), least = _mm512_min_epu16(a, b);
        if (_mm512_testn_epi16_mask(least, least)) {
            const uint64_t found =
                _mm512_testn_epi16_mask(a, a) | (uint64_t)_mm512_testn_epi16_mask(b, b) << 32;
            return BL_MIN(count, i + _tzcnt_u64(found));
        }
    }
    return count;
}

/* As has_two_flat() in scan.c. Adding one leaves only all ones and all zeros below 2. */
size_t bl_hotlink_skip_busy_bytes_avx512(const uint8_t *bytes, size_t size)
{
    enum { GROUP = 4 * sizeof(wide) };
    const wide one = _mm512_set1_epi16(1);
    size_t i = 0;
    for (; i + GROUP + 2 <= size; i += GROUP) {
        wide least = _mm512_add_epi16(load_wide(bytes + i), one);
        for (size_t at = sizeof(wide); at < GROUP; at += sizeof(wide))
            least = _mm512_min_epu16(least, _mm512_add_epi16(load_wide(bytes + i + at), one));
        if (__builtin_expect(!_mm512_cmple_epu16_mask(least, one), 1))
            continue;
        const size_t busy = bl_hotlink_skip_busy_bytes_avx2(bytes + i, GROUP + 2);
        if (busy < GROUP)
            return i + busy;
    }
    return i + bl_hotlink_skip_busy_bytes_avx2(bytes + i, size - i);
}
