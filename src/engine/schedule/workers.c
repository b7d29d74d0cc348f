/* Advances the groups, on several threads when the user asks for them. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "engine/core/engine.h"

/* Shorter batches are not worth waking a thread for. */
#define SHORTEST_SHARED_BATCH BL_US

struct bl_workers {
    struct bl_sim *sim;
    pthread_mutex_t lock;
    pthread_cond_t work_came;
    pthread_cond_t work_ended;
    bl_time until;
    size_t next_group;
    size_t groups_left;
    bool quitting;
    size_t thread_count;
    pthread_t threads[];
};

struct job {
    struct bl_group *group;
    bl_time until;
    bool adapt;
};

static void run_job(void *context)
{
    const struct job *job = context;
    bl_group_advance(job->group, job->until, job->adapt);
}

static void advance_apart(struct bl_sim *sim, struct bl_group *group, bl_time until)
{
    struct bl_trap trap;
    group->own.trap = &trap;
    trap.landing = NULL;
    trap.failed = false;
    trap.most_bytes = 0;
    group->failed = !bl_trap_run(&trap, run_job, &(struct job){group, until, !sim->options.slice});
    if (group->failed)
        group->error = trap.error;
    group->own.trap = &sim->trap;
}

/* Called with the lock held. */
static void take_groups(struct bl_workers *workers)
{
    struct bl_sim *sim = workers->sim;
    while (workers->next_group < sim->groups.count) {
        struct bl_group *group = sim->groups.items[workers->next_group++];
        const bl_time until = workers->until;
        pthread_mutex_unlock(&workers->lock);
        advance_apart(sim, group, until);
        pthread_mutex_lock(&workers->lock);
        if (--workers->groups_left == 0)
            pthread_cond_signal(&workers->work_ended);
    }
}

static void *work(void *context)
{
    struct bl_workers *workers = context;
    pthread_mutex_lock(&workers->lock);
    for (take_groups(workers); !workers->quitting; take_groups(workers))
        pthread_cond_wait(&workers->work_came, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

/* Threads that cannot be started are done without. */
static struct bl_workers *start_workers(struct bl_sim *sim, size_t wanted)
{
    struct bl_workers *workers = bl_sim_allocate(sim, sizeof *workers + wanted * sizeof(pthread_t));
    workers->sim = sim;
    workers->next_group = sim->groups.count;
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->work_came, NULL);
    pthread_cond_init(&workers->work_ended, NULL);

    /* Signals stay with the host program's own threads. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (workers->thread_count < wanted &&
           pthread_create(&workers->threads[workers->thread_count], NULL, work, workers) == 0)
        workers->thread_count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return workers;
}

void bl_workers_advance(struct bl_sim *sim, bl_time until)
{
    const size_t threads = BL_MIN(sim->options.threads, sim->groups.count);
    if (threads < 2 || until - sim->common.done < SHORTEST_SHARED_BATCH) {
        for (size_t i = 0; i < sim->groups.count; i++)
            bl_group_advance(sim->groups.items[i], until, !sim->options.slice);
        return;
    }
    if (!sim->workers)
        sim->workers = start_workers(sim, threads - 1);
    struct bl_workers *workers = sim->workers;
    pthread_mutex_lock(&workers->lock);
    workers->until = until;
    workers->next_group = 0;
    workers->groups_left = sim->groups.count;
    pthread_cond_broadcast(&workers->work_came);
    take_groups(workers);
    while (workers->groups_left)
        pthread_cond_wait(&workers->work_ended, &workers->lock);
    pthread_mutex_unlock(&workers->lock);

    for (size_t i = 0; i < sim->groups.count; i++) {
        if (sim->groups.items[i]->failed) {
            bl_trap_note(&sim->trap, &sim->groups.items[i]->error);
            bl_trap_spring(&sim->trap);
        }
    }
}

void bl_workers_stop(struct bl_workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->quitting = true;
    pthread_cond_broadcast(&workers->work_came);
    pthread_mutex_unlock(&workers->lock);
    for (size_t i = 0; i < workers->thread_count; i++)
        pthread_join(workers->threads[i], NULL);
    pthread_cond_destroy(&workers->work_ended);
    pthread_cond_destroy(&workers->work_came);
    pthread_mutex_destroy(&workers->lock);
}
