#include "parts/instruments/common/sent_log.h"

#include <stdlib.h>

#include "codes/ones.h"
#include "kit/uneven.h"

enum { STEP_BITS = 56, NEAR_BLOCKS = 4 };

void bl_sent_log_free(struct bl_sent_log *log)
{
    bl_buffer_free(log->data);
    free(log->blocks.items);
    free(log->places.items);
}

static void forget(struct bl_sent_log *log, int64_t keep_from)
{
    keep_from &= ~INT64_C(7); /* so that bits move by whole bytes */
    if (keep_from <= log->start)
        return;
    const size_t dropped = bl_sent_log_place(log, keep_from) / 8;
    memmove(log->data, log->data + dropped,
            bl_bytes_for_bits(bl_sent_log_place(log, log->end)) - dropped);
    log->start = keep_from;
    const struct bl_sent_block *first = bl_sent_log_block(log, keep_from);
    log->blocks.count -= (size_t)(first - log->blocks.items);
    memmove(log->blocks.items, first, log->blocks.count * sizeof *first);
    const size_t unused = log->blocks.items->first_place;
    if (!unused)
        return;
    log->places.count -= unused;
    memmove(log->places.items, log->places.items + unused, log->places.count * sizeof(uint32_t));
    for (size_t i = 0; i < log->blocks.count; i++)
        log->blocks.items[i].first_place -= unused;
}

static bool make_room(struct bl_sent_log *log, size_t bits, int64_t keep_from)
{
    if (bl_bytes_for_bits(bl_sent_log_place(log, log->end) + bits) <= log->room)
        return true;
    forget(log, keep_from);
    const size_t used = bl_bytes_for_bits(bl_sent_log_place(log, log->end));
    const size_t wanted = 2 * used + bl_bytes_for_bits(bits);
    if (wanted <= log->room)
        return true;
    uint8_t *larger = bl_buffer_new(2 * wanted);
    if (!larger)
        return false;
    if (used)
        memcpy(larger, log->data, used);
    bl_buffer_free(log->data);
    log->data = larger;
    log->room = 2 * wanted;
    return true;
}

void bl_sent_log_copy_state(struct bl_sent_log *log, int64_t keep_from, struct bl_copier *copier)
{
    if (copier->saving)
        forget(log, keep_from);
    BL_COPY(copier, log->start);
    BL_COPY(copier, log->end);
    log->vetted_from = log->vetted_until = 0;
    /* What was saved fits, since the room never shrinks. */
    bl_copy(copier, log->data, bl_bytes_for_bits(bl_sent_log_place(log, log->end)));
    BL_COPY_ITEMS(copier, log->blocks);
    BL_COPY_ITEMS(copier, log->places);
}

static bool continues(const struct bl_edges *earlier, const struct bl_edges *later)
{
    return !bl_clock_is_lone(&earlier->clock) &&
           bl_edges_time(earlier, earlier->count) == bl_edges_time(later, 0) &&
           (later->count == 1 || bl_clock_same(&earlier->clock, &later->clock));
}

static bool add_times(struct bl_sent_log *log, const struct bl_edges *edges, const uint32_t *places)
{
    const size_t blocks = log->blocks.count;
    if (blocks && !places && !log->blocks.items[blocks - 1].is_uneven &&
        continues(&log->blocks.items[blocks - 1].edges, edges)) {
        log->blocks.items[blocks - 1].edges.count += edges->count;
        return true;
    }
    const struct bl_sent_block block = {log->end, *edges,
                                        bl_edges_time(edges, places ? *places : 0), places != NULL,
                                        log->places.count};
    if (places) {
        if (!BL_RESERVE(log->places, log->places.count + edges->count))
            return false;
        memcpy(log->places.items + log->places.count, places, edges->count * sizeof *places);
        log->places.count += edges->count;
    }
    return BL_PUSH(log->blocks, block);
}

