/* The configuration port: RESET, the transparent latches behind WREN, and their rules. */
#include <stdio.h>
#include <strings.h>

#include "base/nearest.h"
#include "kit/measure.h"
#include "parts/chips/hotlink/chip.h"

#define RESET_WIDTH (30 * BL_NS)
#define WREN_WIDTH (10 * BL_NS)
#define DATA_SETUP (10 * BL_NS)
#define TRANSMITTER_WAKE (250 * BL_US)

struct wiring {
    struct bl_input *reset, *wren, *address, *data, *test_pins[2];
    struct bl_signal *settings[BL_HOTLINK_CHANNELS];
};

struct channel {
    uint8_t unwritten;     /* banks whose must-be-zero bit has its reset value */
    uint32_t phase_resets; /* modulo 16 */
    bool was_raw;          /* on the recovered clock */
    bool transmitting;
    bool aligning;  /* transmitting through the phase-align buffer */
    bool unaligned; /* and PABRST has not been written since */
    bl_time aligning_since;
};

struct state {
    struct bl_hotlink_latches latches;
    struct channel channels[BL_HOTLINK_CHANNELS];
    bool in_reset, writing, reset_settled, awaits_reset, ever_enabled;
    uint32_t address, data;
    uint32_t unknown; /* the X bits of both, which read as zeros */
    bl_time reset_fell, reset_rose, wren_fell, bus_changed;
    struct bl_episode test_pins[2];
};

struct field {
    const char *name;
    uint8_t bits;
};

enum { FIELDS = 8 };

static const struct field fields[][BL_HOTLINK_BANKS][FIELDS] = {
    [BL_CYV15G0403TB] =
        {{{"GLEN", 0x01}},
         {{"TXCKSEL", 0x04}, {"TXRATE", 0x02}, {"GLEN", 0x01}},
         {{"TXBIST", 0x10}, {"OE2", 0x08}, {"OE1", 0x04}, {"PABRST", 0x02}, {"GLEN", 0x01}}},
    [BL_CYV15G0404DXB] = {{{"RFMODE", 0xC0},
                           {"FRAMCHAR", 0x20},
                           {"DECMODE", 0x10},
                           {"DECBYP", 0x08},
                           {"RXCKSEL", 0x04},
                           {"RXRATE", 0x02},
                           {"GLEN", 0x01}},
                          {{"SDASEL2", 0xC0},
                           {"SDASEL1", 0x30},
                           {"ENCBYP", 0x08},
                           {"TXCKSEL", 0x04},
                           {"TXRATE", 0x02},
                           {"GLEN", 0x01}},
                          {{"RFEN", 0x80},
                           {"RXPLLPD", 0x40},
                           {"RXBIST", 0x20},
                           {"TXBIST", 0x10},
                           {"OE2", 0x08},
                           {"OE1", 0x04},
                           {"PABRST", 0x02},
                           {"GLEN", 0x01}}}};

/* The serializer's, by bank. */
static const uint8_t must_be_zero[BL_HOTLINK_BANKS] = {BL_HOTLINK_RXCKSEL, BL_HOTLINK_ENCBYP, 0};

static enum bl_hotlink_chip chip_of(const struct bl_node *node)
{
    return ((const struct bl_hotlink_part *)node->part->data)->chip;
}

static uint32_t link_value(const struct bl_node *node, uint32_t index)
{
    const struct state *state = node->state;
    const uint8_t *latches = state->latches.channels[index];
    uint32_t rx = latches[BL_HOTLINK_RX_STATIC], tx = latches[BL_HOTLINK_TX_STATIC];
    if (chip_of(node) == BL_CYV15G0403TB) {
        rx = 0;
        tx &= BL_HOTLINK_TXCKSEL | BL_HOTLINK_TXRATE;
    }
    return rx | tx << 8 | (uint32_t)latches[BL_HOTLINK_DYNAMIC] << 16 |
           (uint32_t)state->ever_enabled << BL_HL_EVER_ENABLED_SHIFT |
           state->channels[index].phase_resets << BL_HL_PABRST_SHIFT;
}

