/* Finds the board's loops and its independent groups. */
#include "engine/easy/easy.h"
#include "engine/logic/cells.h"
#include "engine/schedule/prefetch.h"
#include "engine/wiring/delay.h"

enum { DEEPEST_RECURSION = 200 };

#define WARY_FIRST_SLICE (64 * BL_US)

/* Tarjan's search for strongly connected components. Drivers are finished before their readers. */
struct search {
    struct bl_sim *sim;
    struct bl_engine_node **stack;
    size_t stacked;
    struct bl_engine_node **finished;
    size_t finished_count;
    size_t visits;
};

static void find_shortest_wires(const struct bl_loop *loop)
{
    for (size_t n = 0; n < loop->nodes.count; n++) {
        const struct bl_engine_node *node = loop->nodes.items[n];
        for (size_t i = 0; i < node->inputs.count; i++) {
            const struct bl_port *port = node->inputs.items[i]->port;
            for (size_t s = 0; s < port->sources.count; s++) {
                struct bl_signal *signal = port->sources.items[s].signal;
                const bl_time delay = port->sources.items[s].delay;
                if (!signal->driver || signal->driver->loop != loop)
                    continue;
                if (!signal->is_fed_back || delay < signal->shortest_wire)
                    signal->shortest_wire = delay;
                signal->is_fed_back = true;
            }
        }
    }
}

static void finish_component(struct search *search, const struct bl_engine_node *head,
                             bool reads_itself)
{
    struct bl_sim *sim = search->sim;
    struct bl_loop *loop = NULL;
    if (reads_itself || search->stack[search->stacked - 1] != head) {
        loop = bl_sim_allocate(sim, sizeof *loop);
        loop->step = BL_NS;
        loop->done = sim->now;
        BL_MUST_PUSH(&sim->trap, sim->loops, loop);
        BL_MUST_PUSH(&sim->trap, bl_engine_part_of(head->base.part)->group->loops, loop);
    }
    struct bl_engine_node *node;
    do {
        node = search->stack[--search->stacked];
        node->on_stack = false;
        node->loop = loop;
        search->finished[search->finished_count++] = node;
        if (loop)
            BL_MUST_PUSH(&sim->trap, loop->nodes, node);
    } while (node != head);
    if (loop)
        find_shortest_wires(loop);
}

static void visit(struct search *search, struct bl_engine_node *node)
{
    node->visit = node->lowest_visit = ++search->visits;
    node->on_stack = true;
    search->stack[search->stacked++] = node;
    bool reads_itself = false;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_port *port = node->inputs.items[i]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            const struct bl_signal *signal = port->sources.items[s].signal;
            struct bl_engine_node *driver = signal->driver;
            if (!driver)
                continue;
            if (!driver->visit)
                visit(search, driver);
            if (driver->on_stack)
                node->lowest_visit = BL_MIN(node->lowest_visit, driver->lowest_visit);
            reads_itself |= driver == node;
            driver->has_readers = true;
            node->depth = BL_MAX(node->depth, driver->depth + 1);
            node->base.resolution = BL_MAX(node->base.resolution, signal->resolution);
        }
    }
    search->sim->deep |= node->depth > DEEPEST_RECURSION;
    if (node->lowest_visit == node->visit)
        finish_component(search, node, reads_itself);
}

/* A timer or a user's node may make a fast clock edge by edge, and each edge takes memory. */
static bool may_go_edge_by_edge(const struct bl_engine_node *node)
{
    return bl_is_easy(node->type) || node->is_in_plugin;
}

/* A clock: it needs nothing, and what it drives takes no memory, so every group may share it. */
static bool is_common(const struct bl_engine_part *part)
{
    if (part->nodes.count != 1)
        return false;
    const struct bl_engine_node *node = part->nodes.items[0];
    if (node->inputs.count || node->type->copy_state || node->outputs.count != 1)
        return false;
    if (may_go_edge_by_edge(node))
        return false;
    const struct bl_port *out = node->outputs.items[0]->port;
    return out->width == 1 && !bl_is_lane(out) && out->sources.count == 1;
}

static struct bl_engine_part *leader_of(struct bl_engine_part *part)
{
    while (part->leader != part)
        part = part->leader = part->leader->leader;
    return part;
}

static void join_drivers(struct bl_engine_part *reader, const struct bl_port *port)
{
    for (size_t s = 0; s < port->sources.count; s++) {
        const struct bl_engine_node *driver = port->sources.items[s].signal->driver;
        if (driver && !is_common(bl_engine_part_of(driver->base.part)))
            leader_of(bl_engine_part_of(driver->base.part))->leader = leader_of(reader);
    }
}

/* Groups never change, so one holds all that a late node might drive. */
static void join_late_readers(const struct bl_sim *sim, const struct bl_port *port)
{
    struct bl_engine_part *owner = bl_engine_part_of(port->part);
    if (!owner->late.build || port->def->direction == BL_IN)
        return;
    const struct bl_net_bit *bits = sim->bits.items;
    for (size_t start = port->first_bit; start < port->first_bit + port->width; start++) {
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next) {
            struct bl_engine_part *reader = bl_engine_part_of(bits[bit].port->part);
            if (!is_common(reader))
                leader_of(reader)->leader = leader_of(owner);
        }
    }
}

