/* Sleeps, and waits for files, on simulated time. All of them come down to one ppoll(). */
#include "bench.h"

#include <mqueue.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <threads.h>
#include <unistd.h>

enum { FILES_ON_STACK = 64 };

static const struct timespec no_time;

static int64_t now_ns(void)
{
    return bench_clock()->now_ns;
}

/* Room for a list of files. A short one needs no heap, so that a signal handler may sleep. */
struct file_list {
    struct pollfd *files;
    int wait;
    struct pollfd few[FILES_ON_STACK];
};

static bool make_list(struct file_list *list, size_t count)
{
    list->wait = -1;
    list->files = count <= FILES_ON_STACK ? list->few : calloc(count, sizeof *list->files);
    return list->files != NULL;
}

static void free_list(void *context)
{
    struct file_list *list = context;
    if (list->wait >= 0)
        end_wait(list->wait);
    if (list->files != list->few)
        free(list->files);
}

static int poll_list(struct file_list *list, nfds_t count, const sigset_t *mask)
{
    volatile int ready;
    pthread_cleanup_push(free_list, list);
    ready = REAL(ppoll)(list->files, count, NULL, mask);
    pthread_cleanup_pop(false);
    return ready;
}

static int poll_until(struct pollfd *files, nfds_t count, int64_t until_ns, const sigset_t *mask)
{
    int ready = count ? REAL(ppoll)(files, count, &no_time, mask) : 0;
    if (ready != 0)
        return ready;
    /* Even a look takes time, so that a loop of them sees the board move. */
    if (until_ns <= now_ns()) {
        call_bench((struct exec_request){EXEC_SYNC}, -1);
        return 0;
    }
    struct file_list list;
    if (!make_list(&list, count + 1))
        return -1;
    list.wait = start_wait(until_ns, false);
    if (list.wait < 0) {
        const struct timespec left = from_ns(until_ns - now_ns());
        ready = REAL(ppoll)(files, count, &left, mask);
    } else {
        for (nfds_t i = 0; i < count; i++)
            list.files[i] = files[i];
        list.files[count] = (struct pollfd){list.wait, POLLIN, 0};
        ready = poll_list(&list, count + 1, mask);
        for (nfds_t i = 0; i < count; i++)
            files[i].revents = list.files[i].revents;
        ready -= ready > 0 && list.files[count].revents;
    }
    free_list(&list);
    return ready;
}

EXPORT int ppoll(struct pollfd *fds, nfds_t nfds, const struct timespec *timeout,
                 const sigset_t *ss)
{
    if (!bench_clock() || !is_valid_time(timeout))
        return REAL(ppoll)(fds, nfds, timeout, ss);
    return poll_until(fds, nfds, now_ns() + to_ns(*timeout), ss);
}
ALSO_NAMED(ppoll, __ppoll_chk);

EXPORT int poll(struct pollfd *fds, nfds_t nfds, int timeout)
{
    const struct timespec time = from_ns(timeout * (SECOND_NS / 1000));
    return ppoll(fds, nfds, timeout < 0 ? NULL : &time, NULL);
}
ALSO_NAMED(poll, __poll_chk);

EXPORT int epoll_pwait(int epfd, struct epoll_event *events, int maxevents, int timeout,
                       const sigset_t *ss)
{
    if (!bench_clock() || timeout < 0)
        return REAL(epoll_pwait)(epfd, events, maxevents, timeout, ss);
    const int64_t until_ns = now_ns() + timeout * (SECOND_NS / 1000);
    int ready;
    while ((ready = REAL(epoll_pwait)(epfd, events, maxevents, 0, ss)) == 0 &&
           (ready = poll_until(&(struct pollfd){epfd, POLLIN, 0}, 1, until_ns, ss)) > 0)
        continue;
    return ready;
}

EXPORT int epoll_wait(int epfd, struct epoll_event *events, int maxevents, int timeout)
{
    return epoll_pwait(epfd, events, maxevents, timeout, NULL);
}

static short event_if_in(const fd_set *set, int file, short event)
{
    return set && FD_ISSET(file, set) ? event : 0;
}

/* The real call has the last word, so that it sets the bits and gives the errors. */
EXPORT int pselect(int nfds, fd_set *readfds, fd_set *writefds, fd_set *exceptfds,
                   const struct timespec *timeout, const sigset_t *sigmask)
{
    if (!bench_clock() || !is_valid_time(timeout) || nfds < 0)
        return REAL(pselect)(nfds, readfds, writefds, exceptfds, timeout, sigmask);
    struct file_list list;
    if (!make_list(&list, (size_t)nfds))
        return -1;
    nfds_t count = 0;
    for (int file = 0; file < nfds; file++) {
        const int events = event_if_in(readfds, file, POLLIN) |
                           event_if_in(writefds, file, POLLOUT) |
                           event_if_in(exceptfds, file, POLLPRI);
        if (events)
            list.files[count++] = (struct pollfd){file, (short)events, 0};
    }
    const int ready = ppoll(list.files, count, timeout, sigmask);
    free_list(&list);
    return ready < 0 ? ready : REAL(pselect)(nfds, readfds, writefds, exceptfds, &no_time, sigmask);
}