static void publish(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
        bl_drive(wiring->settings[i], time + 1, link_value(node, i));
}

#define NOT_ALIGNED                                                                              \
    "Channel %c transmits with TXCKSEL=0, but PABRST was not written as 0 after that began, so " \
    "the phase-align buffer's state is unknown. Once the channel is on, write latch %u again "   \
    "with bit 1 low."

static uint32_t dynamic_latch(uint32_t channel)
{
    return channel * BL_HOTLINK_BANKS + BL_HOTLINK_DYNAMIC;
}

/* Follows a channel's transmitter through a change of its latches. */
static void track_transmitter(struct bl_node *node, uint32_t index, bl_time time)
{
    struct state *state = node->state;
    struct channel *channel = &state->channels[index];
    const struct bl_hotlink_settings settings = bl_hotlink_settings(link_value(node, index));
    state->ever_enabled |= settings.transmit || settings.receive;
    BL_COVER(node, settings.transmit, BL_HL_STATIC_LATCH);
    if (settings.transmit && !channel->transmitting && channel->unwritten)
        bl_raise(node, BL_HL_STATIC_LATCH, time, 1,
                 "Channel %c was enabled while a must-be-zero bit of latch %u still had its reset "
                 "value, 1. Write both static latches first.",
                 'A' + index, index * BL_HOTLINK_BANKS + (channel->unwritten & 1 ? 0 : 1));
    channel->transmitting = settings.transmit;

    const bool aligning = settings.transmit && settings.txclk;
    BL_COVER(node, aligning, BL_HL_PHASE_NOT_RESET);
    if (aligning == channel->aligning)
        return;
    if (channel->unaligned && time - channel->aligning_since > TRANSMITTER_WAKE)
        bl_raise(node, BL_HL_PHASE_NOT_RESET, channel->aligning_since, 1, NOT_ALIGNED, 'A' + index,
                 dynamic_latch(index));
    channel->aligning = channel->unaligned = aligning;
    channel->aligning_since = time;
}

static void reset_phase_buffer(struct channel *channel)
{
    channel->phase_resets = (channel->phase_resets + 1) % 16;
}

static void reset_latches(struct bl_node *node, bl_time time)
{
    struct state *state = node->state;
    bl_hotlink_latches_reset(&state->latches, chip_of(node));
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        track_transmitter(node, i, time);
        state->channels[i].unwritten = chip_of(node) == BL_CYV15G0403TB ? 3 : 0;
        state->channels[i].was_raw = false;
        reset_phase_buffer(&state->channels[i]);
    }
    publish(node, time);
}

static void check_receive_latch(struct bl_node *node, uint32_t index, bl_time time)
{
    struct channel *channel = &((struct state *)node->state)->channels[index];
    const struct bl_hotlink_settings settings = bl_hotlink_settings(link_value(node, index));
    BL_COVER(node, true, BL_HL_RESERVED_DECODER);
    if (settings.rfmode == BL_RFMODE_TEST)
        bl_raise(node, BL_HL_RESERVED_SETTING, time, 1,
                 "RFMODE%c was written as 11, which is reserved for test. Use 00, 01 or 10.",
                 'A' + index);
    if (!settings.decode && !settings.cypress_codes)
        bl_raise(node, BL_HL_RESERVED_DECODER, time, 1,
                 "Channel %c has DECBYP=0 with DECMODE=0, which the datasheet does not define. To "
                 "bypass the decoder, set DECMODE=1.",
                 'A' + index);
    if (channel->was_raw && settings.decode && settings.rx_on_refclk) {
        bl_raise(node, BL_HL_RESET_MISSING, time, 1,
                 "Channel %c went from raw data on the recovered clock to decoded data on REFCLK. "
                 "Pulse RESET between the two, and configure every channel again.",
                 'A' + index);
        channel->was_raw = false;
    }
    channel->was_raw |= !settings.decode && !settings.rx_on_refclk;
}

