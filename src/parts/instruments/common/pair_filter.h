/*
 * Says at a glance that a source has not lately sent two words one after the other. A comparer that
 * has just lost lock would otherwise search all that is in reach for every few words.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_PAIR_FILTER_H
#define BL_PARTS_INSTRUMENTS_COMMON_PAIR_FILTER_H

#include "parts/instruments/common/sent_log.h"

/* It starts zeroed, and only saves time, so it is reset rather than restored. */
struct bl_pair_filter {
    uint8_t *ages; /* by a hash of the pair: roughly when it was last sent */
    uint32_t hash_shift;
    uint32_t age_shift; /* an age is a word's number shifted so far to the right, and wraps round */
    int64_t from, end;  /* the words that it covers */
    uint32_t last;      /* the first word of the next pair */
    uint8_t oldest_age, later_ages;
    /* For its user: what it would lately have saved, in words taken in, and as of when. */
    int64_t credit, failures, sent;
};

void bl_pair_filter_free(struct bl_pair_filter *filter);
void bl_pair_filter_reset(struct bl_pair_filter *filter);

/* Before its first use, for covering about `reach` words at a time. False when memory runs out. */
bool bl_pair_filter_prepare(struct bl_pair_filter *filter, int64_t reach);

/*
 * Makes it answer for the pairs that lie within [from, end) of a log of words. If the log is
 * `elastic`, any K28.5 between the two is passed over.
 */
void bl_pair_filter_cover(struct bl_pair_filter *filter, const struct bl_sent_log *log,
                          int64_t from, int64_t end, bool elastic);

static inline size_t bl_pair_hash(uint32_t first, uint32_t second, uint32_t shift)
{
    return ((uint64_t)second << 32 | first) * UINT64_C(0x9E3779B97F4A7C15) >> shift;
}

/* False only if there is no such pair. */
static inline bool bl_pair_filter_passes(const struct bl_pair_filter *filter, uint32_t first,
                                         uint32_t second)
{
    const uint8_t age = filter->ages[bl_pair_hash(first, second, filter->hash_shift)];
    return (uint8_t)(age - filter->oldest_age) <= filter->later_ages;
}

#endif
