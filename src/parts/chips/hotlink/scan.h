/* The searches and bit shuffles that a HOTLink channel applies to every character. */
#ifndef BL_PARTS_CHIPS_HOTLINK_SCAN_H
#define BL_PARTS_CHIPS_HOTLINK_SCAN_H

#include "codes/8b10b.h"

/* Matches a word whose masked bits are either value. */
struct bl_word_pattern {
    uint16_t mask;
    uint16_t either[2];
};

static inline bool bl_word_matches(uint16_t word, struct bl_word_pattern pattern)
{
    return (word & pattern.mask) == pattern.either[0] || (word & pattern.mask) == pattern.either[1];
}

static inline struct bl_word_pattern bl_comma_pattern(enum bl_comma comma)
{
    const uint16_t mask = (uint16_t)((1U << comma) - 1);
    return (struct bl_word_pattern){mask, {BL_K28_5_MINUS & mask, BL_K28_5_PLUS & mask}};
}

/* The index of the first match, or `count`. */
size_t bl_hotlink_find_word(const uint16_t *words, size_t count, struct bl_word_pattern pattern);

/* A bit for each of up to 64 words that matches. */
uint64_t bl_hotlink_mark_words(const uint16_t *words, size_t count, struct bl_word_pattern pattern);

/* The index of the first match that has a match of `second` just after it, or `count`. */
size_t bl_hotlink_find_pair(const uint16_t *words, size_t count, struct bl_word_pattern first,
                            struct bl_word_pattern second);

/* The first even index at which four whole bytes are all zeros or all ones, or `size`. */
size_t bl_hotlink_find_flat(const uint8_t *bytes, size_t size);

/* Table 8: undecoded characters as {RXST, RXD}, with COMDET for those that hold the comma. */
void bl_hotlink_raw_to_pins(const uint16_t *codes, uint16_t *rxwords, size_t count,
                            enum bl_comma comma);

/* Table 8 backwards, whatever the pins carry. */
static inline uint16_t bl_hotlink_pins_to_raw(uint16_t rxword)
{
    return (uint16_t)((rxword & 0xFF) << 2 | (rxword >> 7 & 2) | (rxword >> 9 & 1));
}

/* The same for a block. Both have slack, and they do not overlap. */
void bl_hotlink_pins_to_codes(const uint16_t *restrict rxwords, uint16_t *restrict codes,
                              size_t count);

/* The vector twins. Each gives how far it got, and all but the first three leave the rest. */
size_t bl_hotlink_find_word_avx2(const uint16_t *words, size_t count,
                                 struct bl_word_pattern pattern);
size_t bl_hotlink_find_word_avx512(const uint16_t *words, size_t count,
                                   struct bl_word_pattern pattern);
size_t bl_hotlink_find_word_neon(const uint16_t *words, size_t count,
                                 struct bl_word_pattern pattern);
size_t bl_hotlink_skip_to_pair_avx2(const uint16_t *words, size_t count,
                                    struct bl_word_pattern first, struct bl_word_pattern second);
size_t bl_hotlink_skip_busy_bytes_avx2(const uint8_t *bytes, size_t size);
size_t bl_hotlink_skip_busy_bytes_neon(const uint8_t *bytes, size_t size);
size_t bl_hotlink_skip_busy_bytes_avx512(const uint8_t *bytes, size_t size);
size_t bl_hotlink_raw_to_pins_avx2(const uint16_t *codes, uint16_t *rxwords, size_t count,
                                   struct bl_word_pattern comma);

#endif
