#include "kit/checks.h"
#include "kit/feedback.h"
#include "kit/jittered.h"
#include "kit/reset.h"
#include "kit/uneven.h"
#include "kit/window.h"
#include "parts/instruments/glue/divider.h"
#include "parts/instruments/glue/explain.h"
#include "parts/instruments/instruments.h"

/* An output that nothing reads needs only the edges that a later reader could still see. */
static void drive_samples(const struct bl_flip_flop *wiring, struct bl_signal *out,
                          const struct bl_edges *edges, bl_time until)
{
    const size_t past =
        edges->count == 1 || bl_is_heard(out) ? 0 : bl_edges_before(edges, until - wiring->delay);
    const size_t skipped = past ? past - 1 : 0;
    const struct bl_edges needed = bl_edges_slice(edges, skipped, edges->count - skipped);
    bl_forward_samples(out, wiring->d, &needed, wiring->delay, out == wiring->qn);
}

static void drive_at_pulses(const struct bl_flip_flop *wiring, struct bl_signal *out,
                            const struct bl_pulses *pulses, const uint16_t *levels, bl_time until)
{
    const size_t past = bl_is_heard(out) ? 0 : bl_pulses_before(pulses, until - wiring->delay);
    const size_t skipped = past ? past - 1 : 0;
    const struct bl_pulses needed = bl_pulses_slice(pulses, skipped, pulses->edges.count - skipped);
    bl_drive_levels_at(out, &needed, levels + skipped, wiring->delay, out == wiring->qn);
}

/* False if `d` turns out to be a serial line. That needs the clock's waves, from *cursor on. */
static bool sample_pulses(const struct bl_node *node, bl_time *cursor, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    struct bl_flip_flop_state *state = node->state;
    struct bl_pulses all;
    while (bl_next_any_pulses(wiring->clock, BL_RISING, cursor, until, &all)) {
        struct bl_word_run run;
        for (size_t done = 0; done < all.edges.count; done += run.edges.count) {
            struct bl_pulses some = bl_pulses_slice(&all, done, all.edges.count - done);
            if (all.has_rate && bl_input_is_line(wiring->d, bl_pulse_time(&some, 0) - 1)) {
                *cursor = bl_pulse_time(&some, 0);
                return false;
            }
            bl_sample_pulses(wiring->d, &some, &run);
            some.edges.count = run.edges.count;
            drive_at_pulses(wiring, wiring->q, &some, run.words, until);
            drive_at_pulses(wiring, wiring->qn, &some, run.words, until);
            state->q = bl_word_at(run.words, 1, run.edges.count - 1) & 1;
        }
    }
    return true;
}

/* Whether both outputs have settled from all that happened before `time`, and do nothing more. */
static bool rests_by(const struct bl_flip_flop *wiring, bl_time time)
{
    return bl_rests_by(wiring->q, time + wiring->delay) &&
           bl_rests_by(wiring->qn, time + wiring->delay);
}

/*
 * While `d` has one level, as a status pin mostly has, only the first edge can change anything.
 * False if this run is not so simple.
 */
static bool sample_level(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    const struct bl_flip_flop_state *state = node->state;
    bool d;
    if (!rests_by(wiring, from) || !bl_is_one_level(wiring->d, from, until, &d))
        return false;
    struct bl_edges edges;
    bl_time at = from;
    if ((d == state->q && bl_read_at(wiring->d, from - 1).value == d) ||
        !bl_next_edges(wiring->clock, BL_RISING, &at, until, &edges))
        return true;
    const bl_time edge = bl_edges_time(&edges, 0);
    if (edge == from) /* it sees the level before this one */
        return false;
    bl_flip_flop_drive(node, edge, d);
    return true;
}

/* For a flip-flop that is in no ring, and so can take its edges in blocks. */
static void sample(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    struct bl_flip_flop_state *state = node->state;
    /* If the outputs are a serial line, that ends when the clock stops. */
    const bool is_steady = bl_wave(wiring->clock) && !bl_wave_draws(wiring->clock).rms;
    if (!is_steady)
        bl_flip_flop_drive(node, from, state->q);
    struct bl_edges edges;
    bool takes_pulses = !is_steady;
    for (bl_time at = from; bl_next_edges(wiring->clock, BL_RISING, &at, until, &edges);) {
        bl_input_sampled(wiring->d, &edges);
        drive_samples(wiring, wiring->q, &edges, until);
        drive_samples(wiring, wiring->qn, &edges, until);
        state->q = bl_read_at(wiring->d, bl_edges_time(&edges, edges.count - 1) - 1).value;
        if (at == until)
            break;
        /* A gate has closed, or the edge was a lone one. */
        if (!bl_clock_is_lone(&edges.clock))
            bl_flip_flop_drive(node, at, state->q);
        takes_pulses = takes_pulses && sample_pulses(node, &at, until);
    }
}

/* While neither `set` nor `reset` acts. */
static void run_clocked(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    if (bl_flip_flop_divides(wiring))
        bl_divider_run(node, from, until);
    else if (!sample_level(node, from, until))
        sample(node, from, until);
}

/* Once it is set, a latch with no clock ignores `set`, which may be a busy data bit. */
static bool is_latched(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    const struct bl_flip_flop_state *state = node->state;
    struct bl_edges edges;
    return state->q && !state->dividing && !bl_wave(wiring->clock) &&
           !bl_next_edges(wiring->clock, BL_RISING, &from, until, &edges);
}

/*
 * For `set` or `reset`, which has just acted, while the other stays low. Gives the time that a
 * block of edges has reached, or `end` if there was none.
 */
