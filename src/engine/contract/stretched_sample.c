/* Samples the runs of kit/stretched.h, with a span of the clock for each span of the bus. */
#include <stdlib.h>

#include "engine/contract/clock_steps.h"
#include "engine/contract/window.h"
#include "kit/stretched.h"

/*
 * What all the runs that are read together have in common. Lengths are exact, in the units of the
 * bus's clock, unless they are a bl_time.
 */
struct pairing {
    struct bl_clock words, edges; /* only their rates count */
    int64_t picosecond, word, cycle;
    int64_t unit;  /* of the wave's clocks */
    size_t stride; /* words in a cycle */
    bl_time near;  /* how far apart two paired spans, or a span and its edge 0, may begin */
    bool lags;     /* an edge samples the word before the one that it is paired with */
    /* An edge may come so long after its word begins. */
    int64_t least_age, most_age;
    bl_time until;
};

static bool pair_up(const struct bl_span *wave, const struct bl_span *bus, bl_time until,
                    struct pairing *pairing)
{
    const struct bl_clock *words = &bus->edges.clock, *edges = &wave->wave.rises;
    const size_t stride = bl_clock_same_rate(words, edges) ? 1 : 2;
    const uint64_t unit = words->den == edges->den ? 1 : 2;
    /* A few periods must fit in 64 bits. */
    if (words->num >> 58 || words->num < words->den || edges->den * unit != words->den ||
        edges->num * unit != words->num * stride || (stride > 1 && bus->wide))
        return false;
    const int64_t word = (int64_t)words->num;
    *pairing = (struct pairing){.words = *words,
                                .edges = *edges,
                                .picosecond = (int64_t)words->den,
                                .word = word,
                                .cycle = word * (int64_t)stride,
                                .unit = (int64_t)unit,
                                .stride = stride,
                                .near = 2 * bl_clock_period(edges),
                                .least_age = (int64_t)words->den,
                                .most_age = word,
                                .until = until};
    return llabs(wave->start - bus->start) <= pairing->near;
}

/* Whether the bus's span is a driver's own, which has only come by a wire. */
static bool is_drivers_span(struct bl_window_check *check, const struct bl_span *bus)
{
    const struct bl_track *track = &check->source.signal->track;
    check->data_hint = bl_track_find(track, check->data_hint, bus->start - check->source.delay);
    const struct bl_span *own = &track->spans.items[check->data_hint];
    return !check->is_through_glue && own->kind == BL_SPAN_WORDS &&
           bl_span_words(own, 0) == bl_span_words(bus, 0);
}

/*
 * Allows only such edges as are inside the window in which a word is valid, so that no check of
 * them is needed. A stretch only makes that longer.
 */
static bool keep_inside_windows(struct bl_input *data, const struct bl_span *bus,
                                struct pairing *pairing)
{
    /* Coverage wants the least margin, to the picosecond. */
    if (data->windows && data->port->part->sim->options.keeps_coverage)
        return false;
    for (struct bl_window_check *check = data->windows; check; check = check->next_of_input) {
        if (check->plain.breached)
            continue;
        if (!is_drivers_span(check, bus))
            return false;
        const bl_time delay = check->source.delay;
        bl_time until = pairing->until - delay;
        const struct bl_spread spread = bl_window_at(
            check, bus->start - delay - pairing->near - check->window->def.widest, &until);
        if (spread.late + spread.early + 2 > bl_clock_period(&pairing->words))
            return false;
        pairing->until = until + delay;
        pairing->least_age = BL_MAX(pairing->least_age, (spread.late + 1) * pairing->picosecond);
        pairing->most_age =
            BL_MIN(pairing->most_age, pairing->word - (spread.early + 1) * pairing->picosecond);
    }
    return true;
}

/* Where the reading of runs has got to. */
struct progress {
    const uint8_t *words; /* of the next run */
    size_t skipped;       /* of those, before one is paired with an edge */
    bool is_armed;        /* the clock's next change is a wanted edge */
};

/* A clock's first edge after the start of a span: its number plus one, and how long after it is. */
struct first_edge {
    size_t step;
    int64_t after;
};

