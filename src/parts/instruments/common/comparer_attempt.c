/*
 * Begins an attempt to find the delay. It begins at a change of value, so that a stuck line never
 * locks to a quiet stretch, and its first two items are then matched. An attempt lasts as long as
 * its best delay, so this looks ahead to find that one, and the others need not be followed.
 */
#include "parts/instruments/common/comparer_walk.h"

enum { LOOK_AHEAD = 32, MOST_FILL_AHEAD = 256 };

/*
 * Whether the next arrivals are known to be the items from `number` on, until they give
 * lock. No longer delay need then be followed.
 */
static bool will_lock(const struct bl_comparer *comparer, const struct bl_walk *walk,
                      int64_t number)
{
    const size_t count = (size_t)comparer->lock_items;
    return walk->pace && walk->at + count <= walk->paced_until &&
           bl_sent_log_agreement(&comparer->log, number, next_items(comparer, walk, count)) ==
               count &&
           arrivals_without_fill(comparer, walk, count) == bl_low_mask((uint32_t)count);
}

/* Lists every delay that fits. */
static void begin_with_all(struct bl_comparer *comparer, const struct bl_walk *walk, uint32_t item,
                           int64_t sent)
{
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    if (was_never_sent(comparer, item, oldest))
        return;
    struct bl_word_pair pair = pair_of(comparer, comparer->previous, item);
    pair.after_any = comparer->constant;
    for (int64_t number = sent;
         (number = bl_sent_log_find_last(&comparer->log, oldest, number, &pair)) >= oldest;) {
        const int64_t before = before_fill(comparer, number, oldest);
        if (!comparer->constant &&
            (before < oldest || sent_item(comparer, before) != comparer->previous))
            continue;
        comparer->candidates[comparer->candidate_count++] = number + 1;
        if (comparer->candidate_count == 1 && will_lock(comparer, walk, number))
            return;
    }
}

/*
 * On bits a quarter of all delays fit at first. Each search is for the bits that would outlast the
 * best so far. It looks no further than bits are known to come at a steady pace, and keeps every
 * delay that gets so far.
 */
static bool begin_on_bits(struct bl_comparer *comparer, const struct bl_walk *walk, int64_t sent)
{
    const struct bl_sent_log *log = &comparer->log;
    if (comparer->constant || comparer->lock_items < LOOK_AHEAD || !walk->pace ||
        walk->at + 2 > walk->paced_until)
        return false;
    const uint32_t known = (uint32_t)BL_MIN(walk->paced_until - walk->at + 1, LOOK_AHEAD);
    /* Each delay is named by the item that the bit before would have been. */
    const uint64_t coming = phrase_of_bits(walk, walk->at, comparer->previous);
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    struct bl_bits delays = {log->data, bl_sent_log_place(log, oldest),
                             (size_t)BL_MAX(sent - 1 - oldest, 0)};
    /* Of delays that are seen to end together, as in a short pattern, one is enough. */
    for (uint32_t best = 1; (delays.count = bl_bits_to_last_match(delays, (uint32_t)coming,
                                                                  BL_MIN(best + 1, known)));) {
        delays.count--;
        if (best < known)
            comparer->candidate_count = 0;
        const uint64_t wrong = bl_bits_get64(log->data, delays.offset + delays.count) ^ coming;
        best = (uint32_t)__builtin_ctzll(wrong | UINT64_C(1) << known);
        comparer->candidates[comparer->candidate_count++] = oldest + (int64_t)delays.count + 2;
    }
    return true;
}

/* The word before an attempt and then its own, without fill. They are read as they are needed. */
struct coming {
    size_t count;
    size_t next, end; /* the arrivals that may yet be read */
    uint32_t words[LOCK_BITS + 1];
    size_t arrivals[LOCK_BITS + 1];
    /* At least and at most so many items had been sent when any of them arrived. */
    int64_t least_sent, most_sent;
};

