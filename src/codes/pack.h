/* Ten-bit words to and from packed bits, low bit first. Buffers need slack (base/bits.h). */
#ifndef BL_CODES_PACK_H
#define BL_CODES_PACK_H

#include <stddef.h>
#include <stdint.h>

enum { BL_WORD_BITS = 10, BL_WORD_MASK = 0x3FF };

/* Fewer words go one by one. Where there is room, it is quicker to ask for this many. */
enum { BL_FEWEST_PACKED_AT_ONCE = 16 };

/* Writes from bit `at` of `to`. Keeps the bits before, not those after. Ignores bits 15-10. */
void bl_pack10(uint8_t *to, size_t at, const uint16_t *words, size_t count);

/* Reads `count` words from bit `at` of `from`. */
void bl_unpack10(uint16_t *words, const uint8_t *from, size_t at, size_t count);

#endif