static inline bool find_first_edge(const struct pairing *pairing, const struct bl_clock *clock,
                                   bl_time start, struct first_edge *first)
{
    const bl_time whole = clock->origin - start;
    if (!bl_clock_same_rate(clock, &pairing->edges) || llabs(whole) > pairing->near)
        return false;
    const int64_t late = (whole - 1) * pairing->picosecond + (int64_t)clock->rem * pairing->unit;
    const int64_t number = (late < 0) - (late >= pairing->cycle);
    const int64_t after = late + number * pairing->cycle;
    *first = (struct first_edge){(size_t)(number + 1), after + pairing->picosecond};
    return (uint64_t)after < (uint64_t)pairing->cycle;
}

/*
 * Whether a span of the bus has the words at `words`, and then stays for less than one more.
 * *spare is the time from the end of the last word to the next span, which may be a little
 * negative.
 */
static inline bool is_run(const struct pairing *pairing, const struct bl_span *bus,
                          uint32_t every_bit, const uint8_t *words, int64_t *spare)
{
    const struct bl_clock *clock = &bus->edges.clock;
    if (bus->kind != BL_SPAN_WORDS || bus->level.driven != every_bit || bus->level.mid ||
        bus->edges.first || bus->start != clock->origin ||
        !bl_clock_same_rate(clock, &pairing->words) || bl_span_words(bus, 0) != words)
        return false;
    const bl_u128 rounded_up = (bl_u128)(uint64_t)(bus[1].start - bus->start + 1) * clock->den -
                               (bl_u128)bus->edges.count * clock->num - clock->rem - 1;
    *spare = (int64_t)(uint64_t)rounded_up - (int64_t)clock->den + 1;
    return rounded_up < clock->num;
}

/*
 * Whether the wave's wanted edges sample the words of that run at the stride, and there is no other
 * at its start. It then moves the progress on. Both spans have another after them.
 */
static inline bool strobes_run(const struct pairing *pairing, const struct bl_span *wave,
                               enum bl_edge edge, const struct bl_span *bus, int64_t spare,
                               struct progress *at, struct first_edge *wanted)
{
    const struct bl_wave *own = &wave->wave;
    const bl_time skew = wave->start - bus->start, next_skew = wave[1].start - bus[1].start;
    if (wave->kind != BL_SPAN_WAVE || !wave->level.driven || llabs(next_skew) > pairing->near ||
        !find_first_edge(pairing, edge == BL_RISING ? &own->rises : &own->falls, wave->start,
                         wanted))
        return false;
    const int64_t high = (own->falls.origin - own->rises.origin) * pairing->picosecond +
                         ((int64_t)own->falls.rem - (int64_t)own->rises.rem) * pairing->unit;
    const int64_t since_other = edge == BL_RISING ? pairing->cycle - high : high;
    const bool starts_armed = wanted->after - since_other < pairing->picosecond;
    const int64_t in_word = wanted->after + skew * pairing->picosecond -
                            (int64_t)bus->edges.clock.rem - (int64_t)at->skipped * pairing->word;
    const int64_t age = in_word + pairing->lags * pairing->word;
    const size_t skipped = (at->skipped + bus->edges.count) & (pairing->stride - 1);
    /* From the end of the clock's span to the wanted edge that would come next. */
    const int64_t beyond =
        in_word + (int64_t)skipped * pairing->word - spare - next_skew * pairing->picosecond;
    if (age < pairing->least_age || age > pairing->most_age ||
        (uint64_t)beyond >= (uint64_t)pairing->cycle || at->is_armed > starts_armed)
        return false;
    *at = (struct progress){at->words + bus->edges.count * bl_span_word_size(bus), skipped,
                            beyond < since_other};
    return true;
}

/* It reads and writes a few more. Whole pairs are read, so that the compiler takes many at once. */
static void copy_every_other(uint16_t *restrict to, const uint16_t *restrict from, size_t count)
{
    enum { AT_ONCE = 16 };
    for (size_t at = 0; at < count; at += AT_ONCE) {
        uint32_t pairs[AT_ONCE];
        memcpy(pairs, from + 2 * at, sizeof pairs);
        for (size_t i = 0; i < AT_ONCE; i++)
            to[at + i] = (uint16_t)pairs[i];
    }
}

static size_t spans_after(const struct bl_input *in)
{
    return in->track->spans.count - 1 - in->hint;
}

