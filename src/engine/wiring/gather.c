/* Takes what a span shows just before each of a block of edges, whatever clock it has itself. */
#include "engine/contract/near_misses.h"
#include "engine/contract/phase.h"
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

/* Finding a run costs as much as taking this many edges one by one. */
enum { SHORTEST_RUN = 32 };

/* A wave is filled in between its changes if a cycle holds more edges than this. */
enum { FEWEST_TO_FILL = 8 };

_Static_assert(BL_PLACE_EARLY == 1, "a wave's level is read from the bottom bit of a place");

/* Edges that are taken in one way. */
struct batch {
    enum {
        IN_STEP,   /* each sees the next item */
        EVERY_NTH, /* each sees the word that is `stride` further on */
        SAME_ITEM, /* all see the one item */
        ONE_BY_ONE
    } way;
    struct bl_edges edges;
    size_t index; /* of the item that the first sees */
    size_t stride;
};

/* It may write into the slack that follows. */
static void fill(void *words, bool wide, size_t count, uint32_t value)
{
    enum { AT_ONCE = 8 };
    const uint64_t pattern = value * bl_in_each_word(wide);
    const size_t bytes = count * bl_word_size(wide ? 32 : 16);
    for (size_t at = 0; at < bytes; at += AT_ONCE * sizeof pattern) {
#pragma GCC unroll 8
        for (size_t i = 0; i < AT_ONCE; i++)
            bl_store64((uint8_t *)words + at + i * sizeof pattern, pattern);
    }
}

static bool is_slow(const struct bl_span *span, const struct bl_edges *edges)
{
    return bl_span_period(span) / SHORTEST_RUN > bl_clock_period(&edges->clock);
}

static size_t edges_in_step(const struct bl_span *span, size_t index, const struct bl_edges *edges)
{
    const struct bl_clock *items = &span->edges.clock;
    const int64_t item = span->edges.first + (int64_t)index;
    size_t count = BL_MIN(edges->count, span->edges.count - index);
    count = bl_clocks_keep_apart(items, item, &edges->clock, edges->first, 1, BL_NEVER, count);
    return bl_clocks_keep_apart(&edges->clock, edges->first, items, item + 1, 0, BL_NEVER, count);
}

/* For edges that a divider has made from the words' own clock. Otherwise it gives 0. */
static size_t stride_of(const struct bl_span *span, size_t index, const struct bl_edges *edges)
{
    const struct bl_clock *words = &span->edges.clock;
    const bl_time period = bl_clock_period(words);
    const bl_time stride = period ? bl_clock_period(&edges->clock) / period : 0;
    if (span->kind != BL_SPAN_WORDS || stride < 2 || stride > UINT16_MAX)
        return 0;
    const int64_t word = span->edges.first + (int64_t)index;
    const struct bl_clock begins = bl_clock_derive(words, word, 1, (uint32_t)stride);
    const struct bl_clock ends = bl_clock_derive(words, word + 1, 1, (uint32_t)stride);
    /* Dividing a clock may round its edges down a little, hence a spare picosecond on each side. */
    return bl_clock_same_rate(&begins, &edges->clock) &&
                   bl_clocks_keep_apart(&begins, 0, &edges->clock, edges->first, 2, BL_NEVER, 1) &&
                   bl_clocks_keep_apart(&edges->clock, edges->first, &ends, 0, 1, BL_NEVER, 1)
               ? (size_t)stride
               : 0;
}

/* The batch that begins once `done` of the edges have been taken. */
static struct batch next_batch(const struct bl_span *span, const struct bl_edges *edges,
                               size_t done)
{
    struct batch batch = {ONE_BY_ONE, bl_edges_slice(edges, done, edges->count - done)};
    batch.index = bl_span_item_at(span, bl_edges_time(&batch.edges, 0) - 1);
    if (batch.index + 1 == span->edges.count || batch.edges.count == 1) {
        batch.way = SAME_ITEM;
    } else if (is_slow(span, edges)) {
        batch.way = SAME_ITEM;
        batch.edges.count =
            bl_edges_before(&batch.edges, bl_edges_time(&span->edges, batch.index + 1) + 1);
    } else if (bl_clocks_are_near(&span->edges.clock, &edges->clock)) {
        const size_t count = edges_in_step(span, batch.index, &batch.edges);
        batch.way = count ? IN_STEP : ONE_BY_ONE;
        if (count)
            batch.edges.count = count;
        else if (!bl_clock_same_rate(&span->edges.clock, &edges->clock))
            batch.edges.count = BL_MIN(batch.edges.count, SHORTEST_RUN);
    } else if (batch.edges.count >= SHORTEST_RUN &&
               (batch.stride = stride_of(span, batch.index, &batch.edges))) {
        batch.way = EVERY_NTH;
        batch.edges.count =
            BL_MIN(batch.edges.count, (span->edges.count - 1 - batch.index) / batch.stride + 1);
    }
    return batch;
}

