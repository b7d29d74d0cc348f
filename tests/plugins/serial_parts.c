/* Serial parts for the tests of `bitlane eye` and of AC coupling. */
#include <bitlane/part.h>

static const struct bl_pin_def pins[] = {
    {"in", 1, BL_IN, BL_PIN_SERIAL}, {"out", 1, BL_OUT, BL_PIN_SERIAL}, {0}};

static void slow_ends(double bit_rate, struct bl_serial_ends *ends)
{
    ends->driver->swing_v = 0.5F;
    ends->driver->dj_s = (float)(0.2 / bit_rate);
    ends->receiver->jitter.dj = 0.1 / bit_rate;
    ends->most_rate = 1e9;
}

static void ends_in_millivolts(double bit_rate, struct bl_serial_ends *ends)
{
    (void)bit_rate;
    ends->driver->swing_v = 800;
}

struct wiring {
    struct bl_input *in;
    struct bl_signal *out;
};

/* It looks at all of a stretch, and then goes back to pass each half on. */
static void read_twice(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const bl_time cuts[] = {from, from + (until - from) / 2, until};
    struct bl_line line;
    for (size_t half = 0; half < 2; half++) {
        for (bl_time at = cuts[half]; bl_next_line(wiring->in, &at, until, &line);)
            continue;
        for (bl_time at = cuts[half]; bl_next_line(wiring->in, &at, cuts[half + 1], &line);)
            bl_forward_line(wiring->out, &line, BL_NS, false, NULL);
    }
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    static const struct bl_node_type type = {read_twice, .wiring_size = sizeof(struct wiring)};
    struct bl_node *node = bl_node_new(part, &type);
    if (node)
        *(struct wiring *)node->wiring =
            (struct wiring){bl_node_reads(node, bl_port(part, "in", 0), BL_DATA),
                            bl_node_drives(node, bl_port(part, "out", 0))};
    return node != NULL;
}

static const struct bl_part_type slow = {"slow", .pins = pins, .serial_ends = slow_ends};
static const struct bl_part_type careless = {"careless", .pins = pins,
                                             .serial_ends = ends_in_millivolts};
static const struct bl_part_type rereader = {"rereader", .pins = pins, .build = build};
BL_PLUGIN(&slow, &careless, &rereader);
