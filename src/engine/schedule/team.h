/* Helper threads that join the host's thread in a job, and the way in which they wait. */
#ifndef BL_ENGINE_SCHEDULE_TEAM_H
#define BL_ENGINE_SCHEDULE_TEAM_H

#include <stdatomic.h>

#include "engine/core/engine.h"

/* A job is given the thread's number, which stays the same from job to job. The host's is 0. */
typedef void bl_job(void *context, size_t thread);

/* The simulation's team, which is started at the first call. */
struct bl_team *bl_team_of(struct bl_sim *sim);

/*
 * Calls the job on this thread, and on each helper that turns up before that call returns. So the
 * job must be able to do all its work on one thread, and a helper that has no core delays nobody.
 */
void bl_team_run(struct bl_team *team, bl_job *job, void *context);

/* A flag is a word that threads can wait on. Its values are even: this bit says that one sleeps. */
enum { BL_FLAG_HAS_SLEEPER = 1 };

static inline uint64_t bl_flag_read(_Atomic uint64_t *flag)
{
    return atomic_load_explicit(flag, memory_order_acquire) & ~(uint64_t)BL_FLAG_HAS_SLEEPER;
}

/* Whoever reads the value also sees all that this thread wrote before. */
void bl_flag_set(struct bl_team *team, _Atomic uint64_t *flag, uint64_t value);

/* Waits while the flag has that value. Gives the seconds for which it kept its core meanwhile. */
double bl_flag_wait(struct bl_team *team, _Atomic uint64_t *flag, uint64_t value);

#endif
