/* Runs a node on demand, in stretches between the changes of its control inputs. */
#include "sim/engine/meter.h"

static void run_stretches(struct bl_task *task, bl_time goal)
{
    struct bl_input *const *controls = task->controls.items;
    const size_t count = task->controls.count;
    bl_time until = goal;
    for (size_t i = 0; i < count; i++) {
        bl_control_begin(controls[i], task->done, goal);
        until = BL_MIN(until, controls[i]->next_cut);
    }
    task->horizon = goal;
    task->epoch++;

    for (;;) {
        /* In a loop a data input is asked for no more than it must be, as that may be circular. */
        if (task->loop) {
            task->horizon = until;
            task->epoch++;
        }
        task->type->run(&task->node, task->done, until);
        task->done = until;
        if (until == goal || (task->loop && task->loop->missed) || task->group->trap->failed)
            return;
        until = goal;
        for (size_t i = 0; i < count; i++) {
            struct bl_input *in = controls[i];
            in->before = in->reading;
            if (in->next_cut == task->done)
                bl_control_advance(in, goal);
            until = BL_MIN(until, in->next_cut);
        }
    }
}

static void run_metered(struct bl_task *task, bl_time until)
{
    const bl_time from = task->done;
    struct bl_task *const reader = bl_meter_switch(task->group, task);
    run_stretches(task, until);
    bl_meter_switch(task->group, reader);
    if (task->meter.unexamined_ns)
        bl_meter_examine(task, from, task->done);
}

void bl_task_run(struct bl_task *task, bl_time until)
{
    if (task->done >= until)
        return;
    task->running = true;
    if (task->node.powered && !task->group->trap->failed)
        run_metered(task, until);
    task->done = until;
    task->running = false;
}

void bl_task_pull(struct bl_task *task, bl_time until)
{
    if (!task->loop)
        bl_task_run(task, until);
    while (task->loop && task->loop->done < until)
        bl_loop_step(task->loop, until);
}

void bl_signal_need(struct bl_signal *signal, bl_time until)
{
    struct bl_task *driver = signal->driver;
    if (!driver || driver->done >= until)
        return;
    if (driver->loop && driver->loop->active)
        bl_loop_need(signal, until);
    else
        bl_task_pull(driver, until);
}
