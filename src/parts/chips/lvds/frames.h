/* The line formats of the LVDS serializers, for runs of frames that follow each other directly. */
#ifndef BL_PARTS_CHIPS_LVDS_FRAMES_H
#define BL_PARTS_CHIPS_LVDS_FRAMES_H

#include "base/bits.h"

/* AS1160 and AS1161: a start bit of 1, DIN0 to DIN9, a stop bit of 0. */
enum { BL_AS116X_FRAME_BITS = 12 };

static inline uint32_t bl_as116x_frame(uint32_t word)
{
    return 1 | word << 1;
}

static inline bool bl_as116x_is_framed(uint32_t frame)
{
    return (frame & 0x801) == 1;
}

static inline uint16_t bl_as116x_word(uint32_t frame)
{
    return (frame >> 1) & 0x3FF;
}

void bl_as116x_pack(const uint16_t *words, size_t count, uint8_t *line);

/* Stops before the first frame with a wrong start or stop bit; gives the number of words. */
size_t bl_as116x_unpack(struct bl_bits line, uint16_t *words);

/*
 * FIN24A: DP1 to DP22, two zeros, then the boundary bits 1 and 0. Bit n of the clock is its level
 * from the middle of data bit n: it has an edge in each of the first 24, and then stays high.
 */
enum { BL_FIN24A_FRAME_BITS = 26, BL_FIN24A_FRAME_CLOCK = 0x3AAAAAA };
enum { BL_FIN24A_INPUTS = 0x3FFFFF, BL_FIN24A_TWO_WAY = 0x0FFFFF, BL_FIN24A_DEDICATED = 0xC00000 };

static inline uint32_t bl_fin24a_frame(uint32_t dp)
{
    return (dp & BL_FIN24A_INPUTS) | 1U << 24;
}

/* Serial bits 21 and 22 come out on DP23 and DP24. */
static inline uint32_t bl_fin24a_word(uint32_t frame)
{
    return (frame & BL_FIN24A_TWO_WAY) | ((frame << 2) & BL_FIN24A_DEDICATED);
}

void bl_fin24a_pack(const uint32_t *words, size_t count, uint8_t *data, uint8_t *clock);

/* The data toggles twice while the clock stays high. It does so on a swapped pair too. */
static inline bool bl_fin24a_has_boundary(uint32_t frame)
{
    return ((frame ^ frame >> 1) >> 23 & 3) == 3;
}

/* Reads the frame at bit `at`. False unless it is regular, and a falling clock has closed it. */
static inline bool bl_fin24a_take(struct bl_bits data, struct bl_bits clock, size_t at,
                                  uint32_t *word)
{
    const uint32_t frame = (uint32_t)bl_bits_get(data.data, data.offset + at, BL_FIN24A_FRAME_BITS);
    const uint64_t levels = bl_bits_get(clock.data, clock.offset + at, BL_FIN24A_FRAME_BITS + 1);
    *word = bl_fin24a_word(frame);
    return levels == BL_FIN24A_FRAME_CLOCK && bl_fin24a_has_boundary(frame);
}

/* Does that from a word's first bit until it fails; gives the number of words. */
size_t bl_fin24a_unpack(struct bl_bits data, struct bl_bits clock, uint32_t *words);

/* The bits of `data` at which `edges` has a one, moved down so that no gap is left. */
uint64_t bl_fin24a_clocked_bits(uint64_t data, uint64_t edges);

#endif
