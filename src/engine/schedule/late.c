/* Adds a part's late nodes to a simulation that is running. */
#include "engine/core/engine.h"

void bl_port_builds_late(struct bl_port *port, struct bl_late_build late)
{
    port->builds_late = true;
    bl_engine_part_of(port->part)->late = late;
}

static void add_dormant_nodes(struct bl_engine_part *part, struct bl_late_build late)
{
    struct bl_sim *sim = part->base.sim;
    const size_t first = sim->nodes.count;
    part->stage = BL_BUILDING;
    late.build(&part->base, late.context);
    part->stage = BL_SETTLED;
    if (sim->trap.failed)
        bl_trap_spring(&sim->trap);
    bl_feeds_compile(sim);
    bl_graph_extend(sim, first);
    for (size_t i = first; i < sim->nodes.count; i++)
        sim->nodes.items[i]->dormant = true;
}

/* After a restore the nodes may be there already, and only need waking. */
void bl_port_build_late(void *port)
{
    struct bl_port *driven = port;
    struct bl_engine_part *part = bl_engine_part_of(driven->part);
    driven->builds_late = false;
    const struct bl_late_build late = part->late;
    struct bl_sim *sim = part->base.sim;
    if (!late.build)
        return;
    part->late.build = NULL;
    bl_sim_catch_up(sim);
    bl_forecasts_drop(sim);
    if (!part->nodes.items[part->nodes.count - 1]->dormant)
        add_dormant_nodes(part, late);

    const struct bl_node *eldest = &part->nodes.items[0]->base;
    if (!part->group->overridden_to)
        part->group->overridden_to = sim->now;
    for (size_t i = 0; i < part->nodes.count; i++) {
        struct bl_engine_node *node = part->nodes.items[i];
        if (!node->dormant)
            continue;
        node->dormant = false;
        memset(node->base.state, 0, node->type->state_size);
        node->done = sim->now;
        node->base.powered = eldest->powered;
        node->base.powered_at = eldest->powered_at;
        if (node->type->power_up)
            node->type->power_up(&node->base);
    }
}
