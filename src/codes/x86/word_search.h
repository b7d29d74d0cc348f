/* Vector twins of codes/word_search.h. Each does the whole of its twin's work. */
#ifndef BL_CODES_X86_WORD_SEARCH_H
#define BL_CODES_X86_WORD_SEARCH_H

#include "codes/word_search.h"

uint64_t bl_words_equal_to_avx2(const void *words, size_t size, size_t count, uint32_t value);
uint64_t bl_words_agreeing_avx2(const void *a, const void *b, size_t size, size_t count);
uint64_t bl_words_equal_to_avx512(const void *words, size_t size, size_t count, uint32_t value);
uint64_t bl_words_agreeing_avx512(const void *a, const void *b, size_t size, size_t count);
size_t bl_words_count_differing_avx2(const void *a, const void *b, size_t size, size_t count,
                                     uint32_t bits);
size_t bl_words_count_differing_avx512(const void *a, const void *b, size_t size, size_t count,
                                       uint32_t bits);
size_t bl_first_difference_avx2(const uint8_t *a, const uint8_t *b, size_t count);
size_t bl_words_to_last_pair_avx2(const void *words, size_t size, size_t count,
                                  const struct bl_word_pair *pair);
size_t bl_words_to_last_pair_avx512(const void *words, size_t size, size_t count,
                                    const struct bl_word_pair *pair);
size_t bl_words_to_last_phrase_avx2(const void *words, size_t size, size_t count,
                                    const uint32_t *phrase, size_t length);
size_t bl_words_to_last_phrase_avx512(const void *words, size_t size, size_t count,
                                      const uint32_t *phrase, size_t length);
size_t bl_bits_to_last_match_avx2(struct bl_bits bits, uint32_t pattern, uint32_t length);
size_t bl_words_in_range_avx2(const void *words, size_t size, size_t count,
                              const struct bl_word_range *range);
uint64_t bl_words_mark_range_avx2(const void *words, size_t size, size_t count,
                                  const struct bl_word_range *range);
size_t bl_words_count_range_avx2(const void *words, size_t size, size_t count,
                                 const struct bl_word_range *range);
size_t bl_list_ones_avx2(const uint64_t *masks, size_t count, uint32_t shift, uint32_t *places);

#endif
