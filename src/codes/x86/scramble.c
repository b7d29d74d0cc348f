#include "base/cpu.h"
#include "codes/x86/descramble_kernel.h"
#include "codes/x86/scramble_kernel.h"

INLINE __m128i from_zero_half(__m128i bits)
{
    const __m128i response = _mm_set1_epi64x(BL_IMPULSE_RESPONSE);
    return _mm_unpacklo_epi64(_mm_clmulepi64_si128(bits, response, 0x00),
                              _mm_clmulepi64_si128(bits, response, 0x01));
}

INLINE wide from_zero_narrow(wide bits)
{
    return _mm256_setr_m128i(from_zero_half(_mm256_castsi256_si128(bits)),
                             from_zero_half(_mm256_extracti128_si256(bits, 1)));
}

__attribute__((target("vpclmulqdq"))) static uint16_t
scramble_wide(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count)
{
    return scramble(last, wire, data, count, from_zero_wide);
}

uint16_t bl_scramble_avx2(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count)
{
    return bl_cpu_level() >= BL_CPU_VPCLMUL ? scramble_wide(last, wire, data, count)
                                            : scramble(last, wire, data, count, from_zero_narrow);
}
