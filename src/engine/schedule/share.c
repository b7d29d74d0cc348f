#include "engine/schedule/share.h"

#include <stdlib.h>

#include "base/wall.h"
#include "engine/schedule/prefetch.h"
#include "engine/schedule/team.h"
#include "engine/schedule/trim.h"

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
    struct bl_engine_node **claimed; /* and not yet in its census; one node stands for a loop */
    size_t claimed_count;
    atomic_bool is_trimmed;
    struct bl_census census;
};

struct bl_sharing {
    struct bl_sim *sim;
    struct bl_group *group;
    const struct bl_tasks *tasks;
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

/*
 * What a node wrote before this round may have been passed on, and other threads read that without
 * waiting for the node. So it must not be added to in place.
 */
static void close_outputs(const struct bl_engine_node *node)
{
    /* Trimming leaves no room to add to. */
    if (node->done <= node->group->trimmed_at)
        return;
    for (size_t i = 0; i < node->outputs.count; i++) {
        struct bl_track *track = &node->outputs.items[i]->track;
        for (size_t s = track->spans.count; s-- > 0;) {
            struct bl_span *span = &track->spans.items[s];
            if (bl_span_has_items(span))
                span->room = 0;
            if (span->start < node->done)
                break;
        }
    }
}

static void pull(void *context)
{
    struct pull *wanted = context;
    const struct bl_sharing *sharing = wanted->sharing;
    const struct bl_loop *loop = wanted->node->loop;
    if (!loop)
        close_outputs(wanted->node);
    for (size_t n = 0; loop && n < loop->nodes.count; n++)
        close_outputs(loop->nodes.items[n]);
    if (loop && sharing->tasks->loop_count)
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
    self->claimed[self->claimed_count++] = node;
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
    const uint64_t state = run_claimed(self, node);
    bl_flag_set(sharing->sim->team, flag, sharing->round + state);
    return state;
}

/* A node that nobody reads is only reached through its bundle, so it needs no costly lock. */
static void run_task(struct thread *self, struct bl_engine_node *node)
{
    if (node->has_readers) {
        try_to_run(self, node);
        return;
    }
    const uint64_t state = run_claimed(self, node);
    atomic_store_explicit(&node->claim.flag, self->sharing->round + state, memory_order_relaxed);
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

static void take_census(void *context)
{
    struct thread *self = context;
    const bl_time until = self->sharing->until;
    for (size_t i = 0; i < self->claimed_count; i++) {
        const struct bl_loop *loop = self->claimed[i]->loop;
        if (!loop)
            bl_census_add(&self->census, self->claimed[i], until);
        for (size_t n = 0; loop && n < loop->nodes.count; n++)
            bl_census_add(&self->census, loop->nodes.items[n], until);
    }
}

/* For the engine's own work, between nodes. */
static void run_trapped(struct thread *self, void (*chore)(void *))
{
    struct bl_trap trap;
    bl_trap_clear(&trap);
    self->workspace.trap = &trap;
    self->saw_failure |= !bl_trap_run(&trap, chore, self);
    self->workspace.trap = NULL;
}

static void run_hand(struct thread *self, _Atomic struct hand *hand, bool backwards)
{
    const struct bl_bundles *bundles = &self->sharing->tasks->bundles;
    for (size_t bundle; take(hand, backwards, &bundle);) {
        prefetch_bundle(self->sharing, backwards ? bundle - 1 : bundle + 1);
        for (size_t i = bundles->starts[bundle]; i < bundles->starts[bundle + 1]; i++)
            run_task(self, bundles->nodes[i]);
        if (self->claimed_count && !self->sharing->tasks->loop_count && !self->saw_failure)
            run_trapped(self, take_census);
        self->claimed_count = 0;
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

/* If no task has left an error, it is memory that ran out. */
static _Noreturn void fail(const struct bl_sharing *sharing)
{
    const struct bl_group *group = sharing->group;
    const struct bl_error *first = NULL;
    for (size_t i = 0; i < sharing->tasks->count; i++) {
        struct bl_claim *claim = claim_on(sharing->tasks->nodes[i]);
        if (bl_flag_read(&claim->flag) != sharing->round + FINISHED) {
            first = claim->error;
            break;
        }
    }
    struct bl_error error;
    if (first)
        error = *first;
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
    for (size_t i = 0; i < sharing->thread_count; i++) {
        if (sharing->threads[i]->saw_failure)
            fail(sharing);
    }
}

double bl_share(struct bl_sharing *sharing, const struct bl_tasks *tasks, bl_time until)
{
    sharing->tasks = tasks;
    sharing->until = until;
    sharing->round += NEXT_ROUND;
    deal(sharing, 0, 0, tasks->bundles.with_data);
    deal(sharing, 1, tasks->bundles.with_data, tasks->bundles.count);
    for (size_t i = 0; i < sharing->thread_count; i++) {
        struct thread *thread = sharing->threads[i];
        thread->census.spans = thread->census.to_trim.count = 0;
        thread->census.has_news = false;
        atomic_store_explicit(&thread->is_trimmed, false, memory_order_relaxed);
    }
    run_on_team(sharing, work);

    double busy_s = 0;
    for (size_t i = 0; i < sharing->thread_count; i++) {
        struct thread *thread = sharing->threads[i];
        busy_s += thread->busy_s;
        thread->busy_s = 0;
    }
    return busy_s;
}

size_t bl_sharing_spans(const struct bl_sharing *sharing)
{
    size_t spans = 0;
    for (size_t i = 0; i < sharing->thread_count; i++)
        spans += sharing->threads[i]->census.spans;
    return spans;
}

bool bl_sharing_has_news(const struct bl_sharing *sharing)
{
    bool has_news = false;
    for (size_t i = 0; i < sharing->thread_count; i++)
        has_news |= sharing->threads[i]->census.has_news;
    return has_news;
}

/* Its own signals first, and then those of any thread that has not turned up. */
static void trim_what_is_left(void *context)
{
    const struct thread *self = context;
    const struct bl_sharing *sharing = self->sharing;
    for (size_t i = 0; i < sharing->thread_count; i++) {
        struct thread *owner = sharing->threads[(self->number + i) % sharing->thread_count];
        if (!atomic_load(&owner->is_trimmed) && !atomic_exchange(&owner->is_trimmed, true))
            bl_trim_signals(sharing->group, owner->census.to_trim.items,
                            owner->census.to_trim.count);
    }
}

static void trim(void *context, size_t number)
{
    const struct bl_sharing *sharing = context;
    struct thread *const outer = current;
    current = sharing->threads[number];
    run_trapped(current, trim_what_is_left);
    current = outer;
}

void bl_share_trim(struct bl_sharing *sharing)
{
    run_on_team(sharing, trim);
}

void bl_sharing_free(struct bl_sharing *sharing)
{
    for (size_t i = 0; i < sharing->thread_count; i++)
        free(sharing->threads[i]->census.to_trim.items);
}

struct bl_workspace *bl_sharing_workspace(struct bl_sharing *sharing, size_t thread)
{
    return thread < sharing->thread_count ? &sharing->threads[thread]->workspace : NULL;
}
