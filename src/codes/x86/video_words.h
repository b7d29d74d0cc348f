/* Each does the front of its job and returns where the scalar code should carry on. */
#ifndef BL_CODES_X86_VIDEO_WORDS_H
#define BL_CODES_X86_VIDEO_WORDS_H

#include "codes/noise_hash.h"
#include "codes/video_words.h"

size_t bl_planes_to_words_avx2(uint16_t *words, struct bl_video_row row, size_t width,
                               size_t *clipped);
size_t bl_words_to_planes_avx2(struct bl_video_row row, const uint16_t *words, size_t width);
size_t bl_noise_words_avx2(uint16_t *words, size_t width, uint32_t key);
size_t bl_noise_words_avx512(uint16_t *words, size_t width, uint32_t key);
size_t bl_skip_to_zero_run_avx2(const uint16_t *words, size_t count);

#endif
