#include "exec/timers.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "exec/host.h"
#include "exec/tasks.h"

/* A time past the longest run is never reached. */
static bl_time from_ns(int64_t ns)
{
    return ns > BL_TIME_LIMIT / BL_NS ? BL_NEVER : BL_MAX(ns, 0) * BL_NS;
}

void bl_exec_free_timers(struct timers *timers)
{
    while (timers->sleepers.count)
        bl_exec_remove_sleeper(timers, 0);
    free(timers->sleepers.items);
    free(timers->list.items);
}

void bl_exec_add_sleeper(struct host *host, int socket, const struct exec_request *request)
{
    const struct sleeper sleeper = {socket, (pid_t)request->thread, from_ns(request->time_ns),
                                    request->number != 0};
    if (!BL_PUSH(host->timers.sleepers, sleeper))
        close(socket);
}

void bl_exec_remove_sleeper(struct timers *timers, size_t index)
{
    close(timers->sleepers.items[index].socket);
    timers->sleepers.items[index] = timers->sleepers.items[--timers->sleepers.count];
}

bool bl_exec_is_time_held(const struct timers *timers)
{
    for (size_t i = 0; i < timers->sleepers.count; i++) {
        if (timers->sleepers.items[i].has_expired)
            return true;
    }
    return false;
}

bool bl_exec_is_polling(const struct timers *timers, pid_t thread)
{
    for (size_t i = 0; i < timers->sleepers.count; i++) {
        if (timers->sleepers.items[i].thread == thread && timers->sleepers.items[i].holds_time)
            return true;
    }
    return false;
}

static struct timer *find_timer(const struct timers *timers, pid_t process, uint64_t id)
{
    for (size_t i = 0; i < timers->list.count; i++) {
        if (timers->list.items[i].process == process && timers->list.items[i].id == id)
            return &timers->list.items[i];
    }
    return NULL;
}

static void drop_timer(struct timers *timers, pid_t process, uint64_t id)
{
    struct timer *timer = find_timer(timers, process, id);
    if (timer)
        *timer = timers->list.items[--timers->list.count];
}

static int64_t add_timer(struct timers *timers, struct timer timer)
{
    drop_timer(timers, timer.process, timer.id);
    return BL_PUSH(timers->list, timer) ? 0 : -ENOMEM;
}

static void close_timer_file(struct host *host, struct file *file)
{
    drop_timer(&host->timers, 0, file->id);
}

static const struct file_kind timer_file = {.close = close_timer_file};

static int64_t open_timer_file(struct host *host, const struct caller *caller, int64_t origin_ns)
{
    struct file *file = bl_exec_new_file(host, &timer_file, 0);
    if (!file)
        return -ENFILE;
    file->record_size = sizeof(uint64_t);
    const int64_t result = add_timer(
        &host->timers, (struct timer){.id = file->id, .origin_ns = origin_ns, .file = file->id});
    if (result)
        bl_exec_close_file(host, file);
    else
        bl_exec_give_file(caller, file, 0);
    return result;
}

static int64_t set_timer(struct host *host, const struct caller *caller,
                         const struct exec_request *request)
{
    const pid_t process = request->number & EXEC_TIMER_IS_FILE ? 0 : caller->process;
    if (request->id == EXEC_ALARM && !find_timer(&host->timers, process, EXEC_ALARM))
        add_timer(&host->timers, (struct timer){process, EXEC_ALARM, SIGALRM});
    struct timer *timer = find_timer(&host->timers, process, request->id);
    if (!timer)
        return process ? -ENOENT : -EINVAL;
    const int64_t now_ns = bl_sim_now(host->sim) / BL_NS;
    const struct exec_timer_setting old = {timer->due_ns ? BL_MAX(timer->due_ns - now_ns, 1) : 0,
                                           timer->interval_ns};
    bl_exec_store_in_caller(caller, request->argument, &old, sizeof old);
    if (request->number & EXEC_TIMER_ONLY_READS)
        return 0;
    const int64_t base_ns = request->number & EXEC_TIMER_IS_ABSOLUTE ? -timer->origin_ns : now_ns;
    timer->due_ns = request->time_ns ? BL_MAX(base_ns + request->time_ns, 1) : 0;
    timer->interval_ns = request->interval_ns;
    if (!process)
        bl_exec_empty_queue(caller, bl_exec_find_file(host, timer->id));
    return 0;
}

