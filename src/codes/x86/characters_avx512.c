#include "base/macros.h"
#include "codes/8b10b_tables.h"
#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/wide.h"

enum { STEP = 64 };

/* Bytes have no slack, so the last step is a masked one. */
INLINE wide load_last(const uint8_t *bytes, size_t count)
{
    return _mm512_maskz_loadu_epi8(_bzhi_u64(UINT64_MAX, (uint32_t)count), bytes);
}

INLINE void store_characters(uint16_t *characters, wide bytes)
{
    store_wide(characters, _mm512_cvtepu8_epi16(_mm512_castsi512_si256(bytes)));
    store_wide(characters + WIDE_WORDS, _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(bytes, 1)));
}

/* In the top bit of each byte. D0.0 does not flip, so zeros may stand for absent bytes. */
INLINE wide byte_flips(wide bytes)
{
    const wide by_x = _mm512_broadcast_i64x4(load(sixes));
    const wide by_y = _mm512_set1_epi64((int64_t)bl_load64(fours));
    return _mm512_permutexvar_epi8(bytes, by_x) ^
           _mm512_permutexvar_epi8(_mm512_srli_epi16(bytes, 5), by_y);
}

bool bl_characters_from_bytes_avx512(const uint8_t *bytes, uint16_t *characters, size_t count)
{
    wide flips = {0};
    size_t at = 0;
    for (; at + STEP < count; at += STEP) {
        const wide some = load_wide(bytes + at);
        store_characters(characters + at, some);
        flips ^= byte_flips(some);
    }
    const wide last = load_last(bytes + at, count - at);
    store_characters(characters + at, last);
    return __builtin_parityll(_mm512_movepi8_mask(flips ^ byte_flips(last)));
}

size_t bl_characters_to_bytes_avx512(const uint16_t *characters, uint8_t *bytes, size_t count)
{
    const wide order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    const wide most = _mm512_set1_epi64(0x00FF00FF00FF00FF);
    for (size_t at = 0; at < count; at += STEP) {
        const wide a = load_wide(characters + at), b = load_wide(characters + at + WIDE_WORDS);
        store_wide(bytes + at, _mm512_permutexvar_epi64(order, _mm512_packus_epi16(a, b)));
        if (_mm512_cmpgt_epu16_mask(a | b, most)) {
            const uint64_t others =
                _mm512_cmpgt_epu16_mask(a, most) | (uint64_t)_mm512_cmpgt_epu16_mask(b, most) << 32;
            return BL_MIN(count, at + _tzcnt_u64(others));
        }
    }
    return count;
}
