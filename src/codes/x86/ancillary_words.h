#ifndef BL_CODES_X86_ANCILLARY_WORDS_H
#define BL_CODES_X86_ANCILLARY_WORDS_H

#include "codes/ancillary_words.h"

/* What the AVX2 kernels explain, and the AVX-512 ones share. */
#define BL_NIBBLE_PARITIES _mm_setr_epi8(0, 1, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1, 1, 0)
#define BL_HIGH_BYTES_BY_PARITY _mm_setr_epi8(2, 1, 1, 2, 1, 2, 2, 1, 1, 2, 2, 1, 2, 1, 1, 2)
#define BL_ECC_INVERSE_Z8_Z16 _mm_set_epi64x(0x010001010101, 0x01010100)
#define BL_ECC_INVERSE_G_AND_G _mm_set_epi64x(0x01010101000101, 0x010000010101)
#define BL_FIXED_HEAD_BYTES INT64_C(0xFF0000FFFFFF) /* the flag and the count */

/* It may give a place beyond `count`. */
size_t bl_skip_to_reserved_word_avx2(const uint16_t *words, size_t count, size_t stride);

void bl_put_audio_packet_avx2(uint16_t *pairs, uint64_t head, const int32_t *samples,
                              uint32_t flags);
bool bl_get_audio_packet_avx2(const uint16_t *pairs, int32_t *samples);

void bl_put_audio_packets_avx512(uint16_t *pairs, const struct bl_audio_samples *samples,
                                 size_t count, size_t groups);
size_t bl_get_four_audio_packets_avx512(const uint16_t *pairs, int32_t *samples);

#endif
