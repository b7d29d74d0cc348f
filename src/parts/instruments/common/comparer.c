#include "parts/instruments/common/comparer.h"

#include <math.h>
#include <stdlib.h>

#include "codes/8b10b.h"

enum {
    LONGEST_WORD_DELAY = 1024,
    LONGEST_BIT_DELAY = 16384, /* bits are short, and a video sink may hold back a line */
    LOCK_WORDS = 16,
    LOCK_BITS = 64,
    MISMATCH_DOUBT = 4,
    FAILURES_PER_REST = 16,
    LOOK_AHEAD = 32,
    PACING_RETRY = 16
};

bool bl_comparer_init(struct bl_comparer *comparer, const struct bl_stream *sent)
{
    const bool bits = sent->kind == BL_STREAM_BITS;
    const int64_t enough = BL_MAX(LOCK_WORDS, LOCK_BITS / sent->width);
    *comparer = (struct bl_comparer){
        .log.item_bits = bits ? 1 : 8 * (uint32_t)bl_word_size(sent->width),
        .constant = sent->constant,
        .elastic = sent->kind == BL_STREAM_CHARACTERS,
        .longest_delay =
            bits || sent->kind == BL_STREAM_SDI ? LONGEST_BIT_DELAY : LONGEST_WORD_DELAY,
        .lock_items = sent->length ? BL_MIN(enough, sent->length) : enough,
        .loss_doubt = 2 * enough * MISMATCH_DOUBT,
    };
    comparer->candidate_room = (size_t)comparer->longest_delay;
    comparer->candidates = calloc(comparer->candidate_room, sizeof *comparer->candidates);
    return comparer->candidates != NULL;
}

/* The rate may yet rise: by a `ppm` fault, or to a parallel bus's fastest when a clock is changed.
 */
bool bl_comparer_allow_flight(struct bl_comparer *comparer, const struct bl_edges *first,
                              bl_time flight)
{
    const double most_detuning = 1.5, fastest_bus_hertz = 150e6;
    const double hertz = bl_clock_is_lone(&first->clock) ? 0 : bl_clock_hertz(&first->clock);
    comparer->longest_delay +=
        (int64_t)(bl_seconds(flight) * BL_MAX(most_detuning * hertz, fastest_bus_hertz));
    const size_t wanted = (size_t)comparer->longest_delay;
    return wanted <= comparer->candidate_room ||
           bl_array_grow(&comparer->candidates, &comparer->candidate_room, wanted,
                         sizeof *comparer->candidates);
}

void bl_comparer_free(struct bl_comparer *comparer)
{
    bl_sent_log_free(&comparer->log);
    bl_pair_filter_free(&comparer->filter);
    free(comparer->candidates);
}

/* One longest_delay for the delay, and one for the items that must explain another delay. */
int64_t bl_comparer_oldest_needed(const struct bl_comparer *comparer)
{
    return comparer->log.end - 2 * comparer->longest_delay - 2;
}

void bl_comparer_copy_state(struct bl_comparer *comparer, struct bl_copier *copier)
{
    BL_COPY_UP_TO(copier, comparer, log);
    bl_copy(copier, comparer->candidates, comparer->candidate_count * sizeof *comparer->candidates);
    bl_pair_filter_reset(&comparer->filter);
    bl_sent_log_copy_state(&comparer->log, bl_comparer_oldest_needed(comparer), copier);
}

static bool is_fill(const struct bl_comparer *comparer, uint32_t item)
{
    return comparer->elastic && item == BL_K28_5;
}

static uint32_t sent_item(const struct bl_comparer *comparer, int64_t number)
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
static int64_t before_fill(const struct bl_comparer *comparer, int64_t number, int64_t start)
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

static void count_wrong(struct bl_comparer *comparer, int64_t count)
{
    if (comparer->has_locked) {
        comparer->compared += count;
        comparer->mismatches += count - comparer->excused;
    }
    comparer->excused = 0;
}

static void start_afresh(struct bl_comparer *comparer, bool locked)
{
    comparer->locked = locked;
    comparer->has_locked |= locked;
    comparer->doubt = 0;
    comparer->settled = false;
    comparer->stumbled = false;
    comparer->candidate_count = 0;
    comparer->lapsed = 0;
    comparer->excused = 0;
    comparer->failures = 0;
    comparer->rest = 0;
    comparer->has_previous = false;
}

static void set_lock(struct bl_comparer *comparer, bool locked, bl_time time)
{
    start_afresh(comparer, locked);
    comparer->on_lock(comparer->context, locked, time);
}

/* Where `item` may have followed `previous`: in an elastic stream, fill may lie between them. */
static struct bl_word_pair pair_of(const struct bl_comparer *comparer, uint32_t previous,
                                   uint32_t item)
{
    return (struct bl_word_pair){item, {previous, comparer->elastic ? BL_K28_5 : previous}};
}

/*
 * Whether the item is a decoder's mark of an error, while nothing but characters has been sent from
 * item `oldest` on. Most items on a broken 8B/10B link are, and need not be searched for.
 */
static bool was_never_sent(struct bl_comparer *comparer, uint32_t item, int64_t oldest)
{
    return comparer->elastic && item > BL_8B10B_CHARACTER &&
           bl_sent_log_has_only(&comparer->log, oldest, BL_8B10B_CHARACTER);
}

