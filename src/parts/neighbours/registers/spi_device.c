/* Its fields may have any lengths, so it takes words of one bit from the ready-made slave. */
#include "bl_spi_master.h"
#include "kit/measure.h"
#include "parts/neighbours/neighbours.h"
#include "parts/neighbours/registers/spi.h"

enum { BUSY = BL_DEVICE_SHARED_RULES, WRONG_COMMAND };
enum { STATUS_BITS = 8, STATUS_BUSY = 1, STATUS_ENABLED = 2 };

static const char *const command_options[] = {"write_command", "read_command", "enable_command",
                                              "status_command"};

struct state {
    struct bl_device_state device;
    enum bl_spi_command command;
    bool is_enabled;
    uint32_t received; /* the bits so far of a command, an address or a word */
    uint32_t sending;
};

static const struct bl_spi_device *spi_of(const struct bl_node *node)
{
    return node->part->data;
}

/* The number of the transfer's first bit of data. */
static size_t data_start(const struct bl_spi_device *spi, enum bl_spi_command command)
{
    return spi->command_bits + spi->device.layout.address_bits +
           (command == BL_SPI_READ ? spi->dummy_bits : 0);
}

static enum bl_spi_command decode(struct bl_node *node, uint32_t code)
{
    const struct bl_spi_device *spi = spi_of(node);
    const struct state *state = node->state;
    enum bl_spi_command command = BL_SPI_WRITE;
    while (command < BL_SPI_COMMANDS && spi->commands[command] != code)
        command++;
    if (bl_device_is_in_reset(node))
        return BL_SPI_COMMANDS;
    BL_COVER(node, true, WRONG_COMMAND, BUSY, BL_DEVICE_CUT_SHORT);
    if (command == BL_SPI_COMMANDS)
        bl_raise(node, WRONG_COMMAND, node->now, 1,
                 "0x%02X is not a command of %s, so the transfer is ignored. Check the master's "
                 "command and mode.",
                 code, node->part->name);
    else if (command != BL_SPI_STATUS && bl_device_is_busy(node))
        bl_raise(node, BUSY, node->now, 1,
                 "A command came %s before the last write was done, and is ignored. Wait for "
                 "`write_time`, or poll the status.",
                 bl_show_time(state->device.busy_until - node->now).text);
    else if (command == BL_SPI_WRITE && spi->commands[BL_SPI_ENABLE] >= 0 && !state->is_enabled)
        bl_raise(node, WRONG_COMMAND, node->now, 1,
                 "A write is ignored, as writing is not enabled. Send 0x%02X before each.",
                 (uint32_t)spi->commands[BL_SPI_ENABLE]);
    else
        return command;
    return BL_SPI_COMMANDS;
}

static void receive(struct bl_node *node, size_t index, uint32_t bit)
{
    const struct bl_spi_device *spi = spi_of(node);
    const struct bl_device_layout *layout = &spi->device.layout;
    struct state *state = node->state;
    if (!index)
        state->command = spi->command_bits ? BL_SPI_COMMANDS : decode(node, 0);
    if (bl_device_is_in_reset(node))
        state->command = BL_SPI_COMMANDS;
    const size_t taken = index + 1, start = data_start(spi, state->command);
    state->received = state->received << 1 | bit;
    if (taken == spi->command_bits)
        state->command = decode(node, state->received & (uint32_t)bl_low_mask(spi->command_bits));
    if (state->command > BL_SPI_READ)
        return;
    if (taken == spi->command_bits + layout->address_bits)
        bl_device_point_at(node, state->received & (uint32_t)bl_low_mask(layout->address_bits));
    else if (taken > start && state->command == BL_SPI_READ && (index - start) % layout->width == 0)
        bl_device_was_read(node, state->sending);
    else if (taken > start && state->command == BL_SPI_WRITE &&
             (taken - start) % layout->width == 0)
        bl_device_write(node, state->received & (uint32_t)bl_low_mask(layout->width));
}

