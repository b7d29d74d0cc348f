/*
 * Scrambling feeds back from bit to bit, but it is linear: the output is what the data would give
 * from the zero state, plus what the true state would send by itself. That is used twice, on
 * packed bits.
 *
 * 1. A carry-less multiply scrambles each 64 bits from the zero state, and a table adds what the
 *    64 before them leave. Each look-up waits for the last, so eight strips are done side by side.
 * 2. Each strip has started from the zero state. As it is unpacked, it gets what the strip before
 * it leaves.
 */
#ifndef BL_CODES_X86_SCRAMBLE_KERNEL_H
#define BL_CODES_X86_SCRAMBLE_KERNEL_H

#include "base/macros.h"
#include "codes/x86/packing.h"
#include "codes/x86/scramble.h"

enum {
    STRIPS = 8,
    CHUNKS = sizeof(wide) / sizeof(uint64_t),
    LONGEST_STRIP = 672, /* words */
    STRIP_VECTORS = BL_RINGING_RUN / sizeof(wide)
};

/* Scrambles each 64 bits from the zero state. */
typedef wide (*from_zero_fn)(wide bits);

union strip {
    wide vectors[STRIP_VECTORS];
    uint64_t chunks[STRIP_VECTORS * CHUNKS];
    uint8_t bytes[BL_RINGING_RUN];
};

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

INLINE void scramble_strips(union strip *strips, size_t vectors, from_zero_fn from_zero)
{
    uint64_t states[STRIPS] = {0};
#pragma GCC unroll 8
    for (size_t s = 0; s < STRIPS; s++)
        strips[s].vectors[0] = from_zero(strips[s].vectors[0]);
    for (size_t v = 0; v < vectors; v++) {
        /* The next multiplies go between these look-ups, and cost little there. */
#pragma GCC unroll 8
        for (size_t s = 0; s < STRIPS; s++) {
            strips[s].vectors[v + 1] = from_zero(strips[s].vectors[v + 1]);
#pragma GCC unroll 8
            for (size_t i = s * CHUNKS; i < (s + 1) * CHUNKS; i++)
                join_chunk(&strips[i % STRIPS].chunks[v * CHUNKS + i / STRIPS],
                           &states[i % STRIPS]);
        }
    }
}

/* Adds what the state `last` sends, and gives the state after the strip. */
INLINE uint16_t unpack_strip(uint16_t *wire, const union strip *strip, size_t count, uint16_t last)
{
    const uint8_t *ringing = bl_ringing.bytes + bl_ringing.place[last];
#pragma GCC unroll 2
    for (size_t i = 0, at = 0; i < count; i += WIDE_WORDS, at += PACKED_BYTES)
        store_wide(wire + i, unpacked(load_packed(strip->bytes + at) ^ load_packed(ringing + at)));
    const size_t end = (count - 1) * BL_WORD_BITS;
    return (uint16_t)(bl_bits_get(strip->bytes, end, BL_WORD_BITS) ^
                      bl_bits_get(ringing, end, BL_WORD_BITS));
}

INLINE uint16_t scramble_block(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count,
                               from_zero_fn from_zero)
{
    struct {
        wide slack;
        union strip strips[STRIPS];
    } packed;
    const size_t length =
        (count + STRIPS * VECTOR_WORDS - 1) / (STRIPS * VECTOR_WORDS) * VECTOR_WORDS;
    /* Whatever lies beyond a strip's words is scrambled too, but nothing depends on it. */
    for (size_t s = 0, at = 0; at < count; s++, at += length) {
        uint8_t *to = packed.strips[s].bytes;
#pragma GCC unroll 2
        for (size_t i = at; i < BL_MIN(at + length, count); i += WIDE_WORDS, to += PACKED_BYTES)
            store_packed(to, load_wide(data + i));
    }
    scramble_strips(packed.strips, (length * BL_WORD_BITS / 8 - 1) / sizeof(wide) + 1, from_zero);
    for (size_t s = 0, at = 0; at < count; s++, at += length)
        last = unpack_strip(wire + at, &packed.strips[s], BL_MIN(length, count - at), last);
    return last;
}

INLINE uint16_t scramble(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count,
                         from_zero_fn from_zero)
{
    for (size_t at = 0; at < count; at += STRIPS * LONGEST_STRIP)
        last = scramble_block(last, wire + at, data + at,
                              BL_MIN(count - at, STRIPS * LONGEST_STRIP), from_zero);
    return last;
}

__attribute__((target("vpclmulqdq"))) INLINE wide from_zero_wide(wide bits)
{
    const wide response = (wide){0} + BL_IMPULSE_RESPONSE;
    return WIDE(unpacklo_epi64)(WIDE(clmulepi64_epi128)(bits, response, 0x00),
                                WIDE(clmulepi64_epi128)(bits, response, 0x01));
}

#endif