static void log_write(struct bl_node *node, const struct bl_hotlink_latches *before,
                      uint32_t pulsed, bl_time time)
{
    const struct state *state = node->state;
    const enum bl_hotlink_bank bank = bl_hotlink_bank_at(state->address);
    char text[BL_HOTLINK_CHANNELS * FIELDS * sizeof " FRAMCHARA=1"] = "";
    size_t length = 0;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        const uint32_t now =
            state->latches.channels[i][bank] ^ (pulsed >> i & 1) * BL_HOTLINK_PABRST;
        for (size_t f = 0; f < FIELDS; f++) {
            const struct field *field = &fields[chip_of(node)][bank][f];
            if (!((now ^ before->channels[i][bank]) & field->bits))
                continue;
            const uint32_t value = (now & field->bits) >> __builtin_ctz(field->bits);
            length += (size_t)snprintf(text + length, sizeof text - length, " %s%c=%0*u",
                                       field->name, 'A' + i, __builtin_popcount(field->bits),
                                       (value >> 1) * 10 + (value & 1));
        }
    }
    bl_log(node, BL_EVENT_HOST, time, "write 0x%02X to latch %u:%s", state->data, state->address,
           state->address == BL_HOTLINK_MASK ? " the mask"
           : length                          ? text
                                             : " no field changed");
}

static void check_write_levels(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    const struct bl_input *bus = bl_reading(wiring->address)->mid ? wiring->address : wiring->data;
    if (bl_reading(bus)->mid)
        bl_raise(node, BL_HL_INPUT_FLOATING, time, 1,
                 "Bits 0x%02X of %s are neither low nor high while WREN is low. Drive them first.",
                 bl_reading(bus)->mid, bl_input_name(bus));
}

static void cover_fields(struct bl_node *node, enum bl_hotlink_bank bank, uint32_t latch)
{
    const struct field *field = fields[chip_of(node)][bank];
    for (size_t i = 0; i < FIELDS && field[i].name; i++)
        bl_cover_value(node, field[i].name,
                       (latch & field[i].bits) >> __builtin_ctz(field[i].bits));
}

static void declare_fields(struct bl_node *node)
{
    bl_declare_field(node->part, "SPDSEL (low, mid, high)");
    for (size_t bank = 0; bank < BL_HOTLINK_BANKS; bank++) {
        const struct field *field = fields[chip_of(node)][bank];
        for (size_t i = 0; i < FIELDS && field[i].name; i++)
            bl_declare_field(node->part, field[i].name);
    }
}

static void write_latch(struct bl_node *node, bl_time time)
{
    struct state *state = node->state;
    /* A WREN that is tied low writes from power-up, before any RESET can come. */
    state->awaits_reset |= !state->reset_settled && time == node->powered_at;
    if (!state->reset_settled && !state->awaits_reset)
        bl_raise(node, BL_HL_RESET_MISSING, time, 1,
                 "Latch %u was written, but RESET has not been pulsed since power-up. Hold RESET "
                 "low for 30 ns first.",
                 state->address);
    BL_COVER(node, true, BL_HL_RESET_MISSING, BL_HL_RESERVED_SETTING, BL_HL_INPUT_FLOATING);
    state->reset_settled = true;
    check_write_levels(node, time);

    const struct bl_hotlink_latches before = state->latches;
    const enum bl_hotlink_bank bank = bl_hotlink_bank_at(state->address);
    const uint32_t reached =
        bl_hotlink_latches_write(&state->latches, state->address, (uint8_t)state->data);
    const bool pulse =
        bank == BL_HOTLINK_DYNAMIC && (before.mask & ~state->data & BL_HOTLINK_PABRST);
    const uint32_t guarded =
        chip_of(node) == BL_CYV15G0403TB ? must_be_zero[bank] & before.mask : 0;
    if (reached && (state->data & guarded))
        bl_raise(node, BL_HL_RESERVED_SETTING, time, 1,
                 "0x%02X was written to latch %u, whose DATA%d must be 0. Clear that bit.",
                 state->data, state->address, __builtin_ctz(guarded));

    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        struct channel *channel = &state->channels[i];
        if (!(reached >> i & 1))
            continue;
        cover_fields(node, bank,
                     state->latches.channels[i][bank] ^ (pulse ? BL_HOTLINK_PABRST : 0));
        if (guarded)
            channel->unwritten &= (uint8_t) ~(1U << bank);
        if (pulse) {
            reset_phase_buffer(channel);
            channel->unaligned = false;
        }
        if (bank == BL_HOTLINK_RX_STATIC && chip_of(node) == BL_CYV15G0404DXB)
            check_receive_latch(node, i, time);
        track_transmitter(node, i, time);
    }
    if (bl_logging(node, BL_EVENT_HOST))
        log_write(node, &before, pulse ? reached : 0, time);
    publish(node, time);
}

