/* Reading a clock whose edges jitter, in blocks. */
#include "kit/jittered.h"

#include "base/stepper.h"
#include "engine/contract/jittered.h"
#include "engine/contract/near_misses.h"
#include "engine/contract/pulses.h"
#include "engine/contract/window.h"

void bl_drive_jittered(struct bl_signal *out, bl_time time, const struct bl_wave *wave,
                       struct bl_draws draws)
{
    bl_signal_write(out, &(struct bl_span){.start = time,
                                           .kind = draws.rms ? BL_SPAN_JITTERED : BL_SPAN_WAVE,
                                           .level.driven = 1,
                                           .wave = *wave,
                                           .draws = draws});
}

void bl_input_takes_jitter(struct bl_input *in, bl_time least_pulse)
{
    in->takes_jitter = true;
    in->least_pulse = least_pulse;
}

struct bl_draws bl_wave_draws(const struct bl_input *in)
{
    return in->has_wave ? in->draws : (struct bl_draws){0};
}

bool bl_more_jittered_edges(struct bl_input *clock, enum bl_edge edge, const struct bl_edges *given,
                            bl_time until, struct bl_jittered_edges *edges)
{
    if (!bl_clock_is_lone(&given->clock))
        return false;
    const bl_time time = given->clock.origin;
    bl_time end;
    const struct bl_span *span = bl_input_span(clock, time, &end);
    /* Where a span begins in the middle of a pulse, that edge is not the wave's own. */
    return span->kind == BL_SPAN_JITTERED &&
           bl_jittered_between(&span->wave, span->draws, edge, time, BL_MIN(end, until), edges) &&
           edges->steady.count && bl_jittered_time(edges, 0) == time;
}

bool bl_keeps_clear_of_jitter(const struct bl_span *data, const struct bl_jittered_edges *edges,
                              bl_time setup, bl_time hold, bl_time from, bl_time until)
{
    const bl_time bound = bl_draws_bound(edges->draws);
    struct bl_risks risks; /* its list is long, and is not zeroed */
    risks.data = data;
    risks.edges = edges->steady.clock;
    risks.setup = BL_MAX(setup, 1) + bound;
    risks.hold = hold + bound;
    bl_risks_find(&risks, from - 2 * bound, until + 2 * bound);
    return risks.count == 0;
}

/* Items that outlast the jitter are mostly the same at both its ends, and so in between. */
static const void *sample_each(struct bl_input *data, const struct bl_span *span,
                               const struct bl_jittered_edges *edges)
{
    const uint32_t width = data->port->width;
    const size_t count = edges->steady.count;
    const bl_time bound = bl_draws_bound(edges->draws);
    void *words = bl_group_take(data->group, count * bl_word_size(width));
    bl_word_put(words, width, 0, bl_span_level_at(span, bl_jittered_time(edges, 0) - 1).value);
    const void *sides[2] = {NULL, NULL};
    if (count > 1 && bl_span_has_items(span) && bl_span_period(span) > 2 * bound + 2) {
        const struct bl_edges rest = bl_edges_slice(&edges->steady, 1, count - 1);
        const struct bl_edges early = bl_edges_delay(&rest, -bound);
        const struct bl_edges late = bl_edges_delay(&rest, bound);
        sides[0] = bl_gather_words(span, &early, width > 16, data->group);
        sides[1] = bl_gather_words(span, &late, width > 16, data->group);
    }
    for (size_t i = 1; i < count; i++) {
        const bool is_clear =
            sides[0] && bl_word_at(sides[0], width, i - 1) == bl_word_at(sides[1], width, i - 1);
        bl_word_put(words, width, i,
                    is_clear ? bl_word_at(sides[0], width, i - 1)
                             : bl_span_level_at(span, bl_jittered_time(edges, i) - 1).value);
    }
    return words;
}

/* It may take fewer of the edges. */
static void sample_layers(struct bl_input *data, const struct bl_span *span,
                          const struct bl_jittered_edges *edges, struct bl_word_run *run)
{
    const struct bl_pulses pulses = bl_pulses_of_jittered(data->group, edges);
    run->edges.count = pulses.edges.count;
    run->words = bl_gather_at(span, &pulses, data->port->width > 16, data->group);
}

