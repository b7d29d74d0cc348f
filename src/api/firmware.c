/* Firmware's time: delays, steps, and the limit that ends an endless loop. */
#include <stdlib.h>

#include "api/bench.h"

#define USUAL_CALL (20 * BL_NS)
#define USUAL_INTERRUPT BL_US
#define USUAL_LIMIT (2 * BL_SECOND)

static _Thread_local struct bl_bench *executing;

bool bl_firmware_take_charge(struct bl_bench *bench, struct bl_error *error)
{
    if (!bench) {
        bl_null_bench_used(error);
        return false;
    }
    const struct bl_bench_options *options = &bench->options;
    struct bl_firmware *firmware = &bench->firmware;
    if (bench->has_ended || options->check_only)
        return bl_bad_input(error, "this bench has ended, or was opened only to be checked");
    if (firmware->in_charge)
        return true;
    firmware->in_charge = true;
    firmware->call = options->call_ps ? options->call_ps : USUAL_CALL;
    firmware->interrupts.latency = options->interrupt_ps ? options->interrupt_ps : USUAL_INTERRUPT;
    const bl_time limit = options->limit_ps ? options->limit_ps : USUAL_LIMIT;
    if (!options->duration_ps || (options->limit_ps && limit < options->duration_ps)) {
        firmware->limit = bench->expected_end = limit;
        bl_sim_set_limit(bench->board.sim, limit);
    }
    bench->report.first_step = bench->board.script_length;
    return true;
}

void bl_firmware_free(struct bl_bench *bench)
{
    /* Firmware may leave by a jump or an exception of its own. */
    if (executing == bench)
        executing = NULL;
    free(bench->firmware.interrupts.aside.items);
}

void bl_firmware_wait_in_full(struct bl_bench *bench, bl_time duration)
{
    const struct bl_firmware *firmware = &bench->firmware;
    struct bl_sim *sim = bench->board.sim;
    if (bench->has_ended)
        return;
    /* A pin outlasts a restore to before the firmware's first call. */
    if (!firmware->in_charge)
        bl_firmware_take_charge(bench, &bench->failure);
    if (firmware->interrupts.on)
        bl_interrupts_wait(bench, duration);
    else
        bl_sim_wait(sim, BL_MIN(duration, BL_TIME_LIMIT));
    if (firmware->exit && bl_sim_stopped(sim))
        longjmp(*firmware->exit, 1);
}

struct bl_bench *bl_executing_bench(void)
{
    return executing;
}

void bl_executing_bench_wait(bl_time duration)
{
    if (executing)
        bl_firmware_wait(executing, BL_MAX(duration, executing->firmware.call));
}

static __attribute__((noinline)) bool delay_in_full(struct bl_bench *bench, int64_t picoseconds)
{
    struct bl_error ended;
    if (!bl_firmware_take_charge(bench, &ended))
        return false;
    bl_firmware_wait(bench, BL_MAX(picoseconds, bench->firmware.call));
    return !bl_sim_stopped(bench->board.sim);
}

bool bl_bench_delay(struct bl_bench *bench, int64_t picoseconds)
{
    return (bench &&
            bl_firmware_only_moves_time(bench, BL_MAX(picoseconds, bench->firmware.call))) ||
           delay_in_full(bench, picoseconds);
}

int64_t bl_bench_time(struct bl_bench *bench)
{
    bl_bench_delay(bench, 0);
    return bench ? bl_sim_now(bench->board.sim) : 0;
}

bool bl_firmware_overran(const struct bl_bench *bench)
{
    const struct bl_sim *sim = bench->board.sim;
    return bench->firmware.limit && bl_sim_stopped(sim) && bl_sim_now(sim) == bench->firmware.limit;
}

enum bl_status bl_bench_execute(struct bl_bench *bench, void (*firmware)(void *context),
                                void *context, struct bl_error *error)
{
    if (!bl_firmware_take_charge(bench, error))
        return error->status;
    jmp_buf exit;
    jmp_buf *const outer = bench->firmware.exit;
    struct bl_bench *const outer_bench = executing;
    if (!setjmp(exit)) {
        bench->firmware.exit = &exit;
        executing = bench;
        firmware(context);
    }
    bench->firmware.exit = outer;
    executing = outer_bench;
    if (!bl_bench_is_sound(bench, error) || !bl_sim_is_sound(bench->board.sim, error))
        return error->status;
    return bl_firmware_overran(bench) ? BL_FAILED : BL_OK;
}

static enum bl_status judge_steps(struct bl_bench *bench, size_t first, size_t end,
                                  struct bl_error *error)
{
    bool held = true;
    for (size_t i = first; i < end; i++) {
        const struct bl_step *step = &bench->board.steps.items[i];
        if (step->kind == BL_STEP_EXPECT_FINDING && !bl_report_judge(&bench->report, error))
            return error->status;
        held &= !step->is_expectation || step->outcome.held;
    }
    return held ? BL_OK : BL_FAILED;
}

enum bl_status bl_bench_step(struct bl_bench *bench, const char *step, struct bl_error *error)
{
    if (!bl_firmware_take_charge(bench, error))
        return error->status;
    struct bl_board *board = &bench->board;
    bl_interrupts_swap_steps(bench);
    const size_t first = board->steps.count;
    const bool added = bl_board_add_step(board, step, error);
    const size_t end = board->steps.count;
    const bool ran = added && bl_interrupts_run_steps(bench, first, end, 0, error);
    bl_interrupts_swap_steps(bench);
    if (!ran) {
        if (bl_sim_format(board->sim)->refused_step_fails_run)
            bl_bench_fail(bench, error);
        return error->status;
    }
    bl_firmware_wait(bench, bench->firmware.call);

    bl_interrupts_swap_steps(bench);
    const enum bl_status status = judge_steps(bench, first, end, error);
    bl_interrupts_swap_steps(bench);
    return status;
}
