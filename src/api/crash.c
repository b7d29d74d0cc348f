#include "api/crash.h"

#include <signal.h>
#include <unistd.h>

#include "api/bench.h"

enum { SECONDS_TO_REPORT = 20 };

static const int endings[] = {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGHUP, SIGINT, SIGTERM};

/* Signals belong to the whole process, so this list does too. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct bl_bench *guarded;

/*
 * None of this is safe in a signal handler, but the process is lost anyway. A second fault comes
 * back to the handler, and the alarm ends a deadlock.
 */
static void report_crash(int number)
{
    signal(SIGALRM, SIG_DFL);
    alarm(SECONDS_TO_REPORT);
    for (struct bl_bench *bench = guarded; bench; bench = bench->firmware.crash.next) {
        struct bl_crash_guard *guard = &bench->firmware.crash;
        if (guard->process != getpid() || !pthread_equal(guard->thread, pthread_self()) ||
            !bl_firmware_has_control(bench))
            continue;
        guard->signal_number = number;
        if (!bench->options.summary && !bench->options.json)
            bench->options.summary = stderr;
        bl_sim_stop(bench->board.sim);
        struct bl_error error;
        bl_bench_end_and_report(bench, &error);
    }
    fflush(NULL);
}

static void end_process(int number)
{
    static volatile sig_atomic_t first_number;
    if (!first_number) {
        first_number = number;
        if (number != SIGHUP && number != SIGINT && number != SIGTERM)
            report_crash(number);
    }
    bl_output_abandon_all();
    signal(first_number, SIG_DFL);
    raise(first_number);
}

static void replace_handlers(void (*old)(int), void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_NODEFER};
    for (size_t i = 0; i < BL_COUNT(endings); i++) {
        struct sigaction now;
        if (sigaction(endings[i], NULL, &now) == 0 && now.sa_handler == old)
            sigaction(endings[i], &action, NULL);
    }
}

void bl_crash_guard_start(struct bl_bench *bench)
{
    struct bl_crash_guard *guard = &bench->firmware.crash;
    guard->thread = pthread_self();
    if (guard->process)
        return;
    guard->process = getpid();
    pthread_mutex_lock(&lock);
    if (!guarded)
        replace_handlers(SIG_DFL, end_process);
    guard->next = guarded;
    guarded = bench;
    pthread_mutex_unlock(&lock);
}

void bl_crash_guard_stop(struct bl_bench *bench)
{
    if (!bench->firmware.crash.process)
        return;
    pthread_mutex_lock(&lock);
    struct bl_bench **link = &guarded;
    while (*link != bench)
        link = &(*link)->firmware.crash.next;
    *link = bench->firmware.crash.next;
    if (!guarded)
        replace_handlers(end_process, SIG_DFL);
    pthread_mutex_unlock(&lock);
}

/* For firmware that calls exit() with its bench open. It runs after the program's own clean-up. */
static __attribute__((destructor(101))) void remove_temporary_files(void)
{
    if (!guarded)
        return;
    replace_handlers(end_process, SIG_DFL);
    bl_output_abandon_all();
}
