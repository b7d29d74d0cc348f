#include "api/interrupts.h"

#include "api/bench.h"

/* When the pin's handler is to run for an edge that has come, or BL_NEVER. */
static bl_time time_to_run(struct bl_gpio *gpio)
{
    const bl_time edge = gpio->edges ? bl_edge_watch_seen(&gpio->watch) : BL_NEVER;
    return edge == BL_NEVER ? BL_NEVER : edge + gpio->bench->firmware.interrupts.latency;
}

/* The next look is a latency after the first edge that has come, or that could come. */
static void schedule(struct bl_bench *bench)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    const bl_time latency = interrupts->latency;
    bl_sim_take_disturbance(bench->board.sim);
    interrupts->due = BL_NEVER;
    for (struct bl_gpio *gpio = interrupts->listed; gpio; gpio = gpio->next_listed) {
        bl_time due = time_to_run(gpio);
        if (due == BL_NEVER && gpio->edges)
            due = bl_edge_watch_earliest(&gpio->watch, latency) + latency;
        interrupts->due = BL_MIN(interrupts->due, due);
    }
}

/* Whatever the firmware has done to the board since then could cause an edge at once. */
static bl_time next_look(void *context)
{
    struct bl_bench *bench = context;
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    const bl_time disturbed_at = bl_sim_take_disturbance(bench->board.sim);
    if (disturbed_at < interrupts->due - interrupts->latency)
        interrupts->due = disturbed_at + interrupts->latency;
    return interrupts->due;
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
        if (bench->has_ended || time_to_run(gpio) > bl_sim_now(bench->board.sim))
            continue;
        bl_edge_watch_clear(&gpio->watch);
        call_handler(&bench->firmware, gpio);
    }
    interrupts->in_handler = false;
    if (!bench->has_ended)
        schedule(bench);
}

void bl_interrupts_set(struct bl_gpio *gpio, uint32_t edges)
{
    struct bl_interrupts *interrupts = &gpio->bench->firmware.interrupts;
    if (gpio->edges) {
        bl_edge_watch_stop(&gpio->watch);
        interrupts->on--;
    }
    if (edges) {
        struct bl_gpio **link = &interrupts->listed;
        while (*link && *link != gpio)
            link = &(*link)->next_listed;
        *link = gpio;
        bl_edge_watch_start(&gpio->watch, gpio->handle, edges & BL_EDGE_RISING,
                            edges & BL_EDGE_FALLING);
        interrupts->on++;
        interrupts->due = BL_MIN(interrupts->due, bl_sim_now(gpio->bench->board.sim));
    }
    gpio->edges = edges;
}

static bool may_interrupt(const struct bl_bench *bench)
{
    const struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    return interrupts->on && !interrupts->in_handler && !bl_sim_stopped(bench->board.sim);
}

static void serve_until(struct bl_bench *bench, bl_time end)
{
    struct bl_sim *sim = bench->board.sim;
    for (bl_time due; may_interrupt(bench) && (due = next_look(bench)) <= end;) {
        bl_sim_wait(sim, due - bl_sim_now(sim));
        serve(bench);
    }
}

/* Waits for the handlers of the edges that have come so far, which takes less than a latency. */
static void await_handlers(struct bl_bench *bench)
{
    bl_time last = BL_LONG_AGO;
    for (struct bl_gpio *gpio = bench->firmware.interrupts.listed; gpio && may_interrupt(bench);
         gpio = gpio->next_listed) {
        const bl_time time = time_to_run(gpio);
        if (time != BL_NEVER)
            last = BL_MAX(last, time);
    }
    serve_until(bench, last);
}

void bl_interrupts_wait(struct bl_bench *bench, bl_time duration)
{
    struct bl_sim *sim = bench->board.sim;
    const bl_time end = bl_sim_now(sim) + BL_MIN(duration, BL_TIME_LIMIT);
    serve_until(bench, end);
    /* Unless its handler has outlasted the wait, no edge of a long wait is left for later. */
    const bl_time left = end - bl_sim_now(sim);
    bl_sim_wait(sim, left);
    if (duration >= bench->firmware.interrupts.latency && left >= 0)
        await_handlers(bench);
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
    interrupts->interrupter = (struct bl_interrupter){next_look, serve, bench};
    bl_sim_set_interrupter(sim, &interrupts->interrupter);
    const bool ran = bl_script_run(&bench->board, first, end, error);
    interrupts->steps_check_something = false;
    if (ran)
        bl_sim_wait(sim, until - bl_sim_now(sim));
    bl_sim_set_interrupter(sim, NULL);
    if (ran)
        await_handlers(bench);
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
