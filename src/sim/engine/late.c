/* Adds a part's late nodes to a simulation that is running. */
#include "sim/engine/engine.h"

void bl_port_builds_late(struct bl_port *port, struct bl_late_build late)
{
    port->builds_late = true;
    bl_member_of(port->part)->late = late;
}

static void add_dormant_nodes(struct bl_member *member, struct bl_late_build late)
{
    struct bl_sim *sim = member->part.sim;
    const size_t first = sim->tasks.count;
    member->stage = BL_BUILDING;
    late.build(&member->part, late.context);
    member->stage = BL_SETTLED;
    if (sim->trap.failed)
        bl_trap_spring(&sim->trap);
    bl_feeds_compile(sim);
    bl_graph_extend(sim, first);
    for (size_t i = first; i < sim->tasks.count; i++)
        sim->tasks.items[i]->dormant = true;
}

/* After a restore the nodes may be there already, and only need waking. */
void bl_port_build_late(void *port)
{
    struct bl_port *driven = port;
    struct bl_member *member = bl_member_of(driven->part);
    driven->builds_late = false;
    const struct bl_late_build late = member->late;
    struct bl_sim *sim = member->part.sim;
    if (!late.build)
        return;
    member->late.build = NULL;
    bl_sim_catch_up(sim);
    if (!member->tasks.items[member->tasks.count - 1]->dormant)
        add_dormant_nodes(member, late);

    const struct bl_node *eldest = &member->tasks.items[0]->node;
    if (!member->group->overridden_to)
        member->group->overridden_to = sim->now;
    for (size_t i = 0; i < member->tasks.count; i++) {
        struct bl_task *task = member->tasks.items[i];
        if (!task->dormant)
            continue;
        task->dormant = false;
        memset(task->node.state, 0, task->type->state_size);
        task->done = sim->now;
        task->node.powered = eldest->powered;
        task->node.powered_at = eldest->powered_at;
        if (task->type->power_up)
            task->type->power_up(&task->node);
    }
}
