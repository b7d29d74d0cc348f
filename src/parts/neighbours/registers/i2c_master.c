/* The built-in host as an I2C master: for a device's verbs, and as a part of its own. */
#include "bl_i2c_master.h"

#include "parts/neighbours/neighbours.h"
#include "parts/neighbours/registers/i2c.h"
#include "parts/neighbours/registers/verbs.h"

const char *const bl_i2c_bus_pins[] = {[BL_I2C_SCL] = "SCL", [BL_I2C_SDA] = "SDA", NULL};

/* Fails the step with the reason, unless the transfer was done. */
static bool was_done(const struct bl_call *call, const struct bl_i2c_master *master,
                     enum bl_result result, uint32_t address, struct bl_error *error)
{
    struct bl_port *line = bl_port(call->part, result == BL_TIMEOUT ? "SCL" : "SDA", 0);
    if (result == BL_DONE)
        return true;
    if (result == BL_NO_ACK && !master->bytes_done)
        bl_error_set(error, BL_FAILED,
                     "nothing acknowledged the I2C address 0x%02X; the device may have another "
                     "address, or be busy, in reset or without power",
                     address);
    else if (result == BL_NO_ACK)
        bl_error_set(error, BL_FAILED, "the I2C device at 0x%02X did not acknowledge byte %zu",
                     address, master->bytes_done);
    else if (bl_port_read(line).floating)
        bl_error_set(error, BL_FAILED, "%s has no pull-up; add the wire {net: [%s], pull: up}",
                     bl_port_name(line), bl_port_name(line));
    else if (result == BL_TIMEOUT)
        bl_error_set(error, BL_FAILED, "something held %s low for over %s", bl_port_name(line),
                     bl_show_time(master->stretch_limit_us * BL_US).text);
    else
        bl_error_set(error, BL_FAILED, "something else holds %s low", bl_port_name(line));
    return false;
}

/* High byte first. Gives the end of what it put. */
static uint8_t *put_bytes(uint8_t *to, uint32_t number, uint32_t bits)
{
    for (; bits; bits -= 8)
        *to++ = (uint8_t)(number >> (bits - 8));
    return to;
}

bool bl_i2c_access(const struct bl_call *call, const struct bl_device_access *access,
                   struct bl_error *error)
{
    const struct bl_part *part = call->part;
    const struct bl_device_layout *layout = &((const struct bl_device *)part->data)->layout;
    const struct bl_value *rate = bl_option(part, "rate");
    const uint32_t first = bl_i2c_first_address(part, bl_port_read(bl_port(part, "ADDR", 0)).value);
    const uint8_t address = (uint8_t)(first + (access->addr >> layout->address_bits));
    const size_t word_size = layout->width / 8;

    uint8_t bytes[sizeof(uint32_t) * (1 + BL_DEVICE_LONGEST_ACCESS)] = {0};
    uint8_t *end = put_bytes(bytes, access->addr, layout->address_bits);
    for (size_t i = 0; !access->is_read && i < access->count; i++)
        end = put_bytes(end, access->words[i], layout->width);
    const struct bl_i2c_message messages[] = {{address, false, bytes, (size_t)(end - bytes)},
                                              {address, true, end, access->count * word_size}};
    const bool writes = end > bytes;
    struct bl_i2c_master master;
    bl_i2c_master_init(&master, call->bus,
                       rate->given ? bl_whole_hertz(rate) : bl_i2c_speed_of(part)->hertz);
    const enum bl_result result =
        bl_i2c_master_transfer(&master, messages + !writes, (size_t)writes + access->is_read);
    for (size_t i = 0; access->is_read && i < access->count * word_size; i++)
        access->words[i / word_size] = access->words[i / word_size] << 8 | end[i];
    return was_done(call, &master, result, address, error);
}

static struct bl_i2c_master master_of(const struct bl_call *call)
{
    struct bl_i2c_master master;
    bl_i2c_master_init(&master, call->bus, bl_whole_hertz(bl_option(call->part, "rate")));
    master.stretch_limit_us = (uint32_t)(bl_option(call->part, "timeout")->integer / BL_US);
    return master;
}

