#include "api/beside.h"

#include "api/bench.h"

static void run_script(void *context)
{
    struct bl_bench *bench = context;
    struct bl_error cause = {BL_OK};
    if (bl_script_run(&bench->board, bench->firmware.beside.steps, bench->board.script_length,
                      &cause))
        return;
    bl_bench_fail(bench, &cause);
    bl_sim_stop(bench->board.sim);
}

static void advance(struct bl_bench *bench, bl_time until)
{
    const struct bl_pacer *outer = bench->firmware.beside.outer;
    if (bl_sim_stopped(bench->board.sim))
        return;
    if (outer)
        outer->sleep(outer->context, until);
    else
        bl_sim_advance(bench->board.sim, until);
}

static void give_script_its_turn(struct bl_bench *bench)
{
    struct bl_beside *beside = &bench->firmware.beside;
    struct bl_sim *sim = bench->board.sim;
    advance(bench, beside->script_wakes);
    beside->script_has_turn = true;
    bl_sim_swap_hosts(sim);
    bl_coroutine_resume(&beside->script);
    bl_sim_swap_hosts(sim);
    beside->script_has_turn = false;
    if (!beside->script.is_running)
        bl_sim_set_pacer(sim, beside->outer);
}

/* A driver makes thousands of short waits, which are not worth a change of thread each. */
static void sleep_script(struct bl_bench *bench, bl_time until)
{
    struct bl_beside *beside = &bench->firmware.beside;
    const bool is_short = until - bl_sim_now(bench->board.sim) < BL_US;
    if ((is_short && until <= beside->firmware_wakes) || bl_sim_stopped(bench->board.sim)) {
        advance(bench, until);
        return;
    }
    beside->script_wakes = until;
    bl_coroutine_yield(&beside->script);
}

static void sleep_in_turn(void *context, bl_time until)
{
    struct bl_bench *bench = context;
    struct bl_beside *beside = &bench->firmware.beside;
    if (beside->script_has_turn) {
        sleep_script(bench, until);
        return;
    }
    beside->firmware_wakes = until;
    while (beside->script.is_running && beside->script_wakes <= until)
        give_script_its_turn(bench);
    advance(bench, until);
}

static void before_forgetting(void *context)
{
    const struct bl_pacer *outer = ((struct bl_bench *)context)->firmware.beside.outer;
    if (outer)
        outer->before_forgetting(outer->context);
}

bool bl_beside_start(struct bl_bench *bench, struct bl_error *error)
{
    struct bl_board *board = &bench->board;
    struct bl_beside *beside = &bench->firmware.beside;
    if (!board->script_length)
        return true;
    beside->steps =
        bl_store_take(&board->store, board->script_length, sizeof *beside->steps, error);
    if (!beside->steps)
        return false;
    memcpy(beside->steps, board->steps.items, board->script_length * sizeof *beside->steps);
    if (!bl_coroutine_start(&beside->script, run_script, bench))
        return bl_host_error(error, "cannot start a thread for the script");
    beside->script_wakes = bl_sim_now(board->sim);
    beside->outer = bl_sim_pacer(board->sim);
    beside->pacer = (struct bl_pacer){sleep_in_turn, before_forgetting, bench};
    bl_sim_set_pacer(board->sim, &beside->pacer);
    return true;
}

void bl_beside_finish(struct bl_bench *bench)
{
    struct bl_beside *beside = &bench->firmware.beside;
    struct bl_sim *sim = bench->board.sim;
    if (!beside->steps)
        return;
    /* The firmware has ended in time, so its limit does not bind what is left of the script. */
    if (bench->firmware.limit && !bl_sim_stopped(sim)) {
        bench->firmware.limit = 0;
        bl_sim_set_limit(sim,
                         bench->options.duration_ps ? bench->options.duration_ps : BL_TIME_LIMIT);
    }
    beside->firmware_wakes = BL_NEVER;
    while (beside->script.is_running) {
        /* The firmware's handlers go on, as they do in bl_bench_run(). */
        if (bench->firmware.interrupts.on && beside->script_wakes > bl_sim_now(sim) &&
            !bl_sim_stopped(sim))
            bl_interrupts_wait(bench, beside->script_wakes - bl_sim_now(sim));
        else
            give_script_its_turn(bench);
    }
    memcpy(bench->board.steps.items, beside->steps,
           bench->board.script_length * sizeof *beside->steps);
    bench->report.first_step = 0;
    beside->steps = NULL;
}
