/* Script verbs: each turns its arguments into a call of the shipped driver. */
#include <math.h>

#include "kit/kit.h"
#include "parts/chips/hotlink/tables.h"

const char *const bl_hotlink_channel_names[] = {"A", "B", "C", "D", "all", NULL};
const char *const bl_hotlink_clock_names[] = {"refclk", "txclk", NULL};
const char *const bl_hotlink_output_names[] = {"none", "primary", "secondary", "both", NULL};

const struct bl_supply bl_hotlink_supplies[] = {{"VCC", 3.3, {{3.135, 3.465}}, .rating = 3.8},
                                                {NULL}};
const struct bl_option bl_hotlink_write_arguments[] = {
    {"addr", BL_OPTION_INTEGER, NULL, "The latch", true, 0, 15},
    {"value", BL_OPTION_INTEGER, NULL, "Its bits; those with no DATA pin are dropped", true, 0,
     0xFF},
    {NULL}};
const struct bl_option bl_hotlink_channel_arguments[] = {BL_HL_CHANNEL_ARGUMENT, {NULL}};
const struct bl_option bl_hotlink_output_arguments[] = {BL_HL_CHANNEL_ARGUMENT,
                                                        {"enable", BL_OPTION_CHOICE, NULL,
                                                         "The outputs that are on afterwards", true,
                                                         .choices = bl_hotlink_output_names},
                                                        {NULL}};

static struct bl_hotlink *driver(const struct bl_call *call)
{
    return &((struct bl_hotlink_part *)call->part->data)->driver;
}

/* The transmitter shares these verbs, but lacks the receiver's arguments. */
static const struct bl_value *argument(const struct bl_call *call, const char *name)
{
    return bl_value_if_any(call->arguments, name);
}

static int64_t number(const struct bl_call *call, const char *name)
{
    return argument(call, name)->integer;
}

static enum bl_hotlink_channel channel(const struct bl_call *call)
{
    return (enum bl_hotlink_channel)number(call, "channel");
}

/* Whether the board wires or straps this pin of a channel. */
static bool uses(const struct bl_call *call, const char *row, uint32_t index)
{
    const struct bl_port *port = bl_port(call->part, row, index);
    return bl_port_is_taken(port) || bl_port_wiring(port)->faces_any;
}

/* LPEN is high, or other logic drives it. A strap to ground says nothing of the channel's use. */
static bool may_loop_back(const struct bl_call *call, uint32_t index)
{
    struct bl_port *lpen = bl_port(call->part, "LPEN#", index);
    return bl_port_bits_facing(lpen, BL_OUT) || bl_port_read(lpen).value;
}

/* Unless told otherwise, starts the directions and outputs that the board makes use of. */
static void choose_directions(const struct bl_call *call, uint32_t index,
                              struct bl_hotlink_config *config)
{
    const uint32_t wired = (uses(call, "OUT#1", index) ? BL_HOTLINK_OUT_PRIMARY : 0U) |
                           (uses(call, "OUT#2", index) ? BL_HOTLINK_OUT_SECONDARY : 0U);
    config->outputs = wired ? (enum bl_hotlink_outputs)wired : BL_HOTLINK_OUT_PRIMARY;
    if (bl_hotlink_is_transceiver(call->part)) {
        const bool looped = may_loop_back(call, index);
        const bool fed = uses(call, "IN#1", index) || uses(call, "IN#2", index);
        const bool sends = wired || looped || uses(call, "TXWORD#", index);
        const bool heard = uses(call, "RXCLK#", index) || uses(call, "RXWORD#", index) ||
                           uses(call, "RXRAW#", index);
        config->receive = fed || heard || looped || !sends;
        if (!sends && (fed || !number(call, "bist")))
            config->outputs = BL_HOTLINK_OUT_NONE;
    }
    if (argument(call, "outputs")->given)
        config->outputs = (enum bl_hotlink_outputs)number(call, "outputs");
    if (argument(call, "receive")->given)
        config->receive = number(call, "receive");
    config->tx_bist = number(call, "bist") && config->outputs != BL_HOTLINK_OUT_NONE;
    config->rx_bist = number(call, "bist") && config->receive;
}

static bool is_raw(const struct bl_call *call, const char *coder)
{
    return argument(call, coder)->given ? !number(call, coder) : number(call, "raw");
}

static enum bl_hotlink_framer framer(const struct bl_call *call)
{
    if (!argument(call, "framer")->given && is_raw(call, "decoder") && !number(call, "bist"))
        return BL_HOTLINK_FRAMER_OFF;
    return (enum bl_hotlink_framer)number(call, "framer");
}

/* The driver plans with nominal rates, so one that passes as the end of a range becomes that. */
static uint32_t nominal_hertz(const struct bl_part *part, double hertz)
{
    static const uint32_t ends[] = {19500000, 20000000, 75000000, 150000000, 195000000, 1500000000};
    const uint32_t whole = (uint32_t)fmin(fmax(round(hertz), 1), UINT32_MAX);
    const struct bl_clock clock = bl_clock_at_rate(0, (struct bl_ratio){whole, 1});
    for (size_t i = 0; i < BL_COUNT(ends); i++)
        if (!bl_too_slow(part, &clock, ends[i]) && !bl_too_fast(part, &clock, ends[i]))
            return ends[i];
    return whole;
}

