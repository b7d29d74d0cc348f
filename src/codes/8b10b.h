/*
 * The 8B/10B code of Fibre Channel and IEEE 802.3 clause 36.
 *
 * A *character* is a byte, with bit 8 set for a K character: K28.5 is 0x1BC.
 * A *code* is its ten bits abcdeifghj, with a, the first on the wire, lowest: K28.5 at RD- is
 * 0x17C. The caller carries the running disparity, so any split of a stream gives the same result.
 * Block functions write exactly `count` words, and may work in place.
 */
#ifndef BL_CODES_8B10B_H
#define BL_CODES_8B10B_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/bits.h"
#include "base/error.h"

enum bl_disparity { BL_RD_MINUS, BL_RD_PLUS };

#define BL_D(x, y) ((y) << 5 | (x))
#define BL_K(x, y) (BL_8B10B_K | BL_D(x, y))

enum {
    BL_8B10B_K = 0x100,
    BL_8B10B_CHARACTER = 0x1FF,

    /* What the decoder adds to a character. */
    BL_8B10B_DISPARITY_ERROR = 0x200, /* the character is right for the other disparity */
    BL_8B10B_CODE_ERROR = 0x400,      /* no character has this code; the low bits are zero */
    BL_8B10B_PLUS_FORM = 0x800,       /* with a disparity error: the code is the one for RD+ */
    BL_8B10B_ERRORS = BL_8B10B_DISPARITY_ERROR | BL_8B10B_CODE_ERROR,

    BL_K28_5 = BL_K(28, 5),
    BL_K28_5_MINUS = 0x17C, /* its code at RD- */
    BL_K28_5_PLUS = 0x283
};

/* True for the 256 data characters and the twelve K characters. */
bool bl_8b10b_is_character(uint32_t word);

/* The same, with a message that has no place. */
bool bl_8b10b_check_character(uint32_t word, struct bl_error *error);

/* Every word must be a character. */
uint16_t bl_8b10b_encode_one(uint16_t character, enum bl_disparity *disparity);
void bl_8b10b_encode(const uint16_t *characters, uint16_t *codes, size_t count,
                     enum bl_disparity *disparity);

/*
 * Codes are below 1024. The block form gives the number of errors: 0 if all were valid. Its blocks
 * have slack (base/bits.h), but what follows the characters is left as it was.
 */
uint16_t bl_8b10b_decode_one(uint16_t code, enum bl_disparity *disparity);
size_t bl_8b10b_decode(const uint16_t *codes, uint16_t *characters, size_t count,
                       enum bl_disparity *disparity);

/*
 * Counts *wanted down at each code that is valid at neither disparity. Gives the number of codes
 * taken, which is all of them unless it reaches 0.
 */
size_t bl_8b10b_count_violations(const uint16_t *codes, size_t count, uint32_t *wanted);

/* The disparity after any ten bits, valid or not, by the rule for each sub-block. */
enum bl_disparity bl_8b10b_disparity_after(uint16_t code, enum bl_disparity before);

/* What to search for, in either polarity. The value is the number of bits compared. */
enum bl_comma {
    BL_COMMA = 7,      /* 0011111, which opens K28.1, K28.5 and K28.7 */
    BL_COMMA_WIDE = 8, /* 00111110 */
    BL_COMMA_K28_5 = 10
};

static inline bool bl_8b10b_is_comma(uint32_t code, enum bl_comma comma)
{
    const uint32_t mask = (1U << comma) - 1;
    return ((code ^ BL_K28_5_MINUS) & mask) == 0 || ((code ^ BL_K28_5_PLUS) & mask) == 0;
}

/* The disparity at which a code that holds a comma is sent. */
static inline enum bl_disparity bl_8b10b_comma_disparity(uint32_t code)
{
    return code & 1 ? BL_RD_PLUS : BL_RD_MINUS;
}

/* The place of the first comma whose ten bits all lie in `bits`, or bits.count. */
size_t bl_8b10b_find_comma(struct bl_bits bits, enum bl_comma comma);

/*
 * The same, but passes over those at multiples of ten. Valid characters at the right disparity
 * hold none, unless K28.7 is among them.
 */
size_t bl_8b10b_find_misaligned_comma(struct bl_bits bits, enum bl_comma comma);

/*
 * For a line that is crowded with commas: lists the places of all of them, in under 65,536 bits,
 * and gives their number. `places` has BL_ROOM_FOR_COMMAS(bits.count).
 */
size_t bl_8b10b_list_commas(struct bl_bits bits, enum bl_comma comma, uint16_t *places);

/* Commas overlap, but begin at least five bits apart. */
#define BL_ROOM_FOR_COMMAS(bits) ((bits) / 5 + 16)

#endif
