/*
 * The SDI channel code on ten-bit words, low bit first: the scrambler x^9 + x^4 + 1, then NRZI.
 * Any split of a stream gives the same result. Words must have bits 15-10 clear, buffers need
 * slack (base/bits.h), and the output may not overlap the input.
 */
#ifndef BL_CODES_SCRAMBLE_H
#define BL_CODES_SCRAMBLE_H

#include <stddef.h>
#include <stdint.h>

struct bl_scrambler {
    uint16_t last; /* the last word on the wire is the whole state */
};

/* Starts from the zero state. */
void bl_scrambler_init(struct bl_scrambler *scrambler);
void bl_scramble(struct bl_scrambler *scrambler, uint16_t *wire, const uint16_t *data,
                 size_t count);

/* Starts zeroed. It needs no polarity, and is right after ten bits. */
struct bl_descrambler {
    uint32_t history; /* the last two words, the newer in bits 19-10 */
};

/* Each word of `data` ends `delay` bits (0 to 9) before its word of `wire`, which reframes them. */
void bl_descramble(struct bl_descrambler *descrambler, uint16_t *data, const uint16_t *wire,
                   size_t count, uint32_t delay);

/* The same, but quicker, where the last two words that it took are those just before `wire`. */
void bl_descramble_more(struct bl_descrambler *descrambler, uint16_t *data, const uint16_t *wire,
                        size_t count, uint32_t delay);

/* Takes words into the history without descrambling them. */
void bl_descrambler_skip(struct bl_descrambler *descrambler, const uint16_t *wire, size_t count);

#endif
