/* A node for each wired output, which forwards its source, and each wired input, for its rules. */
#include <math.h>
#include <stdio.h>

#include "kit/kit.h"
#include "kit/measure.h"
#include "kit/reception.h"
#include "kit/sdi_cuts.h"
#include "parts/chips/gx3190/gx3190.h"

/* Table 2-4. */
#define HIGHEST_RATE UINT64_C(3500000000)
#define LEAST_SWING 0.1F
#define MOST_SWING 1.2F

/* Table 2-1: how far an input may go beyond its supplies. */
#define OVERSHOOT_VOLTS 0.3

/* Table 4-1 is taken to hold from this rate up, once the host has had time to set an input up. */
#define LOWEST_TRACE_RATE 2.5e9
#define SETUP_TIME (50 * BL_US)

/* This near to where two settings meet, their eyes measure alike. */
#define MEASURED_LEEWAY_INCHES 3

struct output {
    struct bl_signal *out;
    uint32_t number;
    double volts;
    const struct bl_port *unfit_load; /* one that 800 mV from 1.2 V cannot drive */
    struct bl_gx_column column;
};

struct output_state {
    union bl_gx_output setting;
    struct bl_input *source;    /* that it names, if any */
    bl_time delay;              /* from there */
    struct bl_electrical drive; /* for that setting and this jitter */
    float arriving_dj_s, arriving_rj_s;
    bool overloaded;
    struct bl_sdi_cuts cuts;
};

void bl_gx_column_wire(struct bl_gx_column *column, struct bl_node *node, uint32_t output)
{
    struct bl_gx_chip *chip = node->part->data;
    if (!chip->output_links[output])
        chip->output_links[output] = bl_part_add_link(node->part, 32);
    column->setting = bl_node_reads(node, chip->output_links[output], BL_CONTROL);
    for (uint32_t source = 0; source < BL_GX_SOURCES; source++)
        if (chip->sources[source])
            column->sources[source] = bl_node_reads(node, chip->sources[source], BL_DATA);
}

static void equalise(struct bl_input *in, uint32_t boost)
{
    const struct bl_link_receiver receiver = bl_gx3190_receiver(boost);
    bl_input_receives(in, &receiver);
}

struct bl_input *bl_gx_column_source(const struct bl_gx_column *column, union bl_gx_output setting)
{
    struct bl_input *source = setting.on ? column->sources[setting.source] : NULL;
    if (source)
        equalise(source, setting.boost);
    return source;
}

static struct bl_electrical drive_of(const struct output *output, union bl_gx_output setting,
                                     struct bl_jitter arriving)
{
    const struct bl_link_driver driver =
        bl_gx3190_driver(bl_gx_swing_volts[setting.swing], setting.deemphasis);
    const struct bl_jitter jitter =
        bl_jitter_add(arriving, bl_jitter_add(bl_gx3190_receiver(0).jitter, driver.jitter));
    return (struct bl_electrical){
        .swing_v = (float)driver.swing,
        .common_mode_v = (float)(output->volts - driver.swing / 4),
        .supply_v = (float)output->volts,
        .deemphasis_db = (float)driver.deemphasis_db,
        .rise_s = (float)driver.rise_time,
        .dj_s = (float)jitter.dj,
        .rj_s = (float)jitter.rj,
    };
}

/*
 * Section 4.4 gives only the bounds, and says that like paths have like delays. Here a path is
 * longer by each port that its ends are further along, and by each end that is on the odd side.
 */
static bl_time path_delay(const struct bl_part *part, uint32_t source, uint32_t output)
{
    enum { LAST = BL_GX3190_PORTS - 1, ODD_SIDE = 300 };
    if (!part->format->crosspoint_delay_by_path || part->corner != BL_CORNER_TYP)
        return ((const struct bl_gx_chip *)part->data)->config.longest_delay;
    const uint32_t input =
        source < BL_GX_GENERATOR_0 ? source : BL_GX3190_PINS + source - BL_GX_GENERATOR_0;
    const bl_time along = BL_GX_PROPAGATION_DELAY - BL_GX_SHORTEST_DELAY - 2 * ODD_SIDE;
    return BL_GX_SHORTEST_DELAY + along * (input + output) / (2 * LAST) +
           (bl_time)ODD_SIDE * (input % 2 + output % 2);
}

