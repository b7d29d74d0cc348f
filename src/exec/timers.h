/* All that waits for a simulated time: sleeping threads, timer files and timers that signal. */
#ifndef BL_EXEC_TIMERS_H
#define BL_EXEC_TIMERS_H

#include "engine/sim.h"
#include "exec/files.h"

/* See EXEC_WAIT. */
struct sleeper {
    int socket;
    pid_t thread;
    bl_time until;
    bool holds_time;
    bool has_expired;
};

struct timer {
    pid_t process; /* 0 for a file's */
    uint64_t id;
    int signal;
    uint64_t value;
    int64_t origin_ns; /* of its clock */
    uint64_t file;     /* the id of the file that counts its expiries, or 0 if it signals */
    int64_t due_ns;    /* 0 while it is off */
    int64_t interval_ns;
};

struct timers {
    BL_ARRAY(struct sleeper) sleepers;
    BL_ARRAY(struct timer) list;
};

void bl_exec_free_timers(struct timers *timers);

/* Takes the socket over. */
void bl_exec_add_sleeper(struct host *host, int socket, const struct exec_request *request);
void bl_exec_remove_sleeper(struct timers *timers, size_t index);

/* Whether a thread's time is up, but it has not yet noticed. */
bool bl_exec_is_time_held(const struct timers *timers);

/* Whether the thread is in a wait that it breaks off now and then, to look if its time is up. */
bool bl_exec_is_polling(const struct timers *timers, pid_t thread);

int64_t bl_exec_use_timer(struct host *host, const struct caller *caller,
                          const struct exec_request *request);

/* BL_NEVER if nothing waits. */
bl_time bl_exec_next_expiry(const struct timers *timers);
void bl_exec_expire_timers(struct host *host);

#endif
