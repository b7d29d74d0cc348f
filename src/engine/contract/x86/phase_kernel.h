/* bl_phase_step() in every lane of the widest vector that the including file is compiled for. */
#ifndef BL_ENGINE_CONTRACT_X86_PHASE_KERNEL_H
#define BL_ENGINE_CONTRACT_X86_PHASE_KERNEL_H

#include "codes/x86/wide.h"
#include "engine/contract/phase.h"

/* No clock's figures reach the sign. */
typedef int64_t numbers __attribute__((vector_size(sizeof(wide))));
typedef uint64_t cycles __attribute__((vector_size(sizeof(wide))));

enum { LANES = sizeof(numbers) / sizeof(int64_t), VECTORS = BL_PLACE_LANES / LANES };

/* -1 where so, and otherwise 0. Under AVX-512 a comparison takes much longer to give that. */
INLINE numbers is_negative(numbers lanes)
{
    return lanes >> 63;
}

INLINE cycles lesser(cycles a, cycles b)
{
#ifdef __AVX512BW__
    return (cycles)_mm512_min_epu64((wide)a, (wide)b);
#else
    return a ^ ((a ^ b) & (cycles)(a > b));
#endif
}

/* The low half of each lane. */
INLINE void store_places(uint32_t *places, numbers lanes)
{
#ifdef __AVX512BW__
    store(places, _mm512_cvtepi64_epi32((wide)lanes));
#else
    const wide halves =
        _mm256_permutevar8x32_epi32((wide)lanes, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0));
    _mm_storeu_si128((void *)places, _mm256_castsi256_si128(halves));
#endif
}

void WIDE_NAME(bl_place_lanes)(const struct bl_phase_lanes *lanes, const struct bl_grid *grid,
                               uint32_t *places, size_t count)
{
    const struct bl_phase *steps = &lanes->steps;
    const int64_t den = (int64_t)steps->edge.den, num = (int64_t)steps->num;
    const int64_t early = (int64_t)grid->early, late = (int64_t)grid->late;
    const cycles last = (cycles){0} + grid->last;
    /*
     * Each step is taken as if it carried, and the carry is given back where the sum is then below
     * zero.
     */
    const int64_t part = (int64_t)steps->edge.part - den;
    const int64_t since_step = (int64_t)steps->since_steps[1] - num;
    const int64_t since_back = (int64_t)(steps->since_steps[0] - steps->since_steps[1]);
    const uint64_t cycle_step = steps->index_steps[1] + 1;
    const uint64_t cycle_back = steps->index_steps[0] - steps->index_steps[1];
    numbers rem[VECTORS], since[VECTORS];
    cycles cycle[VECTORS];
    for (size_t v = 0; v < VECTORS; v++) {
        rem[v] = (numbers)load_wide(lanes->rem + v * LANES);
        since[v] = (numbers)load_wide(lanes->since + v * LANES);
        cycle[v] = (cycles)load_wide(lanes->cycle + v * LANES);
    }
    for (size_t at = 0; at < count; at += BL_PLACE_LANES) {
        for (size_t v = 0; v < VECTORS; v++) {
            const numbers flags = (is_negative(since[v] - early) & BL_PLACE_EARLY) |
                                  (~is_negative(since[v] - late) & BL_PLACE_LATE);
            store_places(places + at + v * LANES,
                         (numbers)(lesser(cycle[v], last) << BL_PLACE_SHIFT) | flags);
            rem[v] += part;
            const numbers shorter = is_negative(rem[v]);
            rem[v] += shorter & den;
            since[v] += since_step + (shorter & since_back);
            const numbers no_carry = is_negative(since[v]);
            since[v] += no_carry & num;
            cycle[v] += cycle_step + ((cycles)shorter & cycle_back) + (cycles)no_carry;
        }
    }
}

#endif
