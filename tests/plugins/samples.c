/* Parts that keep the contract, for test_easy_level.py and test_plugins.py. */
#include <bitlane/part.h>

#include "bl_bus.h"

/* An SPI slave that answers each word with the one before it, and 0xC5 at first. */

enum { WORDS, BITS };

static uint32_t echo(struct bl_node *node, size_t index)
{
    return index ? *(uint32_t *)node->state : 0xC5;
}

static void keep(struct bl_node *node, size_t index, uint32_t word)
{
    (void)index;
    *(uint32_t *)node->state = word;
    node->counts[WORDS]++;
    bl_set(node, "last", word);
}

static void count_bits(struct bl_node *node, size_t bits)
{
    node->counts[BITS] += (int64_t)bits;
}

static const struct bl_pin_def spi_pins[] = {
    {"CS", 1, BL_IN}, {"SCK", 1, BL_IN}, {"MOSI", 1, BL_IN}, {"MISO", 1, BL_TRISTATE}, {0}};
static const struct bl_counter_def spi_counters[] = {
    [WORDS] = {"words"}, [BITS] = {"bits"}, {"last", BL_COUNTER_STATE}, {0}};

#define ECHO(name, ...)                                                                          \
    static const struct bl_spi_def name##_spi = {"CS",        "SCK",        "MOSI", "MISO",      \
                                                 __VA_ARGS__, .send = echo, keep,   count_bits}; \
    static const struct bl_easy name##_easy = {sizeof(uint32_t), .spi = &name##_spi};            \
    static const struct bl_part_type name = {#name, .pins = spi_pins, .counters = spi_counters,  \
                                             .easy = &name##_easy}

ECHO(echo0, .mode = 0);
ECHO(echo1, .mode = 1);
ECHO(echo2, .mode = 2);
ECHO(echo3, .mode = 3);
ECHO(echo12, .bits = 12, .lsb_first = true);

/* An I2C memory of four bytes. The first byte of a write sets its pointer. */

struct memory {
    uint8_t bytes[4];
    uint8_t at;
};

static bool is_addressed(struct bl_node *node, uint32_t address, bool is_read)
{
    (void)is_read;
    return address == 0x50 + bl_get(node, "A0");
}

static bool store(struct bl_node *node, size_t index, uint8_t byte)
{
    struct memory *memory = node->state;
    if (index == 0)
        memory->at = byte;
    if (memory->at >= sizeof memory->bytes)
        return false;
    if (index > 0)
        memory->bytes[memory->at++] = byte;
    return true;
}

static uint8_t fetch(struct bl_node *node, size_t index)
{
    (void)index;
    struct memory *memory = node->state;
    return memory->bytes[memory->at++ % sizeof memory->bytes];
}

static void count_stop(struct bl_node *node)
{
    node->counts[0]++;
}

static const struct bl_part_type memory = {
    "memory",
    .pins = (const struct bl_pin_def[]){{"SCL", 1, BL_IN},
                                        {"SDA", 1, BL_INOUT, .open_drain = true},
                                        {"A0", 1, BL_IN, .pull = BL_PULL_DOWN},
                                        {0}},
    .counters = (const struct bl_counter_def[]){{"stops"}, {0}},
    .easy = &(const struct bl_easy){
        sizeof(struct memory),
        .i2c = &(const struct bl_i2c_def){"SCL", "SDA", is_addressed, store, fetch, count_stop}}};

/* A one-shot that a rising edge starts again, with rules of its own and a verb. */

enum { RETRIGGERED, CUT_SHORT, FLOATING };

static void end_pulse(struct bl_node *node)
{
    *(bool *)node->state = false;
    bl_set(node, "Q", 0);
}

static void trigger(struct bl_node *node)
{
    if (*(bool *)node->state)
        bl_raise(node, RETRIGGERED, node->now, 1, "T rose while Q was high.");
    *(bool *)node->state = true;
    node->counts[0]++;
    bl_set(node, "Q", 1);
    bl_after(node, bl_option(node->part, "width")->integer, end_pulse);
}

static void cancel(struct bl_node *node)
{
    if (*(bool *)node->state)
        bl_raise(node, CUT_SHORT, node->now, 1, "CLR fell while Q was high.");
    bl_after(node, BL_NEVER, end_pulse);
    end_pulse(node);
}

static void check_trigger(struct bl_node *node)
{
    if (bl_get_level(node, "T").floating)
        bl_raise(node, FLOATING, node->now, 1, "T floats.");
}

static void power_up(struct bl_node *node)
{
    end_pulse(node);
    bl_after(node, 100 * BL_NS, check_trigger);
}

static bool fire(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    call->bus->write(call->bus->context, 0, 0);
    bl_part_wait(call->part, 10 * BL_NS);
    call->bus->write(call->bus->context, 0, 1);
    bl_part_wait(call->part, bl_value(call->arguments, "look_after")->integer);
    call->tested = true;
    call->actual = call->held = bl_port_read(bl_port(call->part, "Q", 0)).value;
    return true;
}

static const struct bl_rule one_shot_rules[] = {
    [RETRIGGERED] = {"retriggered", BL_DOCUMENTED, "T waits for the pulse to end", "Table 9"},
    [CUT_SHORT] = {"cut-short", BL_ASSUMED, "CLR stays high", .is_warning = true},
    [FLOATING] = {"input-floating", BL_INFERRED, "T is driven", .is_warning = true},
};

static const struct bl_part_type one_shot = {
    "one-shot",
    "Stretches a pulse",
    .pins =
        (const struct bl_pin_def[]){
            {"T", 1, BL_IN}, {"CLR", 1, BL_IN, .pull = BL_PULL_UP}, {"Q", 1, BL_OUT}, {0}},
    .options = (const struct bl_option[]){{"width", BL_OPTION_TIME, "1us", "Of the pulse"}, {0}},
    .supplies = (const struct bl_supply[]){{"vcc", 3.3, {{3, 3.6}}}, {0}},
    .counters = (const struct bl_counter_def[]){{"pulses"}, {0}},
    .verbs =
        (const struct bl_verb[]){
            {"fire", "Raises T, and expects a pulse",
             (const struct bl_option[]){{"look_after", BL_OPTION_TIME, "10ns"}, {0}}, .run = fire},
            {0}},
    .rules = one_shot_rules,
    .rule_count = BL_COUNT(one_shot_rules),
    .bus_pins = (const char *const[]){"T", NULL},
    .easy =
        &(const struct bl_easy){sizeof(bool), 2 * BL_NS, power_up,
                                (const struct bl_pin_watch[]){
                                    {"T", BL_RISING, trigger}, {"CLR", BL_FALLING, cancel}, {0}}}};

/* An oscillator of 250 MHz, made from a timer. */

static void toggle(struct bl_node *node)
{
    bool *is_high = node->state;
    *is_high = !*is_high;
    bl_set(node, "out", *is_high);
    bl_after(node, 2 * BL_NS, toggle);
}

static const struct bl_part_type oscillator = {
    "oscillator", .pins = (const struct bl_pin_def[]){{"out", 1, BL_OUT}, {0}},
    .easy = &(const struct bl_easy){sizeof(bool), .power_up = toggle}};

/* A register of the easy level. */

static void latch_word(struct bl_node *node)
{
    bl_set(node, "q", bl_get(node, "d"));
}

static const struct bl_part_type latch = {
    "latch",
    .pins =
        (const struct bl_pin_def[]){{"clk", 1, BL_IN}, {"d", 10, BL_IN}, {"q", 10, BL_OUT}, {0}},
    .easy = &(const struct bl_easy){
        .watches = (const struct bl_pin_watch[]){{"clk", BL_RISING, latch_word}, {0}}}};

BL_PLUGIN(&echo0, &echo1, &echo2, &echo3, &echo12, &memory, &oscillator, &latch, &one_shot);
