#include "engine/schedule/share.h"

#include <stdlib.h>

#include "base/wall.h"
#include "engine/schedule/prefetch.h"
#include "engine/schedule/team.h"

/* A claim's flag is the number of the round in which it was made, plus one of these. */
enum { RUNNING = 0, FINISHED = 2, FAILED = 4, SPRUNG = 6, NEXT_ROUND = 8 };

/* The bundles that a thread has been dealt, and nobody has taken yet. */
struct hand {
    _Alignas(uint64_t) uint32_t first;
    uint32_t end;
};

/* Each has cache lines of its own. */
struct thread {
    struct bl_workspace workspace; /* first, so that either pointer gives the other */
    struct bl_sharing *sharing;
    size_t number;
    const struct bl_loop *loop; /* the last that it has claimed and not finished */
    double busy_s;
    bool saw_failure;
    _Atomic struct hand hands[2];    /* of bundles with data, and of the rest */
    struct bl_engine_node **claimed; /* in this round, with one node to stand for each loop */
    size_t claimed_count;
    atomic_bool is_visited;
    struct bl_census census;
};

struct bl_sharing {
    struct bl_sim *sim;
    struct bl_group *group;
    const struct bl_tasks *tasks;
    bl_visit *visit;
    bl_time until;
    uint64_t round;
    size_t thread_count;
    struct thread *threads[];
};

static _Thread_local struct thread *current;

struct bl_workspace *bl_shared_workspace(void)
{
    return &current->workspace;
}

struct bl_sharing *bl_sharing_new(struct bl_sim *sim, struct bl_group *group)
{
    struct bl_sharing *sharing =
        bl_sim_allocate(sim, sizeof *sharing + sim->threads * sizeof(struct thread *));
    *sharing = (struct bl_sharing){sim, group, .thread_count = sim->threads};
    for (size_t i = 0; i < sharing->thread_count; i++) {
        sharing->threads[i] = bl_sim_allocate(sim, sizeof(struct thread));
        sharing->threads[i]->sharing = sharing;
        sharing->threads[i]->number = i;
        sharing->threads[i]->claimed =
            bl_sim_allocate(sim, group->nodes.count * sizeof(struct bl_engine_node *));
    }
    return sharing;
}

static struct bl_claim *claim_on(struct bl_engine_node *node)
{
    return node->loop ? &node->loop->claim : &node->claim;
}

struct pull {
    const struct bl_sharing *sharing;
    struct bl_engine_node *node;
    bool has_returned;
};

static void pull(void *context)
{
    struct pull *wanted = context;
    const struct bl_sharing *sharing = wanted->sharing;
    if (wanted->node->loop && sharing->tasks->loop_count)
        bl_group_step_loop(wanted->node->loop, sharing->until);
    else
        bl_node_pull(wanted->node, sharing->until);
    wanted->has_returned = true;
}

/*
 * The node gets a trap of its own. So its fate does not depend on which reader came first, and no
 * longjmp can pass over it and leave its other readers waiting. Gives how it ended.
 */
static uint64_t run_claimed(struct thread *self, struct bl_engine_node *node)
{
    struct bl_trap trap;
    bl_trap_clear(&trap);
    struct bl_trap *const outer_trap = self->workspace.trap;
    const struct bl_loop *const outer_loop = self->loop;
    self->workspace.trap = &trap;
    self->loop = node->loop;
    struct pull wanted = {self->sharing, node};
    const bool is_sound = bl_trap_run(&trap, pull, &wanted);
    self->workspace.trap = outer_trap;
    self->loop = outer_loop;
    if (is_sound)
        return FINISHED;
    self->saw_failure = true;
    struct bl_error *error = claim_on(node)->error = malloc(sizeof *error);
    if (error)
        *error = trap.error;
    return wanted.has_returned ? FAILED : SPRUNG;
}

