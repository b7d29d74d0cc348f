/*
 * Runs nodes that feed each other. A step assumes that each fed-back signal does nothing more than
 * is already written. If one does, the step is taken back and run again as far as that change,
 * which cannot itself have depended on the wrong assumption.
 */
#include <stdio.h>

#include "base/append.h"
#include "sim/engine/engine.h"

#define SHORTEST_STEP BL_NS
#define LONGEST_STEP_AFTER_A_MISS BL_US

enum { MOST_FLICKERS = 1000, FEWEST_MISSES_OF_A_SLOW_LOOP = 1000 };

static void copy_signal(struct bl_copier *copier, struct bl_signal *signal)
{
    struct bl_track *track = &signal->track;
    size_t settled = track->spans.count;
    while (copier->saving && track->spans.items[settled - 1].start > signal->driver->loop->done)
        settled--;
    bl_copy(copier, &settled, sizeof settled);
    bl_copy(copier, &track->spans.count, sizeof track->spans.count);
    bl_copy(copier, track->spans.items + settled,
         (track->spans.count - settled) * sizeof(struct bl_span));
    bl_copy(copier, &signal->flickers, sizeof signal->flickers);
    signal->assumed_until = BL_LONG_AGO;
    signal->edition += !copier->saving;
}

static void copy_loop(struct bl_loop *loop, bool saving)
{
    struct bl_trap *trap = loop->tasks.items[0]->group->trap;
    struct bl_copier copier =
        (saving ? bl_copier_to_save : bl_copier_to_restore)(&loop->saved, false, &trap->error);
    for (size_t i = 0; i < loop->tasks.count; i++) {
        struct bl_task *task = loop->tasks.items[i];
        if (!task->type->copyable)
            continue;
        if (task->type->copy_state)
            task->type->copy_state(&task->node, &copier);
        else
            bl_copy(&copier, task->node.state, task->type->state_size);
        bl_copy(&copier, task->node.counts,
             bl_member_of(task->node.part)->counter_count * sizeof *task->node.counts);
        for (struct bl_input *in = task->lossy_inputs; in; in = in->next_lossy_input)
            bl_copy(&copier, &in->seen, sizeof in->seen);
        for (size_t o = 0; o < task->outputs.count; o++)
            copy_signal(&copier, task->outputs.items[o]);
        task->done = loop->done;
        task->running = false;
    }
    loop->pending.count = 0;
    if (copier.failed)
        bl_trap_spring(trap);
}

static void run_tasks(const struct bl_loop *loop, bool copyable, bl_time until)
{
    for (size_t i = 0; i < loop->tasks.count; i++) {
        if (loop->tasks.items[i]->type->copyable == copyable)
            bl_task_run(loop->tasks.items[i], until);
    }
}

static bool assumptions_hold(struct bl_loop *loop, bl_time until)
{
    jmp_buf retry;
    if (setjmp(retry)) {
        loop->retry = NULL;
        return false;
    }
    loop->retry = &retry;
    run_tasks(loop, true, until);
    loop->retry = NULL;
    return true;
}

/* Nodes that cannot be taken back run last, and their outputs are known only this far ahead. */
static bl_time longest_step(const struct bl_loop *loop)
{
    bl_time step = loop->step;
    for (size_t i = 0; i < loop->tasks.count; i++) {
        const struct bl_task *task = loop->tasks.items[i];
        if (!task->type->copyable && task->node.powered)
            step = BL_MIN(step, task->node.latency);
    }
    return BL_MAX(step, 1);
}

static void take_step(struct bl_loop *loop, bl_time limit)
{
    const bl_time step = longest_step(loop);
    bl_time until = BL_MIN(limit, loop->done + step);
    copy_loop(loop, true);
    loop->step = BL_MIN(2 * BL_MAX(step, SHORTEST_STEP), BL_SECOND);
    while (!assumptions_hold(loop, until)) {
        copy_loop(loop, false);
        until = loop->missed_at;
        loop->misses++;
        loop->step = BL_MIN(2 * (until - loop->done) + SHORTEST_STEP, LONGEST_STEP_AFTER_A_MISS);
    }
    for (size_t i = 0; i < loop->pending.count; i++)
        bl_task_record(&loop->pending.items[i]);
    run_tasks(loop, false, until);
    loop->done = until;
}

void bl_loop_run(struct bl_loop *loop, bl_time until)
{
    loop->active = true;
    while (loop->done < until)
        take_step(loop, until);
    loop->active = false;
}

static void list_parts(const struct bl_loop *loop, char *names, size_t size)
{
    *names = 0;
    for (size_t i = 0; i < loop->tasks.count && strlen(names) + 1 < size; i++) {
        const struct bl_part *part = loop->tasks.items[i]->node.part;
        size_t first = 0;
        while (loop->tasks.items[first]->node.part != part)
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
    struct bl_trap *trap = signal->group->trap;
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
    if (loop->retry && changed_at > loop->done && changed_at < signal->assumed_until) {
        loop->missed_at = changed_at;
        longjmp(*loop->retry, 1);
    }
    const bool flicker = since_last <= 2 * (bl_time)loop->tasks.count;
    signal->flickers = flicker ? signal->flickers + 1 : 0;
    if (signal->flickers > MOST_FLICKERS)
        refuse_oscillation(signal, changed_at - since_last * MOST_FLICKERS);
}
