#include "kit/feedback.h"
#include "kit/logic.h"
#include "kit/uneven.h"
#include "kit/window.h"
#include "parts/instruments/glue/explain.h"
#include "parts/instruments/instruments.h"

enum op { AND, OR, XOR, NOT, NAND, NOR, XNOR };

static const char *const op_names[] = {"and", "or", "xor", "not", "nand", "nor", "xnor", NULL};
static const enum bl_gate_op logics[] = {
    [AND] = BL_GATE_AND,   [OR] = BL_GATE_OR,   [XOR] = BL_GATE_XOR,   [NOT] = BL_GATE_NOR,
    [NAND] = BL_GATE_NAND, [NOR] = BL_GATE_NOR, [XNOR] = BL_GATE_XNOR,
};
static const char *const input_names[BL_GATE_PINS] = {"a", "b", "c", "d"};

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_gate *wiring = node->wiring;
    struct bl_input *used[BL_GATE_PINS];
    size_t count = 0;
    for (size_t i = 0; i < wiring->count; i++) {
        if ((wiring->wired | wiring->two_way) >> i & 1 || !bl_reading(wiring->in[i])->floating)
            used[count++] = wiring->in[i];
    }
    bl_forward_logic(wiring->out, wiring->logic, used, count, from, until, wiring->delay);
}

static bool shorten_run(struct bl_node *node, bl_time time)
{
    const struct bl_gate *wiring = node->wiring;
    return bl_take_back_from(wiring->out, time + wiring->delay);
}

static const struct bl_node_type gate_node = {
    .run = run,
    .wiring_size = sizeof(struct bl_gate),
};

/* The level at which one input decides the result alone, or -1 if there is none. */
static int deciding_level(enum op op)
{
    return op == AND || op == NAND ? 0 : op == XOR || op == XNOR ? -1 : 1;
}

static void label_passages(struct bl_part *part, const struct bl_gate *wiring, int deciding)
{
    struct bl_passages *passages = bl_part_allocate(part, sizeof *passages);
    passages->delay = wiring->delay;
    for (size_t i = 0; i < wiring->count; i++) {
        passages->inputs[i].port = bl_port(part, input_names[i], 0);
        struct bl_blocker *blocker = passages->inputs[i].blockers;
        for (size_t other = 0; deciding >= 0 && other < wiring->count; other++) {
            if (other != i)
                *blocker++ = (struct bl_blocker){bl_port(part, input_names[other], 0), deciding,
                                                 .is_optional = !(wiring->wired >> other & 1)};
        }
    }
    bl_port_label(bl_port(part, "out", 0), BL_PASSAGES_TOPIC, passages);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct bl_node *node = bl_node_new(part, &gate_node);
    struct bl_gate *wiring = node->wiring;
    const enum op op = (enum op)bl_option(part, "op")->integer;
    wiring->logic = logics[op];
    wiring->delay = BL_MAX(bl_option(part, "delay")->integer, 1);
    wiring->out = bl_node_drives(node, bl_port(part, "out", 0));
    bl_port_label(bl_port(part, "out", 0), BL_GATE_TOPIC, wiring);
    wiring->count = op == NOT ? 1 : BL_GATE_PINS;
    for (size_t i = 0; i < BL_GATE_PINS; i++) {
        struct bl_port *port = bl_port(part, input_names[i], 0);
        wiring->wired |= (uint32_t)bl_port_is_taken(port) << i;
        const bool is_two_way = !bl_port_is_taken(port) && bl_port_bits_facing(port, BL_INOUT);
        wiring->two_way |= (uint32_t)is_two_way << i;
        if (i < wiring->count)
            wiring->in[i] = bl_node_reads(
                node, port, bl_port_is_taken(port) || is_two_way ? BL_DATA : BL_REFERENCE);
        else if (bl_port_is_taken(port))
            return bl_bad_input(error, "%s is wired, but a `not` gate has only the input `a`",
                                bl_port_name(port));
    }
    bl_node_shortens_runs(node, shorten_run);
    for (size_t i = 0; i < wiring->count; i++)
        bl_input_passes_waves(wiring->in[i]);
    label_passages(part, wiring, deciding_level(op));
    return true;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    (void)output;
    const enum op op = (enum op)bl_option(part, "op")->integer;
    bl_gate_explain(part, deciding_level(op), why);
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
