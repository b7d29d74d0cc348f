/*
 * Shortens a run of pairs to 18 vectors with the same two line CRCs, by XOR alone.
 *
 * With z = x^10, a delay of one pair, the CRC's polynomial divides
 * M(z) = z^18 + z^10 + z^8 + z^7 + z^6 + z^5 + z + 1. It then divides M(z^8) and M(z^16) too, whose
 * terms are whole vectors apart. So the remainder of a long division by one of those will do.
 */
#ifndef BL_CODES_X86_VIDEO_CRC_SHORTEN_H
#define BL_CODES_X86_VIDEO_CRC_SHORTEN_H

#include "codes/x86/video_crc.h"
#include "codes/x86/wide.h"

enum { DEGREE = 18 };

/*
 * `quotient` has the latest 18 vectors of the quotient, each at its number modulo 18. This is the
 * sum of those that reach place `at` from `nearest` to `furthest` vectors back.
 */
INLINE wide feedback(const wide quotient[DEGREE], size_t at, size_t nearest, size_t furthest)
{
    static const uint8_t distances[] = {18, 17, 13, 12, 11, 10, 8};
    wide sum = {0};
#pragma GCC unroll 7
    for (size_t i = 0; i < BL_COUNT(distances); i++)
        if (distances[i] >= nearest && distances[i] <= furthest)
            sum ^= quotient[(at + DEGREE - distances[i]) % DEGREE];
    return sum;
}

/* A CRC so far acts as if it were added to the next two words of its stream. */
INLINE wide as_words(const uint32_t crc[2])
{
    const uint64_t both = crc[0] | (uint64_t)crc[1] << 32;
    const uint64_t low = both & 0x3FF000003FF, high = both >> BL_WORD_BITS & 0xFF000000FF;
    return (wide){(int64_t)((uint32_t)(low | low >> 16) | (high | high >> 16) << 32)};
}

size_t WIDE_NAME(bl_crc18_shorten)(uint16_t *shortened, const uint32_t crc[2],
                                   const uint16_t *words, size_t vectors)
{
    /* Zeros in front change no CRC, and make the run a whole number of rounds. */
    const size_t zeros = DEGREE - 1 - (vectors - 1) % DEGREE;
    const uint16_t *const last_round = words + (vectors - DEGREE) * WIDE_WORDS;
    wide quotient[DEGREE], start = as_words(crc);
#pragma GCC unroll 18
    for (size_t i = 0; i < DEGREE; i++) {
        quotient[i] = feedback(quotient, i, 0, i);
        if (i >= zeros) {
            quotient[i] ^= load_wide(words) ^ start;
            start = (wide){0};
            words += WIDE_WORDS;
        }
    }
    for (; words < last_round; words += DEGREE * WIDE_WORDS) {
#pragma GCC unroll 18
        for (size_t i = 0; i < DEGREE; i++)
            quotient[i] = load_wide(words + i * WIDE_WORDS) ^ feedback(quotient, i, 0, DEGREE);
    }
#pragma GCC unroll 18
    for (size_t i = 0; i < DEGREE; i++)
        store_wide(shortened + i * WIDE_WORDS,
                   load_wide(words + i * WIDE_WORDS) ^ feedback(quotient, i, i + 1, DEGREE));
    return DEGREE * WIDE_WORDS;
}

#endif