void bl_sample_jittered(struct bl_input *data, const struct bl_jittered_edges *edges,
                        struct bl_word_run *run)
{
    const bl_time first = bl_jittered_time(edges, 0);
    bl_time end;
    const struct bl_level level = bl_input_span(data, first - 1, &end)->level;
    const struct bl_reading loose = bl_pulled(data->port, level);
    end = bl_jittered_time(edges, edges->steady.count - 1);
    const struct bl_span span = bl_input_logic(data, first - 1, &end);
    const struct bl_jittered_edges some =
        bl_jittered_slice(edges, 0, bl_jittered_before(edges, end + 1));
    *run = (struct bl_word_run){some.steady, .driven = loose.driven,
                                .floating = loose.floating | bl_mid_bits(level)};
    if (bl_keeps_clear_of_jitter(&span, &some, 1, 1, first, end + 1))
        run->words = bl_gather_words(&span, &some.steady, data->port->width > 16, data->group);
    else if (span.kind == BL_SPAN_LAYERS)
        sample_layers(data, &span, &some, run);
    else
        run->words = sample_each(data, &span, &some);
    for (size_t done = 0; data->windows && done < run->edges.count;) {
        const struct bl_jittered_edges rest =
            bl_jittered_slice(&some, done, run->edges.count - done);
        const struct bl_pulses pulses = bl_pulses_of_jittered(data->group, &rest);
        bl_input_sampled_pulses(data, &pulses);
        done += pulses.edges.count;
    }
}

bool bl_next_jittered_words(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                            bl_time *cursor, bl_time until, struct bl_word_run *run,
                            struct bl_jittered_edges *edges)
{
    struct bl_edges given;
    if (!bl_next_edges(clock, edge, cursor, until, &given))
        return false;
    if (bl_more_jittered_edges(clock, edge, &given, until, edges)) {
        bl_sample_jittered(data, edges, run);
        edges->steady = run->edges;
        *cursor = bl_jittered_time(edges, run->edges.count - 1) + 1;
        return true;
    }
    bl_sample(data, &given, run);
    *edges = (struct bl_jittered_edges){run->edges};
    if (run->edges.count < given.count)
        *cursor = bl_edges_time(&given, run->edges.count);
    return true;
}

uint64_t bl_count_jittered_breaches(const struct bl_jittered_changes *data,
                                    const struct bl_jittered_edges *edges, bl_time setup,
                                    bl_time hold)
{
    const struct bl_span items = *data->words; /* copies, which can stay in registers */
    const struct bl_jittered_edges cycles = *edges, moments = data->edges;
    const uint32_t bits = data->bits;
    struct bl_stepper steady = bl_stepper_at(&cycles.steady.clock, cycles.steady.first);
    bl_time begins = steady.time + bl_jittered_move(&cycles, 0);
    size_t index = bl_jittered_before(&moments, begins);
    struct bl_stepper item =
        bl_stepper_at(&moments.steady.clock, moments.steady.first + (int64_t)index);
    bl_time time = item.time + bl_jittered_move(&moments, index);
    uint32_t value = bits ? 0 : bl_span_item(&items, index - 1);
    uint64_t breaches = 0;
    for (size_t i = 1; i <= cycles.steady.count; i++) {
        bl_stepper_step(&steady);
        const bl_time ends = steady.time + bl_jittered_move(&cycles, i);
        bool is_late = false;
        while (time < ends && index < items.edges.count) {
            const uint32_t before = value;
            value = bl_span_item(&items, index++);
            const bool changes = bits ? value & bits : value != before;
            breaches += changes & (time - begins < hold);
            is_late |= changes & (ends - time < setup);
            bl_stepper_step(&item);
            time = item.time + bl_jittered_move(&moments, index);
        }
        breaches += is_late;
        begins = ends;
    }
    return breaches;
}
