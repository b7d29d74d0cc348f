/*
 * Seeks the delay. An "attempt" follows each delay that fits the latest arrivals, until one has
 * lasted long enough to give lock or none is left. A "rest" is some arrivals at which none begins.
 */
#include "parts/instruments/common/comparer_walk.h"

enum { LONG_REST = 32 };

/*
 * Makes the filter answer for what is in reach once `sent` words have been, and for 64 more.
 * False unless attempts have lately been so many that their searches would have paid for that.
 */
static inline bool use_filter(struct bl_comparer *comparer, int64_t sent)
{
    const int64_t reach = comparer->longest_delay;
    const int64_t search = reach / 32; /* it takes in this many words in the time of one */
    if (comparer->failures / FAILURES_PER_REST > search || comparer->log.item_bits == 1 ||
        comparer->constant)
        return false;
    struct bl_pair_filter *filter = &comparer->filter;
    /* The count of failures begins again at each lock. */
    const int64_t attempts = comparer->failures < filter->failures
                                 ? comparer->failures + 1
                                 : comparer->failures - filter->failures;
    const int64_t gain = attempts * search - BL_MAX(sent - filter->sent, 0);
    filter->credit = BL_MIN(BL_MAX(filter->credit + gain, 0), 2 * reach);
    filter->failures = comparer->failures;
    filter->sent = sent;
    if (BL_MIN(sent - filter->end, reach) > filter->credit ||
        !bl_pair_filter_prepare(filter, reach))
        return false;
    bl_pair_filter_cover(&comparer->filter, &comparer->log, BL_MAX(sent - reach, 0),
                         sent + BL_MASK_WORDS, comparer->elastic);
    return true;
}

static bool is_filtered_out(struct bl_comparer *comparer, uint32_t previous, uint32_t item,
                            int64_t sent)
{
    return use_filter(comparer, sent) && !bl_pair_filter_passes(&comparer->filter, previous, item);
}

static void continue_attempt(struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    size_t kept = 0;
    for (size_t i = 0; i < comparer->candidate_count; i++) {
        const int64_t next = step(comparer, comparer->candidates[i], item, sent);
        if (next)
            comparer->candidates[kept++] = next;
    }
    comparer->candidate_count = kept;
    if (kept) {
        comparer->matched++;
        comparer->attempt_items++;
    } else {
        count_wrong(comparer, comparer->attempt_items);
    }
}

static bool fits_lapsed_delay(struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    const int64_t due = comparer->lapsed;
    const bool in_reach = is_in_reach(comparer, due, sent);
    comparer->lapsed = in_reach ? due + 1 : 0;
    return in_reach && sent_item(comparer, due) == item;
}

void bl_comparer_hunt(struct bl_comparer *comparer, struct bl_walk *walk, uint32_t item)
{
    const bool changed = comparer->has_previous && item != comparer->previous;
    const bool may_begin = !comparer->rest && (changed || comparer->constant);
    comparer->rest -= comparer->rest > 0;
    if (comparer->candidate_count)
        continue_attempt(comparer, item, sent_by_now(comparer, walk));
    if (!comparer->candidate_count && may_begin) {
        const int64_t sent = sent_by_now(comparer, walk);
        const int64_t doomed =
            is_filtered_out(comparer, comparer->previous, item, sent)
                ? 0
                : bl_comparer_begin_attempt(comparer, walk, walk->at, comparer->previous, sent);
        comparer->matched = comparer->constant ? 1 : 2;
        comparer->attempt_items = 1;
        comparer->failures++;
        comparer->rest = BL_MAX(rest_after(comparer, comparer->failures), doomed);
    }
    if (comparer->lapsed)
        comparer->excused += fits_lapsed_delay(comparer, item, sent_by_now(comparer, walk));
    comparer->previous = item;
    comparer->has_previous = true;
    if (!comparer->candidate_count) {
        count_wrong(comparer, 1);
    } else if (comparer->matched >= comparer->lock_items) {
        comparer->next = comparer->candidates[0];
        comparer->compared += comparer->has_locked ? comparer->attempt_items : comparer->matched;
        bl_comparer_note_latency(comparer, walk);
        bl_comparer_set_lock(comparer, true, arrival(walk, walk->at));
    }
}

/* How many of the next `count` arrivals are right at the delay that was given up. */
static int64_t count_excused(const struct bl_comparer *comparer, const struct bl_walk *walk,
                             size_t count)
{
    return (int64_t)bl_sent_log_count_equal(&comparer->log, comparer->lapsed,
                                            next_items(comparer, walk, count));
}

