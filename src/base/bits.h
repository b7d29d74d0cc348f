/*
 * Packed bits: the first on the wire is the low bit of byte 0.
 *
 * Every buffer of bits or words that reaches a kernel has BL_SLACK spare bytes on each side.
 * A kernel may read both margins, and may overwrite the one after its output.
 */
#ifndef BL_BASE_BITS_H
#define BL_BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "bitlane/values.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Bitlane needs a little-endian CPU");

/* Zeroed, 64-byte aligned and with slack; NULL when memory runs out. */
void *bl_buffer_new(size_t bytes);
void bl_buffer_free(void *buffer);

static inline size_t bl_bytes_for_bits(size_t count)
{
    return (count + 7) / 8;
}

/* The low `width` bits set, for a width of 0 to 64. */
static inline uint64_t bl_low_mask(uint32_t width)
{
    return width >= 64 ? UINT64_MAX : (UINT64_C(1) << width) - 1;
}

/* Outside the x86/ folders, the compiler's own would be a call. */
static inline uint32_t bl_count_ones(uint64_t bits)
{
    bits -= bits >> 1 & UINT64_C(0x5555555555555555);
    bits = (bits & UINT64_C(0x3333333333333333)) + (bits >> 2 & UINT64_C(0x3333333333333333));
    bits = (bits + (bits >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    return (uint32_t)(bits * UINT64_C(0x0101010101010101) >> 56);
}

static inline uint64_t bl_load64(const void *from)
{
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void bl_store64(void *to, uint64_t value)
{
    memcpy(to, &value, sizeof value);
}

static inline bool bl_bit_get(const uint8_t *data, size_t at)
{
    return (data[at / 8] >> (at % 8)) & 1;
}

static inline void bl_bit_flip(uint8_t *data, size_t at)
{
    data[at / 8] ^= (uint8_t)(1U << (at % 8));
}

/* Up to 57 bits from any position. */
static inline uint64_t bl_bits_get(const uint8_t *data, size_t at, uint32_t width)
{
    return (bl_load64(data + at / 8) >> (at % 8)) & bl_low_mask(width);
}

static inline uint64_t bl_bits_get64(const uint8_t *data, size_t at)
{
    return bl_load64(data + at / 8) >> (at % 8) | (uint64_t)data[at / 8 + 8] << 1 << (63 - at % 8);
}

/* Writes up to 57 bits at any position, and keeps their neighbours. */
static inline void bl_bits_put(uint8_t *data, size_t at, uint32_t width, uint64_t value)
{
    const uint64_t mask = bl_low_mask(width) << (at % 8);
    bl_store64(data + at / 8, (bl_load64(data + at / 8) & ~mask) | ((value << (at % 8)) & mask));
}

static inline struct bl_bits bl_bits_slice(struct bl_bits bits, size_t skip, size_t count)
{
    return (struct bl_bits){bits.data, bits.offset + skip, count};
}

/* Copies to bit `at` of `to`, and keeps the bits on both sides. */
void bl_bits_copy(uint8_t *to, size_t at, struct bl_bits from);

#endif