static inline bool read_another(const struct bl_comparer *comparer, const struct bl_walk *walk,
                                struct coming *coming)
{
    while (coming->next < coming->end) {
        coming->words[coming->count] = item_at(comparer, walk, coming->next);
        coming->arrivals[coming->count] = coming->next++;
        if (!is_fill(comparer, coming->words[coming->count])) {
            coming->count++;
            return true;
        }
    }
    return false;
}

/* A delay, named by the item that was sent in the place of one of the coming words. */
struct delay {
    size_t word;
    int64_t number;
};

/* Goes back while the words before this one fit. It comes to word 0 if they all do. */
static inline struct delay fit_backwards(const struct bl_comparer *comparer,
                                         const struct coming *coming, struct delay delay,
                                         int64_t oldest)
{
    for (; delay.word; delay.word--) {
        const int64_t before = before_fill(comparer, delay.number, oldest);
        if (before < oldest || sent_item(comparer, before) != coming->words[delay.word - 1])
            break;
        delay.number = before;
    }
    return delay;
}

/* Goes on from word 1 to the first that does not fit, is not known, or would come after lock. */
static inline struct delay fit_forwards(const struct bl_comparer *comparer, struct bl_walk *walk,
                                        struct coming *coming, int64_t number)
{
    const int64_t end = comparer->log.end;
    for (size_t word = 2;; word++) {
        number = skip_fill(comparer, number + 1, end);
        if ((int64_t)word >= comparer->lock_items ||
            (word == coming->count && !read_another(comparer, walk, coming)) || number == end ||
            sent_item(comparer, number) != coming->words[word])
            return (struct delay){word, number};
        if ((number >= coming->least_sent ||
             number < coming->most_sent - comparer->longest_delay) &&
            !is_in_reach(comparer, number,
                         bl_walk_sent_later(comparer, walk, coming->arrivals[word])))
            return (struct delay){word, number};
    }
}

/*
 * On words, flat stretches such as blanking and idles fit thousands of delays. So each search is
 * for the two words at which the last delay failed: one that lacks them is no better than that.
 */
static int64_t begin_on_words(struct bl_comparer *comparer, struct bl_walk *walk, size_t index,
                              uint32_t previous, int64_t sent)
{
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    struct coming coming;
    coming.count = 1;
    coming.next = index;
    coming.end = BL_MIN(walk->count, index + (size_t)comparer->lock_items +
                                         (comparer->elastic ? MOST_FILL_AHEAD : 0));
    coming.words[0] = previous;
    coming.least_sent = sent;
    coming.most_sent = 0;
    if (!read_another(comparer, walk, &coming) ||
        was_never_sent(comparer, previous | coming.words[1], oldest))
        return 0;
    size_t best = 2;
    for (struct delay delay = {1, sent};;) {
        const struct bl_word_pair pair =
            pair_of(comparer, coming.words[delay.word - 1], coming.words[delay.word]);
        delay.number = bl_sent_log_find_last(&comparer->log, oldest + 1, delay.number, &pair);
        if (delay.number <= oldest)
            return comparer->candidate_count ? 0 : (int64_t)best - 2;
        const struct delay start = fit_backwards(comparer, &coming, delay, oldest);
        if (start.word) {
            delay = start;
            continue;
        }
        if (!coming.most_sent)
            coming.most_sent = bl_walk_sent_later(comparer, walk, coming.end - 1);
        const int64_t first = skip_fill(comparer, start.number + 1, sent);
        const struct delay end = fit_forwards(comparer, walk, &coming, first);
        if (end.word < coming.count) {
            best = BL_MAX(best, end.word);
            delay = end;
            continue;
        }
        comparer->candidates[comparer->candidate_count++] = first + 1;
        if ((int64_t)end.word >= comparer->lock_items)
            return 0;
    }
}

int64_t bl_comparer_begin_attempt(struct bl_comparer *comparer, struct bl_walk *walk, size_t index,
                                  uint32_t previous, int64_t sent)
{
    if (comparer->log.item_bits > 1 && !comparer->constant)
        return begin_on_words(comparer, walk, index, previous, sent);
    if (!begin_on_bits(comparer, walk, sent))
        begin_with_all(comparer, walk, item_at(comparer, walk, index), sent);
    return 0;
}