static void change_output(struct bl_node *node, union bl_gx_output setting, bl_time time)
{
    const struct output *output = node->wiring;
    struct output_state *state = node->state;
    state->setting = setting;
    state->source = bl_gx_column_source(&output->column, setting);
    if (state->source || !state->delay)
        state->delay = path_delay(node->part, state->source ? setting.source : 0, output->number);
    state->drive =
        drive_of(output, setting, (struct bl_jitter){state->arriving_dj_s, state->arriving_rj_s});
    BL_COVER(node, setting.on && bl_gx_supply_class(output->volts) == 12, BL_GX_OUTPUT_COUPLING);
    if (output->unfit_load &&
        bl_gx_begins(&state->overloaded, setting.on && bl_gx_swing_volts[setting.swing] > 0.4))
        bl_raise(node, BL_GX_OUTPUT_COUPLING, time, 1,
                 "%s swings 800 mV from 1.2 V, so %s must be DC-coupled and terminated to 1.2 V. "
                 "Make it so, or use 400 mV or a higher VCC_OUT.",
                 bl_gx_output_name(output->number).text, bl_port_name(output->unfit_load));
    if (!state->source)
        bl_release(output->out, time + state->delay);
}

static struct bl_input *input_of_setting(struct bl_node *node, uint32_t word)
{
    const struct output *output = node->wiring;
    return bl_gx_column_source(&output->column, (union bl_gx_output){word});
}

static void watch_cuts(struct bl_node *node, union bl_gx_output setting, bl_time from,
                       bl_time until)
{
    const struct output *output = node->wiring;
    struct output_state *state = node->state;
    if (state->source && setting.source != state->setting.source &&
        input_of_setting(node, setting.word))
        bl_sdi_cuts_add(&state->cuts, from, state->setting.word, setting.word);
    if (state->cuts.count)
        bl_sdi_cuts_judge(&state->cuts,
                          &(struct bl_sdi_switch){node, BL_GX_SWITCH_POINT,
                                                  bl_gx_output_name(output->number).text,
                                                  input_of_setting},
                          from, until);
}

static void run_output(struct bl_node *node, bl_time from, bl_time until)
{
    const struct output *output = node->wiring;
    struct output_state *state = node->state;
    const uint32_t before = state->setting.word;
    const union bl_gx_output setting = {bl_level(output->column.setting)};
    watch_cuts(node, setting, from, until);
    if (setting.word != before)
        change_output(node, setting, from);
    else if (state->source)
        equalise(state->source, setting.boost);
    struct bl_line line;
    for (bl_time at = from; state->source && bl_next_line(state->source, &at, until, &line);) {
        if (line.electrical.dj_s != state->arriving_dj_s ||
            line.electrical.rj_s != state->arriving_rj_s) {
            state->arriving_dj_s = line.electrical.dj_s;
            state->arriving_rj_s = line.electrical.rj_s;
            change_output(node, setting, line.from);
        }
        state->drive.ber = line.electrical.ber;
        state->drive.ppm = line.electrical.ppm;
        bl_forward_line(output->out, &line, state->delay, setting.invert, &state->drive);
    }
}

static struct bl_port *numbered_port(const struct bl_part *part, const char *plain,
                                     const char *test, uint32_t number)
{
    return bl_port(part, number < BL_GX3190_PINS ? plain : test, number % BL_GX3190_PINS);
}

void bl_gx_build_outputs(struct bl_part *part)
{
    static const struct bl_node_type type = {.run = run_output,
                                             .wiring_size = sizeof(struct output),
                                             .state_size = sizeof(struct output_state)};
    struct bl_gx_chip *chip = part->data;
    for (uint32_t number = 0; number < BL_GX3190_PORTS; number++) {
        struct bl_port *port = numbered_port(part, "SDO#", "MON#", number);
        if (!bl_port_is_wired(port))
            continue;
        struct bl_node *node = bl_node_new(part, &type);
        struct output *output = node->wiring;
        bl_gx_column_wire(&output->column, node, number);
        output->out = bl_node_drives(node, port);
        output->number = number;
        output->volts = bl_gx_output_volts(&chip->config, number);
        chip->output_is_dc[number] = bl_port_find_label(port, BL_GX_DC_LOAD);
        if (bl_gx_supply_class(output->volts) == 12)
            output->unfit_load = bl_port_find_label(port, BL_GX_UNFIT_LOAD);
    }
}

