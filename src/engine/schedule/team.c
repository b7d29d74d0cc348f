#include "engine/schedule/team.h"

#include <signal.h>

#include "base/wall.h"

/*
 * Most waits are shorter than this, and than it takes to fall asleep and be woken. A longer one may
 * be for a thread that has no core, which then needs this one.
 */
#define LONGEST_SPIN_S 100e-6

struct helper {
    struct bl_team *team;
    size_t number;
    pthread_t thread;
};

struct bl_team {
    pthread_mutex_t sleep_lock;
    pthread_cond_t flag_changed;

    pthread_mutex_t lock; /* for the job and `at_work` */
    bl_job *job;          /* NULL once no more helpers may join it */
    void *context;
    size_t at_work;
    _Atomic uint64_t begun; /* a flag that counts jobs, in twos */
    _Atomic uint64_t ended; /* the same, set by the last helper to leave a job that has closed */

    size_t helper_count;
    struct helper helpers[];
};

#define QUITTING (UINT64_MAX - 1)

void bl_flag_set(struct bl_team *team, _Atomic uint64_t *flag, uint64_t value)
{
    if (!(atomic_exchange_explicit(flag, value, memory_order_release) & BL_FLAG_HAS_SLEEPER))
        return;
    pthread_mutex_lock(&team->sleep_lock);
    pthread_cond_broadcast(&team->flag_changed);
    pthread_mutex_unlock(&team->sleep_lock);
}

static void sleep_on(struct bl_team *team, _Atomic uint64_t *flag, uint64_t value)
{
    pthread_mutex_lock(&team->sleep_lock);
    uint64_t unmarked = value;
    atomic_compare_exchange_strong(flag, &unmarked, value | BL_FLAG_HAS_SLEEPER);
    while (bl_flag_read(flag) == value)
        pthread_cond_wait(&team->flag_changed, &team->sleep_lock);
    pthread_mutex_unlock(&team->sleep_lock);
}

double bl_flag_wait(struct bl_team *team, _Atomic uint64_t *flag, uint64_t value)
{
    const double began_s = bl_wall_seconds();
    double spun_s = 0;
    while (bl_flag_read(flag) == value) {
        spun_s = bl_wall_seconds() - began_s;
        if (spun_s > LONGEST_SPIN_S) {
            sleep_on(team, flag, value);
            return LONGEST_SPIN_S;
        }
    }
    return spun_s;
}

static void join_job(const struct helper *helper)
{
    struct bl_team *team = helper->team;
    pthread_mutex_lock(&team->lock);
    bl_job *const job = team->job;
    void *const context = team->context;
    team->at_work += job != NULL;
    pthread_mutex_unlock(&team->lock);
    if (!job)
        return;
    job(context, helper->number);
    pthread_mutex_lock(&team->lock);
    const bool is_awaited = --team->at_work == 0 && !team->job;
    pthread_mutex_unlock(&team->lock);
    if (is_awaited)
        bl_flag_set(team, &team->ended, bl_flag_read(&team->begun));
}

static void *help(void *context)
{
    const struct helper *helper = context;
    struct bl_team *team = helper->team;
    for (uint64_t seen; (seen = bl_flag_read(&team->begun)) != QUITTING;) {
        join_job(helper);
        bl_flag_wait(team, &team->begun, seen);
    }
    return NULL;
}

void bl_team_run(struct bl_team *team, bl_job *job, void *context)
{
    const uint64_t ended = bl_flag_read(&team->ended);
    pthread_mutex_lock(&team->lock);
    team->job = job;
    team->context = context;
    pthread_mutex_unlock(&team->lock);
    bl_flag_set(team, &team->begun, bl_flag_read(&team->begun) + 2);

    job(context, 0);

    pthread_mutex_lock(&team->lock);
    team->job = NULL;
    const bool must_wait = team->at_work > 0;
    pthread_mutex_unlock(&team->lock);
    if (must_wait)
        bl_flag_wait(team, &team->ended, ended);
}

/* Threads that cannot be started are done without. */
static void start_helpers(struct bl_team *team, size_t wanted)
{
    /* Signals stay with the host program's own threads. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (; team->helper_count < wanted; team->helper_count++) {
        struct helper *helper = &team->helpers[team->helper_count];
        *helper = (struct helper){team, team->helper_count + 1};
        if (pthread_create(&helper->thread, NULL, help, helper) != 0)
            break;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

struct bl_team *bl_team_of(struct bl_sim *sim)
{
    if (sim->team)
        return sim->team;
    const size_t wanted = sim->threads - 1;
    struct bl_team *team = bl_sim_allocate(sim, sizeof *team + wanted * sizeof *team->helpers);
    pthread_mutex_init(&team->sleep_lock, NULL);
    pthread_cond_init(&team->flag_changed, NULL);
    pthread_mutex_init(&team->lock, NULL);
    start_helpers(team, wanted);
    return sim->team = team;
}

void bl_team_stop(struct bl_team *team)
{
    if (!team)
        return;
    bl_flag_set(team, &team->begun, QUITTING);
    for (size_t i = 0; i < team->helper_count; i++)
        pthread_join(team->helpers[i].thread, NULL);
    pthread_mutex_destroy(&team->lock);
    pthread_cond_destroy(&team->flag_changed);
    pthread_mutex_destroy(&team->sleep_lock);
}
