#include <math.h>

#include "kit/jittered.h"
#include "kit/reference.h"
#include "parts/instruments/instruments.h"

enum { DUTY_STEPS = 1000000 };

/*
 * A spread clock's rate moves in steps, each of which is a block for every part on that clock. So
 * they are as long as this and BL_GREATEST_SWEEP_STEP allow.
 */
#define LONGEST_STEP_S 4.2e-6
enum { FEWEST_SWEEP_STEPS = 4, FEWEST_STEP_CYCLES = 2 };

#define ENDLESS INT64_MAX

enum { SPREAD_DOWN, SPREAD_CENTRE };

struct wiring {
    struct bl_signal *out;
    struct bl_ratio rate;
    uint32_t high_steps;
    double jitter_s;

    /* For a clock whose edges move. */
    bl_time edge_jitter;
    double highest, spread; /* as shares of the rate */
    double sweep_hertz;
    double sweep_steps; /* down and up again */
};

/* Rises and falls over one step of the sweep. */
struct moving_state {
    struct bl_wave wave;
    struct bl_draws draws;
    int64_t cycles; /* that the step has, or ENDLESS */
    double fault_ppm;
};

/* It starts low, so that the first rise finds its readers ready. */
static struct bl_wave first_wave(const struct wiring *wiring, bl_time from)
{
    const struct bl_clock cycles = bl_clock_at_rate(from, wiring->rate);
    return (struct bl_wave){bl_clock_shift(&cycles, DUTY_STEPS - wiring->high_steps, DUTY_STEPS),
                            bl_clock_derive(&cycles, 1, 1, 1), wiring->jitter_s};
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    if (from != node->powered_at)
        return;
    const struct wiring *wiring = node->wiring;
    const struct bl_wave wave = first_wave(wiring, from);
    bl_drive_wave(wiring->out, from + 1, &wave);
}

/*
 * The sweep is a triangle, and a step has the rate that the triangle has at its middle. One step is
 * centred on each corner, so that both ends of the range are reached.
 */
static void begin_step(const struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    struct moving_state *state = node->state;
    struct bl_wave *wave = &state->wave;
    const double hertz = bl_ratio_value(wiring->rate);
    const double step_hertz = wiring->sweep_hertz * wiring->sweep_steps;
    const double now_s = bl_seconds(bl_clock_edge(&wave->rises, state->cycles) - node->powered_at);
    const double step = round((now_s + 1 / hertz) * step_hertz);
    const double sweeps = step / wiring->sweep_steps;
    const double share = wiring->highest - wiring->spread * 2 * fabs(sweeps - round(sweeps));
    const double own_hertz = hertz * share * (1 + state->fault_ppm / 1e6);
    wave->rises = bl_clock_steer(&wave->rises, state->cycles, 1e12 / own_hertz, 0);
    wave->falls = bl_clock_shift(&wave->rises, wiring->high_steps, DUTY_STEPS);
    state->draws = bl_draws_from(state->draws, 2 * state->cycles);
    const int64_t cycles = llround(((step + 0.5) / step_hertz - now_s) * own_hertz);
    state->cycles = wiring->spread > 0 ? BL_MAX(cycles, 1) : ENDLESS;
}

static void run_moving(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct moving_state *state = node->state;
    if (from == node->powered_at) {
        state->wave = first_wave(wiring, from);
        state->draws = (struct bl_draws){node->part->random_key, (int32_t)wiring->edge_jitter};
        state->cycles = wiring->spread > 0 ? 0 : ENDLESS;
        bl_drive(wiring->out, from + 1, 0);
    }
    /* A step begins before its first rise can, and before a PLL passes that on. */
    const bl_time lead = wiring->edge_jitter ? bl_draws_bound(state->draws) + 2 : 0;
    if (from == node->powered_at && state->cycles == ENDLESS)
        bl_drive_jittered(wiring->out, state->wave.rises.origin - lead, &state->wave, state->draws);
    for (bl_time end; from < until; from = end) {
        end = until;
        const double fault_ppm = bl_signal_ppm(wiring->out, from, &end);
        if (fault_ppm != state->fault_ppm) {
            const int64_t next = bl_clock_first_from(&state->wave.rises, from + 1 + lead);
            state->cycles = BL_MIN(state->cycles, BL_MAX(next, 0));
        }
        state->fault_ppm = fault_ppm;
        while (state->cycles != ENDLESS &&
               bl_clock_edge(&state->wave.rises, state->cycles) - lead <= end) {
            begin_step(node);
            bl_drive_jittered(wiring->out, state->wave.rises.origin - lead, &state->wave,
                              state->draws);
        }
    }
}

/* Having this hook also tells the engine that the output takes memory, unlike a steady clock's. */
static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    bl_copy(copier, node->state, sizeof(struct moving_state));
}

static const struct bl_node_type clock_node = {
    .run = run,
    .wiring_size = sizeof(struct wiring),
};

static const struct bl_node_type moving_node = {
    .run = run_moving,
    .wiring_size = sizeof(struct wiring),
    .state_size = sizeof(struct moving_state),
    .copy_state = copy_state,
};

/* No share reaches 1, so from there on a bare number is a percentage too. */
static bool read_duty(const struct bl_value *duty, double *share, struct bl_error *error)
{
    char *rest;
    *share = bl_strtod(duty->text, &rest);
    rest += strspn(rest, " ");
    if (*rest == '%' || *share >= 1)
        *share /= 100;
    if (rest[*rest == '%'] || !(*share >= 0.01 && *share <= 0.99))
        return bl_value_refuse(
            duty, error, "`duty` is '%s', but must be 1%% to 99%%, or 0.01 to 0.99", duty->text);
    return true;
}

