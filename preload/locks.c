/* Timed waits for another thread or a signal, on simulated time. None of them can watch a file. */
#include "bench.h"

#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <threads.h>

/* Of real time: how often a thread that waits for a lock looks whether its time is up. */
static const struct timespec look_period = {0, SECOND_NS / 1000};

/* A crowd of such threads looks less often, or it would do nothing else. */
enum { THREADS_TO_A_PERIOD = 16 };
static atomic_int waiting_threads;

static bool has_hung_up(int wait, const struct timespec *patience)
{
    return REAL(ppoll)(&(struct pollfd){wait, POLLIN, 0}, 1, patience, NULL) > 0;
}

static void end_wait_at(void *wait)
{
    waiting_threads--;
    end_wait(*(int *)wait);
}

/* Waits for up to `real_ns` of real time. Gives 0, ETIMEDOUT or another errno. */
typedef int attempt(void *subject, int64_t real_ns);

static int keep_trying(attempt *try, void *subject, int64_t until_ns)
{
    volatile int result = try(subject, 0);
    if (result != ETIMEDOUT)
        return result;
    int wait = start_wait(until_ns, true);
    if (wait < 0)
        return try(subject, until_ns - bench_clock()->now_ns);
    waiting_threads++;
    pthread_cleanup_push(end_wait_at, &wait);
    while (result == ETIMEDOUT && !has_hung_up(wait, &(struct timespec){0}))
        result = try(subject, to_ns(look_period) * (1 + waiting_threads / THREADS_TO_A_PERIOD));
    pthread_cleanup_pop(true);
    return result;
}

static struct timespec real_time_in(int64_t ns)
{
    struct timespec now;
    REAL(clock_gettime)(CLOCK_MONOTONIC, &now);
    return from_ns(to_ns(now) + ns);
}

static int try_semaphore(void *semaphore, int64_t real_ns)
{
    const struct timespec until = real_time_in(real_ns);
    return REAL(sem_clockwait)(semaphore, CLOCK_MONOTONIC, &until) == 0 ? 0 : errno;
}

EXPORT int sem_clockwait(sem_t *sem, clockid_t clock, const struct timespec *abstime)
{
    const int64_t origin = clock_origin(clock);
    if (origin < 0 || !is_valid_time(abstime))
        return REAL(sem_clockwait)(sem, clock, abstime);
    return (int)as_libc_result(-keep_trying(try_semaphore, sem, to_ns(*abstime) - origin));
}

EXPORT int sem_timedwait(sem_t *sem, const struct timespec *abstime)
{
    return sem_clockwait(sem, CLOCK_REALTIME, abstime);
}

static int try_mutex(void *mutex, int64_t real_ns)
{
    const struct timespec until = real_time_in(real_ns);
    return REAL(pthread_mutex_clocklock)(mutex, CLOCK_MONOTONIC, &until);
}

EXPORT int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clockid,
                                   const struct timespec *abstime)
{
    const int64_t origin = clock_origin(clockid);
    if (origin < 0 || !is_valid_time(abstime))
        return REAL(pthread_mutex_clocklock)(mutex, clockid, abstime);
    return keep_trying(try_mutex, mutex, to_ns(*abstime) - origin);
}

EXPORT int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *abstime)
{
    return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, abstime);
}

static int try_reading(void *lock, int64_t real_ns)
{
    const struct timespec until = real_time_in(real_ns);
    return REAL(pthread_rwlock_clockrdlock)(lock, CLOCK_MONOTONIC, &until);
}

EXPORT int pthread_rwlock_clockrdlock(pthread_rwlock_t *rwlock, clockid_t clockid,
                                      const struct timespec *abstime)
{
    const int64_t origin = clock_origin(clockid);
    if (origin < 0 || !is_valid_time(abstime))
        return REAL(pthread_rwlock_clockrdlock)(rwlock, clockid, abstime);
    return keep_trying(try_reading, rwlock, to_ns(*abstime) - origin);
}

EXPORT int pthread_rwlock_timedrdlock(pthread_rwlock_t *rwlock, const struct timespec *abstime)
{
    return pthread_rwlock_clockrdlock(rwlock, CLOCK_REALTIME, abstime);
}

static int try_writing(void *lock, int64_t real_ns)
{
    const struct timespec until = real_time_in(real_ns);
    return REAL(pthread_rwlock_clockwrlock)(lock, CLOCK_MONOTONIC, &until);
}

EXPORT int pthread_rwlock_clockwrlock(pthread_rwlock_t *rwlock, clockid_t clockid,
                                      const struct timespec *abstime)
{
    const int64_t origin = clock_origin(clockid);
    if (origin < 0 || !is_valid_time(abstime))
        return REAL(pthread_rwlock_clockwrlock)(rwlock, clockid, abstime);
    return keep_trying(try_writing, rwlock, to_ns(*abstime) - origin);
}

EXPORT int pthread_rwlock_timedwrlock(pthread_rwlock_t *rwlock, const struct timespec *abstime)
{
    return pthread_rwlock_clockwrlock(rwlock, CLOCK_REALTIME, abstime);
}

struct join {
    pthread_t thread;
    void **result;
};

static int try_joining(void *context, int64_t real_ns)
{
    const struct join *join = context;
    const struct timespec until = real_time_in(real_ns);
    return REAL(pthread_clockjoin_np)(join->thread, join->result, CLOCK_MONOTONIC, &until);
}

