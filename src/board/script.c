#include "board/script.h"

#include <math.h>

#include "board/board.h"
#include "board/leap.h"

enum progress { GO_ON, GIVE_UP, BROKEN };
enum { MOST_WORDS_READ = 4096 };

struct runner {
    struct bl_board *board;
    struct bl_sim *sim;
    struct bl_step *step;
    struct bl_error *error;
};

static void record(const struct runner *runner, struct bl_observation seen, bl_time time)
{
    runner->step->outcome = (struct bl_outcome){true, seen.holds, time, seen.actual,
                                                seen.holds ? NULL : seen.void_because};
}

static bool give_result(const struct runner *runner, double result)
{
    return !runner->step->is_from_firmware || BL_PUSH(runner->board->results, result) ||
           bl_out_of_memory(runner->error);
}

/* Fails the step, putting `cause` in front of any reason that it has. */
static bool fail(const struct runner *runner, const char *cause, const char *detail)
{
    struct bl_outcome *outcome = &runner->step->outcome;
    outcome->reached = true;
    outcome->held = false;
    outcome->reason =
        bl_store_print(&runner->board->store, runner->error, "%s%s%s%s", cause, detail,
                       outcome->reason ? "; " : "", outcome->reason ? outcome->reason : "");
    return outcome->reason != NULL;
}

/* False, with a `link-down` finding, if the step's condition needs a link that has been down. */
static bool link_was_up(const struct runner *runner)
{
    const struct bl_condition *condition = &runner->step->condition;
    const struct bl_subject *subject = &condition->subject;
    struct bl_links *links = &runner->board->links;
    if (!bl_condition_needs_live_link(condition))
        return true;
    return subject->pin.port ? bl_links_check_wire(links, subject->pin.port)
                             : bl_links_check_counter(links, subject->part, subject->counter->name,
                                                      !bl_condition_missing_evidence(condition));
}

/* A dead link is not a clean one. */
static bool demand_evidence(const struct runner *runner)
{
    const struct bl_condition *condition = &runner->step->condition;
    const bool was_up = link_was_up(runner);
    const char *counter = bl_condition_missing_evidence(condition);
    if (!counter)
        return was_up || !bl_sim_format(runner->sim)->outage_fails_bounds ||
               fail(runner, "the link was down, so this shows nothing (see link-down)", "");
    const char *name = condition->subject.part->name;
    const char *cause = bl_store_print(
        &runner->board->store, runner->error,
        "%s has checked nothing (%s.%s is 0), so the link may be dead", name, name, counter);
    return cause && fail(runner, cause, "");
}

static enum progress run_expect(const struct runner *runner)
{
    record(runner, bl_condition_observe(&runner->step->condition), bl_sim_now(runner->sim));
    return give_result(runner, runner->step->outcome.actual) && demand_evidence(runner) ? GO_ON
                                                                                        : BROKEN;
}

static enum progress cut_short(const struct runner *runner)
{
    return fail(runner, "the run ended during this step, at ",
                bl_show_time(bl_sim_now(runner->sim)).text)
               ? GIVE_UP
               : BROKEN;
}

/* Points of the grid are left out where the subject is known to stay as it is. */
static bl_time time_to_next_look(const struct runner *runner)
{
    const struct bl_step *step = runner->step;
    const struct bl_subject *subject = &step->condition.subject;
    const bool lacks_evidence = step->kind == BL_STEP_UNTIL && step->outcome.held;
    if (lacks_evidence ||
        (subject->counter && (subject->pin.port || subject->counter->kind == BL_COUNTER_GAUGE)))
        return step->every;
    return bl_sim_next_look(runner->sim, bl_condition_handle(&step->condition), step->every);
}

/* Waits for a later point of the step's grid. False at its end, or when the run has stopped. */
static bool wait_for_next_look(const struct runner *runner, struct bl_leaper *leaper, bl_time end)
{
    const bl_time left = end - bl_sim_now(runner->sim);
    if (left > 0 && !bl_leap(leaper, end))
        bl_sim_wait(runner->sim, BL_MIN(time_to_next_look(runner), left));
    return left > 0 && !bl_sim_stopped(runner->sim);
}

