#include "codes/ones.h"

#include "base/cpu.h"
#include "base/macros.h"

size_t bl_count_ones_in(struct bl_bits bits)
{
    /* Whole words from the first bit's byte on, less the bits before the first. */
    const uint8_t *data = bits.data + bits.offset / 8;
    size_t left = bits.offset % 8 + bits.count, ones = 0;
    const size_t before = bl_count_ones(*data & bl_low_mask(bits.offset % 8));
    for (; left >= 64; left -= 64, data += 8)
        ones += bl_count_ones(bl_load64(data));
    return ones + bl_count_ones(bl_load64(data) & bl_low_mask((uint32_t)left)) - before;
}

void bl_count_ones_in_groups(struct bl_bits bits, size_t size, uint16_t *counts)
{
#if BL_X86
    if (size % 64 == 0 && bl_cpu_level() >= BL_CPU_AVX512 &&
        __builtin_cpu_supports("avx512vpopcntdq")) {
        bl_count_ones_in_groups_avx512(bits, size, counts);
        return;
    }
    if (size % 64 == 0 && bl_cpu_level() >= BL_CPU_AVX2) {
        bl_count_ones_in_groups_avx2(bits, size, counts);
        return;
    }
#endif
    for (size_t i = 0; i < bits.count / size; i++)
        counts[i] = (uint16_t)bl_count_ones_in(bl_bits_slice(bits, i * size, size));
}

size_t bl_count_differing_bits(struct bl_bits a, struct bl_bits b)
{
    size_t done = 0, differing = 0;
#if BL_X86
    if (bl_cpu_level() >= BL_CPU_AVX2) {
        done = a.count / 256 * 256;
        differing = bl_count_differing_bits_avx2(bl_bits_slice(a, 0, done), b);
    }
#endif
    for (; done < a.count; done += 64)
        differing += bl_count_ones(
            (bl_bits_get64(a.data, a.offset + done) ^ bl_bits_get64(b.data, b.offset + done)) &
            bl_low_mask((uint32_t)BL_MIN(a.count - done, 64)));
    return differing;
}

void bl_mark_differing_bits(struct bl_bits a, struct bl_bits b, uint64_t *marks)
{
    size_t done = 0;
#if BL_X86
    if (bl_cpu_level() >= BL_CPU_AVX2) {
        done = a.count / 256 * 256;
        bl_mark_differing_bits_avx2(bl_bits_slice(a, 0, done), b, marks);
    }
#endif
    for (; done < a.count; done += 64)
        marks[done / 64] =
            bl_bits_get64(a.data, a.offset + done) ^ bl_bits_get64(b.data, b.offset + done);
}
