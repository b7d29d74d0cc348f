#include "exec/tasks.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

/* Fields of /proc/PID/stat, counted from the state. */
enum { PARENT_FIELD = 1, USER_TICKS_FIELD = 11, SYSTEM_TICKS_FIELD = 12 };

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

bool bl_exec_descends_from(pid_t process, pid_t ancestor)
{
    struct text text;
    while (process > 1 && process != ancestor && read_about(process, process, "stat", &text))
        process = (pid_t)stat_field(&text, PARENT_FIELD);
    return process == ancestor;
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
    return (struct thread){process, id, -1, 0};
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

/* A number that changes whenever a thread has run and waited again, or -1 if one is busy. */
static int64_t sum_up_waits(struct tasks *tasks)
{
    int64_t sum = 0;
    for (size_t i = 0; i < tasks->threads.count; i++) {
        struct thread *thread = &tasks->threads.items[i];
        struct text text;
        if (!read_about(thread->process, thread->id, "status", &text))
            continue;
        const char state = *status_field(&text, "\nState:\t");
        const int64_t waits = count_waits(&text);
        /* D is a wait for the disk, and t a stop in a debugger. Neither takes simulated time. */
        if (state == 'D' || state == 't' || (state == 'R' && spin_s(thread, waits) < 1))
            return -1;
        sum += 1 + waits + ((int64_t)thread->id << 24);
    }
    return sum;
}

static bool refresh(struct tasks *tasks, int64_t *newest)
{
    const int64_t known = *newest;
    *newest = newest_id();
    return (*newest && *newest == known) || list_tasks(tasks);
}

/*
 * The threads cannot all be read at one instant: one that was seen waiting may be woken by another,
 * which then waits before it is read. So they are read twice, and must not have stirred between.
 */
bool bl_exec_are_all_waiting(struct tasks *tasks)
{
    int64_t newest = tasks->newest_id;
    if (sum_up_waits(tasks) < 0 || !refresh(tasks, &newest))
        return false;
    const int64_t first = sum_up_waits(tasks);
    /* A thread has its id a moment before /proc lists it, so a new id calls for a second look. */
    if (newest != tasks->newest_id)
        newest = 0;
    if (first < 0 || !refresh(tasks, &newest) || sum_up_waits(tasks) != first)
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
