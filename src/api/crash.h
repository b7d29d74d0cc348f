/* When firmware crashes, its benches still report what they had found, and leave no litter. */
#ifndef BL_API_CRASH_H
#define BL_API_CRASH_H

#include <pthread.h>
#include <sys/types.h>

struct bl_bench;

struct bl_crash_guard {
    struct bl_bench *next;
    pid_t process; /* 0 while the bench is not guarded */
    pthread_t thread;
    int signal_number; /* once it has crashed */
};

/* Takes those of the fatal signals that the program has left alone, while any bench is guarded. */
void bl_crash_guard_start(struct bl_bench *bench);
void bl_crash_guard_stop(struct bl_bench *bench);

#endif
