#include "parts/instruments/common/source.h"

#include "codes/pack.h"
#include "files/video.h"
#include "kit/jittered.h"
#include "kit/uneven.h"

/*
 * What was sent is known 1 ps after its cause, and the line follows 1 ps later, so that a sink
 * never meets a bit before the record of it.
 */
enum { RECORD_DELAY = 1, LINE_DELAY = 2 };

#define ENABLE_DELAY BL_NS

struct wiring {
    struct bl_source *source;
    struct bl_input *clock;
    struct bl_input *enable;
    struct bl_signal *out;
    struct bl_signal *flags[BL_SOURCE_MOST_FLAGS];
    size_t flag_count;
    struct bl_signal *sent;
    struct bl_signal *sent_clock;
    struct bl_signal *done;
    const struct bl_value *delay;
    double ppm;
    struct bl_electrical electrical;
};

struct last_words {
    uint32_t newest; /* it may still be on its way to the pins */
    uint32_t previous;
};

struct parallel_state {
    struct last_words data;
    struct last_words flags[BL_SOURCE_MOST_FLAGS];
    bl_time newest_at;
    bool awaits_fall; /* of a clock that has no period */
    bool enabled;
};

struct serial_state {
    struct bl_clock bits;
    int64_t next_bit;
    double fault_ppm;
};

static const struct bl_pin_def sent_clock_def = {"sent_clk", 1, BL_OUT, BL_PIN_INTERNAL};

void bl_source_declare(struct bl_part *part, const struct bl_source_type *type)
{
    struct bl_source *source = part->data;
    source->type = type;
    source->paused = bl_option(part, "paused")->integer;
    source->sent_def = (struct bl_pin_def){"sent", source->stream.width, BL_OUT, BL_PIN_INTERNAL};
    source->sent_port = bl_part_add_pin(part, &source->sent_def);
    source->sent_clock_port = bl_part_add_pin(part, &sent_clock_def);
}

void bl_source_play(struct bl_part *part, bl_time now)
{
    (void)now;
    struct bl_source *source = part->data;
    source->paused = false;
}

const struct bl_source *bl_source_of(const struct bl_part *part)
{
    return part->type->play == bl_source_play ? part->data : NULL;
}

void bl_source_end(struct bl_source *source, const struct bl_source_block *block, size_t index)
{
    if (source->done)
        return;
    const struct wiring *wiring = source->node->wiring;
    source->done = true;
    source->done_at = bl_source_time(block, index);
    bl_drive(wiring->done, source->done_at, 1);
}

/* The words, and a clock that rises just after each of them. */
static void record_words(const struct wiring *wiring, const struct bl_edges *edges,
                         const void *words)
{
    bl_drive_words(wiring->sent, edges, words);
    const struct bl_edges rises = bl_edges_delay(edges, 1);
    if (rises.count == 1) {
        bl_drive(wiring->sent_clock, bl_edges_time(&rises, 0), 1);
    } else {
        const struct bl_wave wave = bl_wave_square(&rises.clock);
        bl_drive_wave(wiring->sent_clock, bl_edges_time(&rises, 0), &wave);
    }
    bl_drive(wiring->sent_clock, bl_edges_time(&rises, rises.count - 1) + 1, 0);
}

/* The same on an uneven clock. The last word has a short pulse, as the next may come at once. */
static void record_uneven_words(const struct wiring *wiring, const struct bl_pulses *pulses,
                                const uint8_t *words)
{
    const size_t last = pulses->edges.count - 1;
    if (last) {
        struct bl_pulses rises = bl_pulses_slice(pulses, 0, last);
        rises.edges = bl_edges_delay(&rises.edges, 1);
        bl_drive_grid(wiring->sent, pulses, words, UINT32_MAX);
        bl_drive_strobes(wiring->sent_clock, &rises);
    }
    const struct bl_edges edge = bl_pulse_edge(pulses, last);
    record_words(wiring, &edge, words + last * bl_word_size(wiring->source->stream.width));
}

/* The run is lost, but the node that asked for these words will still read them. */
static void blank(const struct wiring *wiring, const struct bl_source_block *block)
{
    const size_t size = block->edges.count * bl_word_size(wiring->source->stream.width);
    memset(block->words, 0, size);
    if (block->sent)
        memset(block->sent, 0, size);
    for (size_t i = 0; i < wiring->flag_count; i++)
        memset(block->flags[i], 0, block->edges.count * sizeof *block->flags[i]);
}