/* Runs the node unless it is claimed already. Gives the state of the claim. */
static uint64_t try_to_run(struct thread *self, struct bl_engine_node *node)
{
    const struct bl_sharing *sharing = self->sharing;
    _Atomic uint64_t *flag = &claim_on(node)->flag;
    uint64_t seen = bl_flag_read(flag);
    if (seen >= sharing->round)
        return seen - sharing->round;
    if (!atomic_compare_exchange_strong(flag, &seen, sharing->round + RUNNING))
        return RUNNING;
    self->claimed[self->claimed_count++] = node;
    const uint64_t state = run_claimed(self, node);
    bl_flag_set(sharing->sim->team, flag, sharing->round + state);
    return state;
}

static void pass_on_failure(const struct bl_claim *claim, struct bl_trap *trap)
{
    if (!claim->error)
        bl_trap_out_of_memory(trap);
    bl_trap_note(trap, claim->error);
}

bool bl_share_need(struct bl_engine_node *node)
{
    struct thread *self = current;
    if (node->loop && node->loop == self->loop)
        return false;
    uint64_t state = try_to_run(self, node);
    if (state == FINISHED)
        return true;
    const struct bl_sharing *sharing = self->sharing;
    struct bl_claim *claim = claim_on(node);
    if (state == RUNNING) {
        self->busy_s -= bl_flag_wait(sharing->sim->team, &claim->flag, sharing->round + RUNNING);
        state = bl_flag_read(&claim->flag) - sharing->round;
    }
    if (state != FINISHED)
        pass_on_failure(claim, self->workspace.trap);
    if (state == SPRUNG)
        bl_trap_spring(self->workspace.trap);
    return true;
}

static bool take(_Atomic struct hand *from, bool backwards, size_t *place)
{
    struct hand hand = atomic_load(from), rest;
    do {
        if (hand.first == hand.end)
            return false;
        rest = hand;
        *place = backwards ? --rest.end : rest.first++;
    } while (!atomic_compare_exchange_weak(from, &hand, rest));
    return true;
}

static void prefetch_bundle(const struct bl_sharing *sharing, size_t bundle)
{
    const struct bl_bundles *bundles = &sharing->tasks->bundles;
    if (bundle >= bundles->with_data || sharing->tasks->loop_count)
        return;
    for (size_t i = bundles->starts[bundle]; i < bundles->starts[bundle + 1]; i++)
        bl_prefetch_route(sharing->group, bundles->places[i]);
}

static void run_hand(struct thread *self, _Atomic struct hand *hand, bool backwards)
{
    const struct bl_bundles *bundles = &self->sharing->tasks->bundles;
    for (size_t bundle; take(hand, backwards, &bundle);) {
        prefetch_bundle(self->sharing, backwards ? bundle - 1 : bundle + 1);
        for (size_t i = bundles->starts[bundle]; i < bundles->starts[bundle + 1]; i++)
            try_to_run(self, bundles->nodes[i]);
    }
}

/*
 * Threads work towards each other in pairs. One that has finished its own hand goes on into its
 * partner's, and then takes from the far end of the others'. So few routes change cores from one
 * slice to the next, and two threads seldom want the same source at the same moment.
 */
static void work(void *context, size_t number)
{
    const struct bl_sharing *sharing = context;
    struct thread *const outer = current; /* a plug-in may run a bench of its own */
    struct thread *self = current = sharing->threads[number];
    self->busy_s -= bl_thread_seconds();
    for (size_t list = 0; list < BL_COUNT(self->hands); list++) {
        run_hand(self, &self->hands[list], number % 2);
        for (size_t i = 0; i < sharing->thread_count; i++) {
            const size_t other = ((number ^ 1) + i) % sharing->thread_count;
            run_hand(self, &sharing->threads[other]->hands[list], other % 2 == 0);
        }
    }
    self->busy_s += bl_thread_seconds();
    current = outer;
}

static void deal(const struct bl_sharing *sharing, size_t list, size_t first, size_t end)
{
    const size_t threads = sharing->thread_count, count = end - first;
    for (size_t i = 0; i < threads; i++) {
        const struct hand hand = {(uint32_t)(first + count * i / threads),
                                  (uint32_t)(first + count * (i + 1) / threads)};
        atomic_store(&sharing->threads[i]->hands[list], hand);
    }
}

