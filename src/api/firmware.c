/* Firmware's time: delays, steps, and the limit that ends an endless loop. */
#include <math.h>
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
    bench->board.acts.are_kept = true;
    bl_crash_guard_start(bench);
    if (!options->script_beside || bl_beside_start(bench, error))
        return true;
    bl_bench_fail(bench, error);
    return false;
}

void bl_firmware_free(struct bl_bench *bench)
{
    /* Firmware may leave by a jump or an exception of its own. */
    if (executing == bench)
        executing = NULL;
    bl_watchdog_stop(&bench->firmware.watchdog);
    if (bench->firmware.beside.script.is_running) {
        bl_sim_stop(bench->board.sim);
        bl_beside_finish(bench);
    }
    bl_crash_guard_stop(bench);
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
    if (bench->review.is_wanted && bl_sim_now(sim) >= bench->review.due)
        bl_review_findings(bench);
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
    if (bench && bl_firmware_only_moves_time(bench, BL_MAX(picoseconds, bench->firmware.call)))
        return true;
    if (!bl_firmware_take_charge(bench, &ended))
        return false;
    bl_firmware_wait(bench, BL_MAX(picoseconds, bench->firmware.call));
    return !bl_sim_stopped(bench->board.sim);
}

bool bl_bench_delay(struct bl_bench *bench, int64_t picoseconds)
{
    return (bench && bl_quick_wait(bench->board.sim, BL_MAX(picoseconds, bench->firmware.call))) ||
           delay_in_full(bench, picoseconds);
}

int64_t bl_bench_time(struct bl_bench *bench)
{
    bl_bench_delay(bench, 0);
    return bench ? bl_sim_now(bench->board.sim) : 0;
}

/* Whether time stopped at `limit_ps`. */
static bool has_overrun(const struct bl_bench *bench)
{
    const struct bl_sim *sim = bench->board.sim;
    return bench->firmware.limit && bl_sim_stopped(sim) && bl_sim_now(sim) == bench->firmware.limit;
}

bool bl_firmware_has_control(const struct bl_bench *bench)
{
    return !bench->firmware.beside.script_has_turn &&
           bl_sim_open_call(bench->board.sim) == bench->firmware.engine_call;
}

static bool add_failure(struct bl_board *board, struct bl_caller caller, const char *text,
                        const char *reason, struct bl_error *error)
{
    struct bl_tree *place =
        text && reason ? bl_store_take(&board->store, 1, sizeof *place, error) : NULL;
    if (!place)
        return false;
    *place = (struct bl_tree){
        .line = caller.line, .file = caller.file ? caller.file : "firmware", .text = ""};
    const struct bl_step step = {
        .kind = BL_STEP_WAIT,
        .written = place,
        .text = text,
        .is_expectation = true,
        .has_caller = caller.file != NULL,
        .outcome = {
            .reached = true, .time = bl_sim_now(board->sim), .actual = NAN, .reason = reason}};
    return BL_PUSH(board->steps, step) || bl_out_of_memory(error);
}

bool bl_firmware_judge_ending(struct bl_bench *bench, struct bl_error *error)
{
    const struct bl_firmware *firmware = &bench->firmware;
    struct bl_board *board = &bench->board;
    struct bl_store *store = &board->store;
    const struct bl_caller last = bl_acts_last_caller(&board->acts);
    if (firmware->crash.signal_number)
        return add_failure(board, last, "the firmware does not crash",
                           bl_store_print(store, error, "it was ended by a signal: %s",
                                          strsignal(firmware->crash.signal_number)),
                           error);
    if (firmware->watchdog.has_ended_firmware)
        return add_failure(
            board, last,
            bl_store_print(store, error, "the firmware makes a call within %s",
                           bl_show(firmware->watchdog.patience_ms / 1e3, "s").text),
            "it is in a loop that makes no calls, so no time can pass and no handler can run; "
            "put a delay in the loop, or raise stall_ms",
            error);
    return !has_overrun(bench) ||
           add_failure(board, last,
                       bl_store_print(store, error, "the firmware ends within %s",
                                      bl_show_time(firmware->limit).text),
                       "it was still running; mend the loop that it waits in, or raise limit_ps",
                       error);
}

enum bl_status bl_bench_execute(struct bl_bench *bench, void (*firmware)(void *context),
                                void *context, struct bl_error *error)
{
    if (!bl_firmware_take_charge(bench, error))
        return error->status;
    jmp_buf exit;
    jmp_buf *const outer = bench->firmware.exit;
    struct bl_bench *const outer_bench = executing;
    const bool is_watched = bl_watchdog_start(bench);
    bl_crash_guard_start(bench);
    if (!setjmp(exit)) {
        bench->firmware.exit = &exit;
        executing = bench;
        firmware(context);
    }
    bench->firmware.exit = outer;
    executing = outer_bench;
    if (is_watched)
        bl_watchdog_stop(&bench->firmware.watchdog);
    if (!bl_bench_is_sound(bench, error) || !bl_sim_is_sound(bench->board.sim, error))
        return error->status;
    return has_overrun(bench) || bench->firmware.watchdog.has_ended_firmware ? BL_FAILED : BL_OK;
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
    board->results.count = bench->firmware.interrupts.results_before;
    bl_interrupts_swap_steps(bench);
    const size_t first = board->steps.count;
    const bool added = bl_board_add_step(board, step, bl_take_caller(), error);
    const size_t end = board->steps.count;
    const bool ran = added && bl_interrupts_run_steps(bench, first, end, 0, error);
    bl_interrupts_swap_steps(bench);
    if (!ran) {
        if (bl_sim_format(board->sim)->refused_step_fails_run &&
            (added || !bench->options.forgives_steps))
            bl_bench_fail(bench, error);
        return error->status;
    }
    bl_firmware_finish_act(bench, bench->firmware.call);

    bl_interrupts_swap_steps(bench);
    const enum bl_status status = judge_steps(bench, first, end, error);
    bl_interrupts_swap_steps(bench);
    return bl_sim_is_sound(board->sim, error) ? status : error->status;
}

double bl_bench_result(struct bl_bench *bench, size_t index)
{
    if (!bench) {
        bl_null_bench_used(&(struct bl_error){BL_OK});
        return NAN;
    }
    const size_t first = bench->firmware.interrupts.results_before;
    return index < bench->board.results.count - first ? bench->board.results.items[first + index]
                                                      : NAN;
}
