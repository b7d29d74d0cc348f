#include "engine/schedule/stages.h"

#include <stdlib.h>

#include "base/wall.h"
#include "engine/schedule/gain.h"
#include "engine/schedule/share.h"

#define SHORTEST_SHARED_SLICE BL_US

/* Routes are traced afresh now and then, which takes no more than this share of the time. */
#define MOST_TRACING 0.005

/* With a fixed slice, so many stages are shared whether that pays or not. */
enum { FORCED_STAGES = 500 };

struct stage {
    struct bl_tasks tasks;
    struct bl_stage_cost cost;
};

struct bl_stages {
    struct bl_sim *sim;
    BL_ARRAY(struct bl_engine_node *) loop_tasks;
    bool was_cut_short; /* the last slice, by a loop */
    struct bl_gain gain;
    uint64_t shared_count;
    double trace_wait_s;
    double trace_due_s;
    size_t node_count; /* when they were planned */
    size_t last;
    struct stage list[];
};

/* Planning. */

/* The contract lets a plug-in count on the nodes of one part running at different times. */
static bool has_plugin_of_several_nodes(const struct bl_group *group)
{
    for (size_t i = 0; i < group->nodes.count; i++) {
        const struct bl_engine_node *node = group->nodes.items[i];
        if (node->is_in_plugin && bl_engine_part_of(node->base.part)->nodes.count > 1)
            return true;
    }
    return false;
}

/* The first stage that comes after those of all the other loops that lead to the node. */
static size_t stage_after_drivers(const struct bl_engine_node *node)
{
    size_t stage = 0;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_port *port = node->inputs.items[i]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            const struct bl_engine_node *driver = port->sources.items[s].signal->driver;
            if (driver && !driver->loop)
                stage = BL_MAX(stage, driver->plan.stage);
            else if (driver && driver->loop != node->loop)
                stage = BL_MAX(stage, driver->loop->stage + 1);
        }
    }
    return stage;
}

/* The group lists each node that has readers after its drivers. Gives the last stage's number. */
static size_t number_stages(const struct bl_group *group)
{
    size_t last = 0;
    for (size_t i = 0; i < group->nodes.count; i++) {
        struct bl_engine_node *node = group->nodes.items[i];
        node->plan.stage = stage_after_drivers(node);
        if (node->loop) {
            node->loop->stage = BL_MAX(node->loop->stage, node->plan.stage);
            last = BL_MAX(last, node->loop->stage + 1);
        }
    }
    return last;
}

static void list_feeders(struct bl_stages *stages, const struct bl_engine_node *node)
{
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_port *port = node->inputs.items[i]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            struct bl_engine_node *driver = port->sources.items[s].signal->driver;
            if (!driver || driver->loop || driver->group != node->group || driver->plan.is_a_task)
                continue;
            driver->plan.is_a_task = true;
            BL_MUST_PUSH(&stages->sim->trap, stages->loop_tasks, driver);
        }
    }
}

/* A node of each loop, and then the nodes that they read, for other threads to run meanwhile. */
static void list_stage(struct bl_stages *stages, const struct bl_group *group, size_t number)
{
    const size_t first = stages->loop_tasks.count;
    for (size_t i = 0; i < group->loops.count; i++) {
        const struct bl_loop *loop = group->loops.items[i];
        if (loop->stage == number)
            BL_MUST_PUSH(&stages->sim->trap, stages->loop_tasks, loop->nodes.items[0]);
    }
    const size_t loop_count = stages->loop_tasks.count - first;
    for (size_t i = 0; i < loop_count; i++) {
        const struct bl_loop *loop = stages->loop_tasks.items[first + i]->loop;
        for (size_t n = 0; n < loop->nodes.count; n++)
            list_feeders(stages, loop->nodes.items[n]);
    }
    stages->list[number].tasks =
        (struct bl_tasks){NULL, stages->loop_tasks.count - first, loop_count};
}

