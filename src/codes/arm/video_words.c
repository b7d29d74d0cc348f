#include "codes/arm/twins.h"
#include "codes/arm/vector.h"
#include "codes/noise_hash.h"

enum { PIXELS = 2 * VECTOR_WORDS }; /* what one vector of each chroma plane covers */

/* `kept` counts up in each lane whose sample was legal. */
INLINE uint16x8_t clip(uint16x8_t samples, uint16x8_t *kept)
{
    const uint16x8_t legal =
        vminq_u16(vmaxq_u16(samples, each_word(BL_VIDEO_LOWEST)), each_word(BL_VIDEO_HIGHEST));
    *kept -= vceqq_u16(samples, legal);
    return legal;
}

size_t bl_planes_to_words_neon(uint16_t *words, struct bl_video_row row, size_t width,
                               size_t *clipped)
{
    uint16x8_t kept = each_word(0);
    size_t x = 0;
    for (; x + PIXELS <= width; x += PIXELS) {
        const uint16x8x2_t y = vld2q_u16(row.y + x);
        uint16x8x4_t out;
        out.val[0] = clip(vld1q_u16(row.cb + x / 2), &kept);
        out.val[1] = clip(y.val[0], &kept);
        out.val[2] = clip(vld1q_u16(row.cr + x / 2), &kept);
        out.val[3] = clip(y.val[1], &kept);
        vst4q_u16(words + 2 * x, out);
    }
    *clipped = 2 * x - vaddlvq_u16(kept);
    return x;
}

size_t bl_words_to_planes_neon(struct bl_video_row row, const uint16_t *words, size_t width)
{
    size_t x = 0;
    for (; x + PIXELS <= width; x += PIXELS) {
        const uint16x8x4_t in = vld4q_u16(words + 2 * x);
        vst1q_u16(row.cb + x / 2, in.val[0]);
        vst1q_u16(row.cr + x / 2, in.val[2]);
        vst1q_u16(row.y + x, vzip1q_u16(in.val[1], in.val[3]));
        vst1q_u16(row.y + x + VECTOR_WORDS, vzip2q_u16(in.val[1], in.val[3]));
    }
    return x;
}

INLINE uint16x8_t four_pixels_of_noise(uint32x4_t hash)
{
    const uint16x8_t levels = (uint16x8_t)vdupq_n_u32(BL_NOISE_Y_LEVELS << 16 | BL_NOISE_C_LEVELS);
    hash = (hash ^ hash >> 15) * BL_NOISE_MIX_1;
    hash = (hash ^ hash >> 14) * BL_NOISE_MIX_2;
    const uint32x4_t low = vmull_u16(vget_low_u16((uint16x8_t)hash), vget_low_u16(levels));
    const uint32x4_t high = vmull_high_u16((uint16x8_t)hash, levels);
    return vuzp2q_u16((uint16x8_t)low, (uint16x8_t)high) + each_word(BL_NOISE_FLOOR);
}

size_t bl_noise_words_neon(uint16_t *words, size_t width, uint32_t key)
{
    uint32x4_t place = key + (uint32x4_t){0, 1, 2, 3} * BL_NOISE_STEP;
    const size_t whole = width - width % PIXELS;
    for (const uint16_t *const end = words + 2 * whole; words < end; words += 2 * PIXELS)
        for (size_t i = 0; i < 4; i++, place += 4 * BL_NOISE_STEP)
            vst1q_u16(words + i * VECTOR_WORDS, four_pixels_of_noise(place));
    return whole;
}

size_t bl_skip_to_zero_run_neon(const uint16_t *words, size_t count)
{
    size_t i = 0;
    for (; i + 2 * VECTOR_WORDS <= count; i += 2 * VECTOR_WORDS) {
        uint16x8_t starts[2];
        for (size_t half = 0; half < 2; half++) {
            const uint16_t *at = words + i + half * VECTOR_WORDS;
            const uint16x8_t before = vld1q_u16(at - 1), after = vld1q_u16(at + 1);
            const uint16x8_t low_zeros = (after - 1) & ~after;
            starts[half] = vceqzq_u16(vld1q_u16(at) | (before & ~low_zeros)) & ~vceqzq_u16(before);
        }
        const uint64_t found = nibbles_of(low_bytes(starts[0], starts[1]));
        if (found)
            return i + (size_t)__builtin_ctzll(found) / 4;
    }
    return i;
}
