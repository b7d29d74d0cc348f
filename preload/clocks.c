/* Clocks and timers on simulated time. */
#include "bench.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <unistd.h>

/* A loop that only reads the clock lets the board catch up this often. */
#define SYNC_NS (SECOND_NS / 10000)

#define REAL_TIMER(name) REAL_OF_VERSION(name, "GLIBC_2.3.3")

int64_t clock_origin(clockid_t clock)
{
    if (!bench_clock())
        return -1;
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
        return bench_clock()->epoch_ns;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_BOOTTIME:
        return 0;
    default:
        return -1;
    }
}

/* Each reading takes time, so that a loop which waits for the clock ends. */
EXPORT int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    const int64_t origin = clock_origin(clock_id);
    if (origin < 0)
        return REAL(clock_gettime)(clock_id, tp);
    struct exec_clock *clock = bench_clock();
    const int64_t now = atomic_fetch_add(&clock->now_ns, clock->call_ns) + clock->call_ns;
    if (now % SYNC_NS < clock->call_ns)
        call_bench((struct exec_request){EXEC_SYNC}, -1);
    *tp = from_ns(origin + now);
    return 0;
}

static struct timeval to_timeval(struct timespec time)
{
    return (struct timeval){time.tv_sec, time.tv_nsec / 1000};
}

static struct timespec from_timeval(struct timeval time)
{
    return (struct timespec){time.tv_sec, time.tv_usec * 1000};
}

EXPORT int gettimeofday(struct timeval *tv, void *tz)
{
    struct timeval *volatile wanted = tv; /* it may be NULL, though libc's header says not */
    struct timespec now;
    const int result = REAL(gettimeofday)(tv, tz);
    if (result == 0 && wanted && clock_gettime(CLOCK_REALTIME, &now) == 0)
        *wanted = to_timeval(now);
    return result;
}

EXPORT time_t time(time_t *timer)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    if (timer)
        *timer = now.tv_sec;
    return now.tv_sec;
}

EXPORT int timespec_get(struct timespec *ts, int base)
{
    return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, ts) == 0 ? base : 0;
}

EXPORT clock_t times(struct tms *buffer)
{
    const clock_t real = REAL(times)(buffer);
    struct timespec now;
    if (real == -1 || !bench_clock() || clock_gettime(CLOCK_MONOTONIC, &now) != 0)
        return real;
    return to_ns(now) / (SECOND_NS / sysconf(_SC_CLK_TCK));
}

/* With no `wanted`, it only reads. Gives 0 or minus an errno, which is ENOENT for a real timer. */
static int64_t set_timer(uint64_t id, uint64_t flags, int file, const struct itimerspec *wanted,
                         struct itimerspec *old)
{
    struct exec_timer_setting was = {0};
    struct exec_request request = {EXEC_SET_TIMER, id, flags, (uintptr_t)&was};
    if (!wanted) {
        request.number |= EXEC_TIMER_ONLY_READS;
    } else if (is_valid_time(&wanted->it_value) && is_valid_time(&wanted->it_interval)) {
        request.time_ns = to_ns(wanted->it_value);
        request.interval_ns = to_ns(wanted->it_interval);
    } else {
        return -EINVAL;
    }
    const int64_t result = call_bench(request, file);
    if (result == 0 && old)
        *old = (struct itimerspec){from_ns(was.interval_ns), from_ns(was.time_ns)};
    return result == -ENODEV ? -ENOENT : result;
}

EXPORT int timerfd_create(clockid_t clock_id, int flags)
{
    const int64_t origin = clock_origin(clock_id);
    if (origin < 0 || flags & ~(TFD_CLOEXEC | TFD_NONBLOCK))
        return REAL(timerfd_create)(clock_id, flags);
    return finish_opening(call_bench((struct exec_request){EXEC_OPEN_TIMER, 0, origin > 0}, -1),
                          flags);
}

EXPORT int timerfd_settime(int ufd, int flags, const struct itimerspec *utmr,
                           struct itimerspec *otmr)
{
    struct exec_file_name name;
    if (!is_bench_file(ufd, &name))
        return REAL(timerfd_settime)(ufd, flags, utmr, otmr);
    const uint64_t absolute = flags & TFD_TIMER_ABSTIME ? EXEC_TIMER_IS_ABSOLUTE : 0;
    return (int)as_libc_result(set_timer(name.id, EXEC_TIMER_IS_FILE | absolute, ufd, utmr, otmr));
}

EXPORT int timerfd_gettime(int ufd, struct itimerspec *otmr)
{
    struct exec_file_name name;
    if (!is_bench_file(ufd, &name))
        return REAL(timerfd_gettime)(ufd, otmr);
    return (int)as_libc_result(set_timer(name.id, EXEC_TIMER_IS_FILE, ufd, NULL, otmr));
}

/* A SIGEV_THREAD timer has a timer file, and a thread that reads it until the timer is deleted. */
struct notifier {
    int file;
    struct sigevent event;
};

