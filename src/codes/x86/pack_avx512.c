#include "codes/x86/pack.h"

#include "codes/x86/packing.h"

void bl_pack10_avx512(uint8_t *to, bool one_bit_late, const uint16_t *words, size_t count)
{
    if (!one_bit_late) {
        size_t i = 0;
        for (; i + 8 * WIDE_WORDS <= count; i += 8 * WIDE_WORDS, to += 8 * PACKED_BYTES) {
            wide eight[8];
            for (size_t v = 0; v < 8; v++)
                eight[v] = wide_ten_bits(load_wide(words + i + v * WIDE_WORDS));
            store_packed_eight(to, eight);
        }
        for (; i < count; i += WIDE_WORDS, to += PACKED_BYTES)
            store_packed(to, wide_ten_bits(load_wide(words + i)));
        return;
    }
    for (size_t i = 0; i <= count; i += WIDE_WORDS, to += PACKED_BYTES) {
        const wide carried = _mm512_srli_epi16(wide_ten_bits(load_wide(words + i - 1)), 9);
        store_packed(to, wide_ten_bits(_mm512_slli_epi16(load_wide(words + i), 1)) | carried);
    }
}

void bl_unpack10_avx512(uint16_t *words, const uint8_t *from, uint32_t at, size_t count)
{
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i += WIDE_WORDS, from += PACKED_BYTES)
        store_wide(words + i, unpacked_from(load_packed(from), at));
}
