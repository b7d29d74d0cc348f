/*
 * A TAP is two nodes that follow the same controls. The registers shift, capture and override
 * pins. The announcer reads nothing else, so it can tell the engine ahead when that may happen.
 */
#include "kit/kit.h"
#include "kit/override.h"
#include "parts/chips/jtag/boundary.h"
#include "parts/chips/jtag/controller.h"

/* Its TDO has this as a label, so that an adapter can follow the chain back from its own. */
#define TAP_TOPIC "JTAG TAP"

struct bl_tap {
    struct bl_part *part;
    const struct bl_node *registers; /* NULL while the port is not in use */
    const struct bl_tap_def *def;
    struct bl_tap_bist bist;
    struct bl_tap_map *map; /* NULL until the assumed one is needed */
    struct bl_node_type registers_type;
};

struct announcer_wiring {
    struct bl_tap_controls controls;
    struct bl_signal *moments;
};

struct announcer_state {
    struct bl_tap_controller controller;
    uint32_t moments;
};

struct wiring {
    const struct bl_tap_def *def;
    const struct bl_tap_map *map;
    const struct bl_boundary *boundary;
    struct bl_tap_controls controls;
    struct bl_input *tdi;
    struct bl_signal *tdo;
    struct bl_signal *bist_running;
    struct bl_input *bist_result;
};

struct state {
    struct bl_tap_controller controller;
    struct bl_tap_timing timing;
    struct bl_tap_opcode instruction;
    /* The register between TDI and TDO, as a ring whose bit `head` is next to TDO. */
    uint32_t length;
    uint32_t head;
    bool holds_instruction;
    uint8_t latched[BL_TAP_MOST_CELLS];
    uint8_t ring[]; /* with room for the longest register */
};

static void announce(struct bl_node *node, enum bl_tap_state tap_state, bl_time time)
{
    const struct announcer_wiring *wiring = node->wiring;
    struct announcer_state *state = node->state;
    if (tap_state == BL_TAP_RESET || tap_state == BL_TAP_UPDATE_DR || tap_state == BL_TAP_UPDATE_IR)
        bl_drive(wiring->moments, time + BL_OVERRIDE_DELAY, ++state->moments);
}

static void run_announcer(struct bl_node *node, bl_time from, bl_time until)
{
    static const struct bl_tap_hooks hooks = {.fall = announce};
    const struct announcer_wiring *wiring = node->wiring;
    struct announcer_state *state = node->state;
    bl_tap_follow(node, &wiring->controls, &hooks, &state->controller, from, until);
}

static bool selects_boundary(enum bl_tap_action action)
{
    return action == BL_TAP_EXTEST || action == BL_TAP_SAMPLE || action == BL_TAP_PRELOAD;
}

static uint32_t captured_word(const struct wiring *wiring, enum bl_tap_action action, bl_time time)
{
    if (action == BL_TAP_RUNBIST && wiring->bist_result)
        return bl_read_at(wiring->bist_result, time - 1).value;
    if (action == BL_TAP_IDCODE)
        return wiring->map->idcode;
    return action == BL_TAP_USERCODE ? wiring->map->usercode : 0;
}

static void capture(struct bl_node *node, enum bl_tap_state tap_state, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const enum bl_tap_action action = state->instruction.action;
    const bool is_ir = tap_state == BL_TAP_CAPTURE_IR;
    state->length = is_ir ? wiring->map->ir_length : state->instruction.length;
    state->head = 0;
    state->holds_instruction = is_ir;
    if (!is_ir && selects_boundary(action)) {
        bl_boundary_capture(wiring->boundary, action, state->latched, time, state->ring);
        return;
    }
    uint32_t word = is_ir ? wiring->map->ir_capture : captured_word(wiring, action, time);
    for (uint32_t i = 0; i < state->length; i++, word >>= 1)
        state->ring[i] = word & 1;
}

