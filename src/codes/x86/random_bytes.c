/* AVX2 has no wide multiply, but BMI2's can run several at a time. */
#include "codes/x86/random_bytes.h"

#include "base/bits.h"
#include "base/macros.h"

enum { TOGETHER = 4 };

static inline void draw(uint64_t state, uint8_t *bytes)
{
    for (size_t i = 0; i < TOGETHER; i++) {
        uint64_t high, low;
        state += BL_WYRAND_STEP;
        /* Spelt out, since the compiler passes each 128-bit product through memory. */
        __asm__("mulx %[other], %[low], %[high]"
                : [high] "=r"(high), [low] "=r"(low)
                : "d"(state ^ BL_WYRAND_MIX), [other] "r"(state));
        bl_store64(bytes + 8 * i, high ^ low);
        __asm__("" ::: "memory"); /* or it gathers them in a vector, which is slower */
    }
}

void bl_random_bytes_avx2(uint64_t state, uint8_t *bytes, size_t size)
{
    /* The last step overlaps the one before. */
    const size_t last = (size + 7) / 8 - TOGETHER;
    draw(state + last * BL_WYRAND_STEP, bytes + 8 * last);
    for (size_t at = 0; at < last; at += TOGETHER, state += TOGETHER * BL_WYRAND_STEP)
        draw(state, bytes + 8 * at);
}
