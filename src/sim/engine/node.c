/* Making nodes, and what a running one may ask of the engine. */
#include "sim/engine/engine.h"

struct bl_node *bl_node_new(struct bl_part *part, const struct bl_node_type *type)
{
    struct bl_sim *sim = part->sim;
    struct bl_member *member = bl_member_of(part);
    struct bl_task *task = bl_sim_allocate(sim, sizeof *task);
    task->node =
        (struct bl_node){.part = part,
                         .wiring = bl_sim_allocate(sim, type->wiring_size),
                         .state = bl_sim_allocate(sim, type->state_size),
                         .counts = bl_sim_allocate(sim, member->counter_count * sizeof(int64_t)),
                         .powered = true};
    task->type = type;
    task->group = &sim->common;
    BL_MUST_PUSH(&sim->trap, sim->tasks, task);
    BL_MUST_PUSH(&sim->trap, member->tasks, task);
    return &task->node;
}

struct bl_input *bl_node_reads(struct bl_node *node, struct bl_port *port, enum bl_role role)
{
    struct bl_task *task = bl_task_of(node);
    const bool was_heard = port->signal.heard;
    struct bl_input *in = bl_input_new(port, task, role == BL_DATA_LATER ? BL_DATA : role);
    if (role == BL_DATA_LATER)
        port->signal.heard = was_heard;
    BL_MUST_PUSH(task->group->trap, task->inputs, in);
    if (in->role != BL_DATA)
        BL_MUST_PUSH(task->group->trap, task->controls, in);
    return in;
}

struct bl_signal *bl_node_drives(struct bl_node *node, struct bl_port *port)
{
    struct bl_task *task = bl_task_of(node);
    if (port->part != node->part)
        bl_misuse(node->part, "drives %s, which is another part's", port->name);
    else if (port->def->direction == BL_IN && port->def->kind != BL_PIN_INTERNAL)
        bl_misuse(node->part, "drives %s, which its table says is an input", port->name);
    else if (port->signal.driver)
        bl_misuse(node->part, "drives %s twice; only one node may", port->name);
    port->signal.driver = task;
    BL_MUST_PUSH(task->group->trap, task->outputs, &port->signal);
    return &port->signal;
}

struct bl_signal *bl_node_shows(struct bl_node *node, size_t counter)
{
    const struct bl_member *member = bl_member_of(node->part);
    if (counter < member->counter_count && member->shown[counter])
        return bl_node_drives(node, member->shown[counter]);
    bl_misuse(node->part, "shows counter %zu, which is not a BL_COUNTER_STATE in its table",
              counter);
    return bl_node_drives(node, bl_part_add_link(node->part, 32));
}

void *bl_scratch(struct bl_node *node, size_t size)
{
    return bl_group_take(bl_task_of(node)->group, size);
}

void bl_node_fail(struct bl_node *node, const struct bl_error *error)
{
    node->has_failed = true;
    bl_trap_note(bl_task_of(node)->group->trap, error);
}
