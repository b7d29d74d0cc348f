#include "api/nulls.h"

#include <stdatomic.h>

#include "api/bench.h"
#include "base/append.h"

/*
 * A NULL does not say which bench it came from, and a bench may move between threads. So uses are
 * counted for the whole process, and each bench compares the counts at its end. They never move in
 * a program that checks its results.
 */
static atomic_ulong handles_used;
static atomic_ulong strays_used; /* before the library gave any NULL, so the program's own */
static atomic_bool any_given;

static _Thread_local struct bl_error last_failed_open;

void bl_nulls_start(struct bl_nulls *nulls)
{
    nulls->strays_before = strays_used;
}

void bl_null_given(struct bl_bench *bench, const struct bl_error *cause)
{
    any_given = true;
    if (!bench) {
        last_failed_open = *cause;
        return;
    }
    struct bl_nulls *nulls = &bench->nulls;
    nulls->last_cause = *cause;
    if (nulls->given++ == 0) {
        nulls->first_cause = *cause;
        nulls->handles_before = handles_used;
    }
}

enum bl_status bl_null_bench_used(struct bl_error *error)
{
    strays_used += !any_given;
    if (last_failed_open.status != BL_OK)
        *error = last_failed_open;
    else
        bl_bad_input(error, "the bench is NULL; check the result of bl_bench_open()");
    return error->status;
}

static void blame(struct bl_bench *bench)
{
    const struct bl_nulls *nulls = &bench->nulls;
    struct bl_error *failure = &bench->failure;
    if (failure->status != BL_OK)
        return;
    if (!nulls->given) {
        bl_bad_input(failure, "the program passed NULL for a bench, pin, SPI master or bus; set "
                              "each from its bl_bench_... call before using it");
        return;
    }
    *failure = nulls->first_cause;
    bl_append(failure->message, sizeof failure->message,
              " (that call gave NULL, and the program went on to use a NULL)");
    if (nulls->given > 1)
        bl_append(failure->message, sizeof failure->message,
                  "; of %zu calls that gave NULL, the last said: %s", nulls->given,
                  nulls->last_cause.message);
}

void bl_null_handle_used(void)
{
    struct bl_bench *bench = bl_executing_bench();
    if (bench)
        blame(bench);
    /* Where the culprit is plain, other benches that have only probed for a pin are spared. */
    if (bench && bench->nulls.given)
        return;
    handles_used++;
    strays_used += !any_given;
}

void bl_nulls_check(struct bl_bench *bench)
{
    const struct bl_nulls *nulls = &bench->nulls;
    if (strays_used != nulls->strays_before ||
        (nulls->given && handles_used != nulls->handles_before))
        blame(bench);
}
