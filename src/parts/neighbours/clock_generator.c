/* A PLL whose output is an exact fraction of its reference. */
#include <math.h>

#include "kit/checks.h"
#include "kit/jittered.h"
#include "kit/reference.h"
#include "parts/neighbours/neighbours.h"

#define OUTPUT_DELAY BL_NS

enum { SELECT_BITS = 4, TERM_BITS = 16 };

enum { REFERENCE_RANGE, OUTPUT_RANGE, NO_RATIO, JITTER, GLITCH, GAP, SLOW_PULSES };
enum { LOCK_LOSSES };

struct ratio {
    uint32_t multiply; /* 0 if the pins choose none */
    uint32_t divide;
};

struct wiring {
    struct bl_input *reference, *select, *multiply, *divide, *enable;
    struct bl_signal *out, *locked;
    bl_time lock_time;
    double tracking_ppm;
    double jitter_s;
    bool holds_over;
};

struct state {
    bool has_target; /* a reference and a ratio that it can lock to */
    bool is_locked;
    bool is_running;
    struct bl_clock reference;
    struct ratio ratio;
    bl_time lock_at;
    struct bl_wave wave;
    bl_time wave_from;
    struct bl_episode wrong_reference, wrong_output, no_ratio;
};

/* The arguments are the levels of the pins. */
static struct ratio ratio_of(const struct bl_part *part, uint32_t select, uint32_t multiply,
                             uint32_t divide)
{
    const struct bl_value *table = bl_option(part, "ratios");
    struct ratio ratio = {select == 0, 1};
    if (select < table->count)
        ratio = (struct ratio){(uint32_t)bl_value(&table->records[select], "multiply")->integer,
                               (uint32_t)bl_value(&table->records[select], "divide")->integer};
    return (struct ratio){multiply ? multiply : ratio.multiply, divide ? divide : ratio.divide};
}

static double hertz_of(const struct bl_part *part, const char *option)
{
    return bl_ratio_value(bl_option(part, option)->rate);
}

static bool is_beyond(const struct bl_part *part, double hertz, const char *least, const char *most)
{
    const double margin = part->format->clock_margin_ppm / 1e6 + 1e-12;
    return hertz < hertz_of(part, least) * (1 - margin) ||
           hertz > hertz_of(part, most) * (1 + margin);
}

static bool is_wrong_reference(const struct bl_part *part, double hertz)
{
    return is_beyond(part, hertz, "min_ref", "max_ref");
}

static bool is_wrong_output(const struct bl_part *part, double hertz)
{
    return is_beyond(part, hertz, "min_out", "max_out");
}

/* Registers are written one at a time, so a setting is only wrong if it stays for a lock time. */
static bool can_lock(struct bl_node *node, struct ratio ratio, bl_time from, bl_time until)
{
    const struct bl_part *part = node->part;
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_wave *wave = bl_wave(wiring->reference);
    const double in = wave ? bl_clock_hertz(&wave->rises) : 0;
    const double out = in * ratio.multiply / ratio.divide;
    const bool wrong_reference = wave && is_wrong_reference(part, in);
    const bool wrong_output = out > 0 && !wrong_reference && is_wrong_output(part, out);
    const bl_time grace = BL_MAX(wiring->lock_time, BL_SETTLING_TIME);
    BL_COVER(node, wave != NULL, REFERENCE_RANGE, OUTPUT_RANGE, NO_RATIO, GAP, SLOW_PULSES);
    if (bl_lasts(&state->wrong_reference, wrong_reference, 0, from, until))
        bl_raise(node, REFERENCE_RANGE, state->wrong_reference.since, 1,
                 "%s is %s, but must be %s to %s. Change the clock, or `min_ref` and `max_ref`.",
                 bl_input_name(wiring->reference), bl_show(in, "Hz").text,
                 bl_show(hertz_of(part, "min_ref"), "Hz").text,
                 bl_show(hertz_of(part, "max_ref"), "Hz").text);
    if (bl_lasts(&state->wrong_output, wrong_output, grace, from, until))
        bl_raise(node, OUTPUT_RANGE, state->wrong_output.since, 1,
                 "A ratio of %u/%u would give %s, but the output must be %s to %s. Change the "
                 "ratio, or `min_out` and `max_out`.",
                 ratio.multiply, ratio.divide, bl_show(out, "Hz").text,
                 bl_show(hertz_of(part, "min_out"), "Hz").text,
                 bl_show(hertz_of(part, "max_out"), "Hz").text);
    if (bl_lasts(&state->no_ratio, !ratio.multiply, grace, from, until))
        bl_raise(node, NO_RATIO, state->no_ratio.since, 1,
                 "%s is %u, but `ratios` has no such row; they count from 0. Add one, or change "
                 "the pins.",
                 bl_input_name(wiring->select), bl_level(wiring->select));
    return out > 0 && !wrong_reference && !wrong_output;
}

