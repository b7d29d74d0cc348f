#include "parts/instruments/common/phrase_index.h"

#include <stdlib.h>

/* Sample n is the 64 bits from word n * SPACING on, so any phrase holds the whole of one. */
enum { SPACING = 12, MOST_SAMPLE_WORDS = 4, HASH_BITS = 13 };
_Static_assert(SPACING - 1 + MOST_SAMPLE_WORDS <= BL_PHRASE_WORDS, "a phrase must hold a sample");

/* Flat data has the same sample everywhere, and is left to a search. */
enum { MOST_TRIES = 8 };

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
    uint16_t *tables = calloc((1 << HASH_BITS) + room, sizeof *tables);
    if (!tables)
        return false;
    free(index->newest);
    *index = (struct bl_phrase_index){tables, tables + (1 << HASH_BITS), room};
    return true;
}

static inline size_t hash(const uint8_t *sample)
{
    return bl_load64(sample) * UINT64_C(0x9E3779B97F4A7C15) >> (64 - HASH_BITS);
}

static void take_in(struct bl_phrase_index *index, const struct bl_sent_log *log, int64_t end)
{
    uint16_t *newest = index->newest, *older = index->older;
    const size_t mask = index->room - 1, step = SPACING * log->item_bits / 8;
    const uint8_t *sample = log->data + bl_sent_log_place(log, index->end * SPACING) / 8;
#pragma GCC unroll 4
    for (int64_t number = index->end; number < end; number++, sample += step) {
        uint16_t *head = &newest[hash(sample)];
        older[(size_t)number & mask] = *head;
        *head = (uint16_t)number;
    }
    index->end = end;
}

/* For a phrase within [from, end), by the sample that follows its first `skipped` words. */
struct search {
    int64_t from, end;
    const uint8_t *phrase;
    size_t skipped;
};

/* Tries the sample whose number has these low bits, and older ones. True too if they are many. */
__attribute__((noinline)) static bool is_in_chain(const struct bl_phrase_index *index,
                                                  const struct bl_sent_log *log,
                                                  const struct search *search, uint16_t low_bits,
                                                  size_t *tries)
{
    for (;; low_bits = index->older[low_bits & (index->room - 1)]) {
        const int64_t number = index->from + (uint16_t)(low_bits - index->from);
        if (number >= index->end)
            return false;
        const int64_t begins = number * SPACING - (int64_t)search->skipped;
        if (++*tries > MOST_TRIES ||
            (begins >= search->from && begins + BL_PHRASE_WORDS <= search->end &&
             !memcmp(log->data + bl_sent_log_place(log, begins) / 8, search->phrase,
                     BL_PHRASE_WORDS * log->item_bits / 8)))
            return true;
    }
}

bool bl_phrase_index_may_hold(struct bl_phrase_index *index, const struct bl_sent_log *log,
                              int64_t from, int64_t end, const uint8_t *phrase)
{
    if (end - from < BL_PHRASE_WORDS)
        return false;
    const int64_t first = (from + SPACING - 1) / SPACING,
                  last = (end - MOST_SAMPLE_WORDS) / SPACING;
    const uint32_t samples = (uint32_t)(last - first + 1);
    if (samples > UINT16_MAX || !make_room(index, samples))
        return true;
    if (first < index->from || first > index->end || last + 1 < index->end)
        index->end = first;
    index->from = first;
    take_in(index, log, last + 1);

    const size_t size = log->item_bits / 8;
    size_t tries = 0;
#pragma GCC unroll 12
    for (size_t skipped = 0; skipped < SPACING; skipped++) {
        const uint16_t number = index->newest[hash(phrase + skipped * size)];
        if (__builtin_expect((uint16_t)(number - first) < samples, false) &&
            is_in_chain(index, log, &(struct search){from, end, phrase, skipped}, number, &tries))
            return true;
    }
    return false;
}
