/*
 * Runs nodes that feed each other. A step assumes that each fed-back signal does nothing more than
 * is already written. If one does, that is a miss: the step is taken back and run again as far as
 * that change, which cannot itself have depended on the wrong assumption.
 *
 * After a miss, the nodes that are running are left to return by themselves. Their writes are
 * ignored, and no other node of the loop is started.
 */
#include <stdio.h>

#include "base/append.h"
#include "engine/core/engine.h"
#include "kit/void_run.h"

#define SHORTEST_STEP BL_NS
#define LONGEST_STEP_AFTER_A_MISS BL_US
#define LONGEST_FORESEEN_STEP (16 * BL_US)

enum { MOST_FLICKERS = 1000, FEWEST_MISSES_OF_A_SLOW_LOOP = 1000, STEPS_FED_AT_ONCE = 64 };

/* After so many steps in a row with a miss, the next begins with a rehearsal (kit/void_run.h). */
enum { MISSED_STEPS_TO_REHEARSE = 8 };

/* A round is so many misses, and one round in so many tries another node to begin with. */
enum { MISSES_IN_A_ROUND = 16, ROUNDS_TO_A_TRIAL = 8 };

static struct bl_trap *trap_of(const struct bl_loop *loop)
{
    return bl_trap_of(loop->nodes.items[0]->group);
}

static void copy_nodes(struct bl_loop *loop, bool saving)
{
    struct bl_trap *trap = trap_of(loop);
    struct bl_copier copier =
        (saving ? bl_copier_to_save : bl_copier_to_restore)(&loop->saved, false, &trap->error);
    for (size_t i = 0; i < loop->nodes.count; i++) {
        struct bl_engine_node *node = loop->nodes.items[i];
        bl_node_copy_state(node, &copier);
        node->done = loop->done;
        if (copier.failed) {
            bl_error_prefix(&trap->error, "%s: %s is in a feedback loop, but cannot go back: ",
                            node->base.part->place, node->base.part->name);
            bl_trap_spring(trap);
        }
    }
}

/* Most outputs do nothing in most steps, so each is saved only when it is first written. */
static void save_signal(struct bl_loop *loop, struct bl_signal *signal)
{
    const struct bl_track *track = &signal->track;
    size_t settled = track->spans.count - 1;
    while (track->spans.items[settled].start > loop->done)
        settled--;
    BL_MUST_PUSH(trap_of(loop), loop->written,
                 (struct bl_written){signal, settled, track->spans.count, signal->flickers});
    for (size_t i = settled; i < track->spans.count; i++)
        BL_MUST_PUSH(trap_of(loop), loop->written_spans, track->spans.items[i]);
    signal->saved_in = loop->attempts;
}

static void restore_signals(const struct bl_loop *loop)
{
    size_t next = 0;
    for (size_t i = 0; i < loop->written.count; i++) {
        const struct bl_written *saved = &loop->written.items[i];
        struct bl_signal *signal = saved->signal;
        for (size_t at = saved->settled; at < saved->count; at++)
            signal->track.spans.items[at] = loop->written_spans.items[next++];
        signal->track.spans.count = saved->count;
        signal->flickers = saved->flickers;
        signal->version++;
    }
}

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

/* False after a miss, with loop->missed_at set. */
static bool attempt(struct bl_loop *loop, bl_time until)
{
    loop->attempts++;
    loop->written.count = loop->written_spans.count = loop->pending.count = 0;
    loop->until = until;
    loop->missed = false;
    const size_t first = is_trial(loop->misses) ? loop->start.on_trial : loop->start.best;
    bl_node_run(loop->nodes.items[first], until);
    for (size_t i = 0; i < loop->nodes.count && !loop->missed; i++)
        bl_node_run(loop->nodes.items[i], until);
    return !loop->missed;
}

/* If the loop's longest wire is on every way round it, a step of that length assumes nothing. */
static bl_time end_after_miss(const struct bl_loop *loop)
{
    const bl_time by_wire = loop->done + loop->longest_wire;
    return by_wire < loop->until ? BL_MAX(by_wire, loop->missed_at) : loop->missed_at;
}

