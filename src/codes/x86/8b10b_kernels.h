/*
 * Vector kernels for 8B/10B. Each works in whole steps of BL_CHARACTER_STEP words, stops before a
 * step that holds anything irregular, and gives the number of words done. The scalar twin does
 * the rest.
 */
#ifndef BL_CODES_X86_8B10B_KERNELS_H
#define BL_CODES_X86_8B10B_KERNELS_H

#include "base/cpu.h"
#include "codes/hotlink_words.h"

enum { BL_CHARACTER_STEP = 32 };

/* Fewer than this are quicker one by one than as part of a step. */
enum { BL_FEWEST_FOR_A_STEP = 4 };

size_t bl_8b10b_encode_avx2(const uint16_t *characters, uint16_t *codes, size_t count,
                            enum bl_disparity *disparity);
size_t bl_8b10b_decode_avx2(const uint16_t *codes, uint16_t *characters, size_t count,
                            enum bl_disparity *disparity);

/* This one takes wrong codes too, and adds their number to *errors. */
size_t bl_8b10b_decode_any_avx2(const uint16_t *codes, uint16_t *characters, size_t count,
                                enum bl_disparity *disparity, size_t *errors);
size_t bl_8b10b_decode_any_avx512(const uint16_t *codes, uint16_t *characters, size_t count,
                                  enum bl_disparity *disparity, size_t *errors);
/* All of fewer than a step's codes. It gives the number of errors instead. */
size_t bl_8b10b_decode_few_avx2(const uint16_t *codes, uint16_t *characters, size_t count,
                                enum bl_disparity *disparity);

size_t bl_8b10b_encode_avx512(const uint16_t *characters, uint16_t *codes, size_t count,
                              enum bl_disparity *disparity);
size_t bl_8b10b_decode_avx512(const uint16_t *codes, uint16_t *characters, size_t count,
                              enum bl_disparity *disparity);

/* Passes over bits, forty at a time, while no comma starts at any of the forty `places`. */
size_t bl_8b10b_skip_to_comma_avx2(struct bl_bits bits, enum bl_comma comma, uint64_t places);
size_t bl_8b10b_skip_to_comma_avx512(struct bl_bits bits, enum bl_comma comma, uint64_t places);

/* Adds to a list the commas that start in whole steps of the bits. Gives how many bits those are.
 */
size_t bl_8b10b_list_commas_avx2(struct bl_bits bits, enum bl_comma comma, uint16_t *places,
                                 size_t *count);

size_t bl_hotlink_to_txwords_avx2(const uint16_t *characters, uint16_t *txwords, size_t count,
                                  uint8_t k28_5);
size_t bl_hotlink_skip_to_overruled_avx2(const uint16_t *txwords, const uint16_t *codes,
                                         size_t count);
size_t bl_hotlink_from_txwords_avx2(const uint16_t *txwords, uint16_t *characters, size_t count);

size_t bl_hotlink_to_txwords_avx512(const uint16_t *characters, uint16_t *txwords, size_t count,
                                    uint8_t k28_5);
size_t bl_hotlink_skip_to_overruled_avx512(const uint16_t *txwords, const uint16_t *codes,
                                           size_t count);

size_t bl_hotlink_words_to_line_avx2(const uint16_t *txwords, uint8_t *bits, size_t count,
                                     enum bl_disparity *disparity);
size_t bl_hotlink_words_to_line_avx512(const uint16_t *txwords, uint8_t *bits, size_t count,
                                       enum bl_disparity *disparity);
size_t bl_hotlink_line_to_words_avx2(const uint8_t *bits, uint16_t *rxwords, size_t count,
                                     enum bl_disparity *disparity,
                                     struct bl_hotlink_decoding decoding);
size_t bl_hotlink_line_to_words_avx512(const uint8_t *bits, uint16_t *rxwords, size_t count,
                                       enum bl_disparity *disparity,
                                       struct bl_hotlink_decoding decoding);

/* These also do a last step that is not whole. */
size_t bl_hotlink_from_txwords_avx512(const uint16_t *txwords, uint16_t *characters, size_t count);
size_t bl_hotlink_to_rxwords_avx512(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                    struct bl_hotlink_decoding decoding);
size_t bl_hotlink_from_rxwords_avx512(const uint16_t *rxwords, uint16_t *characters, size_t count);

/* These take errors in their stride. */
size_t bl_hotlink_to_any_rxwords_avx512(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                        struct bl_hotlink_decoding decoding);
size_t bl_hotlink_from_any_rxwords_avx512(const uint16_t *rxwords, uint16_t *characters,
                                          size_t count, size_t *errors);
size_t bl_hotlink_to_rxwords_avx2(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                  struct bl_hotlink_decoding decoding);
size_t bl_hotlink_from_rxwords_avx2(const uint16_t *rxwords, uint16_t *characters, size_t count,
                                    size_t *errors);

/* These finish a run with an overlapping step, since their runs are short. */
size_t bl_bytes_flip_disparity_avx2(const uint8_t *bytes, size_t count, uint32_t *flips);
size_t bl_characters_from_bytes_avx2(const uint8_t *bytes, uint16_t *characters, size_t count);
size_t bl_characters_to_bytes_avx2(const uint16_t *characters, uint8_t *bytes, size_t count);
size_t bl_characters_to_bytes_avx512(const uint16_t *characters, uint8_t *bytes, size_t count);

/* These do them all, and give whether they flip the disparity. The first needs a whole step. */
bool bl_characters_from_bytes_flip_avx2(const uint8_t *bytes, uint16_t *characters, size_t count);
bool bl_characters_from_bytes_avx512(const uint8_t *bytes, uint16_t *characters, size_t count);

#endif
