#include "codes/arm/search.h"
#include "codes/arm/twins.h"

/* All ones in a byte for each of sixteen words that is the same in `b`, or else is `value`. */
INLINE uint8x16_t sixteen_equal(const uint8_t *a, const uint8_t *b, uint32_t value, size_t size)
{
    uint8x16_t same[4];
    for (size_t i = 0; i < size; i++) {
        const uint8x16_t words = vld1q_u8(a + i * VECTOR_BYTES);
        const uint8x16_t other = b           ? vld1q_u8(b + i * VECTOR_BYTES)
                                 : size == 2 ? (uint8x16_t)each_word((uint16_t)value)
                                             : (uint8x16_t)vdupq_n_u32(value);
        same[i] = size == 2 ? (uint8x16_t)vceqq_u16((uint16x8_t)words, (uint16x8_t)other)
                            : (uint8x16_t)vceqq_u32((uint32x4_t)words, (uint32x4_t)other);
    }
    const uint8x16_t first = vuzp1q_u8(same[0], same[1]);
    return size == 2 ? first : vuzp1q_u8(first, vuzp1q_u8(same[2], same[3]));
}

INLINE uint64_t mark_equal(const uint8_t *a, const uint8_t *b, uint32_t value, size_t size,
                           size_t count)
{
    const uint8x16_t weights = (uint8x16_t)vdupq_n_u64(UINT64_C(0x8040201008040201));
    uint8x16_t marks[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        const size_t at = i * VECTOR_BYTES * size;
        marks[i] = i * VECTOR_BYTES < count
                       ? sixteen_equal(a + at, b ? b + at : NULL, value, size) & weights
                       : each(0);
    }
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(marks[0], marks[1]), vpaddq_u8(marks[2], marks[3]));
    return vgetq_lane_u64((uint64x2_t)vpaddq_u8(sums, sums), 0) & bl_low_mask((uint32_t)count);
}

uint64_t bl_words_equal_to_neon(const void *words, size_t size, size_t count, uint32_t value)
{
    if (size == 2)
        return value > UINT16_MAX ? 0 : mark_equal(words, NULL, value, 2, count);
    return mark_equal(words, NULL, value, 4, count);
}

__attribute__((nonnull)) uint64_t bl_words_agreeing_neon(const void *a, const void *b, size_t size,
                                                         size_t count)
{
    return size == 2 ? mark_equal(a, b, 0, 2, count) : mark_equal(a, b, 0, 4, count);
}

size_t bl_words_count_differing_neon(const void *a, const void *b, size_t size, size_t count,
                                     uint32_t bits)
{
    const uint8x16_t mask =
        size == 2 ? (uint8x16_t)each_word((uint16_t)bits) : (uint8x16_t)vdupq_n_u32(bits);
    const size_t end = count * size;
    size_t nibbles = 0; /* one for each byte of a word that differs */
    for (size_t at = 0; at < end; at += VECTOR_BYTES) {
        const uint8x16_t changes =
            vld1q_u8((const uint8_t *)a + at) ^ vld1q_u8((const uint8_t *)b + at);
        const uint8x16_t differ =
            size == 2 ? (uint8x16_t)vtstq_u16((uint16x8_t)changes, (uint16x8_t)mask)
                      : (uint8x16_t)vtstq_u32((uint32x4_t)changes, (uint32x4_t)mask);
        const uint64_t wanted = bl_low_mask(4 * (uint32_t)BL_MIN(end - at, VECTOR_BYTES));
        nibbles += (size_t)__builtin_popcountll(nibbles_of(differ) & wanted) / 4;
    }
    return nibbles / size;
}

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
