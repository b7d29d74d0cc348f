/* Takes what a span shows just before each of a block of edges, whatever clock it has itself. */
#include "engine/contract/phase.h"
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

/* Finding a run costs as much as taking this many edges one by one. */
enum { SHORTEST_RUN = 32 };

/* Edges that are taken in one way. */
struct batch {
    enum {
        IN_STEP,   /* each sees the next item */
        SAME_ITEM, /* all see the one item */
        ONE_BY_ONE
    } way;
    struct bl_edges edges;
    size_t index; /* of the item that the first sees */
};

/* It may write up to 7 bytes more. */
static void fill(void *words, bool wide, size_t count, uint32_t value)
{
    const uint64_t pattern = value * bl_in_each_word(wide);
    const size_t bytes = count * bl_word_size(wide ? 32 : 16);
    for (size_t at = 0; at < bytes; at += sizeof pattern)
        bl_store64((uint8_t *)words + at, pattern);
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
    }
    return batch;
}

/* An edge sees what was there 1 ps before it. */
static struct bl_phase phase_before(const struct bl_edges *edges, const struct bl_clock *grid)
{
    const struct bl_clock earlier = bl_clock_delay(&edges->clock, -1);
    return bl_phase_at(&earlier, edges->first, grid);
}

static inline size_t item_in_phase(const struct bl_span *span, const struct bl_phase *phase)
{
    return BL_MIN(phase->index - (uint64_t)span->edges.first, span->edges.count - 1);
}

static void take_batch(const struct bl_span *shared, const struct batch *batch, void *words)
{
    const struct bl_span span = *shared; /* a copy, which writing the words cannot change */
    const size_t count = batch->edges.count;
    if (batch->way == SAME_ITEM) {
        fill(words, span.wide, count, bl_span_item(&span, batch->index));
    } else if (batch->way == ONE_BY_ONE) {
        struct bl_phase phase = phase_before(&batch->edges, &span.edges.clock);
        for (size_t i = 0; i < count; i++, bl_phase_step(&phase))
            bl_word_put(words, span.wide ? 32 : 16, i,
                        bl_span_item(&span, item_in_phase(&span, &phase)));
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

static const void *gather_wave(const struct bl_span *span, const struct bl_edges *edges,
                               struct bl_group *group)
{
    const struct bl_wave *wave = &span->wave;
    uint16_t *words = bl_group_take(group, edges->count * sizeof *words);
    if (edges->count == 1 || is_slow(span, edges)) {
        const bl_time first = bl_edges_time(edges, 0);
        int64_t cycle = bl_clock_first_from(&wave->rises, first) - 1;
        bool is_high = first <= bl_clock_edge(&wave->falls, cycle);
        for (size_t done = 0; done < edges->count; is_high = !is_high) {
            const bl_time change =
                is_high ? bl_clock_edge(&wave->falls, cycle) : bl_clock_edge(&wave->rises, ++cycle);
            const size_t end = bl_edges_before(edges, change + 1);
            fill(words + done, false, end - done, is_high);
            done = end;
        }
        return words;
    }
    const bl_i128 high = bl_clock_position(&wave->falls, 0) - bl_clock_position(&wave->rises, 0);
    struct bl_phase phase = phase_before(edges, &wave->rises);
    for (size_t i = 0; i < edges->count; i++, bl_phase_step(&phase))
        words[i] = phase.since < (uint64_t)high;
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
                         .start = span->exclusive ? span->level.value : span->moving,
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
    if (!span->exclusive && span->level.value)
        bl_mask_words(words, words, wide, edges->count, UINT32_MAX, span->level.value);
    return words;
}

const void *bl_gather_words(const struct bl_span *span, const struct bl_edges *edges, bool wide,
                            struct bl_group *group)
{
    if (bl_span_has_items(span))
        return gather_items(span, edges, group);
    if (span->kind == BL_SPAN_WAVE)
        return gather_wave(span, edges, group);
    if (span->kind == BL_SPAN_LAYERS)
        return gather_layers(span, edges, wide, group);
    void *words = bl_group_take(group, edges->count * bl_word_size(wide ? 32 : 16));
    fill(words, wide, edges->count, span->level.value);
    for (size_t i = 0; span->kind == BL_SPAN_JITTERED && i < edges->count; i++)
        bl_word_put(words, wide ? 32 : 16, i,
                    bl_span_level_at(span, bl_edges_time(edges, i) - 1).value);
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
    struct bl_phase phase = phase_before(&batch->edges, &span->edges.clock);
    for (size_t done = 0; done < count; done += 56) {
        const uint32_t width = (uint32_t)BL_MIN(count - done, 56);
        uint64_t bits = 0;
        for (uint32_t i = 0; i < width; i++, bl_phase_step(&phase))
            bits |= (uint64_t)bl_bit_get(span->data, span->offset + item_in_phase(span, &phase))
                    << i;
        bl_bits_put(to, at + done, width, bits);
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