static _Noreturn void fail(const struct bl_sharing *sharing)
{
    const struct bl_group *group = sharing->group;
    struct bl_engine_node *const *first = sharing->tasks->nodes;
    while (bl_flag_read(&claim_on(*first)->flag) == sharing->round + FINISHED)
        first++;
    struct bl_error error;
    if (claim_on(*first)->error)
        error = *claim_on(*first)->error;
    else
        bl_out_of_memory(&error);
    for (size_t i = 0; i < group->nodes.count; i++) {
        struct bl_claim *claim = claim_on(group->nodes.items[i]);
        free(claim->error);
        claim->error = NULL;
    }
    bl_trap_note(group->own.trap, &error);
    bl_trap_spring(group->own.trap);
}

static void run_on_team(struct bl_sharing *sharing, bl_job *job)
{
    struct bl_team *team = bl_team_of(sharing->sim);
    sharing->group->is_shared = true;
    bl_team_run(team, job, sharing);
    sharing->group->is_shared = false;
}

double bl_share(struct bl_sharing *sharing, const struct bl_tasks *tasks, bl_time until)
{
    sharing->tasks = tasks;
    sharing->until = until;
    sharing->round += NEXT_ROUND;
    deal(sharing, 0, 0, tasks->bundles.with_data);
    deal(sharing, 1, tasks->bundles.with_data, tasks->bundles.count);
    for (size_t i = 0; i < sharing->thread_count; i++)
        sharing->threads[i]->claimed_count = 0;
    run_on_team(sharing, work);

    double busy_s = 0;
    for (size_t i = 0; i < sharing->thread_count; i++) {
        struct thread *thread = sharing->threads[i];
        if (thread->saw_failure)
            fail(sharing);
        busy_s += thread->busy_s;
        thread->busy_s = 0;
    }
    return busy_s;
}

static void visit_claimed(struct thread *self, const struct thread *owner)
{
    const struct bl_sharing *sharing = self->sharing;
    for (size_t i = 0; i < owner->claimed_count; i++) {
        const struct bl_loop *loop = owner->claimed[i]->loop;
        if (!loop)
            sharing->visit(owner->claimed[i], sharing->until, &self->census);
        for (size_t n = 0; loop && n < loop->nodes.count; n++)
            sharing->visit(loop->nodes.items[n], sharing->until, &self->census);
    }
}

/* Its own nodes first, and then those of any thread that has not turned up. */
static void visit_all_left(void *context)
{
    struct thread *self = context;
    const struct bl_sharing *sharing = self->sharing;
    for (size_t i = 0; i < sharing->thread_count; i++) {
        struct thread *owner = sharing->threads[(self->number + i) % sharing->thread_count];
        if (!atomic_load(&owner->is_visited) && !atomic_exchange(&owner->is_visited, true))
            visit_claimed(self, owner);
    }
}

static void visit_on_thread(void *context, size_t number)
{
    const struct bl_sharing *sharing = context;
    struct thread *const outer = current;
    struct thread *self = current = sharing->threads[number];
    struct bl_trap trap;
    bl_trap_clear(&trap);
    self->workspace.trap = &trap;
    self->saw_failure = !bl_trap_run(&trap, visit_all_left, self);
    self->workspace.trap = NULL;
    current = outer;
}

struct bl_census bl_share_visit(struct bl_sharing *sharing, bl_visit *visit)
{
    sharing->visit = visit;
    for (size_t i = 0; i < sharing->thread_count; i++) {
        sharing->threads[i]->census = (struct bl_census){0};
        atomic_store(&sharing->threads[i]->is_visited, false);
    }
    run_on_team(sharing, visit_on_thread);
    struct bl_census all = {0};
    for (size_t i = 0; i < sharing->thread_count; i++) {
        const struct thread *thread = sharing->threads[i];
        /* No part's code runs in a visit, so nothing else can fail. */
        if (thread->saw_failure)
            bl_trap_out_of_memory(sharing->group->own.trap);
        all.spans += thread->census.spans;
        all.has_news |= thread->census.has_news;
    }
    return all;
}

struct bl_workspace *bl_sharing_workspace(struct bl_sharing *sharing, size_t thread)
{
    return thread < sharing->thread_count ? &sharing->threads[thread]->workspace : NULL;
}