static bool start_detached(void *(*function)(void *), struct notifier notifier)
{
    pthread_t thread;
    sigset_t all, before;
    struct notifier *copy = malloc(sizeof *copy);
    if (!copy)
        return false;
    *copy = notifier;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const bool started = pthread_create(&thread, NULL, function, copy) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (started)
        pthread_detach(thread);
    else
        free(copy);
    return started;
}

static void *notify(void *context)
{
    const struct sigevent event = ((struct notifier *)context)->event;
    free(context);
    event.sigev_notify_function(event.sigev_value);
    return NULL;
}

static void *notify_at_each_expiry(void *context)
{
    const struct notifier notifier = *(struct notifier *)context;
    free(context);
    for (uint64_t count; read(notifier.file, &count, sizeof count) > 0;)
        start_detached(notify, notifier);
    close(notifier.file);
    return NULL;
}

/* Gives the id of its file, or 0. */
static uint64_t start_notifier(const struct sigevent *event)
{
    struct exec_file_name name;
    const int file = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (is_bench_file(file, &name) &&
        start_detached(notify_at_each_expiry, (struct notifier){file, *event}))
        return name.id;
    close(file);
    return 0;
}

/* The real timer only lends its id. One that signals a single thread stays on real time. */
EXPORT int timer_create(clockid_t clock_id, struct sigevent *evp, timer_t *timerid)
{
    const int result = REAL_TIMER(timer_create)(clock_id, evp, timerid);
    const int64_t origin = clock_origin(clock_id);
    if (result != 0 || origin < 0 || (evp && evp->sigev_notify == SIGEV_THREAD_ID))
        return result;
    const int number = !evp ? SIGALRM : evp->sigev_notify == SIGEV_SIGNAL ? evp->sigev_signo : 0;
    struct exec_request request = {EXEC_MAKE_TIMER, (uintptr_t)*timerid, (uint64_t)number,
                                   (uintptr_t)(evp ? evp->sigev_value.sival_ptr : *timerid),
                                   origin > 0 ? EXEC_TIMER_ON_CALENDAR : 0};
    if (evp && evp->sigev_notify == SIGEV_THREAD) {
        request.timer_file = start_notifier(evp);
        if (!request.timer_file) {
            REAL_TIMER(timer_delete)(*timerid);
            return (int)as_libc_result(-EAGAIN);
        }
    }
    call_bench(request, -1);
    return 0;
}

EXPORT int timer_delete(timer_t timerid)
{
    call_bench((struct exec_request){EXEC_DROP_TIMER, (uintptr_t)timerid}, -1);
    return REAL_TIMER(timer_delete)(timerid);
}

EXPORT int timer_settime(timer_t timerid, int flags, const struct itimerspec *value,
                         struct itimerspec *ovalue)
{
    const int64_t result = set_timer(
        (uintptr_t)timerid, flags & TIMER_ABSTIME ? EXEC_TIMER_IS_ABSOLUTE : 0, -1, value, ovalue);
    return result == -ENOENT ? REAL_TIMER(timer_settime)(timerid, flags, value, ovalue)
                             : (int)as_libc_result(result);
}

EXPORT int timer_gettime(timer_t timerid, struct itimerspec *value)
{
    const int64_t result = set_timer((uintptr_t)timerid, 0, -1, NULL, value);
    return result == -ENOENT ? REAL_TIMER(timer_gettime)(timerid, value)
                             : (int)as_libc_result(result);
}

static int64_t set_alarm(const struct itimerval *wanted, struct itimerval *old)
{
    struct itimerspec setting = {0}, was;
    if (wanted)
        setting =
            (struct itimerspec){from_timeval(wanted->it_interval), from_timeval(wanted->it_value)};
    const int64_t result = set_timer(EXEC_ALARM, 0, -1, wanted ? &setting : NULL, &was);
    if (result == 0 && old)
        *old = (struct itimerval){to_timeval(was.it_interval), to_timeval(was.it_value)};
    return result;
}

EXPORT int setitimer(__itimer_which_t which, const struct itimerval *new, struct itimerval *old)
{
    const int64_t result = which == ITIMER_REAL ? set_alarm(new, old) : -ENOENT;
    return result == -ENOENT ? REAL(setitimer)(which, new, old) : (int)as_libc_result(result);
}

EXPORT int getitimer(__itimer_which_t which, struct itimerval *value)
{
    const int64_t result = which == ITIMER_REAL ? set_alarm(NULL, value) : -ENOENT;
    return result == -ENOENT ? REAL(getitimer)(which, value) : (int)as_libc_result(result);
}

EXPORT unsigned int alarm(unsigned int seconds)
{
    struct itimerval old = {0};
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {seconds, 0}}, &old);
    return (unsigned int)old.it_value.tv_sec + (old.it_value.tv_usec > 0);
}
