#include "parts/instruments/common/pair_filter.h"

#include <stdlib.h>

/* An age is a word's number in units of AGE_WORDS, and wraps round. */
enum { HASH_BITS = 19, AGE_WORDS = 2048 };

void bl_pair_filter_free(struct bl_pair_filter *filter)
{
    free(filter->ages);
}

void bl_pair_filter_reset(struct bl_pair_filter *filter)
{
    filter->from = filter->end = 0;
}

static uint32_t hash(uint32_t first, uint32_t second)
{
    return (second << 16 | first) * UINT32_C(0x9E3779B1) >> (32 - HASH_BITS);
}

static uint8_t age_of(int64_t number)
{
    return (uint8_t)((uint64_t)number / AGE_WORDS);
}

bool bl_pair_filter_passes(struct bl_pair_filter *filter, const struct bl_sent_log *log,
                           int64_t from, int64_t end, uint32_t first, uint32_t second)
{
    if (!filter->ages && !(filter->ages = calloc(1, 1 << HASH_BITS)))
        return true;
    if (from < filter->from || from > filter->end)
        filter->from = filter->end = from;
    uint8_t *ages = filter->ages;
    const uint16_t *words = (const uint16_t *)log->data + (filter->end - log->start);
    for (int64_t number = filter->end; number < end; number++, words++)
        ages[hash(words[-1], words[0])] = age_of(number);
    filter->end = BL_MAX(filter->end, end);
    const int64_t ages_in_reach = filter->end / AGE_WORDS - from / AGE_WORDS;
    return (uint8_t)(ages[hash(first, second)] - age_of(from)) <= ages_in_reach;
}
