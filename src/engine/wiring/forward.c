/* Passes an input's spans on to an output whole, so that the cost does not grow with their rate. */
#include "engine/contract/window.h"
#include "engine/wiring/delay.h"
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

/* Each gate may add to the layers that reach it. Beyond this many, plain levels cost less. */
enum { MOST_LAYERS = 64 };

/* A choice that may change more often than this is made a word at a time. */
#define FAST_SELECT (8 * BL_US)

/* A span's levels, with no clock of their own that a fault or a lane's reader could see. */
static struct bl_span as_levels(struct bl_span span, struct bl_group *group, uint32_t inverts,
                                bl_time from, bl_time until)
{
    struct bl_stack stack = bl_stack_begin(group, 1, false, from, until);
    bl_stack_add(&stack, (struct bl_layer){span, span.level.driven});
    return bl_stack_end(&stack, inverts);
}

struct bl_span bl_input_logic(struct bl_input *in, bl_time time, bl_time *until)
{
    bl_time end;
    struct bl_span span = *bl_input_span(in, time, &end);
    *until = BL_MIN(*until, end);
    if (span.kind == BL_SPAN_WORDS && time >= bl_span_runs_out(&span))
        span = (struct bl_span){.level = bl_span_level_at(&span, time)};
    const uint32_t all = in->port->signal.mask;
    const uint32_t driven = span.level.driven;
    span.level = (struct bl_level){bl_pulled(in->port, span.level).value, all, 0};
    if (span.kind == BL_SPAN_BITS && span.are_pulses)
        return as_levels(span, in->group, 0, time, *until);
    if (span.kind != BL_SPAN_WORDS)
        return span;

    const bl_time runs_out = bl_span_runs_out(&span);
    *until = BL_MIN(*until, runs_out);
    if (driven != all) {
        bl_span_narrow(&span, time, *until);
        void *words = bl_group_take(in->group, bl_span_bytes(&span));
        bl_mask_words(words, bl_span_words(&span, 0), span.wide, span.edges.count, driven,
                      span.level.value);
        span.data = words;
        span.offset = 0;
        span.level.value = 0;
    }
    return span;
}

static size_t count_layers(const struct bl_span *span)
{
    size_t count = 0;
    for (size_t i = 0; span->kind == BL_SPAN_LAYERS && i < span->layer_count; i++)
        count += 1 + count_layers(&span->layers[i].span);
    return count;
}

/* Where a loop has been cut, layers would count as a change, though the level may be the same. */
static bool may_write_layers(const struct bl_signal *out, const struct bl_span *span, bl_time from,
                             bl_time until)
{
    return out->assumed_until <= from && bl_span_is_busy(span, from, until) &&
           count_layers(span) <= MOST_LAYERS;
}

/* Whether the output already ends with the item that the span begins with. */
static bool shows_first_item(const struct bl_signal *out, const struct bl_span *span)
{
    const struct bl_span *last = &out->track.spans.items[out->track.spans.count - 1];
    return last->kind == span->kind && last->start <= span->start &&
           bl_clock_same_rate(&last->edges.clock, &span->edges.clock) &&
           bl_clock_position(&last->edges.clock,
                             last->edges.first + (int64_t)last->edges.count - 1) ==
               bl_clock_position(&span->edges.clock, span->edges.first) &&
           bl_span_item(last, last->edges.count - 1) == bl_span_item(span, 0) &&
           bl_electricals_equal(&last->electrical, &span->electrical);
}

void bl_forward_span(struct bl_signal *out, struct bl_span span, bl_time from, bl_time until,
                     bl_time delay)
{
    if (span.kind == BL_SPAN_LAYERS && !may_write_layers(out, &span, from, until)) {
        for (bl_time at = from; at < until; at = bl_span_next_change(&span, at, until))
            bl_drive_level(out, at + delay, bl_span_level_at(&span, at));
        return;
    }
    span.start = from;
    if (bl_span_has_items(&span))
        bl_span_narrow(&span, from, until);
    bl_span_delay(&span, out->group, delay);
    if (bl_span_has_items(&span) && shows_first_item(out, &span)) {
        if (span.edges.count == 1)
            return;
        bl_span_narrow(&span, bl_edges_time(&span.edges, 1), BL_NEVER);
    }
    bl_signal_write(out, &span);
}

/* Whether joined words are words or layers depends on the slice, so what is passed on must not. */
static bool has_own_clock(const struct bl_span *span)
{
    return bl_span_has_clock(span) && !(span->kind == BL_SPAN_WORDS && span->joined);
}

static void pass_input(struct bl_signal *out, struct bl_input *in, bl_time from, bl_time until,
                       bl_time delay)
{
    if (!in)
        bl_release(out, from + delay);
    for (bl_time end; in && from < until; from = end) {
        end = until;
        struct bl_span span = bl_input_logic(in, from, &end);
        if (span.kind == BL_SPAN_WORDS && span.joined)
            span = as_levels(span, out->group, 0, from, end);
        bl_forward_span(out, span, from, end, delay);
    }
}

