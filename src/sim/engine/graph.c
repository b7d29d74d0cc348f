/* Finds the board's loops and its independent groups. */
#include "sim/engine/engine.h"

enum { DEEPEST_RECURSION = 200 };

/* Tarjan's search for strongly connected components. Drivers are finished before their readers. */
struct search {
    struct bl_sim *sim;
    struct bl_task **stack;
    size_t stacked;
    struct bl_task **finished;
    size_t finished_count;
    size_t visits;
};

static void finish_component(struct search *search, const struct bl_task *head, bool reads_itself)
{
    struct bl_sim *sim = search->sim;
    struct bl_loop *loop = NULL;
    if (reads_itself || search->stack[search->stacked - 1] != head) {
        loop = bl_sim_allocate(sim, sizeof *loop);
        loop->step = BL_NS;
        loop->done = sim->now;
        BL_MUST_PUSH(&sim->trap, sim->loops, loop);
        BL_MUST_PUSH(&sim->trap, bl_member_of(head->node.part)->group->loops, loop);
    }
    struct bl_task *task;
    do {
        task = search->stack[--search->stacked];
        task->on_stack = false;
        task->loop = loop;
        search->finished[search->finished_count++] = task;
        if (loop)
            BL_MUST_PUSH(&sim->trap, loop->tasks, task);
    } while (task != head);
}

static void visit(struct search *search, struct bl_task *task)
{
    task->visit = task->lowest_visit = ++search->visits;
    task->on_stack = true;
    search->stack[search->stacked++] = task;
    bool reads_itself = false;
    for (size_t i = 0; i < task->inputs.count; i++) {
        const struct bl_port *port = task->inputs.items[i]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            const struct bl_signal *signal = port->sources.items[s].signal;
            struct bl_task *driver = signal->driver;
            if (!driver)
                continue;
            if (!driver->visit)
                visit(search, driver);
            if (driver->on_stack)
                task->lowest_visit = BL_MIN(task->lowest_visit, driver->lowest_visit);
            reads_itself |= driver == task;
            driver->has_readers = true;
            task->depth = BL_MAX(task->depth, driver->depth + 1);
            task->node.resolution = BL_MAX(task->node.resolution, signal->resolution);
        }
    }
    search->sim->deep |= task->depth > DEEPEST_RECURSION;
    if (task->lowest_visit == task->visit)
        finish_component(search, task, reads_itself);
}

/* A clock: it needs nothing, and what it drives takes no memory, so every group may share it. */
static bool is_common(const struct bl_member *member)
{
    if (member->tasks.count != 1)
        return false;
    const struct bl_task *task = member->tasks.items[0];
    if (task->inputs.count || task->type->copy_state || task->outputs.count != 1)
        return false;
    const struct bl_port *out = task->outputs.items[0]->port;
    return out->width == 1 && !bl_is_lane(out) && out->sources.count == 1;
}

static struct bl_member *leader_of(struct bl_member *member)
{
    while (member->leader != member)
        member = member->leader = member->leader->leader;
    return member;
}

static void join_drivers(struct bl_member *reader, const struct bl_port *port)
{
    for (size_t s = 0; s < port->sources.count; s++) {
        const struct bl_task *driver = port->sources.items[s].signal->driver;
        if (driver && !is_common(bl_member_of(driver->node.part)))
            leader_of(bl_member_of(driver->node.part))->leader = leader_of(reader);
    }
}

/* Groups never change, so one holds all that a late node might drive. */
static void join_late_readers(const struct bl_sim *sim, const struct bl_port *port)
{
    struct bl_member *owner = bl_member_of(port->part);
    if (!owner->late.build || port->def->direction == BL_IN)
        return;
    const struct bl_net_bit *bits = sim->bits.items;
    for (size_t start = port->first_bit; start < port->first_bit + port->width; start++) {
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next) {
            struct bl_member *reader = bl_member_of(bits[bit].port->part);
            if (!is_common(reader))
                leader_of(reader)->leader = leader_of(owner);
        }
    }
}

static void form_groups(struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->ports.count; i++) {
        join_drivers(bl_member_of(sim->ports.items[i]->part), sim->ports.items[i]);
        join_late_readers(sim, sim->ports.items[i]);
    }
    for (size_t i = 0; i < sim->inputs.count; i++) {
        const struct bl_input *in = sim->inputs.items[i];
        if (in->task)
            join_drivers(bl_member_of(in->task->node.part), in->port);
    }
    for (size_t i = 0; i < sim->members.count; i++) {
        struct bl_member *member = sim->members.items[i];
        struct bl_member *leader = leader_of(member);
        if (leader->group == &sim->common && !is_common(leader)) {
            leader->group = bl_sim_allocate(sim, sizeof *leader->group);
            *leader->group = (struct bl_group){.trap = &sim->trap, .slice = sim->common.slice};
            BL_MUST_PUSH(&sim->trap, sim->groups, leader->group);
        }
        member->own.group = member->group = leader->group;
    }
}

static void enrol(struct bl_sim *sim, struct bl_task *task)
{
    struct bl_group *group = task->group = bl_member_of(task->node.part)->group;
    BL_MUST_PUSH(&sim->trap, group->tasks, task);
    if (task->moments)
        BL_MUST_PUSH(&sim->trap, group->overriders, task);
    for (size_t i = 0; i < task->inputs.count; i++)
        task->inputs.items[i]->group = group;
    for (size_t i = 0; i < task->outputs.count; i++) {
        task->outputs.items[i]->group = group;
        BL_MUST_PUSH(&sim->trap, group->signals, task->outputs.items[i]);
    }
}

/* A node with no outputs at all only watches a route, which is best left to its own end to pull. */
static bool ends_a_route(const struct bl_task *task)
{
    return !task->has_readers && task->outputs.count > 0;
}

void bl_graph_build(struct bl_sim *sim)
{
    form_groups(sim);
    for (size_t i = 0; i < sim->ports.count; i++) {
        struct bl_port *port = sim->ports.items[i];
        if (port->hold.bits)
            BL_MUST_PUSH(&sim->trap, bl_member_of(port->part)->group->held_ports, port);
    }
    bl_graph_extend(sim, 0);
    sim->common.longest_slice = BL_TIME_LIMIT;
    for (size_t i = 0; i < sim->groups.count; i++)
        sim->groups.items[i]->longest_slice = sim->deep ? BL_FIRST_DEEP_SLICE : BL_TIME_LIMIT;
}

void bl_graph_extend(struct bl_sim *sim, size_t first_task)
{
    const size_t count = sim->tasks.count - first_task;
    struct search search = {.sim = sim,
                            .stack = bl_sim_allocate(sim, count * sizeof(struct bl_task *)),
                            .finished = bl_sim_allocate(sim, count * sizeof(struct bl_task *))};
    for (size_t i = first_task; i < sim->tasks.count; i++) {
        if (!sim->tasks.items[i]->visit)
            visit(&search, sim->tasks.items[i]);
    }

    /* Nodes that nobody reads go first: each pulls its own route through while it is in cache. */
    for (size_t i = 0; i < count && !sim->deep; i++) {
        if (ends_a_route(search.finished[i]))
            enrol(sim, search.finished[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (sim->deep || !ends_a_route(search.finished[i]))
            enrol(sim, search.finished[i]);
    }
    for (size_t i = 0; i < sim->ports.count; i++)
        bl_port_watch_if_shared(sim->ports.items[i]);
    bl_overrides_plan(sim);
}
