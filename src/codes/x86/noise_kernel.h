#ifndef BL_CODES_X86_NOISE_KERNEL_H
#define BL_CODES_X86_NOISE_KERNEL_H

#include "codes/x86/video_words.h"
#include "codes/x86/wide.h"

static inline wide mix(wide hash, uint8_t shift, uint32_t factor)
{
    return WIDE(mullo_epi32)(hash ^ WIDE(srli_epi32)(hash, shift),
                             WIDE(set1_epi32)((int32_t)factor));
}

enum { LANES = WIDE_WORDS / 2, TOGETHER = 8 };

/* Each hash is one long chain, so several go step by step together. */
INLINE void draw(uint16_t *words, wide *place, size_t vectors)
{
    const wide levels = WIDE(set1_epi32)(BL_NOISE_Y_LEVELS << 16 | BL_NOISE_C_LEVELS);
    wide hashes[TOGETHER];
    for (size_t i = 0; i < vectors; i++) {
        hashes[i] = mix(*place, 15, BL_NOISE_MIX_1);
        __asm__ volatile("" : "+v"(hashes[i]));
        *place = WIDE(add_epi32)(*place, WIDE(set1_epi32)((int32_t)(LANES * BL_NOISE_STEP)));
    }
    for (size_t i = 0; i < vectors; i++) {
        hashes[i] = mix(hashes[i], 14, BL_NOISE_MIX_2);
        __asm__ volatile("" : "+v"(hashes[i]));
    }
    for (size_t i = 0; i < vectors; i++)
        store_wide(words + i * WIDE_WORDS, WIDE(add_epi16)(WIDE(mulhi_epu16)(hashes[i], levels),
                                                           WIDE(set1_epi16)(BL_NOISE_FLOOR)));
}

size_t WIDE_NAME(bl_noise_words)(uint16_t *words, size_t width, uint32_t key)
{
    static const uint32_t places[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const wide step = WIDE(set1_epi32)((int32_t)BL_NOISE_STEP);
    wide place =
        WIDE(add_epi32)(WIDE(set1_epi32)((int32_t)key), WIDE(mullo_epi32)(load_wide(places), step));
    size_t x = 0;
    for (; x + TOGETHER * LANES <= width; x += TOGETHER * LANES)
        draw(words + 2 * x, &place, TOGETHER);
    for (; x + LANES <= width; x += LANES)
        draw(words + 2 * x, &place, 1);
    return x;
}

#endif
