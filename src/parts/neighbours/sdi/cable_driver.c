#include "kit/measure.h"
#include "parts/neighbours/neighbours.h"
#include "parts/neighbours/sdi/lane.h"

/* Time for a reclocker's `sd` pin to follow a change of rate. */
#define SLEW_GRACE (10 * BL_US)
#define RATE_PPM 2000.0
/* With the `sd` pin open, it has slow edges up to the highest rate of ST 259. */
#define FASTEST_SD 361e6

enum { TOP_RATE, SLEW };

struct wiring {
    struct bl_lane lane;
    struct bl_input *sd;
    float sd_rise_s;
    float hd_rise_s;
};

struct state {
    struct bl_episode too_fast, too_slow_edges, too_fast_edges;
};

static bool has_slow_edges(struct bl_reading pin, double hertz)
{
    return pin.floating ? hertz <= FASTEST_SD : pin.value != 0;
}

static void check_slew(struct bl_node *node, const struct bl_line *line, bool is_slow)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const double hertz = bl_level(wiring->lane.mute) ? 0 : bl_lane_hertz(line);
    const enum bl_lane_speed speed = bl_lane_speed_of(hertz, RATE_PPM);
    BL_COVER(node, hertz > 0, SLEW);
    if (bl_lasts(&state->too_slow_edges, is_slow && speed > BL_SD, SLEW_GRACE, line->from,
                 line->until))
        bl_raise(node, SLEW, state->too_slow_edges.since, 1,
                 "%s is high, so edges take %s, but %s allows at most %s at %s. Take it low, or "
                 "wire it to a reclocker's `sd`.",
                 bl_input_name(wiring->sd), bl_show(wiring->sd_rise_s, "s").text,
                 speed == BL_HD ? "ST 292-1" : "ST 424", speed == BL_HD ? "270 ps" : "135 ps",
                 bl_show(hertz, "b/s").text);
    if (bl_lasts(&state->too_fast_edges, !is_slow && speed == BL_SD, SLEW_GRACE, line->from,
                 line->until))
        bl_raise(node, SLEW, state->too_fast_edges.since, 1,
                 "%s is low, so edges take %s, but ST 259 needs at least 400 ps at %s. Take it "
                 "high, or wire it to a reclocker's `sd`.",
                 bl_input_name(wiring->sd), bl_show(wiring->hd_rise_s, "s").text,
                 bl_show(hertz, "b/s").text);
}

static const struct bl_link_receiver receiver = {.sensitivity = 0.1, .noise = 1e-3};

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    bl_input_receives(wiring->lane.in, &receiver);
    for (struct bl_line line; bl_next_line(wiring->lane.in, &from, until, &line);) {
        const bool is_slow = has_slow_edges(*bl_reading(wiring->sd), bl_lane_hertz(&line));
        bl_lane_check_top_rate(node, TOP_RATE, &state->too_fast, &wiring->lane, &line);
        check_slew(node, &line, is_slow);
        struct bl_electrical electrical = bl_lane_buffered(&wiring->lane, &line);
        electrical.rise_s = is_slow ? wiring->sd_rise_s : wiring->hd_rise_s;
        bl_lane_send(&wiring->lane, &line, &electrical);
    }
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, .wiring_size = sizeof(struct wiring),
                                             .state_size = sizeof(struct state)};
    (void)error;
    struct bl_node *node = bl_node_new(part, &type);
    *(struct wiring *)node->wiring = (struct wiring){
        bl_lane_build(node), bl_node_reads(node, bl_port(part, "sd", 0), BL_CONTROL),
        (float)bl_seconds(bl_option(part, "rise_sd")->integer),
        (float)bl_seconds(bl_option(part, "rise_hd")->integer)};
    return true;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct bl_port *sd = bl_port(part, "sd", 0);
    const double hertz = bl_look(why, bl_port(part, "in", 0)).hertz;
    if (!bl_lane_explain(part, output, why) && hertz > FASTEST_SD &&
        has_slow_edges(bl_look(why, sd).reading, hertz))
        bl_blame(why, BL_CAUSE_HINT, sd, "%s has the slow edges of SD at %s", part->name,
                 bl_show(hertz, "b/s").text);
}

/* With the defaults of its options. */
static void serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    *ends->driver = (struct bl_electrical){.swing_v = 0.8F,
                                           .rise_s = bit_rate <= FASTEST_SD ? 600e-12F : 100e-12F,
                                           .dj_s = 10e-12F,
                                           .rj_s = 1e-12F};
    *ends->receiver = receiver;
    ends->most_rate = BL_LANE_TOP_RATE;
}

static const struct bl_pin_def pins[] = {
    {"in", 1, BL_IN, BL_PIN_SERIAL, .help = "From a reclocker, a crosspoint or a serializer"},
    {"out", 1, BL_OUT, BL_PIN_SERIAL, .help = "To the cable"},
    {"sd", 1, BL_IN, .help = "High for SD's slow edges, low for HD's. Left open, the rate decides"},
    BL_LANE_MUTE_PIN,
    {0},
};

static const struct bl_option options[] = {
    {"rise_sd", BL_OPTION_TIME, "600ps", "A slow edge, from 20% to 80%", .least = 1, .most = BL_US},
    {"rise_hd", BL_OPTION_TIME, "100ps", "A fast edge, likewise", .least = 1, .most = BL_US},
    BL_LANE_OPTIONS("500ps", "10ps", "1ps"),
    {0},
};

static const struct bl_rule rules[] = {
    [TOP_RATE] = {BL_RATE_OUT_OF_RANGE, BL_ASSUMED, "The line is at most 3 Gb/s", "A 3G part", 2},
    [SLEW] = {BL_SLEW_RATE, BL_DOCUMENTED, "SD goes out with slow edges, and HD and 3G with fast",
              "SMPTE ST 259, ST 292-1 and ST 424"},
};

static const struct bl_fidelity fidelity[] = {
    {"Jitter", BL_ASSUMED, "It does not retime: its own is added to all that arrives"},
    {"Input", BL_ASSUMED, "It has no equaliser, and needs 100 mV peak to peak"},
    {"Output", BL_ASSUMED,
     "It is matched to its line. With no input, or while muted, it is driven and stands still"},
    {0},
};

const struct bl_part_type bl_cable_driver_type = {
    .name = "cable-driver",
    .summary = "An SDI cable driver, to 3G, with SD and HD edges",
    .pins = pins,
    .options = options,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .build = build,
    .explain = explain,
    .serial_ends = serial_ends,
};
