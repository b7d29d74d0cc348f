#include "parts/instruments/common/source.h"

#include "codes/pack.h"
#include "files/video.h"
#include "kit/jittered.h"
#include "kit/uneven.h"
#include "parts/instruments/common/source_parallel.h"

/*
 * What was sent is known 1 ps after its cause, and the line follows 1 ps later, so that a sink
 * never meets a bit before the record of it.
 */
enum { RECORD_DELAY = 1, LINE_DELAY = 2 };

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
    const struct bl_source_wiring *wiring = source->node->wiring;
    source->done = true;
    source->done_at = bl_source_time(block, index);
    bl_drive(wiring->done, source->done_at, 1);
}

/* The words, and a clock that rises just after each of them. */
static void record_words(const struct bl_source_wiring *wiring, const struct bl_edges *edges,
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
static void record_uneven_words(const struct bl_source_wiring *wiring,
                                const struct bl_pulses *pulses, const uint8_t *words)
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

/* The same on a jittered clock. Only its rises tell the times, so the words may come early. */
static void record_jittered_words(const struct bl_source_wiring *wiring,
                                  const struct bl_pulses *pulses, const uint8_t *words)
{
    const struct bl_jittered_edges real = bl_pulses_as_jittered(pulses);
    const size_t last = real.steady.count - 1;
    const struct bl_edges first = bl_pulse_edge(pulses, 0);
    const struct bl_edges rest = bl_edges_slice(&real.steady, 1, last);
    const struct bl_edges early = bl_edges_delay(&rest, -bl_draws_bound(real.draws));
    bl_drive_words(wiring->sent, &first, words);
    bl_drive_words(wiring->sent, &early, words + bl_word_size(wiring->source->stream.width));
    const struct bl_clock rises = bl_clock_delay(&real.steady.clock, 1);
    const struct bl_wave wave = bl_wave_square(&rises);
    bl_drive_jittered(wiring->sent_clock, bl_pulse_time(pulses, 0) + 1, &wave, real.draws);
    bl_drive(wiring->sent_clock, bl_pulse_time(pulses, last) + 2, 0);
}

/* The run is lost, but the node that asked for these words will still read them. */
static void blank(const struct bl_source_wiring *wiring, const struct bl_source_block *block)
{
    const size_t size = block->edges.count * bl_word_size(wiring->source->stream.width);
    memset(block->words, 0, size);
    if (block->sent)
        memset(block->sent, 0, size);
    for (size_t i = 0; i < wiring->flag_count; i++)
        memset(block->flags[i], 0, block->edges.count * sizeof *block->flags[i]);
}

struct bl_source_block bl_source_make_words(struct bl_node *node, const struct bl_pulses *pulses)
{
    const struct bl_edges *edges = &pulses->edges;
    const struct bl_source_wiring *wiring = node->wiring;
    struct bl_source *source = wiring->source;
    const size_t size = edges->count * bl_word_size(source->stream.width);
    const bool heard = bl_is_heard(wiring->sent);
    struct bl_source_block block = {*edges, bl_scratch(node, size), .pulses = pulses};
    if (heard && source->stream.kind != BL_STREAM_WORDS)
        block.sent = bl_scratch(node, size);
    for (size_t i = 0; i < wiring->flag_count; i++)
        block.flags[i] = bl_scratch(node, edges->count * sizeof *block.flags[i]);
    if (!node->has_failed)
        source->type->fill(source, &block);
    if (node->has_failed)
        blank(wiring, &block);
    const void *sent = block.sent ? block.sent : block.words;
    if (heard && pulses->draws.rms)
        record_jittered_words(wiring, pulses, sent);
    else if (heard && pulses->places)
        record_uneven_words(wiring, &(struct bl_pulses){*edges, pulses->places}, sent);
    else if (heard)
        record_words(wiring, edges, sent);
    return block;
}

void bl_source_show_done_at_power_up(const struct bl_node *node, bl_time now)
{
    const struct bl_source_wiring *wiring = node->wiring;
    bl_drive(wiring->done, now + 1, wiring->source->done);
    bl_drive(wiring->sent_clock, now + 1, 0);
}

static void send_bits(struct bl_node *node, bl_time until)
{
    const struct bl_source_wiring *wiring = node->wiring;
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
    const struct bl_source_wiring *wiring = node->wiring;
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
    bl_pack10(packed, 0, bl_source_make_words(node, &(struct bl_pulses){words}).words, count);
    bl_drive_bits(wiring->out, &bits, packed, 0, &wiring->electrical);
}

static void restart_line(const struct bl_node *node, bl_time time, double fault_ppm)
{
    const struct bl_source_wiring *wiring = node->wiring;
    const struct bl_ratio rate = bl_ratio_offset(wiring->source->rate, wiring->ppm + fault_ppm);
    *(struct serial_state *)node->state =
        (struct serial_state){bl_clock_at_rate(time, rate), 0, fault_ppm};
}

static void run_serial(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_source_wiring *wiring = node->wiring;
    const struct serial_state *state = node->state;
    if (wiring->source->type->begin_run)
        wiring->source->type->begin_run(wiring->source);
    if (from == node->powered_at) {
        bl_source_show_done_at_power_up(node, from);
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
            source->serial ? sizeof(struct serial_state) : sizeof(struct bl_source_bus));
    BL_COPY(copier, source->done);
    BL_COPY(copier, source->done_at);
    source->type->copy_state(source, copier);
}

static const struct bl_node_type parallel_node = {
    .run = bl_source_run_parallel,
    .wiring_size = sizeof(struct bl_source_wiring),
    .state_size = sizeof(struct bl_source_bus),
    .copy_state = copy_state,
};

static const struct bl_node_type serial_node = {
    .run = run_serial,
    .wiring_size = sizeof(struct bl_source_wiring),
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
    struct bl_source_wiring *wiring = node->wiring;
    const double swing = bl_option_if_any(part, "swing")->real;
    const double supply = bl_option_if_any(part, "supply")->real;
    *wiring = (struct bl_source_wiring){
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
