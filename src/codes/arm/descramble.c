#include "codes/arm/twins.h"
#include "codes/arm/vector.h"
#include "codes/pack.h"

/* For each word, the sixteen bits of the stream that start `back` bits (1 to 10) before it. */
INLINE uint16x8_t window(const uint16_t *wire, int back)
{
    return vmlaq_u16(vld1q_u16(wire - 1) >> (BL_WORD_BITS - back), vld1q_u16(wire),
                     each_word((uint16_t)(1 << back)));
}

/*
 * Sums the levels at the taps 0, 5 and 9, from one bit before the word, and then undoes NRZI. Two
 * of the three taps always fit in one window.
 */
INLINE uint16x8_t descrambled(const uint16_t *wire, int delay)
{
    const uint16x8_t tap_9 = delay ? window(wire - 1, delay) : window(wire, BL_WORD_BITS);
    uint16x8_t sum;
    if (delay < 5) {
        const uint16x8_t tap_5 = window(wire, delay + 6);
        sum = tap_9 ^ tap_5 ^ tap_5 >> 5;
    } else {
        sum = tap_9 ^ tap_9 >> 4 ^ window(wire, delay + 1);
    }
    return (sum ^ sum >> 1) & each_word(BL_WORD_MASK);
}

INLINE void descramble(uint16_t *data, const uint16_t *wire, size_t count, int delay)
{
    for (const uint16_t *const end = wire + count; wire < end;
         wire += 4 * VECTOR_WORDS, data += 4 * VECTOR_WORDS) {
        uint16x8_t out[4];
        for (size_t i = 0; i < 4; i++)
            out[i] = descrambled(wire + i * VECTOR_WORDS, delay);
        for (size_t i = 0; i < 4; i++)
            vst1q_u16(data + i * VECTOR_WORDS, out[i]);
    }
}

void bl_descramble_neon(uint16_t *data, const uint16_t *wire, size_t count, uint32_t delay)
{
    /* A copy of the loop for each delay, so that every shift is by a constant. */
#pragma GCC unroll 10
    for (int constant = 0; constant < BL_WORD_BITS; constant++)
        if (delay == (uint32_t)constant)
            descramble(data, wire, count, constant);
}
