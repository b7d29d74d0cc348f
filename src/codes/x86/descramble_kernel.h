#ifndef BL_CODES_X86_DESCRAMBLE_KERNEL_H
#define BL_CODES_X86_DESCRAMBLE_KERNEL_H

#include "codes/x86/scramble.h"
#include "codes/x86/wide.h"

/* For each word, the sixteen bits of the stream that start `back` bits (1 to 10) before it. */
INLINE wide window(const uint16_t *wire, int back)
{
    const wide earlier = load_wide(wire - 1);
    return WIDE(slli_epi16)(load_wide(wire), back) |
           (back == BL_WORD_BITS ? earlier : WIDE(srli_epi16)(earlier, BL_WORD_BITS - back));
}

/* The same for 1 to 20 bits. Only the bits that lie in two words are there. */
INLINE wide far_window(const uint16_t *wire, int back)
{
    return back > BL_WORD_BITS ? window(wire - 1, back - BL_WORD_BITS) : window(wire, back);
}

/*
 * Sums the levels at the taps 0, 5 and 9, from one bit before the word, and then undoes NRZI. Two
 * of the three taps always fit in one window.
 */
INLINE void descramble(uint16_t *data, const uint16_t *wire, size_t count, int delay)
{
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i += WIDE_WORDS) {
        const wide tap_9 = far_window(wire + i, delay + 10);
        wide sum;
        if (delay < 5) {
            const wide tap_5 = window(wire + i, delay + 6);
            sum = tap_9 ^ tap_5 ^ WIDE(srli_epi16)(tap_5, 5);
        } else {
            sum = tap_9 ^ WIDE(srli_epi16)(tap_9, 4) ^ window(wire + i, delay + 1);
        }
        store_wide(data + i, wide_ten_bits(sum ^ WIDE(srli_epi16)(sum, 1)));
    }
}

void WIDE_NAME(bl_descramble)(uint16_t *data, const uint16_t *wire, size_t count, uint32_t delay)
{
    /* A copy of the loop for each delay, since shifts by a constant are the quick ones. */
#pragma GCC unroll 10
    for (int each = 0; each < BL_WORD_BITS; each++)
        if (delay == (uint32_t)each)
            descramble(data, wire, count, each);
}

#endif
