/* What a channel's outputs depend on, for `link-down`. */
#include <math.h>
#include <stdio.h>

#include "codes/pack.h"
#include "kit/kit.h"
#include "parts/chips/hotlink/chip.h"

/* The longest lock times of the AC tables, with the time to wake up. */
#define TRANSMIT_LOCK_TIME (250 * BL_US)
#define RECEIVE_WAKE_TIME (2 * BL_MS)
#define RECEIVE_LOCK_BITS 376000

#define RANGE_PPM 1500.001

/* The PLLs follow nothing beyond twice their range. */
#define SLOWEST_HERTZ 9.75e6
#define FASTEST_HERTZ 300e6

struct channel {
    const struct bl_part *part;
    const struct bl_hotlink_path *path;
    struct bl_hotlink_settings settings;
    struct bl_why *why;
};

static const struct bl_port *pin(const struct channel *channel, const char *row)
{
    return bl_port(channel->part, row, channel->path->index);
}

static bool is_high(const struct channel *channel, const char *row)
{
    return bl_look(channel->why, pin(channel, row)).reading.value;
}

static bool transceiver_has(const struct channel *channel, const char *row)
{
    return bl_hotlink_is_transceiver(channel->part) && is_high(channel, row);
}

static void need(const struct channel *channel, enum bl_need_kind kind, const struct bl_port *port)
{
    bl_needs(channel->why, (struct bl_need){kind, port});
}

static void need_time(const struct channel *channel, double longest_ps)
{
    bl_needs(channel->why,
             (struct bl_need){BL_NEED_TIME, NULL, bl_hotlink_lock_time(channel->part, longest_ps)});
}

/* `what` is the pin or the side that is off, and `bit` the latch bit that would turn it on. */
static void blame_off(const struct channel *channel, const char *what, const char *bit)
{
    const struct bl_port *reset = bl_port(channel->part, "RESET", 0);
    const char *name = channel->part->name;
    const char letter = channel->path->letter;
    if (!bl_look(channel->why, reset).reading.value)
        bl_blame(channel->why, BL_CAUSE_OFF, reset, "%s is off", what);
    else
        bl_blame(channel->why, BL_CAUSE_OFF, NULL,
                 "%s is off, as %s%c is 0%s. Add `%s.start: {channel: %c}`, or set that bit in "
                 "latch %u.",
                 what, bit, letter,
                 channel->settings.chip_ever_enabled ? "" : " and no channel has been enabled",
                 name, letter, channel->path->index * BL_HOTLINK_BANKS + BL_HOTLINK_DYNAMIC);
}

/* Gives the character rate, or 0 if there is none. */
static double need_reference(const struct channel *channel)
{
    const struct bl_port *refclk = pin(channel, "REFCLK#");
    const double hertz = bl_look(channel->why, channel->path->refclk.clock).hertz;
    const double characters = channel->settings.half_rate_refclk ? 2 * hertz : hertz;
    need(channel, BL_NEED_CLOCK, refclk);
    if (hertz == 0 || (characters >= SLOWEST_HERTZ && characters <= FASTEST_HERTZ))
        return characters;
    bl_blame(channel->why, BL_CAUSE_STOPS, NULL, "%s is %s, which no PLL of the chip can follow",
             bl_port_name(refclk), bl_show(hertz, "Hz").text);
    return 0;
}

static void need_transmit_pll(const struct channel *channel)
{
    (void)bl_look(channel->why, pin(channel, "SPDSEL#"));
    need_reference(channel);
    need_time(channel, TRANSMIT_LOCK_TIME);
}

static void explain_serializer(const struct channel *channel)
{
    const struct bl_hotlink_settings *settings = &channel->settings;
    const char *name = channel->part->name;
    const char letter = channel->path->letter;
    need_transmit_pll(channel);
    if (settings->transmit)
        need(channel, BL_NEED_NOTHING, NULL);
    if (settings->tx_bist) {
        bl_blame(channel->why, BL_CAUSE_REPLACES, NULL,
                 "%s sends its self-test on channel %c in place of data", name, letter);
        return;
    }
    if (settings->txclk && settings->transmit) {
        const struct bl_port *txclk = pin(channel, "TXCLK#");
        need(channel, BL_NEED_CLOCK, txclk);
        if (bl_look(channel->why, channel->path->serial).is_moving && is_high(channel, "TXERR#"))
            bl_blame(channel->why, BL_CAUSE_REPLACES, NULL,
                     "%s has drifted from TXCLKO%c, so the channel sends C0.7 in place of data. "
                     "Derive it from TXCLKO or REFCLK, then write PABRST=0.",
                     bl_port_name(txclk), letter);
    }
    need(channel, BL_NEED_DATA, bl_hotlink_transmit_bus(channel->part, channel->path->index));
}

