/*
 * Says at a glance that a source has not lately sent two words one after the other. A comparer that
 * is given the wrong video would otherwise search several lines of it for every few words.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_PAIR_FILTER_H
#define BL_PARTS_INSTRUMENTS_COMMON_PAIR_FILTER_H

#include "parts/instruments/common/sent_log.h"

/* It starts zeroed, and only saves time, so it is reset rather than restored. */
struct bl_pair_filter {
    uint8_t *ages;     /* by a hash of the pair: roughly when it was last sent */
    int64_t from, end; /* the second words of the pairs that it has taken in */
};

void bl_pair_filter_free(struct bl_pair_filter *filter);
void bl_pair_filter_reset(struct bl_pair_filter *filter);

/*
 * False only if no word in [from, end) of a log of 16-bit words is `second` and comes after
 * `first`. The log holds word from - 1.
 */
bool bl_pair_filter_passes(struct bl_pair_filter *filter, const struct bl_sent_log *log,
                           int64_t from, int64_t end, uint32_t first, uint32_t second);

#endif