/* How many of `count` words from arrival `index` on are the same as that one. */
static size_t count_repeats(const struct bl_comparer *comparer, const struct bl_walk *walk,
                            size_t index, size_t count)
{
    const struct bl_bits items = walk->arrivals->items;
    const size_t size = bl_word_size(comparer->log.item_bits);
    const uint8_t *words = items.data + items.offset / 8 + index * size;
    return 1 + bl_first_difference(words, words + size, (count - 1) * size) / size;
}

/*
 * Whether an attempt at arrival `index`, which follows `previous`, would surely fail before it
 * could give lock or keep the next from beginning. A phrase of arrivals is known.
 */
static inline bool is_hopeless_on_words(struct bl_comparer *comparer, struct bl_walk *walk,
                                        size_t index, uint32_t previous)
{
    const int64_t sent = sent_by(comparer, walk, index);
    const int64_t rest = rest_after(comparer, comparer->failures + 1);
    const int64_t words = BL_MIN(rest + 3, comparer->lock_items);
    /* The index costs less to keep up than the filter does, but more to ask. */
    if (rest >= LONG_REST && words >= BL_PHRASE_WORDS && index > 0) {
        const struct bl_bits items = walk->arrivals->items;
        return !bl_phrase_index_may_hold(
            &comparer->phrases, &comparer->log, BL_MAX(sent - comparer->longest_delay, 0),
            BL_MIN(sent + BL_PHRASE_WORDS, comparer->log.end),
            items.data + (items.offset + (index - 1) * comparer->log.item_bits) / 8);
    }
    if (!use_filter(comparer, sent))
        return false;
    for (int64_t taken = 1; taken < BL_MIN(words, BL_PHRASE_WORDS); taken++) {
        const uint32_t word = item_at(comparer, walk, index++);
        if (!bl_pair_filter_passes(&comparer->filter, previous, word))
            return true;
        previous = word;
    }
    return false;
}

/* The same for bits, once the rests are as long as a phrase. A phrase of arrivals is known. */
static inline bool is_hopeless_on_bits(struct bl_comparer *comparer, struct bl_walk *walk,
                                       size_t index, uint32_t previous)
{
    if (comparer->lock_items < BL_PHRASE_BITS ||
        rest_after(comparer, comparer->failures) < BL_PHRASE_BITS)
        return false;
    const int64_t sent = sent_by(comparer, walk, index);
    return !bl_phrase_index_may_hold_bits(
        &comparer->phrases, &comparer->log, BL_MAX(sent - comparer->longest_delay, 0),
        BL_MIN(sent + BL_PHRASE_BITS, comparer->log.end), phrase_of_bits(walk, index, previous));
}

/* As skip_hopeless_attempts(), for bits. */
static size_t skip_hopeless_on_bits(struct bl_comparer *comparer, struct bl_walk *walk,
                                    size_t count)
{
    size_t at = (size_t)comparer->rest;
    while (at + BL_PHRASE_BITS < count) {
        const size_t index = walk->at + at;
        const uint32_t previous = at ? item_at(comparer, walk, index - 1) : comparer->previous;
        const uint64_t phrase = phrase_of_bits(walk, index, previous);
        const size_t repeats = (size_t)__builtin_ctzll((phrase ^ phrase >> 1) | UINT64_C(1) << 63);
        at += repeats;
        if (repeats == 63)
            continue;
        if (at + BL_PHRASE_BITS >= count ||
            !is_hopeless_on_bits(comparer, walk, index + repeats, previous))
            break;
        at += 1 + (size_t)rest_after(comparer, ++comparer->failures);
    }
    return at;
}

/*
 * Where among the next `count` words an attempt must next be made, or where the rest that covers
 * them ends. Those that are hopeless are only counted.
 */
static size_t skip_hopeless_attempts(struct bl_comparer *comparer, struct bl_walk *walk,
                                     size_t count)
{
    size_t at = (size_t)comparer->rest;
    if (comparer->constant || !comparer->has_previous)
        return at;
    if (comparer->log.item_bits == 1)
        return skip_hopeless_on_bits(comparer, walk, count);
    while (at + BL_PHRASE_WORDS < count) {
        const size_t index = walk->at + at;
        const uint32_t previous = at ? item_at(comparer, walk, index - 1) : comparer->previous;
        if (item_at(comparer, walk, index) == previous)
            at += count_repeats(comparer, walk, index, count - at);
        else if (is_hopeless_on_words(comparer, walk, index, previous))
            at += 1 + (size_t)rest_after(comparer, ++comparer->failures);
        else
            break;
    }
    return at;
}

/* Does what bl_comparer_hunt() would through a rest, and any that follow. False if it takes none.
 */
