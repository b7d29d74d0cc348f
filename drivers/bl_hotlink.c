#include "bl_hotlink.h"

/* AC table, and the note under "Transmit Channels Enabled". */
enum { RESET_NS = 30, SETUP_NS = 10, WREN_NS = 10, TRANSMITTER_WAKE_NS = 250000, POLL_US = 10 };

enum { OE_SHIFT = 2, OE = BL_HOTLINK_OE1 | BL_HOTLINK_OE2, RFMODE_LOW_LATENCY = 0 };

static void put(const struct bl_hotlink *device, uint32_t pin, uint32_t value)
{
    device->bus->write(device->bus->context, pin, value);
}

static void delay(const struct bl_hotlink *device, uint32_t nanoseconds)
{
    device->bus->delay_ns(device->bus->context, nanoseconds);
}

static uint32_t bit_if(bool condition, uint32_t bit)
{
    return condition ? bit : 0;
}

static bool includes(enum bl_hotlink_channel channel, uint32_t index)
{
    return index < BL_HOTLINK_CHANNELS && (channel == BL_HOTLINK_ALL || channel == index);
}

static bool has_receiver(const struct bl_hotlink *device)
{
    return device->chip == BL_CYV15G0404DXB;
}

static uint8_t data_pins(const struct bl_hotlink *device)
{
    return has_receiver(device) ? 0xFF : 0x1F;
}

void bl_hotlink_init(struct bl_hotlink *device, const struct bl_bus *bus, enum bl_hotlink_chip chip)
{
    device->bus = BL_CHECKED_BUS(bus, chip == BL_CYV15G0404DXB ? "cyv15g0404dxb" : "cyv15g0403tb");
    device->chip = chip;
    device->were_raw = 0;
    bl_hotlink_latches_reset(&device->shadow, chip);
}

void bl_hotlink_reset(struct bl_hotlink *device)
{
    put(device, BL_HOTLINK_WREN, 1);
    put(device, BL_HOTLINK_RESET, 0);
    delay(device, RESET_NS);
    put(device, BL_HOTLINK_RESET, 1);
    delay(device, RESET_NS);
    bl_hotlink_init(device, device->bus, device->chip);
}

void bl_hotlink_write(struct bl_hotlink *device, uint32_t address, uint8_t value)
{
    address &= BL_HOTLINK_MASK;
    value &= data_pins(device);
    put(device, BL_HOTLINK_WREN, 1);
    put(device, BL_HOTLINK_ADDR, address);
    put(device, BL_HOTLINK_DATA, value);
    delay(device, SETUP_NS);
    put(device, BL_HOTLINK_WREN, 0);
    delay(device, WREN_NS);
    put(device, BL_HOTLINK_WREN, 1);
    delay(device, WREN_NS);

    bl_hotlink_latches_write(&device->shadow, address, value);
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        const uint8_t mode = device->shadow.channels[i][BL_HOTLINK_RX_STATIC];
        if (has_receiver(device) && !(mode & (BL_HOTLINK_DECBYP | BL_HOTLINK_RXCKSEL)))
            device->were_raw |= (uint8_t)(1U << i);
    }
}

/* Changes `bits` of one bank of each chosen channel to `value`. */
static void update(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                   enum bl_hotlink_bank bank, uint32_t bits, uint32_t value)
{
    if (device->shadow.mask != data_pins(device))
        bl_hotlink_write(device, BL_HOTLINK_MASK, 0xFF);
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
        if (includes(channel, i))
            bl_hotlink_write(device, i * BL_HOTLINK_BANKS + bank,
                             (uint8_t)((device->shadow.channels[i][bank] & ~bits) | value));
}

