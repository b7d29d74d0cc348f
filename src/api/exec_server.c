#include "api/exec_server.h"

#include <math.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/wall.h"
#include "parts/instruments/linux/linux_host.h"

/* Of real time: the pauses between looks at a busy program, and at one that waits for the world. */
enum { SHORTEST_PAUSE_NS = 20000, LONGEST_PAUSE_NS = 2000000, IDLE_PAUSE_NS = 100000000 };

/* While all threads wait, the board runs for about this long between looks at them. */
static const double stride_s = 0.01;

enum { LISTENER, KEEPER, FIRST_FILE };

static void fail(struct server *server, const char *what)
{
    struct bl_error error;
    bl_error_set(&error, BL_HOST_ERROR, "the linux-host cannot %s: %s", what, strerror(errno));
    bl_bench_fail(server->bench, &error);
    bl_sim_stop(server->host.sim);
}

static void take_call(struct server *server)
{
    const int socket = accept4(server->listener, NULL, NULL, SOCK_CLOEXEC);
    if (socket < 0) {
        if (errno != EAGAIN && errno != ECONNABORTED)
            fail(server, "take a call");
        return;
    }
    struct exec_request *request = &server->request;
    struct ucred peer;
    socklen_t size = sizeof peer;
    if (recv(socket, request, sizeof *request, 0) != sizeof *request ||
        getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) {
        close(socket);
        return;
    }
    bl_exec_note_call(&server->tasks, (pid_t)request->thread);
    if (request->kind == EXEC_WAIT) {
        bl_exec_add_sleeper(&server->host, socket, request);
    } else {
        server->has_call = true;
        server->caller = (struct caller){socket, peer.pid};
        server->resumes_at =
            bl_exec_publish_time(&server->host) + server->host.clock->call_ns * BL_NS;
    }
}

/* A call that the end of the run has cut short gets no answer, lest the program complain of it. */
static void finish_call(struct server *server)
{
    const int64_t result = bl_exec_carry_out(&server->host, &server->caller, &server->request);
    if (bl_sim_stopped(server->host.sim))
        return;
    bl_exec_publish_time(&server->host);
    bl_exec_reply_to_caller(&server->caller, (struct exec_reply){EXEC_DONE, result}, -1);
    close(server->caller.socket);
    server->has_call = false;
}

static bool list_sockets(struct server *server)
{
    const struct host *host = &server->host;
    if (!BL_RESERVE(server->sockets, FIRST_FILE + host->files.count + host->timers.sleepers.count))
        return false;
    struct pollfd *next = server->sockets.items;
    *next++ = (struct pollfd){server->listener, POLLIN, 0};
    *next++ = (struct pollfd){server->program->has_ended ? -1 : server->program->link, POLLIN, 0};
    for (size_t i = 0; i < host->files.count; i++)
        *next++ = (struct pollfd){host->files.items[i]->socket, POLLIN, 0};
    for (size_t i = 0; i < host->timers.sleepers.count; i++)
        *next++ = (struct pollfd){host->timers.sleepers.items[i].socket, POLLIN, 0};
    server->sockets.count = (size_t)(next - server->sockets.items);
    return true;
}

/*
 * Handles one thing that the program has done, or gives false. A call comes last, so that a file
 * which was closed before it is known to be closed.
 */
static bool handle_news(struct server *server, long patience_ns)
{
    struct host *host = &server->host;
    if (!list_sockets(server)) {
        fail(server, "list the program's files");
        return true;
    }
    const struct pollfd *sockets = server->sockets.items;
    if (ppoll(server->sockets.items, server->sockets.count, &(struct timespec){0, patience_ns},
              NULL) <= 0)
        return false;
    size_t ready = FIRST_FILE;
    while (ready < server->sockets.count && !sockets[ready].revents)
        ready++;
    if (ready < FIRST_FILE + host->files.count)
        bl_exec_attend_to_file(host, host->files.items[ready - FIRST_FILE]);
    else if (ready < server->sockets.count)
        bl_exec_remove_sleeper(&host->timers, ready - FIRST_FILE - host->files.count);
    else if (sockets[KEEPER].revents)
        bl_exec_note_program_end(server->program);
    else
        take_call(server);
    return true;
}

/* With none of these, the program waits for the world outside, and time stands. */
static bool has_reason_to_run(const struct server *server)
{
    return server->others_run || server->bench->options.duration_ps ||
           server->host.gpio.watched_count || bl_exec_next_expiry(&server->host.timers) != BL_NEVER;
}

static void check_for_interruption(struct server *server)
{
    struct bl_bench *bench = server->bench;
    if (bench->options.progress &&
        !bench->options.progress(bench->options.context, bl_sim_now(server->host.sim), 0)) {
        bench->report.interrupted = true;
        bl_sim_stop(server->host.sim);
    }
}

