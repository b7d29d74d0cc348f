#ifndef BL_CODES_X86_ANCILLARY_WORDS_H
#define BL_CODES_X86_ANCILLARY_WORDS_H

#include "codes/ancillary_words.h"

/* It may give a place beyond `count`. */
size_t bl_skip_to_reserved_word_avx2(const uint16_t *words, size_t count, size_t stride);

void bl_put_audio_packet_avx2(uint16_t *pairs, uint64_t head, const int32_t *samples,
                              uint32_t flags);
bool bl_get_audio_packet_avx2(const uint16_t *pairs, int32_t *samples);

#endif
