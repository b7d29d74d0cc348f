/* Runs a node on demand, in stretches between the changes of its control inputs. */
#include "engine/contract/window.h"
#include "engine/schedule/meter.h"
#include "engine/schedule/scout.h"
#include "engine/schedule/share.h"

/* False if no other thread can be running the signal's driver. Otherwise it has now been run. */
static bool need_if_shared(const struct bl_signal *signal)
{
    return signal->driver && signal->driver->group->is_shared && bl_share_need(signal->driver);
}

static void run_stretches(struct bl_engine_node *node, bl_time goal)
{
    struct bl_input *const *controls = node->controls.items;
    const size_t count = node->controls.count;
    bl_time until = goal;
    const bool is_shared = node->group->is_shared;
    for (size_t i = 0; i < count; i++) {
        /* A control that has settled looks at its signal without opening it. */
        if (is_shared && controls[i]->steady)
            need_if_shared(controls[i]->steady);
        bl_control_begin(controls[i], node->done, goal);
        until = BL_MIN(until, controls[i]->next_cut);
    }
    node->horizon = goal;
    node->run_number++;

    for (;;) {
        /*
         * In a loop, a data input may lead back to this very node. Asking its driver for no more
         * than this stretch keeps what must be assumed about it short.
         */
        if (node->loop) {
            node->horizon = until;
            node->run_number++;
        }
        node->type->run(&node->base, node->done, until);
        if (node->windows)
            bl_windows_check_holds(node, until);
        /* The node may have cut its loop's step short. */
        if (node->loop && node->loop->leader == node)
            goal = BL_MIN(goal, node->loop->until);
        node->done = BL_MIN(until, goal);
        if (until >= goal || (node->loop && node->loop->missed) || bl_trap_of(node->group)->failed)
            return;
        until = goal;
        for (size_t i = 0; i < count; i++) {
            struct bl_input *in = controls[i];
            in->before = in->reading;
            if (in->next_cut == node->done)
                bl_control_advance(in, goal);
            until = BL_MIN(until, in->next_cut);
        }
    }
}

static void run_metered(struct bl_engine_node *node, bl_time until)
{
    const bl_time from = node->done;
    struct bl_engine_node *const reader = bl_meter_switch(node->group, node);
    run_stretches(node, until);
    bl_meter_switch(node->group, reader);
    if (node->meter.unexamined_ns)
        bl_meter_examine(node, from, node->done);
}

void bl_node_run(struct bl_engine_node *node, bl_time until)
{
    if (node->done >= until)
        return;
    node->running = true;
    if (node->base.powered && !bl_trap_of(node->group)->failed)
        run_metered(node, until);
    node->done = until;
    node->running = false;
}

void bl_node_pull(struct bl_engine_node *node, bl_time until)
{
    if (node->base.part->sim->is_scouting)
        bl_scout_save(node);
    if (!node->loop) {
        bl_node_run(node, until);
        return;
    }
    node->loop->pulls++;
    while (node->loop->done < until)
        bl_loop_step(node->loop, until);
}

void bl_signal_need(struct bl_signal *signal, bl_time until)
{
    struct bl_engine_node *driver = signal->driver;
    if (!driver || need_if_shared(signal) || driver->done >= until)
        return;
    if (driver->loop && driver->loop->active)
        bl_loop_need(signal, until);
    else
        bl_node_pull(driver, until);
}
