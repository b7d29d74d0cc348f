#include "codes/x86/descramble_kernel.h"
#include "codes/x86/scramble_kernel.h"

uint16_t bl_scramble_avx512(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count)
{
    return scramble(last, wire, data, count, from_zero_wide);
}