static struct bl_source_block make_words(struct bl_node *node, const struct bl_edges *edges,
                                         const uint32_t *places)
{
    const struct wiring *wiring = node->wiring;
    struct bl_source *source = wiring->source;
    const size_t size = edges->count * bl_word_size(source->stream.width);
    const bool heard = bl_is_heard(wiring->sent);
    struct bl_source_block block = {*edges, bl_scratch(node, size), .places = places};
    if (heard && source->stream.kind != BL_STREAM_WORDS)
        block.sent = bl_scratch(node, size);
    for (size_t i = 0; i < wiring->flag_count; i++)
        block.flags[i] = bl_scratch(node, edges->count * sizeof *block.flags[i]);
    if (!node->has_failed)
        source->type->fill(source, &block);
    if (node->has_failed)
        blank(wiring, &block);
    const void *sent = block.sent ? block.sent : block.words;
    if (heard && places)
        record_uneven_words(wiring, &(struct bl_pulses){*edges, places}, sent);
    else if (heard)
        record_words(wiring, edges, sent);
    return block;
}

static void show_done_at_power_up(const struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    bl_drive(wiring->done, now + 1, wiring->source->done);
    bl_drive(wiring->sent_clock, now + 1, 0);
}

static void remember(struct last_words *last, const void *words, uint32_t width, size_t count)
{
    last->previous = count > 1 ? bl_word_at(words, width, count - 2) : last->newest;
    last->newest = bl_word_at(words, width, count - 1);
}

static void show_words(const struct wiring *wiring, struct parallel_state *state,
                       const struct bl_source_block *block, size_t first, size_t end)
{
    if (first == end)
        return;
    const uint32_t width = wiring->source->stream.width;
    const struct bl_edges edges = bl_edges_slice(&block->edges, first, end - first);
    const uint8_t *words = (const uint8_t *)block->words + first * bl_word_size(width);
    if (state->enabled)
        bl_drive_words(wiring->out, &edges, words);
    remember(&state->data, words, width, edges.count);
    for (size_t i = 0; i < wiring->flag_count; i++) {
        if (state->enabled)
            bl_drive_words(wiring->flags[i], &edges, block->flags[i] + first);
        remember(&state->flags[i], block->flags[i] + first, 1, edges.count);
    }
    state->newest_at = bl_edges_time(&edges, edges.count - 1);
}

static void switch_pins(const struct parallel_state *state, struct bl_signal *out,
                        const struct last_words *last, bl_time time)
{
    if (!state->enabled) {
        bl_release(out, time);
        return;
    }
    if (time < state->newest_at)
        bl_drive(out, time, last->previous);
    bl_drive(out, BL_MAX(time, state->newest_at), last->newest);
}

/* One run on the parallel side. `oe` only hides words, so they are made whatever it does. */
struct parallel_run {
    struct bl_node *node;
    bl_time oe_changes; /* next, or `until` */
    bl_time until;
};

static void follow_enable(struct parallel_run *run)
{
    const struct wiring *wiring = run->node->wiring;
    struct parallel_state *state = run->node->state;
    const bl_time now = run->oe_changes;
    const bool enabled = bl_read_at(wiring->enable, now).value;
    run->oe_changes = bl_next_change(wiring->enable, now + 1, run->until);
    if (enabled == state->enabled)
        return;
    state->enabled = enabled;
    switch_pins(state, wiring->out, &state->data, now + ENABLE_DELAY);
    for (size_t i = 0; i < wiring->flag_count; i++)
        switch_pins(state, wiring->flags[i], &state->flags[i], now + ENABLE_DELAY);
}

/* A word for each of the `causes`, which appears at the matching one of `edges`. */
static void send_parallel(struct parallel_run *run, const struct bl_edges *causes,
                          const struct bl_edges *edges)
{
    const struct bl_source_block block = make_words(run->node, edges, NULL);
    for (size_t done = 0;; follow_enable(run)) {
        const size_t end = bl_edges_before(causes, run->oe_changes);
        show_words(run->node->wiring, run->node->state, &block, done, end);
        if ((done = end) == edges->count)
            return;
    }
}

