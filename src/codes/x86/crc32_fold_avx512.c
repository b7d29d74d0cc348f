/* Zeros in front change no CRC, so every message is taken as whole pairs of vectors. */
#include "codes/x86/crc32_fold.h"
#include "codes/x86/crc32_remainder.h"
#include "codes/x86/wide.h"

enum { PAIR = 2 * sizeof(wide), ONES = 4 };

/* As in crc32_fold.c. The last pair's blocks are moved on by 896, 768 ... 128 bits. */
static const uint64_t by_1024[] = {0x1E88EF372, 0x14A7FE880};
static const uint64_t to_the_end[16] = {
    0x1EA89367E, 0x1D7CFC6AC, 0x0DF068DC2, 0x18CB44E58, 0x1C7569E54, 0x0AE0B5394, 0x154442BD4,
    0x1C6E41596, 0x03DB1ECDC, 0x174359406, 0x0F1DA05AA, 0x15A546366, 0x1751997D0, 0x0CCAA009E};

INLINE wide fold(wide blocks, wide by)
{
    return _mm512_clmulepi64_epi128(blocks, by, 0x00) ^ _mm512_clmulepi64_epi128(blocks, by, 0x11);
}

/* The vector whose first `zeros` bytes, which may be all of it, come before `data` and are not
 * read. */
INLINE wide load_after_zeros(const uint8_t *data, size_t zeros)
{
    const uint64_t skipped = _bzhi_u64(UINT64_MAX, (uint32_t)zeros);
    return _mm512_maskz_loadu_epi8(~skipped, (const void *)((uintptr_t)data - zeros)); /* NOLINT */
}

uint32_t bl_crc32_fold_avx512(const uint8_t *data, size_t size)
{
    /* The register starts as all ones, which is the same as inverting the first four bytes. */
    static const uint8_t start[2 * PAIR + ONES] = {[PAIR] = 0xFF, 0xFF, 0xFF, 0xFF};
    const size_t zeros = -size % PAIR;
    const uint8_t *const end = data + size, *ones = start + PAIR - zeros;
    const size_t in_first = zeros < sizeof(wide) ? zeros : sizeof(wide);
    wide a = load_after_zeros(data, zeros) ^ load_wide(ones);
    wide b = load_after_zeros(data + sizeof(wide) - in_first, zeros - in_first) ^
             load_wide(ones + sizeof(wide));
    wide late_ones = _mm512_maskz_loadu_epi32(1, ones + PAIR);
    const wide by = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)by_1024));
    for (data += PAIR - zeros; data < end; data += PAIR) {
        a = fold(a, by) ^ (load_wide(data) ^ late_ones);
        b = fold(b, by) ^ load_wide(data + sizeof(wide));
        late_ones = (wide){0};
    }
    const wide sum = fold(a, load_wide(to_the_end)) ^ fold(b, load_wide(to_the_end + 8)) ^
                     _mm512_maskz_mov_epi64(0xC0, b);
    const __m256i half = _mm512_castsi512_si256(sum) ^ _mm512_extracti64x4_epi64(sum, 1);
    return ~remainder_of(_mm256_castsi256_si128(half) ^ _mm256_extracti128_si256(half, 1));
}