static bl_time take_block(const struct bl_node *node, struct bl_input *control, bl_time from,
                          bl_time end, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    if (bl_flip_flop_divides(wiring))
        return end;
    uint32_t q = control == wiring->set;
    const struct bl_resettable flops = {wiring->d, wiring->clock, control, wiring->q, wiring->qn,
                                        q,         wiring->delay};
    const bl_time reached = bl_forward_resets(&flops, from, until, &q);
    ((struct bl_flip_flop_state *)node->state)->q = q;
    return reached > from ? reached : end;
}

/* While `reset` does not act. */
static void follow_set(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    if (!wiring->has_wired_set) {
        if (bl_level(wiring->set))
            bl_flip_flop_drive(node, from, true);
        else
            run_clocked(node, from, until);
        return;
    }
    for (bl_time at = from, end; at < until; at = end) {
        end = is_latched(node, at, until) ? until : bl_next_change(wiring->set, at + 1, until);
        if (!bl_read_at(wiring->set, at).value) {
            run_clocked(node, at, end);
            continue;
        }
        bl_flip_flop_drive(node, at, true);
        end = end < until ? take_block(node, wiring->set, at, end, until) : end;
    }
}

static void follow_busy_reset(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    for (bl_time at = from, end; at < until; at = end) {
        end = bl_next_change(wiring->reset, at + 1, until);
        if (!bl_read_at(wiring->reset, at).value) {
            follow_set(node, at, end);
            continue;
        }
        bl_flip_flop_drive(node, at, false);
        if (!wiring->has_wired_set && !bl_level(wiring->set))
            end = take_block(node, wiring->reset, at, end, until);
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    if (from == node->powered_at)
        bl_flip_flop_drive(node, from + 1 - wiring->delay, wiring->initial);
    if (wiring->has_busy_reset)
        follow_busy_reset(node, from, until);
    else if (bl_level(wiring->reset))
        bl_flip_flop_drive(node, from, false);
    else
        follow_set(node, from, until);
}

static bool shorten_run(struct bl_node *node, bl_time time)
{
    return !bl_flip_flop_divides(node->wiring) && rests_by(node->wiring, time);
}

static const struct bl_node_type flip_flop_node = {
    .run = run,
    .wiring_size = sizeof(struct bl_flip_flop),
    .state_size = sizeof(struct bl_flip_flop_state),
};

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    struct bl_node *node = bl_node_new(part, &flip_flop_node);
    struct bl_port *d = bl_port(part, "d", 0);
    struct bl_port *q = bl_port(part, "q", 0);
    struct bl_port *qn = bl_port(part, "qn", 0);
    struct bl_port *set = bl_port(part, "set", 0);
    const bool has_wired_set = bl_port_bits_facing(set, BL_OUT) ||
                               bl_port_bits_facing(set, BL_TRISTATE) ||
                               bl_port_bits_facing(set, BL_INOUT);
    const bool feeds_itself = bl_port_wiring(d)->faces_own_output;
    struct bl_port *reset = bl_port(part, "reset", 0);
    const bool has_busy_reset = !feeds_itself && bl_port_is_on_a_bus(reset);
    *(struct bl_flip_flop *)node->wiring = (struct bl_flip_flop){
        .d = bl_node_reads(node, d, feeds_itself ? BL_REFERENCE : BL_DATA),
        .clock = bl_node_reads(node, bl_port(part, "clk", 0), BL_REFERENCE),
        .set = bl_node_reads(node, set, has_wired_set ? BL_DATA : BL_CONTROL),
        .reset = bl_node_reads(node, reset, has_busy_reset ? BL_DATA : BL_CONTROL),
        .q = bl_node_drives(node, q),
        .qn = bl_node_drives(node, qn),
        .state = &((struct bl_flip_flop_state *)node->state)->q,
        .delay = BL_MAX(bl_option(part, "delay")->integer, 1),
        .initial = bl_option(part, "initial")->integer,
        .feeds_itself = feeds_itself,
        .has_wired_set = has_wired_set,
        .has_busy_reset = has_busy_reset,
        .toggle = bl_divider_toggle,
    };
    bl_node_shortens_runs(node, shorten_run);
    const struct bl_flip_flop *wiring = node->wiring;
    bl_input_takes_jitter(wiring->clock, 0);
    bl_input_takes_jitter(wiring->d, 0);
    bl_input_passes_waves(wiring->clock);
    bl_input_passes_waves(wiring->d);
    bl_port_label(q, BL_FLIP_FLOP_TOPIC, node->wiring);
    return true;
}

static const struct bl_pin_def pins[] = {
    {"d", 1, BL_IN, .help = "Sampled as clk rises"},
    {"clk", 1, BL_IN, .help = "Clock"},
    {"set", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High sets q at once"},
    {"reset", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High clears q at once, even against set"},
    {"q", 1, BL_OUT, .help = "The state"},
    {"qn", 1, BL_OUT, .help = "Its inverse; wired to d, it halves the clock"},
    {0},
};

static const struct bl_option options[] = {
    {"initial", BL_OPTION_INTEGER, "0", "q at power-up", .least = 0, .most = 1},
    {"delay", BL_OPTION_TIME, "0ps", "From clk, set or reset to the outputs"},
    BL_SUPPLY_OPTION,
    {0},
};

const struct bl_part_type bl_flip_flop_type = {
    .name = "flip-flop",
    .summary = "A D flip-flop with set and reset",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .build = build,
    .explain = bl_flip_flop_explain,
};
