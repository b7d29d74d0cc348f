/* A serial buffer with an enable, which tells `link-down` why its output is silent. */
#include <bitlane/part.h>

struct wiring {
    struct bl_input *in;
    struct bl_input *enable;
    struct bl_signal *out;
};

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    if (!bl_level(wiring->enable)) {
        bl_release(wiring->out, from + BL_NS);
        return;
    }
    for (struct bl_line line; bl_next_line(wiring->in, &from, until, &line);)
        bl_forward_line(wiring->out, &line, BL_NS, false, NULL);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    static const struct bl_node_type type = {run, .wiring_size = sizeof(struct wiring)};
    struct bl_node *node = bl_node_new(part, &type);
    if (node)
        *(struct wiring *)node->wiring =
            (struct wiring){bl_node_reads(node, bl_port(part, "in", 0), BL_DATA),
                            bl_node_reads(node, bl_port(part, "EN", 0), BL_CONTROL),
                            bl_node_drives(node, bl_port(part, "out", 0))};
    return node != NULL;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    (void)output;
    const struct bl_port *enable = bl_port(part, "EN", 0);
    if (!bl_look(why, enable).reading.value)
        bl_blame(why, BL_CAUSE_STOPS, enable, "%s is disabled", part->name);
    bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "in", 0)});
}

static const struct bl_pin_def pins[] = {{"in", 1, BL_IN, BL_PIN_SERIAL},
                                         {"EN", 1, BL_IN, BL_PIN_LOGIC, BL_PULL_UP},
                                         {"out", 1, BL_OUT, BL_PIN_SERIAL},
                                         {0}};
static const struct bl_part_type buffer = {"line-buffer", .pins = pins, .build = build,
                                           .explain = explain};
BL_PLUGIN(&buffer);
