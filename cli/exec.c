#include "api/exec_server.h"
#include "bench_flags.h"
#include "exec/executable.h"
#include "progress.h"

static enum bl_status run_board(const struct arguments *arguments, struct bl_bench_options options,
                                struct folder *folder, struct program *program,
                                struct bl_error *error)
{
    struct progress progress;
    struct bl_bench *bench = open_with_progress(arguments->operands[0], options, &progress, error);
    if (!bench)
        return error->status;
    progress.on_terminal = false; /* the terminal is the program's */
    struct bl_part *host = bl_exec_find_host(&bench->board, &bench->failure);
    if (host) {
        bl_exec_serve_program(bench, host, folder, program);
        /* --for is the planned end of a program that has none of its own. */
        const bool was_ended_as_planned = !program->has_ended && options.duration_ps &&
                                          bl_sim_now(host->sim) == options.duration_ps;
        if (!was_ended_as_planned)
            bl_exec_add_outcome(bench, program, arguments->operands[1], &bench->failure);
    }
    return bl_bench_close(bench, error);
}

static enum bl_status run_program(const struct arguments *arguments,
                                  struct bl_bench_options options, struct bl_error *error)
{
    char path[PATH_MAX];
    if (!bl_exec_find_executable(arguments->operands[1], path, error))
        return error->status;
    /* With --json, standard output must hold nothing else. */
    const struct program_request request = {path, arguments->operands + 1, options.json != NULL};
    struct folder folder;
    struct program program;
    enum bl_status status;
    if (bl_exec_make_folder(&folder, error) &&
        bl_exec_start_keeper(&program, &request, &folder, error)) {
        status = run_board(arguments, options, &folder, &program, error);
        bl_exec_stop_keeper(&program);
    } else {
        status = error->status;
    }
    bl_exec_remove_folder(&folder);
    return status;
}

static enum bl_status exec(const struct arguments *arguments, struct bl_error *error)
{
    struct bench_flags flags = {0};
    const enum bl_status status = read_bench_flags(arguments, &flags, error)
                                      ? run_program(arguments, flags.options, error)
                                      : error->status;
    free_bench_flags(&flags);
    return status;
}

const struct command exec_command = {
    "exec",
    "BOARD -- PROGRAM [ARGUMENTS]",
    2,
    SIZE_MAX,
    "Run a Linux program, with the board behind its SPI, GPIO and I2C devices",
    run_flags,
    exec};
