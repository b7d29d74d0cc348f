/* The draws of error_cells.c, with a cell in each 64-bit lane. */
#ifndef BL_ENGINE_WIRING_X86_ERROR_CELLS_KERNEL_H
#define BL_ENGINE_WIRING_X86_ERROR_CELLS_KERNEL_H

#include "codes/x86/wide.h"
#include "engine/wiring/error_cells.h"

typedef uint64_t integers __attribute__((vector_size(sizeof(wide))));
typedef double reals __attribute__((vector_size(sizeof(wide))));

enum { LANES = sizeof(integers) / sizeof(uint64_t), FRACTION_BITS = 52 };

#define ONE UINT64_C(0x3FF0000000000000)
#define ROOT_OF_A_HALF UINT64_C(0x3FE6A09E667F3BCD)

/* Adding this rounds a real to a whole number, and leaves that in its low bits. */
#define ROUNDER 0x1.8p52
#define ROUNDER_BITS UINT64_C(0x4338000000000000)

/* Over ten times what minus_log() can be wrong by. */
#define LOG_ERROR 1e-8

INLINE integers counting_from(uint64_t first)
{
    static const uint64_t places[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return (integers)load_wide(places) + first;
}

/* A bit for each lane whose top bit is set. */
INLINE uint32_t signs(integers lanes)
{
#ifdef __AVX512BW__
    return _mm512_cmplt_epi64_mask((wide)lanes, _mm512_setzero_si512());
#else
    return (uint32_t)_mm256_movemask_pd((__m256d)lanes);
#endif
}

INLINE integers rotate(integers words, uint32_t by)
{
    return words << by | words >> (64 - by);
}

/* bl_random_at(key, index), given key + (index + 1) * BL_RANDOM_STEP. */
INLINE integers scramble(integers x)
{
    x = (x ^ x >> 30) * BL_RANDOM_MIX_1;
    x = (x ^ x >> 27) * BL_RANDOM_MIX_2;
    return x ^ x >> 31;
}

INLINE integers draw_every_bit(integers place, uint32_t odds)
{
    integers a = scramble(place), b = scramble(place + BL_RANDOM_STEP), marks = {0};
    for (int32_t digit = __builtin_ctz(odds); digit < BL_ERROR_ODDS_DIGITS; digit++) {
        const integers word = a + b;
        marks = odds >> digit & 1 ? marks | word : marks & word;
        b ^= a;
        a = rotate(a, 24) ^ b ^ b << 16;
        b = rotate(b, 37);
    }
    return marks;
}

/* Splits off a power of two to leave m near 1, whose logarithm is 2 atanh((m - 1) / (m + 1)). */
INLINE reals minus_log(reals unit)
{
    const integers halvings =
        (ROOT_OF_A_HALF + (UINT64_C(1) << FRACTION_BITS) - (integers)unit) >> FRACTION_BITS;
    const reals m = (reals)((integers)unit + (halvings << FRACTION_BITS));
    const reals z = (m - 1) / (m + 1), square = z * z;
    const reals series =
        2 + square * (2.0 / 3 + square * (2.0 / 5 + square * (2.0 / 7 + square * (2.0 / 9))));
    return ((reals)(halvings + ROUNDER_BITS) - ROUNDER) * log(2) - z * series;
}

/* bl_error_gap() itself decides where a gap is too near a whole number to be sure of. */
INLINE integers draw_gap(const struct bl_error_cells *cells, integers keys, uint64_t index)
{
    const integers random = scramble(keys + (index + 1) * BL_RANDOM_STEP);
    const reals unit = (reals)(random >> 12 | ONE) - (1 - 0x1p-53);
    const reals lowered = minus_log(unit) * cells->mean_gap - 0.5;
    const reals rounded = lowered + ROUNDER, rest = lowered - (rounded - ROUNDER);
    integers gaps = (integers)rounded - ROUNDER_BITS;
    if (__builtin_expect(signs((integers)(0.25 - LOG_ERROR * cells->mean_gap - rest * rest)), 0)) {
        for (size_t lane = 0; lane < LANES; lane++)
            gaps[lane] = bl_error_gap(cells, &(struct bl_random){keys[lane], index});
    }
    return gaps;
}

INLINE void draw_gaps(const struct bl_error_cells *cells, integers keys, uint64_t *marks)
{
    const integers starts = counting_from(0) * cells->size, ones = (integers){0} + 1;
    integers bits = {0}, small_cells = {0};
    for (uint64_t index = 0;; index++, bits += 1) {
        bits += draw_gap(cells, keys, index);
        if (!signs(bits - cells->size))
            break;
        if (cells->size == 64) {
            small_cells |= (integers)WIDE(sllv_epi64)((wide)ones, (wide)bits);
            continue;
        }
        /* A lane that has passed the end of its cell marks nothing, which saves a branch. */
        const integers words = (starts + (bits & (cells->size - 1))) / 64;
        const integers hits = (bits - cells->size) >> 63 << (bits % 64);
        for (size_t lane = 0; lane < LANES; lane++)
            marks[words[lane]] |= hits[lane];
    }
    if (cells->size == 64)
        store_wide(marks, (wide)small_cells);
}

size_t WIDE_NAME(bl_error_cells_mark)(const struct bl_error_cells *cells, uint64_t first,
                                      size_t count, uint64_t *marks)
{
    const struct bl_error_cells own = *cells;
    const uint64_t draws = own.odds ? 2 : 1;
    integers place = own.key + (counting_from(first) * draws + 1) * BL_RANDOM_STEP;
    size_t done = 0;
    for (; done + LANES <= count; done += LANES, place += LANES * draws * BL_RANDOM_STEP) {
        if (own.odds)
            store_wide(marks + done, (wide)draw_every_bit(place, own.odds));
        else
            draw_gaps(&own, scramble(place), marks + done * own.size / 64);
    }
    return done;
}

#endif