static void send_one(struct parallel_run *run, bl_time cause)
{
    send_parallel(run, &(struct bl_edges){bl_clock_lone(cause), 0, 1},
                  &(struct bl_edges){bl_clock_lone(cause + 1), 0, 1});
}

/* Words that have no `delay` change midway between a jittered clock's steady rises. */
static bool send_on_jittered(struct parallel_run *run, const struct bl_edges *rise, bl_time *cursor)
{
    const struct wiring *wiring = run->node->wiring;
    struct bl_jittered_edges rises;
    const bl_time until = BL_MAX(run->oe_changes, bl_edges_time(rise, 0) + 1);
    if (!bl_more_jittered_edges(wiring->clock, BL_RISING, rise, until, &rises))
        return false;
    struct bl_edges edges = rises.steady;
    edges.clock = bl_clock_shift(&edges.clock, 1, 2);
    /* All that matters of the causes is that `oe` changes after them. */
    const struct bl_edges earliest = bl_edges_delay(&rises.steady, -bl_draws_bound(rises.draws));
    send_parallel(run, edges.count == 1 ? rise : &earliest, &edges);
    *cursor = bl_jittered_time(&rises, edges.count - 1) + 1;
    return true;
}

/* A word at each pulse, while `oe` stays as it is. */
static void send_at_pulses(const struct parallel_run *run, const struct bl_pulses *pulses)
{
    const struct wiring *wiring = run->node->wiring;
    struct parallel_state *state = run->node->state;
    const size_t count = pulses->edges.count;
    const struct bl_source_block block = make_words(run->node, &pulses->edges, pulses->places);
    if (state->enabled)
        bl_drive_words_at(wiring->out, pulses, block.words, 0, run->until);
    remember(&state->data, block.words, wiring->source->stream.width, count);
    for (size_t i = 0; i < wiring->flag_count; i++) {
        if (state->enabled)
            bl_drive_words_at(wiring->flags[i], pulses, block.flags[i], 0, run->until);
        remember(&state->flags[i], block.flags[i], 1, count);
    }
    state->newest_at = bl_pulse_time(pulses, count - 1);
}

/* The edges at which words appear, for rises of a wave or with a `delay`. */
static struct bl_edges after_rises(const struct wiring *wiring, struct bl_edges rises)
{
    if (wiring->delay->given)
        return bl_edges_delay(&rises, BL_MAX(wiring->delay->integer, 1));
    rises.clock = bl_clock_shift(&rises.clock, 1, 2);
    return rises;
}

/* For lone rises from *cursor to `end`, which give a word as the clock falls. */
static bool send_at_falls(struct parallel_run *run, bl_time *cursor, bl_time end)
{
    const struct wiring *wiring = run->node->wiring;
    struct parallel_state *state = run->node->state;
    struct bl_pulses falls;
    bl_time at = *cursor + 1;
    if (!bl_next_pulses(wiring->clock, BL_FALLING, &at, end, &falls))
        return false;
    for (size_t done = 0; done < falls.edges.count;) {
        struct bl_pulses some = bl_pulses_of_one_cause(run->node, &falls, done);
        some.edges = bl_edges_delay(&some.edges, 1);
        some.has_rate = false;
        send_at_pulses(run, &some);
        done += some.edges.count;
    }
    state->awaits_fall = bl_read_at(wiring->clock, at - 1).value;
    *cursor = at;
    return true;
}

/* For a block of an uneven clock's pulses. False if it took none. */
static bool send_on_uneven(struct parallel_run *run, bl_time *cursor)
{
    const struct wiring *wiring = run->node->wiring;
    struct parallel_state *state = run->node->state;
    struct bl_pulses rises;
    bl_time end = *cursor;
    if (!bl_next_pulses(wiring->clock, BL_RISING, &end, run->oe_changes, &rises)) {
        *cursor = end;
        return false;
    }
    /* If the clock is low now, each later fall follows a rise of this block. */
    if (!wiring->delay->given && !rises.has_rate && !bl_read_at(wiring->clock, *cursor).value &&
        send_at_falls(run, cursor, end))
        return true;
    for (size_t done = 0; done < rises.edges.count;) {
        if (wiring->delay->given || bl_pulse_has_rate(&rises, done)) {
            struct bl_pulses some = bl_pulses_of_one_cause(run->node, &rises, done);
            some.edges = after_rises(wiring, some.edges);
            send_at_pulses(run, &some);
            done += some.edges.count;
            continue;
        }
        const bl_time fall = bl_next_change(wiring->clock, bl_pulse_time(&rises, done++) + 1, end);
        state->awaits_fall = fall == end;
        if (fall < end)
            send_one(run, fall);
    }
    *cursor = end;
    return true;
}