EXPORT int pthread_clockjoin_np(pthread_t th, void **thread_return, clockid_t clockid,
                                const struct timespec *abstime)
{
    const int64_t origin = clock_origin(clockid);
    if (origin < 0 || !is_valid_time(abstime))
        return REAL(pthread_clockjoin_np)(th, thread_return, clockid, abstime);
    return keep_trying(try_joining, &(struct join){th, thread_return}, to_ns(*abstime) - origin);
}

EXPORT int pthread_timedjoin_np(pthread_t th, void **thread_return, const struct timespec *abstime)
{
    return pthread_clockjoin_np(th, thread_return, CLOCK_REALTIME, abstime);
}

struct signal_wait {
    const sigset_t *set;
    siginfo_t *info;
    int number;
};

static int try_signal(void *context, int64_t real_ns)
{
    struct signal_wait *wait = context;
    const struct timespec time = from_ns(real_ns);
    wait->number = REAL(sigtimedwait)(wait->set, wait->info, &time);
    return wait->number > 0 ? 0 : errno == EAGAIN ? ETIMEDOUT : errno;
}

EXPORT int sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *timeout)
{
    if (!bench_clock() || !is_valid_time(timeout))
        return REAL(sigtimedwait)(set, info, timeout);
    struct signal_wait wait = {set, info, 0};
    const int result = keep_trying(try_signal, &wait, bench_clock()->now_ns + to_ns(*timeout));
    return result ? (int)as_libc_result(result == ETIMEDOUT ? -EAGAIN : -result) : wait.number;
}

/*
 * A condition cannot be tried again and again, since a signal between two tries would be lost. So
 * the thread waits with no limit, and a second one wakes it when the time is up.
 */
struct waker {
    pthread_cond_t *condition;
    pthread_t thread;
    int wait;
    sem_t is_dismissed;
    atomic_bool has_expired;
};

static void *wake_when_due(void *context)
{
    struct waker *waker = context;
    while (!has_hung_up(waker->wait, NULL))
        continue;
    /* It is done again in case the first thread had not begun to wait. */
    for (int64_t pause = 0; try_semaphore(&waker->is_dismissed, pause) != 0;) {
        waker->has_expired = true;
        pthread_cond_broadcast(waker->condition);
        pause = to_ns(look_period);
    }
    return NULL;
}

static bool start_waker(struct waker *waker)
{
    sigset_t all, before;
    sigfillset(&all);
    sem_init(&waker->is_dismissed, 0, 0);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const bool started = pthread_create(&waker->thread, NULL, wake_when_due, waker) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!started)
        end_wait(waker->wait);
    return started;
}

static void dismiss_waker(void *context)
{
    struct waker *waker = context;
    int before;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before);
    sem_post(&waker->is_dismissed);
    shutdown(waker->wait, SHUT_RDWR);
    pthread_join(waker->thread, NULL);
    end_wait(waker->wait);
    pthread_setcancelstate(before, NULL);
}

EXPORT int pthread_cond_clockwait(pthread_cond_t *cond, pthread_mutex_t *mutex, clockid_t clock_id,
                                  const struct timespec *abstime)
{
    const int64_t origin = clock_origin(clock_id);
    if (origin < 0 || !is_valid_time(abstime))
        return REAL(pthread_cond_clockwait)(cond, mutex, clock_id, abstime);
    const int64_t until_ns = to_ns(*abstime) - origin;
    const int64_t left_ns = until_ns - bench_clock()->now_ns;
    struct waker waker = {cond, .wait = left_ns > 0 ? start_wait(until_ns, false) : -1};
    if (waker.wait < 0 || !start_waker(&waker)) {
        const struct timespec until = real_time_in(left_ns);
        return REAL(pthread_cond_clockwait)(cond, mutex, CLOCK_MONOTONIC, &until);
    }
    volatile int result;
    pthread_cleanup_push(dismiss_waker, &waker);
    result = pthread_cond_wait(cond, mutex);
    pthread_cleanup_pop(true);
    return result == 0 && waker.has_expired ? ETIMEDOUT : result;
}

/* libc does not tell a condition's clock, but the two clocks are decades apart. */
EXPORT int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                  const struct timespec *abstime)
{
    if (!bench_clock())
        return REAL_OF_VERSION(pthread_cond_timedwait, "GLIBC_2.3.2")(cond, mutex, abstime);
    const bool is_calendar = to_ns(*abstime) > bench_clock()->epoch_ns / 2;
    return pthread_cond_clockwait(cond, mutex, is_calendar ? CLOCK_REALTIME : CLOCK_MONOTONIC,
                                  abstime);
}

/* C11's mutexes and conditions are those of POSIX, but libc calls them where we cannot step in. */
static int as_c11_result(int result)
{
    return result == 0 ? thrd_success : result == ETIMEDOUT ? thrd_timedout : thrd_error;
}

EXPORT int mtx_timedlock(mtx_t *mutex, const struct timespec *time_point)
{
    return as_c11_result(pthread_mutex_timedlock((pthread_mutex_t *)mutex, time_point));
}

EXPORT int cnd_timedwait(cnd_t *cond, mtx_t *mutex, const struct timespec *time_point)
{
    return as_c11_result(pthread_cond_clockwait((pthread_cond_t *)cond, (pthread_mutex_t *)mutex,
                                                CLOCK_REALTIME, time_point));
}
