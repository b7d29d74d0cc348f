/*
 * Begins an attempt to find the delay. It begins at a change of value, so that a stuck line never
 * locks to a quiet stretch, and its first two items are then matched. An attempt lasts as long as
 * its best delay, so this looks ahead to find that one, and the others need not be followed.
 */
#include "parts/instruments/common/comparer_walk.h"

enum { MOST_FILL_AHEAD = 256 };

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
static int64_t begin_on_bits(struct bl_comparer *comparer, const struct bl_walk *walk, int64_t sent)
{
    enum { LONGEST_SEARCH = 32 };
    const struct bl_sent_log *log = &comparer->log;
    const uint32_t enough = (uint32_t)BL_MAX(comparer->lock_items, 2);
    const uint32_t known = (uint32_t)BL_MIN(walk->paced_until - walk->at + 1, enough);
    /* Each delay is named by the item that the bit before would have been. */
    const uint64_t coming = phrase_of_bits(walk, walk->at, comparer->previous);
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    struct bl_bits delays = {log->data, bl_sent_log_place(log, oldest),
                             (size_t)BL_MAX(sent - 1 - oldest, 0)};
    /* A delay that fails within the rest that follows is as good as none. */
    uint32_t best = (uint32_t)BL_MIN(rest_after(comparer, comparer->failures + 1) + 2, known - 1);
    const uint32_t least = best;
    while ((delays.count = bl_bits_to_last_match(delays, (uint32_t)coming,
                                                 BL_MIN(best + 1, LONGEST_SEARCH)))) {
        delays.count--;
        const uint64_t wrong =
            (bl_bits_get64(log->data, delays.offset + delays.count) ^ coming) & bl_low_mask(known);
        best = BL_MAX(best, wrong ? (uint32_t)__builtin_ctzll(wrong) : known - 1);
        if (wrong)
            continue;
        comparer->candidates[comparer->candidate_count++] = oldest + (int64_t)delays.count + 2;
        if (known == enough)
            break;
    }
    return comparer->candidate_count || best == least ? 0 : best - 2;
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

/*
 * With word 1 as item `number`: the first word that does not fit, is not known, or would come after
 * lock.
 */
static inline size_t count_fitting(const struct bl_comparer *comparer, struct bl_walk *walk,
                                   struct coming *coming, int64_t number)
{
    const int64_t end = coming->most_sent;
    int64_t sent = coming->least_sent;
    for (size_t word = 2;; word++) {
        number = skip_fill(comparer, number + 1, end);
        if ((int64_t)word >= comparer->lock_items ||
            (word == coming->count && !read_another(comparer, walk, coming)) || number == end ||
            sent_item(comparer, number) != coming->words[word])
            return word;
        /* `sent` is only brought up to date when it may matter. */
        if (number < sent && number >= end - comparer->longest_delay)
            continue;
        sent = bl_walk_sent_later(comparer, walk, coming->arrivals[word]);
        if (!is_in_reach(comparer, number, sent))
            return word;
    }
}

/*
 * The last item before `end` that may be word 1, if the first `length` words must fit. It is no
 * more than `oldest` if there is none. Without memory for the bare log, each item is offered.
 */
static int64_t find_phrase(struct bl_comparer *comparer, const struct coming *coming, size_t length,
                           int64_t oldest, int64_t end)
{
    const struct bl_sent_log *log = &comparer->log;
    if (!comparer->elastic) {
        const int64_t starts = BL_MIN(end - 1, coming->most_sent + 1 - (int64_t)length) - oldest;
        return oldest + (int64_t)bl_words_to_last_phrase(
                            log->data + bl_sent_log_place(log, oldest) / 8, log->item_bits / 8,
                            (size_t)BL_MAX(starts, 0), coming->words, length);
    }
    if (!bl_bare_log_cover(&comparer->bare, log, oldest, coming->most_sent))
        return end - 1;
    const int64_t start = bl_bare_log_find_last(&comparer->bare, oldest,
                                                BL_MAX(before_fill(comparer, end, oldest), oldest),
                                                coming->words, length);
    return start < oldest ? oldest : skip_fill(comparer, start + 1, end);
}

static inline bool begins_at(const struct bl_comparer *comparer, const struct coming *coming,
                             int64_t number, int64_t oldest)
{
    const int64_t before = before_fill(comparer, number, oldest);
    return before >= oldest && sent_item(comparer, before) == coming->words[0] &&
           sent_item(comparer, number) == coming->words[1];
}

/*
 * Whether it is quickly seen that no delay can fit this word. Most often it is just a wrong one,
 * and the bare log need not be brought up to date.
 */
static inline bool ends_all(struct bl_comparer *comparer, const struct coming *coming, size_t word,
                            int64_t oldest)
{
    const struct bl_pair_filter *filter = &comparer->filter;
    const uint32_t previous = coming->words[word - 1], item = coming->words[word];
    if (filter->from <= oldest && filter->end >= coming->most_sent)
        return !bl_pair_filter_passes(filter, previous, item);
    const struct bl_word_pair pair = pair_of(comparer, previous, item);
    return comparer->elastic && comparer->bare.end < coming->most_sent &&
           (was_never_sent(comparer, item, oldest) ||
            bl_sent_log_find_last(&comparer->log, oldest + 1, coming->most_sent, &pair) <= oldest);
}

/*
 * On words, flat stretches such as blanking and idles fit thousands of delays. So after the first,
 * each search is for all the words that a delay must have in order to matter: it must outlast the
 * best so far, and either give lock or outlast the rest that follows.
 */
static int64_t begin_on_words(struct bl_comparer *comparer, struct bl_walk *walk, size_t index,
                              uint32_t previous, int64_t sent)
{
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    const uint32_t item = item_at(comparer, walk, index);
    if (was_never_sent(comparer, previous | item, oldest))
        return 0;
    const struct bl_word_pair pair = pair_of(comparer, previous, item);
    int64_t number = bl_sent_log_find_last(&comparer->log, oldest + 1, sent, &pair);
    if (number <= oldest)
        return 0;
    struct coming coming;
    coming.count = 2;
    coming.next = index + 1;
    coming.end = BL_MIN(walk->count, index + (size_t)comparer->lock_items +
                                         (comparer->elastic ? MOST_FILL_AHEAD : 0));
    coming.words[0] = previous;
    coming.words[1] = item;
    coming.least_sent = sent;
    coming.most_sent = bl_walk_sent_later(comparer, walk, coming.end - 1);
    const size_t telling =
        (size_t)BL_MIN(rest_after(comparer, comparer->failures + 1) + 3, comparer->lock_items);
    size_t best = 0;
    while (number > oldest) {
        const size_t fitting = begins_at(comparer, &coming, number, oldest)
                                   ? count_fitting(comparer, walk, &coming, number)
                                   : 1;
        if (fitting == coming.count) {
            comparer->candidates[comparer->candidate_count++] = number + 1;
            if ((int64_t)fitting >= comparer->lock_items)
                break;
        } else if (fitting > best) {
            best = fitting;
            if (ends_all(comparer, &coming, best, oldest))
                break;
        }
        while (coming.count < telling && read_another(comparer, walk, &coming))
            continue;
        const size_t length = comparer->candidate_count
                                  ? coming.count
                                  : BL_MAX(BL_MAX(best + 1, 2), BL_MIN(telling, coming.count));
        number = find_phrase(comparer, &coming, length, oldest, number);
    }
    return comparer->candidate_count ? 0 : BL_MAX((int64_t)best - 2, 0);
}

int64_t bl_comparer_begin_attempt(struct bl_comparer *comparer, struct bl_walk *walk, size_t index,
                                  uint32_t previous, int64_t sent)
{
    if (comparer->log.item_bits > 1 && !comparer->constant)
        return begin_on_words(comparer, walk, index, previous, sent);
    if (!comparer->constant && walk->pace)
        return begin_on_bits(comparer, walk, sent);
    begin_with_all(comparer, walk, item_at(comparer, walk, index), sent);
    return 0;
}