static enum progress run_until(const struct runner *runner)
{
    const struct bl_step *step = runner->step;
    const bl_time end = bl_sim_now(runner->sim) + step->duration;
    struct bl_leaper leaper = bl_leaper_start(runner->board, step);
    do {
        record(runner, bl_condition_observe(&step->condition), bl_sim_now(runner->sim));
        if (step->outcome.held && !bl_condition_missing_evidence(&step->condition))
            return demand_evidence(runner) ? GO_ON : BROKEN;
    } while (wait_for_next_look(runner, &leaper, end));
    if (!demand_evidence(runner))
        return BROKEN;
    if (bl_sim_stopped(runner->sim))
        return cut_short(runner);
    return fail(runner, "timed out after ", bl_show_time(step->duration).text) ? GIVE_UP : BROKEN;
}

static bool keeps_holding(void *context, bl_time time, struct bl_reading reading)
{
    const struct runner *runner = context;
    record(runner, bl_condition_judge(&runner->step->condition, reading), time);
    return runner->step->outcome.held;
}

/* A count only rises, so two looks tell all that it was between them. */
static void poll_counter(const struct runner *runner, bl_time end)
{
    const struct bl_condition *condition = &runner->step->condition;
    const bool counts = condition->subject.counter->kind == BL_COUNTER_SUM;
    bool was_below = false;
    struct bl_leaper leaper = bl_leaper_start(runner->board, runner->step);
    do {
        struct bl_observation seen = bl_condition_observe(condition);
        if (counts && condition->comparison == BL_UNEQUAL && was_below &&
            seen.actual > condition->number)
            seen = (struct bl_observation){false, condition->number, NULL};
        was_below = seen.actual < condition->number;
        record(runner, seen, bl_sim_now(runner->sim));
    } while (runner->step->outcome.held && wait_for_next_look(runner, &leaper, end));
}

static enum progress run_always(struct runner *runner)
{
    const struct bl_step *step = runner->step;
    const bl_time end = bl_sim_now(runner->sim) + step->duration;
    struct bl_handle *handle = bl_condition_handle(&step->condition);
    struct bl_word_range holding;
    if (handle)
        bl_handle_watch(handle, step->duration,
                        bl_condition_range(&step->condition, true, &holding), keeps_holding,
                        runner);
    else if (!bl_sim_error(runner->sim))
        poll_counter(runner, end);
    const bool held = step->outcome.held;
    bl_sim_wait(runner->sim, end - bl_sim_now(runner->sim));
    if (!held &&
        !fail(runner, handle ? "false at " : "false by ", bl_show_time(step->outcome.time).text))
        return BROKEN;
    if (held && bl_sim_stopped(runner->sim))
        return cut_short(runner);
    return demand_evidence(runner) ? GO_ON : BROKEN;
}

static enum progress run_verb(const struct runner *runner)
{
    struct bl_step *step = runner->step;
    uint32_t words[MOST_WORDS_READ];
    struct bl_call call = {.part = step->part,
                           .arguments = &step->call.arguments,
                           .words = words,
                           .word_room = BL_COUNT(words)};
    struct bl_error error; /* zeroing it all would take as long as a short verb does */
    error.status = BL_OK;
    error.message[0] = '\0';
    const bool done = bl_sim_call(step->call.verb, &call, &error);
    step->is_expectation |= call.tested;
    /* Once time has stopped, whatever the driver read means nothing. */
    if (bl_sim_stopped(runner->sim))
        return cut_short(runner);
    if (done) {
        record(runner,
               (struct bl_observation){call.held || !call.tested, call.tested ? call.actual : NAN},
               bl_sim_now(runner->sim));
        bool given = call.word_count || !call.tested || give_result(runner, call.actual);
        for (size_t i = 0; given && i < BL_MIN(call.word_count, BL_COUNT(words)); i++)
            given = give_result(runner, words[i]);
        return given ? GO_ON : BROKEN;
    }
    if (error.status != BL_FAILED) {
        *runner->error = error;
        return BROKEN;
    }
    step->is_expectation = true;
    return fail(runner, error.message, "") ? GIVE_UP : BROKEN;
}

/* The search for why a link is down needs to know. */
static enum progress note_deed(const struct runner *runner, enum bl_deed_kind kind)
{
    const struct bl_step *step = runner->step;
    struct bl_deed deed = {kind, bl_sim_now(runner->sim), step->part, step->pin};
    if (kind == BL_DEED_FAULT)
        deed.fault = step->fault;
    return bl_links_note(&runner->board->links, deed) || bl_out_of_memory(runner->error) ? GO_ON
                                                                                         : BROKEN;
}