static void shift(struct bl_node *node, struct bl_edges rises, struct bl_edges falls)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    uint16_t *out = bl_scratch(node, rises.count * sizeof *out);
    const uint32_t length = state->length;
    uint32_t head = state->head;
    for (size_t done = 0; done < rises.count;) {
        const struct bl_edges left = bl_edges_slice(&rises, done, rises.count - done);
        struct bl_word_run run;
        bl_sample(wiring->tdi, &left, &run);
        bl_check_words_known(node, wiring->def->unknown_rule, wiring->tdi, &run, 1);
        const uint16_t *in = run.words;
        for (size_t i = 0; i < run.edges.count; i++) {
            state->ring[head] = (uint8_t)in[i];
            head = head + 1 == length ? 0 : head + 1;
            out[done++] = state->ring[head];
        }
    }
    state->head = head;
    falls = bl_edges_delay(&falls, bl_up_to(node->part, BL_TAP_TDO_DELAY));
    bl_drive_words(wiring->tdo, &falls, out);
}

static uint8_t shifted_bit(const struct state *state, uint32_t index)
{
    const uint32_t at = state->head + index;
    return state->ring[at < state->length ? at : at - state->length];
}

static void load_instruction(struct bl_node *node, struct bl_tap_opcode instruction, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (bl_tap_action_drives(instruction.action) || bl_tap_action_drives(state->instruction.action))
        bl_boundary_drive(wiring->boundary, instruction.action, state->latched, time);
    if (selects_boundary(instruction.action))
        bl_boundary_listen(wiring->boundary);
    if (wiring->bist_running)
        bl_override(wiring->bist_running, time, instruction.action == BL_TAP_RUNBIST,
                    (struct bl_level){1, 1, 0});
    state->instruction = instruction;
}

static void fall(struct bl_node *node, enum bl_tap_state tap_state, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (bl_tap_is_shifting(tap_state))
        bl_drive(wiring->tdo, time + bl_up_to(node->part, BL_TAP_TDO_DELAY), shifted_bit(state, 0));
    else
        bl_release(wiring->tdo, time + bl_up_to(node->part, BL_TAP_TDO_DELAY));

    const bl_time effect = time + BL_OVERRIDE_DELAY;
    const enum bl_tap_action action = state->instruction.action;
    if (tap_state == BL_TAP_RESET) {
        load_instruction(node, bl_tap_map_after_reset(wiring->map), effect);
    } else if (tap_state == BL_TAP_UPDATE_IR) {
        uint32_t code = 0;
        for (uint32_t i = 0; i < state->length; i++)
            code |= (uint32_t)shifted_bit(state, i) << i;
        load_instruction(node, bl_tap_map_decode(wiring->map, code), effect);
    } else if (tap_state == BL_TAP_UPDATE_DR && selects_boundary(action)) {
        for (uint32_t i = 0; i < state->length; i++)
            state->latched[i] = shifted_bit(state, i);
        if (action == BL_TAP_EXTEST)
            bl_boundary_drive(wiring->boundary, action, state->latched, effect);
    }
}

static void take_tms(struct bl_node *node, const struct bl_word_run *run)
{
    const struct wiring *wiring = node->wiring;
    bl_check_words_known(node, wiring->def->unknown_rule, wiring->controls.tms, run, 1);
}

static void run_registers(struct bl_node *node, bl_time from, bl_time until)
{
    static const struct bl_tap_hooks hooks = {capture, shift, fall, take_tms};
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (wiring->def->limits.period)
        bl_tap_check_timing(node, wiring->def, &wiring->controls, wiring->tdi, &state->timing, from,
                            until);
    bl_tap_follow(node, &wiring->controls, &hooks, &state->controller, from, until);
}

static void power_up(struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->instruction = bl_tap_map_after_reset(wiring->map);
    for (size_t i = 0; i < wiring->map->cell_count; i++)
        state->latched[i] = wiring->map->cells[i].safe;
}