static uint32_t send(struct bl_node *node, size_t index)
{
    const struct bl_spi_device *spi = spi_of(node);
    struct state *state = node->state;
    const bool is_status = state->command == BL_SPI_STATUS;
    const size_t start = is_status ? spi->command_bits : data_start(spi, BL_SPI_READ);
    if (index < start || !(is_status || state->command == BL_SPI_READ))
        return 0;
    const size_t width = is_status ? STATUS_BITS : spi->device.layout.width;
    const size_t sent = (index - start) % width;
    if (!sent && is_status)
        state->sending = bl_device_is_busy(node) ? STATUS_BUSY | STATUS_ENABLED
                         : state->is_enabled     ? STATUS_ENABLED
                                                 : 0;
    else if (!sent)
        state->sending = bl_device_peek(node);
    return state->sending >> (width - 1 - sent) & 1;
}

static void end(struct bl_node *node, size_t bits)
{
    const struct bl_spi_device *spi = spi_of(node);
    struct state *state = node->state;
    const size_t start = data_start(spi, BL_SPI_WRITE), width = spi->device.layout.width;
    const bool is_write = state->command == BL_SPI_WRITE;
    if (!bits)
        return;
    if (bits < spi->command_bits || (is_write && (bits < start || (bits - start) % width)))
        bl_raise(node, BL_DEVICE_CUT_SHORT, node->now, 1,
                 "CS rose after %zu bits, which loses the last of them. A write is %zu bits of "
                 "command and address, and then words of %zu.",
                 bits, start, width);
    if (is_write || state->command == BL_SPI_ENABLE)
        state->is_enabled = !is_write;
    bl_device_end_transfer(node);
}

static bool read_commands(struct bl_spi_device *spi, const struct bl_part *part,
                          struct bl_error *error)
{
    for (size_t i = 0; i < BL_SPI_COMMANDS; i++) {
        const struct bl_value *code = bl_option(part, command_options[i]);
        const bool exists =
            code->given || i == BL_SPI_WRITE || (i == BL_SPI_READ && spi->command_bits);
        spi->commands[i] = exists ? code->integer : -1;
        if (exists && code->integer >> spi->command_bits)
            return bl_value_refuse(code, error, "`%s` does not fit %u bits; raise `command_bits`",
                                   command_options[i], spi->command_bits);
        for (size_t other = 0; exists && other < i; other++) {
            if (spi->commands[other] == code->integer)
                return bl_value_refuse(code, error, "`%s` and `%s` are the same; change one",
                                       command_options[other], command_options[i]);
        }
    }
    return true;
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct bl_spi_device *spi = part->data;
    spi->device.access = bl_spi_access;
    spi->command_bits = (uint32_t)bl_option(part, "command_bits")->integer;
    spi->device.is_write_only = !spi->command_bits;
    spi->dummy_bits = (uint32_t)bl_option(part, "dummy_bits")->integer;
    return read_commands(spi, part, error) && bl_device_declare(part, 0, error);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    struct bl_spi_device *spi = part->data;
    spi->slave = (struct bl_spi_def){.select = "CS",
                                     .clock = "SCLK",
                                     .input = "MOSI",
                                     .output = "MISO",
                                     .mode = (uint32_t)bl_option(part, "mode")->integer,
                                     .bits = 1,
                                     .send = send,
                                     .receive = receive,
                                     .end = end};
    bl_device_build(part, &(struct bl_easy){sizeof(struct state), .spi = &spi->slave});
    bl_spi_add_checker(part);
    return true;
}

