/* The multiplexer, and the tri-state buffer, which is a multiplexer with nothing on one side. */
#include "kit/kit.h"
#include "kit/logic.h"
#include "kit/window.h"
#include "parts/instruments/instruments.h"

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_multiplexer *wiring = node->wiring;
    bl_forward_choice(wiring->out, wiring->select, wiring->low, wiring->high, from, until,
                      wiring->delay);
}

static const struct bl_node_type switch_node = {
    .run = run,
    .wiring_size = sizeof(struct bl_multiplexer),
};

/* The arguments are the names of pins. `low` may be NULL. */
static bool build_switch(struct bl_part *part, const char *select, const char *low,
                         const char *high)
{
    const bl_time delay = BL_MAX(bl_option(part, "delay")->integer, 1);
    struct bl_node *node = bl_node_new(part, &switch_node);
    *(struct bl_multiplexer *)node->wiring = (struct bl_multiplexer){
        .select = bl_node_reads(node, bl_port(part, select, 0), BL_DATA),
        .low = low ? bl_node_reads(node, bl_port(part, low, 0), BL_DATA) : NULL,
        .high = bl_node_reads(node, bl_port(part, high, 0), BL_DATA),
        .out = bl_node_drives(node, bl_port(part, "out", 0)),
        .delay = delay,
    };
    if (low)
        bl_port_label(bl_port(part, "out", 0), BL_MULTIPLEXER_TOPIC, node->wiring);
    struct bl_passages *passages = bl_part_allocate(part, sizeof *passages);
    *passages = (struct bl_passages){
        delay,
        {{bl_port(part, high, 0), {{bl_port(part, select, 0), .level = false}}},
         {low ? bl_port(part, low, 0) : NULL, {{bl_port(part, select, 0), .level = true}}}}};
    bl_port_label(bl_port(part, "out", 0), BL_PASSAGES_TOPIC, passages);
    return true;
}

static const struct bl_option options[] = {
    {"width", BL_OPTION_INTEGER, "10", "Bus bits; 1 for a clock or a serial line", .least = 1,
     .most = 32},
    {"delay", BL_OPTION_TIME, "0ps", "From any input to the output"},
    BL_SUPPLY_OPTION,
    {0},
};

static void needs_its_delay(const struct bl_part *part, struct bl_why *why)
{
    bl_needs(why, (struct bl_need){BL_NEED_TIME, .time = bl_option(part, "delay")->integer});
}

static bool build_multiplexer(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    return build_switch(part, "sel", "a", "b");
}

static void explain_multiplexer(const struct bl_part *part, const struct bl_port *output,
                                struct bl_why *why)
{
    (void)output;
    const struct bl_port *select = bl_port(part, "sel", 0);
    const struct bl_sight sight = bl_look(why, select);
    const struct bl_port *chosen = bl_port(part, sight.reading.value ? "b" : "a", 0);
    const struct bl_port *other = bl_port(part, sight.reading.value ? "a" : "b", 0);
    needs_its_delay(part, why);
    bl_needs(why, (struct bl_need){BL_NEED_CHOSEN, chosen});
    bl_needs(why, (struct bl_need){sight.is_moving ? BL_NEED_DATA : BL_NEED_UNUSED, other});
    if (!sight.is_moving && !bl_look(why, chosen).is_moving && bl_look(why, other).is_moving)
        bl_blame(why, BL_CAUSE_REPLACES, select, "%s takes %s and not %s", part->name,
                 bl_port_name(chosen), bl_port_name(other));
}

static const struct bl_pin_def multiplexer_pins[] = {
    {"a", .width_option = "width", .direction = BL_IN, .help = "Passed on while sel is low"},
    {"b", .width_option = "width", .direction = BL_IN, .help = "Passed on while sel is high"},
    {"sel", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "Chooses the input"},
    {"out", .width_option = "width", .direction = BL_OUT, .help = "The chosen input"},
    {0},
};

const struct bl_part_type bl_multiplexer_type = {
    .name = "multiplexer",
    .summary = "Chooses one of two buses, clocks or serial lines",
    .pins = multiplexer_pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .build = build_multiplexer,
    .explain = explain_multiplexer,
};

static bool build_buffer(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    return build_switch(part, "oe", NULL, "in");
}

static void explain_buffer(const struct bl_part *part, const struct bl_port *output,
                           struct bl_why *why)
{
    const struct bl_port *enable = bl_port(part, "oe", 0);
    needs_its_delay(part, why);
    bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "in", 0)});
    if (!bl_look(why, enable).reading.value)
        bl_blame(why, BL_CAUSE_OFF, enable, "%s has let go of %s", part->name,
                 bl_port_name(output));
}

static const struct bl_pin_def buffer_pins[] = {
    {"in", .width_option = "width", .direction = BL_IN, .help = "Passed on while oe is high"},
    {"oe", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low lets go of the output"},
    {"out", .width_option = "width", .direction = BL_TRISTATE,
     .help = "The input, or high impedance"},
    {0},
};

const struct bl_part_type bl_tri_state_type = {
    .name = "tri-state",
    .summary = "A buffer that can let go of a bus, a clock or a serial line",
    .pins = buffer_pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .build = build_buffer,
    .explain = explain_buffer,
};
