/* Runs of 8B/10B characters. Buffers have slack (base/bits.h), but for bytes that are read. */
#ifndef BL_CODES_CHARACTERS_H
#define BL_CODES_CHARACTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void bl_characters_from_bytes(const uint8_t *bytes, uint16_t *characters, size_t count);

/* Stops before the first K character or error, and gives the number of bytes. */
size_t bl_characters_to_bytes(const uint16_t *characters, uint8_t *bytes, size_t count);

/* How many at the start are data characters without an error. */
size_t bl_characters_count_data(const uint16_t *characters, size_t count);

/* Whether the running disparity after these data characters differs from that before. */
bool bl_bytes_flip_disparity(const uint8_t *bytes, size_t count);

/* Both bl_characters_from_bytes() and that, in one pass. */
bool bl_characters_from_bytes_flip(const uint8_t *bytes, uint16_t *characters, size_t count);

/* Four characters, the first in the lowest 16 bits. */
#define BL_CHARACTER_SET(a, b, c, d) \
    ((uint64_t)(a) | (uint64_t)(b) << 16 | (uint64_t)(c) << 32 | (uint64_t)(d) << 48)

/* Repeats the set. */
void bl_characters_fill(uint16_t *characters, size_t count, uint64_t set);

/* How many characters at the start repeat the set. */
size_t bl_characters_matching(const uint16_t *characters, size_t count, uint64_t set);

#endif
