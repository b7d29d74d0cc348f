#include "kit/stretched.h"

#include "engine/contract/window.h"

/*
 * Room for spans that come after the one just written. NULL if the signal is in a loop, which must
 * see each write.
 */
static struct bl_span *add_spans(struct bl_signal *out, size_t count)
{
    struct bl_track *track = &out->track;
    if (out->driver->loop || !BL_RESERVE(track->spans, track->spans.count + count))
        return NULL;
    track->spans.count += count;
    out->version++;
    return track->spans.items + track->spans.count - count;
}

void bl_drive_stretched_words(struct bl_signal *out, const struct bl_edges *runs, size_t count,
                              const uint16_t *words)
{
    bl_drive_words(out, runs, words);
    struct bl_span *added = add_spans(out, count - 1);
    for (size_t i = 1; i < count; i++) {
        words += runs[i - 1].count;
        if (!added) {
            bl_drive_words(out, runs + i, words);
            continue;
        }
        struct bl_span *span = added + i - 1;
        bl_span_begin(span, runs[i].clock.origin, BL_SPAN_WORDS,
                      (struct bl_level){.driven = out->mask});
        bl_span_set_items(span, runs + i, words, 0);
    }
}

/* `step` is a length of time: its origin is the whole picoseconds. */
static inline struct bl_clock later_by(struct bl_clock clock, const struct bl_clock *step)
{
    const bool carry = clock.rem + step->rem >= clock.den;
    clock.origin += step->origin + carry;
    clock.rem += step->rem - (carry ? clock.den : 0);
    return clock;
}

void bl_drive_stretched_strobe(struct bl_signal *out, const struct bl_edges *runs, size_t count)
{
    const struct bl_clock half =
        bl_clock_shift(&(struct bl_clock){0, runs->clock.num, runs->clock.den, 0}, 1, 2);
    struct bl_span *added = NULL;
    for (size_t i = 0; i < count; i++) {
        const struct bl_clock rises = later_by(runs[i].clock, &half);
        struct bl_span own;
        struct bl_span *span = added ? added++ : &own;
        span->start = runs[i].clock.origin;
        span->kind = BL_SPAN_WAVE;
        span->level = (struct bl_level){.driven = 1};
        span->electrical = (struct bl_electrical){0};
        span->wave = (struct bl_wave){rises, later_by(rises, &half)};
        if (span == &own)
            bl_drive_wave(out, own.start, &own.wave);
        if (i == 0)
            added = add_spans(out, count - 1);
    }
}

/* Edge 0's time after `start` before rounding, in units of 1 / den picoseconds. */
static inline bl_i128 position_after(const struct bl_clock *clock, bl_time start)
{
    return (bl_i128)(clock->origin - start) * clock->den + clock->rem;
}

/*
 * Whether the wave is low where its span begins and ends, and between those has one rise for each
 * of the words, from edge 0 on. Both spans have another after them.
 */
static inline bool strobes_each_word(const struct bl_span *clock, const struct bl_span *bus)
{
    const struct bl_wave *wave = &clock->wave;
    if (bus[1].start != clock[1].start || bus->edges.first ||
        !bl_clock_same_rate(&bus->edges.clock, &wave->rises) ||
        !bl_clock_same_rate(&wave->falls, &wave->rises))
        return false;
    const bl_i128 period = wave->rises.num, picosecond = wave->rises.den;
    const bl_i128 rise = position_after(&wave->rises, clock->start);
    const bl_i128 fall_before = position_after(&wave->falls, clock->start) - period;
    const bl_i128 age = rise - position_after(&bus->edges.clock, clock->start);
    const bl_i128 spare =
        (bl_i128)((bl_u128)(uint64_t)(clock[1].start - clock->start) * wave->rises.den -
                  (bl_u128)bus->edges.count * wave->rises.num);
    return fall_before < picosecond && rise >= picosecond && age >= picosecond && age <= period &&
           fall_before < spare && rise >= spare;
}

static size_t spans_after(const struct bl_input *in)
{
    return in->track->spans.count - 1 - in->hint;
}

bool bl_next_stretched_words(struct bl_input *clock, struct bl_input *data, bl_time *cursor,
                             bl_time until, struct bl_stretched_words *taken)
{
    if (*cursor >= until || !bl_windows_are_in_step(data))
        return false;
    bl_time end;
    const struct bl_span *wave = bl_input_span(clock, *cursor, &end);
    if (wave->kind != BL_SPAN_WAVE || wave->start != *cursor || end > until)
        return false;
    const struct bl_span *bus = bl_input_span(data, *cursor, &end);
    if (bus->kind != BL_SPAN_WORDS || bl_span_level_at(wave - 1, *cursor - 1).value ||
        !wave[-1].level.driven)
        return false;
    const struct bl_clock *rate = &wave->wave.rises;
    const size_t most = BL_MIN(BL_MIN(spans_after(clock), spans_after(data)), BL_MOST_RUNS);
    const size_t word_size = bl_span_word_size(bus);
    const uint32_t every_bit = data->port->signal.mask;
    const uint8_t *words = bl_span_words(bus, 0);
    size_t runs = 0, count = 0;
    for (; runs < most && wave[1].start <= until; runs++, wave++, bus++) {
        /* A slice's spans are too many for the nearest caches. */
        const size_t ahead = BL_MIN(most - runs, 8);
        __builtin_prefetch(&wave[ahead]);
        __builtin_prefetch(&wave[ahead].wave.falls);
        __builtin_prefetch(&bus[ahead]);
        __builtin_prefetch(&bus[ahead].offset);
        if (wave->kind != BL_SPAN_WAVE || !wave->level.driven || bus->kind != BL_SPAN_WORDS ||
            bus->level.driven != every_bit || bus->level.mid ||
            bl_span_words(bus, 0) != words + count * word_size ||
            !bl_clock_same_rate(&wave->wave.rises, rate) || !strobes_each_word(wave, bus))
            break;
        taken->runs[runs] = (struct bl_edges){wave->wave.rises, 0, bus->edges.count};
        count += bus->edges.count;
    }
    taken->words = words;
    taken->count = count;
    taken->run_count = runs;
    clock->hint += runs;
    data->hint += runs;
    *cursor = wave->start;
    return runs > 0;
}
