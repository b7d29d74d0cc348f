/* The loop that the searches share. It reads into the slack. */
#ifndef BL_CODES_ARM_SEARCH_H
#define BL_CODES_ARM_SEARCH_H

#include "base/macros.h"
#include "codes/arm/vector.h"

/* Of the eight words from `at`: not zero in each lane whose word is wanted. */
typedef uint16x8_t (*word_test)(const uint16_t *at, const void *context);

/* The index of the first word that is wanted, or `count`. */
INLINE size_t find_first_word(const uint16_t *words, size_t count, word_test test,
                              const void *context)
{
    enum { VECTORS = 8 };
    for (const uint16_t *at = words; at < words + count; at += VECTORS * VECTOR_WORDS) {
        uint16x8_t wanted[VECTORS], any = each_word(0);
#pragma GCC unroll 8
        for (size_t i = 0; i < VECTORS; i++)
            any |= wanted[i] = test(at + i * VECTOR_WORDS, context);
        if (!any_set((uint8x16_t)any))
            continue;
#pragma GCC unroll 8
        for (size_t i = 0; i < VECTORS; i++) {
            const uint64_t bytes = vget_lane_u64((uint64x1_t)vqmovn_u16(wanted[i]), 0);
            if (bytes)
                return BL_MIN(count, (size_t)(at - words) + i * VECTOR_WORDS +
                                         (size_t)__builtin_ctzll(bytes) / 8);
        }
    }
    return count;
}

#endif
