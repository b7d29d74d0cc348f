/*
 * The user's program, under a keeper process. The keeper adopts its orphans, so all of the
 * program's processes descend from it, and none of the board's helpers do. It also ends them and
 * removes the folder when the bench goes, however that happens.
 */
#ifndef BL_EXEC_PROGRAM_H
#define BL_EXEC_PROGRAM_H

#include <sys/types.h>

#include "exec/folder.h"

struct program {
    const char *path;
    pid_t keeper;
    int link; /* to the keeper. It can be read once the program has ended. */
    pid_t id;
    bool has_ended;
    bool has_stalled;
    int status; /* from waitpid() */
};

struct program_request {
    const char *path;
    const char *const *words; /* ends with NULL */
    bool prints_to_stderr;
};

/* It forks, so no other thread of the bench may be at work. The program does not start yet. */
bool bl_exec_start_keeper(struct program *program, const struct program_request *request,
                          struct folder *folder, struct bl_error *error);

bool bl_exec_start_program(struct program *program, struct bl_error *error);

/* When the link can be read. */
void bl_exec_note_program_end(struct program *program);

/* Ends all that still runs: with SIGTERM, and after a second with SIGKILL. */
void bl_exec_stop_keeper(struct program *program);

#endif
