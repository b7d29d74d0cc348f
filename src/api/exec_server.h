/*
 * Takes turns between the program and the board. Time stands while the program computes. It moves
 * when the program makes a call, and when all of its threads are waiting.
 */
#ifndef BL_API_EXEC_SERVER_H
#define BL_API_EXEC_SERVER_H

#include <poll.h>

#include "api/bench.h"
#include "exec/host.h"
#include "exec/program.h"
#include "exec/tasks.h"

struct server {
    struct bl_bench *bench;
    struct program *program;
    int listener;
    struct host host;
    struct tasks tasks;
    BL_ARRAY(struct pollfd) sockets;
    bool others_run; /* a script or a test, for which time must go on */

    bl_time resumes_at; /* when the program has its next turn, unless a thread is woken before */
    bool has_call;      /* which is to be carried out then */
    struct caller caller;
    struct exec_request request;

    bl_time stride;
    double stride_began_s;
};

struct bl_part *bl_exec_find_host(const struct bl_board *board, struct bl_error *error);

/* Starts the program, whose keeper is waiting. The server needs stopping even after a failure. */
bool bl_exec_start_server(struct server *server, struct bl_bench *bench, struct bl_part *part,
                          struct folder *folder, struct program *program, struct bl_error *error);
void bl_exec_stop_server(struct server *server);

/* The two halves of a struct bl_interrupter, whose context is the server. */
bl_time bl_exec_next_turn(void *context);
void bl_exec_take_turn(void *context);

/* The program's end is an expectation, so that it counts in the verdict and in every report. */
bool bl_exec_add_outcome(struct bl_bench *bench, const struct program *program, const char *name,
                         struct bl_error *error);

/*
 * Runs the board's script beside the program, until both have ended or time stops. Then it stops
 * the keeper. A failure becomes the bench's.
 */
void bl_exec_serve_program(struct bl_bench *bench, struct bl_part *part, struct folder *folder,
                           struct program *program);

#endif