bool bl_sent_log_append(struct bl_sent_log *log, const struct bl_edges *edges,
                        const uint32_t *places, struct bl_bits items, int64_t keep_from)
{
    if (!make_room(log, items.count, keep_from) || !add_times(log, edges, places))
        return false;
    const size_t place = bl_sent_log_place(log, log->end);
    if (log->item_bits == 1)
        bl_bits_copy(log->data, place, items);
    else
        memcpy(log->data + place / 8, items.data, items.count / 8);
    log->end += (int64_t)edges->count;
    return true;
}

static inline int64_t key_of(const struct bl_sent_block *block, bool by_time)
{
    return by_time ? block->begins : block->start;
}

/*
 * The last block that begins no later than a time or an item, or else the first. A gated clock
 * makes thousands that are evenly spread, so the bisection begins with a guess from that.
 */
static inline const struct bl_sent_block *find_block(const struct bl_sent_log *log, int64_t key,
                                                     bool by_time)
{
    const struct bl_sent_block *blocks = log->blocks.items;
    size_t low = 0, high = log->blocks.count;
    if (high > 8 * NEAR_BLOCKS) {
        const int64_t first = key_of(blocks, by_time), last = key_of(blocks + high - 1, by_time);
        const double share = (double)(key - first) / (double)(last - first + 1);
        const size_t guess = (size_t)(BL_MIN(BL_MAX(share, 0), 1) * (double)(high - 1));
        if (guess > NEAR_BLOCKS && key_of(blocks + guess - NEAR_BLOCKS, by_time) <= key)
            low = guess - NEAR_BLOCKS;
        if (guess + NEAR_BLOCKS < high && key_of(blocks + guess + NEAR_BLOCKS, by_time) > key)
            high = guess + NEAR_BLOCKS;
    }
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (key_of(blocks + middle, by_time) <= key)
            low = middle;
        else
            high = middle;
    }
    return blocks + low;
}

const struct bl_sent_block *bl_sent_log_block(const struct bl_sent_log *log, int64_t item)
{
    return find_block(log, item, false);
}

bl_time bl_sent_log_time(const struct bl_sent_log *log, int64_t item)
{
    const struct bl_sent_block *block = bl_sent_log_block(log, item);
    const size_t index = (size_t)(item - block->start);
    return bl_edges_time(&block->edges,
                         block->is_uneven ? bl_sent_log_places(log, block)[index] : index);
}

int64_t bl_sent_log_count_by(const struct bl_sent_log *log, bl_time time)
{
    if (!log->blocks.count || log->blocks.items[0].begins > time)
        return log->start;
    const struct bl_sent_block *block = find_block(log, time, true);
    if (!block->is_uneven)
        return block->start + (int64_t)bl_edges_before(&block->edges, time + 1);
    const struct bl_pulses pulses = {block->edges, bl_sent_log_places(log, block)};
    return block->start + (int64_t)bl_pulses_before(&pulses, time + 1);
}

static double exact_period(const struct bl_clock *clock)
{
    return (double)clock->num / (double)clock->den;
}

size_t bl_sent_log_keeps_pace(const struct bl_sent_log *log, int64_t sent,
                              const struct bl_edges *edges, size_t stride)
{
    if (edges->count < 2 || sent <= log->start)
        return 1;
    const struct bl_sent_block *block = bl_sent_log_block(log, sent - 1);
    const struct bl_clock *clock = &block->edges.clock;
    const size_t done = (size_t)(sent - block->start);
    const size_t most = BL_MIN(edges->count, block->edges.count - done);
    if (most < 2 || block->is_uneven)
        return 1;
    const int64_t last = block->edges.first + (int64_t)done - 1;
    if (stride == 1 && bl_clock_same_rate(clock, &edges->clock)) {
        const bl_i128 age =
            bl_clock_position(&edges->clock, edges->first) - bl_clock_position(clock, last);
        return age >= 0 && age + clock->den <= clock->num ? most : 1;
    }
    /* The edges drift through the gap between two items. Times are rounded, hence the margin. */
    const bl_time margin = 3, time = bl_edges_time(edges, 0);
    const bl_time behind = time - bl_clock_edge(clock, last) - margin;
    const bl_time ahead = bl_clock_edge(clock, last + 1) - time - margin;
    if (behind < 0 || ahead < 0)
        return 1;
    const double drift = exact_period(&edges->clock) * (double)stride - exact_period(clock);
    const double room = (double)(drift > 0 ? ahead : -behind);
    return drift == 0 || room / drift >= (double)most ? most : 1 + (size_t)(room / drift);
}

