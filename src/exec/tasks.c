#include "exec/tasks.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "exec/timers.h"

/* Fields of /proc/PID/stat, counted from the state. */
enum { PARENT_FIELD = 1, USER_TICKS_FIELD = 11, SYSTEM_TICKS_FIELD = 12 };

/* What a look at a thread gives in place of a count. One that is new to the list counts as busy. */
enum { BUSY = -1, GONE = -2 };

enum { MOST_LOOKS_AT_A_POLLER = 8 };

struct text {
    char bytes[8192];
};

void bl_exec_free_tasks(struct tasks *tasks)
{
    free(tasks->processes.items);
    free(tasks->threads.items);
}

static bool read_text(const char *path, struct text *text)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    const ssize_t size = read(file, text->bytes, sizeof text->bytes - 1);
    close(file);
    text->bytes[size > 0 ? size : 0] = 0;
    return size > 0;
}

static bool read_about(pid_t process, pid_t thread, const char *name, struct text *text)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task/%d/%s", process, thread, name);
    return read_text(path, text);
}

/* The command's name comes before the state, in brackets, and may hold anything. */
static int64_t stat_field(const struct text *text, int field)
{
    const char *at = strrchr(text->bytes, ')');
    for (int i = 0; at && i <= field; i++)
        at = strchr(at + 1, ' ');
    return at ? strtoll(at, NULL, 10) : 0;
}

static const char *status_field(const struct text *text, const char *label)
{
    const char *at = strstr(text->bytes, label);
    return at ? at + strlen(label) : "";
}

/* Goes from parent to parent, and gives the ancestor or where the way ended. */
static pid_t climb(pid_t process, pid_t ancestor)
{
    struct text text;
    while (process > 1 && process != ancestor && read_about(process, process, "stat", &text))
        process = (pid_t)stat_field(&text, PARENT_FIELD);
    return process;
}

/* A parent that ends just then cuts the way short, but by the next try its child has a new one. */
bool bl_exec_descends_from(pid_t process, pid_t ancestor)
{
    pid_t top = climb(process, ancestor);
    for (pid_t before = -1; top != ancestor && top != before; top = climb(process, ancestor))
        before = top;
    return top == ancestor;
}

/* The id of the machine's newest thread, or 0 in a container that makes this file up. */
static int64_t newest_id(void)
{
    struct text text;
    struct statfs system;
    if (statfs("/proc/loadavg", &system) != 0 || system.f_type != PROC_SUPER_MAGIC ||
        !read_text("/proc/loadavg", &text) || !strrchr(text.bytes, ' '))
        return 0;
    return strtoll(strrchr(text.bytes, ' '), NULL, 10);
}

static pid_t id_of(const struct dirent *entry)
{
    return (pid_t)strtol(entry->d_name, NULL, 10);
}

static struct thread known_thread(const struct tasks *old, pid_t process, pid_t id)
{
    for (size_t i = 0; i < old->threads.count; i++) {
        if (old->threads.items[i].id == id)
            return old->threads.items[i];
    }
    return (struct thread){process, id, -1, 0, BUSY};
}

static bool list_threads(struct tasks *tasks, const struct tasks *old, pid_t process)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task", process);
    DIR *folder = opendir(path);
    if (!folder)
        return true;
    bool is_whole = true;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (id_of(entry))
            is_whole &= BL_PUSH(tasks->threads, known_thread(old, process, id_of(entry)));
    }
    closedir(folder);
    return is_whole;
}

/* Only a process that is new to the list has its ancestry read. */
static bool list_tasks(struct tasks *tasks)
{
    DIR *folder = opendir("/proc");
    if (!folder)
        return false;
    struct tasks old = *tasks;
    *tasks = (struct tasks){.ancestor = old.ancestor};
    bool is_whole = true;
    size_t at = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct process process = {id_of(entry), entry->d_ino, false};
        if (!process.id)
            continue;
        while (at < old.processes.count && old.processes.items[at].id < process.id)
            at++;
        const struct process *known = at < old.processes.count ? &old.processes.items[at] : NULL;
        process.is_ours = known && known->id == process.id && known->inode == process.inode
                              ? known->is_ours
                              : bl_exec_descends_from(process.id, tasks->ancestor);
        is_whole &= BL_PUSH(tasks->processes, process) &&
                    (!process.is_ours || list_threads(tasks, &old, process.id));
    }
    closedir(folder);
    bl_exec_free_tasks(&old);
    return is_whole;
}

static double spin_s(struct thread *thread, int64_t waits)
{
    struct text text;
    if (!read_about(thread->process, thread->id, "stat", &text))
        return 0;
    const int64_t ticks =
        stat_field(&text, USER_TICKS_FIELD) + stat_field(&text, SYSTEM_TICKS_FIELD);
    if (waits != thread->waits) {
        thread->waits = waits;
        thread->ticks_then = ticks;
    }
    return (double)(ticks - thread->ticks_then) / (double)sysconf(_SC_CLK_TCK);
}

