/*
 * The user's program, under a keeper process. The keeper adopts its orphans, so all of the
 * program's processes descend from it, and none of the board's helpers do. It also ends them and
 * removes the folder when the bench goes, however that happens.
 */
#ifndef CLI_EXEC_PROGRAM_H
#define CLI_EXEC_PROGRAM_H

#include <sys/types.h>

#include "folder.h"

struct program {
    const char *path;
    pid_t keeper;
    int link; /* to the keeper. It can be read once the program has ended. */
    bool has_ended;
    bool has_stalled;
    int status; /* from waitpid() */
};

struct program_request {
    const char *path;
    const char *const *words; /* ends with NULL */
    bool prints_to_stderr;
};

/* Before the bench has any threads or files, since it forks. The program does not start yet. */
bool start_keeper(struct program *program, const struct program_request *request,
                  struct folder *folder, struct bl_error *error);

bool start_program(const struct program *program, struct bl_error *error);

/* When the link can be read. */
void note_program_end(struct program *program);

/* Ends all that still runs: with SIGTERM, and after a second with SIGKILL. */
void stop_keeper(struct program *program);

#endif
