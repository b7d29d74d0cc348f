/*
 * Takes turns between the program and the board. Time stands while the program computes. It moves
 * when the program makes a call, and when all of its threads are waiting.
 */
#ifndef CLI_EXEC_SERVER_H
#define CLI_EXEC_SERVER_H

#include "api/bench.h"
#include "program.h"

/*
 * Runs the board's script beside the program, until both have ended or time stops. Then it stops
 * the keeper. A failure becomes the bench's.
 */
void serve_program(struct bl_bench *bench, struct bl_part *part, struct folder *folder,
                   struct program *program);

#endif
