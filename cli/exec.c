#include <math.h>
#include <string.h>
#include <sys/wait.h>

#include "bench_flags.h"
#include "exec/executable.h"
#include "exec/server.h"
#include "parts/instruments/linux/linux_host.h"
#include "progress.h"

static struct bl_part *find_host(const struct bl_board *board, struct bl_error *error)
{
    struct bl_part *host = NULL;
    for (size_t i = 0; i < board->parts.count; i++) {
        struct bl_part *part = board->parts.items[i];
        if (part->type != &bl_linux_host_type)
            continue;
        if (host) {
            bl_bad_input(error,
                         "%s: '%s' and '%s' are both linux-hosts, but a program runs on one; "
                         "remove the other",
                         part->place, host->name, part->name);
            return NULL;
        }
        host = part;
    }
    if (!host)
        bl_bad_input(error,
                     "%s:1: the board has no linux-host to run the program on; add a part such as "
                     "'cpu: {type: linux-host}' and wire it to the chips",
                     board->path);
    return host;
}

/* The program's end is an expectation, so that it counts in the verdict and in every report. */
static bool add_outcome(struct bl_bench *bench, const struct program *program, const char *name,
                        struct bl_error *error)
{
    static const struct bl_tree nowhere = {.file = "exec", .text = ""};
    struct bl_store *store = &bench->board.store;
    struct bl_outcome outcome = {true, false, bl_sim_now(bench->board.sim), NAN, NULL};
    if (program->has_stalled) {
        outcome.reason = "it is in a loop that makes no calls, so no time can pass; put a sleep in "
                         "the loop, or raise the linux-host's stall_time";
    } else if (!program->has_ended) {
        outcome.reason = "it was still running when time stopped";
    } else if (WIFSIGNALED(program->status)) {
        outcome.reason =
            bl_store_print(store, error, "signal %d ended it: %s", WTERMSIG(program->status),
                           strsignal(WTERMSIG(program->status)));
    } else {
        outcome.actual = WEXITSTATUS(program->status);
        outcome.held = program->status == 0;
    }
    const struct bl_step step = {.kind = BL_STEP_WAIT,
                                 .written = &nowhere,
                                 .text =
                                     bl_store_print(store, error, "%s exits with status 0", name),
                                 .is_expectation = true,
                                 .outcome = outcome};
    return step.text && (BL_PUSH(bench->board.steps, step) || bl_out_of_memory(error));
}

static enum bl_status run_board(const struct arguments *arguments, struct bl_bench_options options,
                                struct folder *folder, struct program *program,
                                struct bl_error *error)
{
    struct progress progress;
    struct bl_bench *bench = open_with_progress(arguments->operands[0], options, &progress, error);
    if (!bench)
        return error->status;
    progress.on_terminal = false; /* the terminal is the program's */
    struct bl_part *host = find_host(&bench->board, &bench->failure);
    if (host) {
        serve_program(bench, host, folder, program);
        /* --for is the planned end of a program that has none of its own. */
        const bool was_ended_as_planned = !program->has_ended && options.duration_ps &&
                                          bl_sim_now(host->sim) == options.duration_ps;
        if (!was_ended_as_planned)
            add_outcome(bench, program, arguments->operands[1], &bench->failure);
    }
    return bl_bench_close(bench, error);
}

static enum bl_status run_program(const struct arguments *arguments,
                                  struct bl_bench_options options, struct bl_error *error)
{
    char path[PATH_MAX];
    if (!find_executable(arguments->operands[1], path, error))
        return error->status;
    /* With --json, standard output must hold nothing else. */
    const struct program_request request = {path, arguments->operands + 1, options.json != NULL};
    struct folder folder;
    struct program program;
    enum bl_status status;
    if (make_folder(&folder, error) && start_keeper(&program, &request, &folder, error)) {
        status = run_board(arguments, options, &folder, &program, error);
        stop_keeper(&program);
    } else {
        status = error->status;
    }
    remove_folder(&folder);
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
