#include <math.h>

#include "kit/measure.h"
#include "parts/neighbours/neighbours.h"
#include "parts/neighbours/sdi/activity.h"
#include "parts/neighbours/sdi/lane.h"

#define WORST_BER 1e-2
#define OWN_JITTER_UI 0.15

enum { WRONG_RATE, JITTER };
enum { LOCK_LOSSES };
enum { OTHER_RATE = BL_3G + 1 };

struct wiring {
    struct bl_lane lane;
    struct bl_input *bypass, *auto_bypass;
    struct bl_signal *locked, *sd;
    bl_time lock_time;
    double range_ppm;
    double other_hertz; /* or 0 */
};

struct state {
    struct bl_lane_receiver receiver;
    struct bl_line_tracker tracker;
    struct bl_activity activity;
    uint32_t rate; /* an enum bl_lane_speed, or OTHER_RATE: the last that it could lock to */
    bool is_acquiring;
    bool is_locked;
    bl_time lock_at;
    struct bl_episode wrong_rate;
};

static uint32_t rate_of(double hertz, double other_hertz, double ppm)
{
    const enum bl_lane_speed speed = bl_lane_speed_of(hertz, ppm);
    const bool is_other =
        hertz > 0 && fabs(hertz - other_hertz) * 1e6 <= (ppm + 1e-3) * other_hertz;
    return speed == BL_NOT_SDI && is_other ? OTHER_RATE : (uint32_t)speed;
}

static double other_hertz_of(const struct bl_part *part)
{
    const struct bl_value *rate = bl_option(part, "other_rate");
    return rate->given ? bl_ratio_value(rate->rate) : 0;
}

static struct bl_link_receiver receiver_at(const struct bl_part *part, double hertz)
{
    (void)part;
    return (struct bl_link_receiver){
        .sensitivity = 0.1, .noise = 1e-3, .jitter.dj = OWN_JITTER_UI / hertz};
}

static void unlock(struct bl_node *node, bl_time time, const char *cause)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->is_locked) {
        node->counts[LOCK_LOSSES]++;
        bl_log(node, BL_EVENT_LOCK, time, "lost lock: %s", cause);
        bl_drive(wiring->locked, time + wiring->lane.delay, 0);
    }
    state->is_locked = state->is_acquiring = false;
}

static void send(const struct bl_node *node, const struct bl_line *line, bool is_usable)
{
    const struct wiring *wiring = node->wiring;
    const bool is_locked = ((const struct state *)node->state)->is_locked;
    const bool bypasses = bl_level(wiring->bypass) || (!is_locked && bl_level(wiring->auto_bypass));
    struct bl_electrical electrical =
        bypasses ? bl_lane_buffered(&wiring->lane, line) : wiring->lane.driver;
    electrical.ppm = line->electrical.ppm;
    bl_lane_send(&wiring->lane, line, bypasses || (is_locked && is_usable) ? &electrical : NULL);
}

/* The detector's verdict does not change during the piece. */
static void follow(struct bl_node *node, struct bl_line *piece, bool is_usable)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (!state->activity.is_active) {
        unlock(node, piece->from, "no signal that it can follow");
    } else if (!state->is_acquiring) {
        state->is_acquiring = true;
        state->lock_at = piece->from + wiring->lock_time;
    }
    if (state->is_acquiring && !state->is_locked && is_usable && state->lock_at < piece->until) {
        const struct bl_line before =
            bl_line_take_before(piece, BL_MAX(state->lock_at, piece->from));
        send(node, &before, is_usable);
        state->is_locked = true;
        bl_drive(wiring->locked, piece->from + wiring->lane.delay, 1);
        bl_log(node, BL_EVENT_LOCK, piece->from, "locked at %s",
               bl_show(bl_line_hertz(piece), "b/s").text);
    }
    send(node, piece, is_usable);
}