static bool rest_through(struct bl_comparer *comparer, struct bl_walk *walk)
{
    size_t count = walk->count - walk->at;
    if (comparer->lapsed && !(count = bl_walk_count_in_time(comparer, walk, comparer->lapsed)))
        return false;
    const size_t rest = skip_hopeless_attempts(comparer, walk, count);
    if (!rest)
        return false;
    count = BL_MIN(count, rest);
    if (comparer->lapsed) {
        comparer->excused += count_excused(comparer, walk, count);
        comparer->lapsed += (int64_t)count;
    }
    count_wrong(comparer, (int64_t)count);
    comparer->rest = (int64_t)(rest - count);
    walk->at += count;
    comparer->previous = item_at(comparer, walk, walk->at - 1);
    return true;
}

/*
 * Does what bl_comparer_hunt() would for some items at which no attempt may begin, because it is
 * resting or because they bring no change. False if the next item is not one of those.
 */
static bool pass_over(struct bl_comparer *comparer, struct bl_walk *walk)
{
    size_t count = BL_MIN(walk->count - walk->at, BL_MASK_WORDS);
    if (comparer->rest)
        count = BL_MIN(count, (size_t)comparer->rest);
    else if (comparer->constant || !comparer->has_previous)
        return false;
    if (comparer->lapsed) {
        const size_t in_reach = bl_walk_count_in_reach(comparer, walk, comparer->lapsed);
        if (!in_reach)
            return false;
        count = BL_MIN(count, in_reach);
    }
    uint64_t passed = arrivals_without_fill(comparer, walk, count);
    const uint64_t changes =
        comparer->rest ? 0 : passed & ~arrivals_equal_to(comparer, walk, count, comparer->previous);
    if (changes) {
        count = (size_t)__builtin_ctzll(changes);
        passed &= bl_low_mask((uint32_t)count);
    }
    if (passed) {
        const int64_t items = comparer->elastic ? bl_count_ones(passed) : (int64_t)count;
        if (comparer->lapsed) {
            comparer->excused += count_excused(comparer, walk, count);
            comparer->lapsed += items;
        }
        count_wrong(comparer, items);
        comparer->rest -= BL_MIN(comparer->rest, items);
        comparer->previous =
            item_at(comparer, walk, walk->at + 63 - (size_t)__builtin_clzll(passed));
    }
    walk->at += count;
    return !changes;
}

/*
 * Does what bl_comparer_hunt() would for the items that fit an attempt's only delay, short of the
 * one that gives lock. The next item must then be taken by itself.
 */
static void extend_attempt(struct bl_comparer *comparer, struct bl_walk *walk)
{
    if (comparer->candidate_count > 1 || walk->arrivals->places ||
        comparer->matched + 2 >= comparer->lock_items)
        return;
    size_t count = BL_MIN((size_t)(comparer->lock_items - comparer->matched - 1),
                          BL_MIN(walk->count - walk->at - 1, BL_MASK_WORDS - 1));
    count = (size_t)__builtin_ctzll(~arrivals_without_fill(comparer, walk, count));
    const size_t in_reach = bl_walk_count_in_reach(comparer, walk, comparer->candidates[0]);
    const size_t lapsed_in_reach =
        comparer->lapsed ? bl_walk_count_in_reach(comparer, walk, comparer->lapsed) : count;
    count = BL_MIN(count, BL_MIN(in_reach, lapsed_in_reach));
    if (count)
        count = bl_sent_log_agreement(&comparer->log, comparer->candidates[0],
                                      next_items(comparer, walk, count));
    if (!count)
        return;
    const int64_t items = (int64_t)count;
    if (comparer->lapsed) {
        comparer->excused += count_excused(comparer, walk, count);
        comparer->lapsed += items;
    }
    comparer->candidates[0] += items;
    comparer->matched += items;
    comparer->attempt_items += items;
    comparer->rest -= BL_MIN(comparer->rest, items);
    walk->at += count;
    comparer->previous = item_at(comparer, walk, walk->at - 1);
}

/*
 * As skip_hopeless_attempts(), for fewer than BL_MASK_WORDS characters. None is fill, and the first
 * is a change.
 */
