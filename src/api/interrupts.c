#include "api/interrupts.h"

#include "api/bench.h"

static bool is_live(const struct bl_gpio *gpio)
{
    return gpio->edges && !gpio->is_masked && !gpio->bench->firmware.interrupts.are_masked;
}

/* When the handler is to run, for its timer or for an edge that has come; or BL_NEVER. */
static bl_time time_to_run(struct bl_gpio *gpio)
{
    if (!is_live(gpio))
        return BL_NEVER;
    const bl_time edge = gpio->handle ? bl_edge_watch_seen(&gpio->watch) : gpio->rings_at;
    return edge == BL_NEVER ? BL_NEVER : edge + gpio->bench->firmware.interrupts.latency;
}

/* The next look is a latency after the first edge that has come, or that could come. */
static void schedule(struct bl_bench *bench)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    const bl_time latency = interrupts->latency;
    bl_sim_take_disturbance(bench->board.sim, BL_FIRMWARE_WATCHER);
    interrupts->due = BL_NEVER;
    for (struct bl_gpio *gpio = interrupts->listed; gpio; gpio = gpio->next_listed) {
        bl_time due = time_to_run(gpio);
        if (due == BL_NEVER && is_live(gpio))
            due = bl_edge_watch_earliest(&gpio->watch, latency) + latency;
        interrupts->due = BL_MIN(interrupts->due, due);
    }
}

/* Whatever the firmware has done to the board since then could cause an edge at once. */
static bl_time next_look(void *context)
{
    struct bl_bench *bench = context;
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    const bl_time disturbed_at = bl_sim_take_disturbance(bench->board.sim, BL_FIRMWARE_WATCHER);
    if (disturbed_at < interrupts->due - interrupts->latency)
        interrupts->due = disturbed_at + interrupts->latency;
    return BL_MIN(interrupts->due, bl_program_next_turn(bench->program));
}

/*
 * When time stops, a call leaves by longjmp. From a handler it must land here, so that the engine
 * and the script, which are below it on the stack, can return in good order.
 */
void bl_interrupts_call(struct bl_bench *bench, void (*handler)(void *context), void *context)
{
    struct bl_firmware *firmware = &bench->firmware;
    struct bl_interrupts *interrupts = &firmware->interrupts;
    jmp_buf exit;
    jmp_buf *const outer = firmware->exit;
    const void *const engine_call = firmware->engine_call;
    const bool was_in_handler = interrupts->in_handler;
    const size_t results_before = interrupts->results_before;
    const struct bl_caller_mark mark = *bl_caller_mark();
    interrupts->in_handler = true;
    interrupts->results_before = bench->board.results.count;
    firmware->engine_call = bl_sim_open_call(bench->board.sim);
    if (!setjmp(exit)) {
        firmware->exit = outer || interrupts->in_steps ? &exit : NULL;
        handler(context);
    }
    firmware->exit = outer;
    firmware->engine_call = engine_call;
    bench->board.results.count = interrupts->results_before;
    interrupts->results_before = results_before;
    interrupts->in_handler = was_in_handler;
    *bl_caller_mark() = mark;
}

/* A periodic timer keeps its phase, and the periods that it has missed give no further calls. */
static void acknowledge(struct bl_gpio *gpio)
{
    const bl_time now = bl_sim_now(gpio->bench->board.sim);
    const bl_time late = now - gpio->bench->firmware.interrupts.latency - gpio->rings_at;
    if (gpio->handle)
        bl_edge_watch_clear(&gpio->watch);
    else if (gpio->period)
        gpio->rings_at += (late / gpio->period + 1) * gpio->period;
    else
        bl_interrupts_set(gpio, 0);
}

static void serve(void *context)
{
    struct bl_bench *bench = context;
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    bl_program_take_turn(bench->program);
    for (struct bl_gpio *gpio = interrupts->listed; gpio; gpio = gpio->next_listed) {
        if (bench->has_ended || time_to_run(gpio) > bl_sim_now(bench->board.sim))
            continue;
        acknowledge(gpio);
        bl_interrupts_call(bench, gpio->handler, gpio->context);
    }
    if (!bench->has_ended)
        schedule(bench);
}