static void check_rate(struct bl_node *node, const struct bl_line *line, uint32_t rate)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const double hertz = bl_lane_hertz(line);
    const bool bypasses = bl_level(wiring->bypass) || bl_level(wiring->auto_bypass);
    const bool is_too_fast = hertz > BL_LANE_TOP_RATE * (1 + 1e-9);
    const bool is_wrong = hertz > 0 && rate == BL_NOT_SDI && (!bypasses || is_too_fast);
    BL_COVER(node, hertz > 0, WRONG_RATE);
    if (bl_lasts(&state->wrong_rate, is_wrong, wiring->lock_time, line->from, line->until))
        bl_raise(node, WRONG_RATE, state->wrong_rate.since, 1,
                 "%s gets %s, but it locks only within %g ppm of 270 Mb/s, HD or 3G. %s",
                 bl_input_name(wiring->lane.in), bl_show(hertz, "b/s").text, wiring->range_ppm,
                 is_too_fast ? "Lower the rate: even its bypass ends at 3 Gb/s."
                             : "Give it that `other_rate`, or take `auto_bypass` high.");
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    struct bl_line line, piece;
    static const struct bl_line_rules rules = {JITTER, BL_USUAL_LINE_JITTER_UI};
    while (from < until) {
        bl_input_receives(wiring->lane.in, NULL);
        bl_next_tracked_line(node, &state->tracker, &rules, wiring->lane.in, &from, until, &line);
        bl_lane_receive(node, &wiring->lane, &state->receiver, receiver_at, &line);
        const uint32_t rate = rate_of(bl_lane_hertz(&line), wiring->other_hertz,
                                      wiring->range_ppm + 1e6 * bl_clock_doubt(&line.edges.clock));
        check_rate(node, &line, rate);
        if (rate != BL_NOT_SDI && rate != state->rate) {
            unlock(node, line.from, "the rate changed");
            state->rate = rate;
            state->activity.is_active = false;
            bl_drive(wiring->sd, line.from + wiring->lane.delay, rate == BL_SD);
        }
        const bool is_usable = rate != BL_NOT_SDI && line.electrical.ber <= WORST_BER;
        while (bl_activity_next(&state->activity, &line, is_usable, &piece))
            follow(node, &piece, is_usable);
    }
}

static void power_up(struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    bl_drive(wiring->locked, node->powered_at + 1, 0);
    bl_drive(wiring->sd, node->powered_at + 1, 0);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    (void)error;
    struct bl_node *node = bl_node_new(part, &type);
    *(struct wiring *)node->wiring = (struct wiring){
        .lane = bl_lane_build(node),
        .bypass = bl_node_reads(node, bl_port(part, "bypass", 0), BL_CONTROL),
        .auto_bypass = bl_node_reads(node, bl_port(part, "auto_bypass", 0), BL_CONTROL),
        .locked = bl_node_drives(node, bl_port(part, "locked", 0)),
        .sd = bl_node_drives(node, bl_port(part, "sd", 0)),
        .lock_time = bl_option(part, "lock_time")->integer,
        .range_ppm = bl_option(part, "range_ppm")->real,
        .other_hertz = other_hertz_of(part),
    };
    return true;
}

static bool is_high(struct bl_why *why, const struct bl_part *part, const char *pin)
{
    return bl_look(why, bl_port(part, pin, 0)).reading.value;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    if (bl_lane_explain(part, output, why))
        return;
    if (bl_is_lane(output) && (is_high(why, part, "bypass") || is_high(why, part, "auto_bypass")))
        return;
    bl_needs(why, (struct bl_need){BL_NEED_TIME, .time = bl_option(part, "lock_time")->integer});
    const double hertz = bl_look(why, bl_port(part, "in", 0)).hertz;
    if (hertz > 0 &&
        rate_of(hertz, other_hertz_of(part), bl_option(part, "range_ppm")->real) == BL_NOT_SDI)
        bl_blame(why, BL_CAUSE_STOPS, NULL,
                 "%s gets %s, which is not an SDI rate. Give it that `other_rate`, or take "
                 "`auto_bypass` high.",
                 part->name, bl_show(hertz, "b/s").text);
    else if (!is_high(why, part, "locked"))
        bl_blame(why, BL_CAUSE_UNLOCKED, NULL, "%s has no lock", part->name);
}