static void run_parallel(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct parallel_state *state = node->state;
    if (wiring->source->type->begin_run)
        wiring->source->type->begin_run(wiring->source);
    const bool is_first = from == node->powered_at;
    struct parallel_run run = {node, bl_next_change(wiring->enable, from + is_first, until), until};
    if (is_first) {
        state->enabled = bl_read_at(wiring->enable, from).value;
        show_done_at_power_up(node, from);
        send_one(&run, from);
    }
    for (bl_time at = from; at < until;) {
        if (state->awaits_fall) {
            at = bl_next_change(wiring->clock, at, until);
            if (at == until)
                break;
            state->awaits_fall = false;
            send_one(&run, at);
        }
        if (send_on_uneven(&run, &at))
            continue;
        struct bl_edges rises;
        if (!bl_next_edges(wiring->clock, BL_RISING, &at, until, &rises))
            break;
        if (!wiring->delay->given && send_on_jittered(&run, &rises, &at))
            continue;
        if (!wiring->delay->given && bl_clock_is_lone(&rises.clock)) {
            state->awaits_fall = true;
            at = bl_edges_time(&rises, 0) + 1;
            continue;
        }
        const struct bl_edges edges = after_rises(wiring, rises);
        send_parallel(&run, &rises, &edges);
    }
    while (run.oe_changes < until)
        follow_enable(&run);
}

static void send_bits(struct bl_node *node, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct serial_state *state = node->state;
    struct bl_source *source = wiring->source;
    const int64_t end = bl_clock_first_from(&state->bits, until);
    if (end <= state->next_bit || source->done || node->has_failed)
        return;
    const struct bl_edges causes = {state->bits, state->next_bit, (size_t)(end - state->next_bit)};
    state->next_bit = end;
    const struct bl_source_block block = {bl_edges_delay(&causes, LINE_DELAY),
                                          bl_scratch(node, bl_bytes_for_bits(causes.count))};
    source->type->fill(source, &block);
    bl_drive_bits(wiring->out, &block.edges, block.words, 0, &wiring->electrical);
    const struct bl_edges recorded = bl_edges_delay(&causes, RECORD_DELAY);
    if (bl_is_heard(wiring->sent))
        bl_drive_bits(wiring->sent, &recorded, block.words, 0, &wiring->electrical);
    /* Bits have no idle, so the line ends with the data. */
    if (source->done) {
        bl_release(wiring->out, source->done_at);
        bl_release(wiring->sent, source->done_at - LINE_DELAY + RECORD_DELAY);
    }
}

/* Every word that begins before `until`, whole. */
static void send_line_words(struct bl_node *node, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct serial_state *state = node->state;
    const int64_t due = bl_clock_first_from(&state->bits, until) - state->next_bit;
    if (due <= 0)
        return;
    const size_t count = ((size_t)due + BL_WORD_BITS - 1) / BL_WORD_BITS;
    const struct bl_edges bits = {bl_clock_delay(&state->bits, LINE_DELAY), state->next_bit,
                                  count * BL_WORD_BITS};
    const struct bl_edges words = {bl_clock_derive(&bits.clock, 0, 1, BL_WORD_BITS),
                                   state->next_bit / BL_WORD_BITS, count};
    state->next_bit += (int64_t)bits.count;
    uint8_t *packed = bl_scratch(node, bl_bytes_for_bits(bits.count));
    bl_pack10(packed, 0, make_words(node, &words, NULL).words, count);
    bl_drive_bits(wiring->out, &bits, packed, 0, &wiring->electrical);
}

static void restart_line(const struct bl_node *node, bl_time time, double fault_ppm)
{
    const struct wiring *wiring = node->wiring;
    const struct bl_ratio rate = bl_ratio_offset(wiring->source->rate, wiring->ppm + fault_ppm);
    *(struct serial_state *)node->state =
        (struct serial_state){bl_clock_at_rate(time, rate), 0, fault_ppm};
}

