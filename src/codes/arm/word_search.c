#include "codes/arm/search.h"
#include "codes/arm/twins.h"

size_t bl_first_difference_neon(const uint8_t *a, const uint8_t *b, size_t count)
{
    enum { GROUP = 8 * VECTOR_BYTES };
    size_t at = 0;
    for (; at + GROUP <= count; at += GROUP) {
        uint8x16_t any = each(0);
        for (size_t i = 0; i < GROUP; i += VECTOR_BYTES)
            any |= vld1q_u8(a + at + i) ^ vld1q_u8(b + at + i);
        if (any_set(any))
            break;
    }
    for (; at < count; at += VECTOR_BYTES) {
        const uint64_t differ = ~nibbles_of(vceqq_u8(vld1q_u8(a + at), vld1q_u8(b + at)));
        if (differ)
            return BL_MIN(count, at + (size_t)__builtin_ctzll(differ) / 4);
    }
    return count;
}

/* Adding 4 takes the reserved values, and no others, to 0 to 7 in the low ten bits. */
INLINE uint16x8_t is_reserved(const uint16_t *at, const void *context)
{
    (void)context;
    return vceqzq_u16((vld1q_u16(at) + 4) & 0x3F8);
}

INLINE uint16x8_t is_reserved_and_even(const uint16_t *at, const void *context)
{
    return is_reserved(at, context) & (uint16x8_t)vdupq_n_u32(UINT16_MAX);
}

size_t bl_skip_to_reserved_word_neon(const uint16_t *words, size_t count, size_t stride)
{
    return stride == 1 ? find_first_word(words, count, is_reserved, NULL)
                       : find_first_word(words, count, is_reserved_and_even, NULL);
}