static const uint8_t *bytes_from(const struct bl_sent_log *log, int64_t item)
{
    return log->data + bl_sent_log_place(log, item) / 8;
}

size_t bl_sent_log_agreement(const struct bl_sent_log *log, int64_t item, struct bl_bits items)
{
    const size_t place = bl_sent_log_place(log, item);
    size_t done = 0;
    if (place % 8 == 0 && items.offset % 8 == 0)
        done = 8 * bl_first_difference(bytes_from(log, item), items.data + items.offset / 8,
                                       items.count / 8);
    if (log->item_bits > 1)
        return log->item_bits == 16 ? done / 16 : done / 32;
    while (done < items.count) {
        const uint32_t width = (uint32_t)BL_MIN(items.count - done, STEP_BITS);
        const uint64_t wrong = bl_bits_get(log->data, place + done, width) ^
                               bl_bits_get(items.data, items.offset + done, width);
        if (wrong)
            return done + (size_t)__builtin_ctzll(wrong);
        done += width;
    }
    return done;
}

uint64_t bl_sent_log_equal_items(const struct bl_sent_log *log, int64_t item, struct bl_bits items)
{
    if (log->item_bits > 1)
        return bl_words_agreeing(bytes_from(log, item), items.data + items.offset / 8,
                                 log->item_bits / 8,
                                 log->item_bits == 16 ? items.count / 16 : items.count / 32);
    return ~(bl_bits_get64(log->data, bl_sent_log_place(log, item)) ^
             bl_bits_get64(items.data, items.offset)) &
           bl_low_mask((uint32_t)items.count);
}

size_t bl_sent_log_count_equal(const struct bl_sent_log *log, int64_t item, struct bl_bits items)
{
    if (log->item_bits > 1) {
        const size_t count = log->item_bits == 16 ? items.count / 16 : items.count / 32;
        return count - bl_words_count_differing(bytes_from(log, item),
                                                items.data + items.offset / 8, log->item_bits / 8,
                                                count, UINT32_MAX);
    }
    const struct bl_bits sent = {log->data, bl_sent_log_place(log, item), items.count};
    return items.count - bl_count_differing_bits(sent, items);
}

int64_t bl_sent_log_find_last(const struct bl_sent_log *log, int64_t from, int64_t end,
                              const struct bl_word_pair *pair)
{
    if (end <= from)
        return from - 1;
    if (log->item_bits > 1)
        return from - 1 +
               (int64_t)bl_words_to_last_pair(bytes_from(log, from), log->item_bits / 8,
                                              (size_t)(end - from), pair);
    while (--end >= from) {
        if (bl_sent_log_item(log, end) != pair->word)
            continue;
        const uint32_t before = end > log->start ? bl_sent_log_item(log, end - 1) : pair->after[0];
        if (pair->after_any || before == pair->after[0] || before == pair->after[1])
            break;
    }
    return end;
}

bool bl_sent_log_has_only(struct bl_sent_log *log, int64_t from, uint32_t bits)
{
    if (from < log->vetted_from || from > log->vetted_until)
        log->vetted_from = log->vetted_until = from;
    if (log->vetted_until < log->end) {
        const struct bl_word_range plain = {(uint32_t)bl_low_mask(log->item_bits) & ~bits};
        log->vetted_until +=
            (int64_t)bl_words_in_range(bytes_from(log, log->vetted_until), log->item_bits / 8,
                                       (size_t)(log->end - log->vetted_until), &plain);
    }
    return log->vetted_until >= log->end;
}
