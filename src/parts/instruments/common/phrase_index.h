/*
 * Says quickly that a source has not lately sent a "phrase", which is as many words or bits in a
 * row as give lock. It takes in one short sample of every few, so that it costs little to keep up.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_PHRASE_INDEX_H
#define BL_PARTS_INSTRUMENTS_COMMON_PHRASE_INDEX_H

#include "parts/instruments/common/sent_log.h"

enum { BL_PHRASE_WORDS = 15, BL_PHRASE_BITS = 64 };

/* It starts zeroed, and only saves time, so it is reset rather than restored. */
struct bl_phrase_index {
    uint32_t *newest; /* by a hash of the sample: the low bits of its number */
    uint32_t *older;  /* by those: the sample before it that had the same hash */
    size_t room;      /* of `older`, which is a power of two */
    uint32_t hash_shift;
    int64_t from, end; /* the samples that it has taken in */
};

void bl_phrase_index_free(struct bl_phrase_index *index);
void bl_phrase_index_reset(struct bl_phrase_index *index);

/* False only if the phrase lies nowhere within [from, end) of a log of words. */
bool bl_phrase_index_may_hold(struct bl_phrase_index *index, const struct bl_sent_log *log,
                              int64_t from, int64_t end, const uint8_t *phrase);

/* The same for a log of bits. The phrase's first is its lowest. */
bool bl_phrase_index_may_hold_bits(struct bl_phrase_index *index, const struct bl_sent_log *log,
                                   int64_t from, int64_t end, uint64_t phrase);

#endif
