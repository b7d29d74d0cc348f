#include "api/watchdog.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

#include "api/bench.h"

enum { USUAL_PATIENCE_MS = 5000, TICKS = 20, FEWEST_BUSY_TICKS = 3 };

/* It is ignored unless a program asks for it, and debuggers pass it on without stopping. */
#define STALL_SIGNAL SIGURG

static void leave_firmware(int number)
{
    (void)number;
    struct bl_bench *bench = bl_executing_bench();
    if (!bench || !atomic_exchange(&bench->firmware.watchdog.has_run_out, false) ||
        !bench->firmware.exit || bench->has_ended || !bl_firmware_has_control(bench))
        return;
    bench->firmware.watchdog.has_ended_firmware = true;
    bl_sim_stop(bench->board.sim);
    longjmp(*bench->firmware.exit, 1);
}

/* Someone who steps through the firmware makes no calls either. */
static bool is_being_debugged(void)
{
    static const char key[] = "TracerPid:";
    FILE *status = fopen("/proc/self/status", "re");
    long tracer = 0;
    for (char line[128]; status && fgets(line, sizeof line, status);) {
        if (strncmp(line, key, sizeof key - 1) == 0)
            tracer = strtol(line + sizeof key - 1, NULL, 10);
    }
    if (status)
        fclose(status);
    return tracer != 0;
}

static int64_t nanoseconds_on(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static bool is_dismissed_within_a_tick(struct bl_watchdog *watchdog)
{
    const int64_t end =
        nanoseconds_on(CLOCK_MONOTONIC) + watchdog->patience_ms * INT64_C(1000000) / TICKS;
    const struct timespec deadline = {end / 1000000000, end % 1000000000};
    int result;
    do
        result = sem_clockwait(&watchdog->dismissal, CLOCK_MONOTONIC, &deadline);
    while (result != 0 && errno == EINTR);
    return result == 0;
}

/*
 * Every call moves time, so time that stands still means no calls, and calls pay nothing for this.
 * A thread that never wakes is waiting for input, which is no endless loop.
 */
static void *watch(void *context)
{
    struct bl_bench *bench = context;
    struct bl_watchdog *watchdog = &bench->firmware.watchdog;
    clockid_t work_clock = CLOCK_MONOTONIC;
    pthread_getcpuclockid(watchdog->watched, &work_clock);
    bl_time last_time = -1;
    int64_t last_work = 0;
    for (uint32_t ticks = 0, busy_ticks = 0; !is_dismissed_within_a_tick(watchdog);) {
        const bl_time time = bl_sim_now(bench->board.sim);
        const int64_t work = nanoseconds_on(work_clock);
        ticks = time == last_time ? ticks + 1 : 0;
        busy_ticks = ticks ? busy_ticks + (work != last_work) : 0;
        last_time = time;
        last_work = work;
        if (ticks < TICKS || busy_ticks < FEWEST_BUSY_TICKS || is_being_debugged())
            continue;
        ticks = busy_ticks = 0;
        watchdog->has_run_out = true;
        sigaction(
            STALL_SIGNAL,
            &(struct sigaction){.sa_handler = leave_firmware, .sa_flags = SA_NODEFER | SA_RESTART},
            NULL);
        pthread_kill(watchdog->watched, STALL_SIGNAL);
    }
    return NULL;
}

bool bl_watchdog_start(struct bl_bench *bench)
{
    struct bl_watchdog *watchdog = &bench->firmware.watchdog;
    const int32_t wanted = bench->options.stall_ms;
    if (watchdog->is_running || wanted < 0)
        return false;
    watchdog->patience_ms = wanted ? wanted : USUAL_PATIENCE_MS;
    watchdog->watched = pthread_self();
    sem_init(&watchdog->dismissal, 0, 0);
    /* The program's signals must still go to its own threads. */
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    watchdog->is_running = pthread_create(&watchdog->thread, NULL, watch, bench) == 0;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    return watchdog->is_running;
}

void bl_watchdog_stop(struct bl_watchdog *watchdog)
{
    if (!watchdog->is_running)
        return;
    sem_post(&watchdog->dismissal);
    pthread_join(watchdog->thread, NULL);
    sem_destroy(&watchdog->dismissal);
    watchdog->is_running = false;
}