static void run_serial(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const struct serial_state *state = node->state;
    if (wiring->source->type->begin_run)
        wiring->source->type->begin_run(wiring->source);
    if (from == node->powered_at) {
        show_done_at_power_up(node, from);
        restart_line(node, from, 0);
    }
    for (bl_time at = from; at < until;) {
        bl_time end = until;
        const double fault_ppm = bl_signal_ppm(wiring->out, at, &end);
        if (fault_ppm != state->fault_ppm)
            restart_line(node, bl_clock_edge(&state->bits, state->next_bit), fault_ppm);
        if (wiring->source->stream.kind == BL_STREAM_BITS)
            send_bits(node, end);
        else
            send_line_words(node, end);
        at = end;
    }
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    struct bl_source *source = node->part->data;
    bl_copy(copier, node->state,
            source->serial ? sizeof(struct serial_state) : sizeof(struct parallel_state));
    BL_COPY(copier, source->done);
    BL_COPY(copier, source->done_at);
    source->type->copy_state(source, copier);
}

static const struct bl_node_type parallel_node = {
    .run = run_parallel,
    .wiring_size = sizeof(struct wiring),
    .state_size = sizeof(struct parallel_state),
    .copy_state = copy_state,
};

static const struct bl_node_type serial_node = {
    .run = run_serial,
    .wiring_size = sizeof(struct wiring),
    .state_size = sizeof(struct serial_state),
    .copy_state = copy_state,
};

/* Whether only a timing output such as `switch` is in use, so that it must keep its own time. */
static bool is_only_a_reference(const struct bl_part *part)
{
    if (!((const struct bl_source *)part->data)->type->parallel || bl_is_connected(part, "data") ||
        bl_is_connected(part, "clk"))
        return false;
    const bool script_may_clock = bl_port_is_wired(bl_port(part, "clk", 0));
    for (const struct bl_pin_def *def = part->type->pins; def->name; def++) {
        if (def->direction == BL_OUT &&
            (bl_is_connected(part, def->name) ||
             (!script_may_clock && bl_port_is_wired(bl_port(part, def->name, 0)))))
            return true;
    }
    return false;
}

bool bl_source_build(struct bl_part *part, struct bl_error *error)
{
    struct bl_source *source = part->data;
    if (!bl_choose_side(part, source->type->parallel, source->type->serial ? "out" : NULL,
                        &source->serial, error))
        return false;
    source->serial |= source->type->serial && is_only_a_reference(part);
    struct bl_node *node = bl_node_new(part, source->serial ? &serial_node : &parallel_node);
    source->node = node;
    struct wiring *wiring = node->wiring;
    const double swing = bl_option_if_any(part, "swing")->real;
    const double supply = bl_option_if_any(part, "supply")->real;
    *wiring = (struct wiring){
        .source = source,
        .out = bl_node_drives(node, bl_port(part, source->serial ? "out" : "data", 0)),
        .sent = bl_node_drives(node, source->sent_port),
        .sent_clock = bl_node_drives(node, source->sent_clock_port),
        .done = bl_node_shows(node, BL_SOURCE_DONE),
        .delay = bl_option_if_any(part, "delay"),
        .ppm = bl_option_if_any(part, "ppm")->real,
        .electrical = {.swing_v = (float)swing,
                       .common_mode_v = supply > 0 ? (float)(supply - swing / 4) : 0,
                       .supply_v = (float)supply},
    };
    if (source->serial)
        return true;
    for (size_t i = 0; i < BL_SOURCE_MOST_FLAGS && source->type->flag_pins[i]; i++)
        wiring->flags[wiring->flag_count++] =
            bl_node_drives(node, bl_port(part, source->type->flag_pins[i], 0));
    wiring->clock = bl_node_reads(node, bl_port(part, "clk", 0), BL_DATA);
    bl_input_takes_pulses(wiring->clock);
    wiring->enable = bl_node_reads(node, bl_port(part, "oe", 0), BL_DATA);
    return true;
}

void bl_source_mark_frame(struct bl_source *source, struct bl_video_reader *film, bl_time time)
{
    if (!source->node->part->keeps_still || bl_video_mark(film, time))
        return;
    struct bl_error error;
    bl_out_of_memory(&error);
    bl_node_fail(source->node, &error);
}
