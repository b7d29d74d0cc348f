#include "bl_i2c_master.h"

#define SECOND_NS UINT32_C(1000000000)
#define POLL_NS UINT32_C(1000)

enum { BYTE_CLOCKS = 9, HIGHEST_ADDRESS = 0x7F };

enum bl_result bl_i2c_master_init(struct bl_i2c_master *master, const struct bl_bus *bus,
                                  uint32_t hertz)
{
    const bool is_legal = hertz >= 1000 && hertz <= 1000000;
    if (!is_legal)
        hertz = 100000;
    /*
     * With 9/16 of the period low and the rest high, tLOW and tHIGH hold in all three modes
     * (UM10204, Table 10). No setup, hold or bus-free time is longer than tLOW.
     */
    const uint32_t period_ns = bl_divide(SECOND_NS + hertz - 1, hertz);
    master->scl = BL_I2C_SCL;
    master->sda = BL_I2C_SDA;
    master->stretch_limit_us = 25000;
    master->bytes_done = 0;
    master->bus = BL_CHECKED_BUS(bus, "i2c-master");
    master->low_ns = period_ns * 9 >> 4;
    master->high_ns = period_ns - master->low_ns;
    return is_legal ? BL_DONE : BL_ILLEGAL;
}

static void wait_ns(const struct bl_i2c_master *master, uint32_t nanoseconds)
{
    master->bus->delay_ns(master->bus->context, nanoseconds);
}

static void put(const struct bl_i2c_master *master, uint32_t pin, bool high)
{
    if (high)
        master->bus->release(master->bus->context, pin);
    else
        master->bus->write(master->bus->context, pin, 0);
}

static bool is_high(const struct bl_i2c_master *master, uint32_t pin)
{
    return master->bus->read(master->bus->context, pin) != 0;
}

/* The low half of a clock, with SDA changed in its middle. False if SCL then never rises. */
static bool rise_with(const struct bl_i2c_master *master, bool data)
{
    const uint32_t hold_ns = master->low_ns / 2 < 300 ? master->low_ns / 2 : 300;
    wait_ns(master, hold_ns);
    put(master, master->sda, data);
    wait_ns(master, master->low_ns - hold_ns);
    put(master, master->scl, true);
    /* A look after 1 ns finds an ideal line high, and a slow or stretched one is polled. */
    wait_ns(master, 1);
    for (uint32_t waited_us = 0; !is_high(master, master->scl); waited_us++) {
        if (waited_us >= master->stretch_limit_us)
            return false;
        wait_ns(master, POLL_NS);
    }
    return true;
}

/* On an idle bus, the low half of a clock passes with SCL high, and gives the bus-free time. */
static enum bl_result start(const struct bl_i2c_master *master)
{
    if (!rise_with(master, true))
        return BL_TIMEOUT;
    wait_ns(master, master->low_ns);
    if (!is_high(master, master->sda))
        return BL_BUS_BUSY;
    put(master, master->sda, false);
    wait_ns(master, master->high_ns);
    put(master, master->scl, false);
    return BL_DONE;
}

static enum bl_result stop(const struct bl_i2c_master *master)
{
    const bool has_risen = rise_with(master, false);
    wait_ns(master, master->high_ns);
    put(master, master->sda, true);
    wait_ns(master, master->low_ns);
    return !has_risen ? BL_TIMEOUT : is_high(master, master->sda) ? BL_DONE : BL_BUS_BUSY;
}

/*
 * Nine clocks: a byte and its acknowledge, high bit first. `own` marks the bits that this master
 * decides. If one of those is sent high and reads low, another master or a fault has the bus.
 */
static enum bl_result exchange(const struct bl_i2c_master *master, uint32_t sent, uint32_t own,
                               uint32_t *seen)
{
    *seen = 0;
    for (uint32_t bit = UINT32_C(1) << (BYTE_CLOCKS - 1); bit; bit >>= 1) {
        if (!rise_with(master, sent & bit))
            return BL_TIMEOUT;
        wait_ns(master, master->high_ns);
        if (sent & bit && is_high(master, master->sda))
            *seen |= bit;
        else if (sent & own & bit)
            return BL_BUS_BUSY;
        put(master, master->scl, false);
    }
    return BL_DONE;
}

static enum bl_result write_byte(struct bl_i2c_master *master, uint32_t byte)
{
    uint32_t seen;
    const enum bl_result result = exchange(master, byte << 1 | 1, 0x1FE, &seen);
    if (result != BL_DONE)
        return result;
    if (seen & 1)
        return BL_NO_ACK;
    master->bytes_done++;
    return BL_DONE;
}

static enum bl_result read_byte(struct bl_i2c_master *master, uint8_t *byte, bool is_last)
{
    uint32_t seen;
    const enum bl_result result = exchange(master, 0x1FE | (uint32_t)is_last, 0x001, &seen);
    *byte = (uint8_t)(seen >> 1);
    master->bytes_done += result == BL_DONE;
    return result;
}

static enum bl_result send_message(struct bl_i2c_master *master,
                                   const struct bl_i2c_message *message)
{
    enum bl_result result = start(master);
    if (result == BL_DONE)
        result = write_byte(master, (uint32_t)message->address << 1 | message->is_read);
    size_t count = message->count + (message->is_read ? message->longest_block : 0);
    for (size_t i = 0; result == BL_DONE && i < count; i++) {
        result = message->is_read ? read_byte(master, &message->bytes[i], i + 1 == count)
                                  : write_byte(master, message->bytes[i]);
        /* The count has been acknowledged, so one more byte must be read even if it was 0. */
        if (i == 0 && message->is_read && message->bytes[0] < message->longest_block)
            count = message->count + (message->bytes[0] ? message->bytes[0] : 1U);
    }
    return result;
}

enum bl_result bl_i2c_master_transfer(struct bl_i2c_master *master,
                                      const struct bl_i2c_message *messages, size_t count)
{
    master->bytes_done = 0;
    /* A device that has acknowledged a read is already sending, so the master must take a byte. */
    for (size_t i = 0; i < count; i++) {
        if (messages[i].address > HIGHEST_ADDRESS || (messages[i].is_read && !messages[i].count))
            return BL_ILLEGAL;
    }
    enum bl_result result = count ? BL_DONE : BL_ILLEGAL;
    for (size_t i = 0; result == BL_DONE && i < count; i++)
        result = send_message(master, &messages[i]);
    if (result != BL_DONE && result != BL_NO_ACK) {
        put(master, master->sda, true);
        return result;
    }
    const enum bl_result stopped = stop(master);
    return stopped == BL_DONE ? result : stopped;
}

/* UM10204, section 3.1.16. Each clock tries a STOP, which works once the device lets SDA go. */
enum bl_result bl_i2c_master_clear_bus(struct bl_i2c_master *master)
{
    enum bl_result result = BL_BUS_BUSY;
    for (uint32_t clocks = 0; result == BL_BUS_BUSY && clocks <= BYTE_CLOCKS; clocks++) {
        put(master, master->scl, false);
        result = stop(master);
    }
    return result;
}
