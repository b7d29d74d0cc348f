#ifndef BL_CODES_X86_PRBS_H
#define BL_CODES_X86_PRBS_H

#include "codes/prbs.h"

/* Continues the first `known` bytes, at least 64, until there are `count`. */
void bl_prbs_extend_avx2(const struct bl_prbs *prbs, uint8_t *bytes, size_t known, size_t count);

/* How many of `count` bytes continue the 32 before them, which are known to be right. */
size_t bl_prbs_match_avx2(const struct bl_prbs *prbs, const uint8_t *bytes, size_t count);
void bl_prbs_extend_avx512(const struct bl_prbs *prbs, uint8_t *bytes, size_t known, size_t count);
size_t bl_prbs_match_avx512(const struct bl_prbs *prbs, const uint8_t *bytes, size_t count);

/*
 * On a large board the memory that is being filled has left the nearer caches, and fetching it is
 * what takes the time. Past the block's end lies the next source's, and a prefetch cannot fault.
 */
static inline void bl_prbs_fetch_ahead(const uint8_t *bytes)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its block. */
    __builtin_prefetch((const void *)((uintptr_t)bytes + 8192), 1);
}

#endif
