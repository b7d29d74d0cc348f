#ifndef BL_BASE_CORES_H
#define BL_BASE_CORES_H

#include <sched.h>
#include <stddef.h>
#include <unistd.h>

/* Those that this process may use, which a scheduler may have narrowed. */
static inline size_t bl_count_cores(void)
{
    cpu_set_t cores;
    const long count = sched_getaffinity(0, sizeof cores, &cores) == 0
                           ? CPU_COUNT(&cores)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (size_t)count : 1;
}

#endif
