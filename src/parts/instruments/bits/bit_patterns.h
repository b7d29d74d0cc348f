/* The `pattern` option of the two bit instruments. */
#ifndef BL_PARTS_INSTRUMENTS_BITS_BIT_PATTERNS_H
#define BL_PARTS_INSTRUMENTS_BITS_BIT_PATTERNS_H

#include <stdint.h>

#define BL_BIT_PATTERN_NAMES ((const char *const[]){"prbs7", "prbs15", "prbs23", "prbs31", NULL})

static inline uint32_t bl_bit_pattern_order(int64_t choice)
{
    return 7 + 8 * (uint32_t)choice;
}

#endif
