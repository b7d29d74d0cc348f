/*
 * What the comparer's files share as they walk through a block of arrivals. comparer.c follows the
 * stream while it is locked, and comparer_longer.c corrects its delay. While it is not,
 * comparer_hunt.c seeks the delay, and comparer_attempt.c begins each attempt. comparer_timing.c
 * tells them all how much had been sent when an item arrived.
 *
 * A sent item is "in reach" of an arrival if it had been sent by then, and was not yet overdue.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_COMPARER_WALK_H
#define BL_PARTS_INSTRUMENTS_COMMON_COMPARER_WALK_H

#include "codes/8b10b.h"
#include "parts/instruments/common/comparer.h"

enum {
    LONGEST_WORD_DELAY = 1024,
    LONGEST_BIT_DELAY = 16384, /* bits are short, and a video sink may hold back a line */
    LOCK_WORDS = 16,
    LOCK_BITS = 64,
    FAILURES_PER_REST = 16
};

/* The way through one block of arrivals. */
struct bl_walk {
    const struct bl_arrivals *arrivals;
    size_t count;
    size_t at;
    /*
     * Up to arrival `paced_until`, `at` * `pace` + `lead` items have been sent by each. That saves
     * most divisions. The pace is 1, or 0 for arrivals that all come at once.
     */
    int64_t pace;
    size_t paced_until;
    int64_t lead;
    size_t next_pacing; /* where it is next worth working that out */
    size_t pacing_rest; /* which is further on after each failure */
    /* While the source has stopped: nothing more than this is sent before arrival `still_until`. */
    int64_t last_sent;
    size_t still_until;
    const struct bl_sent_block *sent_block; /* that holds the last of those, if it is uneven */
    /* Of uneven arrivals up to this one, each has item `at` + `reach_lead` in reach. */
    size_t reach_until;
    int64_t reach_lead;
    /* Where no pace lasts, once the first is set: where edges fall among the newest items. */
    double items_a_place, items_at_place_0, doubt;
};

/* comparer.c */

void bl_comparer_set_lock(struct bl_comparer *comparer, bool locked, bl_time time);

/* The next arrival is the item before `next`. */
__attribute__((cold)) void bl_comparer_note_latency(struct bl_comparer *comparer,
                                                    const struct bl_walk *walk);

/* comparer_hunt.c */

/* Takes the next arrival, which is `item` and is no fill. */
void bl_comparer_hunt(struct bl_comparer *comparer, struct bl_walk *walk, uint32_t item);

/* Takes some arrivals at once. False if the next must be taken by itself. */
bool bl_comparer_hunt_several(struct bl_comparer *comparer, struct bl_walk *walk);

/* comparer_attempt.c */

/*
 * Lists the candidates for an attempt at arrival `index`, which follows `previous`. If it is sure
 * to fail there may be none: the result is then how many more items it would have lasted. Only on
 * changing words may that arrival be a later one than the next.
 */
int64_t bl_comparer_begin_attempt(struct bl_comparer *comparer, struct bl_walk *walk, size_t index,
                                  uint32_t previous, int64_t sent);

/* comparer_longer.c */

/*
 * Where `next` would be after `item` at the shortest longer delay that fits it and all that has
 * been matched, or 0.
 */
int64_t bl_comparer_step_at_longer_delay(struct bl_comparer *comparer, uint32_t item, int64_t sent);

/* comparer_timing.c */

/*
 * When the next arrival came, which is item `number`. Those that are handed over at once are taken
 * to have come at the pace at which the latest were sent.
 */
bl_time bl_walk_own_arrival(const struct bl_comparer *comparer, const struct bl_walk *walk,
                            int64_t number);

/* Sets `lead` and `paced_until` for the next arrival. */
void bl_walk_find_pace(const struct bl_comparer *comparer, struct bl_walk *walk);

/* How many items had been sent by an arrival, from that of the last sent_by() on. */
int64_t bl_walk_sent_later(const struct bl_comparer *comparer, struct bl_walk *walk, size_t index);

/* For how many arrivals in a row the items from `number` on are known to be in reach. */
size_t bl_walk_count_in_reach(const struct bl_comparer *comparer, struct bl_walk *walk,
                              int64_t number);

/* How many of the next arrivals, met in step, would each have been sent and not yet be overdue. */
size_t bl_walk_count_in_time(const struct bl_comparer *comparer, struct bl_walk *walk,
                             int64_t number);

static inline bool is_fill(const struct bl_comparer *comparer, uint32_t item)
{
    return comparer->elastic && item == BL_K28_5;
}

static inline uint32_t sent_item(const struct bl_comparer *comparer, int64_t number)
{
    return bl_sent_log_item(&comparer->log, number);
}

/* The first item in [number, end) that is no fill, or `end`. */
static inline int64_t skip_fill(const struct bl_comparer *comparer, int64_t number, int64_t end)
{
    while (comparer->elastic && number < end && sent_item(comparer, number) == BL_K28_5)
        number++;
    return number;
}