/* Closing its file ends the thread that waits on it. */
static void delete_timer(struct host *host, pid_t process, uint64_t id)
{
    const struct timer *timer = find_timer(&host->timers, process, id);
    struct file *file = timer ? bl_exec_find_file(host, timer->file) : NULL;
    drop_timer(&host->timers, process, id);
    if (file)
        bl_exec_close_file(host, file);
}

int64_t bl_exec_use_timer(struct host *host, const struct caller *caller,
                          const struct exec_request *request)
{
    const int64_t epoch_ns = host->clock->epoch_ns;
    switch (request->kind) {
    case EXEC_OPEN_TIMER:
        return open_timer_file(host, caller, request->number ? epoch_ns : 0);
    case EXEC_MAKE_TIMER:
        return add_timer(&host->timers,
                         (struct timer){caller->process, request->id, (int)request->number,
                                        request->argument, request->time_ns ? epoch_ns : 0,
                                        request->timer_file});
    case EXEC_DROP_TIMER:
        delete_timer(host, caller->process, request->id);
        return 0;
    case EXEC_SET_TIMER:
        return set_timer(host, caller, request);
    default:
        return -ENOSYS;
    }
}

bl_time bl_exec_next_expiry(const struct timers *timers)
{
    bl_time next = BL_NEVER;
    for (size_t i = 0; i < timers->sleepers.count; i++) {
        if (!timers->sleepers.items[i].has_expired)
            next = BL_MIN(next, timers->sleepers.items[i].until);
    }
    for (size_t i = 0; i < timers->list.count; i++) {
        if (timers->list.items[i].due_ns)
            next = BL_MIN(next, from_ns(timers->list.items[i].due_ns));
    }
    return next;
}

/* A timer file's one record is the number of expiries since it was last read. */
static void count_expiries(struct host *host, struct file *file, uint64_t count)
{
    uint64_t earlier = 0;
    if (file->queue.count)
        memcpy(&earlier, file->queue.items, sizeof earlier);
    count += earlier;
    bl_exec_queue_record(host, file, &count, 1, true);
}

static void expire(struct host *host, struct timer *timer)
{
    const int64_t late_ns = bl_sim_now(host->sim) / BL_NS - timer->due_ns;
    const int64_t count = timer->interval_ns ? 1 + late_ns / timer->interval_ns : 1;
    timer->due_ns = timer->interval_ns ? timer->due_ns + count * timer->interval_ns : 0;
    union sigval value;
    memcpy(&value, &timer->value, sizeof value);
    struct file *file = bl_exec_find_file(host, timer->file);
    /* A process that has ended leaves its timers here, and a stranger may have its number now. */
    if (file)
        count_expiries(host, file, (uint64_t)count);
    else if (!timer->file && bl_exec_descends_from(timer->process, host->ancestor))
        sigqueue(timer->process, timer->signal, value);
    else
        timer->due_ns = 0;
}

void bl_exec_expire_timers(struct host *host)
{
    struct timers *timers = &host->timers;
    const bl_time now = bl_sim_now(host->sim);
    if (bl_exec_next_expiry(timers) > now)
        return;
    bl_exec_publish_time(host);
    host->has_woken = true;
    for (size_t i = 0; i < timers->list.count; i++) {
        if (timers->list.items[i].due_ns && from_ns(timers->list.items[i].due_ns) <= now)
            expire(host, &timers->list.items[i]);
    }
    for (size_t i = timers->sleepers.count; i-- > 0;) {
        struct sleeper *sleeper = &timers->sleepers.items[i];
        if (sleeper->until > now)
            continue;
        sleeper->has_expired = true;
        shutdown(sleeper->socket, SHUT_WR);
        if (!sleeper->holds_time)
            bl_exec_remove_sleeper(timers, i);
    }
}