struct input {
    struct bl_input *setting;
    struct bl_input *line;
    struct bl_input *tests[2]; /* the checkers' setups; only behind a channel */
    uint32_t number;
    double highest_volts; /* Table 2-1 */
    bool direct;          /* DC-coupled */
};

struct input_state {
    struct bl_episode unknown;
    bool saw_traffic;
    bool too_high, wrong_common_mode;
    float swing_v; /* as it was sent; only kept if it is DC-coupled */
    bool too_fast, wrong_swing, unterminated;
    struct bl_episode mismatch;
    uint8_t boost;
    bool boost_was_measured; /* it was set while a checker measured an eye */
};

/* While a checker measures an eye, firmware is trying settings on purpose. */
static bool is_tuning(const struct input *input)
{
    for (size_t unit = 0; unit < 2; unit++) {
        const struct bl_gx_test test = {{bl_level(input->tests[unit])}};
        if (test.setup.on && test.setup.mode && !test.setup.external)
            return true;
    }
    return false;
}

static const double suited_inches[BL_EQ_SETTINGS + 1] = {0, 6, 16, 35, 47}; /* Table 4-1 */

/* BL_EQ_SETTINGS for a trace that is too long for all. */
static uint32_t suited_boost(const struct bl_reception *seen)
{
    uint32_t boost = 0;
    while (boost < BL_EQ_SETTINGS && seen->eye.fr4_inches > suited_inches[boost + 1])
        boost++;
    return boost;
}

/* The table is for 3 Gb/s. A slower line may exceed it for as long as its eye stays open. */
static bool is_mismatched(const struct bl_reception *seen, double leeway)
{
    const uint32_t boost = seen->link.receiver.eq;
    const bool too_long = seen->eye.fr4_inches >
                          fmin(suited_inches[boost + 1] + leeway, suited_inches[BL_EQ_SETTINGS]);
    if (seen->link.driver.deemphasis_db != 0)
        return false;
    if (seen->link.bit_rate < LOWEST_TRACE_RATE)
        return too_long && seen->eye.ber > BL_USUAL_BER;
    return too_long || seen->eye.fr4_inches < suited_inches[boost] - leeway;
}

static void raise_mismatch(struct bl_node *node, const struct bl_reception *seen, bl_time since)
{
    const struct input *input = node->wiring;
    const uint32_t boost = seen->link.receiver.eq, suited = suited_boost(seen);
    char ber[40] = "", fix[80] = "Shorten the trace, or add de-emphasis at its source";
    if (seen->eye.ber > 0)
        snprintf(ber, sizeof ber, ", so the bit error ratio is %.1e", seen->eye.ber);
    if (suited < BL_EQ_SETTINGS)
        snprintf(fix, sizeof fix, "Set it to %u, or use the tune verb", suited);
    bl_raise(node, BL_GX_TRACE, since, 1,
             "%s has the loss of %.4g inches of FR4, but %s=%u suits %g to %g inches%s. %s.",
             bl_gx_input_name(input->number).text, seen->eye.fr4_inches,
             bl_gx_field_name(BL_GX3190_EQ_BOOST, input->number).text, boost, suited_inches[boost],
             suited_inches[boost + 1], ber, fix);
}

/* The setting is blamed only if more boost really opens the eye. */
static void raise_slow_mismatch(struct bl_node *node, const struct bl_reception *seen,
                                bl_time since)
{
    const struct input *input = node->wiring;
    const uint32_t better = BL_MIN(suited_boost(seen), BL_EQ_SETTINGS - 1);
    struct bl_link link = seen->link;
    link.receiver = bl_gx3190_receiver(better);
    struct bl_eye eye;
    struct bl_error error;
    if (!bl_eye_compute(&link, BL_USUAL_BER, &eye, &error)) {
        bl_node_fail(node, &error);
        return;
    }
    if (eye.ber > BL_USUAL_BER || seen->earlier_ber > BL_USUAL_BER)
        return;
    bl_raise(node, BL_GX_TRACE, since, 1,
             "%s has the loss of %.4g inches of FR4, too much for its equaliser at %s=%u: the eye "
             "is closed, and the bit error ratio is %.1e. Set it to %u (`eq: %u`), which opens the "
             "eye.",
             bl_gx_input_name(input->number).text, seen->eye.fr4_inches,
             bl_gx_field_name(BL_GX3190_EQ_BOOST, input->number).text, seen->link.receiver.eq,
             seen->eye.ber, better, better);
}

