/* The draws of error_cells.c, with a cell in each 64-bit lane, or for gaps in each half of one. */
#ifndef BL_ENGINE_WIRING_X86_ERROR_CELLS_KERNEL_H
#define BL_ENGINE_WIRING_X86_ERROR_CELLS_KERNEL_H

#include <string.h>

#include "codes/x86/wide.h"
#include "engine/wiring/error_cells.h"

typedef uint64_t integers __attribute__((vector_size(sizeof(wide))));
typedef int32_t halves __attribute__((vector_size(sizeof(wide))));
typedef float reals __attribute__((vector_size(sizeof(wide))));

enum { LANES = sizeof(integers) / sizeof(uint64_t), HALF_LANES = 2 * LANES };

/* Fewer cells are quicker one by one. */
enum { FEWEST_FOR_A_GROUP = 3 };

#define LOW_HALF UINT64_C(0xFFFFFFFF)

/* A gap is drawn from the top 31 bits of a random number. A smaller one has too few digits. */
enum { DRAW_BITS = 31, SMALLEST_DRAW = 1 << 18 };

/* Twice what minus_log() can then be wrong by, with the rounding of a gap. */
#define LOG_ERROR 4e-5

INLINE integers counting_from(uint64_t first)
{
    static const uint64_t places[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return (integers)load_wide(places) + first;
}

/* A bit for each half lane that is below its limit. */
INLINE uint32_t below(halves values, halves limits)
{
#ifdef __AVX512BW__
    return _mm512_cmplt_epi32_mask((wide)values, (wide)limits);
#else
    return (uint32_t)_mm256_movemask_ps((__m256)(values < limits));
#endif
}

INLINE halves each_half(int32_t value)
{
    return (halves){0} + value;
}

INLINE integers rotate(integers words, uint32_t by)
{
    return words << by | words >> (64 - by);
}

/* Right in its top 31 bits, which the last step of scramble() does not change. */
INLINE integers scramble_top(integers x)
{
    x = (x ^ x >> 30) * BL_RANDOM_MIX_1;
    return (x ^ x >> 27) * BL_RANDOM_MIX_2;
}

/* bl_random_at(key, index), given key + (index + 1) * BL_RANDOM_STEP. */
INLINE integers scramble(integers x)
{
    x = scramble_top(x);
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

INLINE reals multiply_add(reals a, reals b, reals c)
{
#ifdef __AVX512BW__
    return _mm512_fmadd_ps(a, b, c);
#else
    return a * b + c;
#endif
}

/*
 * -scale * ln(draw / 2^31). A float is a power of two times some m from 1 to 2, and the polynomial
 * is within 1.2e-5 of ln(m): it meets it at six Chebyshev nodes.
 */
INLINE reals minus_log(halves draws, float scale)
{
    enum { FRACTION_BITS = 23, BIAS = 127 };
    static const float terms[] = {0.02980877F,  -0.27900102F, 1.10173963F,
                                  -2.41899948F, 3.49890675F,  -1.93244319F};
    const halves bits = (halves) __builtin_convertvector(draws, reals);
    const reals power =
        __builtin_convertvector((bits >> FRACTION_BITS) - (BIAS + DRAW_BITS), reals);
    const reals m = (reals)((bits & ((1 << FRACTION_BITS) - 1)) | BIAS << FRACTION_BITS);
    const reals factor = (reals){0} - scale;
    reals sum = factor * terms[0];
    for (size_t i = 1; i < BL_COUNT(terms); i++)
        sum = multiply_add(sum, m, factor * terms[i]);
    return multiply_add(power, factor * logf(2), sum);
}

/* Twice as many cells as a vector has lanes. Half lane i is that of cell cell_of_half(i). */
struct group {
    const struct bl_error_cells *cells;
    integers keys[2];
};

INLINE size_t cell_of_half(size_t half)
{
    return half % 2 * LANES + half / 2;
}

__attribute__((noinline, cold)) static halves
draw_exactly(const struct group *group, uint64_t index, uint32_t which, halves gaps)
{
    for (; which; which &= which - 1) {
        const size_t half = _tzcnt_u32(which);
        struct bl_random random = {group->keys[half % 2][half / 2], index};
        gaps[half] = (int32_t)bl_error_gap(group->cells, &random);
    }
    return gaps;
}

INLINE halves draws_at(const struct group *group, uint64_t index)
{
    const uint64_t step = (index + 1) * BL_RANDOM_STEP;
    const integers even = scramble_top(group->keys[0] + step) >> (64 - DRAW_BITS);
    const integers odd = scramble_top(group->keys[1] + step) >> (32 - DRAW_BITS);
    return (halves)(even | (odd & ~LOW_HALF));
}

/* One gap is a long chain of work, so the next two are begun meanwhile. */
struct gaps {
    uint64_t index; /* of the next */
    float mean;
    reals next;
    halves draws[2]; /* of that, and of the one after */
};

INLINE struct gaps begin_gaps(const struct group *group)
{
    const float mean = (float)group->cells->mean_gap;
    const halves first = draws_at(group, 0);
    return (struct gaps){0, mean, minus_log(first, mean), {first, draws_at(group, 1)}};
}

/* bl_error_gap() itself decides where a gap is too near a whole number to be sure of. */
INLINE halves next_gap(const struct group *group, struct gaps *gaps)
{
    const float margin = (float)LOG_ERROR * gaps->mean;
    const halves least = __builtin_convertvector(gaps->next - margin, halves);
    const halves most = __builtin_convertvector(gaps->next + margin, halves);
    const uint32_t unsure = below(least, most) | below(gaps->draws[0], each_half(SMALLEST_DRAW));
    const uint64_t index = gaps->index++;
    gaps->draws[0] = gaps->draws[1];
    gaps->draws[1] = draws_at(group, index + 2);
    gaps->next = minus_log(gaps->draws[0], gaps->mean);
    return __builtin_expect(unsure, 0) ? draw_exactly(group, index, unsure, least) : least;
}

/* Cells of 64 bits are marked in two vectors: a shift that is out of range gives no bit. */
INLINE void mark_small_cells(const struct group *group, uint64_t *marks)
{
    const wide ones = (wide)each_half(1);
    integers low = {0}, high = {0};
    struct gaps gaps = begin_gaps(group);
    for (halves bits = next_gap(group, &gaps); below(bits, each_half(64));) {
        low |= (integers)WIDE(sllv_epi32)(ones, (wide)bits);
        high |= (integers)WIDE(sllv_epi32)(ones, (wide)(bits - 32));
        bits += next_gap(group, &gaps) + 1;
    }
    store_wide(marks, (wide)((low & LOW_HALF) | high << 32));
    store_wide(marks + LANES, (wide)(low >> 32 | (high & ~LOW_HALF)));
}

INLINE void mark_large_cells(const struct group *group, uint64_t *marks)
{
    const int32_t size = (int32_t)group->cells->size;
    halves starts;
    for (size_t half = 0; half < HALF_LANES; half++)
        starts[half] = (int32_t)cell_of_half(half) * size;
    struct gaps gaps = begin_gaps(group);
    for (halves bits = next_gap(group, &gaps); below(bits, each_half(size));) {
        /* A cell that has ended marks nothing, which saves a branch. */
        const halves bytes = (starts + (bits & (size - 1))) >> 3;
        const halves hits = (bits < size) & each_half(1) << (bits & 7);
        for (size_t half = 0; half < HALF_LANES; half++)
            ((uint8_t *)marks)[bytes[half]] |= (uint8_t)hits[half];
        bits += next_gap(group, &gaps) + 1;
    }
}

static void draw_gaps(const struct bl_error_cells *cells, uint64_t first, uint64_t *marks)
{
    const integers place = cells->key + (counting_from(first) + 1) * BL_RANDOM_STEP;
    const struct group group = {cells, {scramble(place), scramble(place + LANES * BL_RANDOM_STEP)}};
    if (cells->size == 64)
        mark_small_cells(&group, marks);
    else
        mark_large_cells(&group, marks);
}

size_t WIDE_NAME(bl_error_cells_mark)(const struct bl_error_cells *cells, uint64_t first,
                                      size_t count, uint64_t *marks)
{
    const struct bl_error_cells own = *cells;
    size_t done = 0;
    if (own.odds) {
        integers place = own.key + (counting_from(first) * 2 + 1) * BL_RANDOM_STEP;
        for (; done + LANES <= count; done += LANES, place += LANES * 2 * BL_RANDOM_STEP)
            store_wide(marks + done, (wide)draw_every_bit(place, own.odds));
        return done;
    }
    const size_t words = own.size / 64;
    for (; done + HALF_LANES <= count; done += HALF_LANES)
        draw_gaps(&own, first + done, marks + done * words);
    if (count - done < FEWEST_FOR_A_GROUP)
        return done;
    uint64_t last[HALF_LANES * BL_LARGEST_MARKED_CELL / 64];
    memset(last, 0, HALF_LANES * words * sizeof *last);
    draw_gaps(&own, first + done, last);
    memcpy(marks + done * words, last, (count - done) * words * sizeof *last);
    return count;
}

#endif
