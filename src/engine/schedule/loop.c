/*
 * Runs nodes that feed each other. A step assumes that each fed-back signal does nothing more than
 * is already written. If one does, that is a miss: the step is taken back and run again as far as
 * that change, which cannot itself have depended on the wrong assumption.
 *
 * After a miss, the nodes that are running are left to return by themselves. Their writes are
 * ignored, and no other node of the loop is started.
 *
 * A node that can stop at its own change (kit/feedback.h) cuts the step short instead. It keeps its
 * work, and only what the others did beyond that time need be taken back. It then leads the steps
 * that follow. A loop that carries data round avoids its misses by a relay (relay.h).
 */
#include <stdio.h>
#include <stdlib.h>

#include "base/append.h"
#include "engine/schedule/relay.h"
#include "engine/schedule/take_back.h"
#include "kit/feedback.h"

#define SHORTEST_STEP BL_NS
#define LONGEST_STEP_AFTER_A_MISS BL_US
#define LONGEST_FORESEEN_STEP (64 * BL_US)

enum { MOST_FLICKERS = 1000, FEWEST_MISSES_OF_A_SLOW_LOOP = 1000, STEPS_FED_AT_ONCE = 64 };

/* A round is so many misses, and one round in so many tries another node to begin with. */
enum { MISSES_IN_A_ROUND = 16, ROUNDS_TO_A_TRIAL = 8 };

static bool is_trial(uint64_t misses)
{
    return misses / MISSES_IN_A_ROUND % ROUNDS_TO_A_TRIAL == ROUNDS_TO_A_TRIAL - 1;
}

/*
 * A loop with no status pin in it is cut at the outputs of the node that its steps begin with. The
 * best node is the one whose outputs change least or come latest, and trials find it.
 */
static void count_miss(struct bl_loop *loop)
{
    struct bl_loop_start *start = &loop->start;
    const bool was_trial = is_trial(loop->misses++);
    if (loop->misses % MISSES_IN_A_ROUND)
        return;
    const bl_time progress = loop->done - start->round_began;
    start->round_began = loop->done;
    if (was_trial && progress > start->best_progress)
        start->best = start->on_trial;
    if (was_trial)
        start->on_trial = (start->on_trial + 1) % loop->nodes.count;
    else
        start->best_progress = progress;
}

/* Runs the node to the step's end. True if it has cut the step short. */
static bool lead(struct bl_loop *loop, struct bl_engine_node *node)
{
    const bl_time until = loop->until;
    loop->leader = node;
    bl_node_run(node, until);
    if (loop->until == until || loop->missed)
        return false;
    loop->stopper = node;
    bl_loop_take_back_end(loop, node);
    return true;
}

/* False after a miss, with loop->missed_at set. Otherwise it has got to loop->until. */
static bool attempt(struct bl_loop *loop, bl_time until)
{
    loop->attempts++;
    loop->written.count = loop->written_spans.count = loop->pending.count = 0;
    loop->until = until;
    loop->missed = false;
    loop->relay.laps = loop->relay.is_chosen ? bl_relay_run(loop) : 0;
    const size_t first = is_trial(loop->misses) ? loop->start.on_trial : loop->start.best;
    if (!loop->missed)
        lead(loop, loop->stopper ? loop->stopper : loop->nodes.items[first]);
    for (size_t i = 0; i < loop->nodes.count && !loop->missed;) {
        struct bl_engine_node *node = loop->nodes.items[i];
        i = node->done < loop->until && lead(loop, node) ? 0 : i + 1;
    }
    return !loop->missed;
}

/* If the loop's longest wire is on every way round it, a step of that length assumes nothing. */
static bl_time end_after_miss(const struct bl_loop *loop)
{
    const bl_time by_wire = loop->done + loop->longest_wire;
    return by_wire < loop->until ? BL_MAX(by_wire, loop->missed_at) : loop->missed_at;
}

