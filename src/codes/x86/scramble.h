#ifndef BL_CODES_X86_SCRAMBLE_H
#define BL_CODES_X86_SCRAMBLE_H

#include "base/bits.h"

enum {
    BL_RINGING_PERIOD = 511, /* in bits, and so in bytes too */
    BL_RINGING_JUMPS = 6,
    BL_RINGING_RUN = 960 /* the most bytes that a kernel reads from one place */
};

/* What a single 1 sends from the zero state: the first 64 terms of 1 / (1 + D)(1 + D^5 + D^9). */
#define BL_IMPULSE_RESPONSE ((int64_t)UINT64_C(0xC3A46B7D98B821F))

/* What each state of the scrambler goes on to send when the data is zero, as packed bits. */
extern __attribute__((visibility("hidden"))) struct bl_ringing {
    _Alignas(64) uint64_t first_chunk[1024];
    uint64_t first_chunk_by_top[2][8]; /* for states of only bits 4 to 6, and only 7 to 9 */
    /* The state after 1, 2, 4 ... chunks, for those of only the low five bits, and only the high.
     */
    uint16_t jumps[BL_RINGING_JUMPS][2][32];
    uint16_t place[1024]; /* in `bytes` */
    uint8_t bytes[2 * (1 + BL_RINGING_PERIOD + 2 * BL_RINGING_RUN)];
} bl_ringing;

/* They take and give the scrambler's state. */
uint16_t bl_scramble_avx2(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count);
uint16_t bl_scramble_avx512(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count);

/* The first two words depend on the two before `wire`, and are wrong if those are only slack. */
void bl_descramble_avx2(uint16_t *data, const uint16_t *wire, size_t count, uint32_t delay);
void bl_descramble_avx512(uint16_t *data, const uint16_t *wire, size_t count, uint32_t delay);

#endif
