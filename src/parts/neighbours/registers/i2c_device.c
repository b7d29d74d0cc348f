#include "parts/neighbours/neighbours.h"
#include "parts/neighbours/registers/i2c.h"

struct state {
    struct bl_device_state device;
    uint32_t block; /* from the low bits of the bus address */
    uint32_t word;  /* or address, while its bytes come or go */
};

static const struct bl_device_layout *layout_of(const struct bl_node *node)
{
    return &((const struct bl_device *)node->part->data)->layout;
}

static bool accepts_address(struct bl_node *node, uint32_t address, bool is_read)
{
    struct state *state = node->state;
    const struct bl_device_layout *layout = layout_of(node);
    state->block = address - bl_i2c_first_address(node->part, bl_get(node, "ADDR"));
    if (state->block >= bl_i2c_blocks(layout) || bl_device_is_in_reset(node))
        return false;
    if (bl_device_is_busy(node)) {
        bl_log(node, BL_EVENT_HOST, node->now, "%s refused: busy", is_read ? "read" : "write");
        return false;
    }
    if (!layout->address_bits)
        bl_device_point_at(node, state->block);
    state->word = 0;
    return true;
}

static bool start(struct bl_node *node, uint32_t address, bool is_read)
{
    const bool accepts = accepts_address(node, address, is_read);
    bl_set(node, "answered-address", accepts ? address : 0);
    return accepts;
}

static void stop(struct bl_node *node)
{
    bl_set(node, "answered-address", 0);
    bl_device_end_transfer(node);
}

static bool receive(struct bl_node *node, size_t index, uint8_t byte)
{
    struct state *state = node->state;
    const struct bl_device_layout *layout = layout_of(node);
    if (bl_device_is_in_reset(node))
        return false;
    const size_t bits = 8 * (index + 1);
    state->word = state->word << 8 | byte;
    if (bits == layout->address_bits)
        bl_device_point_at(node, state->block << layout->address_bits | state->word);
    else if (bits > layout->address_bits && (bits - layout->address_bits) % layout->width == 0)
        bl_device_write(node, state->word);
    else
        return true;
    state->word = 0;
    return true;
}

static uint8_t send(struct bl_node *node, size_t index)
{
    struct state *state = node->state;
    const uint32_t width = layout_of(node)->width, sent = (uint32_t)(8 * index % width);
    if (bl_device_is_in_reset(node))
        return UINT8_MAX;
    if (!sent) {
        state->word = bl_device_peek(node);
        bl_device_was_read(node, state->word);
    }
    return (uint8_t)(state->word >> (width - 8 - sent));
}

static bl_time stretch(struct bl_node *node)
{
    return bl_option(node->part, "stretch")->integer;
}

static bool is_whole_bytes(const struct bl_part *part, const char *name, struct bl_error *error)
{
    const struct bl_value *bits = bl_option(part, name);
    return bits->integer % 8 == 0 ||
           bl_value_refuse(bits, error, "`%s` is %s, but I2C carries whole bytes", name,
                           bits->text);
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    ((struct bl_device *)part->data)->access = bl_i2c_access;
    bl_i2c_join_bus(part);
    return is_whole_bytes(part, "width", error) && is_whole_bytes(part, "address_bits", error) &&
           bl_device_declare(part, BL_I2C_ADDRESS_PINS, error);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_i2c_def slave = {"SCL", "SDA", start, receive, send, stop, stretch};
    (void)error;
    bl_device_build(part, &(struct bl_easy){sizeof(struct state), .i2c = &slave});
    bl_i2c_add_checker(part);
    return true;
}

static const struct bl_pin_def pins[] = {
    {"SCL", 1, BL_INOUT, .status = true, .open_drain = true,
     .help = "Clock, open drain. Its wire needs `pull: up`"},
    {"SDA", 1, BL_INOUT, .status = true, .open_drain = true, .help = "Data, likewise"},
    {"ADDR", BL_I2C_ADDRESS_PINS, BL_IN, .pull = BL_PULL_DOWN, .help = "ORed into `address`"},
    BL_DEVICE_PINS,
    {"answered-address", 7, BL_OUT, BL_PIN_INTERNAL}, /* of this transfer, or 0 */
    {0},
};

static const struct bl_option options[] = {
    {"address", BL_OPTION_INTEGER, "0x20", "Its 7-bit address, without the read bit", .least = 0x08,
     .most = 0x77},
    {"speed", BL_OPTION_CHOICE, "fast", "The timing that it needs: for 100 kHz, 400 kHz or 1 MHz",
     .choices = (const char *const[]){"standard", "fast", "fast-plus", NULL}},
    {"rate", BL_OPTION_RATE, NULL, "SCL for its verbs; by default the most that `speed` allows",
     .least = 1e3, .most = 1e6},
    {"stretch", BL_OPTION_TIME, "0us", "How long it holds SCL low after each acknowledged byte",
     .most = BL_SECOND},
    {"delay", BL_OPTION_TIME, "50ns", "From a fall of SCL to SDA and the ports",
     .most = 400 * BL_NS},
    {"address_bits", BL_OPTION_INTEGER, "8", "Of the register address that opens a write",
     .most = 24},
    {"width", BL_OPTION_INTEGER, "8", "Bits in a word", .least = 8, .most = 32},
    BL_DEVICE_LAYOUT_OPTIONS,
    {0},
};

static const struct bl_rule rules[] = {
    BL_DEVICE_RULES,
    [BL_DEVICE_FLOATING] = {BL_INPUT_FLOATING, BL_DOCUMENTED, "SCL and SDA have pull-ups",
                            "UM10204, section 3.1.1", 2},
    [BL_DEVICE_CUT_SHORT] = {BL_HOST_PROTOCOL, BL_DOCUMENTED,
                             "No START or STOP comes in the middle of a byte that is written",
                             "UM10204, section 3.1.3", 2},
    [BL_DEVICE_TIMING] = {BL_I2C_TIMING, BL_DOCUMENTED,
                          "fSCL, tLOW, tHIGH, tSU;DAT, tHD;STA, tSU;STA, tSU;STO and tBUF are "
                          "those of its `speed`, whichever device is addressed",
                          "UM10204, Table 10"},
    [BL_I2C_SHARED_ADDRESS] = {BL_BUS_CONTENTION, BL_DOCUMENTED,
                               "No other `i2c-device` acknowledges the same address byte",
                               "UM10204, section 3.1", 2},
};

static const struct bl_fidelity fidelity[] = {
    {"The bus", BL_DOCUMENTED,
     "START, repeated START, STOP, acknowledges and clock stretching, with 7-bit addresses"},
    {"Edges", BL_ASSUMED,
     "They take no time, so a pull-up's value does not matter, and no spike is filtered"},
    {"Acknowledges", BL_ASSUMED,
     "It acknowledges every byte, but not its address during `write_time` or RESET. It ignores "
     "the general call"},
    {"Large memories", BL_ASSUMED,
     "Up to three address bits beyond `address_bits` go in the bus address, in place of ADDR's"},
    BL_DEVICE_FIDELITY,
    {0},
};

const struct bl_part_type bl_i2c_device_type = {
    .name = "i2c-device",
    .summary = "Registers or memory on I2C: a GPIO expander, a CPLD or an EEPROM",
    .pins = pins,
    .options = options,
    .counters = bl_device_counters,
    .verbs = bl_device_verbs,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .bus_pins = bl_i2c_bus_pins,
    .data_size = sizeof(struct bl_device),
    .declare = declare,
    .build = build,
    .finish = bl_device_finish,
    .explain = bl_device_explain,
    .peek = bl_device_peek_at,
};
