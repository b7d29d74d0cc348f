#include "codes/video_words.h"

#include "base/cpu.h"
#include "base/macros.h"
#include "codes/arm/twins.h"
#include "codes/x86/video_words.h"

static uint16_t clip(uint16_t sample, size_t *clipped)
{
    const uint16_t legal = BL_MIN(BL_MAX(sample, BL_VIDEO_LOWEST), BL_VIDEO_HIGHEST);
    *clipped += legal != sample;
    return legal;
}

size_t bl_planes_to_words(uint16_t *words, struct bl_video_row row, size_t width)
{
    size_t clipped = 0;
    size_t x = BL_IF_VECTOR(BL_TWIN(bl_planes_to_words)(words, row, width, &clipped));
    for (; x < width; x += 2) {
        words[2 * x] = clip(row.cb[x / 2], &clipped);
        words[2 * x + 1] = clip(row.y[x], &clipped);
        words[2 * x + 2] = clip(row.cr[x / 2], &clipped);
        words[2 * x + 3] = clip(row.y[x + 1], &clipped);
    }
    return clipped;
}

void bl_words_to_planes(struct bl_video_row row, const uint16_t *words, size_t width)
{
    size_t x = BL_IF_VECTOR(BL_TWIN(bl_words_to_planes)(row, words, width));
    for (; x < width; x += 2) {
        row.cb[x / 2] = words[2 * x];
        row.y[x] = words[2 * x + 1];
        row.cr[x / 2] = words[2 * x + 2];
        row.y[x + 1] = words[2 * x + 3];
    }
}

void bl_noise_words(uint16_t *words, size_t width, uint32_t key)
{
    size_t x = BL_IF_VECTOR(BL_WIDEST(bl_noise_words)(words, width, key));
    for (; x < width; x++) {
        uint32_t hash = key + (uint32_t)x * BL_NOISE_STEP;
        hash = (hash ^ hash >> 15) * BL_NOISE_MIX_1;
        hash = (hash ^ hash >> 14) * BL_NOISE_MIX_2;
        words[2 * x] = (uint16_t)(BL_NOISE_FLOOR + ((hash & 0xFFFF) * BL_NOISE_C_LEVELS >> 16));
        words[2 * x + 1] = (uint16_t)(BL_NOISE_FLOOR + ((hash >> 16) * BL_NOISE_Y_LEVELS >> 16));
    }
}

/* Bits come lowest first, so the word before must have no ones above the next word's low zeros. */
static bool begins_zero_run(const uint16_t *word)
{
    return word[0] == 0 && word[-1] != 0 && word[-1] <= (uint16_t)((word[1] - 1) & ~word[1]);
}

size_t bl_find_zero_run(const uint16_t *words, size_t count)
{
    size_t i = BL_IF_VECTOR(BL_TWIN(bl_skip_to_zero_run)(words, count));
    while (i < count && !begins_zero_run(words + i))
        i++;
    return i;
}