/*
 * An attempt begins at a change of value, so that a stuck line never locks to a quiet stretch.
 * Its first two items are then matched.
 */
static void begin_attempt(struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    if (was_never_sent(comparer, comparer->constant ? item : item | comparer->previous, oldest))
        return;
    struct bl_word_pair pair = pair_of(comparer, comparer->previous, item);
    pair.after_any = comparer->constant;
    for (int64_t number = sent;
         (number = bl_sent_log_find_last(&comparer->log, oldest, number, &pair)) >= oldest;) {
        const int64_t before = before_fill(comparer, number, oldest);
        if (comparer->constant ||
            (before >= oldest && sent_item(comparer, before) == comparer->previous))
            comparer->candidates[comparer->candidate_count++] = number + 1;
    }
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

/* The way through one block of arrivals. */
struct walk {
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
    /* Of uneven arrivals up to this one, each has item `at` + `reach_lead` in reach. */
    size_t reach_until;
    int64_t reach_lead;
    /* For uneven arrivals, once `items_a_place` is set: where places fall among the newest items.
     */
    double items_a_place, items_at_place_0, doubt;
};

static bl_time arrival(const struct walk *walk, size_t index)
{
    const struct bl_arrivals *arrivals = walk->arrivals;
    return bl_edges_time(&arrivals->edges,
                         arrivals->places ? arrivals->places[index] : index * arrivals->stride);
}

/*
 * When the next arrival came, which is item `number`. Those that are handed over at once are taken
 * to have come at the pace at which the latest were sent.
 */
static bl_time own_arrival(const struct bl_comparer *comparer, const struct walk *walk,
                           int64_t number)
{
    const struct bl_sent_log *log = &comparer->log;
    const bl_time time = arrival(walk, walk->at);
    const int64_t later = (int64_t)(walk->count - 1 - walk->at) + comparer->held_back;
    const int64_t last = BL_MIN(number + later, bl_sent_log_count_by(log, time) - 1);
    if (walk->pace || last <= number)
        return time;
    const bl_time taken = bl_sent_log_time(log, last) - bl_sent_log_time(log, number);
    return time - llround((double)taken * (double)later / (double)(last - number));
}

/* The next arrival is the item before `next`. */
__attribute__((cold)) static void note_latency(struct bl_comparer *comparer,
                                               const struct walk *walk)
{
    comparer->latency = own_arrival(comparer, walk, comparer->next - 1) -
                        bl_sent_log_time(&comparer->log, comparer->next - 1);
    comparer->has_latency = true;
}

__attribute__((cold)) static void note_first_mismatch(struct bl_comparer *comparer,
                                                      const struct walk *walk, int64_t sent)
{
    const int64_t due = BL_MIN(skip_fill(comparer, comparer->next, sent), sent - 1);
    comparer->first = (struct bl_mismatch){true, false, own_arrival(comparer, walk, due),
                                           comparer->taken + (int64_t)walk->at, due};
}

static struct bl_bits next_items(const struct bl_comparer *comparer, const struct walk *walk,
                                 size_t count)
{
    const size_t item_bits = comparer->log.item_bits;
    return bl_bits_slice(walk->arrivals->items, walk->at * item_bits, count * item_bits);
}

static inline uint32_t item_at(const struct bl_comparer *comparer, const struct walk *walk,
                               size_t index)
{
    const struct bl_bits items = walk->arrivals->items;
    const uint32_t item_bits = comparer->log.item_bits;
    return item_bits == 1 ? bl_bit_get(items.data, items.offset + index)
                          : bl_word_at(items.data + items.offset / 8, item_bits, index);
}

/* For an uneven arrival, this saves three divisions. 0 unless the estimate is beyond doubt. */
static inline int64_t estimate_sent(const struct bl_sent_log *log, struct walk *walk)
{
    if (!log->blocks.count)
        return 0;
    const struct bl_sent_block *block = &log->blocks.items[log->blocks.count - 1];
    const struct bl_edges *grid = &walk->arrivals->edges;
    if (walk->items_a_place == 0) {
        const double items_a_ps = bl_clock_hertz(&block->edges.clock) / 1e12;
        const bl_time last = bl_edges_time(&block->edges, block->edges.count - 1);
        walk->items_a_place = items_a_ps * 1e12 / bl_clock_hertz(&grid->clock);
        walk->items_at_place_0 = items_a_ps * (double)(bl_edges_time(grid, 0) - last);
        walk->doubt = 4 * items_a_ps + 1e-6; /* every edge is rounded to a picosecond */
    }
    /* Counted back from the block's last item. */
    const double back =
        -(walk->items_at_place_0 + walk->items_a_place * walk->arrivals->places[walk->at]);
    if (back < walk->doubt || back >= (double)(int64_t)(block->edges.count - 1))
        return 0;
    const int64_t later = (int64_t)(back + walk->doubt);
    return later == (int64_t)(back - walk->doubt) ? log->end - 1 - later : 0;
}

static int64_t count_sent(const struct bl_comparer *comparer, struct walk *walk)
{
    if (walk->at < walk->still_until)
        return walk->last_sent;
    const struct bl_sent_log *log = &comparer->log;
    const struct bl_arrivals *arrivals = walk->arrivals;
    const int64_t estimate = arrivals->places ? estimate_sent(log, walk) : 0;
    if (estimate)
        return estimate;
    const int64_t sent = bl_sent_log_count_by(log, arrival(walk, walk->at));
    if (sent && sent == walk->last_sent && arrivals->stride == 1 && !arrivals->places)
        walk->still_until = sent < log->end
                                ? bl_edges_before(&arrivals->edges, bl_sent_log_time(log, sent))
                                : walk->count;
    return walk->last_sent = sent;
}

static void find_pace(const struct bl_comparer *comparer, struct walk *walk)
{
    const struct bl_arrivals *arrivals = walk->arrivals;
    const int64_t sent = count_sent(comparer, walk);
    walk->lead = sent - (int64_t)walk->at * walk->pace;
    walk->paced_until = walk->pace ? walk->at + 1 : walk->count;
    if (!walk->pace || arrivals->places || walk->at < walk->next_pacing ||
        walk->at < walk->still_until)
        return;
    const struct bl_edges rest =
        bl_edges_slice(&arrivals->edges, walk->at * arrivals->stride, walk->count - walk->at);
    const size_t paced = bl_sent_log_keeps_pace(&comparer->log, sent, &rest, arrivals->stride);
    walk->paced_until = walk->at + paced;
    walk->pacing_rest = paced > 1 ? 0 : BL_MIN(2 * walk->pacing_rest + 1, PACING_RETRY);
    walk->next_pacing = walk->at + walk->pacing_rest;
}

/* How many items had been sent when the next one arrived. */
static inline int64_t sent_by_now(const struct bl_comparer *comparer, struct walk *walk)
{
    if (walk->at >= walk->paced_until)
        find_pace(comparer, walk);
    return (int64_t)walk->at * walk->pace + walk->lead;
}

static bool is_in_reach(const struct bl_comparer *comparer, int64_t number, int64_t sent)
{
    return number < sent && number >= sent - comparer->longest_delay;
}

/*
 * For uneven arrivals, the first of which finds item `number` in reach. Each one's distance from
 * its item is estimated, and those that are near either limit are left to be worked out exactly.
 */
static size_t count_uneven_in_reach(const struct bl_comparer *comparer, const struct walk *walk,
                                    int64_t number)
{
    const struct bl_sent_log *log = &comparer->log;
    const struct bl_sent_block *block = bl_sent_log_block(log, number);
    if (block != &log->blocks.items[log->blocks.count - 1])
        return 1;
    const uint32_t *places = walk->arrivals->places + walk->at;
    const double margin = 4, period = 1e12 / bl_clock_hertz(&block->edges.clock);
    const double step = 1e12 / bl_clock_hertz(&walk->arrivals->edges.clock);
    const double first_age = (double)(arrival(walk, walk->at) - bl_sent_log_time(log, number));
    const double oldest = (double)comparer->longest_delay * period - margin;
    const size_t most =
        BL_MIN(BL_MIN(BL_MASK_WORDS, walk->count - walk->at), (size_t)(log->end - number));
    size_t count = 1;
    for (; count < most; count++) {
        const double age =
            first_age + step * (places[count] - places[0]) - period * (double)(int64_t)count;
        if (age < margin || age > oldest)
            break;
    }
    return count;
}

/* For how many arrivals in a row the items from `number` on are known to be in reach. */
static size_t count_in_reach(const struct bl_comparer *comparer, struct walk *walk, int64_t number)
{
    if (walk->at < walk->reach_until && number - (int64_t)walk->at == walk->reach_lead)
        return walk->reach_until - walk->at;
    const int64_t sent = sent_by_now(comparer, walk);
    if (!is_in_reach(comparer, number, sent))
        return 0;
    if (walk->arrivals->places) {
        walk->reach_lead = number - (int64_t)walk->at;
        walk->reach_until = walk->at + count_uneven_in_reach(comparer, walk, number);
        return walk->reach_until - walk->at;
    }
    const size_t paced = walk->paced_until - walk->at;
    if (!walk->pace)
        return BL_MIN(paced, (size_t)(sent - number));
    /* A source that stops and starts keeps no pace, but what it has sent already stays sent. */
    const size_t waiting = BL_MIN((size_t)(sent - number), walk->count - walk->at);
    if (waiting <= paced ||
        !is_in_reach(comparer, number,
                     bl_sent_log_count_by(&comparer->log, arrival(walk, walk->at + waiting - 1))))
        return paced;
    return waiting;
}

static bool fits_lapsed_delay(struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    const int64_t due = comparer->lapsed;
    const bool in_reach = is_in_reach(comparer, due, sent);
    comparer->lapsed = in_reach ? due + 1 : 0;
    return in_reach && sent_item(comparer, due) == item;
}

/* Attempts are costly, so they thin out on a stream that is never right. */
static inline int64_t rest_after(const struct bl_comparer *comparer, int64_t failures)
{
    return BL_MIN((int64_t)((uint64_t)failures / FAILURES_PER_REST), comparer->longest_delay / 8);
}

/*
 * Whether an attempt on bits would surely fail before the rest that follows it is over. It then
 * makes no difference how far it would have got.
 */
static bool is_hopeless(const struct bl_comparer *comparer, const struct walk *walk,
                        uint64_t coming, int64_t oldest, int64_t sent)
{
    return comparer->lock_items == LOCK_BITS && walk->at + LOCK_BITS < walk->paced_until &&
           rest_after(comparer, comparer->failures) >= LOCK_BITS &&
           !bl_sent_log_has_bits(&comparer->log, oldest, sent, coming);
}

/*
 * An attempt lasts as long as its best delay, so the others need not be followed. On bits, where a
 * quarter of all delays fit at first, this looks ahead to find the best. Each search is for the
 * bits that would outlast the best so far. False if too few bits are known to come at a steady
 * pace.
 */
static bool begin_attempt_on_bits(struct bl_comparer *comparer, const struct walk *walk,
                                  int64_t sent)
{
    const struct bl_sent_log *log = &comparer->log;
    if (log->item_bits > 1 || comparer->constant || comparer->lock_items < LOOK_AHEAD ||
        !walk->pace || walk->at + LOOK_AHEAD > walk->paced_until)
        return false;
    const struct bl_bits bits = next_items(comparer, walk, LOOK_AHEAD);
    /* Bit 0 is the one before, and each delay is named by the item that it would have been. */
    const uint64_t coming = bl_bits_get64(bits.data, bits.offset) << 1 | comparer->previous;
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    if (is_hopeless(comparer, walk, coming, oldest, sent))
        return true;
    struct bl_bits delays = {log->data, bl_sent_log_place(log, oldest),
                             (size_t)BL_MAX(sent - 1 - oldest, 0)};
    /* Of delays that are seen to end together, as in a short pattern, one is enough. */
    for (uint32_t best = 1; (delays.count = bl_bits_to_last_match(delays, (uint32_t)coming,
                                                                  BL_MIN(best + 1, LOOK_AHEAD)));) {
        delays.count--;
        if (best < LOOK_AHEAD)
            comparer->candidate_count = 0;
        const uint64_t wrong = bl_bits_get64(log->data, delays.offset + delays.count) ^ coming;
        best = (uint32_t)__builtin_ctzll(wrong | UINT64_C(1) << LOOK_AHEAD);
        comparer->candidates[comparer->candidate_count++] = oldest + (int64_t)delays.count + 2;
    }
    return true;
}

/* Keeping the filter up to date pays while searches are long, keep failing and are frequent. */
static bool is_worth_filtering(const struct bl_comparer *comparer)
{
    return comparer->longest_delay > LONGEST_WORD_DELAY && comparer->log.item_bits == 16 &&
           comparer->failures >= 8 && comparer->failures < 256 * FAILURES_PER_REST;
}

/*
 * As begin_attempt_on_bits(), for words, where flat stretches such as blanking fit thousands of
 * delays. Each search is for the two words that a delay must have in order to outlast the best so
 * far.
 */
static bool begin_attempt_on_words(struct bl_comparer *comparer, const struct walk *walk,
                                   int64_t sent)
{
    const struct bl_sent_log *log = &comparer->log;
    const int64_t enough = BL_MAX(comparer->lock_items - 1, 1);
    if (log->item_bits == 1 || comparer->constant || comparer->elastic ||
        walk->at + (size_t)enough > walk->paced_until)
        return false;
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    if (is_worth_filtering(comparer) &&
        !bl_pair_filter_passes(&comparer->filter, log, oldest + 1, sent, comparer->previous,
                               item_at(comparer, walk, walk->at)))
        return true;
    for (int64_t best = 0, first = sent; best < enough;) {
        const size_t at = walk->at + (size_t)best;
        const struct bl_word_pair pair =
            pair_of(comparer, best ? item_at(comparer, walk, at - 1) : comparer->previous,
                    item_at(comparer, walk, at));
        const int64_t end = BL_MIN(first + best, sent + best * walk->pace);
        first = bl_sent_log_find_last(log, oldest + 1 + best, end, &pair) - best;
        if (first <= oldest)
            break;
        if (sent_item(comparer, first - 1) != comparer->previous)
            continue;
        const int64_t most = walk->pace ? enough : BL_MIN(enough, sent - first);
        const int64_t length =
            (int64_t)bl_sent_log_agreement(log, first, next_items(comparer, walk, (size_t)most));
        if (length > best) {
            best = length;
            comparer->candidates[0] = first + 1;
            comparer->candidate_count = 1;
        }
    }
    return true;
}

static void hunt(struct bl_comparer *comparer, struct walk *walk, uint32_t item)
{
    const bool changed = comparer->has_previous && item != comparer->previous;
    const bool may_begin = !comparer->rest && (changed || comparer->constant);
    comparer->rest -= comparer->rest > 0;
    if (comparer->candidate_count)
        continue_attempt(comparer, item, sent_by_now(comparer, walk));
    if (!comparer->candidate_count && may_begin) {
        const int64_t sent = sent_by_now(comparer, walk);
        if (!begin_attempt_on_bits(comparer, walk, sent) &&
            !begin_attempt_on_words(comparer, walk, sent))
            begin_attempt(comparer, item, sent);
        comparer->matched = comparer->constant ? 1 : 2;
        comparer->attempt_items = 1;
        comparer->rest = rest_after(comparer, ++comparer->failures);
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
        note_latency(comparer, walk);
        set_lock(comparer, true, arrival(walk, walk->at));
    }
}

/* A bit for each of the next `count` arrivals, up to BL_MASK_WORDS, that is `value`. */
static uint64_t arrivals_equal_to(const struct bl_comparer *comparer, const struct walk *walk,
                                  size_t count, uint32_t value)
{
    const struct bl_bits items = next_items(comparer, walk, count);
    if (comparer->log.item_bits > 1)
        return bl_words_equal_to(items.data + items.offset / 8, comparer->log.item_bits / 8, count,
                                 value);
    const uint64_t bits = bl_bits_get64(items.data, items.offset);
    return (value ? bits : ~bits) & bl_low_mask((uint32_t)count);
}

static uint64_t arrivals_without_fill(const struct bl_comparer *comparer, const struct walk *walk,
                                      size_t count)
{
    const uint64_t all = bl_low_mask((uint32_t)count);
    return comparer->elastic ? all ^ arrivals_equal_to(comparer, walk, count, BL_K28_5) : all;
}

/* How many of the next `count` arrivals are right at the delay that was given up. */
static int64_t count_excused(const struct bl_comparer *comparer, const struct walk *walk,
                             size_t count)
{
    return (int64_t)bl_sent_log_count_equal(&comparer->log, comparer->lapsed,
                                            next_items(comparer, walk, count));
}

/* Does what hunt() would for items that all count towards a rest. False if it takes none. */
static bool rest_through(struct bl_comparer *comparer, struct walk *walk)
{
    size_t count = BL_MIN(walk->count - walk->at, (size_t)comparer->rest);
    if (comparer->lapsed) {
        count = BL_MIN(count, count_in_reach(comparer, walk, comparer->lapsed));
        if (!count)
            return false;
        comparer->excused += count_excused(comparer, walk, count);
        comparer->lapsed += (int64_t)count;
    }
    count_wrong(comparer, (int64_t)count);
    comparer->rest -= (int64_t)count;
    walk->at += count;
    comparer->previous = item_at(comparer, walk, walk->at - 1);
    return true;
}

/*
 * Does what hunt() would for some items at which no attempt may begin, because it is resting or
 * because they bring no change. False if the next item is not one of those.
 */
static bool pass_over(struct bl_comparer *comparer, struct walk *walk)
{
    size_t count = BL_MIN(walk->count - walk->at, BL_MASK_WORDS);
    if (comparer->rest)
        count = BL_MIN(count, (size_t)comparer->rest);
    else if (comparer->constant || !comparer->has_previous)
        return false;
    if (comparer->lapsed) {
        const size_t in_reach = count_in_reach(comparer, walk, comparer->lapsed);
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
 * Does what hunt() would for the items that fit an attempt's only delay, short of the one that
 * gives lock. The next item must then be taken by itself.
 */
static void extend_attempt(struct bl_comparer *comparer, struct walk *walk)
{
    if (comparer->candidate_count > 1 || walk->arrivals->places ||
        comparer->matched + 2 >= comparer->lock_items)
        return;
    size_t count = BL_MIN((size_t)(comparer->lock_items - comparer->matched - 1),
                          BL_MIN(walk->count - walk->at - 1, BL_MASK_WORDS - 1));
    count = (size_t)__builtin_ctzll(~arrivals_without_fill(comparer, walk, count));
    const size_t in_reach = count_in_reach(comparer, walk, comparer->candidates[0]);
    const size_t lapsed_in_reach =
        comparer->lapsed ? count_in_reach(comparer, walk, comparer->lapsed) : count;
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

/* Whether an attempt that began with these two characters might get anywhere. */
static bool was_pair_sent(const struct bl_comparer *comparer, struct walk *walk, uint32_t previous,
                          uint32_t item)
{
    const int64_t sent = sent_by_now(comparer, walk);
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    const struct bl_word_pair pair = pair_of(comparer, previous, item);
    for (int64_t number = sent;
         (number = bl_sent_log_find_last(&comparer->log, oldest, number, &pair)) >= oldest;) {
        const int64_t before = before_fill(comparer, number, oldest);
        if (before >= oldest && sent_item(comparer, before) == previous)
            return true;
    }
    return false;
}

/*
 * Whether one of these characters, which follow an attempt's first two, is an error that ends the
 * attempt before it could give lock or keep the next from beginning. It then need not be made.
 */
static inline bool is_cut_short(const struct bl_comparer *comparer, const uint16_t *items,
                                size_t count, int64_t rest)
{
    enum { AT_ONCE = 4 };
    const int64_t early = BL_MIN(BL_MIN(rest + 1, AT_ONCE), (int64_t)count);
    const uint64_t marks = (UINT16_MAX ^ BL_8B10B_CHARACTER) * UINT64_C(0x1000100010001);
    return (comparer->lock_items > AT_ONCE + 2) &
           ((bl_load64(items) & marks & bl_low_mask(16 * (uint32_t)early)) != 0);
}

/*
 * Does what hunt() would for characters up to the first that is fill, or at which an attempt might
 * get anywhere. False if it stops at one of those.
 */
static bool hunt_among_errors(struct bl_comparer *comparer, struct walk *walk)
{
    static const struct bl_word_range no_fill = {UINT16_MAX, BL_K28_5, BL_K28_5, true};
    const struct bl_bits next = next_items(comparer, walk, 0);
    const uint16_t *items = (const uint16_t *)(next.data + next.offset / 8);
    const size_t most = BL_MIN(walk->count - walk->at, 2 * BL_MASK_WORDS);
    const size_t count = bl_words_in_range(items, sizeof *items, most, &no_fill);
    const size_t first = walk->at;
    int64_t failures = comparer->failures;
    size_t at = (size_t)comparer->rest; /* the next at which an attempt may begin */
    while (at < count) {
        const uint32_t previous = at ? items[at - 1] : comparer->previous;
        const bool begins = items[at] != previous;
        const int64_t rest = rest_after(comparer, failures + 1);
        if (begins & ((items[at] | previous) <= BL_8B10B_CHARACTER) &
            !is_cut_short(comparer, items + at + 1, count - at - 1, rest)) {
            walk->at = first + at;
            if (was_pair_sent(comparer, walk, previous, items[at]))
                break;
        }
        failures += begins;
        at += 1 + ((size_t)rest & (0 - (size_t)begins));
    }
    const size_t taken = BL_MIN(at, count);
    if (taken) {
        count_wrong(comparer, (int64_t)taken);
        comparer->previous = items[taken - 1];
    }
    comparer->rest = (int64_t)(at - taken);
    comparer->failures = failures;
    walk->at = first + taken;
    return taken == most;
}

/* A dead line gives one error over and over, which pass_over() takes faster. */
static bool is_among_errors(struct bl_comparer *comparer, struct walk *walk)
{
    if (!comparer->elastic || comparer->constant || !comparer->has_previous)
        return false;
    const uint32_t item = item_at(comparer, walk, walk->at);
    return item != BL_K28_5 && item != comparer->previous &&
           bl_sent_log_has_only(&comparer->log,
                                BL_MAX(sent_by_now(comparer, walk) - comparer->longest_delay, 0),
                                BL_8B10B_CHARACTER);
}

/* Whether the items before `other` are those that were matched before `next`. */
static bool explains_as_well(const struct bl_comparer *comparer, int64_t other, int64_t oldest)
{
    const struct bl_sent_log *log = &comparer->log;
    if (!comparer->elastic) {
        const int64_t count = BL_MIN(comparer->matched, other - oldest);
        const struct bl_bits matched = {log->data, bl_sent_log_place(log, comparer->next - count),
                                        (size_t)count * log->item_bits};
        return (count == comparer->matched || oldest > 0) &&
               bl_sent_log_agreement(log, other - count, matched) == (size_t)count;
    }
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

/* A repeating pattern fits many delays, and lock took the shortest. Its end shows the true one. */
static int64_t step_at_longer_delay(struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    const int64_t oldest = BL_MAX(sent - 2 * comparer->longest_delay, 0);
    const int64_t from = BL_MAX(sent - comparer->longest_delay, 0);
    if (was_never_sent(comparer, item, from))
        return 0;
    const int64_t last = before_fill(comparer, comparer->next, oldest);
    struct bl_word_pair pair = pair_of(comparer, sent_item(comparer, BL_MAX(last, oldest)), item);
    pair.after_any = last < oldest;
    for (int64_t other = comparer->next;
         (other = bl_sent_log_find_last(&comparer->log, from, other, &pair)) >= from;)
        if (explains_as_well(comparer, other, oldest))
            return other + 1;
    return 0;
}

/* The error just counted may have turned fill into data, or data into fill. */
static int64_t step_after_stumble(const struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    if (comparer->next > 0 && sent_item(comparer, comparer->next - 1) == item)
        return comparer->next;
    return step(comparer, skip_fill(comparer, comparer->next, sent) + 1, item, sent);
}

static inline void follow(struct bl_comparer *comparer, struct walk *walk, uint32_t item)
{
    const int64_t sent = sent_by_now(comparer, walk);
    comparer->compared++;
    if (is_fill(comparer, item)) {
        comparer->next += comparer->next < sent && sent_item(comparer, comparer->next) == item;
        return;
    }
    int64_t next = step(comparer, comparer->next, item, sent);
    if (!next && !comparer->settled && (next = step_at_longer_delay(comparer, item, sent))) {
        comparer->next = next;
        note_latency(comparer, walk);
    }
    if (!next && comparer->stumbled && comparer->elastic)
        next = step_after_stumble(comparer, item, sent);
    comparer->stumbled = !next;
    if (next) {
        comparer->next = next;
        comparer->matched++;
        comparer->doubt -= comparer->doubt > 0;
        return;
    }
    if (!comparer->first.is_seen)
        note_first_mismatch(comparer, walk, sent);
    comparer->next = BL_MIN(skip_fill(comparer, comparer->next, sent) + 1, sent);
    comparer->mismatches++;
    comparer->settled = true;
    comparer->doubt += MISMATCH_DOUBT;
    if (comparer->doubt >= comparer->loss_doubt) {
        set_lock(comparer, false, arrival(walk, walk->at));
        comparer->lapsed = comparer->elastic ? 0 : comparer->next;
    }
}

static void give_up_on_overdue(struct bl_comparer *comparer, int64_t sent)
{
    const int64_t due = sent - comparer->longest_delay;
    if (comparer->locked) {
        comparer->next = skip_fill(comparer, comparer->next, due);
        if (comparer->next < due) {
            const bl_time time =
                bl_sent_log_time(&comparer->log, comparer->next + comparer->longest_delay);
            if (!comparer->first.is_seen)
                comparer->first = (struct bl_mismatch){true, true, time, .due = comparer->next};
            count_wrong(comparer, comparer->longest_delay);
            set_lock(comparer, false, time);
        }
        return;
    }
    size_t kept = 0;
    for (size_t i = 0; i < comparer->candidate_count; i++) {
        const int64_t next = skip_fill(comparer, comparer->candidates[i], due);
        if (next >= due)
            comparer->candidates[kept++] = next;
    }
    if (comparer->candidate_count && !kept)
        count_wrong(comparer, comparer->attempt_items);
    comparer->candidate_count = kept;
}

void bl_comparer_wait(struct bl_comparer *comparer, bl_time time)
{
    if (comparer->locked || comparer->candidate_count)
        give_up_on_overdue(comparer, bl_sent_log_count_by(&comparer->log, time));
}

/*
 * Whether `count` items, met in step, would each have been sent and not yet be overdue. On steady
 * clocks the two ends decide that, with 1 ps to spare for rounding.
 */
static bool is_in_time(const struct bl_comparer *comparer, const struct bl_sent_block *block,
                       const struct walk *walk, size_t count)
{
    const struct bl_sent_log *log = &comparer->log;
    const size_t first = (size_t)(comparer->next - block->start), last = first + count - 1;
    const bl_time first_at = arrival(walk, walk->at), last_at = arrival(walk, walk->at + count - 1);
    if (bl_edges_time(&block->edges, first) >= first_at ||
        bl_edges_time(&block->edges, last) >= last_at)
        return false;
    const size_t longest_delay = (size_t)comparer->longest_delay;
    if (block == &log->blocks.items[log->blocks.count - 1] &&
        bl_edges_time(&block->edges, first + longest_delay) > first_at + 1 &&
        bl_edges_time(&block->edges, last + longest_delay) > last_at + 1)
        return true;
    return bl_sent_log_count_by(log, last_at) - comparer->next <= comparer->longest_delay;
}

/* How many of the next arrivals, met in step, would each have been sent and not yet be overdue. */
static size_t count_in_time(const struct bl_comparer *comparer, struct walk *walk)
{
    const size_t paced = count_in_reach(comparer, walk, comparer->next);
    size_t count = walk->count - walk->at;
    if (!paced || !walk->pace || walk->arrivals->places || paced >= BL_MIN(count, BL_MASK_WORDS))
        return paced;
    /* The two clocks differ much, or their edges coincide. */
    const struct bl_sent_block *block = bl_sent_log_block(&comparer->log, comparer->next);
    count = BL_MIN(count, (size_t)(block->start - comparer->next) + block->edges.count);
    while (count > paced && !is_in_time(comparer, block, walk, count))
        count /= 2;
    return BL_MAX(count, paced);
}

/* `count` leaves out fill. */
static inline void take_right(struct bl_comparer *comparer, int64_t count)
{
    comparer->matched += count;
    comparer->doubt -= BL_MIN(comparer->doubt, count);
    comparer->stumbled &= !count;
}

/* Of the next `count` arrivals, the `wrong` ones that no coming or going of fill could explain. */
static uint64_t plainly_wrong(const struct bl_comparer *comparer, const struct walk *walk,
                              size_t count, uint64_t wrong)
{
    if (!comparer->elastic)
        return wrong;
    const struct bl_sent_log *log = &comparer->log;
    const int64_t due = comparer->next;
    /* For a few, asking about each costs less. */
    if (!(wrong & wrong >> 1 & wrong >> 2) || due <= log->start)
        return 0;
    const struct bl_bits items = next_items(comparer, walk, count - 1);
    const uint64_t sent_fill = bl_words_equal_to(log->data + bl_sent_log_place(log, due) / 8,
                                                 log->item_bits / 8, count, BL_K28_5);
    return wrong & arrivals_without_fill(comparer, walk, count - 1) & ~sent_fill &
           ~(sent_fill >> 1) & ~bl_sent_log_equal_items(log, due - 1, items) &
           ~bl_sent_log_equal_items(log, due + 1, items);
}

/*
 * Counts the wrong items in a row from bit 0 of `marks` on, where no other delay would be tried,
 * short of the one that loses lock. Gives their number.
 */
static inline size_t take_wrong(struct bl_comparer *comparer, uint64_t marks)
{
    if (!comparer->settled || !comparer->first.is_seen)
        return 0;
    const int64_t bearable = (comparer->loss_doubt - comparer->doubt - 1) / MISMATCH_DOUBT;
    const int64_t count = BL_MIN(__builtin_ctzll(~marks | UINT64_C(1) << 63), bearable);
    comparer->compared += count;
    comparer->mismatches += count;
    comparer->doubt += count * MISMATCH_DOUBT;
    comparer->stumbled |= count > 0;
    return (size_t)count;
}

/* Does what follow() would for right items while there is no doubt. False at any other item. */
static bool follow_block(struct bl_comparer *comparer, struct walk *walk)
{
    const size_t in_time = count_in_time(comparer, walk);
    if (!in_time)
        return false;
    const size_t count =
        bl_sent_log_agreement(&comparer->log, comparer->next, next_items(comparer, walk, in_time));
    const size_t end = walk->at + count;
    /* `matched` is only of use until it has settled, and up to the length of the log. */
    while (walk->at < end && !comparer->settled &&
           comparer->matched <= 2 * comparer->longest_delay) {
        const size_t some = comparer->elastic ? BL_MIN(end - walk->at, BL_MASK_WORDS) : count;
        const int64_t right = comparer->elastic
                                  ? bl_count_ones(arrivals_without_fill(comparer, walk, some))
                                  : (int64_t)some;
        take_right(comparer, right);
        walk->at += some;
    }
    walk->at = end;
    comparer->next += (int64_t)count;
    comparer->compared += (int64_t)count;
    return count == in_time;
}

/*
 * The same where errors are many: one comparison marks all that are wrong among the next items.
 * Those marks are good for as long as follow() keeps to the delay. False if no item was taken.
 */
static bool follow_marks(struct bl_comparer *comparer, struct walk *walk)
{
    const size_t in_reach = count_in_reach(comparer, walk, comparer->next);
    const size_t first = walk->at, count = BL_MIN(in_reach, BL_MASK_WORDS);
    if (count < 2)
        return false;
    const int64_t first_due = comparer->next;
    const uint64_t all = bl_low_mask((uint32_t)count);
    const uint64_t data = arrivals_without_fill(comparer, walk, count);
    uint64_t wrong =
        all ^ bl_sent_log_equal_items(&comparer->log, first_due, next_items(comparer, walk, count));
    const uint64_t plain_marks = plainly_wrong(comparer, walk, count, wrong);
    for (size_t done = 0;; wrong &= wrong - 1) {
        const size_t end = wrong ? (size_t)__builtin_ctzll(wrong) : count;
        const int64_t right =
            data == all
                ? (int64_t)(end - done)
                : bl_count_ones(data & bl_low_mask((uint32_t)end) & ~bl_low_mask((uint32_t)done));
        take_right(comparer, right);
        comparer->compared += (int64_t)(end - done);
        comparer->next = first_due + (int64_t)end;
        walk->at = first + end;
        if (!wrong)
            return true;
        done = end + 1;
        const size_t plain = take_wrong(comparer, plain_marks >> end);
        if (plain) {
            done = end + plain;
            /* The loop clears the last of them. */
            wrong &= ~bl_low_mask((uint32_t)done - 1);
            continue;
        }
        follow(comparer, walk, item_at(comparer, walk, walk->at));
        walk->at++;
        if (!comparer->locked || comparer->next != first_due + (int64_t)done)
            return true;
    }
}

/* Does what follow() would while all that a stopped source has sent has already arrived. */
static bool take_unsent(struct bl_comparer *comparer, struct walk *walk)
{
    if (walk->at >= walk->still_until || comparer->next != walk->last_sent || comparer->elastic)
        return false;
    const size_t still = BL_MIN(walk->still_until, walk->count) - walk->at;
    const size_t count = take_wrong(comparer, bl_low_mask((uint32_t)BL_MIN(still, BL_MASK_WORDS)));
    walk->at += count;
    return count > 0;
}

/* False if the next item must be taken by itself. */
static bool take_several(struct bl_comparer *comparer, struct walk *walk)
{
    if (comparer->locked && take_unsent(comparer, walk))
        return true;
    if (comparer->locked)
        return comparer->doubt ? follow_marks(comparer, walk) : follow_block(comparer, walk);
    if (comparer->candidate_count) {
        extend_attempt(comparer, walk);
        return false;
    }
    if (comparer->rest && !comparer->elastic)
        return rest_through(comparer, walk);
    return is_among_errors(comparer, walk) ? hunt_among_errors(comparer, walk)
                                           : pass_over(comparer, walk);
}

static void take_one(struct bl_comparer *comparer, struct walk *walk)
{
    const uint32_t item = item_at(comparer, walk, walk->at);
    if (comparer->locked || (comparer->candidate_count && !is_fill(comparer, item)))
        give_up_on_overdue(comparer, sent_by_now(comparer, walk));
    if (comparer->locked)
        follow(comparer, walk, item);
    else if (!is_fill(comparer, item))
        hunt(comparer, walk, item);
    walk->at++;
}

void bl_comparer_take(struct bl_comparer *comparer, const struct bl_arrivals *arrivals)
{
    struct walk walk = {arrivals, arrivals->items.count / comparer->log.item_bits,
                        .pace = arrivals->stride != 0};
    while (walk.at < walk.count) {
        if (walk.at + 1 == walk.count || !take_several(comparer, &walk))
            take_one(comparer, &walk);
    }
    comparer->taken += (int64_t)walk.count;
}

void bl_comparer_pause(struct bl_comparer *comparer, bl_time time)
{
    bl_comparer_wait(comparer, time);
    if (comparer->locked)
        comparer->doubt = BL_MAX(comparer->doubt, MISMATCH_DOUBT);
}

void bl_comparer_clear(struct bl_comparer *comparer)
{
    comparer->first.is_seen = false;
    if (comparer->locked && !comparer->doubt)
        return;
    start_afresh(comparer, false);
    comparer->has_locked = false;
}
