#include "api/coroutine.h"

#include <errno.h>

static void await(sem_t *turn)
{
    while (sem_wait(turn) != 0 && errno == EINTR)
        continue;
}

static void *run(void *context)
{
    struct bl_coroutine *coroutine = context;
    await(&coroutine->own_turn);
    coroutine->body(coroutine->context);
    coroutine->has_ended = true;
    sem_post(&coroutine->owner_turn);
    return NULL;
}

bool bl_coroutine_start(struct bl_coroutine *coroutine, void (*body)(void *context), void *context)
{
    *coroutine = (struct bl_coroutine){body, context};
    sem_init(&coroutine->own_turn, 0, 0);
    sem_init(&coroutine->owner_turn, 0, 0);
    coroutine->is_running = pthread_create(&coroutine->thread, NULL, run, coroutine) == 0;
    return coroutine->is_running;
}

void bl_coroutine_resume(struct bl_coroutine *coroutine)
{
    sem_post(&coroutine->own_turn);
    await(&coroutine->owner_turn);
    if (!coroutine->has_ended)
        return;
    pthread_join(coroutine->thread, NULL);
    sem_destroy(&coroutine->own_turn);
    sem_destroy(&coroutine->owner_turn);
    coroutine->is_running = false;
}

void bl_coroutine_yield(struct bl_coroutine *coroutine)
{
    sem_post(&coroutine->owner_turn);
    await(&coroutine->own_turn);
}