void bl_stages_plan(struct bl_sim *sim, struct bl_group *group)
{
    /* An override is no edge of the graph, so its readers would not wait for its writer. */
    if (sim->deep || sim->options.edge_by_edge || group->overriders.count ||
        has_plugin_of_several_nodes(group))
        return;
    const size_t last = number_stages(group);
    struct bl_stages *stages = group->stages =
        bl_sim_allocate(sim, sizeof *stages + (last + 1) * sizeof *stages->list);
    *stages = (struct bl_stages){sim, .node_count = group->nodes.count, .last = last};
    for (size_t i = 0; i < last; i++)
        list_stage(stages, group, i);
    for (size_t i = 0, first = 0; i < last; first += stages->list[i++].tasks.count)
        stages->list[i].tasks.nodes = stages->loop_tasks.items + first;
    stages->list[last].tasks = (struct bl_tasks){group->nodes.items, group->nodes.count};
    for (size_t i = 0; i <= last; i++) {
        struct bl_tasks *tasks = &stages->list[i].tasks;
        tasks->bundles = bl_bundles_new(sim, tasks->nodes, tasks->count);
    }
    group->sharing = bl_sharing_new(sim, group);
}

void bl_stages_free(struct bl_stages *stages)
{
    free(stages->loop_tasks.items);
}

/* Running. */

bool bl_stages_are_usable(const struct bl_group *group)
{
    const struct bl_stages *stages = group->stages;
    return group->nodes.count == stages->node_count && !stages->sim->is_scouting;
}

static bool is_worth_sharing(const struct bl_group *group, const struct stage *stage,
                             bl_time length, double now_s)
{
    const struct bl_stages *stages = group->stages;
    if (length < SHORTEST_SHARED_SLICE || stage->tasks.count < 2 || group->own.trap->failed)
        return false;
    /* What feeds a slow loop would run far past the slice's end, and be copied at each. */
    if (stage->tasks.loop_count && stages->was_cut_short)
        return false;
    /* So that tests can rely on sharing. */
    if (stages->sim->options.slice && stages->shared_count < FORCED_STAGES)
        return true;
    return bl_gain_is_likely(&stages->gain, &stage->cost, length, now_s);
}

static void run_alone(struct bl_group *group, const struct bl_tasks *tasks, bl_time until)
{
    if (!tasks->loop_count)
        bl_group_pull(group, until);
    for (size_t i = 0; i < tasks->loop_count; i++) {
        struct bl_loop *loop = tasks->nodes[i]->loop;
        bl_group_step_loop(loop, until);
        until = BL_MIN(until, loop->done);
    }
}

/* The waits begin short, as a script sets its routes early on. */
static void update_bundles(const struct bl_group *group, double began_s)
{
    struct bl_stages *stages = group->stages;
    if (began_s < stages->trace_due_s)
        return;
    const double before_s = bl_thread_seconds();
    bl_bundles_trace(group);
    for (size_t i = 0; i <= stages->last; i++)
        bl_bundles_sort(&stages->list[i].tasks.bundles, stages->sim->threads);
    const double took_s = bl_thread_seconds() - before_s;
    stages->trace_wait_s = BL_MIN(2 * stages->trace_wait_s + took_s, took_s / MOST_TRACING);
    stages->trace_due_s = began_s + stages->trace_wait_s;
}

/* True if it was shared. */
static bool run_stage(struct bl_group *group, struct stage *stage, bl_time from, bl_time until)
{
    if (until <= from)
        return false;
    struct bl_stages *stages = group->stages;
    const double began_s = bl_wall_seconds();
    if (!is_worth_sharing(group, stage, until - from, began_s)) {
        run_alone(group, &stage->tasks, until);
        bl_gain_note_alone(&stage->cost, until - from, began_s);
        return false;
    }
    stages->shared_count++;
    update_bundles(group, began_s);
    /* Nobody claims a clock that all groups read, so it must be there already. */
    bl_group_run(&stages->sim->common, until);
    const double busy_s = bl_share(group->sharing, &stage->tasks, until);
    bl_gain_note_shared(&stages->gain, &stage->cost, until - from, began_s, busy_s);
    return true;
}

/* The time that the hindmost of the stage's loops has reached. */
static bl_time reached(const struct stage *stage)
{
    bl_time time = BL_NEVER;
    for (size_t i = 0; i < stage->tasks.loop_count; i++)
        time = BL_MIN(time, stage->tasks.nodes[i]->loop->done);
    return time;
}

bl_time bl_stages_run_loops(struct bl_group *group, bl_time until)
{
    struct bl_stages *stages = group->stages;
    const bl_time wanted = until;
    for (struct stage *stage = stages->list; stage < stages->list + stages->last; stage++) {
        run_stage(group, stage, reached(stage), until);
        const bl_time stopped = reached(stage);
        until = BL_MIN(until, stopped);
    }
    stages->was_cut_short = until < wanted;
    return until;
}

bool bl_stages_run_last(struct bl_group *group, bl_time until)
{
    return run_stage(group, &group->stages->list[group->stages->last], group->done, until);
}