static void take_runs(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                      const struct pairing pairing, struct progress at,
                      struct bl_stretched_words *taken)
{
    const struct bl_span *wave = &clock->track->spans.items[clock->hint];
    const struct bl_span *bus = &data->track->spans.items[data->hint];
    const struct bl_span *const first = wave;
    const struct bl_span *const end =
        wave + BL_MIN(BL_MIN(spans_after(clock), spans_after(data)), BL_MOST_RUNS);
    const struct bl_clock on = bl_step_of_a_period(&pairing.edges);
    const struct bl_clock steps[] = {bl_step_back(&on), {0}, on};
    const uint32_t every_bit = data->port->signal.mask;
    const size_t halving = pairing.stride - 1;
    size_t runs = 0, count = 0;
    for (; wave < end && BL_MAX(wave[1].start, bus[1].start) <= pairing.until; wave++, bus++) {
        /* A slice's spans are too many for the nearest caches. */
        const ptrdiff_t ahead = BL_MIN(end - wave, 8);
        __builtin_prefetch(&wave[ahead]);
        __builtin_prefetch(&wave[ahead].wave.falls);
        __builtin_prefetch(&bus[ahead]);
        __builtin_prefetch(&bus[ahead].offset);
        const size_t skipped = at.skipped;
        struct first_edge wanted;
        int64_t spare;
        if (!is_run(&pairing, bus, every_bit, at.words, &spare) ||
            !strobes_run(&pairing, wave, edge, bus, spare, &at, &wanted))
            break;
        const size_t some = (bus->edges.count - skipped + halving) >> halving;
        const struct bl_clock *own = edge == BL_RISING ? &wave->wave.rises : &wave->wave.falls;
        taken->runs[runs] = (struct bl_edges){bl_later_by(*own, &steps[wanted.step]), 0, some};
        runs += some > 0;
        count += some;
    }
    taken->count = count;
    taken->run_count = runs;
    if (!runs)
        return;
    clock->hint += (size_t)(wave - first);
    data->hint += (size_t)(wave - first);
}

bool bl_next_stretched_words(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                             bl_time *cursor, bl_time until, struct bl_stretched_words *taken)
{
    if (*cursor >= until)
        return false;
    bl_time end;
    const struct bl_span *wave = bl_input_span(clock, *cursor, &end);
    if (wave->kind != BL_SPAN_WAVE || wave->start != *cursor || end > until ||
        !wave[-1].level.driven || wave[-1].level.mid)
        return false;
    /* A register's words begin after the edges that load them, and so late in the clock's span. */
    const bl_time first_cycle = BL_MIN(bl_clock_period(&wave->wave.rises), end - *cursor);
    const struct bl_span *bus = bl_input_span(data, *cursor + first_cycle * 3 / 4, &end);
    struct pairing pairing;
    struct first_edge first;
    if (bus->kind != BL_SPAN_WORDS || !pair_up(wave, bus, until, &pairing) ||
        !keep_inside_windows(data, bus, &pairing) ||
        !find_first_edge(&pairing, edge == BL_RISING ? &wave->wave.rises : &wave->wave.falls,
                         *cursor, &first))
        return false;
    const int64_t in_run =
        first.after + (*cursor - bus->start) * pairing.picosecond - (int64_t)bus->edges.clock.rem;
    const bool skips = pairing.stride > 1 && in_run > pairing.word;
    const uint8_t *words = bl_span_words(bus, 0);
    const size_t word_size = bl_span_word_size(bus);
    pairing.lags = in_run < pairing.picosecond;
    /* Rounding may have cut a picosecond from the last word of a run. */
    pairing.least_age += pairing.lags * pairing.picosecond;
    if (pairing.lags && (!data->hint || bus[-1].kind != BL_SPAN_WORDS ||
                         !is_run(&pairing, bus - 1, data->port->signal.mask,
                                 words - bus[-1].edges.count * word_size, &(int64_t){0})))
        return false;
    const bool was_high = bl_span_level_at(wave - 1, *cursor - 1).value;
    take_runs(clock, edge, data, pairing,
              (struct progress){words, skips, was_high == (edge == BL_FALLING)}, taken);
    if (!taken->run_count)
        return false;
    *cursor = clock->track->spans.items[clock->hint].start;
    taken->words = words + (skips - pairing.lags) * (ptrdiff_t)word_size;
    if (pairing.stride > 1) {
        uint16_t *sampled = bl_group_take(data->group, taken->count * sizeof *sampled);
        copy_every_other(sampled, taken->words, taken->count);
        taken->words = sampled;
    }
    return true;
}