static int64_t count_waits(const struct text *status)
{
    return strtoll(status_field(status, "\nvoluntary_ctxt_switches:"), NULL, 10);
}

double bl_exec_longest_spin_s(struct tasks *tasks)
{
    double longest = 0;
    list_tasks(tasks);
    for (size_t i = 0; i < tasks->threads.count; i++) {
        struct thread *thread = &tasks->threads.items[i];
        struct text text;
        if (read_about(thread->process, thread->id, "status", &text))
            longest = fmax(longest, spin_s(thread, count_waits(&text)));
    }
    return longest;
}

void bl_exec_note_call(struct tasks *tasks, pid_t thread)
{
    for (size_t i = 0; i < tasks->threads.count; i++) {
        if (tasks->threads.items[i].id == thread)
            tasks->threads.items[i].waits = -1;
    }
}

/*
 * Linux marks a thread as asleep before it checks whether the thread need sleep at all: a shell is
 * so marked while it collects a child that has ended. It may lose the processor there, and keep
 * the mark for long. This file is slower to read, but says "running" unless the thread has really
 * left the scheduler's queue. It is closed to those who may not debug the thread.
 */
static bool is_only_marked_asleep(const struct thread *thread)
{
    struct text text;
    return read_about(thread->process, thread->id, "syscall", &text) && text.bytes[0] == 'r';
}

/* How often a thread that waits has begun to wait, or else BUSY or GONE. */
static int64_t look_at(struct thread *thread, bool closely)
{
    const bool is_known_awake = closely && is_only_marked_asleep(thread);
    struct text text;
    if (!read_about(thread->process, thread->id, "status", &text))
        return GONE;
    const char state = *status_field(&text, "\nState:\t");
    const int64_t waits = count_waits(&text);
    const bool computes = (is_known_awake || state == 'R') && spin_s(thread, waits) < 1;
    /* D is a wait for the disk, and t a stop in a debugger. Neither takes simulated time. */
    return computes || state == 'D' || state == 't' ? BUSY : waits;
}

/*
 * A thread in a timed wait for a lock stirs every millisecond, so a crowd of them is never still.
 * But one that gets its lock tells the bench at once, so it is enough to find each asleep in turn.
 */
static int64_t look_past_polling(struct thread *thread, const struct timers *timers, bool closely)
{
    if (!bl_exec_is_polling(timers, thread->id))
        return look_at(thread, closely);
    for (int i = 0; i < MOST_LOOKS_AT_A_POLLER; i++) {
        const int64_t look = look_at(thread, closely);
        if (look != BUSY)
            return look == GONE ? GONE : 0;
        sched_yield();
    }
    return BUSY;
}

static bool seem_to_wait(struct tasks *tasks, const struct timers *timers)
{
    for (size_t i = 0; i < tasks->threads.count; i++) {
        struct thread *thread = &tasks->threads.items[i];
        if ((thread->last_look = look_past_polling(thread, timers, false)) == BUSY)
            return false;
    }
    return true;
}

static bool have_not_stirred(struct tasks *tasks, const struct timers *timers)
{
    for (size_t i = 0; i < tasks->threads.count; i++) {
        struct thread *thread = &tasks->threads.items[i];
        if (thread->last_look == BUSY ||
            look_past_polling(thread, timers, true) != thread->last_look)
            return false;
    }
    return true;
}

/*
 * The threads cannot all be read at one instant: one that was seen waiting may be woken by another,
 * which then waits or ends before it is read. So they are read twice, and none may have stirred,
 * come or gone between.
 */
bool bl_exec_are_all_waiting(struct tasks *tasks, const struct timers *timers)
{
    if (!seem_to_wait(tasks, timers))
        return false;
    const int64_t newest = newest_id();
    /* A thread has its id a moment before /proc lists it, so a new id calls for two lists. */
    if (!newest || newest != tasks->newest_id) {
        tasks->newest_id = 0;
        if (!list_tasks(tasks) || !seem_to_wait(tasks, timers))
            return false;
        const size_t count = tasks->threads.count;
        if (!list_tasks(tasks) || tasks->threads.count != count)
            return false;
    }
    if (!have_not_stirred(tasks, timers))
        return false;
    tasks->newest_id = newest;
    return true;
}

void bl_exec_signal_all(struct tasks *tasks, int number)
{
    list_tasks(tasks);
    for (size_t i = 0; i < tasks->processes.count; i++) {
        const struct process *process = &tasks->processes.items[i];
        if (process->is_ours && process->id != tasks->ancestor)
            kill(process->id, number);
    }
}
