/* Parts that drive their outputs in the contract's less usual ways. */
#include <bitlane/part.h>

struct wiring {
    struct bl_input *in;
    struct bl_signal *out;
};

static bool build_with(struct bl_part *part, const struct bl_node_type *type, enum bl_role role)
{
    struct bl_node *node = bl_node_new(part, type);
    if (node)
        *(struct wiring *)node->wiring =
            (struct wiring){bl_node_reads(node, bl_port(part, "in", 0), role),
                            bl_node_drives(node, bl_port(part, "out", 0))};
    return node != NULL;
}

/* At each rise of `in`, it drives 0101 on the low four bits of `out`, and floats the rest. */
static void drive_nibbles(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    for (struct bl_edges edges; bl_next_edges(wiring->in, BL_RISING, &from, until, &edges);) {
        uint16_t *words = bl_scratch(node, edges.count * sizeof *words);
        for (size_t i = 0; i < edges.count; i++)
            words[i] = 0x05;
        bl_drive_some_bits_of_words(wiring->out, &edges, words, 0x0F);
    }
}

/* It holds its line at the level of `in`. */
static void hold_line(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    const struct wiring *wiring = node->wiring;
    bl_drive_steady(wiring->out, from, bl_level(wiring->in), NULL);
}

/* Its line is high while a fault asks for more than 100 ppm. */
static void show_ppm(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    for (bl_time end = until; from < until; from = end, end = until)
        bl_drive_steady(wiring->out, from, bl_signal_ppm(wiring->out, from, &end) > 100, NULL);
}

static void blow(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    const struct wiring *wiring = node->wiring;
    if (!bl_level(wiring->in))
        return;
    struct bl_error error;
    bl_error_set(&error, BL_BAD_INPUT, "the fuse blew at %d ns", (int)(from / BL_NS));
    bl_node_fail(node, &error);
}

#define BUILDER(name, run, role)                                                             \
    static bool name(struct bl_part *part, struct bl_error *error)                           \
    {                                                                                        \
        (void)error;                                                                         \
        static const struct bl_node_type type = {run, .wiring_size = sizeof(struct wiring)}; \
        return build_with(part, &type, role);                                                \
    }

BUILDER(build_nibbles, drive_nibbles, BL_DATA)
BUILDER(build_holder, hold_line, BL_CONTROL)
BUILDER(build_meter, show_ppm, BL_CONTROL)
BUILDER(build_fuse, blow, BL_CONTROL)

static const struct bl_pin_def bus_pins[] = {{"in", 1, BL_IN}, {"out", 8, BL_TRISTATE}, {0}};
static const struct bl_pin_def line_pins[] = {{"in", 1, BL_IN, BL_PIN_LOGIC, BL_PULL_DOWN},
                                              {"out", 1, BL_OUT, BL_PIN_SERIAL, .own_rate = true},
                                              {0}};

static const struct bl_part_type nibbles = {"nibbles", .pins = bus_pins, .build = build_nibbles};
static const struct bl_part_type holder = {"holder", .pins = line_pins, .build = build_holder};
static const struct bl_part_type meter = {"ppm-meter", .pins = line_pins, .build = build_meter};
static const struct bl_part_type fuse = {"fuse", .pins = line_pins, .build = build_fuse};
BL_PLUGIN(&nibbles, &holder, &meter, &fuse);