static const struct bl_pin_def pins[] = {
    {"CS", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low for the whole of a transfer"},
    {"SCLK", 1, BL_IN, .help = "Clock"},
    {"MOSI", 1, BL_IN, .help = "Data from the master"},
    {"MISO", 1, BL_TRISTATE, .status = true, .help = "Data to the master; let go while CS is high"},
    BL_DEVICE_PINS,
    {0},
};

static const char *const bus_pins[] = {[BL_SPI_SCLK] = "SCLK",
                                       [BL_SPI_MOSI] = "MOSI",
                                       [BL_SPI_MISO] = "MISO",
                                       [BL_SPI_CS] = "CS",
                                       NULL};

static const struct bl_option options[] = {
    {"mode", BL_OPTION_INTEGER, "0", "SPI mode: 2 x CPOL + CPHA", .most = 3},
    {"rate", BL_OPTION_RATE, "1MHz", "SCLK for its verbs", .least = 1e3, .most = 1e8},
    {"max_rate", BL_OPTION_RATE, "25MHz", "The fastest SCLK that it takes"},
    {"setup", BL_OPTION_TIME, "5ns", "Of MOSI and CS, before SCLK", .most = BL_MS},
    {"hold", BL_OPTION_TIME, "5ns", "Of MOSI and CS, after SCLK", .most = BL_MS},
    {"delay", BL_OPTION_TIME, "8ns", "From SCLK to MISO and the ports", .most = BL_MS},
    {"command_bits", BL_OPTION_INTEGER, "1", "That open a transfer. With 0 it can only be written",
     .most = 16},
    {"write_command", BL_OPTION_INTEGER, "0", "Their value for a write", .most = UINT16_MAX},
    {"read_command", BL_OPTION_INTEGER, "1", "And for a read", .most = UINT16_MAX},
    {"enable_command", BL_OPTION_INTEGER, NULL, "One that must come, alone, before each write",
     .most = UINT16_MAX},
    {"status_command", BL_OPTION_INTEGER, NULL,
     "One that reads a byte: bit 0 is busy, and bit 1 is enabled", .most = UINT16_MAX},
    {"address_bits", BL_OPTION_INTEGER, "7", "That follow the command", .most = 24},
    {"dummy_bits", BL_OPTION_INTEGER, "0", "Between the address and the data of a read",
     .most = 32},
    {"width", BL_OPTION_INTEGER, "8", "Bits in a word", .least = 1, .most = 32},
    BL_DEVICE_LAYOUT_OPTIONS,
    {0},
};

static const struct bl_rule rules[] = {
    BL_DEVICE_RULES,
    [BL_DEVICE_FLOATING] = {BL_INPUT_FLOATING, BL_ASSUMED, "MOSI is low or high when it is sampled",
                            "Its pins", 2},
    [BL_DEVICE_CUT_SHORT] = {BL_HOST_PROTOCOL, BL_ASSUMED,
                             "A command is whole, and a write ends after a whole word",
                             "Its options", 2},
    [BL_DEVICE_TIMING] = {BL_HOST_TIMING, BL_ASSUMED, "`max_rate`, `setup` and `hold` are kept",
                          "Its options", 2},
    [BUSY] = {BL_NOT_READY, BL_ASSUMED, "Only the status is asked for during `write_time`",
              "Its options", 2},
    [WRONG_COMMAND] = {BL_HOST_PROTOCOL, BL_ASSUMED,
                       "Each command is one of its own, and any `enable_command` precedes a write",
                       "Its options", 2},
};

static const struct bl_fidelity fidelity[] = {
    {"Modes", BL_ASSUMED,
     "Only the sampling edge matters, so modes 0 and 3 understand each other, as do 1 and 2"},
    {"MISO", BL_ASSUMED, "It is driven while CS is low, and is 0 outside the data of a read"},
    BL_DEVICE_FIDELITY,
    {0},
};

const struct bl_part_type bl_spi_device_type = {
    .name = "spi-device",
    .summary = "Registers or memory on SPI: a GPIO expander, a CPLD or an EEPROM",
    .pins = pins,
    .options = options,
    .counters = bl_device_counters,
    .verbs = bl_device_verbs,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .bus_pins = bus_pins,
    .data_size = sizeof(struct bl_spi_device),
    .declare = declare,
    .build = build,
    .finish = bl_device_finish,
    .explain = bl_device_explain,
    .peek = bl_device_peek_at,
};
