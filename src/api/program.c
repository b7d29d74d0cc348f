#include "api/program.h"

#include <stdlib.h>
#include <sys/wait.h>

#include "api/exec_server.h"
#include "engine/pace.h"
#include "exec/executable.h"

struct bl_program {
    const char *name;
    char path[PATH_MAX];
    struct folder folder;
    struct program process;
    struct server server;
    bool is_served;
    bool end_is_known; /* to the caller, who then judges it */
};

static void stop(struct bl_program *program)
{
    if (program->is_served)
        bl_exec_stop_server(&program->server);
    program->is_served = false;
    bl_exec_remove_folder(&program->folder);
}

void bl_program_free(struct bl_bench *bench)
{
    if (bench->program)
        stop(bench->program);
    free(bench->program);
    bench->program = NULL;
}

static bool has_room(struct bl_bench *bench, struct bl_error *error)
{
    if (bench->program)
        return bl_bad_input(
            error,
            "this bench has had its one program; to run several, start a script that runs them");
    if (bl_sim_pacer(bench->board.sim))
        return bl_bad_input(error,
                            "a Linux program cannot run beside both firmware and a script or RTL; "
                            "leave script_beside off, and give the steps one by one");
    return !bench->firmware.interrupts.in_handler ||
           bl_bad_input(error, "a handler cannot start a program; do so outside it");
}

static bool start(struct bl_bench *bench, struct bl_part *host, const char *const *words,
                  struct bl_error *error)
{
    struct bl_program *program = bench->program;
    const struct program_request request = {program->path, words};
    program->folder.listener = -1;
    program->name = bl_store_print(&bench->board.store, error, "%s", *words);
    program->is_served = program->name && bl_exec_find_executable(*words, program->path, error) &&
                         bl_exec_make_folder(&program->folder, error) &&
                         bl_exec_start_keeper(&program->process, &request, &program->folder, error);
    return program->is_served && bl_exec_start_server(&program->server, bench, host,
                                                      &program->folder, &program->process, error);
}

int32_t bl_bench_start_program(struct bl_bench *bench, const char *const *words,
                               struct bl_error *error)
{
    if (!bl_firmware_take_charge(bench, error) || !has_room(bench, error))
        return 0;
    if (!words || !*words)
        return bl_bad_input(error, "the list of words is empty; begin it with the program's name");
    struct bl_part *host = bl_exec_find_host(&bench->board, error);
    if (!host)
        return 0;
    bench->program = calloc(1, sizeof *bench->program);
    if (!bench->program)
        return bl_out_of_memory(error);
    if (!start(bench, host, words, error)) {
        bl_program_free(bench);
        return 0;
    }
    bench->program->server.others_run = true;
    bench->firmware.interrupts.on++;
    return bench->program->process.id;
}

bool bl_bench_program_ended(struct bl_bench *bench, int32_t *status)
{
    bl_bench_delay(bench, 0);
    if (!bench || !bench->program || !bench->program->process.has_ended)
        return false;
    const int raw = bench->program->process.status;
    *status = WIFSIGNALED(raw) ? -WTERMSIG(raw) : WEXITSTATUS(raw);
    bench->program->end_is_known = true;
    return true;
}

void bl_program_prompt(struct bl_program *program)
{
    if (!program || !program->is_served || program->server.has_call)
        return;
    struct server *server = &program->server;
    server->resumes_at = bl_sim_now(server->host.sim);
    server->stride_began_s = 0; /* a stride that was cut short says nothing of the board's speed */
}

void bl_program_show_time(struct bl_program *program)
{
    if (program && program->is_served)
        bl_exec_publish_time(&program->server.host);
}

bl_time bl_program_next_turn(struct bl_program *program)
{
    return program && program->is_served ? bl_exec_next_turn(&program->server) : BL_NEVER;
}

void bl_program_take_turn(struct bl_program *program)
{
    if (program && program->is_served)
        bl_exec_take_turn(&program->server);
}

void bl_program_finish(struct bl_bench *bench)
{
    struct bl_program *program = bench->program;
    if (!program)
        return;
    struct bl_error cause = {BL_OK};
    if (program->process.has_ended && !program->end_is_known &&
        !bl_exec_add_outcome(bench, &program->process, program->name, &cause))
        bl_bench_fail(bench, &cause);
    stop(program);
}
