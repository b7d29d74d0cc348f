#ifndef BL_CODES_X86_DESCRAMBLE_KERNEL_H
#define BL_CODES_X86_DESCRAMBLE_KERNEL_H

#include "codes/x86/scramble.h"
#include "codes/x86/wide.h"

/* By a multiply, as the shifts down keep the CPU's shifters busy. */
INLINE wide shifted_up(wide words, int places)
{
    wide factor = WIDE(set1_epi16)((int16_t)(1 << places));
    __asm__("" : "+v"(factor)); /* or the compiler makes it a shift again */
    return WIDE(mullo_epi16)(words, factor);
}

/* For each word, the sixteen bits of the stream that start `back` bits (1 to 10) before it. */
INLINE wide window(const uint16_t *wire, int back)
{
    const wide earlier = load_wide(wire - 1);
    return shifted_up(load_wide(wire), back) |
           (back == BL_WORD_BITS ? earlier
                                 : WIDE(srli_epi16)(earlier, (uint8_t)(BL_WORD_BITS - back)));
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
INLINE wide descrambled(const uint16_t *wire, int delay)
{
    const wide tap_9 = far_window(wire, delay + 10);
    wide sum;
    if (delay < 5) {
        const wide tap_5 = window(wire, delay + 6);
        sum = tap_9 ^ tap_5 ^ WIDE(srli_epi16)(tap_5, 5);
    } else {
        sum = tap_9 ^ WIDE(srli_epi16)(tap_9, 4) ^ window(wire, delay + 1);
    }
    return wide_ten_bits(sum ^ WIDE(srli_epi16)(sum, 1));
}

/* The second vector overlaps the first, so that no later store spans two cache lines. */
INLINE void descramble(uint16_t *data, const uint16_t *wire, size_t count, int delay)
{
    store_wide(data, descrambled(wire, delay));
#pragma GCC unroll 2
    for (size_t i = WIDE_WORDS - (uintptr_t)data / sizeof *data % WIDE_WORDS; i < count;
         i += WIDE_WORDS)
        store_wide(data + i, descrambled(wire + i, delay));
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
