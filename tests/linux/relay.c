/*
 * Work is handed from thread to thread and from process to process, and one of them is always at
 * work. So no time passes, though an alarm lies ahead. It prints the microseconds of each relay.
 */
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client.h"

/* The bench takes long to look through these, so the others start and end while it looks. */
enum { BYSTANDERS = 40, HANDOVERS = 100 };

static void *stand_by(void *context)
{
    pause();
    return context;
}

static void *work(void *context)
{
    const clock_t end = clock() + *(const clock_t *)context;
    while (clock() < end)
        continue;
    return NULL;
}

static void to_a_thread(clock_t length)
{
    pthread_t thread;
    pthread_create(&thread, NULL, work, &length);
    pthread_join(thread, NULL);
}

static void to_a_child(clock_t length)
{
    if (fork() == 0) {
        work(&length);
        _exit(0);
    }
    wait(NULL);
}

/* Linux shows a thread as asleep all the while that it goes through its children. */
static void to_nobody(clock_t length)
{
    for (const clock_t end = clock() + length; clock() < end;)
        waitpid(-1, NULL, WNOHANG);
}

static sem_t is_wanted, is_done;

/* Such a thread wakes now and then by itself, which must not hide that it has been woken. */
static void take_in_time(sem_t *semaphore)
{
    CHECK(sem_clockwait(semaphore, CLOCK_MONOTONIC, &(struct timespec){70000, 0}) == 0);
}

static void *work_on_demand(void *length)
{
    for (;;) {
        take_in_time(&is_wanted);
        work(length);
        sem_post(&is_done);
    }
    return NULL;
}

static clock_t wanted_length;

static void to_a_timed_wait(clock_t length)
{
    wanted_length = length;
    sem_post(&is_wanted);
    take_in_time(&is_done);
}

static void relay(void (*hand_over)(clock_t))
{
    const int64_t began = now_us();
    for (clock_t i = 0; i < HANDOVERS; i++)
        hand_over(i * 37 % 100 * CLOCKS_PER_SEC / 20000);
    printf("%lld\n", (long long)(now_us() - began));
}

static void add_bystanders(void)
{
    pthread_t thread;
    for (int i = 0; i < BYSTANDERS; i++)
        pthread_create(&thread, NULL, stand_by, NULL);
}

static void *run_relays(void *context)
{
    add_bystanders();
    relay(to_a_thread);
    relay(to_a_child);
    relay(to_nobody);
    pthread_t thread;
    sem_init(&is_wanted, 0, 0);
    sem_init(&is_done, 0, 0);
    for (int i = 0; i < 4; i++)
        pthread_create(&thread, NULL, work_on_demand, &wanted_length);
    relay(to_a_timed_wait);
    return context;
}

int main(void)
{
    pthread_t thread;
    alarm(80000);
    add_bystanders();
    pthread_create(&thread, NULL, run_relays, NULL);
    return pthread_join(thread, NULL);
}
