/* The preloaded library's way to the bench. Its calls may be made in a signal handler. */
#ifndef PRELOAD_BENCH_H
#define PRELOAD_BENCH_H

/* The library defines libc's own functions, so their names must not be redirected. */
#undef _FORTIFY_SOURCE
#undef _FILE_OFFSET_BITS

#include <errno.h>
#include <time.h>

#include "protocol.h"

#define EXPORT __attribute__((visibility("default")))

/* Gives a function a second name, such as the one that ends in 64. */
#define ALSO_NAMED(function, name) __asm__(".globl " #name "\n.set " #name ", " #function)

/*
 * The function of that name which this library hides. Where x86-64 has several versions, the new
 * one must be named, since glibc before 2.36 would give the oldest.
 */
#define REAL(name) REAL_OF_VERSION(name, NULL)
#define REAL_OF_VERSION(name, version)         \
    (__extension__({                           \
        static void *_Atomic found;            \
        if (!found)                            \
            found = find_real(#name, version); \
        (__typeof__(&(name)))(void *)found;    \
    }))

void *find_real(const char *name, const char *version);

#define SECOND_NS INT64_C(1000000000)

/* NULL in a program that is not under `bitlane exec`. */
const char *bench_folder(void);
struct exec_clock *bench_clock(void);

/* Gives the result, or minus an errno. `file` is the one that the request is about, or -1. */
int64_t call_bench(struct exec_request request, int file);

/* A socket that hangs up at that simulated time, or -1 if there is no bench. See EXEC_WAIT. */
int start_wait(int64_t until_ns, bool holds_time);
void end_wait(int wait);

/* Whether the file is one of the bench's. It keeps errno. */
bool is_bench_file(int file, struct exec_file_name *name);

/* For a file that the bench has just given: applies O_CLOEXEC and O_NONBLOCK. */
int finish_opening(int64_t result, int flags);

/* Turns minus an errno into -1 and that errno. */
static inline int64_t as_libc_result(int64_t result)
{
    if (result >= 0)
        return result;
    errno = (int)-result;
    return -1;
}

static inline bool is_valid_time(const struct timespec *time)
{
    return time && time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND_NS;
}

/* A time too long to count, as in `sleep infinity`, is cut to over a century. */
static inline int64_t to_ns(struct timespec time)
{
    const int64_t most_s = INT64_MAX / 2 / SECOND_NS;
    return (time.tv_sec < most_s ? time.tv_sec : most_s) * SECOND_NS + time.tv_nsec;
}

static inline struct timespec from_ns(int64_t ns)
{
    return ns > 0 ? (struct timespec){ns / SECOND_NS, ns % SECOND_NS} : (struct timespec){0};
}

/* What the clock showed at simulated time zero, or -1 for one that stays real, such as CPU time. */
int64_t clock_origin(clockid_t clock);

#endif
