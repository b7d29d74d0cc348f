/* Takes what a span shows at each of some uneven pulses. */
#include "engine/contract/jittered.h"
#include "engine/contract/near_misses.h"
#include "engine/contract/pulses.h"
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

enum { FRACTION_BITS = 32, STEP_EXTRA_BITS = 16 };

#define ONE_CYCLE (INT64_C(1) << FRACTION_BITS)

/*
 * Measures the time of a pulse in the cycles of another clock, in fixed point, which saves two
 * divisions. The truth is within `doubt` of that. Only a pulse so near an edge needs exact work.
 */
struct ruler {
    int64_t start;
    uint64_t step;
    int64_t doubt;
};

static double fraction_of(const struct bl_clock *clock)
{
    return (double)clock->rem / (double)clock->den;
}

static double cycles_a_ps(const struct bl_clock *clock)
{
    return (double)clock->den / (double)clock->num;
}

/* From the clock's edge n. False if the two clocks' rates or times are too far apart. */
static bool make_ruler(const struct bl_pulses *pulses, const struct bl_clock *clock, int64_t n,
                       struct ruler *ruler)
{
    const struct bl_clock grid = bl_clock_derive(&pulses->edges.clock, pulses->edges.first, 1, 1);
    const struct bl_clock zero = bl_clock_derive(clock, n, 1, 1);
    /* A pulse's time is rounded down to a picosecond. */
    const double rounding = grid.den == 1 ? 0 : 0.5, rate = cycles_a_ps(clock);
    const double start = rate * ((double)(grid.origin - zero.origin) + fraction_of(&grid) -
                                 fraction_of(&zero) - rounding);
    const double step = rate / cycles_a_ps(&grid);
    const size_t last = bl_pulse_place(pulses, pulses->edges.count - 1);
    if (step > 1e4 || rate > 0.1 || start < -1e7 || start + step * (double)last > 1e7)
        return false;
    const int64_t arithmetic = 64 + (int64_t)(last >> STEP_EXTRA_BITS);
    *ruler = (struct ruler){(int64_t)(start * ONE_CYCLE),
                            (uint64_t)(step * ONE_CYCLE * (1 << STEP_EXTRA_BITS)),
                            (int64_t)(rounding * rate * ONE_CYCLE) + arithmetic};
    return true;
}

static inline int64_t measure(const struct ruler *ruler, size_t place)
{
    return ruler->start + (int64_t)((bl_u128)ruler->step * place >> STEP_EXTRA_BITS);
}

/* What was there 1 ps before the pulse. */
static uint32_t exact_value(const struct bl_span *span, const struct bl_pulses *pulses,
                            size_t index)
{
    return bl_span_level_at(span, bl_pulse_time(pulses, index) - 1).value;
}

static inline uint32_t item_of(const struct bl_span *span, uint32_t item_bits, size_t index)
{
    if (item_bits == 1)
        return bl_bit_get(span->data, span->offset + index) != span->inverted;
    return bl_word_at(span->data, item_bits, span->offset + index) & span->level.driven;
}

static inline void take_items(const struct bl_span *shared, uint32_t item_bits, struct ruler ruler,
                              const struct bl_pulses *pulses, void *words)
{
    const struct bl_span span = *shared; /* a copy, which writing the words cannot change */
    const uint32_t *places = pulses->places;
    for (size_t i = 0, count = pulses->edges.count; i < count; i++) {
        const int64_t cycles = measure(&ruler, places[i]);
        const size_t low = (size_t)((cycles - ruler.doubt) >> FRACTION_BITS);
        const size_t high = (size_t)((cycles + ruler.doubt) >> FRACTION_BITS);
        const bool is_clear =
            low < span.edges.count &&
            (low == high || (high < span.edges.count &&
                             item_of(&span, item_bits, low) == item_of(&span, item_bits, high)));
        bl_word_put(words, item_bits, i,
                    is_clear ? item_of(&span, item_bits, low) : exact_value(shared, pulses, i));
    }
}

static void take_wave(const struct bl_span *span, struct ruler ruler,
                      const struct bl_pulses *pulses, uint16_t *words)
{
    const struct bl_wave *wave = &span->wave;
    const bl_i128 high = bl_clock_position(&wave->falls, 0) - bl_clock_position(&wave->rises, 0);
    const uint32_t falls_at = (uint32_t)((high << FRACTION_BITS) / wave->rises.num);
    const uint32_t doubt = (uint32_t)ruler.doubt;
    for (size_t i = 0, count = pulses->edges.count; i < count; i++) {
        const uint32_t phase = (uint32_t)measure(&ruler, pulses->places[i]);
        const bool is_clear = phase + doubt > 2 * doubt && phase - falls_at + doubt > 2 * doubt;
        words[i] = is_clear ? phase < falls_at : (uint16_t)exact_value(span, pulses, i);
    }
}

static void take_layers(const struct bl_span *span, const struct bl_pulses *pulses, bool wide,
                        struct bl_group *group, void *words)
{
    struct bl_mix mix = {.to = words,
                         .to_wide = wide,
                         .count = pulses->edges.count,
                         .fresh = true,
                         .start = span->exclusive ? 0 : span->moving,
                         .exclusive = span->exclusive};
    for (size_t i = 0; i < span->layer_count; i++, mix.fresh = false) {
        const struct bl_layer *layer = &span->layers[i];
        const struct bl_span *own = &layer->span;
        mix.from_wide = own->kind == BL_SPAN_LAYERS || (own->kind == BL_SPAN_WORDS && own->wide);
        mix.from = bl_gather_at(own, pulses, mix.from_wide, group);
        mix.driven = layer->bits & span->moving;
        mix.spreads = layer->spreads;
        bl_mix_field(&mix, layer->shift, layer->inverts);
    }
    if (span->level.value)
        bl_mask_words(words, words, wide, mix.count, UINT32_MAX, span->level.value);
}

