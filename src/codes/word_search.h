/*
 * Searching and comparing blocks of words. `size` is a word's in bytes, 2 or 4, and every block has
 * slack (base/bits.h).
 */
#ifndef BL_CODES_WORD_SEARCH_H
#define BL_CODES_WORD_SEARCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "bitlane/values.h"

enum { BL_MASK_WORDS = 64 };

/* For up to BL_MASK_WORDS words: bit i is set if word i is `value`, or is the same in both. */
uint64_t bl_words_equal_to(const void *words, size_t size, size_t count, uint32_t value);
uint64_t bl_words_agreeing(const void *a, const void *b, size_t size, size_t count);

/* How many of any number of words differ between the two, in some of these bits. */
size_t bl_words_count_differing(const void *a, const void *b, size_t size, size_t count,
                                uint32_t bits);

/* Lists the numbers of the bits that are set, shifted to the right. `places` needs slack. */
size_t bl_list_ones(const uint64_t *masks, size_t count, uint32_t shift, uint32_t *places);

/* The index of the first byte that differs, or `count`. */
size_t bl_first_difference(const uint8_t *a, const uint8_t *b, size_t count);

/* A word that comes just after either of two others, or after any. */
struct bl_word_pair {
    uint32_t word;
    uint32_t after[2];
    bool after_any;
};

/* How many words there are up to and including the last such one, or 0. It reads word -1 too. */
size_t bl_words_to_last_pair(const void *words, size_t size, size_t count,
                             const struct bl_word_pair *pair);

/* The same for the last word at which a phrase begins. That may end beyond the others. */
size_t bl_words_to_last_phrase(const void *words, size_t size, size_t count, const uint32_t *phrase,
                               size_t length);

/*
 * The same for the last of the bits at which a pattern begins. That has 1 to 32 bits, the first of
 * them lowest, and may end beyond the others.
 */
size_t bl_bits_to_last_match(struct bl_bits bits, uint32_t pattern, uint32_t length);

/*
 * The words whose masked bits are from `least` up to `most`, or with `outside` all the others.
 * The two limits fit in a word, and are in order.
 */
struct bl_word_range {
    uint32_t mask;
    uint32_t least;
    uint32_t most;
    bool outside;
};

static inline bool bl_word_is_in_range(uint32_t word, const struct bl_word_range *range)
{
    return ((word & range->mask) - range->least <= range->most - range->least) != range->outside;
}

/* How many words at the start are in the range. */
size_t bl_words_in_range(const void *words, size_t size, size_t count,
                         const struct bl_word_range *range);

/* A bit for each of up to BL_MASK_WORDS words that is in the range. */
uint64_t bl_words_mark_range(const void *words, size_t size, size_t count,
                             const struct bl_word_range *range);

/* How many of all the words are. */
size_t bl_words_count_range(const void *words, size_t size, size_t count,
                            const struct bl_word_range *range);

#endif
