/*
 * The program's processes and threads, as /proc shows them. A sleep may only end once all of them
 * are waiting, and the kernel alone knows of a wait for a pipe, a lock or a child.
 */
#ifndef BL_EXEC_TASKS_H
#define BL_EXEC_TASKS_H

#include <stdint.h>
#include <sys/types.h>

#include "base/array.h"

struct timers;

struct process {
    pid_t id;
    ino_t inode; /* of its folder, which tells it from an earlier one of the same number */
    bool is_ours;
};

struct thread {
    pid_t process;
    pid_t id;
    int64_t waits;      /* how often it had begun to wait, when it was last seen running */
    int64_t ticks_then; /* its CPU time when that number was first seen */
    int64_t last_look;  /* to tell whether it has stirred since */
};

/* Starts zeroed, but for the ancestor, which counts as one of them. */
struct tasks {
    pid_t ancestor;
    int64_t newest_id; /* on the whole machine, when the lists were last known to be complete */
    BL_ARRAY(struct process) processes; /* all of the machine's, in order */
    BL_ARRAY(struct thread) threads;
};

void bl_exec_free_tasks(struct tasks *tasks);

bool bl_exec_descends_from(pid_t process, pid_t ancestor);

/* A thread that has computed for a second without a pause is taken to be waiting for a variable. */
bool bl_exec_are_all_waiting(struct tasks *tasks, const struct timers *timers);

/* A call to the bench is a pause too, even if the answer came so soon that the thread never slept.
 */
void bl_exec_note_call(struct tasks *tasks, pid_t thread);

/* The most CPU time that a thread has been seen to use without a pause. */
double bl_exec_longest_spin_s(struct tasks *tasks);

/* All but the ancestor. */
void bl_exec_signal_all(struct tasks *tasks, int number);

#endif