/* For a call with `rate`. */
static bool plan(const struct bl_call *call, enum bl_hotlink_speed *speed, bool *half_rate,
                 struct bl_error *error)
{
    const struct bl_value *rate = argument(call, "rate"), *refclk = argument(call, "refclk");
    const double baud = bl_ratio_value(rate->rate);
    const double hertz =
        refclk->given ? bl_ratio_value(refclk->rate) : baud / (number(call, "txrate") ? 20 : 10);
    if (bl_hotlink_plan(nominal_hertz(call->part, baud), nominal_hertz(call->part, hertz), speed,
                        half_rate) != BL_DONE)
        return bl_value_refuse(rate, error,
                               "a REFCLK of %s cannot give %s; the line runs at 195 to 1500 Mb/s, "
                               "at 10 times REFCLK or, from 400 Mb/s up, at 20 times",
                               bl_show(hertz, "Hz").text, bl_show(baud, "b/s").text);
    if (argument(call, "txrate")->given && number(call, "txrate") != *half_rate)
        return bl_value_refuse(argument(call, "txrate"), error,
                               "this `rate` and `refclk` need `txrate: %d`", *half_rate);
    return true;
}

bool bl_hotlink_check_start(const struct bl_call *call, struct bl_error *error)
{
    enum bl_hotlink_speed speed;
    bool half_rate;
    if (argument(call, "rate")->given)
        return plan(call, &speed, &half_rate, error);
    return !argument(call, "refclk")->given ||
           bl_value_refuse(argument(call, "refclk"), error, "`refclk` needs the line's `rate` too");
}

static bool refuse(const struct bl_call *call, const char *reason, struct bl_error *error)
{
    return bl_value_refuse(argument(call, "channel"), error, "the driver refuses this: %s", reason);
}

static const char low_latency_bist[] =
    "the BIST sequence misleads the low-latency framer; use `framer: cypress`";

/* Channels that the board uses alike start together, and share the driver's wait. */
static bool start_channels(const struct bl_call *call, struct bl_hotlink_config *config)
{
    const bool all = channel(call) == BL_HOTLINK_ALL;
    choose_directions(call, all ? 0 : channel(call), config);
    bool alike = true;
    for (uint32_t i = 1; all && i < BL_HOTLINK_CHANNELS; i++) {
        struct bl_hotlink_config other = *config;
        choose_directions(call, i, &other);
        alike &= other.outputs == config->outputs && other.receive == config->receive;
    }
    if (alike)
        return bl_hotlink_start(driver(call), channel(call), config) == BL_DONE;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        choose_directions(call, i, config);
        if (bl_hotlink_start(driver(call), (enum bl_hotlink_channel)i, config) != BL_DONE)
            return false;
    }
    return true;
}

bool bl_hotlink_verb_start(struct bl_call *call, struct bl_error *error)
{
    struct bl_hotlink_config config = {.half_rate_refclk = number(call, "txrate"),
                                       .txclk = number(call, "clock"),
                                       .raw_tx = is_raw(call, "encoder"),
                                       .raw_rx = is_raw(call, "decoder"),
                                       .rx_on_refclk = number(call, "rxclock"),
                                       .half_rate_rxclk = number(call, "rxrate"),
                                       .frame_on_comma = number(call, "frame_on"),
                                       .alternate_codes = number(call, "codes"),
                                       .framer = framer(call),
                                       .detect = {(enum bl_hotlink_detect)number(call, "detect1"),
                                                  (enum bl_hotlink_detect)number(call, "detect2")}};
    if (argument(call, "rate")->given) {
        enum bl_hotlink_speed speed;
        if (!plan(call, &speed, &config.half_rate_refclk, error))
            return false;
        bl_hotlink_set_speed(driver(call), channel(call), speed);
    }
    if (start_channels(call, &config))
        return true;
    if (config.rx_bist && config.framer == BL_HOTLINK_FRAMER_LOW_LATENCY)
        return refuse(call, low_latency_bist, error);
    return refuse(call,
                  config.rx_on_refclk
                      ? "after raw data on the recovered clock, decoding on REFCLK needs a `reset`"
                      : "the alternate framer cannot frame on BIST; start without it, send idles, "
                        "then use the `bist` verb",
                  error);
}

bool bl_hotlink_verb_reset(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_hotlink_reset(driver(call));
    return true;
}

bool bl_hotlink_verb_write(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_hotlink_write(driver(call), (uint32_t)number(call, "addr"), (uint8_t)number(call, "value"));
    return true;
}

/* A change of the dynamic latches can be illegal for one reason only. */
static bool changed(const struct bl_call *call, enum bl_result result, struct bl_error *error)
{
    return result == BL_DONE || refuse(call, low_latency_bist, error);
}

bool bl_hotlink_verb_stop(struct bl_call *call, struct bl_error *error)
{
    return changed(call, bl_hotlink_stop(driver(call), channel(call)), error);
}

bool bl_hotlink_verb_outputs(struct bl_call *call, struct bl_error *error)
{
    const enum bl_hotlink_outputs outputs = (enum bl_hotlink_outputs)number(call, "enable");
    return changed(call, bl_hotlink_set_outputs(driver(call), channel(call), outputs), error);
}

bool bl_hotlink_verb_bist(struct bl_call *call, struct bl_error *error)
{
    const bool transmit = number(call, "transmit"), receive = number(call, "receive");
    return changed(call, bl_hotlink_set_bist(driver(call), channel(call), transmit, receive),
                   error);
}

bool bl_hotlink_verb_align(struct bl_call *call, struct bl_error *error)
{
    return changed(call, bl_hotlink_align_phase(driver(call), channel(call)), error);
}

bool bl_hotlink_verb_reframe(struct bl_call *call, struct bl_error *error)
{
    const bool enable = number(call, "enable");
    return changed(call, bl_hotlink_set_reframing(driver(call), channel(call), enable), error);
}

bool bl_hotlink_verb_wait_link(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    const uint32_t timeout_us = (uint32_t)((number(call, "timeout") + BL_US - 1) / BL_US);
    call->tested = true;
    call->held = bl_hotlink_wait_link(driver(call), channel(call), timeout_us) == BL_DONE;
    call->actual = call->held;
    return true;
}
