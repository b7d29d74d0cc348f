/* Pins, carrier detect and mute. What it does to the signal is in si/cable_equaliser.h. */
#include "si/cable_equaliser.h"

#include <math.h>

#include "kit/reception.h"
#include "parts/neighbours/neighbours.h"
#include "parts/neighbours/sdi/activity.h"
#include "parts/neighbours/sdi/lane.h"

/* Coax that halves the amplitude of SDI's 800 mV has shut the eye. */
#define NEEDS_EQUALISING_V 0.4

enum { TOP_RATE };
enum { CARRIER_LOSSES, CABLE };

struct wiring {
    struct bl_lane lane;
    struct bl_input *bypass;
    struct bl_signal *carrier;
    float threshold_v;
};

struct state {
    struct bl_lane_receiver receiver;
    struct bl_activity activity;
    bool has_carrier;
    const struct bl_reception *reception; /* of the last bits; NULL on an ideal wire */
    struct bl_episode too_fast;
};

static double reach_at(const struct bl_part *part, double hertz)
{
    return bl_cable_reach_at((struct bl_cable_reaches){bl_option(part, "reach_sd")->real,
                                                       bl_option(part, "reach_hd")->real,
                                                       bl_option(part, "reach_3g")->real},
                             hertz);
}

static struct bl_link_receiver adapting(const struct bl_part *part, double hertz)
{
    return bl_cable_equaliser(reach_at(part, hertz), hertz);
}

static struct bl_link_receiver bypassed(const struct bl_part *part, double hertz)
{
    (void)part;
    return bl_cable_equaliser(0, hertz);
}

static void show_carrier(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->has_carrier == state->activity.is_active)
        return;
    state->has_carrier = state->activity.is_active;
    node->counts[CARRIER_LOSSES] += !state->has_carrier;
    bl_drive(wiring->carrier, time + wiring->lane.delay, state->has_carrier);
    bl_log(node, BL_EVENT_LOCK, time, "carrier %s", state->has_carrier ? "found" : "lost");
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const struct bl_lane *lane = &wiring->lane;
    struct state *state = node->state;
    const bool bypasses = bl_level(wiring->bypass);
    if (bl_changed(wiring->bypass))
        state->receiver.hertz = 0;
    struct bl_line line, piece;
    while (bl_lane_next(node, lane, &state->receiver, bypasses ? bypassed : adapting, &from, until,
                        &line)) {
        bl_lane_check_top_rate(node, TOP_RATE, &state->too_fast, lane, &line);
        /* A driver that states no swing is taken as ideal. */
        const float swing = line.electrical.swing_v;
        const bool is_loud = swing <= 0 || swing >= wiring->threshold_v;
        const struct bl_electrical electrical = bl_lane_buffered(lane, &line);
        if (line.state == BL_LINE_BITS)
            state->reception = line.reception;
        while (bl_activity_next(&state->activity, &line, is_loud, &piece)) {
            show_carrier(node, piece.from);
            bl_lane_send(lane, &piece, state->has_carrier && is_loud ? &electrical : NULL);
        }
    }
}

static void power_up(struct bl_node *node)
{
    bl_drive(((const struct wiring *)node->wiring)->carrier, node->powered_at + 1, 0);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    (void)error;
    struct bl_node *node = *(struct bl_node **)part->data = bl_node_new(part, &type);
    *(struct wiring *)node->wiring = (struct wiring){
        bl_lane_build(node), bl_node_reads(node, bl_port(part, "bypass", 0), BL_CONTROL),
        bl_node_drives(node, bl_port(part, "carrier", 0)),
        (float)bl_option(part, "threshold")->real};
    return true;
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    (void)counter, (void)now;
    const struct bl_node *node = *(struct bl_node *const *)part->data;
    const struct state *state = node->state;
    if (!node->powered || !state->has_carrier)
        return NAN;
    return state->reception ? round(bl_cable_equaliser_metres(&state->reception->link)) : 0;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    if (bl_lane_explain(part, output, why))
        return;
    const struct bl_port *in = bl_port(part, "in", 0), *bypass = bl_port(part, "bypass", 0);
    const struct bl_sight sight = bl_look(why, in);
    const double threshold = bl_option(part, "threshold")->real;
    if (sight.swing_v > 0 && (float)sight.swing_v < (float)threshold)
        bl_blame(why, BL_CAUSE_STOPS, NULL,
                 "%s finds no carrier, since %s gets %s and it needs %s. Shorten the cable, raise "
                 "the swing, or lower `threshold`.",
                 part->name, bl_port_name(in), bl_show(sight.swing_v, "V").text,
                 bl_show(threshold, "V").text);
    else if (!bl_look(why, bl_port(part, "carrier", 0)).reading.value)
        bl_blame(why, BL_CAUSE_UNLOCKED, NULL, "%s finds no carrier", part->name);
    else if (bl_look(why, bypass).reading.value && bl_port_wiring(in)->has_channel &&
             sight.is_moving)
        bl_blame(why, sight.swing_v < NEEDS_EQUALISING_V ? BL_CAUSE_STOPS : BL_CAUSE_HINT, bypass,
                 "%s does not equalise", part->name);
}

