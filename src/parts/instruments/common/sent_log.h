/* The recent words or bits that a source sent, numbered from its first, and when it sent them. */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_SENT_LOG_H
#define BL_PARTS_INSTRUMENTS_COMMON_SENT_LOG_H

#include "base/array.h"
#include "base/bits.h"
#include "base/clock.h"
#include "base/copier.h"
#include "base/words.h"
#include "codes/word_search.h"

struct bl_sent_block {
    int64_t start;
    struct bl_edges edges;
    bl_time begins; /* the first of those */
    /* On an uneven clock, the log's `places` say from `first_place` on which edge each item has. */
    bool is_uneven;
    size_t first_place;
};

/* Zero it and set `item_bits`. */
struct bl_sent_log {
    uint32_t item_bits; /* 1, 16 or 32 */
    uint8_t *data;
    size_t room;   /* in bytes */
    int64_t start; /* the number of the oldest item kept */
    int64_t end;
    BL_ARRAY(struct bl_sent_block) blocks;
    BL_ARRAY(uint32_t) places;
    int64_t vetted_from, vetted_until; /* what bl_sent_log_has_only() has already passed */
};

void bl_sent_log_free(struct bl_sent_log *log);

/*
 * `places` is NULL unless the clock is uneven. False when memory runs out. Items before number
 * `keep_from` may be forgotten.
 */
bool bl_sent_log_append(struct bl_sent_log *log, const struct bl_edges *edges,
                        const uint32_t *places, struct bl_bits items, int64_t keep_from);

/* Items before number `keep_from` are forgotten rather than saved. */
void bl_sent_log_copy_state(struct bl_sent_log *log, int64_t keep_from, struct bl_copier *copier);

/* The block that holds an item. */
const struct bl_sent_block *bl_sent_log_block(const struct bl_sent_log *log, int64_t item);

/* Which of the block's edges each of its items has, or NULL if that is each in turn. */
static inline const uint32_t *bl_sent_log_places(const struct bl_sent_log *log,
                                                 const struct bl_sent_block *block)
{
    return block->is_uneven ? log->places.items + block->first_place : NULL;
}

bl_time bl_sent_log_time(const struct bl_sent_log *log, int64_t item);

/* How many items had been sent at or before `time`. */
int64_t bl_sent_log_count_by(const struct bl_sent_log *log, bl_time time);

/*
 * `sent` items had been sent by the first of these edges. For how many edges, from that one on,
 * exactly one more had been sent by each next. It may say too few, but never less than one.
 */
size_t bl_sent_log_keeps_pace(const struct bl_sent_log *log, int64_t sent,
                              const struct bl_edges *edges, size_t stride);

static inline size_t bl_sent_log_place(const struct bl_sent_log *log, int64_t item)
{
    return (size_t)(item - log->start) * log->item_bits;
}

static inline uint32_t bl_sent_log_item(const struct bl_sent_log *log, int64_t item)
{
    const size_t index = (size_t)(item - log->start);
    return log->item_bits == 1 ? bl_bit_get(log->data, index)
                               : bl_word_at(log->data, log->item_bits, index);
}

/* How many of `items`, from the first, equal the log's from number `item` on. */
size_t bl_sent_log_agreement(const struct bl_sent_log *log, int64_t item, struct bl_bits items);

/* The same for up to BL_MASK_WORDS of them, each by itself: a bit for each one that is equal. */
uint64_t bl_sent_log_equal_items(const struct bl_sent_log *log, int64_t item, struct bl_bits items);

/* How many are equal, of any number. */
size_t bl_sent_log_count_equal(const struct bl_sent_log *log, int64_t item, struct bl_bits items);

/*
 * The last item in [from, end) that is such a pair's word, or less than `from`. What comes before
 * the oldest item kept may pass for anything.
 */
int64_t bl_sent_log_find_last(const struct bl_sent_log *log, int64_t from, int64_t end,
                              const struct bl_word_pair *pair);

/* Whether no word from number `from` on has any but these bits, which are the same in each call. */
bool bl_sent_log_has_only(struct bl_sent_log *log, int64_t from, uint32_t bits);

#endif
