#include "codes/random_bytes.h"

#include "base/bits.h"
#include "base/cpu.h"
#include "codes/x86/random_bytes.h"

/* One wide multiply for each eight bytes, by the wyrand construction. */
void bl_random_bytes(struct bl_random *random, uint8_t *bytes, size_t size)
{
    uint64_t state = bl_random_next(random);
#if BL_X86
    if (size > 64 && bl_cpu_level() >= BL_CPU_AVX2) {
        BL_WIDEST(bl_random_bytes)(state, bytes, size);
        return;
    }
#endif
    for (size_t at = 0; at < size; at += 8) {
        state += BL_WYRAND_STEP;
        const bl_u128 product = (bl_u128)state * (state ^ BL_WYRAND_MIX);
        bl_store64(bytes + at, (uint64_t)(product >> 64) ^ (uint64_t)product);
    }
}