void bl_interrupts_set(struct bl_gpio *gpio, uint32_t edges)
{
    struct bl_interrupts *interrupts = &gpio->bench->firmware.interrupts;
    if (gpio->edges) {
        if (gpio->handle)
            bl_edge_watch_stop(&gpio->watch);
        interrupts->on--;
    }
    if (edges) {
        struct bl_gpio **link = &interrupts->listed;
        while (*link && *link != gpio)
            link = &(*link)->next_listed;
        *link = gpio;
        if (gpio->handle)
            bl_edge_watch_start(&gpio->watch, gpio->handle, edges & BL_EDGE_RISING,
                                edges & BL_EDGE_FALLING);
        interrupts->on++;
        bl_sim_end_quick_calls(gpio->bench->board.sim);
        interrupts->due = BL_MIN(interrupts->due, bl_sim_now(gpio->bench->board.sim));
    }
    gpio->edges = edges;
}

bool bl_interrupts_mask(struct bl_bench *bench, bool *mask, bool masked)
{
    struct bl_interrupts *interrupts = &bench->firmware.interrupts;
    const bool was_masked = *mask;
    *mask = masked;
    if (was_masked && !masked)
        interrupts->due = BL_MIN(interrupts->due, bl_sim_now(bench->board.sim));
    bl_firmware_wait(bench, bench->firmware.call);
    return was_masked;
}

bool bl_bench_mask(struct bl_bench *bench, bool masked)
{
    struct bl_error ended;
    return bl_firmware_take_charge(bench, &ended) &&
           bl_interrupts_mask(bench, &bench->firmware.interrupts.are_masked, masked);
}

void bl_bench_timer(struct bl_bench *bench, int64_t delay_ps, int64_t period_ps,
                    void (*handler)(void *context), void *context)
{
    struct bl_error error;
    if (!bl_firmware_take_charge(bench, &error))
        return;
    struct bl_gpio *timer = bench->firmware.interrupts.listed;
    while (timer && (timer->handle || timer->handler != handler || timer->context != context))
        timer = timer->next_listed;
    const bool runs = handler && delay_ps >= 0;
    if (!timer && runs && !(timer = bl_store_take(&bench->board.store, 1, sizeof *timer, &error)))
        bl_bench_fail(bench, &error);
    if (timer) {
        timer->bench = bench;
        timer->handler = handler;
        timer->context = context;
        timer->rings_at = bl_sim_now(bench->board.sim) + BL_MIN(delay_ps, BL_TIME_LIMIT);
        timer->period = BL_MAX(BL_MIN(period_ps, BL_TIME_LIMIT), 0);
        bl_interrupts_set(timer, runs ? BL_EDGE_RISING : 0);
    }
    bl_firmware_wait(bench, bench->firmware.call);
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
    const bl_time latest = bl_sim_now(bench->board.sim) + bench->firmware.interrupts.latency;
    for (struct bl_gpio *gpio = bench->firmware.interrupts.listed; gpio && may_interrupt(bench);
         gpio = gpio->next_listed) {
        const bl_time time = time_to_run(gpio);
        if (time <= latest)
            last = BL_MAX(last, time);
    }
    serve_until(bench, last);
}

void bl_interrupts_wait(struct bl_bench *bench, bl_time duration)
{
    struct bl_sim *sim = bench->board.sim;
    const bl_time end = bl_sim_now(sim) + BL_MIN(duration, BL_TIME_LIMIT);
    bl_program_prompt(bench->program);
    serve_until(bench, end);
    /* Unless its handler has outlasted the wait, no edge of a long wait is left for later. */
    const bl_time left = end - bl_sim_now(sim);
    bl_sim_wait(sim, left);
    if (duration >= bench->firmware.interrupts.latency && left >= 0)
        await_handlers(bench);
    bl_program_show_time(bench->program);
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
    struct bl_step *steps = first < end ? &bench->board.steps.items[first] : NULL;
    if (!may_interrupt(bench)) {
        if (!bl_script_run(&bench->board, steps, end - first, error))
            return false;
        bl_sim_wait(sim, until - bl_sim_now(sim));
        return true;
    }
    bl_program_prompt(bench->program);
    interrupts->in_steps = true;
    interrupts->steps_check_something = checks_something(&bench->board, first, end);
    interrupts->interrupter = (struct bl_interrupter){next_look, serve, bench};
    bl_sim_set_interrupter(sim, &interrupts->interrupter);
    const bool ran = bl_script_run(&bench->board, steps, end - first, error);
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
