/*
 * How a failure deep in a run gets back to the engine call that began it.
 *
 * Beneath a part's code a failure is only noted: that code runs to its end, no other node starts,
 * and the engine call then fails. The engine springs the trap, which is a longjmp, from its own
 * code and when memory runs out. plugin_calls.c keeps even that out of a plug-in's code.
 */
#ifndef BL_ENGINE_CORE_TRAP_H
#define BL_ENGINE_CORE_TRAP_H

#include <setjmp.h>

#include "base/array.h"
#include "base/error.h"

/* One for each thread. */
struct bl_trap {
    jmp_buf *landing;
    bool failed;
    size_t most_bytes; /* unless 0, memory counts as run out when one list outgrows this */
    struct bl_error error;
};

/* Makes a new one, without the cost of zeroing its error. */
static inline void bl_trap_clear(struct bl_trap *trap)
{
    trap->landing = NULL;
    trap->failed = false;
    trap->most_bytes = 0;
}

/* False, with trap->error set, if `work` or anything before it failed. Calls may nest. */
bool bl_trap_run(struct bl_trap *trap, void (*work)(void *), void *context);

/* Only the first failure is kept. */
void bl_trap_note(struct bl_trap *trap, const struct bl_error *error);

_Noreturn void bl_trap_spring(struct bl_trap *trap);
_Noreturn void bl_trap_out_of_memory(struct bl_trap *trap);

static inline bool bl_trap_allows(const struct bl_trap *trap, size_t bytes)
{
    return !trap->most_bytes || bytes <= trap->most_bytes;
}

#define BL_MUST_PUSH(trap, array, ...)                                       \
    do {                                                                     \
        if (((array).count == (array).room &&                                \
             !bl_trap_allows(trap, (array).room * sizeof *(array).items)) || \
            !BL_PUSH(array, __VA_ARGS__))                                    \
            bl_trap_out_of_memory(trap);                                     \
    } while (0)

#endif
