#include "kit/kit.h"
#include "parts/instruments/glue/explain.h"
#include "parts/instruments/instruments.h"

enum { INPUTS = 4 };
enum op { AND, OR, XOR, NOT, NAND, NOR, XNOR };

static const char *const op_names[] = {"and", "or", "xor", "not", "nand", "nor", "xnor", NULL};
static const enum bl_gate_op logics[] = {
    [AND] = BL_GATE_AND,   [OR] = BL_GATE_OR,   [XOR] = BL_GATE_XOR,   [NOT] = BL_GATE_NOR,
    [NAND] = BL_GATE_NAND, [NOR] = BL_GATE_NOR, [XNOR] = BL_GATE_XNOR,
};
static const char *const input_names[INPUTS] = {"a", "b", "c", "d"};

struct wiring {
    struct bl_input *in[INPUTS];
    size_t count;
    uint32_t wired; /* a bit for each input; the others take part only while they are set */
    struct bl_signal *out;
    enum bl_gate_op logic;
    bl_time delay;
};

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct bl_input *used[INPUTS];
    size_t count = 0;
    for (size_t i = 0; i < wiring->count; i++) {
        if (wiring->wired >> i & 1 || !bl_reading(wiring->in[i])->floating)
            used[count++] = wiring->in[i];
    }
    bl_forward_logic(wiring->out, wiring->logic, used, count, from, until, wiring->delay);
}

static const struct bl_node_type gate_node = {
    .run = run,
    .wiring_size = sizeof(struct wiring),
};

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct bl_node *node = bl_node_new(part, &gate_node);
    struct wiring *wiring = node->wiring;
    const enum op op = (enum op)bl_option(part, "op")->integer;
    wiring->logic = logics[op];
    wiring->delay = BL_MAX(bl_option(part, "delay")->integer, 1);
    wiring->out = bl_node_drives(node, bl_port(part, "out", 0));
    wiring->count = op == NOT ? 1 : INPUTS;
    for (size_t i = 0; i < INPUTS; i++) {
        struct bl_port *port = bl_port(part, input_names[i], 0);
        wiring->wired |= (uint32_t)bl_port_is_taken(port) << i;
        if (i < wiring->count)
            wiring->in[i] =
                bl_node_reads(node, port, bl_port_is_taken(port) ? BL_DATA : BL_REFERENCE);
        else if (bl_port_is_taken(port))
            return bl_bad_input(error, "%s is wired, but a `not` gate has only the input `a`",
                                bl_port_name(port));
    }
    return true;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    (void)output;
    const enum op op = (enum op)bl_option(part, "op")->integer;
    bl_gate_explain(part, op == AND || op == NAND ? 0 : op == XOR || op == XNOR ? -1 : 1, why);
}

static const struct bl_pin_def pins[] = {
    {"a", 1, BL_IN, .help = "First input. One that is neither wired nor set takes no part"},
    {"b", 1, BL_IN, .help = "Second input"},
    {"c", 1, BL_IN, .help = "Third input"},
    {"d", 1, BL_IN, .help = "Fourth input"},
    {"out", 1, BL_OUT,
     .help = "The result. A clock or line stays one while the other inputs are steady"},
    {0},
};

static const struct bl_option options[] = {
    {"op", BL_OPTION_CHOICE, NULL, "Its function", .required = true, .choices = op_names},
    {"delay", BL_OPTION_TIME, "0ps", "From an input to the output"},
    BL_SUPPLY_OPTION,
    {0},
};

const struct bl_part_type bl_gate_type = {
    .name = "gate",
    .summary = "A logic gate with up to four inputs",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .build = build,
    .explain = explain,
};