static void add_nodes(struct bl_part *part, void *context)
{
    static const struct bl_node_type announcer_type = {
        run_announcer, NULL, sizeof(struct announcer_wiring), sizeof(struct announcer_state)};
    struct bl_tap *tap = context;
    if (!tap->map) {
        tap->map = bl_part_allocate(part, sizeof *tap->map);
        bl_tap_map_assume(tap->map, tap->def, part->format);
    }

    size_t longest = BL_MAX(tap->map->cell_count, BL_TAP_LONGEST_IR);
    for (size_t i = 0; i < tap->map->opcode_count; i++)
        longest = BL_MAX(longest, tap->map->opcodes[i].length);
    tap->registers_type = (struct bl_node_type){run_registers, power_up, sizeof(struct wiring),
                                                sizeof(struct state) + longest};
    struct bl_node *registers = bl_node_new(part, &tap->registers_type);
    struct wiring *wiring = registers->wiring;
    tap->registers = registers;
    wiring->def = tap->def;
    wiring->map = tap->map;
    wiring->controls = bl_tap_controls_read(registers, tap->def);
    wiring->tdi = bl_node_reads(registers, bl_port(part, "TDI", 0), BL_DATA);
    wiring->tdo = bl_node_drives(registers, bl_port(part, "TDO", 0));
    wiring->boundary = bl_boundary_new(registers, tap->def, tap->map);
    if (tap->bist.running)
        wiring->bist_running = bl_node_overrides(registers, tap->bist.running);
    if (tap->bist.result)
        wiring->bist_result = bl_node_reads(registers, tap->bist.result, BL_DATA);

    struct bl_node *announcer = bl_node_new(part, &announcer_type);
    struct announcer_wiring *announcer_wiring = announcer->wiring;
    announcer_wiring->controls = bl_tap_controls_read(announcer, tap->def);
    announcer_wiring->moments = bl_node_announces(announcer, registers);
}

bool bl_tap_build(struct bl_part *part, const struct bl_tap_def *def, struct bl_tap_bist bist,
                  struct bl_error *error)
{
    struct bl_tap *tap = bl_part_allocate(part, sizeof *tap);
    *tap = (struct bl_tap){part, NULL, def, bist};
    bl_port_label(bl_port(part, "TDO", 0), TAP_TOPIC, tap);
    const struct bl_value *bsdl = bl_option(part, "bsdl");
    if (bsdl->given) {
        tap->map = bl_part_allocate(part, sizeof *tap->map);
        if (!bl_tap_map_read(tap->map, def, bsdl->text, part->format, error))
            return false;
    }
    if (bl_port_is_wired(bl_port(part, def->clock, 0)) ||
        bl_port_is_wired(bl_port(part, "TDO", 0))) {
        add_nodes(part, tap);
        return true;
    }
    const char *const inputs[] = {def->clock, "TMS", "TDI", def->reset};
    for (size_t i = 0; i < BL_COUNT(inputs) && inputs[i]; i++)
        bl_port_builds_late(bl_port(part, inputs[i], 0), (struct bl_late_build){add_nodes, tap});
    return true;
}

const struct bl_tap *bl_tap_driving(const struct bl_port *port)
{
    const struct bl_tap *tap = bl_port_find_label(port, TAP_TOPIC);
    return tap && tap->registers ? tap : NULL;
}

const struct bl_tap *bl_tap_before(const struct bl_tap *tap)
{
    return bl_tap_driving(bl_port(tap->part, "TDI", 0));
}

size_t bl_tap_scan_length(const struct bl_tap *tap)
{
    bl_part_wait(tap->part, 0);
    return ((const struct state *)tap->registers->state)->length;
}

static void name_cell(const struct bl_part *part, const struct bl_cell *cell, char *name,
                      size_t size)
{
    const struct bl_pin_def *def = &part->type->pins[cell->pin.row];
    char pin[32];
    bl_pin_def_name(def, cell->pin.member, pin, sizeof pin);
    if (def->width > 1)
        snprintf(name, size, "%s.%s%u", part->name, pin, def->lowest_bit + cell->pin.bit);
    else
        snprintf(name, size, "%s.%s", part->name, pin);
}

void bl_tap_name_bit(const struct bl_tap *tap, size_t bit, char *name, size_t size)
{
    const struct bl_part *part = tap->part;
    const struct bl_tap_map *map = ((const struct wiring *)tap->registers->wiring)->map;
    const struct state *state = tap->registers->state;
    const enum bl_tap_action action = state->instruction.action;
    if (state->holds_instruction)
        snprintf(name, size, "%s's instruction bit %zu", part->name, bit);
    else if (!selects_boundary(action))
        snprintf(name, size, "%s's %s bit %zu", part->name,
                 action == BL_TAP_PRIVATE ? "private" : bl_tap_action_names[action], bit);
    else if (bl_cell_has_pin(&map->cells[bit]))
        name_cell(part, &map->cells[bit], name, size);
    else
        snprintf(name, size, "%s's cell %zu", part->name, bit);
}