/* A program that waits may be waiting for the keyboard, but one that only computes has hung. */
static void check_for_stall(struct server *server, double quiet_s)
{
    const double limit_s = bl_seconds(bl_option(server->host.part, "stall_time")->integer);
    if (bl_exec_longest_spin_s(&server->tasks) >= limit_s && quiet_s >= limit_s) {
        server->program->has_stalled = true;
        bl_sim_stop(server->host.sim);
    }
}

/* Returns once the program has done something, or the board may run on. */
static void give_program_its_turn(struct server *server)
{
    struct host *host = &server->host;
    server->resumes_at = bl_sim_now(host->sim);
    bl_exec_publish_time(host);
    const double began_s = bl_wall_seconds();
    for (long pause_ns = SHORTEST_PAUSE_NS;; pause_ns = BL_MIN(2 * pause_ns, LONGEST_PAUSE_NS)) {
        const bool may_run = has_reason_to_run(server);
        check_for_interruption(server);
        if (bl_sim_stopped(host->sim) || handle_news(server, may_run ? pause_ns : IDLE_PAUSE_NS))
            return;
        if (!may_run)
            check_for_stall(server, bl_wall_seconds() - began_s);
        if (may_run && !bl_exec_is_time_held(&host->timers) &&
            bl_exec_are_all_waiting(&server->tasks, &host->timers))
            break;
    }
    /* A thread may be waiting for no more than the answer to a call that it has just made. */
    if (handle_news(server, 0))
        return;
    host->has_woken = false;
    server->resumes_at += server->stride;
    server->stride_began_s = bl_wall_seconds();
}

static void fit_stride(struct server *server)
{
    const bool was_quick = bl_wall_seconds() - server->stride_began_s < stride_s;
    server->stride = was_quick ? BL_MIN(4 * server->stride, 100 * BL_SECOND)
                               : BL_MAX(server->stride / 2, 100 * BL_US);
}

bl_time bl_exec_next_turn(void *context)
{
    struct server *server = context;
    const bl_time look = bl_exec_next_look_at_lines(&server->host);
    const bl_time expiry = bl_exec_next_expiry(&server->host.timers);
    const bl_time next = BL_MIN(BL_MIN(look, expiry), server->resumes_at);
    return BL_MAX(next, bl_sim_now(server->host.sim));
}

void bl_exec_take_turn(void *context)
{
    struct server *server = context;
    struct host *host = &server->host;
    if (bl_sim_stopped(host->sim))
        return;
    bl_exec_look_at_lines(host);
    bl_exec_expire_timers(host);
    const bool is_due = bl_sim_now(host->sim) >= server->resumes_at;
    if (server->has_call) {
        if (is_due)
            finish_call(server);
    } else if (is_due || host->has_woken) {
        if (is_due && server->stride_began_s > 0)
            fit_stride(server);
        server->stride_began_s = 0;
        give_program_its_turn(server);
    }
}

static void run(struct server *server)
{
    struct bl_sim *sim = server->host.sim;
    const struct bl_interrupter interrupter = {bl_exec_next_turn, bl_exec_take_turn, server};
    bl_sim_set_interrupter(sim, &interrupter);
    server->others_run = true;
    const bool has_run = bl_bench_run_script(server->bench);
    server->others_run = false;
    bl_sim_set_interrupter(sim, NULL);
    while (has_run && !bl_sim_stopped(sim) &&
           (!server->program->has_ended || server->bench->options.duration_ps)) {
        bl_sim_wait(sim, bl_exec_next_turn(server) - bl_sim_now(sim));
        bl_exec_take_turn(server);
    }
    /* The program's last call must reach the chips, and so must what its clock has seen pass. */
    bl_sim_wait(sim, bl_exec_publish_time(&server->host) + server->host.clock->call_ns * BL_NS -
                         bl_sim_now(sim));
}

bool bl_exec_start_server(struct server *server, struct bl_bench *bench, struct bl_part *part,
                          struct folder *folder, struct program *program, struct bl_error *error)
{
    *server = (struct server){bench, program, folder->listener, .tasks = {program->keeper},
                              .stride = BL_MS};
    bl_exec_start_host(&server->host, part, folder->clock, program->keeper);
    bl_exec_publish_time(&server->host);
    return bl_exec_start_program(program, error);
}

void bl_exec_stop_server(struct server *server)
{
    bl_exec_stop_keeper(server->program);
    if (server->has_call)
        close(server->caller.socket);
    bl_exec_free_host(&server->host);
    bl_exec_free_tasks(&server->tasks);
    free(server->sockets.items);
}

void bl_exec_serve_program(struct bl_bench *bench, struct bl_part *part, struct folder *folder,
                           struct program *program)
{
    struct server server;
    if (bl_exec_start_server(&server, bench, part, folder, program, &bench->failure))
        run(&server);
    bl_exec_stop_server(&server);
}

struct bl_part *bl_exec_find_host(const struct bl_board *board, struct bl_error *error)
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

bool bl_exec_add_outcome(struct bl_bench *bench, const struct program *program, const char *name,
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