static void check_line(const struct channel *channel, const struct bl_port *input,
                       uint32_t threshold, double characters)
{
    const struct bl_sight line = bl_look(channel->why, input);
    const char letter = channel->path->letter;
    const double baud = BL_WORD_BITS * characters;
    if (line.hertz > 0 && baud > 0 && fabs(line.hertz / baud - 1) * 1e6 > RANGE_PPM)
        bl_blame(channel->why, BL_CAUSE_STOPS, NULL,
                 "%s carries %s, but %s and TXRATE%c ask for %s. Match the two ends' clocks and "
                 "TXRATE bits.",
                 bl_port_name(input), bl_show(line.hertz, "b/s").text,
                 bl_port_name(pin(channel, "REFCLK#")), letter, bl_show(baud, "b/s").text);
    else if (line.swing_v > 0 && lround(line.swing_v * 1e3) < 140 * (int64_t)threshold)
        bl_blame(channel->why, BL_CAUSE_STOPS, NULL,
                 "%s gets only %.0f mV peak to peak, under SDASEL's %u mV. Shorten its channel, "
                 "raise the swing or lower SDASEL.",
                 bl_port_name(input), line.swing_v * 1e3, 140 * threshold);
}

static void explain_loopback(const struct channel *channel)
{
    if (!channel->settings.transmit)
        bl_blame(channel->why, BL_CAUSE_STOPS, pin(channel, "LPEN#"),
                 "%s listens to its own transmitter %c, which is off", channel->part->name,
                 channel->path->letter);
    else if (!channel->settings.tx_bist && !bl_port_is_taken(pin(channel, "TXWORD#")))
        bl_blame(channel->why, BL_CAUSE_STOPS, pin(channel, "LPEN#"),
                 "%s listens to its own transmitter %c, which is given no data",
                 channel->part->name, channel->path->letter);
    else
        bl_blame(channel->why, BL_CAUSE_HINT, pin(channel, "LPEN#"),
                 "%s listens to its own transmitter %c", channel->part->name,
                 channel->path->letter);
    explain_serializer(channel);
}

static void explain_recovery(const struct channel *channel)
{
    const char *name = channel->part->name;
    const char letter = channel->path->letter;
    const double characters = need_reference(channel);
    const bool is_primary = is_high(channel, "INSEL#");
    const struct bl_port *inputs[] = {pin(channel, "IN#2"), pin(channel, "IN#1")};
    need_time(channel,
              RECEIVE_WAKE_TIME + RECEIVE_LOCK_BITS * 1e11 / fmax(characters, SLOWEST_HERTZ));
    if (is_high(channel, "LPEN#")) {
        explain_loopback(channel);
    } else {
        need(channel, BL_NEED_CHOSEN, inputs[is_primary]);
        check_line(channel, inputs[is_primary], channel->settings.sdasel[!is_primary], characters);
        if (!bl_port_is_taken(inputs[is_primary]) && bl_port_is_taken(inputs[!is_primary]))
            bl_blame(channel->why, BL_CAUSE_STOPS, pin(channel, "INSEL#"),
                     "%s listens to %s, which nothing drives, and not to %s", name,
                     bl_port_name(inputs[is_primary]), bl_port_name(inputs[!is_primary]));
    }
    need(channel, BL_NEED_UNUSED, inputs[0]);
    need(channel, BL_NEED_UNUSED, inputs[1]);

    char receiver[160];
    snprintf(receiver, sizeof receiver, "the receiver behind %s",
             bl_port_name(inputs[is_primary || !bl_port_is_taken(inputs[0])]));
    if (!channel->settings.receive)
        blame_off(channel, receiver, "RXPLLPD");
    else if (!is_high(channel, "ULC#"))
        bl_blame(channel->why, BL_CAUSE_OFF, pin(channel, "ULC#"), "%s follows REFCLK%c", receiver,
                 letter);
    else if (!is_high(channel, "LFI#"))
        bl_blame(channel->why, BL_CAUSE_UNLOCKED, NULL,
                 "%s has not locked to it, or sees too few transitions", receiver);
}

