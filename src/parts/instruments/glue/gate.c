#include "kit/kit.h"
#include "parts/instruments/instruments.h"

enum { INPUTS = 4 };
enum op { AND, OR, XOR, NOT, NAND, NOR, XNOR };

static const char *const op_names[] = {"and", "or", "xor", "not", "nand", "nor", "xnor", NULL};
static const char *const input_names[INPUTS] = {"a", "b", "c", "d"};

struct wiring {
    struct bl_input *in[INPUTS];
    size_t count;
    uint32_t wired;
    struct bl_signal *out;
    enum op op;
    bl_time delay;
};

/* `used` and `high` have a bit for each input. */
static bool result(enum op op, uint32_t used, uint32_t high)
{
    switch (op) {
    case AND:
    case NAND:
        return (used && high == used) == (op == AND);
    case XOR:
    case XNOR:
        return __builtin_parity(high) == (op == XOR);
    default:
        return (high != 0) == (op == OR);
    }
}

static void follow_edges(const struct wiring *wiring, uint32_t used, bl_time from, bl_time until)
{
    for (bl_time at = from; at < until;) {
        uint32_t high = 0;
        bl_time next = until;
        for (size_t i = 0; i < wiring->count; i++) {
            high |= bl_read_at(wiring->in[i], at).value << i;
            next = bl_next_change(wiring->in[i], at + 1, next);
        }
        bl_drive(wiring->out, at + wiring->delay, result(wiring->op, used, high));
        at = next;
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    uint32_t used = wiring->wired, high = 0, waves = 0;
    for (size_t i = 0; i < wiring->count; i++) {
        const struct bl_input *in = wiring->in[i];
        if (bl_wave(in))
            waves |= 1U << i;
        else if (!bl_reading(in)->floating)
            used |= 1U << i;
        high |= (bl_wave(in) ? 0 : bl_level(in)) << i;
    }
    used |= waves;
    const bool when_low = result(wiring->op, used, high);
    if (waves & (waves - 1)) {
        follow_edges(wiring, used, from, until);
    } else if (when_low == result(wiring->op, used, high | waves)) {
        bl_drive(wiring->out, from + wiring->delay, when_low);
    } else {
        const struct bl_wave *in = bl_wave(wiring->in[__builtin_ctz(waves)]);
        struct bl_wave wave = when_low ? bl_wave_invert(in) : *in;
        wave.rises = bl_clock_delay(&wave.rises, wiring->delay);
        wave.falls = bl_clock_delay(&wave.falls, wiring->delay);
        bl_drive_wave(wiring->out, from + wiring->delay, &wave);
    }
}

static const struct bl_node_type gate_node = {
    .run = run,
    .wiring_size = sizeof(struct wiring),
};

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct bl_node *node = bl_node_new(part, &gate_node);
    struct wiring *wiring = node->wiring;
    wiring->op = (enum op)bl_option(part, "op")->integer;
    wiring->delay = BL_MAX(bl_option(part, "delay")->integer, 1);
    wiring->out = bl_node_drives(node, bl_port(part, "out", 0));
    wiring->count = wiring->op == NOT ? 1 : INPUTS;
    for (size_t i = 0; i < INPUTS; i++) {
        struct bl_port *port = bl_port(part, input_names[i], 0);
        wiring->wired |= (uint32_t)bl_port_is_taken(port) << i;
        if (i < wiring->count)
            wiring->in[i] = bl_node_reads(node, port, BL_REFERENCE);
        else if (bl_port_is_taken(port))
            return bl_bad_input(error, "%s is wired, but a `not` gate has only the input `a`",
                                bl_port_name(port));
    }
    return true;
}

static const struct bl_pin_def pins[] = {
    {"a", 1, BL_IN, .help = "First input. One that is neither wired nor set takes no part"},
    {"b", 1, BL_IN, .help = "Second input"},
    {"c", 1, BL_IN, .help = "Third input"},
    {"d", 1, BL_IN, .help = "Fourth input"},
    {"out", 1, BL_OUT, .help = "The result. A clock stays one while the other inputs are steady"},
    {0},
};

static const struct bl_option options[] = {
    {"op", BL_OPTION_CHOICE, NULL, "Its function", .required = true, .choices = op_names},
    {"delay", BL_OPTION_TIME, "0ps", "From an input to the output"},
    {0},
};

const struct bl_part_type bl_gate_type = {
    .name = "gate",
    .summary = "A logic gate with up to four inputs",
    .pins = pins,
    .options = options,
    .build = build,
};