/* With the defaults of its options. */
static void serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    *ends->driver = (struct bl_electrical){
        .swing_v = 0.8F, .rise_s = 100e-12F, .dj_s = 15e-12F, .rj_s = 1e-12F};
    *ends->receiver = bl_cable_equaliser(
        bl_cable_reach_at((struct bl_cable_reaches){400, 200, 140}, bit_rate), bit_rate);
    ends->most_rate = BL_LANE_TOP_RATE;
}

static const struct bl_pin_def pins[] = {
    {"in", 1, BL_IN, BL_PIN_SERIAL, .help = "From the cable, which is its wire's `channel`"},
    {"out", 1, BL_OUT, BL_PIN_SERIAL, .help = "Not retimed; still while there is no carrier"},
    {"carrier", 1, BL_OUT, .status = true, .help = "High while a signal arrives"},
    {"bypass", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High turns the equalisation off"},
    BL_LANE_MUTE_PIN,
    {0},
};

static const struct bl_option options[] = {
    {"reach_sd", BL_OPTION_LENGTH, "400m", "The most Belden 1694A that it undoes at 270 Mb/s",
     .least = 1, .most = BL_LONGEST_CABLE_REACH},
    {"reach_hd", BL_OPTION_LENGTH, "200m", "At 1.485 Gb/s", .least = 1, .most = 400},
    {"reach_3g", BL_OPTION_LENGTH, "140m", "At 2.97 Gb/s", .least = 1, .most = 300},
    {"threshold", BL_OPTION_VOLTAGE, "40mV",
     "The least `amplitude_v` at `in` that is a carrier. Lower it for a longer reach", .most = 3},
    BL_LANE_OPTIONS("1ns", "15ps", "1ps"),
    {0},
};

static const struct bl_counter_def counters[] = {
    [CARRIER_LOSSES] = {"carrier_losses", BL_COUNTER_SUM, "Times that the carrier was lost"},
    [CABLE] = {"cable_m", BL_COUNTER_GAUGE, "Metres of cable that it has adapted to"},
    {0},
};

static const struct bl_rule rules[] = {
    [TOP_RATE] = {BL_RATE_OUT_OF_RANGE, BL_ASSUMED, "The line is at most 3 Gb/s", "A 3G part", 2},
};

static const struct bl_fidelity fidelity[] = {
    {"Response", BL_ASSUMED,
     "The inverse of a length of Belden 1694A, rolled off towards the bit rate. It takes the "
     "length, up to its reach, whose loss rises as the channel's does"},
    {"Reach", BL_ASSUMED,
     "Its noise is such that a full reach from 800 mV is clean, and errors begin about an eighth "
     "beyond. Between the three rates the reach is interpolated, and outside them it is the "
     "nearest one's"},
    {"Adapting", BL_ASSUMED, "It takes no time, and does not depend on the data"},
    {"Carrier", BL_ASSUMED,
     "Found at the first transition, and lost after 10 us with none or under `threshold`"},
    {"Jitter", BL_ASSUMED, "The output has the jitter of the equalised eye, and its own"},
    {0},
};

const struct bl_part_type bl_cable_equaliser_type = {
    .name = "cable-equaliser",
    .summary = "An adaptive SDI cable equaliser, to 3G, with carrier detect",
    .pins = pins,
    .options = options,
    .counters = counters,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .data_size = sizeof(struct bl_node *),
    .build = build,
    .gauge = gauge,
    .explain = explain,
    .serial_ends = serial_ends,
};
