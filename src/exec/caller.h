/* The thread whose call is being served, and its memory. */
#ifndef BL_EXEC_CALLER_H
#define BL_EXEC_CALLER_H

#include <sys/types.h>

#include "../../preload/protocol.h"

struct caller {
    int socket;
    pid_t process;
};

/* False for a bad address, or a caller that has died. */
bool bl_exec_fetch_from_caller(const struct caller *caller, uint64_t address, void *to,
                               size_t size);

/* The caller itself turns a bad address into EFAULT. */
void bl_exec_store_in_caller(const struct caller *caller, uint64_t address, const void *from,
                             size_t size);

/* `file` goes with the reply, unless it is -1. */
void bl_exec_reply_to_caller(const struct caller *caller, struct exec_reply reply, int file);

#endif