static void follow_reset(struct bl_node *node, bool low, bl_time time)
{
    struct state *state = node->state;
    if (low && !state->in_reset) {
        state->reset_fell = time;
        state->reset_settled = true;
        state->awaits_reset = false;
        reset_latches(node, time);
        bl_log(node, BL_EVENT_HOST, time, "reset");
    }
    if (!low && state->in_reset &&
        bl_is_under(node, BL_HL_RESET_SHORT, "RESET low",
                    bl_interval(state->reset_fell, time, RESET_WIDTH)))
        bl_raise(node, BL_HL_RESET_SHORT, time, 1,
                 "RESET was low for %s, but needs 30 ns. Lengthen the pulse.",
                 bl_show_time(time - state->reset_fell).text);
    if (!low && state->in_reset)
        state->reset_rose = time;
    state->in_reset = low;
}

/* The latch closes as WREN rises, so that is the edge that setup is measured to. */
static void check_write_timing(struct bl_node *node, bl_time time)
{
    const struct state *state = node->state;
    const bool is_narrow = bl_is_under(node, BL_HL_HOST_TIMING, "WREN low",
                                       bl_interval(state->wren_fell, time, WREN_WIDTH));
    const bool is_data_late = bl_is_under(node, BL_HL_HOST_TIMING, "ADDR and DATA setup",
                                          bl_interval(state->bus_changed, time, DATA_SETUP));
    const bool is_cut_by_reset =
        bl_is_under(node, BL_HL_WRITE_IN_RESET, "RESET high before WREN rises",
                    bl_interval(state->reset_rose, time, WREN_WIDTH));
    if (is_narrow)
        bl_raise(node, BL_HL_HOST_TIMING, time, 1,
                 "WREN was low for %s, but needs 10 ns. Lengthen the pulse.",
                 bl_show_time(time - state->wren_fell).text);
    else if (is_data_late)
        bl_raise(node, BL_HL_HOST_TIMING, time, 1,
                 "ADDR or DATA changed %s before WREN rose, but setup is 10 ns. Set both before "
                 "WREN falls.",
                 bl_show_time(time - state->bus_changed).text);
    else if (is_cut_by_reset)
        bl_raise(node, BL_HL_WRITE_IN_RESET, time, 1,
                 "WREN rose %s after RESET did, which left latch %u open for less than the 10 ns "
                 "that a write needs. Raise WREN before RESET.",
                 bl_show_time(time - state->reset_rose).text, state->address);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool was_open = state->writing && !state->in_reset;
    follow_reset(node, !bl_level(wiring->reset), from);

    const bool writing = !bl_level(wiring->wren);
    if (was_open && !writing && !state->in_reset)
        check_write_timing(node, from);
    if (writing && !state->writing)
        state->wren_fell = from;
    state->writing = writing;

    const bool bus_changed =
        bl_level(wiring->address) != state->address || bl_level(wiring->data) != state->data;
    if (bus_changed)
        state->bus_changed = from;
    state->address = bl_level(wiring->address);
    state->data = bl_level(wiring->data);
    const uint32_t unknown = bl_reading(wiring->address)->mid << 8 | bl_reading(wiring->data)->mid;
    if (writing && !state->in_reset && (bus_changed || !was_open))
        write_latch(node, from);
    else if (writing && !state->in_reset && unknown != state->unknown)
        check_write_levels(node, from);
    state->unknown = unknown;

    for (size_t i = 0; i < BL_COUNT(wiring->test_pins); i++)
        if (bl_lasts(&state->test_pins[i], bl_level(wiring->test_pins[i]), 0, from, until))
            bl_raise(node, BL_HL_RESERVED_SETTING, state->test_pins[i].since, 1,
                     "%s is high, but it is for factory test only. Ground it or leave it open.",
                     bl_input_name(wiring->test_pins[i]));
}