static void explain_receive_bus(const struct channel *channel, const struct bl_port *output)
{
    const struct bl_hotlink_settings *settings = &channel->settings;
    const char *bus = bl_port_name(output);
    explain_recovery(channel);
    if (!settings->receive)
        return;
    if (settings->rx_bist && output != pin(channel, "RXCLK#"))
        bl_blame(channel->why, BL_CAUSE_REPLACES, NULL, "%s shows the self-test's status", bus);
    if (output == pin(channel, "RXRAW#") && settings->decode)
        bl_blame(channel->why, BL_CAUSE_REPLACES, NULL,
                 "%s is wired, but the channel decodes 8B/10B. Start it with `raw: true`.", bus);
    else if (output == pin(channel, "RXRAW#") && settings->reframe)
        bl_blame(channel->why, BL_CAUSE_HINT, NULL,
                 "the framer moves the word boundary of %s. Turn it off for raw data.", bus);
    else if (output == pin(channel, "RXWORD#") && !settings->decode)
        bl_blame(channel->why, BL_CAUSE_HINT, NULL, "%s is not decoded, as DECBYP is 0", bus);
    else if (output == pin(channel, "RXWORD#") && !settings->reframe)
        bl_blame(channel->why, BL_CAUSE_HINT, NULL, "%s is not framed, as RFEN is 0", bus);
    else if (output == pin(channel, "RXCLK#") && settings->rx_on_refclk &&
             settings->half_rate_refclk)
        bl_blame(channel->why, BL_CAUSE_REPLACES, NULL,
                 "%s follows a half-rate REFCLK, and so rises for every second word. Use the "
                 "recovered clock, or a full-rate REFCLK.",
                 bus);
    else if (output == pin(channel, "RXCLK#") && settings->half_rate_rxclk)
        bl_blame(channel->why, BL_CAUSE_REPLACES, NULL,
                 "%s runs at half the word rate. Set RXRATE to 0.", bus);
}

static void explain_line(const struct channel *channel, const struct bl_port *output, size_t number)
{
    const char *name = bl_port_name(output);
    if (transceiver_has(channel, "RCLKEN#") && !is_high(channel, "LPEN#")) {
        /* With a transmit bus wired, the board may not have meant to reclock. */
        const bool has_bus = bl_port_is_taken(pin(channel, "TXWORD#"));
        if (has_bus)
            bl_blame(channel->why, BL_CAUSE_HINT, pin(channel, "RCLKEN#"),
                     "%s repeats what the channel receives", name);
        explain_recovery(channel);
        if (has_bus && !bl_port_is_taken(pin(channel, "IN#1")) &&
            !bl_port_is_taken(pin(channel, "IN#2"))) {
            need(channel, BL_NEED_UNUSED, pin(channel, "TXWORD#"));
            bl_blame(channel->why, BL_CAUSE_OFF, pin(channel, "RCLKEN#"),
                     "%s repeats a receiver that has no input", name);
        }
    } else {
        explain_serializer(channel);
    }
    if (!channel->settings.outputs[number])
        blame_off(channel, name, number ? "OE2" : "OE1");
    else if (transceiver_has(channel, "LPEN#"))
        bl_blame(channel->why, BL_CAUSE_OFF, pin(channel, "LPEN#"), "%s is held for loopback",
                 name);
}

static void explain_channel(const struct channel *channel, const struct bl_port *output)
{
    if (output == pin(channel, "OUT#1") || output == pin(channel, "OUT#2")) {
        explain_line(channel, output, output == pin(channel, "OUT#2"));
    } else if (output == pin(channel, "TXCLKO#") || output == pin(channel, "TXERR#")) {
        need_transmit_pll(channel);
        if (!channel->settings.transmit)
            blame_off(channel, bl_port_name(output), "OE1");
    } else if (output == pin(channel, "LFI#")) {
        explain_recovery(channel);
    } else {
        explain_receive_bus(channel, output);
    }
}

void bl_hotlink_explain(const struct bl_part *part, const struct bl_port *output,
                        struct bl_why *why)
{
    const struct bl_hotlink_part *chip = part->data;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS && bl_port_def(output)->letters; i++) {
        const struct bl_hotlink_path *path = &chip->paths[i];
        if (output != bl_port(part, bl_port_def(output)->name, i))
            continue;
        const uint32_t latches = bl_look(why, path->settings).reading.value;
        explain_channel(&(struct channel){part, path, bl_hotlink_settings(latches), why}, output);
    }
}