static void check_trace(struct bl_node *node, const struct bl_line *line)
{
    struct input_state *state = node->state;
    struct bl_episode *episode = &state->mismatch;
    const double leeway = state->boost_was_measured ? MEASURED_LEEWAY_INCHES : 0;
    const struct bl_reception *seen = line->reception;
    const bool wrong = seen && is_mismatched(seen, leeway) && !is_tuning(node->wiring);
    BL_COVER(node, seen && !is_tuning(node->wiring), BL_GX_TRACE);
    if (!bl_lasts(episode, wrong, SETUP_TIME, line->from, line->until) || !seen)
        return;
    if (seen->link.bit_rate < LOWEST_TRACE_RATE)
        raise_slow_mismatch(node, seen, episode->since);
    else
        raise_mismatch(node, seen, episode->since);
}

/* Release 1.0's finding for Table 2-1. It holds whether or not the input is on. */
static void check_voltage(struct bl_node *node, const struct bl_line *line)
{
    const struct input *input = node->wiring;
    struct input_state *state = node->state;
    const double peak = bl_line_peak_volts(line);
    BL_COVER(node, peak != 0, BL_GX_INPUT_COUPLING);
    if (bl_gx_begins(&state->too_high, peak > input->highest_volts + 1e-6))
        bl_raise(node, BL_GX_INPUT_COUPLING, line->from, 1,
                 "%s is DC-coupled and reaches %s, but must stay under %s, even while it is off. "
                 "AC-couple the wire.",
                 bl_gx_input_name(input->number).text, bl_show((float)peak, "V").text,
                 bl_show(input->highest_volts, "V").text);
}

/* Table 2-3's VICM. Note 8 lowers its top by the actual swing, within note 9's 5%. */
static void check_common_mode(struct bl_node *node, const struct bl_line *line, bool terminated)
{
    const struct input *input = node->wiring;
    struct input_state *state = node->state;
    const double rail = node->part->supplies[BL_GX_VCC_IN1 + input->number % 2];
    const double least = rail - MOST_SWING / 4.0;
    const double most = fmin(rail - LEAST_SWING / 4.0, 1.05 * rail - bl_line_full_swing(line) / 4);
    const double common = line->electrical.common_mode_v;
    const bool applies = terminated && bl_line_peak_volts(line) != 0 && !state->too_high;
    BL_COVER(node, applies, BL_GX_COMMON_MODE);
    if (bl_gx_begins(&state->wrong_common_mode,
                     applies && (common < least - 1e-6 || common > most + 1e-6)))
        bl_raise(node, BL_GX_COMMON_MODE, line->from, 1,
                 "%s is DC-coupled to a common mode of %.4g V, but terminated to VCC_IN%u at %g V "
                 "it takes %.4g to %.4g V. Give the source that supply, clear %s, or AC-couple the "
                 "wire.",
                 bl_gx_input_name(input->number).text, common, input->number % 2 + 1, rail, least,
                 most, bl_gx_field_name(BL_GX3190_EQ_TERMINATION, input->number).text);
}

static void check_line(struct bl_node *node, const struct bl_line *line, union bl_gx_input setting)
{
    const struct input *input = node->wiring;
    struct input_state *state = node->state;
    const struct bl_electrical *drive = &line->electrical;
    const bool live = setting.on && line->state == BL_LINE_BITS;
    BL_COVER(node, live, BL_GX_RATE);
    if (live && bl_wants_coverage(node))
        bl_cover_range(node, BL_GX_RATE,
                       (struct bl_allowed_range){"an input's rate", "b/s", 0, (double)HIGHEST_RATE},
                       bl_clock_hertz(&line->edges.clock));
    if (bl_gx_begins(&state->too_fast,
                     live && bl_too_fast(node->part, &line->edges.clock, HIGHEST_RATE)))
        bl_raise(node, BL_GX_RATE, line->from, 1,
                 "%s carries %s, but the limit is 3.5 Gb/s. Lower the rate.",
                 bl_gx_input_name(input->number).text,
                 bl_show(bl_clock_hertz(&line->edges.clock), "b/s").text);
    BL_COVER(node, live && drive->swing_v > 0, BL_GX_AMPLITUDE, BL_GX_TERMINATION);
    if (live && drive->swing_v > 0)
        bl_cover_range(node, BL_GX_AMPLITUDE,
                       (struct bl_allowed_range){"an input's swing", "V", LEAST_SWING, MOST_SWING},
                       drive->swing_v);
    if (bl_gx_begins(&state->wrong_swing,
                     live && drive->swing_v > 0 &&
                         (drive->swing_v < LEAST_SWING || drive->swing_v > MOST_SWING)))
        bl_raise(node, BL_GX_AMPLITUDE, line->from, 1,
                 "%s swings %s, but must swing 100 to 1200 mVppd. Change the source's swing%s.",
                 bl_gx_input_name(input->number).text, bl_show(drive->swing_v, "Vppd").text,
                 input->tests[0] ? ", or the channel" : "");
    if (bl_gx_begins(&state->unterminated,
                     live && !setting.terminated && drive->swing_v >= MOST_SWING &&
                         drive->supply_v > 0 && bl_gx_supply_class(drive->supply_v) == 12))
        bl_raise(node, BL_GX_TERMINATION, line->from, 1,
                 "%s swings %s from a 1.2 V source, which needs its common mode terminated. Set "
                 "%s.",
                 bl_gx_input_name(input->number).text, bl_show(drive->swing_v, "Vppd").text,
                 bl_gx_field_name(BL_GX3190_EQ_TERMINATION, input->number).text);
}