/* Notes the time since the last miss, and gives what followed when that was last most like it. */
static bl_time foresee_gap(struct bl_loop *loop, bl_time time)
{
    bl_time *gaps = loop->gaps;
    memmove(gaps + 1, gaps, sizeof loop->gaps - sizeof *gaps);
    gaps[0] = time - loop->last_miss;
    loop->last_miss = time;
    size_t best = 1;
    for (size_t i = 2; i < BL_COUNT(loop->gaps); i++)
        best = llabs(gaps[i] - gaps[0]) < llabs(gaps[best] - gaps[0]) ? i : best;
    return gaps[best - 1];
}

/*
 * A pin that keeps changing, as on a link that keeps losing lock, tends to repeat its rhythm. One
 * step that just passes the next change costs less than many that double.
 */
static void plan_after_miss(struct bl_loop *loop, bl_time time)
{
    const bl_time gap = foresee_gap(loop, time);
    const bl_time likely = gap < LONGEST_FORESEEN_STEP ? gap + gap / 8 : 0;
    const bl_time cautious =
        BL_MIN(2 * (time - loop->done) + SHORTEST_STEP, LONGEST_STEP_AFTER_A_MISS);
    if (loop->stopper) /* a step that is only cut short wastes little */
        loop->step = BL_MAX(likely + LONGEST_STEP_AFTER_A_MISS / 4, LONGEST_STEP_AFTER_A_MISS);
    else
        loop->step = time > loop->missed_at ? loop->longest_wire : BL_MAX(likely, cautious);
}

/* A lap costs what a missed step does, in time and in memory. */
static void count_laps(struct bl_loop *loop)
{
    loop->attempts += loop->relay.laps;
    loop->misses += loop->relay.laps - 1;
    loop->step = (loop->until - loop->done) * (loop->relay.laps < BL_USUAL_LAPS ? 2 : 1);
}

void bl_loop_guess(struct bl_loop *loop, bl_time limit)
{
    const bl_time planned = BL_MIN(limit, loop->done + loop->step);
    loop->feed_until = BL_MIN(limit, loop->done + STEPS_FED_AT_ONCE * loop->step);
    bl_loop_save(loop);
    loop->step = BL_MIN(2 * loop->step, BL_SECOND);
    loop->active = true;
    bl_time until = planned;
    while (!attempt(loop, until)) {
        loop->stopper = NULL;
        bl_relay_consider(loop);
        bl_loop_take_back_all(loop);
        until = end_after_miss(loop);
        count_miss(loop);
    }
    if (loop->until < until)
        count_miss(loop);
    if (loop->until < planned)
        plan_after_miss(loop, loop->until);
    else if (loop->relay.laps > 1)
        count_laps(loop);
    loop->feed_until = 0;
    loop->active = false;
    for (size_t i = 0; i < loop->pending.count; i++)
        bl_record_entry(&loop->pending.items[i]);
    loop->done = loop->until;
}

void bl_loop_finish_step(struct bl_loop *loop, bl_time until)
{
    loop->active = true;
    loop->relay.is_chosen = false; /* it could miss, and this step cannot be taken back */
    attempt(loop, until);
    loop->active = false;
    loop->done = until;
}

void bl_loop_step(struct bl_loop *loop, bl_time limit)
{
    if (!loop->machine.is_possible || !bl_machine_step(loop, limit))
        bl_loop_guess(loop, limit);
}

/*
 * A reader behind a wire, or one whose run is cut by a control pin, asks for less than the step.
 * While steps end by stopping, one run of the driver for the whole step costs less than several.
 */
static bl_time worth_running_to(const struct bl_loop *loop, bl_time needed)
{
    return loop->stopper ? BL_MAX(needed, loop->until) : needed;
}

void bl_loop_need(struct bl_signal *signal, bl_time until)
{
    struct bl_engine_node *driver = signal->driver;
    const struct bl_loop *loop = driver->loop;
    if (loop->missed)
        return;
    if (!driver->running && !signal->port->def->status && !loop->relay.is_running) {
        bl_node_run(driver, worth_running_to(loop, until));
    } else if (signal->assumed_in != loop->attempts || signal->assumed_until < until) {
        signal->assumed_in = loop->attempts;
        signal->assumed_until = until;
    }
}