/* A down-spread is often written with a minus. A bare 0.5 could mean 0.5% or half. */
static bool read_spread(const struct bl_value *spread, double *share, struct bl_error *error)
{
    char *rest;
    *share = fabs(bl_strtod(spread->text, &rest));
    const bool has_number = rest != spread->text;
    rest += strspn(rest, " ");
    const double unit = strcmp(rest, "%") == 0 ? 1e-2 : strcmp(rest, "ppm") == 0 ? 1e-6 : 0;
    const bool is_clear = has_number && (unit > 0 || (*share == 0 && !*rest));
    *share *= unit;
    if (!is_clear || !(*share <= 0.05))
        return bl_value_refuse(spread, error,
                               "`spread` is '%s', but must be 0 to 5%% with its unit, such as "
                               "0.5%% or 5000ppm",
                               spread->text);
    return true;
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    double spread;
    if (!read_spread(bl_option(part, "spread"), &spread, error))
        return false;
    struct bl_port *out = bl_port(part, "out", 0);
    const bool jitters = bl_option(part, "edge_jitter")->integer > 0;
    if (!jitters)
        bl_port_label(out, BL_WAVES_ONLY, part);
    if (jitters || spread > 0)
        bl_port_label(out, BL_FOLLOWS_PPM, part);
    return true;
}

static bool check_movement(const struct bl_part *part, const struct wiring *wiring, double duty,
                           struct bl_error *error)
{
    const double hertz = bl_ratio_value(wiring->rate);
    if (hertz < 1e6 || hertz > 1e10)
        return bl_value_refuse(bl_option(part, "rate"), error,
                               "a clock with `spread` or `edge_jitter` must be 1 MHz to 10 GHz");
    /* With room for the spread, and for a ppm fault of 50%. */
    const double most = floor(fmin(duty, 1 - duty) * 1e12 / hertz / 1.6 / (2 * BL_WIDEST_DRAW));
    if ((double)wiring->edge_jitter > most)
        return bl_value_refuse(bl_option(part, "edge_jitter"), error,
                               "`edge_jitter` may be at most %s at this rate and duty, or edges "
                               "would pass each other",
                               bl_show_time((bl_time)most).text);
    const double fastest_sweep = hertz / (FEWEST_SWEEP_STEPS * FEWEST_STEP_CYCLES);
    if (wiring->spread > 0 && wiring->sweep_hertz > fastest_sweep)
        return bl_value_refuse(bl_option(part, "spread_rate"), error,
                               "`spread_rate` may be at most %s at this rate; it is usually 30 to "
                               "33 kHz",
                               bl_show(fastest_sweep, "Hz").text);
    return true;
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    double share, spread;
    if (!read_duty(bl_option(part, "duty"), &share, error) ||
        !read_spread(bl_option(part, "spread"), &spread, error))
        return false;
    struct wiring wiring = {
        .rate = bl_ratio_offset(bl_option(part, "rate")->rate, bl_option(part, "ppm")->real),
        .high_steps = (uint32_t)lround(share * DUTY_STEPS),
        .jitter_s = bl_seconds(bl_option(part, "jitter")->integer),
        .edge_jitter = bl_option(part, "edge_jitter")->integer,
        .highest = bl_option(part, "spread_kind")->integer == SPREAD_CENTRE ? 1 + spread / 2 : 1,
        .spread = spread,
        .sweep_hertz = bl_ratio_value(bl_option(part, "spread_rate")->rate),
    };
    const bool moves = spread > 0 || wiring.edge_jitter > 0;
    if (moves && !check_movement(part, &wiring, share, error))
        return false;
    const double slope_steps = fmax(spread / (wiring.highest - spread) / BL_GREATEST_SWEEP_STEP,
                                    1 / (2 * wiring.sweep_hertz * LONGEST_STEP_S));
    wiring.sweep_steps = fmax(2 * ceil(slope_steps), FEWEST_SWEEP_STEPS);
    struct bl_node *node = bl_node_new(part, moves ? &moving_node : &clock_node);
    wiring.out = bl_node_drives(node, bl_port(part, "out", 0));
    *(struct wiring *)node->wiring = wiring;
    return true;
}

static const struct bl_pin_def pins[] = {
    {"out", 1, BL_OUT, .help = "The clock, which starts low"},
    {0},
};

static const char *const spread_kinds[] = {
    [SPREAD_DOWN] = "down", [SPREAD_CENTRE] = "centre", NULL};

static const struct bl_option options[] = {
    {"rate", BL_OPTION_RATE, NULL, "Its frequency, such as 74.25MHz/1.001", .required = true},
    {"ppm", BL_OPTION_REAL, "0", "Offset from that rate", .least = -1e5, .most = 1e5},
    {"duty", BL_OPTION_TEXT, "50%", "The share of a period that is high: 40% or 0.4"},
    {"jitter", BL_OPTION_TIME, "0ps", "RMS, for rules and eyes; the edges do not move"},
    {"edge_jitter", BL_OPTION_TIME, "0ps",
     "RMS by which each edge really moves, at random and by at most 3.5 times that"},
    {"spread", BL_OPTION_TEXT, "0%", "Spread spectrum: the whole width of its sweep, such as 0.5%"},
    {"spread_kind", BL_OPTION_CHOICE, "down", "Whether the sweep lies below `rate` or around it",
     .choices = spread_kinds},
    {"spread_rate", BL_OPTION_RATE, "31.5kHz", "How often the triangular sweep repeats"},
    BL_SUPPLY_OPTION,
    {0},
};

const struct bl_part_type bl_clock_type = {
    .name = "clock",
    .summary = "An oscillator",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .declare = declare,
    .build = build,
};
