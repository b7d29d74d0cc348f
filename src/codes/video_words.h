/* Rows of 4:2:2 video as ten-bit words in the order Cb Y Cr Y. These need no slack. */
#ifndef BL_CODES_VIDEO_WORDS_H
#define BL_CODES_VIDEO_WORDS_H

#include <stddef.h>
#include <stdint.h>

enum { BL_VIDEO_LOWEST = 0x004, BL_VIDEO_HIGHEST = 0x3FB };

/* One row in planes: `y` has a sample for every pixel, the others for every second one. */
struct bl_video_row {
    uint16_t *y;
    uint16_t *cb;
    uint16_t *cr;
};

/* `width` is even. Clips the samples that SDI reserves, and returns how many those were. */
size_t bl_planes_to_words(uint16_t *words, struct bl_video_row row, size_t width);
void bl_words_to_planes(struct bl_video_row row, const uint16_t *words, size_t width);

/* Pixels spread evenly over the nominal range, decided by `key` alone. */
void bl_noise_words(uint16_t *words, size_t width, uint32_t key);

/*
 * The timing-reference search: the first zero word that follows a word that is not zero, within a
 * run of at least twenty zero bits, or `count`. However the bits are framed, each timing reference
 * has one. Reads words[-1] and words[count].
 */
size_t bl_find_zero_run(const uint16_t *words, size_t count);

#endif