/* With the defaults of its options. */
static void serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    *ends->driver = (struct bl_electrical){
        .swing_v = 0.8F, .rise_s = 100e-12F, .dj_s = 10e-12F, .rj_s = 1e-12F};
    *ends->receiver = receiver_at(NULL, bit_rate);
    ends->most_rate = BL_LANE_TOP_RATE;
}

static const struct bl_pin_def pins[] = {
    {"in", 1, BL_IN, BL_PIN_SERIAL, .help = "From an equaliser or a crosspoint"},
    {"out", 1, BL_OUT, BL_PIN_SERIAL, .help = "The retimed line; still while there is no lock"},
    {"locked", 1, BL_OUT, .status = true, .help = "High while it has lock, even in bypass"},
    {"sd", 1, BL_OUT, .status = true,
     .help = "High if the last rate that it found is 270 Mb/s; for a cable driver's `sd`"},
    {"bypass", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High passes the line on, not retimed"},
    {"auto_bypass", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High does so while there is no lock"},
    BL_LANE_MUTE_PIN,
    {0},
};

static const struct bl_option options[] = {
    {"lock_time", BL_OPTION_TIME, "200us", "From a signal, or a new rate, to lock",
     .most = BL_SECOND},
    {"range_ppm", BL_OPTION_REAL, "1000", "How far from a rate it still locks", .most = 1e5},
    {"other_rate", BL_OPTION_RATE, NULL, "One more rate to lock to, such as 125Mb/s", .least = 1e7,
     .most = BL_LANE_TOP_RATE},
    BL_LANE_OPTIONS("2ns", "10ps", "1ps"),
    {0},
};

static const struct bl_counter_def counters[] = {
    [LOCK_LOSSES] = {"lock_losses", BL_COUNTER_SUM, "Times that it lost lock"},
    {0},
};

static const struct bl_rule rules[] = {
    [WRONG_RATE] = {BL_RATE_OUT_OF_RANGE, BL_ASSUMED,
                    "The line is at an SDI rate or `other_rate`, or in bypass at most 3 Gb/s",
                    "Its options", 2},
    [JITTER] = BL_USUAL_LINE_JITTER_RULE("the line"),
};

static const struct bl_fidelity fidelity[] = {
    {"Rates", BL_DOCUMENTED,
     "270 Mb/s, 1.485 Gb/s and 2.97 Gb/s, and the last two over 1.001 (ST 259, 292-1 and 424)"},
    {"Lock", BL_ASSUMED,
     "It needs no reference clock, and any data will do. It is lost at a change between SD, HD "
     "and 3G, or after 10 us with no transition, at a wrong rate, or with more than 1% of errors"},
    {"Switching", BL_ASSUMED, "A step of phase, as at a switch upstream, is followed at once"},
    {"Jitter", BL_ASSUMED,
     "Its sampler uses up 0.15 UI of the eye. A retimed output has only its own jitter, and "
     "any wander that really moves the input's edges. Bits that came wrong stay wrong"},
    BL_LINE_TRACKER_FIDELITY,
    {"Bypass", BL_ASSUMED, "It has the same delay, so changing to it loses no bit"},
    {"Input", BL_ASSUMED, "It has no equaliser, and needs 100 mV peak to peak"},
    {0},
};

const struct bl_part_type bl_reclocker_type = {
    .name = "reclocker",
    .summary = "An SDI reclocker, to 3G, that finds the rate by itself",
    .pins = pins,
    .options = options,
    .counters = counters,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .build = build,
    .explain = explain,
    .serial_ends = serial_ends,
};
