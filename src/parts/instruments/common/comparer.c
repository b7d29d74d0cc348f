#include "parts/instruments/common/comparer.h"

#include <stdlib.h>

#include "codes/ones.h"
#include "parts/instruments/common/comparer_walk.h"

enum { MISMATCH_DOUBT = 4 };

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

/* The rate may yet rise, by a `ppm` fault, or to a parallel bus's fastest on a new clock. */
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
    bl_phrase_index_free(&comparer->phrases);
    bl_bare_log_free(&comparer->bare);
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
    bl_phrase_index_reset(&comparer->phrases);
    bl_bare_log_reset(&comparer->bare);
    bl_sent_log_copy_state(&comparer->log, bl_comparer_oldest_needed(comparer), copier);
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

void bl_comparer_set_lock(struct bl_comparer *comparer, bool locked, bl_time time)
{
    start_afresh(comparer, locked);
    comparer->on_lock(comparer->context, locked, time);
}

void bl_comparer_note_latency(struct bl_comparer *comparer, const struct bl_walk *walk)
{
    comparer->latency = bl_walk_own_arrival(comparer, walk, comparer->next - 1) -
                        bl_sent_log_time(&comparer->log, comparer->next - 1);
    comparer->has_latency = true;
}

__attribute__((cold)) static void note_first_mismatch(struct bl_comparer *comparer,
                                                      const struct bl_walk *walk, int64_t sent)
{
    const int64_t due = BL_MIN(skip_fill(comparer, comparer->next, sent), sent - 1);
    comparer->first = (struct bl_mismatch){true, false, bl_walk_own_arrival(comparer, walk, due),
                                           comparer->taken + (int64_t)walk->at, due};
}

/* `count` leaves out fill. */
static inline void take_right(struct bl_comparer *comparer, int64_t count)
{
    comparer->matched += count;
    comparer->doubt -= BL_MIN(comparer->doubt, count);
    comparer->stumbled &= !count;
}

/*
 * The next arrival has shown that the delay is `period` longer. While the arrivals go on repeating,
 * and what was sent before them did too, that happens again in each period. This takes all up to
 * the last such time, which in the blanking of one video line saves hundreds of searches.
 */
static void take_repeats(struct bl_comparer *comparer, struct bl_walk *walk, int64_t period,
                         int64_t sent)
{
    const int64_t again = comparer->next - period, start = again - comparer->matched;
    if (comparer->elastic || (walk->pace && comparer->next == sent))
        return;
    int64_t repeats = 0;
    for (int64_t count = 1, place = 0; walk->at + (size_t)count < walk->paced_until; count++) {
        const int64_t overdue = sent + count * walk->pace - comparer->longest_delay;
        place = place + 1 < period ? place + 1 : 0;
        if (again < overdue || start - count < BL_MAX(overdue - comparer->longest_delay, 0) ||
            item_at(comparer, walk, walk->at + (size_t)count) !=
                sent_item(comparer, again + place) ||
            sent_item(comparer, start - count) != sent_item(comparer, start - count + period))
            break;
        repeats = place ? repeats : count;
    }
    take_right(comparer, repeats);
    comparer->compared += repeats;
    walk->at += (size_t)repeats;
}

/* The error just counted may have turned fill into data, or data into fill. */
static int64_t step_after_stumble(const struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    if (comparer->next > 0 && sent_item(comparer, comparer->next - 1) == item)
        return comparer->next;
    return step(comparer, skip_fill(comparer, comparer->next, sent) + 1, item, sent);
}