/* Starts a wave at the ratio, whose first rise is at or after `time`. */
static void follow(struct bl_node *node, bl_time time, bool keeps_phase)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_clock reference = bl_clock_delay(&state->reference, OUTPUT_DELAY);
    struct bl_clock rises =
        bl_clock_derive(&reference, bl_clock_first_from(&reference, time + OUTPUT_DELAY),
                        state->ratio.multiply, state->ratio.divide);
    if (keeps_phase)
        rises.origin =
            bl_clock_edge_from(&state->wave.rises, BL_MAX(time + OUTPUT_DELAY, state->wave_from));
    state->wave = bl_wave_square(&rises);
    state->wave.jitter_s = wiring->jitter_s;
    state->wave_from = rises.origin;
    state->is_running = true;
    if (bl_level(wiring->enable))
        bl_drive_wave(wiring->out, state->wave_from, &state->wave);
}

/* It stops where it would have fallen, so that the last pulse is whole. */
static void stop_output(struct bl_node *node, bl_time time)
{
    const struct state *state = node->state;
    bl_time at = time + OUTPUT_DELAY;
    if (state->is_running && at > state->wave_from && bl_wave_is_high(&state->wave, at - 1))
        at = bl_clock_edge_from(&state->wave.falls, at);
    bl_drive(((const struct wiring *)node->wiring)->out, at, 0);
}

static void lose_lock(struct bl_node *node, bl_time time, bool has_new_ratio)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->is_locked) {
        node->counts[LOCK_LOSSES]++;
        bl_log(node, BL_EVENT_LOCK, time, "lost lock: the %s changed",
               has_new_ratio ? "ratio" : "reference");
        bl_drive(wiring->locked, time + OUTPUT_DELAY, 0);
    }
    if (state->is_running && (has_new_ratio || !wiring->holds_over)) {
        if (bl_level(wiring->enable))
            stop_output(node, time);
        state->is_running = false;
    }
    state->is_locked = false;
    state->lock_at = time + wiring->lock_time;
}

static void follow_enable(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    if (bl_fell(wiring->enable))
        stop_output(node, time);
    if (bl_rose(wiring->enable) && state->is_running)
        bl_drive_wave(
            wiring->out,
            bl_clock_edge_from(&state->wave.rises, BL_MAX(time + OUTPUT_DELAY, state->wave_from)),
            &state->wave);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct ratio ratio = ratio_of(node->part, bl_level(wiring->select),
                                        bl_level(wiring->multiply), bl_level(wiring->divide));
    const bool has_new_ratio =
        ratio.multiply != state->ratio.multiply || ratio.divide != state->ratio.divide;
    const bool had_target = state->has_target;
    follow_enable(node, from);
    state->ratio = ratio;
    state->has_target = can_lock(node, ratio, from, until);
    if (!state->has_target || !had_target || has_new_ratio)
        lose_lock(node, from, has_new_ratio);
    if (!state->has_target)
        return;

    const struct bl_clock before = state->reference;
    state->reference = bl_wave(wiring->reference)->rises;
    if (had_target && !bl_clock_same(&before, &state->reference)) {
        const double step = bl_clock_hertz(&state->reference) / bl_clock_hertz(&before) - 1;
        /* A clock that sweeps smoothly comes in small steps, which are none for a real PLL. */
        const double doubt = bl_clock_doubt(&before) + bl_clock_doubt(&state->reference) +
                             (bl_clock_is_steered(&state->reference) ? BL_GREATEST_SWEEP_STEP : 0);
        if ((fabs(step) - doubt) * 1e6 > wiring->tracking_ppm + 1e-6)
            lose_lock(node, from, false);
        else if (state->is_locked)
            follow(node, from, true);
    }
    if (state->is_locked || state->lock_at >= until)
        return;
    state->is_locked = true;
    follow(node, state->lock_at, state->is_running);
    bl_drive(wiring->locked, state->lock_at + OUTPUT_DELAY, 1);
    bl_log(node, BL_EVENT_LOCK, state->lock_at, "locked at %s",
           bl_show(bl_clock_hertz(&state->wave.rises), "Hz").text);
}

static void power_up(struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    bl_drive(wiring->out, node->powered_at + 1, 0);
    bl_drive(wiring->locked, node->powered_at + 1, 0);
}

/* One long gap may be only a clock that was stopped for a while. */
enum { LONG_GAPS_TO_REPORT = 2 };

struct pulses {
    bl_time rose_at;    /* 0 before the first */
    uint64_t long_gaps; /* in a row */
};

