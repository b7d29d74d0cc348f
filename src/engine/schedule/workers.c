/* Advances the groups, on several threads when the user asks for them. */
#include "base/cores.h"
#include "engine/schedule/stages.h"
#include "engine/schedule/team.h"

/* Shorter batches are not worth waking a thread for. */
#define SHORTEST_SHARED_BATCH BL_US

/* A group of this many nodes is more than a link or two. */
enum { NODES_OF_A_CARD = 64 };

/*
 * A thread for each group costs least, as they need not wait for each other. A group gets all the
 * threads only where that would leave most of them with nothing to do.
 */
static bool needs_all_threads(const struct bl_sim *sim, const struct bl_group *group)
{
    const size_t all_nodes = sim->nodes.count - sim->common.nodes.count;
    return 4 * group->nodes.count > 3 * all_nodes ||
           (group->nodes.count >= NODES_OF_A_CARD &&
            group->nodes.count * sim->threads > 2 * all_nodes);
}

void bl_workers_plan(struct bl_sim *sim)
{
    /* Tests fix the slice, and may then ask for more threads than the machine has cores. */
    sim->threads = sim->options.threads;
    if (sim->threads > 1 && !sim->options.slice)
        sim->threads = BL_MIN(sim->threads, bl_count_cores());
    if (sim->threads < 2)
        return;
    bl_ports_settle_wiring(sim);
    for (size_t i = 0; i < sim->groups.count; i++) {
        if (needs_all_threads(sim, sim->groups.items[i]))
            bl_stages_plan(sim, sim->groups.items[i]);
    }
}

struct advance {
    struct bl_group *group;
    bl_time until;
    bool adapt;
};

static void advance(void *context)
{
    const struct advance *wanted = context;
    bl_group_advance(wanted->group, wanted->until, wanted->adapt);
}

static void advance_apart(struct bl_sim *sim, struct bl_group *group, bl_time until)
{
    struct bl_trap trap;
    bl_trap_clear(&trap);
    group->own.trap = &trap;
    group->failed =
        !bl_trap_run(&trap, advance, &(struct advance){group, until, !sim->options.slice});
    if (group->failed)
        group->error = trap.error;
    group->own.trap = &sim->trap;
}

struct batch {
    struct bl_sim *sim;
    bl_time until;
    atomic_size_t next_group;
};

static void take_groups(void *context, size_t thread)
{
    (void)thread;
    struct batch *batch = context;
    struct bl_sim *sim = batch->sim;
    for (size_t i; (i = atomic_fetch_add(&batch->next_group, 1)) < sim->groups.count;) {
        if (!sim->groups.items[i]->stages)
            advance_apart(sim, sim->groups.items[i], batch->until);
    }
}

void bl_workers_advance(struct bl_sim *sim, bl_time until)
{
    if (sim->threads < 2 || sim->groups.count < 2 ||
        until - sim->common.done < SHORTEST_SHARED_BATCH || sim->trap.failed) {
        for (size_t i = 0; i < sim->groups.count; i++)
            bl_group_advance(sim->groups.items[i], until, !sim->options.slice);
        return;
    }
    struct bl_team *team = bl_team_of(sim);
    for (size_t i = 0; i < sim->groups.count; i++) {
        if (sim->groups.items[i]->stages)
            advance_apart(sim, sim->groups.items[i], until);
    }
    bl_team_run(team, take_groups, &(struct batch){sim, until});

    for (size_t i = 0; i < sim->groups.count; i++) {
        if (sim->groups.items[i]->failed) {
            bl_trap_note(&sim->trap, &sim->groups.items[i]->error);
            bl_trap_spring(&sim->trap);
        }
    }
}