/* Changes dynamic latches, and does what a transmitter needs when that wakes it. */
static enum bl_result update_dynamic(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                     uint32_t bits, uint32_t value)
{
    if (channel > BL_HOTLINK_ALL)
        return BL_ILLEGAL;
    uint32_t woken = 0;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        const uint8_t *latches = device->shadow.channels[i];
        const uint32_t next = (latches[BL_HOTLINK_DYNAMIC] & ~bits) | value;
        const bool low_latency =
            latches[BL_HOTLINK_RX_STATIC] >> BL_HOTLINK_RFMODE_SHIFT == RFMODE_LOW_LATENCY;
        if (!includes(channel, i))
            continue;
        if (low_latency && (next & BL_HOTLINK_RFEN) && !(next & BL_HOTLINK_RXBIST))
            return BL_ILLEGAL;
        woken |= bit_if((next & OE) && !(latches[BL_HOTLINK_DYNAMIC] & OE), 1U << i);
    }
    update(device, channel, BL_HOTLINK_DYNAMIC, bits, value);
    if (woken)
        delay(device, TRANSMITTER_WAKE_NS);
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
        if ((woken >> i & 1) &&
            !(device->shadow.channels[i][BL_HOTLINK_TX_STATIC] & BL_HOTLINK_TXCKSEL))
            update(device, (enum bl_hotlink_channel)i, BL_HOTLINK_DYNAMIC, BL_HOTLINK_PABRST, 0);
    return BL_DONE;
}

static bool within_tolerance(uint32_t a, uint32_t b)
{
    const uint32_t tolerance = (a >> 10) + (a >> 11); /* just under 1500 ppm */
    return (a > b ? a - b : b - a) <= tolerance;
}

enum bl_result bl_hotlink_plan(uint32_t baud, uint32_t refclk_hz, enum bl_hotlink_speed *speed,
                               bool *half_rate_refclk)
{
    if (baud < 195000000 || baud > 1500000000 || refclk_hz > 150000000)
        return BL_ILLEGAL;
    const bool half = within_tolerance(baud, refclk_hz * 20);
    const uint32_t line = refclk_hz * (half ? 20 : 10);
    if (!within_tolerance(baud, line) || line < (half ? 400000000 : 195000000) || line > 1500000000)
        return BL_ILLEGAL;
    *half_rate_refclk = half;
    *speed = line > 800000000           ? BL_HOTLINK_SPEED_HIGH
             : line > 400000000 || half ? BL_HOTLINK_SPEED_MID
                                        : BL_HOTLINK_SPEED_LOW;
    return BL_DONE;
}

enum bl_result bl_hotlink_set_speed(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                    enum bl_hotlink_speed speed)
{
    if (channel > BL_HOTLINK_ALL || speed > BL_HOTLINK_SPEED_HIGH)
        return BL_ILLEGAL;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        if (!includes(channel, i))
            continue;
        if (speed == BL_HOTLINK_SPEED_MID)
            device->bus->release(device->bus->context, BL_HOTLINK_SPDSEL + i);
        else
            put(device, BL_HOTLINK_SPDSEL + i, speed == BL_HOTLINK_SPEED_HIGH);
    }
    return BL_DONE;
}

static bool may_start(const struct bl_hotlink *device, enum bl_hotlink_channel channel,
                      const struct bl_hotlink_config *config)
{
    if (channel > BL_HOTLINK_ALL || config->outputs > BL_HOTLINK_OUT_BOTH ||
        config->framer > BL_HOTLINK_FRAMER_OFF || config->detect[0] > BL_HOTLINK_DETECT_OFF ||
        config->detect[1] > BL_HOTLINK_DETECT_OFF)
        return false;
    if (!has_receiver(device))
        return !config->receive && !config->rx_bist;
    if (config->rx_bist &&
        (config->framer == BL_HOTLINK_FRAMER_LOW_LATENCY ||
         (config->framer == BL_HOTLINK_FRAMER_ALTERNATE && !config->rx_on_refclk)))
        return false;
    const uint32_t chosen = channel == BL_HOTLINK_ALL ? 0xF : 1U << channel;
    return config->raw_rx || !config->rx_on_refclk || !(device->were_raw & chosen);
}

static uint32_t receive_latch(const struct bl_hotlink_config *config)
{
    static const uint8_t rfmode[] = {2, 1, RFMODE_LOW_LATENCY, 2};
    return (uint32_t)rfmode[config->framer] << BL_HOTLINK_RFMODE_SHIFT |
           bit_if(!config->frame_on_comma, BL_HOTLINK_FRAMCHAR) |
           bit_if(config->raw_rx || !config->alternate_codes, BL_HOTLINK_DECMODE) |
           bit_if(!config->raw_rx, BL_HOTLINK_DECBYP) |
           bit_if(config->rx_on_refclk, BL_HOTLINK_RXCKSEL) |
           bit_if(config->half_rate_rxclk, BL_HOTLINK_RXRATE);
}

