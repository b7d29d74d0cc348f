/* Seeded random numbers. Any place in a sequence can be drawn directly, so order never matters. */
#ifndef BL_BASE_RANDOM_H
#define BL_BASE_RANDOM_H

#include <stdint.h>

#include "base/macros.h"

#define BL_RANDOM_STEP UINT64_C(0x9E3779B97F4A7C15)
#define BL_RANDOM_MIX_1 UINT64_C(0xBF58476D1CE4E5B9)
#define BL_RANDOM_MIX_2 UINT64_C(0x94D049BB133111EB)

/* Number `index` of the sequence `key`, by the SplitMix64 construction. */
static inline uint64_t bl_random_at(uint64_t key, uint64_t index)
{
    uint64_t x = key + (index + 1) * BL_RANDOM_STEP;
    x = (x ^ (x >> 30)) * BL_RANDOM_MIX_1;
    x = (x ^ (x >> 27)) * BL_RANDOM_MIX_2;
    return x ^ (x >> 31);
}

/* A key for the thing called `name`, so that adding a part disturbs no other's numbers. */
static inline uint64_t bl_random_key(uint64_t seed, const char *name)
{
    uint64_t key = bl_random_at(seed, 0);
    for (; *name; name++)
        key = bl_random_at(key, (uint8_t)*name);
    return key;
}

struct bl_random {
    uint64_t key;
    uint64_t index;
};

static inline uint64_t bl_random_next(struct bl_random *random)
{
    return bl_random_at(random->key, random->index++);
}

static inline uint64_t bl_random_below(struct bl_random *random, uint64_t limit)
{
    return (uint64_t)(((bl_u128)bl_random_next(random) * limit) >> 64);
}

/* Uniform, above 0 and below 1. */
static inline double bl_random_unit(struct bl_random *random)
{
    return ((double)(bl_random_next(random) >> 12) + 0.5) * 0x1p-52;
}

#endif
