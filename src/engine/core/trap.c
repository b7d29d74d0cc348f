#include "engine/core/trap.h"

bool bl_trap_run(struct bl_trap *trap, void (*work)(void *), void *context)
{
    jmp_buf landing;
    jmp_buf *const outer = trap->landing;
    if (trap->failed)
        return false;
    if (setjmp(landing)) {
        trap->landing = outer;
        return false;
    }
    trap->landing = &landing;
    work(context);
    trap->landing = outer;
    return !trap->failed;
}

void bl_trap_note(struct bl_trap *trap, const struct bl_error *error)
{
    if (!trap->failed)
        trap->error = *error;
    trap->failed = true;
}

void bl_trap_spring(struct bl_trap *trap)
{
    trap->failed = true;
    longjmp(*trap->landing, 1);
}

void bl_trap_out_of_memory(struct bl_trap *trap)
{
    if (!trap->failed)
        bl_out_of_memory(&trap->error);
    bl_trap_spring(trap);
}