static void power_up(struct bl_node *node)
{
    reset_latches(node, node->powered_at);
}

void bl_hotlink_add_host(struct bl_part *part)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_hotlink_part *chip = part->data;
    struct bl_node *node = chip->host = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    declare_fields(node);
    wiring->reset = bl_node_reads(node, bl_port(part, "RESET", 0), BL_CONTROL);
    wiring->wren = bl_node_reads(node, bl_port(part, "WREN", 0), BL_CONTROL);
    wiring->address = bl_node_reads(node, bl_port(part, "ADDR", 0), BL_CONTROL);
    wiring->data = bl_node_reads(node, bl_port(part, "DATA", 0), BL_CONTROL);
    wiring->test_pins[0] = bl_node_reads(node, bl_port(part, "SCANEN2", 0), BL_CONTROL);
    wiring->test_pins[1] = bl_node_reads(node, bl_port(part, "TMEN3", 0), BL_CONTROL);
    for (size_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
        wiring->settings[i] = bl_node_drives(node, chip->paths[i].settings);
}

const struct bl_hotlink_latches *bl_hotlink_host_latches(const struct bl_node *host)
{
    return &((const struct state *)host->state)->latches;
}

static bool peek_field(const struct bl_node *host, const char *name, uint32_t channel,
                       uint32_t *value, struct bl_error *error)
{
    if (channel >= BL_HOTLINK_CHANNELS)
        return bl_bad_input(error, "%s needs an index from 0 to 3, for channels A to D", name);
    const uint8_t *latches = bl_hotlink_host_latches(host)->channels[channel];
    struct bl_nearest nearest = {.written = name};
    for (size_t bank = 0; bank < BL_HOTLINK_BANKS; bank++) {
        for (size_t f = 0; f < FIELDS && fields[chip_of(host)][bank][f].name; f++) {
            const struct field *field = &fields[chip_of(host)][bank][f];
            bl_nearest_offer(&nearest, field->name);
            if (strcasecmp(field->name, name) != 0)
                continue;
            if (strcmp(field->name, "GLEN") == 0)
                return bl_bad_input(error, "every latch has a GLEN; read the latch by its number");
            *value = (uint32_t)(latches[bank] & field->bits) >> __builtin_ctz(field->bits);
            return true;
        }
    }
    return bl_bad_input(error, "%s has no field '%s'; did you mean '%s'?", host->part->name, name,
                        nearest.best);
}

bool bl_hotlink_peek(const struct bl_part *part, const char *name, uint32_t index, uint32_t *value,
                     struct bl_error *error)
{
    const struct bl_node *host = ((const struct bl_hotlink_part *)part->data)->host;
    const struct bl_hotlink_latches *latches = bl_hotlink_host_latches(host);
    if (name)
        return peek_field(host, name, index, value, error);
    if (index == BL_HOTLINK_MASK)
        *value = latches->mask;
    else if (index < BL_HOTLINK_CHANNELS * BL_HOTLINK_BANKS)
        *value = latches->channels[index / BL_HOTLINK_BANKS][index % BL_HOTLINK_BANKS];
    else
        return bl_bad_input(error, "only latches 0 to 11 and 15 of %s hold anything", part->name);
    return true;
}

bool bl_hotlink_host_ever_enabled(const struct bl_node *host)
{
    return ((const struct state *)host->state)->ever_enabled;
}

void bl_hotlink_host_finish(struct bl_node *host)
{
    const struct state *state = host->state;
    if (state->awaits_reset)
        bl_part_raise(host->part, BL_HL_RESET_MISSING, host->powered_at,
                      "WREN was low from power-up, and RESET was never pulsed. Hold RESET low for "
                      "30 ns after power-up.");
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
        if (state->channels[i].unaligned)
            bl_part_raise(host->part, BL_HL_PHASE_NOT_RESET, state->channels[i].aligning_since,
                          NOT_ALIGNED, 'A' + i, dynamic_latch(i));
}