/*
 * Places up to BL_MOST_PLACES of the edges, once `done` have been, and gives their number. An edge
 * sees what was there 1 ps before it.
 */
static size_t place_some(const struct bl_edges *edges, size_t done, const struct bl_grid *grid,
                         uint32_t *places)
{
    const struct bl_edges some = {bl_clock_delay(&edges->clock, -1), edges->first + (int64_t)done,
                                  BL_MIN(edges->count - done, BL_MOST_PLACES)};
    bl_place_edges(&some, grid, places);
    return some.count;
}

/* Its cycles are the items from `index` on. */
static struct bl_grid grid_of_items(const struct bl_span *span, size_t index)
{
    return (struct bl_grid){&span->edges.clock, span->edges.first + (int64_t)index,
                            BL_MIN(span->edges.count - 1 - index, BL_LAST_CYCLE)};
}

static inline void pick_words(void *to, const void *from, uint32_t width, const uint32_t *places,
                              size_t count)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        bl_word_put(to, width, i, bl_word_at(from, width, places[i] >> BL_PLACE_SHIFT));
}

static void take_one_by_one(const struct bl_span *span, const struct batch *batch, void *words)
{
    const struct bl_grid grid = grid_of_items(span, batch->index);
    uint32_t places[BL_MOST_PLACES];
    for (size_t done = 0, count; done < batch->edges.count; done += count) {
        count = place_some(&batch->edges, done, &grid, places);
        if (span->kind == BL_SPAN_BITS) {
            for (size_t i = 0; i < count; i++)
                ((uint16_t *)words)[done + i] =
                    (uint16_t)bl_span_item(span, batch->index + (places[i] >> BL_PLACE_SHIFT));
        } else if (span->wide) {
            pick_words((uint32_t *)words + done, bl_span_words(span, batch->index), 32, places,
                       count);
        } else {
            pick_words((uint16_t *)words + done, bl_span_words(span, batch->index), 16, places,
                       count);
        }
    }
}

static inline void skip_through(void *to, const void *from, uint32_t width, size_t stride,
                                size_t count)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        bl_word_put(to, width, i, bl_word_at(from, width, i * stride));
}

/* Each narrow word is the low half of a pair. Gives how many it has taken, which is not all. */
static size_t halve(uint16_t *to, const uint16_t *from, size_t count)
{
    enum { AT_ONCE = 16 }; /* a fixed number, which the compiler makes into vectors */
    size_t at = 0;
    for (; at + AT_ONCE < count; at += AT_ONCE) {
        uint32_t pairs[AT_ONCE];
        memcpy(pairs, from + 2 * at, sizeof pairs);
        for (size_t i = 0; i < AT_ONCE; i++)
            to[at + i] = (uint16_t)pairs[i];
    }
    return at;
}

static void take_every_nth(const struct bl_span *span, const struct batch *batch, void *words)
{
    const void *from = bl_span_words(span, batch->index);
    const size_t count = batch->edges.count, stride = batch->stride;
    if (span->wide) {
        skip_through(words, from, 32, stride, count);
        return;
    }
    const size_t done = stride == 2 ? halve(words, from, count) : 0;
    skip_through((uint16_t *)words + done, (const uint16_t *)from + done * stride, 16, stride,
                 count - done);
}

static void take_batch(const struct bl_span *shared, const struct batch *batch, void *words)
{
    const struct bl_span span = *shared; /* a copy, which writing the words cannot change */
    const size_t count = batch->edges.count;
    if (batch->way == SAME_ITEM) {
        fill(words, span.wide, count, bl_span_item(&span, batch->index));
    } else if (batch->way == ONE_BY_ONE) {
        take_one_by_one(&span, batch, words);
    } else if (batch->way == EVERY_NTH) {
        take_every_nth(&span, batch, words);
    } else if (span.kind == BL_SPAN_WORDS) {
        memcpy(words, bl_span_words(&span, batch->index), count * bl_span_word_size(&span));
    } else {
        /* The product puts each of four bits at the bottom of a word of its own. */
        for (size_t i = 0; i < count; i += 4) {
            const uint64_t four = bl_bits_get(span.data, span.offset + batch->index + i, 4);
            const uint64_t spread = four * UINT64_C(0x200040008001);
            bl_store64((uint16_t *)words + i,
                       (span.inverted ? ~spread : spread) & bl_in_each_word(false));
        }
    }
}

