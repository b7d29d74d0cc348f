/*
 * Shortens a run of pairs to 18 with the same two line CRCs, by XOR alone.
 *
 * With z = x^10, a delay of one pair, the CRC's polynomial divides
 * M(z) = z^18 + z^10 + z^8 + z^7 + z^6 + z^5 + z + 1, and so M(z^2) and M(z^4) too. The terms of
 * the last are whole vectors apart. Long division by it leaves 72 pairs, and the others halve that.
 */
#include <string.h>

#include "codes/arm/twins.h"
#include "codes/arm/vector.h"
#include "codes/pack.h"

enum { DEGREE = BL_SHORT_PAIRS, ROUND_WORDS = DEGREE * VECTOR_WORDS };

/*
 * The latest 18 terms of the quotient, each at its number modulo 18. They feed back from 8, 10, 11,
 * 12, 13, 17 and 18 terms before, so it pays to keep the sum of each and the one before it.
 */
struct division {
    uint16x8_t terms[DEGREE], sums[DEGREE];
};

INLINE size_t back(size_t at, size_t distance)
{
    return (at + DEGREE - distance) % DEGREE;
}

/* Takes 18 terms of `width` words. With a `remainder` to write, they are the last. */
INLINE void divide(struct division *by, const uint16_t *words, size_t width, uint16_t *remainder)
{
#pragma GCC unroll 18
    for (size_t i = 0; i < DEGREE; i++) {
        uint16x8_t term = vld1q_u16(words + i * width) ^ by->terms[back(i, 8)] ^
                          by->sums[back(i, 10)] ^ by->sums[back(i, 12)] ^ by->sums[back(i, 17)];
        if (remainder) {
            vst1q_u16(remainder + i * width, term);
            term = each_word(0);
        }
        by->sums[i] = term ^ by->terms[back(i, 1)];
        by->terms[i] = term;
    }
}

/* Of 36 terms that are narrower than a vector. The other lanes hold nothing that is used. */
INLINE void halve(uint16_t *remainder, const uint16_t *words, size_t width)
{
    struct division by = {0};
    divide(&by, words, width, NULL);
    divide(&by, words + DEGREE * width, width, remainder);
}

size_t bl_crc18_shorten_neon(uint16_t shortened[2 * BL_SHORT_PAIRS], const uint32_t crc[2],
                             const uint16_t *words, size_t pairs)
{
    /*
     * Zeros in front change no CRC, and make the run a whole number of rounds. A CRC so far acts as
     * if it were added to the next two words of its stream, so the first round needs two pairs.
     */
    const size_t count = 2 * (pairs - (2 * pairs % ROUND_WORDS == 2));
    const size_t head = (count - 1) % ROUND_WORDS + 1;
    uint16_t first[ROUND_WORDS] = {0};
    uint16_t *start = memcpy(first + ROUND_WORDS - head, words, head * sizeof *words);
    for (size_t stream = 0; stream < 2; stream++) {
        start[stream] ^= crc[stream] & BL_WORD_MASK;
        start[stream + 2] ^= (uint16_t)(crc[stream] >> BL_WORD_BITS);
    }

    uint16_t left[ROUND_WORDS + VECTOR_WORDS], half[ROUND_WORDS / 2 + VECTOR_WORDS];
    const uint16_t *const last_round = words + count - ROUND_WORDS;
    struct division by = {0};
    divide(&by, first, VECTOR_WORDS, NULL);
    for (words += head; words < last_round; words += ROUND_WORDS)
        divide(&by, words, VECTOR_WORDS, NULL);
    divide(&by, last_round, VECTOR_WORDS, left);
    vst1q_u16(left + ROUND_WORDS, each_word(0));
    vst1q_u16(half + ROUND_WORDS / 2, each_word(0));
    halve(half, left, 4);
    halve(left, half, 2);
    memcpy(shortened, left, sizeof *left * 2 * BL_SHORT_PAIRS);
    return count / 2;
}