/* Nothing has to be assumed for a step of 1 ps, so a failure that is real comes back in one. */
bool bl_loop_doubts_failure(const struct bl_engine_node *node)
{
    struct bl_loop *loop = node->loop;
    if (!loop || !loop->active || loop->until - loop->done == 1)
        return false;
    if (!loop->missed)
        loop->missed_at = loop->done + (loop->until - loop->done) / 2;
    loop->missed = true;
    return true;
}

bool bl_run_is_void(const struct bl_node *node)
{
    const struct bl_loop *loop = bl_const_engine_node_of(node)->loop;
    return loop && loop->active && loop->missed;
}

bl_time bl_drive_and_offer_to_stop(struct bl_signal *out, bl_time time, uint32_t value,
                                   bl_time until)
{
    struct bl_loop *loop = out->driver->loop;
    if (!loop) {
        bl_drive(out, time, value);
        return until;
    }
    loop->offers_to_stop = true;
    bl_drive(out, time, value);
    loop->offers_to_stop = false;
    return BL_MIN(until, loop->until);
}

static void list_parts(const struct bl_loop *loop, char *names, size_t size)
{
    *names = 0;
    for (size_t i = 0; i < loop->nodes.count && strlen(names) + 1 < size; i++) {
        const struct bl_part *part = loop->nodes.items[i]->base.part;
        size_t first = 0;
        while (loop->nodes.items[first]->base.part != part)
            first++;
        if (first == i)
            bl_append(names, size, "%s%s", *names ? ", " : "", part->name);
    }
}

bl_time bl_sim_slow_loop(const struct bl_sim *sim, char *parts, size_t size)
{
    const struct bl_loop *worst = NULL;
    for (size_t i = 0; i < sim->loops.count; i++) {
        if (!worst || sim->loops.items[i]->misses > worst->misses)
            worst = sim->loops.items[i];
    }
    if (!worst || worst->misses < FEWEST_MISSES_OF_A_SLOW_LOOP)
        return 0;
    list_parts(worst, parts, size);
    const bl_time step = worst->done / (bl_time)worst->misses;
    return step < LONGEST_STEP_AFTER_A_MISS ? step : 0;
}

static _Noreturn void refuse_oscillation(const struct bl_signal *signal, bl_time time)
{
    char names[400];
    list_parts(signal->driver->loop, names, sizeof names);
    struct bl_trap *trap = bl_trap_of(signal->group);
    bl_bad_input(
        &trap->error,
        "%s: %s oscillates with no delay from about %s, in a loop through %s; give a gate a "
        "delay, or break the loop with a flip-flop",
        signal->port->part->place, signal->port->name, bl_show_time(time).text, names);
    bl_trap_spring(trap);
}

/* When a change first matters to the loop. */
static bl_time arrival(const struct bl_signal *signal, bl_time changed_at)
{
    return changed_at + signal->shortest_wire;
}

/*
 * A node that another is waiting for cannot stop, as that one has asked for all of its run.
 * Nor can one with a finding, which may be about how long something lasted.
 */
static bool can_cut_step(const struct bl_loop *loop, const struct bl_signal *signal)
{
    return loop->offers_to_stop && loop->leader == signal->driver &&
           bl_loop_may_shorten(signal->driver, BL_LONG_AGO);
}

void bl_loop_notice_write(struct bl_signal *signal, bl_time changed_at, bl_time since_last)
{
    struct bl_loop *loop = signal->driver->loop;
    if (loop->active && signal->assumed_in == loop->attempts && changed_at > loop->done &&
        changed_at < signal->assumed_until && arrival(signal, changed_at) < loop->until) {
        loop->missed_at = arrival(signal, changed_at);
        loop->missed_by = signal->port;
        loop->missed = !can_cut_step(loop, signal);
        if (loop->missed)
            return;
        loop->until = loop->missed_at;
    }
    const bool flicker = since_last <= 2 * (bl_time)loop->nodes.count;
    signal->flickers = flicker ? signal->flickers + 1 : 0;
    if (signal->flickers > MOST_FLICKERS)
        refuse_oscillation(signal, changed_at - since_last * MOST_FLICKERS);
}
