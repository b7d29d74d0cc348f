#include "parts/chips/hotlink/scan.h"

#include "codes/arm/search.h"

INLINE uint16x8_t matches(const uint16_t *at, const void *context)
{
    const struct bl_word_pattern *pattern = context;
    const uint16x8_t masked = vld1q_u16(at) & pattern->mask;
    return vceqq_u16(masked, each_word(pattern->either[0])) |
           vceqq_u16(masked, each_word(pattern->either[1]));
}

INLINE uint16x8_t matches_first(const uint16_t *at, const void *context)
{
    const struct bl_word_pattern *pattern = context;
    return vceqq_u16(vld1q_u16(at) & pattern->mask, each_word(pattern->either[0]));
}

size_t bl_hotlink_find_word_neon(const uint16_t *words, size_t count,
                                 struct bl_word_pattern pattern)
{
    return pattern.either[0] == pattern.either[1]
               ? find_first_word(words, count, matches_first, &pattern)
               : find_first_word(words, count, matches, &pattern);
}

/* Only all zeros and all ones are their own sign. */
INLINE uint8x16_t flat(const uint8_t *bytes)
{
    const int32x4_t fours = (int32x4_t)vld1q_u8(bytes);
    return (uint8x16_t)vceqq_s32(fours, fours >> 31);
}

/* Four flat bytes start with two, which are quicker to look for and nearly as rare. */
INLINE bool has_two_flat(const uint8_t *bytes, size_t size)
{
    uint16x8_t least = each_word(UINT16_MAX), most = each_word(0);
    for (size_t i = 0; i < size; i += VECTOR_BYTES) {
        least = vminq_u16(least, (uint16x8_t)vld1q_u8(bytes + i));
        most = vmaxq_u16(most, (uint16x8_t)vld1q_u8(bytes + i));
    }
    return vminvq_u16(vminq_u16(least, ~most)) == 0;
}

size_t bl_hotlink_skip_busy_bytes_neon(const uint8_t *bytes, size_t size)
{
    enum { GROUP = 16 * VECTOR_BYTES };
    size_t i = 0;
    while (i + VECTOR_BYTES + 2 <= size) {
        while (i + GROUP <= size && !has_two_flat(bytes + i, GROUP))
            i += GROUP;
        for (const size_t end = BL_MIN(size, i + GROUP + 2); i + VECTOR_BYTES + 2 <= end;
             i += VECTOR_BYTES)
            if (any_set(flat(bytes + i) | flat(bytes + i + 2)))
                return i;
    }
    return i;
}
