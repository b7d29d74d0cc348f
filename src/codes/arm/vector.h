/* Short names for what several NEON kernels do. */
#ifndef BL_CODES_ARM_VECTOR_H
#define BL_CODES_ARM_VECTOR_H

#include <arm_neon.h>
#include <stdbool.h>
#include <stddef.h>

enum { VECTOR_BYTES = 16, VECTOR_WORDS = 8 };

#define INLINE static inline __attribute__((always_inline))

INLINE uint8x16_t each(uint8_t byte)
{
    return vdupq_n_u8(byte);
}

INLINE uint16x8_t each_word(uint16_t word)
{
    return vdupq_n_u16(word);
}

INLINE bool any_set(uint8x16_t bits)
{
    return vgetq_lane_u64((uint64x2_t)vpmaxq_u8(bits, bits), 0) != 0;
}

/* Four bits for each byte, which must be all ones or all zeros. */
INLINE uint64_t nibbles_of(uint8x16_t flags)
{
    return vget_lane_u64((uint64x1_t)vshrn_n_u16((uint16x8_t)flags, 4), 0);
}

/* The low byte of each of sixteen words, and the high byte. */
INLINE uint8x16_t low_bytes(uint16x8_t first, uint16x8_t second)
{
    return vuzp1q_u8((uint8x16_t)first, (uint8x16_t)second);
}

INLINE uint8x16_t high_bytes(uint16x8_t first, uint16x8_t second)
{
    return vuzp2q_u8((uint8x16_t)first, (uint8x16_t)second);
}

#endif