static bool check_transfer(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *expect = bl_value(call->arguments, "expect");
    if (expect->given && !bl_value(call->arguments, "acknowledged")->integer)
        return bl_value_refuse(expect, error, "a transfer that is not acknowledged reads nothing");
    return bl_check_word_list(call, "send", error) && bl_check_words_to_read(call, error);
}

static bool run_transfer(struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *send = bl_value(call->arguments, "send");
    const struct bl_value *acknowledged = bl_value(call->arguments, "acknowledged");
    const uint8_t address = (uint8_t)bl_value(call->arguments, "address")->integer;
    const size_t count = bl_words_to_read(call);
    uint8_t sent[BL_DEVICE_LONGEST_ACCESS], received[BL_DEVICE_LONGEST_ACCESS] = {0};
    for (size_t i = 0; i < send->count; i++)
        sent[i] = (uint8_t)send->integers[i];
    const struct bl_i2c_message messages[] = {{address, false, sent, send->count},
                                              {address, true, received, count}};
    const bool writes = send->count || !count;
    struct bl_i2c_master master = master_of(call);
    const enum bl_result result =
        bl_i2c_master_transfer(&master, messages + !writes, (size_t)writes + (count > 0));
    if (!acknowledged->integer && (result == BL_DONE || result == BL_NO_ACK)) {
        call->tested = true;
        call->held = result == BL_NO_ACK;
        call->actual = !call->held;
        return true;
    }
    if (!was_done(call, &master, result, address, error))
        return false;
    uint32_t words[BL_DEVICE_LONGEST_ACCESS];
    for (size_t i = 0; i < count; i++)
        words[i] = received[i];
    call->actual = 1;
    bl_report_words_read(call, words, count);
    call->tested |= acknowledged->given;
    return true;
}

static bool run_clear_bus(struct bl_call *call, struct bl_error *error)
{
    struct bl_i2c_master master = master_of(call);
    return was_done(call, &master, bl_i2c_master_clear_bus(&master), 0, error);
}

static const struct bl_pin_def pins[] = {
    {"SCL", 1, BL_INOUT, .open_drain = true,
     .help = "Clock, open drain. Its wire needs `pull: up`"},
    {"SDA", 1, BL_INOUT, .open_drain = true, .help = "Data, likewise"},
    {0},
};

static const struct bl_option options[] = {
    {"rate", BL_OPTION_RATE, "100kHz", "Of SCL", .least = 1e3, .most = 1e6},
    {"timeout", BL_OPTION_TIME, "25ms", "The longest that it waits for a stretched clock",
     .least = BL_US, .most = BL_SECOND},
    {0},
};

static const struct bl_option transfer_arguments[] = {
    {"address", BL_OPTION_INTEGER, NULL, "The device's 7-bit address", .required = true,
     .most = 0x7F},
    {"send", BL_OPTION_INTEGERS, NULL, "Bytes to write", .most = UINT8_MAX},
    {"expect", BL_OPTION_INTEGERS, NULL, "Bytes that must then be read", .most = UINT8_MAX},
    {"count", BL_OPTION_INTEGER, "0", "Without `expect`: how many bytes to read and note",
     .most = BL_DEVICE_LONGEST_ACCESS},
    {"acknowledged", BL_OPTION_BOOL, "true", "False expects the device to refuse"},
    {0},
};

static const struct bl_verb verbs[] = {
    {"transfer", "Writes bytes, and then reads bytes after a repeated START", transfer_arguments,
     check_transfer, run_transfer},
    {"clear_bus", "Clocks SCL until a device lets go of SDA, and sends a STOP", NULL, NULL,
     run_clear_bus},
    {0},
};

const struct bl_part_type bl_i2c_master_type = {
    .name = "i2c-master",
    .summary = "The host's I2C port, for raw transfers from a script or from firmware",
    .pins = pins,
    .options = options,
    .verbs = verbs,
    .bus_pins = bl_i2c_bus_pins,
};
