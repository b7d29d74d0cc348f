/*
 * Scrambling feeds back from bit to bit, but it is linear: the output is what the data would give
 * from the zero state, plus what the true state would send by itself. That is used twice, on
 * packed bits.
 *
 * 1. A carry-less multiply scrambles each 64 bits from the zero state, and a table adds what the
 *    64 before them leave. Each look-up waits for the last, so eight strips are done side by side.
 * 2. Each strip has started from the zero state, and gets what the strip before it leaves.
 */
#ifndef BL_CODES_X86_SCRAMBLE_KERNEL_H
#define BL_CODES_X86_SCRAMBLE_KERNEL_H

#include "base/macros.h"
#include "codes/x86/pack.h"
#include "codes/x86/scramble.h"
#include "codes/x86/wide.h"

enum {
    STRIPS = 8,
    TURN = 4, /* chunks of one strip, before the next has its turn */
    CHUNKS = sizeof(wide) / sizeof(uint64_t),
    MOST_ROWS = BL_RINGING_RUN / sizeof(wide),
    BLOCK_WORDS = STRIPS * BL_RINGING_RUN * 8 / BL_WORD_BITS / 32 * 32
};

/* What a single 1 sends from the zero state: the first 64 terms of 1 / (1 + D)(1 + D^5 + D^9). */
#define IMPULSE_RESPONSE ((int64_t)UINT64_C(0xC3A46B7D98B821F))

/* Scrambles each 64 bits from the zero state. */
typedef wide (*from_zero_fn)(wide bits);

/* One vector of each strip. */
union row {
    wide vectors[STRIPS];
    uint64_t chunks[STRIPS][CHUNKS];
};

INLINE void start_row(union row *row, const wide *bits, size_t rows, from_zero_fn from_zero)
{
#pragma GCC unroll 8
    for (size_t s = 0; s < STRIPS; s++)
        row->vectors[s] = from_zero(bits[s * rows]);
}

INLINE void join_chunks(uint64_t chunks[TURN], uint64_t *state)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < TURN; i++) {
        uint64_t wire = chunks[i] ^ bl_ringing.first_chunk[*state];
        __asm__("" : "+r"(wire)); /* or the compiler gathers these into vectors, which is slower */
        chunks[i] = wire;
        *state = wire >> (64 - BL_WORD_BITS);
    }
}

INLINE void scramble_bits(wide *bits, size_t rows, uint64_t state, from_zero_fn from_zero)
{
    union row turned[MOST_ROWS + 1];
    uint64_t states[STRIPS] = {0};
    start_row(turned, bits, rows, from_zero);
    for (size_t r = 0; r < rows; r++) {
        /* The next row's multiplies go between this row's look-ups, and cost no time there. */
        const wide *next = bits + r + 1;
#pragma GCC unroll 8
        for (size_t s = 0; s < STRIPS; s++, next += rows) {
            __asm__("" : "+r"(next)); /* one pointer, since the states need the registers */
            turned[r + 1].vectors[s] = from_zero(*next);
            join_chunks(turned[r].chunks[s], &states[s]);
        }
#pragma GCC unroll 8
        for (size_t s = 0; s < STRIPS && CHUNKS > TURN; s++)
            join_chunks(turned[r].chunks[s] + TURN, &states[s]);
    }
#pragma GCC unroll 8
    for (size_t s = 0; s < STRIPS; s++) {
        const uint8_t *ringing = bl_ringing.bytes + bl_ringing.place[state];
        state = states[s] ^ bl_load64(ringing + rows * sizeof(wide) - 8) >> (64 - BL_WORD_BITS);
#pragma GCC unroll 2
        for (size_t r = 0; r < rows; r++)
            *bits++ = turned[r].vectors[s] ^ load_wide(ringing + r * sizeof(wide));
    }
}

INLINE uint16_t scramble(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count,
                         from_zero_fn from_zero)
{
    wide buffer[1 + STRIPS * MOST_ROWS + STRIPS + 1], *const bits = buffer + 1;
    for (size_t done = 0; done < count; done += BLOCK_WORDS) {
        const size_t some = BL_MIN(count - done, BLOCK_WORDS);
        const size_t rows = (bl_bytes_for_bits(some * BL_WORD_BITS) - 1) / sizeof(union row) + 1;
        /* The last row is not full, and the multiplies go one vector beyond it. */
        for (size_t i = 0; i <= STRIPS; i++)
            bits[(rows - 1) * STRIPS + i] = (wide){0};
        WIDE_NAME(bl_pack10)((uint8_t *)bits, false, data + done, some);
        scramble_bits(bits, rows, last, from_zero);
        WIDE_NAME(bl_unpack10)(wire + done, (const uint8_t *)bits, 0, some);
        last =
            (uint16_t)bl_bits_get((const uint8_t *)bits, (some - 1) * BL_WORD_BITS, BL_WORD_BITS);
    }
    return last;
}

__attribute__((target("vpclmulqdq"))) INLINE wide from_zero_wide(wide bits)
{
    const wide response = (wide){0} + IMPULSE_RESPONSE;
    return WIDE(unpacklo_epi64)(WIDE(clmulepi64_epi128)(bits, response, 0x00),
                                WIDE(clmulepi64_epi128)(bits, response, 0x01));
}

#endif
