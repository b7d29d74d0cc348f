#include "parts/instruments/common/phrase_index.h"

#include <stdlib.h>

/* Sample n begins at item n * `spacing`, so that any phrase holds the whole of one. */
struct shape {
    int64_t spacing, sample_items, phrase_items;
    size_t most_tries; /* flat data has the same sample everywhere, and is left to a search */
    bool is_bits;
};

/* A sample of words is 64 bits, which is at most four of them. */
static const struct shape of_words = {12, 4, BL_PHRASE_WORDS, 8, false};
static const struct shape of_bits = {32, 32, BL_PHRASE_BITS, 64, true};

enum { HASHES_A_SAMPLE = 16, MOST_SAMPLES = 1 << 20 };

/* Each caller has its own copy, in which the shape is a constant. */
#define FOR_EACH_SHAPE static inline __attribute__((always_inline))

void bl_phrase_index_free(struct bl_phrase_index *index)
{
    free(index->newest);
}

/* What the tables still hold does no harm, as each sample that they name is checked in the log. */
void bl_phrase_index_reset(struct bl_phrase_index *index)
{
    index->from = index->end = 0;
}

static bool make_room(struct bl_phrase_index *index, size_t samples)
{
    if (samples < index->room)
        return true;
    size_t room = 256;
    while (room <= samples)
        room *= 2;
    const size_t hashes = HASHES_A_SAMPLE * room;
    uint32_t *tables = calloc(hashes + room, sizeof *tables);
    if (!tables)
        return false;
    free(index->newest);
    *index = (struct bl_phrase_index){tables, tables + hashes, room,
                                      64 - (uint32_t)__builtin_ctzll(hashes)};
    return true;
}

static inline size_t hash(uint64_t sample, uint32_t shift)
{
    return sample * UINT64_C(0x9E3779B97F4A7C15) >> shift;
}

FOR_EACH_SHAPE void take_in(struct bl_phrase_index *index, struct shape shape,
                            const struct bl_sent_log *log, int64_t end)
{
    uint32_t *newest = index->newest, *older = index->older;
    const uint32_t shift = index->hash_shift;
    const size_t mask = index->room - 1, step = (size_t)shape.spacing * log->item_bits / 8;
    const uint8_t *sample = log->data + bl_sent_log_place(log, index->end * shape.spacing) / 8;
#pragma GCC unroll 4
    for (int64_t number = index->end; number < end; number++, sample += step) {
        const uint64_t bits = bl_load64(sample);
        uint32_t *head = &newest[hash(shape.is_bits ? (uint32_t)bits : bits, shift)];
        older[(size_t)number & mask] = *head;
        *head = (uint32_t)number;
    }
    index->end = end;
}

struct search {
    const struct shape *shape;
    int64_t from, end;
    const uint8_t *phrase;
    size_t tries;
};

static bool begins_at(const struct bl_sent_log *log, int64_t item, const struct search *search)
{
    if (item < search->from || item + search->shape->phrase_items > search->end)
        return false;
    const size_t place = bl_sent_log_place(log, item);
    return search->shape->is_bits ? bl_bits_get64(log->data, place) == bl_load64(search->phrase)
                                  : !memcmp(log->data + place / 8, search->phrase,
                                            BL_PHRASE_WORDS * log->item_bits / 8);
}

/*
 * Tries the sample whose number has these low bits, and older ones, as that which follows the
 * phrase's first `skipped` items. True too if they are many.
 */
__attribute__((noinline)) static bool is_in_chain(const struct bl_phrase_index *index,
                                                  const struct bl_sent_log *log,
                                                  struct search *search, int64_t skipped,
                                                  uint32_t low_bits)
{
    for (;; low_bits = index->older[low_bits & (index->room - 1)]) {
        const int64_t number = index->from + (uint32_t)(low_bits - index->from);
        if (number >= index->end)
            return false;
        if (++search->tries > search->shape->most_tries ||
            begins_at(log, number * search->shape->spacing - skipped, search))
            return true;
    }
}

FOR_EACH_SHAPE bool may_hold(struct bl_phrase_index *index, const struct bl_sent_log *log,
                             struct search search)
{
    const struct shape shape = *search.shape;
    if (search.end - search.from < shape.phrase_items)
        return false;
    const int64_t first = (search.from + shape.spacing - 1) / shape.spacing,
                  last = (search.end - shape.sample_items) / shape.spacing;
    const size_t samples = (size_t)(last - first + 1);
    if (samples >= MOST_SAMPLES || !make_room(index, samples))
        return true;
    if (first < index->from || first > index->end || last + 1 < index->end)
        index->end = first;
    index->from = first;
    take_in(index, shape, log, last + 1);

    const uint8_t *phrase = search.phrase;
    const uint32_t *newest = index->newest, shift = index->hash_shift;
    const uint64_t bits = bl_load64(phrase);
    const int64_t size = log->item_bits / 8;
#pragma GCC unroll 32
    for (int64_t skipped = 0; skipped < shape.spacing; skipped++) {
        const uint32_t number = newest[hash(shape.is_bits ? (uint32_t)(bits >> skipped)
                                                          : bl_load64(phrase + skipped * size),
                                            shift)];
        if (__builtin_expect((uint32_t)(number - first) < samples, false) &&
            is_in_chain(index, log, &search, skipped, number))
            return true;
    }
    return false;
}

bool bl_phrase_index_may_hold(struct bl_phrase_index *index, const struct bl_sent_log *log,
                              int64_t from, int64_t end, const uint8_t *phrase)
{
    return may_hold(index, log, (struct search){&of_words, from, end, phrase});
}

bool bl_phrase_index_may_hold_bits(struct bl_phrase_index *index, const struct bl_sent_log *log,
                                   int64_t from, int64_t end, uint64_t phrase)
{
    return may_hold(index, log, (struct search){&of_bits, from, end, (const uint8_t *)&phrase});
}