/* Pulses that are too far apart to be tracked never reach run(), so this node reports them. */
static void watch_pulses(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    const struct bl_input *pin = *(struct bl_input **)node->wiring;
    struct pulses *pulses = node->state;
    if (bl_wave(pin))
        *pulses = (struct pulses){0};
    if (bl_wave(pin) || !bl_rose(pin))
        return;
    const bl_time gap = pulses->rose_at ? from - pulses->rose_at : 0;
    *pulses = (struct pulses){from, gap > BL_LONGEST_STEERED_PERIOD ? pulses->long_gaps + 1 : 0};
    if (pulses->long_gaps == LONG_GAPS_TO_REPORT)
        bl_raise(node, SLOW_PULSES, from, 1,
                 "%s gets single pulses %s apart, but it follows them only up to %s apart. Give it "
                 "a clock, and not a frame's `sync`.",
                 bl_input_name(pin), bl_show_time(gap).text,
                 bl_show_time(BL_LONGEST_STEERED_PERIOD).text);
}

static void add_pulse_watcher(struct bl_part *part, struct bl_port *pin)
{
    static const struct bl_node_type type = {watch_pulses, .wiring_size = sizeof(struct bl_input *),
                                             .state_size = sizeof(struct pulses)};
    struct bl_node *node = bl_node_new(part, &type);
    struct bl_input *in = bl_node_reads(node, pin, BL_REFERENCE);
    bl_input_takes_jitter(in, 0);
    *(struct bl_input **)node->wiring = in;
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    const struct bl_value *table = bl_option(part, "ratios");
    if (table->count > 1 << SELECT_BITS)
        return bl_value_refuse(table, error, "`sel` can choose among at most %d ratios",
                               1 << SELECT_BITS);
    const struct bl_reference reference =
        bl_reference_add(part, bl_port(part, "ref", 0),
                         (struct bl_reference_rules){.jitter_rule = JITTER,
                                                     .glitch_rule = GLITCH,
                                                     .gap_rule = GAP,
                                                     .rms = BL_USUAL_REFERENCE_JITTER});
    if (bl_is_tracked(reference))
        add_pulse_watcher(part, reference.pin);
    struct bl_node *node = bl_node_new(part, &type);
    *(struct wiring *)node->wiring = (struct wiring){
        .reference = bl_reads_reference(node, reference),
        .select = bl_node_reads(node, bl_port(part, "sel", 0), BL_CONTROL),
        .multiply = bl_node_reads(node, bl_port(part, "multiply", 0), BL_CONTROL),
        .divide = bl_node_reads(node, bl_port(part, "divide", 0), BL_CONTROL),
        .enable = bl_node_reads(node, bl_port(part, "oe", 0), BL_CONTROL),
        .out = bl_node_drives(node, bl_port(part, "out", 0)),
        .locked = bl_node_drives(node, bl_port(part, "locked", 0)),
        .lock_time = bl_option(part, "lock_time")->integer,
        .tracking_ppm = bl_option(part, "tracking_ppm")->real,
        .jitter_s = bl_seconds(bl_option(part, "jitter")->integer),
        .holds_over = bl_option(part, "holdover")->integer,
    };
    return true;
}

static uint32_t level_seen(struct bl_why *why, const struct bl_part *part, const char *pin)
{
    return bl_look(why, bl_port(part, pin, 0)).reading.value;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct bl_port *reference = bl_port(part, "ref", 0);
    const struct ratio ratio =
        ratio_of(part, level_seen(why, part, "sel"), level_seen(why, part, "multiply"),
                 level_seen(why, part, "divide"));
    const double in = bl_look(why, reference).hertz, out = in * ratio.multiply / ratio.divide;
    const bool is_clock = output == bl_port(part, "out", 0);
    bl_needs(why, (struct bl_need){BL_NEED_TIME, .time = bl_option(part, "lock_time")->integer});
    if (is_clock && bl_look(why, output).is_moving && bl_option(part, "holdover")->integer)
        return; /* once it runs, no loss of the reference stops it */
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, reference});
    if (is_clock && !level_seen(why, part, "oe"))
        bl_blame(why, BL_CAUSE_STOPS, bl_port(part, "oe", 0), "%s has its output off", part->name);
    else if (!ratio.multiply)
        bl_blame(why, BL_CAUSE_STOPS, NULL, "%s.sel is %u, which is no row of its `ratios`",
                 part->name, level_seen(why, part, "sel"));
    else if (in > 0 && (is_wrong_reference(part, in) || is_wrong_output(part, out)))
        bl_blame(why, BL_CAUSE_STOPS, NULL, "%s cannot make %s from %s, which is out of its range",
                 part->name, bl_show(out, "Hz").text, bl_show(in, "Hz").text);
    else if (in > 0 && !level_seen(why, part, "locked"))
        bl_blame(why, BL_CAUSE_REPLACES, NULL, "%s is locking to a new ratio or reference",
                 part->name);
}

