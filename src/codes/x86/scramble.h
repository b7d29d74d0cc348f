#ifndef BL_CODES_X86_SCRAMBLE_H
#define BL_CODES_X86_SCRAMBLE_H

#include "base/bits.h"

enum {
    BL_RINGING_PERIOD = 511, /* in bits, and so in bytes too */
    BL_RINGING_RUN = 960     /* the most bytes that a kernel reads from one place */
};

/* What each state of the scrambler goes on to send when the data is zero, as packed bits. */
extern __attribute__((visibility("hidden"))) struct bl_ringing {
    uint64_t first_chunk[1024];
    uint16_t place[1024]; /* in `bytes` */
    uint8_t bytes[2 * (1 + BL_RINGING_PERIOD + 2 * BL_RINGING_RUN)];
} bl_ringing;

/* They take and give the scrambler's state. */
uint16_t bl_scramble_avx2(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count);
uint16_t bl_scramble_avx512(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count);

/* The first two words depend on earlier ones, and are left wrong. */
void bl_descramble_avx2(uint16_t *data, const uint16_t *wire, size_t count, uint32_t delay);
void bl_descramble_avx512(uint16_t *data, const uint16_t *wire, size_t count, uint32_t delay);

#endif