static enum progress run_step(struct runner *runner)
{
    struct bl_step *step = runner->step;
    switch (step->kind) {
    case BL_STEP_UNTIL:
        return run_until(runner);
    case BL_STEP_ALWAYS:
        return run_always(runner);
    case BL_STEP_EXPECT:
        return run_expect(runner);
    case BL_STEP_VERB:
        return run_verb(runner);
    case BL_STEP_EXPECT_FINDING:
        /* It is judged with the verdict, since parts raise some findings as they finish. */
        step->outcome.reached = true;
        break;
    case BL_STEP_SET:
        bl_handle_drive(bl_sim_handle(runner->sim, step->pin), step->level);
        break;
    case BL_STEP_WAIT:
        bl_sim_wait(runner->sim, step->duration);
        break;
    case BL_STEP_CLEAR:
        bl_part_clear(step->part);
        bl_links_clear(&runner->board->links, step->part);
        step->outcome.reached = true;
        break;
    case BL_STEP_PLAY:
        bl_part_play(step->part);
        return note_deed(runner, BL_DEED_PLAY);
    case BL_STEP_FAULT:
        bl_sim_inject(runner->sim, step->pin, &step->fault);
        step->outcome = (struct bl_outcome){.reached = true, .time = bl_sim_now(runner->sim)};
        return note_deed(runner, BL_DEED_FAULT);
    case BL_STEP_POWER:
        bl_part_set_power(step->part, step->power);
        return note_deed(runner, step->power ? BL_DEED_POWER_ON : BL_DEED_POWER_OFF);
    }
    return GO_ON;
}

static void note_act(struct bl_board *board, const struct bl_step *step)
{
    const bool drives = step->kind == BL_STEP_SET || step->kind == BL_STEP_FAULT;
    const bool is_known = step->has_caller || !step->is_from_firmware;
    if (drives || step->kind == BL_STEP_VERB || step->kind == BL_STEP_POWER ||
        step->kind == BL_STEP_PLAY)
        bl_acts_note(
            &board->acts, drives ? bl_port_part(step->pin.port) : step->part, BL_NS,
            (struct bl_caller){is_known ? step->written->file : NULL, step->written->line});
}

/* A script of many thousand writes is too large to stay in the cache. */
static void prefetch_arguments(const struct bl_step *step)
{
    if (step->kind != BL_STEP_VERB)
        return;
    const struct bl_values *arguments = &step->call.arguments;
    for (size_t i = 0; arguments->options && arguments->options[i].name; i++) {
        __builtin_prefetch(&arguments->values[i].given);
        __builtin_prefetch(&arguments->values[i].count);
    }
}

bool bl_script_run(struct bl_board *board, struct bl_step *steps, size_t count,
                   struct bl_error *error)
{
    enum { LOOK_AHEAD = 3 };
    struct runner runner = {board, board->sim, NULL, error};
    enum progress progress = GO_ON;
    for (size_t i = 0; i < count; i++) {
        if (steps[i].kind == BL_STEP_VERB)
            bl_part_bus(steps[i].part);
    }
    for (size_t i = 0; i < count && progress == GO_ON && !bl_sim_stopped(board->sim); i++) {
        if (i + 2 * LOOK_AHEAD < count) {
            __builtin_prefetch(&steps[i + 2 * LOOK_AHEAD].kind);
            __builtin_prefetch(&steps[i + 2 * LOOK_AHEAD].call.arguments);
            prefetch_arguments(&steps[i + LOOK_AHEAD]);
        }
        runner.step = &steps[i];
        note_act(board, runner.step);
        runner.step->outcome = (struct bl_outcome){.time = bl_sim_now(board->sim), .actual = NAN};
        progress = run_step(&runner);
    }
    return progress != BROKEN || bl_tree_blame(runner.step->written, error);
}

bl_time bl_script_least_time(const struct bl_board *board)
{
    bl_time total = 0;
    for (size_t i = 0; i < board->steps.count && total < BL_TIME_LIMIT; i++) {
        if (board->steps.items[i].kind != BL_STEP_UNTIL)
            total += board->steps.items[i].duration;
    }
    return total;
}
