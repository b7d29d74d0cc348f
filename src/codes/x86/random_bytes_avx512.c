#include "codes/x86/random_bytes.h"

#include "codes/x86/wide.h"

INLINE wide each(uint64_t value)
{
    return _mm512_set1_epi64((int64_t)value);
}

INLINE wide high_half(wide values)
{
    return _mm512_maskz_shuffle_epi32(0x5555, values, _MM_PERM_DDBB);
}

/* The two halves of a 128-bit product, XORed. The high one is summed from four of 64 bits. */
INLINE wide mixed(wide a)
{
    const wide b = a ^ each(BL_WYRAND_MIX);
    const wide a_high = high_half(a), b_high = a_high ^ each(BL_WYRAND_MIX >> 32);
    const wide first =
        _mm512_add_epi64(_mm512_mul_epu32(a_high, b), high_half(_mm512_mul_epu32(a, b)));
    const wide second = _mm512_add_epi64(_mm512_mul_epu32(a, b_high), first & each(UINT32_MAX));
    const wide carries = _mm512_add_epi64(high_half(first), high_half(second));
    return _mm512_add_epi64(_mm512_mul_epu32(a_high, b_high), carries) ^ _mm512_mullo_epi64(a, b);
}

void bl_random_bytes_avx512(uint64_t state, uint8_t *bytes, size_t size)
{
    wide states =
        _mm512_add_epi64(each(state), _mm512_mullo_epi64(_mm512_setr_epi64(1, 2, 3, 4, 5, 6, 7, 8),
                                                         each(BL_WYRAND_STEP)));
    size_t at = 0;
    for (; at + sizeof(wide) < size; at += sizeof(wide)) {
        store_wide(bytes + at, mixed(states));
        states = _mm512_add_epi64(states, each(8 * BL_WYRAND_STEP));
    }
    _mm512_mask_storeu_epi64(bytes + at, (uint8_t)_bzhi_u32(0xFF, (uint32_t)(size - at + 7) / 8),
                             mixed(states));
}