static inline void pick(const void *all, uint32_t width, const struct bl_pulses *pulses,
                        void *words)
{
    const uint32_t *places = pulses->places, first = places[0];
    for (size_t i = 0, count = pulses->edges.count; i < count; i++)
        bl_word_put(words, width, i, bl_word_at(all, width, places[i] - first));
}

/* False for a span that must be asked about each pulse. */
static bool take_by_ruler(const struct bl_span *span, const struct bl_pulses *pulses, void *words)
{
    struct ruler ruler;
    if (bl_span_has_wave(span)) {
        const int64_t near = bl_clock_first_from(&span->wave.rises, bl_pulse_time(pulses, 0));
        if (!make_ruler(pulses, &span->wave.rises, near, &ruler))
            return false;
        const double moves = (double)bl_draws_bound(bl_span_draws(span));
        ruler.doubt += (int64_t)(moves * cycles_a_ps(&span->wave.rises) * ONE_CYCLE);
        take_wave(span, ruler, pulses, words);
        return true;
    }
    if (!bl_span_has_items(span))
        return false;
    const struct bl_clock *items = &span->edges.clock;
    if (bl_clock_keeps_its_distance(items, &pulses->edges.clock, 1, 0)) {
        /* Each place has its own item, however near to a change it is. */
        const int64_t first = bl_clock_first_from(items, bl_edges_time(&pulses->edges, 0)) - 1;
        ruler = (struct ruler){(first - span->edges.first) * ONE_CYCLE,
                               ONE_CYCLE << STEP_EXTRA_BITS, 0};
    } else if (!make_ruler(pulses, items, span->edges.first, &ruler)) {
        return false;
    }
    if (span->kind == BL_SPAN_BITS)
        take_items(span, 1, ruler, pulses, words);
    else if (span->wide)
        take_items(span, 32, ruler, pulses, words);
    else
        take_items(span, 16, ruler, pulses, words);
    return true;
}

const void *bl_gather_at(const struct bl_span *span, const struct bl_pulses *pulses, bool wide,
                         struct bl_group *group)
{
    const size_t count = pulses->edges.count;
    if (bl_pulses_are_even(pulses) || span->kind == BL_SPAN_LEVEL)
        return bl_gather_words(span, &pulses->edges, wide, group);
    if (pulses->draws.rms) {
        const struct bl_jittered_edges edges = bl_pulses_as_jittered(pulses);
        if (bl_keeps_clear_of_jitter(span, &edges, 1, 1, bl_pulse_time(pulses, 0),
                                     bl_pulse_time(pulses, count - 1) + 1))
            return bl_gather_words(span, &edges.steady, wide, group);
        const struct bl_pulses placed = bl_pulses_of_jittered(group, &edges);
        return bl_gather_at(span, &placed, wide, group);
    }
    void *words = bl_group_take(group, count * bl_word_size(wide ? 32 : 16));
    const size_t first = pulses->places[0], length = pulses->places[count - 1] - first + 1;
    const bool is_in_step =
        span->kind == BL_SPAN_WORDS &&
        bl_clock_keeps_its_distance(&span->edges.clock, &pulses->edges.clock, 1, 0);
    if (length <= BL_SPARSE_GRID * count || is_in_step) {
        const struct bl_edges grid = bl_edges_slice(&pulses->edges, first, length);
        const void *all = bl_gather_words(span, &grid, wide, group);
        if (wide)
            pick(all, 32, pulses, words);
        else
            pick(all, 16, pulses, words);
    } else if (span->kind == BL_SPAN_LAYERS) {
        take_layers(span, pulses, wide, group, words);
    } else if (!take_by_ruler(span, pulses, words)) {
        for (size_t i = 0; i < count; i++)
            bl_word_put(words, wide ? 32 : 16, i, exact_value(span, pulses, i));
    }
    return words;
}

size_t bl_count_still_pulses(const struct bl_span *span, uint32_t bits,
                             const struct bl_pulses *pulses, bl_time before, bl_time after)
{
    struct ruler ruler;
    if (!make_ruler(pulses, &span->edges.clock, span->edges.first, &ruler))
        return 0;
    const double a_ps = cycles_a_ps(&span->edges.clock) * ONE_CYCLE;
    const int64_t ahead = (int64_t)(a_ps * (double)before) + ruler.doubt;
    const int64_t past = (int64_t)(a_ps * (double)after) + ruler.doubt;
    const uint32_t width = span->wide ? 32 : 16;
    const void *words = bl_span_words(span, 0);
    for (size_t i = 0; i < pulses->edges.count; i++) {
        const int64_t cycles = measure(&ruler, bl_pulse_place(pulses, i));
        const size_t first = (size_t)((cycles - ahead) >> FRACTION_BITS);
        const size_t last = (size_t)((cycles + past) >> FRACTION_BITS);
        if (first > last || last >= span->edges.count)
            return i;
        for (size_t item = first; item < last; item++) {
            if ((bl_word_at(words, width, item) ^ bl_word_at(words, width, item + 1)) & bits)
                return i;
        }
    }
    return pulses->edges.count;
}