static const void *gather_items(const struct bl_span *span, const struct bl_edges *edges,
                                struct bl_group *group)
{
    struct batch batch = next_batch(span, edges, 0);
    if (span->kind == BL_SPAN_WORDS && batch.way == IN_STEP && batch.edges.count == edges->count)
        return bl_span_words(span, batch.index);
    const size_t size = bl_span_word_size(span);
    uint8_t *words = bl_group_take(group, edges->count * size);
    for (size_t done = 0;; batch = next_batch(span, edges, done)) {
        take_batch(span, &batch, words + done * size);
        done += batch.edges.count;
        if (done == edges->count)
            return words;
    }
}

/* For a wave that is slower than the edges: its changes are placed among those. */
static void fill_between_changes(const struct bl_wave *wave, const struct bl_edges *edges,
                                 uint16_t *words)
{
    const bl_time first = bl_edges_time(edges, 0), last = bl_edges_time(edges, edges->count - 1);
    const int64_t cycle = bl_clock_first_from(&wave->rises, first) - 1;
    const bool is_high = first <= bl_clock_edge(&wave->falls, cycle);
    /* The changes away from the first level, and those back to it. */
    struct bl_edges away = {is_high ? wave->falls : wave->rises, cycle + !is_high};
    struct bl_edges back = {is_high ? wave->rises : wave->falls, cycle + 1};
    const struct bl_grid grid = {&edges->clock, edges->first,
                                 BL_MIN(edges->count - 1, BL_LAST_CYCLE)};
    size_t done = 0;
    for (const int64_t end = bl_clock_first_from(&away.clock, last); away.first < end;) {
        uint32_t leaves[BL_MOST_PLACES], returns[BL_MOST_PLACES];
        away.count = back.count = (size_t)BL_MIN(end - away.first, BL_MOST_PLACES);
        bl_place_edges(&away, &grid, leaves);
        bl_place_edges(&back, &grid, returns);
        for (size_t i = 0; i < away.count; i++) {
            const size_t middle = (leaves[i] >> BL_PLACE_SHIFT) + 1;
            fill(words + done, false, middle - done, is_high);
            done = (returns[i] >> BL_PLACE_SHIFT) + 1;
            fill(words + middle, false, done - middle, !is_high);
        }
        away.first += (int64_t)away.count;
        back.first += (int64_t)away.count;
    }
    fill(words + done, false, edges->count - done, is_high);
}

/* Whether the edges keep their place in the wave's cycle, however their times are rounded. */
static bool sees_one_level(const struct bl_wave *wave, const struct bl_edges *edges)
{
    return bl_clock_keeps_its_distance(&wave->rises, &edges->clock, 1, 0) &&
           bl_clock_keeps_its_distance(&wave->falls, &edges->clock, 1, 0);
}

/* The same for a square wave of half their rate, as from a divider. Each edge sees a new level. */
static bool sees_it_turn(const struct bl_wave *wave, const struct bl_edges *edges)
{
    if ((bl_u128)wave->rises.num * edges->clock.den !=
        2 * (bl_u128)edges->clock.num * wave->rises.den)
        return false;
    const struct bl_edges evens = {bl_clock_derive(&edges->clock, edges->first, 1, 2)};
    const struct bl_edges odds = {bl_clock_derive(&edges->clock, edges->first + 1, 1, 2)};
    return sees_one_level(wave, &evens) && sees_one_level(wave, &odds) &&
           bl_wave_is_high(wave, evens.clock.origin - 1) !=
               bl_wave_is_high(wave, odds.clock.origin - 1);
}

static const void *gather_wave(const struct bl_span *span, const struct bl_edges *edges,
                               struct bl_group *group)
{
    const struct bl_wave *wave = &span->wave;
    uint16_t *words = bl_group_take(group, edges->count * sizeof *words);
    if (sees_one_level(wave, edges)) {
        fill(words, false, edges->count, bl_wave_is_high(wave, bl_edges_time(edges, 0) - 1));
        return words;
    }
    if (edges->count > 2 && sees_it_turn(wave, edges)) {
        const bool is_high = bl_wave_is_high(wave, bl_edges_time(edges, 0) - 1);
        for (size_t i = 0; i < edges->count; i += 4)
            bl_store64((uint8_t *)(words + i), UINT64_C(0x100000001) << (is_high ? 0 : 16));
        return words;
    }
    if (edges->count == 1 ||
        bl_span_period(span) / FEWEST_TO_FILL > bl_clock_period(&edges->clock)) {
        fill_between_changes(wave, edges, words);
        return words;
    }
    const bl_i128 high = bl_clock_position(&wave->falls, 0) - bl_clock_position(&wave->rises, 0);
    const struct bl_grid grid = {&wave->rises, .early = (uint64_t)high};
    uint32_t places[BL_MOST_PLACES];
    for (size_t done = 0, count; done < edges->count; done += count) {
        count = place_some(edges, done, &grid, places);
        const struct bl_mix mix = {words + done, false, places, true, count, 1, true, 1};
        bl_mix_field(&mix, 0, 0);
    }
    return words;
}

