/*
 * A repeating pattern fits many delays, and lock took the shortest. Its end shows the true one. So
 * before the first mismatch is counted, the log is searched for an earlier place that has the item
 * that came, after all those that were matched.
 */
#include "parts/instruments/common/comparer_walk.h"

enum { LONGEST_PART = 12 };

/* That place is `from` or later. What was sent before `oldest` may pass for anything. */
struct search {
    uint32_t item;
    int64_t from, oldest;
};

/* Whether the characters before `other` are those that were matched before `next`. */
static bool explains_as_well(const struct bl_comparer *comparer, int64_t other, int64_t oldest)
{
    int64_t ours = comparer->next;
    for (int64_t left = comparer->matched; left > 0; left--) {
        ours = before_fill(comparer, ours, oldest);
        other = before_fill(comparer, other, oldest);
        if (other < oldest)
            return oldest > 0;
        if (sent_item(comparer, ours) != sent_item(comparer, other))
            return false;
    }
    return true;
}

static int64_t search_characters(const struct bl_comparer *comparer, struct search search)
{
    const int64_t last = before_fill(comparer, comparer->next, search.oldest);
    struct bl_word_pair pair =
        pair_of(comparer, sent_item(comparer, BL_MAX(last, search.oldest)), search.item);
    pair.after_any = last < search.oldest;
    for (int64_t other = comparer->next;
         (other = bl_sent_log_find_last(&comparer->log, search.from, other, &pair)) >= search.from;)
        if (explains_as_well(comparer, other, search.oldest))
            return other + 1;
    return 0;
}

/* Going back from `other` and from `next`: how many of `count` items are the same. */
static int64_t count_same_before(const struct bl_comparer *comparer, int64_t other, int64_t count)
{
    const struct bl_sent_log *log = &comparer->log;
    for (int64_t same = 0; same < count; same += BL_MASK_WORDS) {
        const int64_t some = BL_MIN(count - same, BL_MASK_WORDS);
        const struct bl_bits ours = {log->data,
                                     bl_sent_log_place(log, comparer->next - same - some),
                                     (size_t)some * log->item_bits};
        const uint64_t wrong = ~bl_sent_log_equal_items(log, other - same - some, ours)
                               << (BL_MASK_WORDS - some);
        if (wrong)
            return same + __builtin_clzll(wrong);
    }
    return count;
}

static int64_t search_bits(const struct bl_comparer *comparer, struct search search)
{
    const struct bl_sent_log *log = &comparer->log;
    const uint32_t before = (uint32_t)BL_MIN(comparer->matched, 31);
    const uint32_t pattern =
        (uint32_t)bl_bits_get(log->data, bl_sent_log_place(log, comparer->next - before), before) |
        search.item << before;
    struct bl_bits places = {log->data, bl_sent_log_place(log, search.from - before),
                             (size_t)(comparer->next - search.from)};
    while ((places.count = bl_bits_to_last_match(places, pattern, before + 1))) {
        const int64_t other = search.from + (int64_t)--places.count;
        const int64_t count = BL_MIN(comparer->matched, other - search.oldest);
        if (count_same_before(comparer, other, count) == count)
            return other + 1;
    }
    return 0;
}

/*
 * The last place before `end` that has some of the words that are sought: those from `back` before
 * the last one on.
 */
static int64_t find_part(const struct bl_comparer *comparer, struct search search, int64_t back,
                         int64_t end)
{
    const struct bl_sent_log *log = &comparer->log;
    uint32_t part[LONGEST_PART];
    const int64_t length = BL_MIN(back + 1, LONGEST_PART);
    for (int64_t i = 0; i < length; i++)
        part[i] = i < back ? sent_item(comparer, comparer->next - back + i) : search.item;
    return search.from - 1 +
           (int64_t)bl_words_to_last_phrase(
               log->data + bl_sent_log_place(log, search.from - back) / 8, log->item_bits / 8,
               (size_t)BL_MAX(end - search.from, 0), part, (size_t)length);
}

/* Whether the word `number` and the one before it are among the last `count` + 1 that are sought.
 */
static bool is_sought(const struct bl_comparer *comparer, uint32_t item, int64_t count,
                      int64_t number)
{
    const struct bl_word_pair pair =
        pair_of(comparer, sent_item(comparer, number - 1), sent_item(comparer, number));
    const int64_t first = comparer->next - count + 1;
    return (pair.word == item && pair.after[0] == sent_item(comparer, comparer->next - 1)) ||
           bl_sent_log_find_last(&comparer->log, first, comparer->next, &pair) >= first;
}

/*
 * In flat data nearly every place has the last few words, so each failure teaches two things. The
 * part that was missing is the one to search for next. And the pair that stood in its place, if it
 * is foreign, rules out all the places that would have it among the words that did fit.
 */
static int64_t search_words(const struct bl_comparer *comparer, struct search search)
{
    const int64_t nearest = BL_MIN(comparer->matched, LONGEST_PART - 1);
    for (int64_t end = comparer->next, back = nearest;;) {
        const int64_t other = find_part(comparer, search, back, end);
        if (other < search.from)
            return 0;
        end = other;
        if (sent_item(comparer, other) != search.item) {
            back = nearest;
            continue;
        }
        const int64_t count = BL_MIN(comparer->matched, other - search.oldest);
        const int64_t same = count_same_before(comparer, other, count);
        if (same == count)
            return other + 1;
        if (same < search.from - search.oldest)
            back = BL_MAX(same + 1, nearest);
        if (!is_sought(comparer, search.item, same, other - same))
            end -= same;
    }
}

int64_t bl_comparer_step_at_longer_delay(struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    struct search search = {item, BL_MAX(sent - comparer->longest_delay, 0),
                            BL_MAX(sent - 2 * comparer->longest_delay, 0)};
    if (comparer->elastic)
        return was_never_sent(comparer, item, search.from) ? 0
                                                           : search_characters(comparer, search);
    /* Nothing was sent before the first item. */
    if (!search.oldest)
        search.from = BL_MAX(search.from, comparer->matched);
    if (search.from >= comparer->next)
        return 0;
    return comparer->log.item_bits == 1 ? search_bits(comparer, search)
                                        : search_words(comparer, search);
}
