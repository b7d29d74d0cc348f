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

enum { DEGREE = 18, FEW_REGISTERS = sizeof(wide) < 64 };

/*
 * The quotient feeds back from 8, 10, 11, 12, 13, 17 and 18 vectors before. Sums that several of
 * those share are made once. Each array has the latest 18, by their number modulo 18.
 */
struct division {
    wide last;
    wide twos[DEGREE];       /* the quotient 0 and 1 vectors before */
    volatile wide *old_twos; /* the same in memory, where there are too few registers */
    wide sixes[DEGREE];      /* 0, 1, 2, 3, 7 and 8 before */
    wide sevens[DEGREE];     /* 0, 2, 3, 4, 5, 9 and 10 before */
};

INLINE wide before(const wide sums[DEGREE], size_t at, size_t distance)
{
    return sums[(at + DEGREE - distance) % DEGREE];
}

INLINE wide feedback(const struct division *division, size_t at)
{
    return before(division->sevens, at, 8);
}

/* Keeps the compiler from taking a sum apart again. */
INLINE wide settled(wide sum)
{
    __asm__ volatile("" : "+v"(sum));
    return sum;
}

INLINE void add_to_quotient(struct division *division, size_t at, wide next)
{
    const wide *twos = division->twos;
    division->twos[at] = settled(next ^ division->last);
    if (FEW_REGISTERS)
        division->old_twos[at] = twos[at];
    const wide oldest =
        FEW_REGISTERS ? division->old_twos[(at + DEGREE - 7) % DEGREE] : before(twos, at, 7);
    division->sixes[at] = settled(oldest ^ before(twos, at, 2) ^ twos[at]);
    division->sevens[at] = settled(next ^ before(division->sixes, at, 2));
    division->last = next;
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
    volatile wide old_twos[DEGREE];
    for (size_t i = DEGREE - 7; FEW_REGISTERS && i < DEGREE; i++)
        old_twos[i] = (wide){0};
    struct division division = {.old_twos = old_twos};
    wide start = as_words(crc);
#pragma GCC unroll 18
    for (size_t i = 0; i < DEGREE; i++) {
        wide next = feedback(&division, i);
        if (i >= zeros) {
            next ^= load_wide(words) ^ start;
            start = (wide){0};
            words += WIDE_WORDS;
        }
        add_to_quotient(&division, i, next);
    }
    for (; words < last_round; words += DEGREE * WIDE_WORDS) {
#pragma GCC unroll 18
        for (size_t i = 0; i < DEGREE; i++)
            add_to_quotient(&division, i,
                            load_wide(words + i * WIDE_WORDS) ^ feedback(&division, i));
    }
#pragma GCC unroll 18
    for (size_t i = 0; i < DEGREE; i++) {
        store_wide(shortened + i * WIDE_WORDS,
                   load_wide(words + i * WIDE_WORDS) ^ feedback(&division, i));
        if (i + 8 < DEGREE)
            add_to_quotient(&division, i, (wide){0});
    }
    return DEGREE * WIDE_WORDS;
}

#endif
