#include "parts/instruments/common/comparer.h"

#include <stdlib.h>

#include "codes/8b10b.h"

enum {
    LONGEST_WORD_DELAY = 1024,
    LONGEST_BIT_DELAY = 16384, /* bits are short, and a video sink may hold back a line */
    LOCK_WORDS = 16,
    LOCK_BITS = 64,
    MISMATCH_DOUBT = 4,
    FAILURES_PER_REST = 16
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
    comparer->candidates = calloc((size_t)comparer->longest_delay, sizeof *comparer->candidates);
    return comparer->candidates != NULL;
}

void bl_comparer_free(struct bl_comparer *comparer)
{
    bl_sent_log_free(&comparer->log);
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
static int64_t skip_fill(const struct bl_comparer *comparer, int64_t number, int64_t end)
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
static int64_t step(const struct bl_comparer *comparer, int64_t next, uint32_t item, int64_t sent)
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

/*
 * An attempt begins at a change of value, so that a stuck line never locks to a quiet stretch.
 * Its first two items are then matched.
 */
static void begin_attempt(struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    const int64_t oldest = BL_MAX(sent - comparer->longest_delay, 0);
    for (int64_t number = sent - 1; number >= oldest; number--) {
        if (sent_item(comparer, number) != item)
            continue;
        const int64_t before = before_fill(comparer, number, oldest);
        if (comparer->constant ||
            (before >= oldest && sent_item(comparer, before) == comparer->previous))
            comparer->candidates[comparer->candidate_count++] = number + 1;
    }
    comparer->matched = comparer->constant ? 1 : 2;
    comparer->attempt_items = 1;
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

static bl_time arrival(const struct bl_arrivals *arrivals, size_t index)
{
    return bl_edges_time(&arrivals->edges, index * arrivals->stride);
}

static bool fits_lapsed_delay(struct bl_comparer *comparer, uint32_t item, bl_time time)
{
    const int64_t sent = bl_sent_log_count_by(&comparer->log, time), due = comparer->lapsed;
    const bool in_reach = due < sent && due >= sent - comparer->longest_delay;
    comparer->lapsed = in_reach ? due + 1 : 0;
    return in_reach && sent_item(comparer, due) == item;
}

static void hunt(struct bl_comparer *comparer, const struct bl_arrivals *arrivals, size_t index,
                 uint32_t item)
{
    const bool changed = comparer->has_previous && item != comparer->previous;
    const bool may_begin = !comparer->rest && (changed || comparer->constant);
    comparer->rest -= comparer->rest > 0;
    if (comparer->candidate_count || may_begin) {
        const int64_t sent = bl_sent_log_count_by(&comparer->log, arrival(arrivals, index));
        if (comparer->candidate_count)
            continue_attempt(comparer, item, sent);
        if (!comparer->candidate_count && may_begin) {
            begin_attempt(comparer, item, sent);
            /* Attempts are costly, so they thin out on a stream that is never right. */
            comparer->failures++;
            comparer->rest =
                BL_MIN(comparer->failures / FAILURES_PER_REST, comparer->longest_delay / 8);
        }
    }
    if (comparer->lapsed)
        comparer->excused += fits_lapsed_delay(comparer, item, arrival(arrivals, index));
    comparer->previous = item;
    comparer->has_previous = true;
    if (!comparer->candidate_count) {
        count_wrong(comparer, 1);
    } else if (comparer->matched >= comparer->lock_items) {
        comparer->next = comparer->candidates[0];
        comparer->compared += comparer->has_locked ? comparer->attempt_items : comparer->matched;
        set_lock(comparer, true, arrival(arrivals, index));
    }
}

/* Whether the items before `other` are those that were matched before `next`. */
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

/* A repeating pattern fits many delays, and lock took the shortest. Its end shows the true one. */
static int64_t step_at_longer_delay(const struct bl_comparer *comparer, uint32_t item, int64_t sent)
{
    const int64_t oldest = BL_MAX(sent - 2 * comparer->longest_delay, 0);
    for (int64_t other = comparer->next - 1; other >= BL_MAX(sent - comparer->longest_delay, 0);
         other--)
        if (sent_item(comparer, other) == item && explains_as_well(comparer, other, oldest))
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

static void follow(struct bl_comparer *comparer, uint32_t item, bl_time time)
{
    const int64_t sent = bl_sent_log_count_by(&comparer->log, time);
    comparer->compared++;
    if (is_fill(comparer, item)) {
        comparer->next += comparer->next < sent && sent_item(comparer, comparer->next) == item;
        return;
    }
    int64_t next = step(comparer, comparer->next, item, sent);
    if (!next && !comparer->settled)
        next = step_at_longer_delay(comparer, item, sent);
    if (!next && comparer->stumbled && comparer->elastic)
        next = step_after_stumble(comparer, item, sent);
    comparer->stumbled = !next;
    if (next) {
        comparer->next = next;
        comparer->matched++;
        comparer->doubt -= comparer->doubt > 0;
        return;
    }
    comparer->next = BL_MIN(skip_fill(comparer, comparer->next, sent) + 1, sent);
    comparer->mismatches++;
    comparer->settled = true;
    comparer->doubt += MISMATCH_DOUBT;
    if (comparer->doubt >= comparer->loss_doubt) {
        set_lock(comparer, false, time);
        comparer->lapsed = comparer->elastic ? 0 : comparer->next;
    }
}

void bl_comparer_wait(struct bl_comparer *comparer, bl_time time)
{
    const int64_t due = bl_sent_log_count_by(&comparer->log, time) - comparer->longest_delay;
    if (comparer->locked) {
        comparer->next = skip_fill(comparer, comparer->next, due);
        if (comparer->next < due) {
            count_wrong(comparer, comparer->longest_delay);
            set_lock(comparer, false,
                     bl_sent_log_time(&comparer->log, comparer->next + comparer->longest_delay));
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

/*
 * Whether `count` items, met in step, would each have been sent and not yet be overdue. On steady
 * clocks the two ends decide that, with 1 ps to spare for rounding.
 */
static bool is_in_time(const struct bl_comparer *comparer, const struct bl_sent_block *block,
                       const struct bl_arrivals *arrivals, size_t index, size_t count)
{
    const struct bl_sent_log *log = &comparer->log;
    const size_t first = (size_t)(comparer->next - block->start), last = first + count - 1;
    const bl_time first_at = arrival(arrivals, index),
                  last_at = arrival(arrivals, index + count - 1);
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

/* Does what follow() would for a stretch of right items, and gives its length. */
static size_t follow_block(struct bl_comparer *comparer, const struct bl_arrivals *arrivals,
                           size_t index, size_t count)
{
    if (comparer->doubt || comparer->next >= comparer->log.end)
        return 0;
    const struct bl_sent_block *block = bl_sent_log_block(&comparer->log, comparer->next);
    const size_t item_bits = comparer->log.item_bits;
    count = BL_MIN(count, (size_t)(block->start - comparer->next) + block->edges.count);
    while (count > 1 && !is_in_time(comparer, block, arrivals, index, count))
        count /= 2;
    if (count <= 1)
        return 0;
    const struct bl_bits items =
        bl_bits_slice(arrivals->items, index * item_bits, count * item_bits);
    count = bl_sent_log_agreement(&comparer->log, comparer->next, items);
    /* `matched` is only of use up to the length of the log. */
    for (size_t i = 0; i < count && comparer->matched <= 2 * comparer->longest_delay; i++)
        comparer->matched += !is_fill(comparer, sent_item(comparer, comparer->next + (int64_t)i));
    comparer->next += (int64_t)count;
    comparer->compared += (int64_t)count;
    return count;
}

void bl_comparer_take(struct bl_comparer *comparer, const struct bl_arrivals *arrivals)
{
    const uint32_t item_bits = comparer->log.item_bits;
    const size_t count = arrivals->items.count / item_bits;
    for (size_t i = 0; i < count; i++) {
        if (comparer->locked) {
            i += follow_block(comparer, arrivals, i, count - i);
            if (i == count)
                break;
        }
        const uint32_t item = (uint32_t)bl_bits_get(
            arrivals->items.data, arrivals->items.offset + i * item_bits, item_bits);
        if (!comparer->locked && is_fill(comparer, item))
            continue;
        if (comparer->locked || comparer->candidate_count)
            bl_comparer_wait(comparer, arrival(arrivals, i));
        if (comparer->locked)
            follow(comparer, item, arrival(arrivals, i));
        else if (!is_fill(comparer, item))
            hunt(comparer, arrivals, i, item);
    }
}

void bl_comparer_pause(struct bl_comparer *comparer, bl_time time)
{
    bl_comparer_wait(comparer, time);
    if (comparer->locked)
        comparer->doubt = BL_MAX(comparer->doubt, MISMATCH_DOUBT);
}

void bl_comparer_clear(struct bl_comparer *comparer)
{
    if (comparer->locked && !comparer->doubt)
        return;
    start_afresh(comparer, false);
    comparer->has_locked = false;
}