/* A draw matters only where the steady wave changes within its bound of an edge. */
static const void *gather_jittered(const struct bl_span *span, const struct bl_edges *edges,
                                   struct bl_group *group)
{
    const bl_time bound = bl_draws_bound(span->draws);
    const struct bl_edges early = bl_edges_delay(edges, -bound),
                          late = bl_edges_delay(edges, bound);
    const uint16_t *before = gather_wave(span, &early, group);
    const uint16_t *after = gather_wave(span, &late, group);
    if (!memcmp(before, after, edges->count * sizeof *before))
        return before;
    uint16_t *words = bl_group_take(group, edges->count * sizeof *words);
    for (size_t i = 0; i < edges->count; i++)
        words[i] = before[i] == after[i]
                       ? before[i]
                       : (uint16_t)bl_span_level_at(span, bl_edges_time(edges, i) - 1).value;
    return words;
}

static const void *gather_layers(const struct bl_span *span, const struct bl_edges *edges,
                                 bool wide, struct bl_group *group)
{
    void *words = bl_group_take(group, edges->count * bl_word_size(wide ? 32 : 16));
    struct bl_mix mix = {.to = words,
                         .to_wide = wide,
                         .count = edges->count,
                         .fresh = true,
                         .start = span->level.value | (span->exclusive ? 0 : span->moving),
                         .exclusive = span->exclusive};
    for (size_t i = 0; i < span->layer_count; i++) {
        const struct bl_layer *layer = &span->layers[i];
        const struct bl_span *own = &layer->span;
        mix.from_wide = own->kind == BL_SPAN_LAYERS
                            ? (own->level.driven | own->level.value) > UINT16_MAX
                            : own->kind == BL_SPAN_WORDS && own->wide;
        mix.from = bl_gather_words(own, edges, mix.from_wide, group);
        mix.driven = layer->bits & span->moving;
        mix.spreads = layer->spreads;
        bl_mix_field(&mix, layer->shift, layer->inverts);
        mix.fresh = false;
    }
    if (!span->exclusive && span->level.value & span->moving)
        bl_mask_words(words, words, wide, edges->count, UINT32_MAX,
                      span->level.value & span->moving);
    return words;
}

const void *bl_gather_words(const struct bl_span *span, const struct bl_edges *edges, bool wide,
                            struct bl_group *group)
{
    if (bl_span_has_items(span))
        return gather_items(span, edges, group);
    if (span->kind == BL_SPAN_WAVE)
        return gather_wave(span, edges, group);
    if (span->kind == BL_SPAN_JITTERED)
        return gather_jittered(span, edges, group);
    if (span->kind == BL_SPAN_LAYERS)
        return gather_layers(span, edges, wide, group);
    void *words = bl_group_take(group, edges->count * bl_word_size(wide ? 32 : 16));
    fill(words, wide, edges->count, span->level.value);
    return words;
}

static void take_batch_of_bits(const struct bl_span *span, const struct batch *batch, uint8_t *to,
                               size_t at)
{
    const size_t count = batch->edges.count;
    if (batch->way == IN_STEP) {
        bl_bits_copy(to, at, (struct bl_bits){span->data, span->offset + batch->index, count});
        return;
    }
    const struct bl_grid grid = grid_of_items(span, batch->index);
    const size_t offset = span->offset + batch->index;
    uint32_t places[BL_MOST_PLACES];
    for (size_t done = 0, some; done < count; done += some) {
        some = place_some(&batch->edges, done, &grid, places);
        for (size_t first = 0; first < some; first += 56) {
            const uint32_t width = (uint32_t)BL_MIN(some - first, 56);
            uint64_t bits = 0;
            for (uint32_t i = 0; i < width; i++)
                bits |=
                    (uint64_t)bl_bit_get(span->data, offset + (places[first + i] >> BL_PLACE_SHIFT))
                    << i;
            bl_bits_put(to, at + done + first, width, bits);
        }
    }
}

struct bl_bits bl_gather_bits(const struct bl_span *span, const struct bl_edges *edges,
                              struct bl_group *group)
{
    struct batch batch = next_batch(span, edges, 0);
    if (batch.way == IN_STEP && batch.edges.count == edges->count)
        return (struct bl_bits){span->data, span->offset + batch.index, edges->count};
    uint8_t *bits = bl_group_take(group, bl_bytes_for_bits(edges->count));
    for (size_t done = 0;; batch = next_batch(span, edges, done)) {
        take_batch_of_bits(span, &batch, bits, done);
        done += batch.edges.count;
        if (done == edges->count)
            return (struct bl_bits){bits, 0, edges->count};
    }
}
