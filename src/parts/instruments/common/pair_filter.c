#include "parts/instruments/common/pair_filter.h"

#include <stdlib.h>

#include "codes/8b10b.h"

/* With this many places for each word in reach, few pairs pass by chance. */
enum { PLACES_A_WORD = 32, MOST_HASH_BITS = 22, AGES_IN_REACH = 8 };

void bl_pair_filter_free(struct bl_pair_filter *filter)
{
    free(filter->ages);
}

void bl_pair_filter_reset(struct bl_pair_filter *filter)
{
    filter->from = filter->end = 0;
}

bool bl_pair_filter_prepare(struct bl_pair_filter *filter, int64_t reach)
{
    if (filter->ages)
        return true;
    const uint32_t hash_bits = 63 - (uint32_t)__builtin_clzll((uint64_t)reach * PLACES_A_WORD);
    filter->hash_shift = 64 - BL_MIN(hash_bits, MOST_HASH_BITS);
    filter->age_shift = 63 - (uint32_t)__builtin_clzll((uint64_t)reach / AGES_IN_REACH + 1);
    filter->ages = calloc(1, (size_t)1 << (64 - filter->hash_shift));
    return filter->ages != NULL;
}

/* Takes in the words up to `end`, which are all of one age. */
static inline void take_in(struct bl_pair_filter *filter, const struct bl_sent_log *log,
                           int64_t end, uint32_t item_bits, bool elastic)
{
    const void *words = log->data + bl_sent_log_place(log, filter->end) / 8;
    uint8_t *ages = filter->ages;
    const uint8_t age = (uint8_t)(filter->end >> filter->age_shift);
    const uint32_t shift = filter->hash_shift;
    uint32_t last = filter->last;
#pragma GCC unroll 4
    for (size_t i = 0, count = (size_t)(end - filter->end); i < count; i++) {
        const uint32_t word = bl_word_at(words, item_bits, i);
        ages[bl_pair_hash(last, word, shift)] = age;
        last = elastic && word == BL_K28_5 ? last : word;
    }
    filter->last = last;
    filter->end = end;
}

void bl_pair_filter_cover(struct bl_pair_filter *filter, const struct bl_sent_log *log,
                          int64_t from, int64_t end, bool elastic)
{
    /* Taking in a few more than it must saves a call for each. */
    enum { AHEAD = 64 };
    if (from < filter->from || from > filter->end)
        filter->end = from;
    filter->from = from;
    if (filter->end < end)
        end = BL_MIN(end + AHEAD, log->end);
    while (filter->end < end) {
        const int64_t next_age = ((filter->end >> filter->age_shift) + 1) << filter->age_shift;
        if (elastic)
            take_in(filter, log, BL_MIN(next_age, end), 16, true);
        else if (log->item_bits == 16)
            take_in(filter, log, BL_MIN(next_age, end), 16, false);
        else
            take_in(filter, log, BL_MIN(next_age, end), 32, false);
    }
    filter->oldest_age = (uint8_t)(from >> filter->age_shift);
    filter->later_ages =
        (uint8_t)((filter->end >> filter->age_shift) - (from >> filter->age_shift));
}
