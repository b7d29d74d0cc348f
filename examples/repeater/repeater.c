/* A serial repeater. It passes whole blocks of bits on, so it costs the same at any rate. */
#include <bitlane/part.h>

struct wiring {
    struct bl_input *in;
    struct bl_signal *out;
};

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    for (struct bl_line line; bl_next_line(wiring->in, &from, until, &line);)
        bl_forward_line(wiring->out, &line, 2 * BL_NS, false, NULL);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    static const struct bl_node_type type = {run, .wiring_size = sizeof(struct wiring)};
    struct bl_node *node = bl_node_new(part, &type);
    if (node)
        *(struct wiring *)node->wiring =
            (struct wiring){bl_node_reads(node, bl_port(part, "in", 0), BL_DATA),
                            bl_node_drives(node, bl_port(part, "out", 0))};
    return node != NULL;
}

static const struct bl_pin_def pins[] = {
    {"in", 1, BL_IN, BL_PIN_SERIAL}, {"out", 1, BL_OUT, BL_PIN_SERIAL}, {0}};
static const struct bl_part_type repeater = {"repeater", "Sends a serial line on, 2 ns later", pins,
                                             .build = build};
BL_PLUGIN(&repeater);
