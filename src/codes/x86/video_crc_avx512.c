/* As in video_crc.c, with the C and Y of eight more pairs in the upper half of each vector. */
#include "codes/x86/video_crc.h"

#include "codes/x86/video_crc_shorten.h"

enum { CHAINS = BL_FOLD_BLOCK_AVX512 / WIDE_WORDS };

INLINE wide fold(wide bits, struct bl_fold_distance by)
{
    const wide factors = _mm512_broadcast_i32x4(_mm_set_epi64x(by.high, by.low));
    return _mm512_clmulepi64_epi128(bits, factors, 0x00) ^
           _mm512_clmulepi64_epi128(bits, factors, 0x11);
}

INLINE wide gather(const uint16_t *words)
{
    static const uint16_t apart[] = {0,  2,  4,  6,  8,  10, 12, 14, 1,  3,  5,
                                     7,  9,  11, 13, 15, 16, 18, 20, 22, 24, 26,
                                     28, 30, 17, 19, 21, 23, 25, 27, 29, 31};
    const wide close_gaps = _mm512_broadcast_i32x4(
        _mm_setr_epi8(0, 1, 2, 3, 4, 8, 9, 10, 11, 12, -1, -1, -1, -1, -1, -1));
    const wide fours =
        wide_join_fours(_mm512_permutexvar_epi16(load_wide(apart), load_wide(words)));
    return _mm512_shuffle_epi8(fours, close_gaps);
}

size_t bl_crc18_fold_avx512(bl_u128 folded[2], const uint16_t *words, size_t count)
{
    wide chains[CHAINS];
    for (size_t c = 0; c < CHAINS; c++)
        chains[c] = gather(words + c * WIDE_WORDS);
    chains[0] ^= _mm512_setr_epi64((int64_t)folded[0], 0, (int64_t)folded[1], 0, 0, 0, 0, 0);
    size_t at = BL_FOLD_BLOCK_AVX512;
    for (; at + BL_FOLD_BLOCK_AVX512 <= count; at += BL_FOLD_BLOCK_AVX512)
        for (size_t c = 0; c < CHAINS; c++)
            chains[c] = fold(chains[c], crc18_by_640) ^ gather(words + at + c * WIDE_WORDS);
    wide sum = fold(fold(chains[0], crc18_by_160) ^ chains[1], crc18_by_320) ^
               fold(chains[2], crc18_by_160) ^ chains[3];
    for (; at + WIDE_WORDS <= count; at += WIDE_WORDS)
        sum = fold(sum, crc18_by_160) ^ gather(words + at);
    store(folded,
          _mm512_castsi512_si256(fold(sum, crc18_by_80)) ^ _mm512_extracti64x4_epi64(sum, 1));
    return at;
}
