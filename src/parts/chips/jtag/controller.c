#include "parts/chips/jtag/controller.h"

struct walk {
    struct bl_node *node;
    const struct bl_tap_hooks *hooks;
    struct bl_tap_controller *controller;
    struct bl_input *tms;
};

struct bl_tap_controls bl_tap_controls_read(struct bl_node *node, const struct bl_tap_def *def)
{
    const struct bl_part *part = node->part;
    struct bl_tap_controls controls = {0};
    controls.tck = bl_node_reads(node, bl_port(part, def->clock, 0), BL_REFERENCE);
    controls.tms = bl_node_reads(node, bl_port(part, "TMS", 0), BL_DATA);
    if (def->reset)
        controls.trst = bl_node_reads(node, bl_port(part, def->reset, 0), BL_CONTROL);
    return controls;
}

struct bl_tck_edges bl_tck_edges(const struct bl_node *node, struct bl_input *tck, bl_time from,
                                 bl_time until)
{
    const bool high = bl_read_at(tck, from).value;
    const bool moved = from != node->powered_at && high != bl_read_at(tck, from - 1).value;
    struct bl_tck_edges edges = {moved && high, moved && !high, high};
    const struct bl_wave *wave = bl_wave(tck);
    if (wave) {
        edges.rises = bl_clock_between(&wave->rises, from + 1, until);
        edges.falls = bl_clock_between(&wave->falls, from + 1, until);
    }
    return edges;
}

static void fall(const struct walk *walk, bl_time time)
{
    struct bl_tap_controller *controller = walk->controller;
    if (!controller->needs_reset)
        return;
    controller->needs_reset = controller->state != BL_TAP_RESET;
    walk->hooks->fall(walk->node, controller->state, time);
}

static struct bl_edges drop(const struct bl_edges *edges, size_t count)
{
    count = BL_MIN(count, edges->count);
    return bl_edges_slice(edges, count, edges->count - count);
}

/* Takes the cycles that stay in this state, or else the one that leaves it. Gives their number. */
static size_t take_cycles(const struct walk *walk, const uint16_t *tms, struct bl_edges rises,
                          struct bl_edges falls)
{
    const enum bl_tap_state state = walk->controller->state;
    const enum bl_tap_state next = bl_tap_next(state, tms[0]);
    size_t count = 1;
    while (next == state && count < rises.count && tms[count] == tms[0])
        count++;
    rises.count = count;

    if (bl_tap_is_shifting(state) && walk->hooks->shift)
        walk->hooks->shift(
            walk->node, rises,
            bl_edges_slice(&falls, 0, next == state ? BL_MIN(count, falls.count) : 0));
    if (next == state)
        return count;
    if ((state == BL_TAP_CAPTURE_DR || state == BL_TAP_CAPTURE_IR) && walk->hooks->capture)
        walk->hooks->capture(walk->node, state, bl_edges_time(&rises, 0));
    *walk->controller = (struct bl_tap_controller){next, true};
    if (falls.count)
        fall(walk, bl_edges_time(&falls, 0));
    return 1;
}

/* Fall n, if the run holds it, follows rise n. */
static void take_rises(const struct walk *walk, struct bl_edges rises, struct bl_edges falls)
{
    while (rises.count) {
        struct bl_word_run run;
        bl_sample(walk->tms, &rises, &run);
        if (walk->hooks->take_tms)
            walk->hooks->take_tms(walk->node, &run);
        rises = drop(&rises, run.edges.count);
        for (const uint16_t *tms = run.words; run.edges.count;) {
            const size_t taken = take_cycles(walk, tms, run.edges, falls);
            tms += taken;
            run.edges = drop(&run.edges, taken);
            falls = drop(&falls, taken);
        }
    }
}

void bl_tap_follow(struct bl_node *node, const struct bl_tap_controls *controls,
                   const struct bl_tap_hooks *hooks, struct bl_tap_controller *controller,
                   bl_time from, bl_time until)
{
    const struct walk walk = {node, hooks, controller, controls->tms};
    if (controls->trst && !bl_level(controls->trst)) {
        controller->state = BL_TAP_RESET;
        fall(&walk, from);
        return;
    }
    struct bl_tck_edges edges = bl_tck_edges(node, controls->tck, from, until);
    if (edges.fell)
        fall(&walk, from);
    if (edges.rose && !(controls->trst && bl_rose(controls->trst)))
        take_rises(&walk, (struct bl_edges){bl_clock_lone(from), 0, 1},
                   (struct bl_edges){.count = 0});
    if (edges.starts_high && edges.falls.count) {
        fall(&walk, bl_edges_time(&edges.falls, 0));
        edges.falls = drop(&edges.falls, 1);
    }
    take_rises(&walk, edges.rises, edges.falls);
}
