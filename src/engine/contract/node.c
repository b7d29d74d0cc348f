/* Making nodes, and what a running one may ask of the engine. */
#include "engine/core/engine.h"

struct bl_node *bl_node_new(struct bl_part *part, const struct bl_node_type *type)
{
    struct bl_sim *sim = part->sim;
    struct bl_engine_part *inner = bl_engine_part_of(part);
    struct bl_engine_node *node = bl_sim_allocate(sim, sizeof *node);
    node->base =
        (struct bl_node){.part = part,
                         .wiring = bl_sim_allocate(sim, type->wiring_size),
                         .state = bl_sim_allocate(sim, type->state_size),
                         .counts = bl_sim_allocate(sim, inner->counter_count * sizeof(int64_t)),
                         .powered = true};
    node->type = type;
    node->group = &sim->common;
    BL_MUST_PUSH(&sim->trap, sim->nodes, node);
    BL_MUST_PUSH(&sim->trap, inner->nodes, node);
    return &node->base;
}

struct bl_input *bl_node_reads(struct bl_node *node, struct bl_port *port, enum bl_role role)
{
    struct bl_engine_node *inner = bl_engine_node_of(node);
    const bool was_heard = port->signal.heard;
    struct bl_input *in = bl_input_new(port, inner, role == BL_DATA_LATER ? BL_DATA : role);
    if (role == BL_DATA_LATER)
        port->signal.heard = was_heard;
    BL_MUST_PUSH(bl_trap_of(inner->group), inner->inputs, in);
    if (in->role != BL_DATA)
        BL_MUST_PUSH(bl_trap_of(inner->group), inner->controls, in);
    return in;
}

struct bl_signal *bl_node_drives(struct bl_node *node, struct bl_port *port)
{
    struct bl_engine_node *inner = bl_engine_node_of(node);
    if (port->part != node->part)
        bl_misuse(node->part, "drives %s, which is another part's", port->name);
    else if (port->def->direction == BL_IN && port->def->kind != BL_PIN_INTERNAL)
        bl_misuse(node->part, "drives %s, which its table says is an input", port->name);
    else if (port->signal.driver)
        bl_misuse(node->part, "drives %s twice; only one node may", port->name);
    port->signal.driver = inner;
    BL_MUST_PUSH(bl_trap_of(inner->group), inner->outputs, &port->signal);
    return &port->signal;
}

struct bl_signal *bl_node_shows(struct bl_node *node, size_t counter)
{
    const struct bl_engine_part *part = bl_engine_part_of(node->part);
    if (counter < part->counter_count && part->shown[counter])
        return bl_node_drives(node, part->shown[counter]);
    bl_misuse(node->part, "shows counter %zu, which is not a BL_COUNTER_STATE in its table",
              counter);
    return bl_node_drives(node, bl_part_add_link(node->part, 32));
}

void *bl_scratch(struct bl_node *node, size_t size)
{
    return bl_group_take(bl_engine_node_of(node)->group, size);
}

void bl_node_fail(struct bl_node *node, const struct bl_error *error)
{
    node->has_failed = true;
    bl_trap_note(bl_trap_of(bl_engine_node_of(node)->group), error);
}
