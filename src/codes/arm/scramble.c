/*
 * Scrambling feeds back from bit to bit, but it is linear: the output is what the data would give
 * from the zero state, plus what the true state would send by itself. So a block is cut into
 * sixteen strips, which are scrambled side by side from the zero state, one in each byte of a
 * vector. Then each strip gets what the strip before it leaves.
 *
 * This needs no 64-bit carry-less multiply, which some Arm processors lack.
 */
#include "base/macros.h"
#include "codes/arm/twins.h"
#include "codes/arm/vector.h"
#include "codes/pack.h"

enum { STRIPS = VECTOR_BYTES, LONGEST_STRIP = 512, RINGING_PERIOD = 511 };

/* What each state goes on to send when the data is zero. */
static struct {
    uint16_t place[1024]; /* in `words` */
    uint16_t words[2 * (1 + RINGING_PERIOD + 2 * LONGEST_STRIP)];
} ringing;

/* With zero data, every state lies on the cycle of 0, 3FF, 1 or its complement. */
void bl_scramble_neon_prepare(uint16_t (*next)(uint16_t last))
{
    static const struct {
        uint16_t state, period;
    } cycles[] = {{0x000, 1}, {0x3FF, 1}, {0x001, RINGING_PERIOD}, {0x3FE, RINGING_PERIOD}};
    uint16_t at = 0;
    for (size_t c = 0; c < BL_COUNT(cycles); c++) {
        uint16_t state = cycles[c].state;
        for (int32_t i = 0; i < cycles[c].period + LONGEST_STRIP; i++, at++) {
            if (i < cycles[c].period)
                ringing.place[state] = at;
            ringing.words[at] = state = next(state);
        }
    }
}

/* Byte i of vector j changes places with byte j of vector i. */
INLINE void transpose(uint8x16_t rows[STRIPS])
{
#pragma GCC unroll 4
    for (size_t round = 0; round < 4; round++) {
        uint8x16_t mixed[STRIPS];
#pragma GCC unroll 8
        for (size_t i = 0; i < STRIPS / 2; i++) {
            mixed[2 * i] = vzip1q_u8(rows[i], rows[i + STRIPS / 2]);
            mixed[2 * i + 1] = vzip2q_u8(rows[i], rows[i + STRIPS / 2]);
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < STRIPS; i++)
            rows[i] = mixed[i];
    }
}

/* Each byte holds five bits, half a word. The three bits above them mean nothing. */
struct state {
    uint8x16_t scrambled, scrambled_before, wire;
};

/* The taps are 5 and 9 bits back, so none of five bits waits for another of them. */
INLINE uint8x16_t send_five_bits(struct state *state, uint8x16_t data)
{
    const uint8x16_t tap_9 = vsliq_n_u8(state->scrambled_before >> 1, state->scrambled, 4);
    state->scrambled_before = state->scrambled;
    state->scrambled ^= data ^ tap_9;
    /* NRZI sums all the bits so far, and a carry-less multiply by ones does that. */
    const poly8x16_t sums = vmulq_p8((poly8x16_t)state->scrambled, (poly8x16_t)each(0xFF));
    return state->wire = (uint8x16_t)sums ^ vtstq_u8(state->wire, each(0x10));
}

/* The next eight words of each strip. */
INLINE void scramble_row(struct state *state, uint16x8_t wire[STRIPS], const uint16_t *data,
                         size_t stride)
{
    uint8x16_t bytes[STRIPS];
#pragma GCC unroll 16
    for (size_t s = 0; s < STRIPS; s++)
        bytes[s] = (uint8x16_t)vld1q_u16(data + s * stride);
    transpose(bytes);
#pragma GCC unroll 8
    for (size_t i = 0; i < STRIPS; i += 2) {
        const uint8x16_t low = send_five_bits(state, bytes[i]);
        const uint8x16_t high = send_five_bits(state, vsliq_n_u8(bytes[i] >> 5, bytes[i + 1], 3));
        bytes[i] = vsliq_n_u8(low, high, 5);
        bytes[i + 1] = high >> 3 & 3;
    }
    transpose(bytes);
#pragma GCC unroll 16
    for (size_t s = 0; s < STRIPS; s++)
        wire[s] = (uint16x8_t)bytes[s];
}

/* A strip may run a few words into the next, which then overwrites them, or into the slack. */
static uint16_t scramble_block(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count)
{
    const size_t stride = (count + STRIPS - 1) / STRIPS;
    const size_t rows = (stride + VECTOR_WORDS - 1) / VECTOR_WORDS;
    uint16x8_t from_zero[LONGEST_STRIP / VECTOR_WORDS][STRIPS];
    struct state state = {each(0), each(0), each(0)};
    for (size_t r = 0; r < rows; r++)
        scramble_row(&state, from_zero[r], data + r * VECTOR_WORDS, stride);
    for (size_t s = 0; s * stride < count; s++) {
        const uint16_t *left = ringing.words + ringing.place[last];
        uint16_t *strip = wire + s * stride;
#pragma GCC unroll 8
        for (size_t r = 0; r < rows; r++)
            vst1q_u16(strip + r * VECTOR_WORDS,
                      from_zero[r][s] ^ vld1q_u16(left + r * VECTOR_WORDS));
        last = strip[stride - 1];
    }
    return wire[count - 1];
}

uint16_t bl_scramble_neon(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count)
{
    enum { BLOCK = STRIPS * LONGEST_STRIP };
    for (size_t at = 0; at < count; at += BLOCK)
        last = scramble_block(last, wire + at, data + at, BL_MIN(count - at, BLOCK));
    return last;
}
