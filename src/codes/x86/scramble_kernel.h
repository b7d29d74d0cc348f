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

/* Spelt out, since the compiler's version needs more registers than there are. */
INLINE void join_chunk(uint64_t *chunk, uint64_t *state)
{
    __asm__ volatile("mov (%[table], %[state], 8), %[state]\n\t"
                     "xor %[chunk], %[state]\n\t"
                     "mov %[state], %[chunk]\n\t"
                     "shr %[older_bits], %[state]"
                     : [state] "+&r"(*state), [chunk] "+m"(*chunk)
                     : [table] "r"(bl_ringing.first_chunk), [older_bits] "i"(64 - BL_WORD_BITS)
                     : "cc");
}

INLINE void scramble_bits(wide *bits, size_t rows, uint64_t state, from_zero_fn from_zero)
{
    union row turned[MOST_ROWS + 1];
    uint64_t states[STRIPS] = {0};
    start_row(turned, bits, rows, from_zero);
    const wide *next = bits + 1;
    for (union row *row = turned; row < turned + rows; row++, next -= STRIPS * rows - 1) {
        /* The next row's multiplies go between this row's look-ups, and cost little there. */
#pragma GCC unroll 8
        for (size_t i = 0; i < STRIPS; i++, next += rows) {
            __asm__("" : "+r"(next)); /* one pointer, since the states need the registers */
            row[1].vectors[i] = from_zero(*next);
#pragma GCC unroll 8
            for (size_t step = i * CHUNKS; step < (i + 1) * CHUNKS; step++)
                join_chunk(&row->chunks[step % STRIPS][step / STRIPS], &states[step % STRIPS]);
        }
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
