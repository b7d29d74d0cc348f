/* Writes the runs of kit/stretched.h. */
#include "kit/stretched.h"

#include "engine/contract/clock_steps.h"
#include "engine/core/engine.h"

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
                              const void *words)
{
    const bool is_wide = out->port->width > 16;
    const uint8_t *next = words;
    bl_drive_words(out, runs, words);
    struct bl_span *added = add_spans(out, count - 1);
    for (size_t i = 1; i < count; i++) {
        next += runs[i - 1].count * bl_word_size(out->port->width);
        if (!added) {
            bl_drive_words(out, runs + i, next);
            continue;
        }
        struct bl_span *span = added + i - 1;
        bl_span_begin(span, runs[i].clock.origin, BL_SPAN_WORDS,
                      (struct bl_level){.driven = out->mask});
        bl_span_set_items(span, runs + i, next, 0);
        span->wide = is_wide;
    }
}

struct bl_wave bl_drive_stretched_strobe(struct bl_signal *out, const struct bl_edges *runs,
                                         size_t count, struct bl_strobing strobing)
{
    const struct bl_clock *words = &runs->clock;
    const struct bl_clock rate = bl_clock_derive(words, 0, 1, 1 + strobing.half_rate);
    const uint32_t coarser = rate.den < words->den;
    const struct bl_clock to_fall = bl_step_of_a_half(&rate);
    /* From the start of an even word, and of an odd one. */
    const struct bl_clock half = bl_step_of_a_half(words), word = bl_step_of_a_period(words);
    const struct bl_clock back = bl_step_back(&word), to_rise[] = {half, bl_later_by(half, &back)};
    size_t odd = strobing.half_rate & strobing.first_odd;
    struct bl_span own = {0}, *span = &own, *added = NULL;
    for (size_t i = 0; i < count; odd ^= runs[i++].count & strobing.half_rate) {
        const struct bl_clock middle = bl_later_by(runs[i].clock, &to_rise[odd]);
        const struct bl_clock rises = {middle.origin - strobing.lead, rate.num, rate.den,
                                       middle.rem >> coarser};
        span = added ? added++ : &own;
        bl_span_begin(span, runs[i].clock.origin, BL_SPAN_WAVE, (struct bl_level){.driven = 1});
        span->wave = (struct bl_wave){rises, bl_later_by(rises, &to_fall)};
        if (span == &own)
            bl_drive_wave(out, own.start, &own.wave);
        if (i == 0)
            added = add_spans(out, count - 1);
    }
    return span->wave;
}