static size_t skip_attempts_among_errors(struct bl_comparer *comparer, struct bl_walk *walk,
                                         const uint16_t *items, size_t count)
{
    static const struct bl_word_range character = {UINT16_MAX, 0, BL_8B10B_CHARACTER};
    size_t at = (size_t)comparer->rest;
    if (at >= count)
        return at;
    /* A bit for each item, and in `changes` one more that ends the loop. */
    const uint64_t errors =
        bl_low_mask((uint32_t)count) ^ bl_words_mark_range(items, sizeof *items, count, &character);
    const uint64_t bad_pairs = errors | errors << 1 | (comparer->previous > BL_8B10B_CHARACTER);
    const uint64_t changes = ~(bl_words_agreeing(items + 1, items, sizeof *items, count - 1) << 1);
    const bool is_paced = walk->at + count <= walk->paced_until;
    bool is_covered = false; /* the filter answers for all of these attempts */
    while (at < count && (at += (size_t)__builtin_ctzll(changes >> at)) < count) {
        int64_t rest = rest_after(comparer, comparer->failures + 1);
        /* An error may end it before it could give lock, or keep the next from beginning. */
        const int64_t decisive = BL_MIN(rest + 1, BL_MAX(comparer->lock_items - 2, 0));
        const uint32_t previous = at ? items[at - 1] : comparer->previous;
        if (!((bad_pairs >> at & 1) | (errors >> at >> 1 & bl_low_mask((uint32_t)decisive))) &&
            (!is_covered || bl_pair_filter_passes(&comparer->filter, previous, items[at]))) {
            const int64_t sent = sent_by(comparer, walk, walk->at + at);
            const int64_t doomed =
                is_filtered_out(comparer, previous, items[at], sent)
                    ? 0
                    : bl_comparer_begin_attempt(comparer, walk, walk->at + at, previous, sent);
            if (comparer->candidate_count) {
                comparer->candidate_count = 0;
                break;
            }
            rest = BL_MAX(rest, doomed);
            is_covered = is_paced && use_filter(comparer, sent);
        }
        comparer->failures++;
        at += 1 + (size_t)rest;
    }
    return at;
}

/*
 * Does what bl_comparer_hunt() would for characters up to the first that is fill, or at which an
 * attempt might get anywhere. False if it stops at one of those.
 */
static bool hunt_among_errors(struct bl_comparer *comparer, struct bl_walk *walk)
{
    const struct bl_bits next = next_items(comparer, walk, 0);
    const uint16_t *items = (const uint16_t *)(next.data + next.offset / 8);
    const size_t most = BL_MIN(walk->count - walk->at, BL_MASK_WORDS - 1);
    const size_t count = (size_t)__builtin_ctzll(~arrivals_without_fill(comparer, walk, most));
    const size_t rest = skip_attempts_among_errors(comparer, walk, items, count);
    const size_t taken = BL_MIN(rest, count);
    if (taken) {
        count_wrong(comparer, (int64_t)taken);
        comparer->previous = items[taken - 1];
    }
    comparer->rest = (int64_t)(rest - taken);
    walk->at += taken;
    return taken == most;
}

/* A dead line gives fill or one error over and over. False if the next character is neither. */
static bool pass_repeats(struct bl_comparer *comparer, struct bl_walk *walk)
{
    const size_t left = walk->count - walk->at;
    const uint32_t item = item_at(comparer, walk, walk->at);
    if (left <= BL_MASK_WORDS || comparer->rest || comparer->constant || !comparer->has_previous ||
        (item != BL_K28_5 && item != comparer->previous) ||
        item_at(comparer, walk, walk->at + BL_MASK_WORDS - 1) != item ||
        item_at(comparer, walk, walk->at + BL_MASK_WORDS) != item)
        return false;
    const size_t count = count_repeats(comparer, walk, walk->at, left);
    count_wrong(comparer, item == BL_K28_5 ? 0 : (int64_t)count);
    walk->at += count;
    return true;
}

/* A long rest is left to pass_over(), which is not stopped by fill. */
static bool is_among_errors(struct bl_comparer *comparer, struct bl_walk *walk)
{
    if (!comparer->elastic || comparer->constant || !comparer->has_previous ||
        comparer->rest >= LONG_REST)
        return false;
    const uint32_t item = item_at(comparer, walk, walk->at);
    return item != BL_K28_5 && item != comparer->previous &&
           bl_sent_log_has_only(&comparer->log,
                                BL_MAX(sent_by_now(comparer, walk) - comparer->longest_delay, 0),
                                BL_8B10B_CHARACTER);
}

bool bl_comparer_hunt_several(struct bl_comparer *comparer, struct bl_walk *walk)
{
    if (comparer->candidate_count) {
        extend_attempt(comparer, walk);
        return false;
    }
    if (comparer->elastic ? pass_repeats(comparer, walk) : rest_through(comparer, walk))
        return true;
    return is_among_errors(comparer, walk) ? hunt_among_errors(comparer, walk)
                                           : pass_over(comparer, walk);
}
