#include "api/interrupts.h"

#include "api/bench.h"

/* Handlers run on a fixed grid, so that short waits and long ones give them the same times. */
static void schedule(struct bl_bench *bench)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    const bl_time period = interrupts->period;
    interrupts->interrupter.due =
        interrupts->on ? (bl_sim_now(bench->board.sim) / period + 1) * period : BL_NEVER;
}

/*
 * When time stops, a call leaves by longjmp. From a handler it must land here, so that the engine
 * and the script, which are below it on the stack, can return in good order.
 */
static void call_handler(struct bl_firmware *firmware, const struct bl_gpio *gpio)
{
    jmp_buf exit;
    jmp_buf *const outer = firmware->exit;
    if (!setjmp(exit)) {
        firmware->exit = outer || firmware->interrupts.in_steps ? &exit : NULL;
        gpio->handler(gpio->context);
    }
    firmware->exit = outer;
}

static void serve(void *context)
{
    struct bl_bench *bench = context;
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    interrupts->in_handler = true;
    for (struct bl_gpio *gpio = interrupts->listed; gpio; gpio = gpio->next_listed) {
        if (!gpio->edges || bench->has_ended)
            continue;
        const struct bl_edges_seen seen = bl_edge_watch_take(&gpio->watch);
        if (((seen.rose ? BL_EDGE_RISING : 0) | (seen.fell ? BL_EDGE_FALLING : 0)) & gpio->edges)
            call_handler(&bench->firmware, gpio);
    }
    interrupts->in_handler = false;
    schedule(bench);
}

void bl_interrupts_set(struct bl_gpio *gpio, uint32_t edges)
{
    struct bl_interrupts *interrupts = &gpio->bench->firmware.interrupts;
    if (edges && gpio->edges) {
        bl_edge_watch_take(&gpio->watch);
    } else if (edges) {
        struct bl_gpio **link = &interrupts->listed;
        while (*link && *link != gpio)
            link = &(*link)->next_listed;
        *link = gpio;
        bl_edge_watch_start(&gpio->watch, gpio->handle);
        if (interrupts->on++ == 0)
            schedule(gpio->bench);
    } else if (gpio->edges) {
        bl_edge_watch_stop(&gpio->watch);
        interrupts->on--;
    }
    gpio->edges = edges;
}

static bool may_interrupt(const struct bl_bench *bench)
{
    const struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    return interrupts->on && !interrupts->in_handler && !bl_sim_stopped(bench->board.sim);
}

void bl_interrupts_wait(struct bl_bench *bench, bl_time duration)
{
    const struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    struct bl_sim *sim = bench->board.sim;
    const bl_time end = bl_sim_now(sim) + BL_MIN(duration, BL_TIME_LIMIT);
    while (may_interrupt(bench) && interrupts->interrupter.due <= end) {
        bl_sim_wait(sim, interrupts->interrupter.due - bl_sim_now(sim));
        serve(bench);
    }
    /* Unless its handler has outlasted the wait, no edge of a long wait is left for later. */
    const bl_time left = end - bl_sim_now(sim);
    bl_sim_wait(sim, left);
    if (duration >= interrupts->period && left > 0 && may_interrupt(bench))
        serve(bench);
}

static bool checks_something(const struct bl_board *board, size_t first, size_t end)
{
    while (first < end && !board->steps.items[first].is_expectation)
        first++;
    return first < end;
}

static bool append_steps_aside(struct bl_bench *bench, struct bl_error *error)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    const size_t count = interrupts->aside.count;
    interrupts->aside.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!BL_PUSH(bench->board.steps, interrupts->aside.items[i]))
            return bl_out_of_memory(error);
    }
    return true;
}

bool bl_interrupts_run_steps(struct bl_bench *bench, size_t first, size_t end, bl_time until,
                             struct bl_error *error)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    struct bl_sim *sim = bench->board.sim;
    if (!may_interrupt(bench)) {
        if (!bl_script_run(&bench->board, first, end, error))
            return false;
        bl_sim_wait(sim, until - bl_sim_now(sim));
        return true;
    }
    interrupts->in_steps = true;
    interrupts->steps_check_something = checks_something(&bench->board, first, end);
    interrupts->interrupter.serve = serve;
    interrupts->interrupter.context = bench;
    bl_sim_set_interrupter(sim, &interrupts->interrupter);
    const bool ran = bl_script_run(&bench->board, first, end, error);
    interrupts->steps_check_something = false;
    if (ran)
        bl_sim_wait(sim, until - bl_sim_now(sim));
    bl_sim_set_interrupter(sim, NULL);
    if (ran && may_interrupt(bench))
        serve(bench);
    interrupts->in_steps = false;
    return append_steps_aside(bench, error) && ran;
}

#define SWAP(type, a, b) \
    do {                 \
        type kept = (a); \
        (a) = (b);       \
        (b) = kept;      \
    } while (0)

static void swap_lists(struct bl_board *board, struct bl_interrupts *interrupts)
{
    SWAP(struct bl_step *, board->steps.items, interrupts->aside.items);
    SWAP(size_t, board->steps.count, interrupts->aside.count);
    SWAP(size_t, board->steps.room, interrupts->aside.room);
}

void bl_interrupts_swap_steps(struct bl_bench *bench)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    if (!interrupts->in_steps || !interrupts->in_handler)
        return;
    swap_lists(&bench->board, interrupts);
    SWAP(size_t, bench->report.first_step, interrupts->first_step_aside);
}

bool bl_interrupts_abandon(struct bl_bench *bench, struct bl_error *error)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    struct bl_board *board = &bench->board;
    bl_sim_stop(board->sim);
    /* An `always` that has held so far has not held for its whole time. */
    bench->report.interrupted |= interrupts->steps_check_something;
    const size_t own = board->steps.count;
    const size_t added = interrupts->aside.count;
    if (!added)
        return true;

    /* Both lists are joined in the spare one, as the interrupted step will still be written to. */
    if (!BL_RESERVE(interrupts->aside, own + added))
        return bl_out_of_memory(error);
    struct bl_step *joined = interrupts->aside.items;
    memmove(joined + own, joined, added * sizeof *joined);
    if (own)
        memcpy(joined, board->steps.items, own * sizeof *joined);
    swap_lists(board, interrupts);
    board->steps.count = own + added;
    interrupts->aside.count = 0;
    return true;
}