/* A multiplexer made of three NAND gates. */
static struct bl_span choose_each_word(const struct bl_signal *out, const struct bl_span *select,
                                       const struct bl_span choices[2], bl_time from, bl_time until)
{
    const uint32_t all = out->mask;
    struct bl_stack both = bl_stack_begin(out->group, 2, false, from, until);
    for (size_t high = 0; high < 2; high++) {
        struct bl_stack one = bl_stack_begin(out->group, 2, false, from, until);
        bl_stack_add(&one, (struct bl_layer){choices[high], all});
        bl_stack_add(&one, (struct bl_layer){*select, all, 0, high ? 0 : all, .spreads = true});
        bl_stack_add(&both, (struct bl_layer){bl_stack_end(&one, all), all});
    }
    return bl_stack_end(&both, all);
}

/* A clock or a serial line is passed on as it is, however briefly it is chosen. */
static bool chooses_each_word(const struct bl_span *select, const struct bl_span choices[2])
{
    for (size_t i = 0; i < 2; i++) {
        if (has_own_clock(&choices[i]) &&
            (choices[i].kind != BL_SPAN_WORDS || !has_own_clock(select)))
            return false;
    }
    return true;
}

void bl_forward_choice(struct bl_signal *out, struct bl_input *select, struct bl_input *low,
                       struct bl_input *high, bl_time from, bl_time until, bl_time delay)
{
    for (bl_time end; from < until; from = end) {
        end = until;
        const struct bl_span chooser = bl_input_logic(select, from, &end);
        if (low && high && bl_span_period(&chooser) < FAST_SELECT) {
            struct bl_span choices[2];
            choices[0] = bl_input_logic(low, from, &end);
            choices[1] = bl_input_logic(high, from, &end);
            if (chooses_each_word(&chooser, choices)) {
                bl_forward_span(out, choose_each_word(out, &chooser, choices, from, end), from, end,
                                delay);
                continue;
            }
        }
        for (bl_time at = from, change; at < end; at = change) {
            change = bl_span_next_change(&chooser, at, end);
            pass_input(out, bl_span_level_at(&chooser, at).value ? high : low, at,
                       BL_MIN(change, end), delay);
        }
    }
}

/* A line that is sampled anew is ideal: it keeps none of its loss or jitter. */
static void pass_sampled_bits(struct bl_signal *out, const struct bl_span *span,
                              const struct bl_edges *edges, bool invert, bl_time delay)
{
    const struct bl_bits bits = bl_gather_bits(span, edges, out->group);
    const struct bl_line line = {BL_LINE_BITS, .edges = *edges, .bits = bits};
    bl_forward_line(out, &line, delay, invert != span->inverted, NULL);
}

static void pass_sampled_levels(struct bl_signal *out, const struct bl_span *span,
                                const struct bl_edges *edges, bool invert, bl_time delay)
{
    const bl_time from = bl_edges_time(edges, 0);
    if (span->kind == BL_SPAN_LEVEL || edges->count == 1) {
        bl_drive(out, from + delay, bl_span_level_at(span, from - 1).value ^ invert);
        return;
    }
    const bl_time until = bl_edges_time(edges, edges->count - 1) + 1;
    struct bl_span words = {.kind = BL_SPAN_WORDS,
                            .level.driven = 1,
                            .edges = *edges,
                            .data = bl_gather_words(span, edges, false, out->group)};
    if (bl_span_next_change(&words, from, until) >= until)
        bl_drive(out, from + delay, bl_span_item(&words, 0) ^ invert);
    else
        bl_forward_span(out, as_levels(words, out->group, invert, from, until), from, until, delay);
}

void bl_forward_samples(struct bl_signal *out, struct bl_input *in, const struct bl_edges *edges,
                        bl_time delay, bool invert)
{
    if (in->windows)
        bl_input_sampled(in, edges);
    /* In a loop of flip-flops nearly every call has one edge and a plain level. */
    const bl_time first = bl_edges_time(edges, 0);
    bl_time level_ends;
    const struct bl_span *level = bl_input_span(in, first - 1, &level_ends);
    if (level->kind == BL_SPAN_LEVEL && (edges->count == 1 || level_ends == BL_NEVER)) {
        bl_drive(out, first + delay, bl_pulled(in->port, level->level).value ^ invert);
        return;
    }
    for (struct bl_edges left = *edges; left.count;) {
        bl_time end = bl_edges_time(&left, left.count - 1);
        const struct bl_span span = bl_input_logic(in, bl_edges_time(&left, 0) - 1, &end);
        const struct bl_edges some = bl_edges_slice(&left, 0, bl_edges_before(&left, end + 1));
        if (span.kind == BL_SPAN_BITS && !bl_clock_is_lone(&edges->clock))
            pass_sampled_bits(out, &span, &some, invert, delay);
        else
            pass_sampled_levels(out, &span, &some, invert, delay);
        left = bl_edges_slice(&left, some.count, left.count - some.count);
    }
}
