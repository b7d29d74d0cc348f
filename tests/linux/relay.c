/*
 * Work is handed from thread to thread and from process to process, and one of them is always at
 * work. So no time passes, though an alarm lies ahead. It prints the microseconds of each relay.
 */
#include <pthread.h>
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