static const struct bl_pin_def pins[] = {
    {"ref", 1, BL_IN, .help = "The reference clock"},
    {"sel", SELECT_BITS, BL_IN, .pull = BL_PULL_DOWN, .help = "Chooses a row of `ratios`, from 0"},
    {"multiply", TERM_BITS, BL_IN, .pull = BL_PULL_DOWN,
     .help = "Unless it is 0, it replaces that row's; for a register to drive"},
    {"divide", TERM_BITS, BL_IN, .pull = BL_PULL_DOWN, .help = "Likewise"},
    {"oe", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low holds the output low"},
    {"out", 1, BL_OUT, .help = "ref x multiply / divide; low until it has locked"},
    {"locked", 1, BL_OUT, .status = true, .help = "High while it follows ref"},
    {0},
};

static const struct bl_option ratio_fields[] = {
    {"multiply", BL_OPTION_INTEGER, "1", "The numerator", .least = 1, .most = 1 << 24},
    {"divide", BL_OPTION_INTEGER, "1", "The denominator", .least = 1, .most = 1 << 24},
    {0},
};

static const struct bl_option options[] = {
    {"ratios", BL_OPTION_RECORDS, NULL, "Up to 16 for `sel` to choose from; by default only 1/1",
     .fields = ratio_fields},
    {"lock_time", BL_OPTION_TIME, "1ms", "From a new reference or ratio to the output",
     .most = 100 * BL_SECOND},
    {"tracking_ppm", BL_OPTION_REAL, "200", "The largest step of ref that it follows in lock",
     .most = 1e5},
    {"holdover", BL_OPTION_BOOL, "false", "Whether the output runs on when ref is lost"},
    {"jitter", BL_OPTION_TIME, "1ps", "RMS, of the output", .most = BL_US},
    {"min_ref", BL_OPTION_RATE, "8kHz", "The slowest reference"},
    {"max_ref", BL_OPTION_RATE, "800MHz", "The fastest reference"},
    {"min_out", BL_OPTION_RATE, "8kHz", "The slowest output"},
    {"max_out", BL_OPTION_RATE, "1.5GHz", "The fastest output"},
    {0},
};

static const struct bl_counter_def counters[] = {
    [LOCK_LOSSES] = {"lock_losses", BL_COUNTER_SUM, "Times that it lost lock"},
    {0},
};

static const struct bl_rule rules[] = {
    [REFERENCE_RANGE] = {BL_REFCLK_OUT_OF_RANGE, BL_ASSUMED, "ref is from `min_ref` to `max_ref`",
                         "Its options", 2},
    [OUTPUT_RANGE] = {BL_RATE_OUT_OF_RANGE, BL_ASSUMED,
                      "A ratio that stays for `lock_time` gives `min_out` to `max_out`",
                      "Its options", 2},
    [SLOW_PULSES] = {BL_REFCLK_OUT_OF_RANGE, BL_ASSUMED,
                     "A ref that comes edge by edge is fast enough to be tracked", "The model", 2},
    [JITTER] = {BL_INPUT_JITTER, BL_ASSUMED, "The edges of ref jitter by at most 150 ps RMS",
                "The AS1160's limit", 2},
    [GLITCH] = BL_GLITCH_RULE("ref", "Any PLL"),
    [GAP] = {BL_CLOCK_MISSING, BL_ASSUMED, "ref leaves out no pulse while it runs", "Any PLL", 2},
    [NO_RATIO] = {BL_RESERVED_SETTING, BL_ASSUMED,
                  "A value of sel that stays for `lock_time` is a row of `ratios`", "Its options",
                  2},
};

static const struct bl_fidelity fidelity[] = {
    {"Phase", BL_ASSUMED,
     "The output starts 1 ns after a rise of ref, and never drifts from it. It starts and stops "
     "with whole pulses"},
    {"Tracking", BL_ASSUMED,
     "A small step of ref's rate is followed from the next cycle, and a step of its phase is "
     "ignored. A larger step, any gap in ref, or a new ratio loses lock at once"},
    {"Jitter", BL_ASSUMED, "The output has only its own: none of ref's passes"},
    BL_REFERENCE_FIDELITY,
    {"Holdover", BL_ASSUMED, "It keeps its last rate exactly, until it locks or the ratio changes"},
    {0},
};

const struct bl_part_type bl_clock_generator_type = {
    .name = "clock-generator",
    .summary = "A PLL that follows a reference by a ratio that pins or registers choose",
    .pins = pins,
    .options = options,
    .counters = counters,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .build = build,
    .explain = explain,
};
