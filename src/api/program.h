/*
 * A Linux program beside firmware or a test. It has its turns where their interrupt handlers do,
 * but cannot be masked. Each function does nothing on a bench that has no program.
 */
#ifndef BL_API_PROGRAM_H
#define BL_API_PROGRAM_H

#include "engine/sim.h"

struct bl_bench;
struct bl_program;

/* Before a call passes time: the caller may have woken the program, by a socket or a signal. */
void bl_program_prompt(struct bl_program *program);

/* After it: a program that the caller wakes may read its clock before the next call. */
void bl_program_show_time(struct bl_program *program);

bl_time bl_program_next_turn(struct bl_program *program);
void bl_program_take_turn(struct bl_program *program);

/* As the run ends: adds the program's end to the verdict, and ends what is left of it. */
void bl_program_finish(struct bl_bench *bench);

void bl_program_free(struct bl_bench *bench);

#endif