/*
 * A pin that keeps changing, as on a link that keeps losing lock, tends to stay at each level for
 * as long as it did before. One step that just passes that time costs less than many that double.
 */
static void plan_after_miss(struct bl_loop *loop, bl_time time)
{
    const bl_time before = loop->last_misses[0] - loop->last_misses[1];
    const bl_time likely = before < LONGEST_FORESEEN_STEP ? before + before / 8 : 0;
    const bl_time cautious =
        BL_MIN(2 * (time - loop->done) + SHORTEST_STEP, LONGEST_STEP_AFTER_A_MISS);
    const bool took_wire = time > loop->missed_at;
    loop->step = took_wire ? loop->longest_wire : BL_MAX(likely, cautious);
    loop->last_misses[1] = loop->last_misses[0];
    loop->last_misses[0] = time;
}

void bl_loop_guess(struct bl_loop *loop, bl_time limit)
{
    bl_time until = BL_MIN(limit, loop->done + loop->step);
    loop->feed_until = BL_MIN(limit, loop->done + STEPS_FED_AT_ONCE * loop->step);
    copy_nodes(loop, true);
    loop->step = BL_MIN(2 * loop->step, BL_SECOND);
    loop->active = true;
    bool has_missed = false;
    loop->is_rehearsal = loop->missed_steps >= MISSED_STEPS_TO_REHEARSE;
    while (!attempt(loop, until) || loop->is_rehearsal) {
        copy_nodes(loop, false);
        restore_signals(loop);
        loop->is_rehearsal = false;
        if (!loop->missed)
            continue;
        until = end_after_miss(loop);
        count_miss(loop);
        has_missed = true;
    }
    loop->missed_steps = has_missed ? loop->missed_steps + 1 : 0;
    if (has_missed)
        plan_after_miss(loop, until);
    loop->feed_until = 0;
    loop->active = false;
    for (size_t i = 0; i < loop->pending.count; i++)
        bl_record_entry(&loop->pending.items[i]);
    loop->done = until;
}

void bl_loop_finish_step(struct bl_loop *loop, bl_time until)
{
    loop->active = true;
    attempt(loop, until);
    loop->active = false;
    loop->done = until;
}

void bl_loop_step(struct bl_loop *loop, bl_time limit)
{
    if (!loop->machine.is_possible || !bl_machine_step(loop, limit))
        bl_loop_guess(loop, limit);
}

void bl_loop_need(struct bl_signal *signal, bl_time until)
{
    struct bl_engine_node *driver = signal->driver;
    const struct bl_loop *loop = driver->loop;
    if (loop->missed)
        return;
    if (!driver->running && !signal->port->def->status) {
        bl_node_run(driver, until);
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

bool bl_run_is_rehearsal(const struct bl_node *node)
{
    const struct bl_loop *loop = bl_const_engine_node_of(node)->loop;
    return loop && loop->is_rehearsal;
}

bool bl_loop_admits_write(struct bl_signal *signal)
{
    struct bl_loop *loop = signal->driver->loop;
    if (loop->active && !loop->missed && signal->saved_in != loop->attempts)
        save_signal(loop, signal);
    return !loop->missed;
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

void bl_loop_notice_write(struct bl_signal *signal, bl_time changed_at, bl_time since_last)
{
    struct bl_loop *loop = signal->driver->loop;
    if (loop->active && signal->assumed_in == loop->attempts && changed_at > loop->done &&
        changed_at < signal->assumed_until) {
        loop->missed = true;
        loop->missed_at = changed_at;
        loop->missed_by = signal->port;
        return;
    }
    const bool flicker = since_last <= 2 * (bl_time)loop->nodes.count;
    signal->flickers = flicker ? signal->flickers + 1 : 0;
    if (signal->flickers > MOST_FLICKERS)
        refuse_oscillation(signal, changed_at - since_last * MOST_FLICKERS);
}
