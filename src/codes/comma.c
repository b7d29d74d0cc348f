/* Searching packed bits for commas, forty places at a time. */
#include "codes/8b10b.h"
#include "codes/arm/twins.h"
#include "codes/x86/8b10b_kernels.h"

enum { STEP = 40 };

/* Bit n is set when a comma of either polarity starts at bit n. */
static inline uint64_t commas_in(uint64_t bits, enum bl_comma comma)
{
    const uint64_t edge = bits ^ (bits >> 1);
    const uint64_t flat = ~(edge | edge >> 1);
    uint64_t found = ~edge & edge >> 1 & flat >> 2 & flat >> 4;
    if (comma >= BL_COMMA_WIDE)
        found &= edge >> 6;
    if (comma == BL_COMMA_K28_5)
        found &= edge >> 7 & edge >> 8;
    return found;
}

static inline size_t find(struct bl_bits bits, enum bl_comma comma, uint64_t places)
{
    size_t at = BL_IF_VECTOR(BL_WIDEST(bl_8b10b_skip_to_comma)(bits, comma, places));
    for (; at + 10 <= bits.count; at += STEP) {
        const uint64_t window = bl_bits_get(bits.data, bits.offset + at, STEP + 9);
        const uint64_t found = commas_in(window, comma) & places;
        if (found) {
            const size_t place = at + (size_t)__builtin_ctzll(found);
            return place + 10 <= bits.count ? place : bits.count;
        }
    }
    return bits.count;
}

size_t bl_8b10b_find_comma(struct bl_bits bits, enum bl_comma comma)
{
    return find(bits, comma, bl_low_mask(STEP));
}

size_t bl_8b10b_find_misaligned_comma(struct bl_bits bits, enum bl_comma comma)
{
    const uint64_t aligned = 1 | 1 << 10 | 1 << 20 | 1 << 30;
    return find(bits, comma, bl_low_mask(STEP) & ~aligned);
}

size_t bl_8b10b_list_commas(struct bl_bits bits, enum bl_comma comma, uint16_t *places)
{
    size_t count = 0;
    for (size_t at = BL_IF_AVX2(bl_8b10b_list_commas_avx2(bits, comma, places, &count));
         at + 10 <= bits.count; at += STEP) {
        uint64_t found = commas_in(bl_bits_get(bits.data, bits.offset + at, STEP + 9), comma) &
                         bl_low_mask(STEP);
        /* Whether there is one cannot be foreseen, so a place is written in any case. */
        do {
            places[count] = (uint16_t)(at + (size_t)__builtin_ctzll(found | UINT64_C(1) << 63));
            count += found != 0;
            found &= found - 1;
        } while (found);
    }
    while (count && places[count - 1] + 10U > bits.count)
        count--;
    return count;
}