/* The last item in [start, number) that is no fill, or start - 1. */
static inline int64_t before_fill(const struct bl_comparer *comparer, int64_t number, int64_t start)
{
    do
        number--;
    while (comparer->elastic && number >= start && sent_item(comparer, number) == BL_K28_5);
    return number;
}

/* Where `next` would be after `item`, or 0 if that is not the item due. */
static inline int64_t step(const struct bl_comparer *comparer, int64_t next, uint32_t item,
                           int64_t sent)
{
    next = skip_fill(comparer, next, sent);
    return next < sent && sent_item(comparer, next) == item ? next + 1 : 0;
}

/* Attempts are costly, so they thin out on a stream that is never right. */
static inline int64_t rest_after(const struct bl_comparer *comparer, int64_t failures)
{
    return BL_MIN((int64_t)((uint64_t)failures / FAILURES_PER_REST), comparer->longest_delay / 8);
}

static inline void count_wrong(struct bl_comparer *comparer, int64_t count)
{
    if (comparer->has_locked) {
        comparer->compared += count;
        comparer->mismatches += count - comparer->excused;
    }
    comparer->excused = 0;
}

/* Where `item` may have followed `previous`: in an elastic stream, fill may lie between them. */
static inline struct bl_word_pair pair_of(const struct bl_comparer *comparer, uint32_t previous,
                                          uint32_t item)
{
    return (struct bl_word_pair){item, {previous, comparer->elastic ? BL_K28_5 : previous}};
}

/*
 * Whether the item is a decoder's mark of an error, while nothing but characters has been sent from
 * item `oldest` on. Most items on a broken 8B/10B link are, and need not be searched for.
 */
static inline bool was_never_sent(struct bl_comparer *comparer, uint32_t item, int64_t oldest)
{
    return comparer->elastic && item > BL_8B10B_CHARACTER &&
           bl_sent_log_has_only(&comparer->log, oldest, BL_8B10B_CHARACTER);
}

static inline size_t edge_of_arrival(const struct bl_walk *walk, size_t index)
{
    const struct bl_arrivals *arrivals = walk->arrivals;
    return arrivals->places ? arrivals->places[index] : index * arrivals->stride;
}

static inline bl_time arrival(const struct bl_walk *walk, size_t index)
{
    return bl_edges_time(&walk->arrivals->edges, edge_of_arrival(walk, index));
}

static inline struct bl_bits next_items(const struct bl_comparer *comparer,
                                        const struct bl_walk *walk, size_t count)
{
    const size_t item_bits = comparer->log.item_bits;
    return bl_bits_slice(walk->arrivals->items, walk->at * item_bits, count * item_bits);
}

static inline uint32_t item_at(const struct bl_comparer *comparer, const struct bl_walk *walk,
                               size_t index)
{
    const struct bl_bits items = walk->arrivals->items;
    const uint32_t item_bits = comparer->log.item_bits;
    return item_bits == 1 ? bl_bit_get(items.data, items.offset + index)
                          : bl_word_at(items.data + items.offset / 8, item_bits, index);
}

/* The bit `previous`, and above it the 63 from arrival `index` on. */
static inline uint64_t phrase_of_bits(const struct bl_walk *walk, size_t index, uint32_t previous)
{
    const struct bl_bits items = walk->arrivals->items;
    return bl_bits_get64(items.data, items.offset + index) << 1 | previous;
}

static inline bool is_in_reach(const struct bl_comparer *comparer, int64_t number, int64_t sent)
{
    return number < sent && number >= sent - comparer->longest_delay;
}

/* A bit for each of the next `count` arrivals, up to BL_MASK_WORDS, that is `value`. */
static inline uint64_t arrivals_equal_to(const struct bl_comparer *comparer,
                                         const struct bl_walk *walk, size_t count, uint32_t value)
{
    const struct bl_bits items = next_items(comparer, walk, count);
    if (comparer->log.item_bits > 1)
        return bl_words_equal_to(items.data + items.offset / 8, comparer->log.item_bits / 8, count,
                                 value);
    const uint64_t bits = bl_bits_get64(items.data, items.offset);
    return (value ? bits : ~bits) & bl_low_mask((uint32_t)count);
}

static inline uint64_t arrivals_without_fill(const struct bl_comparer *comparer,
                                             const struct bl_walk *walk, size_t count)
{
    const uint64_t all = bl_low_mask((uint32_t)count);
    return comparer->elastic ? all ^ arrivals_equal_to(comparer, walk, count, BL_K28_5) : all;
}

/* How many items had been sent when the next one arrived. */
static inline int64_t sent_by_now(const struct bl_comparer *comparer, struct bl_walk *walk)
{
    if (walk->at >= walk->paced_until)
        bl_walk_find_pace(comparer, walk);
    return (int64_t)walk->at * walk->pace + walk->lead;
}

/* The same for a later arrival. The walk must then go on from that one, or from beyond it. */
static inline int64_t sent_by(const struct bl_comparer *comparer, struct bl_walk *walk,
                              size_t index)
{
    const size_t at = walk->at;
    walk->at = index;
    const int64_t sent = sent_by_now(comparer, walk);
    walk->at = at;
    return sent;
}

#endif