static void join_all(const struct bl_sim *sim)
{
    struct bl_engine_part *first = NULL;
    for (size_t i = 0; i < sim->parts.count; i++) {
        struct bl_engine_part *leader = leader_of(sim->parts.items[i]);
        if (!is_common(leader))
            leader->leader = first = first ? first : leader;
    }
}

static void form_groups(struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->ports.count; i++) {
        join_drivers(bl_engine_part_of(sim->ports.items[i]->part), sim->ports.items[i]);
        join_late_readers(sim, sim->ports.items[i]);
    }
    for (size_t i = 0; i < sim->inputs.count; i++) {
        const struct bl_input *in = sim->inputs.items[i];
        if (in->node)
            join_drivers(bl_engine_part_of(in->node->base.part), in->port);
    }
    if (sim->has_one_group)
        join_all(sim);
    for (size_t i = 0; i < sim->parts.count; i++) {
        struct bl_engine_part *part = sim->parts.items[i];
        struct bl_engine_part *leader = leader_of(part);
        if (leader->group == &sim->common && !is_common(leader)) {
            leader->group = bl_sim_allocate(sim, sizeof *leader->group);
            *leader->group = (struct bl_group){.own.trap = &sim->trap, .slice = sim->common.slice};
            BL_MUST_PUSH(&sim->trap, sim->groups, leader->group);
        }
        part->own.group = part->group = leader->group;
    }
}

static void enrol(struct bl_sim *sim, struct bl_engine_node *node)
{
    struct bl_group *group = node->group = bl_engine_part_of(node->base.part)->group;
    BL_MUST_PUSH(&sim->trap, group->nodes, node);
    if (node->moments)
        BL_MUST_PUSH(&sim->trap, group->overriders, node);
    for (size_t i = 0; i < node->inputs.count; i++)
        node->inputs.items[i]->group = group;
    for (size_t i = 0; i < node->outputs.count; i++) {
        node->outputs.items[i]->group = group;
        BL_MUST_PUSH(&sim->trap, group->signals, node->outputs.items[i]);
    }
}

/*
 * Whether the node is the last on a path of data, as a sink is. One with no outputs at all only
 * checks a path, and should not be the one to set it running.
 */
bool bl_node_ends_a_route(const struct bl_engine_node *node)
{
    return !node->has_readers && node->outputs.count > 0;
}

/* Slices grow from this for as long as their spans stay few. */
static bl_time first_slice(const struct bl_sim *sim, const struct bl_group *group)
{
    if (sim->deep)
        return BL_FIRST_DEEP_SLICE;
    if (group->nodes.count >= BL_MANY_NODES)
        return WARY_FIRST_SLICE;
    for (size_t i = 0; i < group->nodes.count; i++) {
        if (may_go_edge_by_edge(group->nodes.items[i]))
            return WARY_FIRST_SLICE;
    }
    return BL_TIME_LIMIT;
}

void bl_graph_build(struct bl_sim *sim)
{
    form_groups(sim);
    for (size_t i = 0; i < sim->ports.count; i++) {
        struct bl_port *port = sim->ports.items[i];
        if (port->hold.bits)
            BL_MUST_PUSH(&sim->trap, bl_engine_part_of(port->part)->group->held_ports, port);
    }
    bl_graph_extend(sim, 0);
    bl_cells_plan(sim);
    sim->common.longest_slice = BL_TIME_LIMIT;
    for (size_t i = 0; i < sim->groups.count; i++)
        sim->groups.items[i]->longest_slice = first_slice(sim, sim->groups.items[i]);
}

void bl_graph_extend(struct bl_sim *sim, size_t first_node)
{
    const size_t count = sim->nodes.count - first_node;
    struct search search = {.sim = sim,
                            .stack = bl_sim_allocate(sim, count * sizeof(struct bl_engine_node *)),
                            .finished =
                                bl_sim_allocate(sim, count * sizeof(struct bl_engine_node *))};
    for (size_t i = first_node; i < sim->nodes.count; i++) {
        if (!sim->nodes.items[i]->visit)
            visit(&search, sim->nodes.items[i]);
    }
    bl_flights_add_up(sim, search.finished, count);

    /* Nodes that nobody reads go first: each pulls its own route through while it is in cache. */
    for (size_t i = 0; i < count && !sim->deep; i++) {
        if (bl_node_ends_a_route(search.finished[i]))
            enrol(sim, search.finished[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (sim->deep || !bl_node_ends_a_route(search.finished[i]))
            enrol(sim, search.finished[i]);
    }
    for (size_t i = 0; i < sim->ports.count; i++)
        bl_port_watch_if_shared(sim->ports.items[i]);
    bl_overrides_plan(sim);
}
