/* Every way to wait takes just its simulated time. Together they would take hours of real time. */
#include <fcntl.h>
#include <mqueue.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <threads.h>
#include <unistd.h>

#include "client.h"

#define SECOND INT64_C(1000000)
#define WAIT_S 300

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static sem_t semaphore;
static struct timespec deadline;
static volatile sig_atomic_t flag;

static const struct timespec *soon(clockid_t clock)
{
    clock_gettime(clock, &deadline);
    deadline.tv_sec += WAIT_S;
    return &deadline;
}

static void *wake_after_a_second(void *context)
{
    sleep(1);
    flag = 1;
    pthread_cond_signal(&condition);
    sem_post(&semaphore);
    return context;
}

static void in_a_second(void)
{
    pthread_t thread;
    flag = 0;
    CHECK(pthread_create(&thread, NULL, wake_after_a_second, NULL) == 0);
    pthread_detach(thread);
}

static void on_alarm(int number)
{
    flag = number;
}

static void timeouts(void)
{
    const int64_t whole = WAIT_S * SECOND;
    struct epoll_event event;
    struct timeval left = {WAIT_S, 0};
    sigset_t none;
    sigemptyset(&none);
    TAKES(whole, sleep(WAIT_S));
    TAKES(whole, clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, soon(CLOCK_REALTIME), NULL));
    TAKES(whole, CHECK(poll(NULL, 0, WAIT_S * 1000) == 0));
    TAKES(whole, CHECK(select(0, NULL, NULL, NULL, &left) == 0 && left.tv_sec == 0));
    TAKES(whole, CHECK(epoll_wait(epoll_create1(0), &event, 1, WAIT_S * 1000) == 0));
    TAKES(whole, FAILS(sem_timedwait(&semaphore, soon(CLOCK_REALTIME)), ETIMEDOUT));
    TAKES(whole, FAILS(sigtimedwait(&none, NULL, &(struct timespec){WAIT_S, 0}), EAGAIN));
    pthread_mutex_lock(&mutex);
    TAKES(whole, CHECK(pthread_mutex_timedlock(&mutex, soon(CLOCK_REALTIME)) == ETIMEDOUT));
    TAKES(whole,
          CHECK(pthread_cond_timedwait(&condition, &mutex, soon(CLOCK_REALTIME)) == ETIMEDOUT));
    FAILS(nanosleep(&(struct timespec){0, 1000000000}, NULL), EINVAL);
}

static void threads(void)
{
    TAKES(SECOND, in_a_second(); CHECK(sem_timedwait(&semaphore, soon(CLOCK_REALTIME)) == 0));
    TAKES(SECOND, in_a_second(); CHECK(pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC,
                                                              soon(CLOCK_MONOTONIC)) == 0));
    TAKES(SECOND, in_a_second(); while (!flag) continue);
}

static void timers(void)
{
    struct timespec left;
    uint64_t count;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
    TAKES(2 * SECOND, alarm(2); FAILS(nanosleep(&(struct timespec){WAIT_S, 0}, &left), EINTR));
    CHECK(flag == SIGALRM && left.tv_sec == WAIT_S - 2);
    const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    TAKES(5 * SECOND, timerfd_settime(timer, 0, &(struct itimerspec){{1, 0}, {5, 0}}, NULL);
          CHECK(read(timer, &count, 8) == 8 && count == 1));
    CHECK(sleep(3) == 0 && read(timer, &count, 8) == 8 && count == 3);
    close(timer);
}

static void *hold_for_longer(void *lock)
{
    pthread_rwlock_wrlock(lock);
    sleep(3 * WAIT_S + 2);
    pthread_rwlock_unlock(lock);
    return lock;
}

static void rarer_timeouts(void)
{
    const int64_t whole = WAIT_S * SECOND;
    static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
    pthread_t thread;
    void *result;
    CHECK(pthread_create(&thread, NULL, hold_for_longer, &lock) == 0 && sleep(1) == 0);
    TAKES(whole, CHECK(pthread_rwlock_timedrdlock(&lock, soon(CLOCK_REALTIME)) == ETIMEDOUT));
    TAKES(whole, CHECK(pthread_rwlock_timedwrlock(&lock, soon(CLOCK_REALTIME)) == ETIMEDOUT));
    TAKES(whole, CHECK(pthread_timedjoin_np(thread, &result, soon(CLOCK_REALTIME)) == ETIMEDOUT));
    CHECK(pthread_timedjoin_np(thread, &result, soon(CLOCK_REALTIME)) == 0 && result == &lock);

    mtx_t c11_mutex;
    cnd_t c11_condition;
    CHECK(!mtx_init(&c11_mutex, mtx_timed) && !cnd_init(&c11_condition) && !mtx_lock(&c11_mutex));
    TAKES(whole, CHECK(mtx_timedlock(&c11_mutex, soon(CLOCK_REALTIME)) == thrd_timedout));
    TAKES(whole,
          CHECK(cnd_timedwait(&c11_condition, &c11_mutex, soon(CLOCK_REALTIME)) == thrd_timedout));
}

static void message_queue(void)
{
    char name[32], byte;
    snprintf(name, sizeof name, "/bitlane-waits-%d", getpid());
    const mqd_t queue =
        mq_open(name, O_CREAT | O_RDWR, 0600, &(struct mq_attr){.mq_maxmsg = 1, .mq_msgsize = 1});
    if (queue < 0)
        return; /* some containers have none */
    mq_unlink(name);
    TAKES(WAIT_S * SECOND,
          FAILS(mq_timedreceive(queue, &byte, 1, NULL, soon(CLOCK_REALTIME)), ETIMEDOUT));
    TAKES(0, CHECK(mq_timedsend(queue, "a", 1, 0, soon(CLOCK_REALTIME)) == 0));
    TAKES(WAIT_S * SECOND, FAILS(mq_timedsend(queue, "b", 1, 0, soon(CLOCK_REALTIME)), ETIMEDOUT));
    CHECK(mq_timedreceive(queue, &byte, 1, NULL, soon(CLOCK_REALTIME)) == 1 && byte == 'a');
}

static void post(union sigval value)
{
    sem_post(value.sival_ptr);
}

static void timer_with_a_thread(void)
{
    static sem_t expiries;
    timer_t timer;
    struct tms used;
    sem_init(&expiries, 0, 0);
    struct sigevent event = {.sigev_value.sival_ptr = &expiries, .sigev_notify = SIGEV_THREAD};
    event.sigev_notify_function = post;
    CHECK(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
    const clock_t began_ticks = times(&used);
    TAKES(7 * SECOND, timer_settime(timer, 0, &(struct itimerspec){{2, 0}, {5, 0}}, NULL);
          sem_wait(&expiries); sem_wait(&expiries));
    CHECK((times(&used) - began_ticks) / sysconf(_SC_CLK_TCK) == 7);
    CHECK(timer_delete(timer) == 0);
    FAILS(sem_timedwait(&expiries, soon(CLOCK_REALTIME)), ETIMEDOUT);
}

int main(void)
{
    sem_init(&semaphore, 0, 0);
    const time_t start = time(NULL);
    TAKES(5000, for (const int64_t end = now_us() + 5000; now_us() < end;) continue);
    timeouts();
    CHECK(time(NULL) - start == 9 * WAIT_S);
    threads();
    timers();
    rarer_timeouts();
    message_queue();
    timer_with_a_thread();
    puts("done");
    return 0;
}