EXPORT int select(int nfds, fd_set *readfds, fd_set *writefds, fd_set *exceptfds,
                  struct timeval *timeout)
{
    if (!bench_clock() || !timeout || timeout->tv_sec < 0 || timeout->tv_usec < 0)
        return REAL(select)(nfds, readfds, writefds, exceptfds, timeout);
    const struct timespec time =
        from_ns(to_ns((struct timespec){timeout->tv_sec, 0}) + timeout->tv_usec * 1000);
    const int64_t until_ns = now_ns() + to_ns(time);
    const int ready = pselect(nfds, readfds, writefds, exceptfds, &time, NULL);
    const struct timespec left = from_ns(until_ns - now_ns());
    *timeout = (struct timeval){left.tv_sec, left.tv_nsec / 1000};
    return ready;
}

/* On Linux a message queue is a file. False, with errno set, if it is not ready in time. */
static bool await_queue(mqd_t queue, short event, const struct timespec *until)
{
    const struct timespec left = from_ns(to_ns(*until) - clock_origin(CLOCK_REALTIME) - now_ns());
    const int ready = ppoll(&(struct pollfd){queue, event, 0}, 1, &left, NULL);
    if (ready == 0)
        errno = ETIMEDOUT;
    return ready > 0;
}

EXPORT ssize_t mq_timedreceive(mqd_t mqdes, char *msg_ptr, size_t msg_len, unsigned int *msg_prio,
                               const struct timespec *abs_timeout)
{
    const bool is_ours = bench_clock() && is_valid_time(abs_timeout);
    const struct timespec *until = is_ours ? &no_time : abs_timeout;
    ssize_t result;
    do
        result = REAL(mq_timedreceive)(mqdes, msg_ptr, msg_len, msg_prio, until);
    while (is_ours && result < 0 && errno == ETIMEDOUT && await_queue(mqdes, POLLIN, abs_timeout));
    return result;
}

EXPORT int mq_timedsend(mqd_t mqdes, const char *msg_ptr, size_t msg_len, unsigned int msg_prio,
                        const struct timespec *abs_timeout)
{
    const bool is_ours = bench_clock() && is_valid_time(abs_timeout);
    const struct timespec *until = is_ours ? &no_time : abs_timeout;
    int result;
    do
        result = REAL(mq_timedsend)(mqdes, msg_ptr, msg_len, msg_prio, until);
    while (is_ours && result < 0 && errno == ETIMEDOUT && await_queue(mqdes, POLLOUT, abs_timeout));
    return result;
}

EXPORT int clock_nanosleep(clockid_t clock_id, int flags, const struct timespec *req,
                           struct timespec *rem)
{
    const int64_t origin = clock_origin(clock_id);
    if (origin < 0 || !is_valid_time(req))
        return REAL(clock_nanosleep)(clock_id, flags, req, rem);
    const int saved = errno;
    const int64_t until_ns = to_ns(*req) + (flags & TIMER_ABSTIME ? -origin : now_ns());
    const int result = poll_until(NULL, 0, until_ns, NULL) < 0 ? errno : 0;
    if (result && rem && !(flags & TIMER_ABSTIME))
        *rem = from_ns(until_ns - now_ns());
    errno = saved;
    return result;
}

EXPORT int nanosleep(const struct timespec *requested_time, struct timespec *remaining)
{
    return (int)as_libc_result(-clock_nanosleep(CLOCK_MONOTONIC, 0, requested_time, remaining));
}

EXPORT int usleep(useconds_t useconds)
{
    const struct timespec time = from_ns(useconds * INT64_C(1000));
    return nanosleep(&time, NULL);
}

EXPORT unsigned int sleep(unsigned int seconds)
{
    struct timespec left = {0};
    nanosleep(&(struct timespec){seconds, 0}, &left);
    return (unsigned int)left.tv_sec;
}

EXPORT int thrd_sleep(const struct timespec *time_point, struct timespec *remaining)
{
    const int result = clock_nanosleep(CLOCK_MONOTONIC, 0, time_point, remaining);
    return result == 0 ? 0 : result == EINTR ? -1 : -2;
}