static uint32_t transmit_latch(const struct bl_hotlink *device,
                               const struct bl_hotlink_config *config)
{
    static const uint8_t sdasel[] = {2, 1, 3, 0};
    const uint32_t clocking = bit_if(!config->txclk, BL_HOTLINK_TXCKSEL) |
                              bit_if(config->half_rate_refclk, BL_HOTLINK_TXRATE);
    if (!has_receiver(device))
        return clocking;
    return (uint32_t)sdasel[config->detect[1]] << BL_HOTLINK_SDASEL2_SHIFT |
           (uint32_t)sdasel[config->detect[0]] << BL_HOTLINK_SDASEL1_SHIFT |
           bit_if(!config->raw_tx, BL_HOTLINK_ENCBYP) | clocking;
}

enum bl_result bl_hotlink_start(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                const struct bl_hotlink_config *config)
{
    if (!may_start(device, channel, config))
        return BL_ILLEGAL;
    /* A running channel must not see a mixture of old and new settings. */
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
        if (includes(channel, i) &&
            (device->shadow.channels[i][BL_HOTLINK_DYNAMIC] & (OE | BL_HOTLINK_RXPLLPD)))
            bl_hotlink_stop(device, (enum bl_hotlink_channel)i);

    const uint32_t settings = 0xFF & ~(uint32_t)BL_HOTLINK_GLEN;
    update(device, channel, BL_HOTLINK_RX_STATIC, settings,
           has_receiver(device) ? receive_latch(config) : 0);
    update(device, channel, BL_HOTLINK_TX_STATIC, settings, transmit_latch(device, config));
    return update_dynamic(device, channel, settings,
                          bit_if(config->framer != BL_HOTLINK_FRAMER_OFF, BL_HOTLINK_RFEN) |
                              bit_if(config->receive, BL_HOTLINK_RXPLLPD) |
                              bit_if(!config->rx_bist, BL_HOTLINK_RXBIST) |
                              bit_if(!config->tx_bist, BL_HOTLINK_TXBIST) |
                              (uint32_t)config->outputs << OE_SHIFT | BL_HOTLINK_PABRST);
}

enum bl_result bl_hotlink_stop(struct bl_hotlink *device, enum bl_hotlink_channel channel)
{
    const uint32_t no_bist = BL_HOTLINK_TXBIST | BL_HOTLINK_RXBIST;
    return update_dynamic(device, channel, OE | BL_HOTLINK_RXPLLPD | no_bist, no_bist);
}

enum bl_result bl_hotlink_set_outputs(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                      enum bl_hotlink_outputs outputs)
{
    if (outputs > BL_HOTLINK_OUT_BOTH)
        return BL_ILLEGAL;
    return update_dynamic(device, channel, OE, (uint32_t)outputs << OE_SHIFT);
}

enum bl_result bl_hotlink_set_bist(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                   bool transmit, bool receive)
{
    if (receive && !has_receiver(device))
        return BL_ILLEGAL;
    return update_dynamic(device, channel, BL_HOTLINK_TXBIST | BL_HOTLINK_RXBIST,
                          bit_if(!transmit, BL_HOTLINK_TXBIST) |
                              bit_if(!receive, BL_HOTLINK_RXBIST));
}

enum bl_result bl_hotlink_set_reframing(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                        bool enabled)
{
    if (!has_receiver(device))
        return BL_ILLEGAL;
    return update_dynamic(device, channel, BL_HOTLINK_RFEN, bit_if(enabled, BL_HOTLINK_RFEN));
}

enum bl_result bl_hotlink_align_phase(struct bl_hotlink *device, enum bl_hotlink_channel channel)
{
    return update_dynamic(device, channel, BL_HOTLINK_PABRST, 0);
}

enum bl_result bl_hotlink_wait_link(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                    uint32_t timeout_us)
{
    if (channel > BL_HOTLINK_ALL || !has_receiver(device))
        return BL_ILLEGAL;
    for (;;) {
        bool up = true;
        for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
            if (includes(channel, i))
                up = up && device->bus->read(device->bus->context, BL_HOTLINK_LFI + i);
        if (up)
            return BL_DONE;
        if (timeout_us == 0)
            return BL_TIMEOUT;
        const uint32_t step = timeout_us < POLL_US ? timeout_us : POLL_US;
        delay(device, step * 1000);
        timeout_us -= step;
    }
}
