/* The host's own time, for speeds and progress. No result may depend on it. */
#ifndef BL_BASE_WALL_H
#define BL_BASE_WALL_H

#include <time.h>

static inline double bl_wall_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* The time for which this process has had a processor, over all its threads. */
static inline double bl_processor_seconds(void)
{
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

/* The same for the calling thread alone. */
static inline double bl_thread_seconds(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

#endif
