#include "script.h"

#include <errno.h>

#include "engine/pace.h"

static void await(sem_t *turn)
{
    while (sem_wait(turn) != 0 && errno == EINTR)
        continue;
}

static void *run(void *context)
{
    struct bl_script_thread *script = context;
    struct bl_error given_again_at_the_close;
    await(&script->script_turn);
    bl_bench_run(script->bench, &given_again_at_the_close);
    script->has_ended = true;
    sem_post(&script->simulator_turn);
    return NULL;
}

bool bl_script_thread_start(struct bl_script_thread *script, struct bl_bench *bench,
                            struct bl_error *error)
{
    *script = (struct bl_script_thread){.bench = bench, .wakes_at = BL_NEVER};
    if (!bench->board.script_length)
        return true;
    sem_init(&script->script_turn, 0, 0);
    sem_init(&script->simulator_turn, 0, 0);
    script->wakes_at = 0;
    script->is_running = pthread_create(&script->thread, NULL, run, script) == 0;
    return script->is_running || bl_host_error(error, "cannot start a thread for the script");
}

void bl_script_thread_sleep(struct bl_script_thread *script, bl_time until)
{
    if (until <= script->horizon) {
        bl_sim_advance(script->bench->board.sim, until);
        return;
    }
    script->wakes_at = until;
    sem_post(&script->simulator_turn);
    await(&script->script_turn);
}

static void resume(struct bl_script_thread *script)
{
    sem_post(&script->script_turn);
    await(&script->simulator_turn);
    if (!script->has_ended)
        return;
    pthread_join(script->thread, NULL);
    sem_destroy(&script->script_turn);
    sem_destroy(&script->simulator_turn);
    script->is_running = false;
}

void bl_script_thread_advance(struct bl_script_thread *script, bl_time until)
{
    struct bl_sim *sim = script->bench->board.sim;
    script->horizon = until;
    if (script->is_running && script->wakes_at <= until) {
        bl_sim_advance(sim, script->wakes_at);
        resume(script);
    }
    if (!script->has_ended)
        bl_sim_advance(sim, until);
}

void bl_script_thread_stop(struct bl_script_thread *script)
{
    if (!script->is_running)
        return;
    struct bl_sim *sim = script->bench->board.sim;
    bl_sim_set_limit(sim, bl_sim_now(sim));
    script->horizon = BL_NEVER;
    bl_sim_advance(sim, bl_sim_now(sim) + 1);
    resume(script);
}
