#include "parts/instruments/rtl/rtl.h"

#include <string.h>
#include <strings.h>

#include "kit/kit.h"
#include "parts/instruments/instruments.h"

enum { MOST_PINS = 2048, MOST_NAME_BYTES = 63 };

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static const struct {
    const char *option;
    enum bl_direction direction;
} lists[] = {{"outputs", BL_TRISTATE}, {"inputs", BL_IN}, {"inouts", BL_INOUT}};

/* A name that both Verilog and VHDL take, and that the wrappers do not use themselves. */
static bool is_port_name(const char *name)
{
    const size_t length = strlen(name);
    return length <= MOST_NAME_BYTES && strspn(name, LETTERS) > 0 &&
           strspn(name, LETTERS "0123456789_") == length && !strstr(name, "__") &&
           name[length - 1] != '_' && strncasecmp(name, "bl_", 3) != 0;
}

static bool add_pin(struct bl_part *part, const struct bl_values *record,
                    enum bl_direction direction, struct bl_error *error)
{
    struct bl_rtl *rtl = part->data;
    const struct bl_value *name = bl_value(record, "name");
    if (!is_port_name(name->text))
        return bl_value_refuse(name, error,
                               "'%s' cannot name a port; use up to %d letters, digits and single "
                               "'_' between them, starting with a letter and not with 'bl_'",
                               name->text, MOST_NAME_BYTES);
    for (size_t i = 0; i < rtl->pin_count; i++) {
        if (strcasecmp(rtl->pins[i].def.name, name->text) == 0)
            return bl_value_refuse(name, error, "duplicate port '%s'; rename one", name->text);
    }
    struct bl_rtl_pin *pin = &rtl->pins[rtl->pin_count++];
    *pin = (struct bl_rtl_pin){
        .def = {name->text, (uint32_t)bl_value(record, "width")->integer, direction,
                .no_echo = direction == BL_INOUT},
    };
    if (direction == BL_IN) {
        pin->latency = bl_value(record, "latency")->integer;
        pin->has_latency = bl_value(record, "latency")->given;
    } else {
        pin->delay = bl_value(record, "delay")->integer;
        pin->rate = bl_value(record, "rate")->rate;
    }
    pin->port = bl_part_add_pin(part, &pin->def);
    return true;
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct bl_rtl *rtl = part->data;
    size_t count = 0;
    for (size_t i = 0; i < BL_COUNT(lists); i++)
        count += bl_option(part, lists[i].option)->count;
    if (count == 0 || count > MOST_PINS)
        return bl_bad_input(error,
                            "the RTL has %zu ports, but needs 1 to %d, as in "
                            "outputs: [{name: txd, width: 10}]",
                            count, MOST_PINS);
    rtl->pins = bl_part_allocate(part, count * sizeof *rtl->pins);
    for (size_t i = 0; i < BL_COUNT(lists); i++) {
        const struct bl_value *list = bl_option(part, lists[i].option);
        for (size_t r = 0; r < list->count; r++) {
            if (!add_pin(part, &list->records[r], lists[i].direction, error))
                return false;
        }
    }
    return true;
}

/* The bridge writes this node's outputs before the board needs them. */
static void run(struct bl_node *node, bl_time from, bl_time until)
{
    (void)from, (void)until;
    const struct bl_part *part = node->part;
    if (((const struct bl_rtl *)part->data)->is_bridged)
        return;
    struct bl_error error;
    bl_bad_input(&error,
                 "%s: '%s' stands for RTL, so this board runs inside an HDL simulator; "
                 "'bitlane hdl BOARD -o board.sv' writes its module",
                 part->place, part->name);
    bl_node_fail(node, &error);
}

/* The node has no inputs, so only a snapshot asks for this. */
static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    (void)node;
    bl_copier_refuse(copier, "it stands for RTL, and an HDL simulator cannot go back");
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, .copy_state = copy_state};
    (void)error;
    struct bl_rtl *rtl = part->data;
    rtl->node = bl_node_new(part, &type);
    for (struct bl_rtl_pin *pin = rtl->pins; pin < rtl->pins + rtl->pin_count; pin++) {
        if (pin->def.direction != BL_IN)
            pin->out = bl_node_drives(rtl->node, pin->port);
    }
    return true;
}

/* A chip's module has every pin wired to the RTL, so only a pin that moves is sending. */
static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    (void)part;
    const struct bl_sight sight = bl_look(why, output);
    if (sight.is_moving || sight.is_toggled)
        bl_needs(why, (struct bl_need){BL_NEED_NOTHING});
    else
        bl_blame(why, BL_CAUSE_HINT, NULL, "the RTL leaves %s %s", bl_port_name(output),
                 sight.reading.driven ? "still" : "undriven");
}

/* clang-format off */
#define NAME_AND_WIDTH                                                          \
    {"name", BL_OPTION_TEXT, NULL, "The port's name", .required = true},        \
    {"width", BL_OPTION_INTEGER, "1", "Its bits", .least = 1, .most = 32}
#define DRIVING                                                                 \
    {"delay", BL_OPTION_TIME, "0ps", "From the RTL's change to the pin's: its clock-to-output time", \
     .most = 1e9},                                                              \
    {"rate", BL_OPTION_RATE, NULL, "A serial pin's bit rate, roughly; by default its shortest pulse"}
#define READING                                                                 \
    {"latency", BL_OPTION_TIME, NULL, "How much later the RTL sees the pin; longer runs faster", \
     .most = 1e9}
/* clang-format on */

static const struct bl_option output_fields[] = {NAME_AND_WIDTH, DRIVING, {0}};
static const struct bl_option input_fields[] = {NAME_AND_WIDTH, READING, {0}};

static const struct bl_option options[] = {
    {"outputs", BL_OPTION_RECORDS, NULL, "Pins that the RTL drives", .fields = output_fields},
    {"inputs", BL_OPTION_RECORDS, NULL, "Pins that it reads", .fields = input_fields},
    {"inouts", BL_OPTION_RECORDS, NULL, "Pins whose direction changes", .fields = output_fields},
    BL_SUPPLY_OPTION,
    {0},
};

static const struct bl_rule rules[BL_RTL_RULE_COUNT] = {
    [BL_RTL_UNKNOWN] = {BL_INPUT_FLOATING, BL_INFERRED,
                        "A clock, control or serial pin is not X for longer than 100 ns",
                        "Input levels"},
};

const struct bl_part_type bl_rtl_type = {
    .name = "rtl",
    .summary = "Your design, in an HDL simulator; a pin for each port that its options list",
    .options = options,
    .levels = bl_lvcmos_levels,
    .rules = rules,
    .rule_count = BL_RTL_RULE_COUNT,
    .data_size = sizeof(struct bl_rtl),
    .declare = declare,
    .build = build,
    .explain = explain,
};
