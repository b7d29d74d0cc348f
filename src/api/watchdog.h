/* Ends firmware that makes no calls, which simulated time can never do. */
#ifndef BL_API_WATCHDOG_H
#define BL_API_WATCHDOG_H

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct bl_bench;

struct bl_watchdog {
    pthread_t thread;
    pthread_t watched;
    sem_t dismissal;
    int32_t patience_ms;
    bool is_running;
    atomic_bool has_run_out;
    bool has_ended_firmware;
};

/* Watches the calling thread. False if nothing was started, as when one is running already. */
bool bl_watchdog_start(struct bl_bench *bench);
void bl_watchdog_stop(struct bl_watchdog *watchdog);

#endif
