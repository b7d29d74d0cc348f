/* Code that blocks, on a thread of its own. It takes turns with its owner, never running at once.
 */
#ifndef BL_API_COROUTINE_H
#define BL_API_COROUTINE_H

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

struct bl_coroutine {
    void (*body)(void *context);
    void *context;
    pthread_t thread;
    sem_t own_turn;
    sem_t owner_turn;
    bool is_running; /* from the start until `body` has returned */
    bool has_ended;
};

/* `body` begins at the first resume. False if there is no thread to be had. */
bool bl_coroutine_start(struct bl_coroutine *coroutine, void (*body)(void *context), void *context);

/* For the owner: returns once the body yields or ends. */
void bl_coroutine_resume(struct bl_coroutine *coroutine);

/* For the body: returns at the next resume. */
void bl_coroutine_yield(struct bl_coroutine *coroutine);

#endif
