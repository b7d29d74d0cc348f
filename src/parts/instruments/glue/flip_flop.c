#include "kit/kit.h"
#include "parts/instruments/glue/explain.h"
#include "parts/instruments/instruments.h"

struct wiring {
    struct bl_input *d;
    struct bl_input *clock;
    struct bl_input *set;
    struct bl_input *reset;
    struct bl_signal *q;
    struct bl_signal *qn;
    bl_time delay;
    bool initial;
    bool fed_back;
};

/*
 * A flip-flop that feeds itself drives a wave of half its clock's rate, so that a PLL can lock to
 * it. It keeps that up only while the wave really comes back to `d`, inverted.
 */
struct state {
    bool q;
    bool dividing;
    bl_time returns_at;
    struct bl_wave clock;
    struct bl_wave divided;
};

static void drive(const struct bl_node *node, bl_time cause, bool q)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->q = q;
    state->dividing = false;
    bl_drive(wiring->q, cause + wiring->delay, q);
    bl_drive(wiring->qn, cause + wiring->delay, !q);
}

static void start_dividing(const struct bl_node *node, const struct bl_wave *clock, bl_time edge)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const int64_t n = bl_clock_first_from(&clock->rises, edge);
    const struct bl_clock late = bl_clock_delay(&clock->rises, wiring->delay);
    const struct bl_wave rising = {bl_clock_derive(&late, n, 1, 2),
                                   bl_clock_derive(&late, n + 1, 1, 2), clock->jitter_s};
    const struct bl_wave falling = bl_wave_invert(&rising);
    state->dividing = true;
    state->returns_at = edge + wiring->delay;
    state->clock = *clock;
    state->divided = state->q ? falling : rising;
    bl_drive_wave(wiring->q, state->returns_at, &state->divided);
    bl_drive_wave(wiring->qn, state->returns_at, state->q ? &rising : &falling);
}

/* The moment in [from, until) at which dividing must stop, or `until`. */
static bl_time dividing_ends(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    const struct bl_wave *clock = bl_wave(wiring->clock), *d = bl_wave(wiring->d);
    if (!clock || !bl_wave_same(clock, &state->clock))
        return from;
    const struct bl_wave wanted = bl_wave_invert(&state->divided);
    if (d && bl_wave_same(d, &wanted))
        return until;
    return BL_MIN(BL_MAX(from, state->returns_at), until);
}

/* Gives the time up to which it has dealt with the clock: `until`, unless dividing has begun. */
static bl_time follow_clock(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    struct bl_edges edges;
    for (bl_time at = from; bl_next_edges(wiring->clock, BL_RISING, &at, until, &edges);) {
        /* A level on `d` is the same for all edges but the first, which looks back before it. */
        const size_t telling = bl_wave(wiring->d) ? edges.count : BL_MIN(edges.count, 2);
        for (size_t i = 0; i < telling; i++) {
            const bl_time edge = bl_edges_time(&edges, i);
            const bool d = bl_read_at(wiring->d, edge - 1).value;
            if (d == state->q)
                continue;
            const struct bl_wave *clock = bl_wave(wiring->clock);
            if (clock && !bl_clock_is_lone(&edges.clock) &&
                wiring->delay < bl_clock_period(&clock->rises)) {
                start_dividing(node, clock, edge);
                return edge + 1;
            }
            drive(node, edge, d);
        }
    }
    return until;
}

/* An output that nothing reads needs only the edges that a later reader could still see. */
static void drive_samples(const struct wiring *wiring, struct bl_signal *out,
                          const struct bl_edges *edges, bl_time until)
{
    const size_t past =
        edges->count == 1 || bl_is_heard(out) ? 0 : bl_edges_before(edges, until - wiring->delay);
    const size_t skipped = past ? past - 1 : 0;
    const struct bl_edges needed = bl_edges_slice(edges, skipped, edges->count - skipped);
    bl_forward_samples(out, wiring->d, &needed, wiring->delay, out == wiring->qn);
}

/* For a flip-flop that does not feed itself, and so can take its edges in blocks. */
static void sample(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    /* If the outputs are a serial line, that ends when the clock stops. */
    if (!bl_wave(wiring->clock))
        drive(node, from, state->q);
    struct bl_edges edges;
    for (bl_time at = from; bl_next_edges(wiring->clock, BL_RISING, &at, until, &edges);) {
        drive_samples(wiring, wiring->q, &edges, until);
        drive_samples(wiring, wiring->qn, &edges, until);
        state->q = bl_read_at(wiring->d, bl_edges_time(&edges, edges.count - 1) - 1).value;
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    if (from == node->powered_at)
        drive(node, from + 1 - wiring->delay, wiring->initial);
    if (bl_level(wiring->set) || bl_level(wiring->reset)) {
        drive(node, from, !bl_level(wiring->reset));
        return;
    }
    if (!wiring->fed_back) {
        sample(node, from, until);
        return;
    }
    for (bl_time at = from; at < until;) {
        if (state->dividing) {
            at = dividing_ends(node, at, until);
            if (at == until)
                break;
            drive(node, at, bl_wave_is_high(&state->divided, at + wiring->delay - 1));
        }
        at = follow_clock(node, at, until);
    }
}

static const struct bl_node_type flip_flop_node = {
    .run = run,
    .wiring_size = sizeof(struct wiring),
    .state_size = sizeof(struct state),
};

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    struct bl_node *node = bl_node_new(part, &flip_flop_node);
    struct bl_port *d = bl_port(part, "d", 0);
    struct bl_port *q = bl_port(part, "q", 0);
    struct bl_port *qn = bl_port(part, "qn", 0);
    const bool fed_back = bl_port_wiring(d)->faces_own_output;
    *(struct wiring *)node->wiring = (struct wiring){
        .d = bl_node_reads(node, d, fed_back ? BL_REFERENCE : BL_DATA),
        .clock = bl_node_reads(node, bl_port(part, "clk", 0), BL_REFERENCE),
        .set = bl_node_reads(node, bl_port(part, "set", 0), BL_CONTROL),
        .reset = bl_node_reads(node, bl_port(part, "reset", 0), BL_CONTROL),
        .q = bl_node_drives(node, q),
        .qn = bl_node_drives(node, qn),
        .delay = BL_MAX(bl_option(part, "delay")->integer, 1),
        .initial = bl_option(part, "initial")->integer,
        .fed_back = fed_back,
    };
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