static void run_input(struct bl_node *node, bl_time from, bl_time until)
{
    const struct input *input = node->wiring;
    struct input_state *state = node->state;
    const union bl_gx_input setting = {bl_level(input->setting)};
    if (!setting.on && state->saw_traffic) {
        *state = (struct input_state){.saw_traffic = true, .too_high = state->too_high};
        if (!input->direct)
            return;
    }
    if (input->tests[0] && setting.boost != state->boost) {
        state->boost = setting.boost;
        state->boost_was_measured = is_tuning(input);
    }
    if (setting.on)
        equalise(input->line, setting.boost);
    else
        bl_input_receives(input->line, NULL);
    struct bl_line line;
    for (bl_time at = from; bl_next_line(input->line, &at, until, &line);) {
        state->saw_traffic |= line.state == BL_LINE_BITS;
        if (input->direct) {
            check_voltage(node, &line);
            check_common_mode(node, &line, setting.terminated);
            state->swing_v = line.state == BL_LINE_SILENT ? 0 : (float)bl_line_full_swing(&line);
        }
        if (setting.on)
            bl_check_line_known(node, BL_GX_FLOATING, &state->unknown, input->line, &line);
        check_line(node, &line, setting);
        if (input->tests[0])
            check_trace(node, &line);
    }
}

bool bl_gx_input_saw_traffic(const struct bl_node *input)
{
    return ((const struct input_state *)input->state)->saw_traffic;
}

double bl_gx_input_swing(const struct bl_node *input)
{
    return ((const struct input_state *)input->state)->swing_v;
}

void bl_gx_build_inputs(struct bl_part *part)
{
    static const struct bl_node_type type = {.run = run_input,
                                             .wiring_size = sizeof(struct input),
                                             .state_size = sizeof(struct input_state)};
    struct bl_gx_chip *chip = part->data;
    for (uint32_t number = 0; number < BL_GX3190_PORTS; number++) {
        struct bl_port *port = numbered_port(part, "SDI#", "EXT_PG#", number);
        if (!bl_gx3190_has_input(&chip->config.layout.map, number) || !bl_port_is_wired(port))
            continue;
        chip->sources[number] = port;
        chip->input_links[number] = bl_part_add_link(part, 32);
        struct bl_node *node = chip->inputs[number] = bl_node_new(part, &type);
        struct input *input = node->wiring;
        input->setting = bl_node_reads(node, chip->input_links[number], BL_CONTROL);
        input->line = bl_node_reads(node, port, BL_DATA);
        for (uint32_t unit = 0; unit < 2 && bl_port_wiring(port)->has_channel; unit++)
            input->tests[unit] = bl_node_reads(node, bl_gx_test_link(part, unit, 0), BL_CONTROL);
        input->number = number;
        input->highest_volts = OVERSHOOT_VOLTS + fmin(part->supplies[BL_GX_VCC_IN1 + number % 2],
                                                      part->supplies[BL_GX_VCC_25_A]);
        input->direct = bl_port_wiring(port)->coupling == BL_COUPLING_DC;
        chip->input_is_dc[number] = input->direct;
    }
}
