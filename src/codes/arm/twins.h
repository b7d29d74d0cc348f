/* The NEON twins. Each keeps the contract of its AVX2 form in ../x86/, unless it says otherwise. */
#ifndef BL_CODES_ARM_TWINS_H
#define BL_CODES_ARM_TWINS_H

#include "codes/hotlink_words.h"
#include "codes/prbs.h"
#include "codes/video_words.h"

void bl_pack10_neon(uint8_t *to, bool one_bit_late, const uint16_t *words, size_t count);
void bl_unpack10_neon(uint16_t *words, const uint8_t *from, uint32_t at, size_t count);

/* Once, before the first call of bl_scramble_neon(). `next` is the word that follows zero data. */
void bl_scramble_neon_prepare(uint16_t (*next)(uint16_t last));
uint16_t bl_scramble_neon(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count);
void bl_descramble_neon(uint16_t *data, const uint16_t *wire, size_t count, uint32_t delay);

/*
 * Writes a few pairs whose CRCs from zero are those of the first pairs of `words` from `crc`. It
 * gives how many it took, which is all or all but one.
 */
enum { BL_SHORT_PAIRS = 18, BL_FEWEST_PAIRS_TO_SHORTEN = 9 * BL_SHORT_PAIRS };
size_t bl_crc18_shorten_neon(uint16_t shortened[2 * BL_SHORT_PAIRS], const uint32_t crc[2],
                             const uint16_t *words, size_t pairs);

size_t bl_planes_to_words_neon(uint16_t *words, struct bl_video_row row, size_t width,
                               size_t *clipped);
size_t bl_words_to_planes_neon(struct bl_video_row row, const uint16_t *words, size_t width);
size_t bl_noise_words_neon(uint16_t *words, size_t width, uint32_t key);
size_t bl_skip_to_zero_run_neon(const uint16_t *words, size_t count);

void bl_prbs_extend_neon(const struct bl_prbs *prbs, uint8_t *bytes, size_t known, size_t count);
size_t bl_prbs_match_neon(const struct bl_prbs *prbs, const uint8_t *bytes, size_t count);

uint64_t bl_words_equal_to_neon(const void *words, size_t size, size_t count, uint32_t value);
uint64_t bl_words_agreeing_neon(const void *a, const void *b, size_t size, size_t count);
size_t bl_words_count_differing_neon(const void *a, const void *b, size_t size, size_t count,
                                     uint32_t bits);
size_t bl_first_difference_neon(const uint8_t *a, const uint8_t *b, size_t count);
size_t bl_skip_to_reserved_word_neon(const uint16_t *words, size_t count, size_t stride);

size_t bl_8b10b_encode_neon(const uint16_t *characters, uint16_t *codes, size_t count,
                            enum bl_disparity *disparity);
size_t bl_8b10b_decode_neon(const uint16_t *codes, uint16_t *characters, size_t count,
                            enum bl_disparity *disparity);
size_t bl_8b10b_decode_any_neon(const uint16_t *codes, uint16_t *characters, size_t count,
                                enum bl_disparity *disparity, size_t *errors);
size_t bl_8b10b_skip_to_comma_neon(struct bl_bits bits, enum bl_comma comma, uint64_t places);
size_t bl_bytes_flip_disparity_neon(const uint8_t *bytes, size_t count, uint32_t *flips);
size_t bl_characters_from_bytes_neon(const uint8_t *bytes, uint16_t *characters, size_t count);
size_t bl_characters_to_bytes_neon(const uint16_t *characters, uint8_t *bytes, size_t count);

size_t bl_hotlink_to_txwords_neon(const uint16_t *characters, uint16_t *txwords, size_t count,
                                  uint8_t k28_5);
size_t bl_hotlink_from_txwords_neon(const uint16_t *txwords, uint16_t *characters, size_t count);
size_t bl_hotlink_skip_to_overruled_neon(const uint16_t *txwords, const uint16_t *codes,
                                         size_t count);
size_t bl_hotlink_to_rxwords_neon(const uint16_t *characters, uint16_t *rxwords, size_t count,
                                  struct bl_hotlink_decoding decoding);
size_t bl_hotlink_from_rxwords_neon(const uint16_t *rxwords, uint16_t *characters, size_t count,
                                    size_t *errors);

size_t bl_hotlink_words_to_line_neon(const uint16_t *txwords, uint8_t *bits, size_t count,
                                     enum bl_disparity *disparity);
size_t bl_hotlink_line_to_words_neon(const uint8_t *bits, uint16_t *rxwords, size_t count,
                                     enum bl_disparity *disparity,
                                     struct bl_hotlink_decoding decoding);

/* All of bl_crc32(). It needs BL_CPU_ARM_CRC32. */
uint32_t bl_crc32_arm(const uint8_t *data, size_t size);

#endif
