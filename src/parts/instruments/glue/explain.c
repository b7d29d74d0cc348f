#include "parts/instruments/glue/explain.h"

#include "base/append.h"

enum { GATE_INPUTS = 4 };

struct gate_input {
    const struct bl_port *port;
    struct bl_sight sight;
    bool is_wired; /* to a part, and so not a strap or the host's */
};

static bool is_wired(const struct bl_port *port)
{
    return bl_port_bits_facing(port, BL_OUT) || bl_port_bits_facing(port, BL_TRISTATE) ||
           bl_port_bits_facing(port, BL_INOUT);
}

/*
 * An input that has only just changed may be a clock made edge by edge. It is taken for an enable
 * if the host set it, or if another input carries the clock.
 */
static const struct gate_input *holding_input(const struct gate_input *inputs, int holding_level)
{
    bool is_fed = false;
    for (size_t i = 0; i < GATE_INPUTS; i++)
        is_fed |= inputs[i].sight.is_moving;
    for (const struct gate_input *in = inputs; in < inputs + GATE_INPUTS; in++) {
        const struct bl_sight *sight = &in->sight;
        const bool is_steady = !sight->is_moving && (!sight->is_toggled || !in->is_wired || is_fed);
        const bool takes_part = in->is_wired || !sight->reading.floating;
        if (is_steady && takes_part && (int)sight->reading.value == holding_level)
            return in;
    }
    return NULL;
}

/* It cannot know which input was meant to have the wire, so it names every open one. */
static void blame_open_inputs(const struct gate_input *inputs, struct bl_why *why)
{
    char names[300] = "";
    for (const struct gate_input *in = inputs; in < inputs + GATE_INPUTS; in++) {
        if (in->is_wired)
            return;
        if (in->sight.reading.floating)
            bl_append(names, sizeof names, "%s%s", *names ? " or " : "", bl_port_name(in->port));
    }
    if (*names)
        bl_blame(why, BL_CAUSE_HINT, NULL, "nothing drives %s", names);
}

void bl_gate_explain(const struct bl_part *part, int holding_level, struct bl_why *why)
{
    static const char *const names[GATE_INPUTS] = {"a", "b", "c", "d"};
    struct gate_input inputs[GATE_INPUTS];
    for (size_t i = 0; i < GATE_INPUTS; i++) {
        const struct bl_port *port = bl_port(part, names[i], 0);
        inputs[i] = (struct gate_input){port, bl_look(why, port), is_wired(port)};
    }
    const struct bl_port *out = bl_port(part, "out", 0);
    const struct bl_sight result = bl_look(why, out);
    const struct gate_input *holding =
        result.is_moving ? NULL : holding_input(inputs, holding_level);
    /* While a signal passes or is held back, whatever is behind the other inputs is no cause. */
    const bool needs_all = !result.is_moving && !holding;
    for (const struct gate_input *in = inputs; in < inputs + GATE_INPUTS; in++) {
        if (in->sight.is_moving || (needs_all && (in->is_wired || !in->sight.reading.floating)))
            bl_needs(why, (struct bl_need){holding ? BL_NEED_UNUSED : BL_NEED_DATA, in->port});
    }
    if (holding)
        bl_blame(why, BL_CAUSE_REPLACES, holding->port, "%s is held", bl_port_name(out));
    else if (needs_all && !result.is_toggled)
        blame_open_inputs(inputs, why);
}

void bl_flip_flop_explain(const struct bl_part *part, const struct bl_port *output,
                          struct bl_why *why)
{
    const struct bl_port *d = bl_port(part, "d", 0), *clock = bl_port(part, "clk", 0);
    const struct bl_port *set = bl_port(part, "set", 0), *reset = bl_port(part, "reset", 0);
    const bool is_set = bl_look(why, set).reading.value;
    const bool is_reset = bl_look(why, reset).reading.value;
    if (is_set || is_reset) {
        bl_needs(why, (struct bl_need){BL_NEED_UNUSED, d});
        bl_blame(why, BL_CAUSE_REPLACES, is_reset ? reset : set, "%s is held",
                 bl_port_name(output));
    } else if (bl_port_is_taken(d) || bl_port_is_taken(clock)) {
        bl_needs(why, (struct bl_need){BL_NEED_CLOCK, clock});
        bl_needs(why, (struct bl_need){BL_NEED_DATA, d});
    }
}
