/* Exact positive fractions, for rates such as 74.25 MHz / 1.001. */
#ifndef BL_BASE_RATIO_H
#define BL_BASE_RATIO_H

#include <stdint.h>

#include "base/macros.h"

static inline uint64_t bl_common_factor(uint64_t a, uint64_t b)
{
    while (b) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* In lowest terms. One whose terms would still pass 62 bits is rounded to fit. */
struct bl_ratio bl_ratio_of(bl_u128 num, bl_u128 den);

struct bl_ratio bl_ratio_multiply(struct bl_ratio a, struct bl_ratio b);

/* `rate` moved by `ppm`, which is taken to a thousandth. */
struct bl_ratio bl_ratio_offset(struct bl_ratio rate, double ppm);

static inline double bl_ratio_value(struct bl_ratio ratio)
{
    return (double)ratio.num / (double)ratio.den;
}

#endif