static inline void follow(struct bl_comparer *comparer, struct bl_walk *walk, uint32_t item)
{
    const int64_t sent = sent_by_now(comparer, walk);
    comparer->compared++;
    if (is_fill(comparer, item)) {
        comparer->next += comparer->next < sent && sent_item(comparer, comparer->next) == item;
        return;
    }
    int64_t next = step(comparer, comparer->next, item, sent);
    if (!next && !comparer->settled &&
        (next = bl_comparer_step_at_longer_delay(comparer, item, sent))) {
        take_repeats(comparer, walk, comparer->next - (next - 1), sent);
        comparer->next = next;
        bl_comparer_note_latency(comparer, walk);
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
        bl_comparer_set_lock(comparer, false, arrival(walk, walk->at));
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
            bl_comparer_set_lock(comparer, false, time);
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

/* Up to BL_MASK_WORDS arrivals against the items that are due, with a bit for each. */
struct marks {
    uint64_t data; /* it is no fill */
    uint64_t wrong;
    uint64_t unclear; /* it is wrong, but the coming or going of fill may explain that */
};

static struct marks mark(const struct bl_comparer *comparer, const struct bl_walk *walk,
                         size_t count)
{
    const struct bl_sent_log *log = &comparer->log;
    const int64_t due = comparer->next;
    const uint64_t all = bl_low_mask((uint32_t)count);
    struct marks marks = {arrivals_without_fill(comparer, walk, count),
                          all ^
                              bl_sent_log_equal_items(log, due, next_items(comparer, walk, count))};
    if (!comparer->elastic || !marks.wrong)
        return marks;
    const struct bl_bits items = next_items(comparer, walk, 0);
    const uint8_t *arrived = items.data + items.offset / 8;
    const uint16_t *sent = (const uint16_t *)log->data + (due - log->start);
    const uint64_t sent_fill = bl_words_equal_to(sent, sizeof *sent, count, BL_K28_5);
    marks.unclear = marks.wrong & (~marks.data | sent_fill);
    /* Just after a stumble, the items on both sides of the one that is due are tried too. */
    const uint64_t stumbled =
        marks.wrong & ~marks.unclear & ((marks.wrong | ~marks.data) << 1 | comparer->stumbled);
    if (stumbled && due > log->start)
        marks.unclear |= stumbled & (sent_fill >> 1 | ~(all >> 1) |
                                     bl_words_agreeing(sent - 1, arrived, sizeof *sent, count - 1) |
                                     bl_words_agreeing(sent + 1, arrived, sizeof *sent, count - 1));
    else
        marks.unclear |= stumbled;
    return marks;
}

/* Until then a wrong item may show another delay, or is the first to be reported. */
static inline bool only_counts_errors(const struct bl_comparer *comparer)
{
    return comparer->settled && comparer->first.is_seen;
}

/*
 * Does what follow() would for `count` arrivals, of which those that are `wrong` are plainly so. It
 * stops short of the one that loses lock, and gives how many it took.
 */
static inline size_t take_marked(struct bl_comparer *comparer, uint64_t data, uint64_t wrong,
                                 size_t count)
{
    const bool has_fill = ~data & bl_low_mask((uint32_t)count);
    int64_t doubt = comparer->doubt, mismatches = 0;
    size_t done = 0;
    /* A run of wrong items at a time. The sum carries through the run, and so clears it. */
    for (uint64_t later; wrong; wrong &= later) {
        later = wrong + (wrong & -wrong);
        const size_t start = (size_t)__builtin_ctzll(wrong);
        const size_t end = later ? (size_t)__builtin_ctzll(later) : BL_MASK_WORDS;
        const int64_t right = has_fill ? bl_count_ones((data & (wrong - 1) & ~wrong) >> done)
                                       : (int64_t)(start - done);
        const int64_t ebbed = BL_MAX(doubt - right, 0);
        int64_t run = (int64_t)(end - start);
        if (ebbed + run * MISMATCH_DOUBT >= comparer->loss_doubt) {
            run = (comparer->loss_doubt - ebbed - 1) / MISMATCH_DOUBT;
            count = start + (size_t)run;
            later = 0;
            if (!run)
                break;
        }
        doubt = ebbed + run * MISMATCH_DOUBT;
        mismatches += run;
        done = start + (size_t)run;
    }
    comparer->doubt = doubt;
    comparer->stumbled |= mismatches > 0;
    comparer->mismatches += mismatches;
    comparer->compared += (int64_t)count;
    if (done < count)
        take_right(comparer, has_fill ? bl_count_ones((data & bl_low_mask((uint32_t)count)) >> done)
                                      : (int64_t)(count - done));
    return count;
}

/* Does what follow() would for right items while there is no doubt. False at any other item. */
static bool follow_block(struct bl_comparer *comparer, struct bl_walk *walk)
{
    const size_t in_time = bl_walk_count_in_time(comparer, walk, comparer->next);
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

/* The marks are good for as long as follow() keeps to the delay. False if it does not. */
static bool follow_marks(struct bl_comparer *comparer, struct bl_walk *walk, struct marks marks,
                         size_t count)
{
    for (size_t done = 0; done < count; done++) {
        const uint64_t special =
            (only_counts_errors(comparer) ? marks.unclear : marks.wrong) >> done;
        const size_t plain = special ? (size_t)__builtin_ctzll(special) : count - done;
        const size_t taken = take_marked(comparer, marks.data >> done,
                                         marks.wrong >> done & bl_low_mask((uint32_t)plain), plain);
        comparer->next += (int64_t)taken;
        walk->at += taken;
        if ((done += taken) == count)
            break;
        const int64_t in_step = comparer->next + 1;
        follow(comparer, walk, item_at(comparer, walk, walk->at));
        walk->at++;
        if (!comparer->locked || comparer->next != in_step)
            return false;
    }
    return true;
}

/*
 * Does what follow() would for characters that are mostly wrong. Each fill that was sent then moves
 * the delay, which spoils the marks. It stops at a right one that follows another, short of the one
 * that loses lock, and at anything unusual.
 */
static void follow_wrong_characters(struct bl_comparer *comparer, struct bl_walk *walk)
{
    const uint16_t *items =
        (const uint16_t *)walk->arrivals->items.data + walk->arrivals->items.offset / 16;
    const uint16_t *log = (const uint16_t *)comparer->log.data;
    const int64_t start = comparer->log.start;
    const size_t first = walk->at, end = BL_MIN(walk->count, first + 4 * BL_MASK_WORDS);
    int64_t next = comparer->next, doubt = comparer->doubt, mismatches = 0, matched = 0;
    int64_t sent = sent_by_now(comparer, walk);
    bool stumbled = comparer->stumbled;
    if (next <= start ||
        next < bl_walk_sent_later(comparer, walk, end - 1) - comparer->longest_delay)
        return;
    size_t at = first;
    for (; at < end && doubt + MISMATCH_DOUBT < comparer->loss_doubt; at++) {
        const uint16_t item = items[at];
        int64_t due = next;
        /* `sent` is only brought up to date when it may matter. */
        if (next + 2 >= sent || log[next - start] == BL_K28_5 ||
            log[next + 1 - start] == BL_K28_5) {
            sent = sent_by(comparer, walk, at);
            due = skip_fill(comparer, next, sent);
        }
        if (item == BL_K28_5) {
            next += due > next;
            continue;
        }
        int64_t after = due < sent && log[due - start] == item ? due + 1 : 0;
        if (after && !stumbled)
            break;
        if (!after && stumbled)
            after = log[next - 1 - start] == item ? next : step(comparer, due + 1, item, sent);
        stumbled = !after;
        next = after ? after : BL_MIN(due + 1, sent);
        matched += !stumbled;
        mismatches += stumbled;
        doubt += stumbled ? MISMATCH_DOUBT : -(doubt > 0);
    }
    comparer->next = next;
    comparer->doubt = doubt;
    comparer->stumbled = stumbled;
    comparer->matched += matched;
    comparer->mismatches += mismatches;
    comparer->compared += (int64_t)(at - first);
    walk->at = at;
}

/* What 64 bits add to the doubt if so many are wrong, and if it does not ebb away among them. */
static inline int64_t net_doubt(int64_t wrong)
{
    return (MISMATCH_DOUBT + 1) * wrong - 64;
}

/* The doubt that they leave, from none. It is the most that any last few of them add. */
static int64_t doubt_left_by(uint64_t wrong)
{
    int64_t most = 0;
    for (int64_t count = bl_count_ones(wrong); wrong; wrong &= wrong - 1, count--)
        most = BL_MAX(most, net_doubt(count) + __builtin_ctzll(wrong));
    return most;
}

/*
 * Does what follow() would for whole groups of 64 among `count` bits, as far as their errors are
 * too few to lose lock. The doubt at the end mostly comes from the last group or two, so only those
 * are looked into. Gives how many bits it took.
 */
static size_t count_wrong_bits(struct bl_comparer *comparer, struct bl_walk *walk, size_t count)
{
    enum { MOST_GROUPS = 128 };
    uint64_t wrong[MOST_GROUPS + BL_SLACK / sizeof(uint64_t)];
    uint16_t errors[MOST_GROUPS];
    const size_t groups = BL_MIN(count / 64, MOST_GROUPS);
    const struct bl_bits sent = {comparer->log.data,
                                 bl_sent_log_place(&comparer->log, comparer->next), 64 * groups};
    bl_mark_differing_bits(sent, next_items(comparer, walk, sent.count), wrong);
    wrong[groups] = 0;
    bl_count_ones_in_groups((struct bl_bits){(const uint8_t *)wrong, 0, sent.count}, 64, errors);
    size_t taken = 0;
    int64_t mismatches = 0;
    for (int64_t most = comparer->doubt; taken < groups; mismatches += errors[taken++]) {
        const int64_t rise = MISMATCH_DOUBT * errors[taken];
        if (most + rise >= comparer->loss_doubt)
            break;
        most = BL_MAX(most + net_doubt(errors[taken]), rise);
    }
    int64_t doubt = 0, later = 0;
    for (size_t group = taken; group--; later += net_doubt(errors[group]))
        if (later + MISMATCH_DOUBT * errors[group] > doubt)
            doubt = BL_MAX(doubt, later + doubt_left_by(wrong[group]));
    comparer->doubt = BL_MAX(doubt, later + comparer->doubt);
    comparer->mismatches += mismatches;
    comparer->compared += (int64_t)(64 * taken);
    comparer->next += (int64_t)(64 * taken);
    walk->at += 64 * taken;
    return 64 * taken;
}

/*
 * As follow_block(), where errors are many: one comparison marks all that are wrong among the next
 * items. False if no item was taken.
 */
static bool follow_errors(struct bl_comparer *comparer, struct bl_walk *walk)
{
    enum { MOST_CLEAN = 4 };
    const size_t first = walk->at;
    if (comparer->elastic && comparer->stumbled && comparer->doubt > 2 * MISMATCH_DOUBT &&
        only_counts_errors(comparer)) {
        follow_wrong_characters(comparer, walk);
        if (walk->at > first)
            return true;
    }
    size_t left = bl_walk_count_in_reach(comparer, walk, comparer->next);
    if (left < 2)
        return false;
    for (size_t clean = 0, count; left >= 2 && clean < MOST_CLEAN; left -= count) {
        count = BL_MIN(left, BL_MASK_WORDS);
        const struct marks marks = mark(comparer, walk, count);
        if (!follow_marks(comparer, walk, marks, count))
            break;
        if (comparer->log.item_bits == 1 && marks.wrong && only_counts_errors(comparer) &&
            comparer->doubt < comparer->loss_doubt / 2 && left >= count + 4 * BL_MASK_WORDS &&
            walk->at > first + count)
            left -= count_wrong_bits(comparer, walk, left - count);
        clean = marks.wrong ? 0 : clean + 1;
    }
    return true;
}

/* Does what follow() would while all that a stopped source has sent has already arrived. */
static bool take_unsent(struct bl_comparer *comparer, struct bl_walk *walk)
{
    if (walk->at >= walk->still_until || comparer->next != walk->last_sent || comparer->elastic ||
        !only_counts_errors(comparer))
        return false;
    const size_t still = BL_MIN(BL_MIN(walk->still_until, walk->count) - walk->at, BL_MASK_WORDS);
    const size_t count = take_marked(comparer, UINT64_MAX, bl_low_mask((uint32_t)still), still);
    walk->at += count;
    return count > 0;
}

/* False if the next item must be taken by itself. */
static bool take_several(struct bl_comparer *comparer, struct bl_walk *walk)
{
    if (comparer->locked && take_unsent(comparer, walk))
        return true;
    if (comparer->locked)
        return comparer->doubt ? follow_errors(comparer, walk) : follow_block(comparer, walk);
    return bl_comparer_hunt_several(comparer, walk);
}

static void take_one(struct bl_comparer *comparer, struct bl_walk *walk)
{
    const uint32_t item = item_at(comparer, walk, walk->at);
    if (comparer->locked || (comparer->candidate_count && !is_fill(comparer, item)))
        give_up_on_overdue(comparer, sent_by_now(comparer, walk));
    if (comparer->locked)
        follow(comparer, walk, item);
    else if (!is_fill(comparer, item))
        bl_comparer_hunt(comparer, walk, item);
    walk->at++;
}

void bl_comparer_take(struct bl_comparer *comparer, const struct bl_arrivals *arrivals)
{
    struct bl_walk walk = {arrivals, arrivals->items.count / comparer->log.item_bits,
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
