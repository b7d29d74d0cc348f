/* Keeps overrides written ahead of all that reads them. */
#include "sim/engine/engine.h"

struct bl_signal *bl_node_announces(struct bl_node *announcer, struct bl_node *writer)
{
    struct bl_signal *moments = bl_node_drives(announcer, bl_part_add_link(announcer->part, 32));
    bl_task_of(writer)->moments = moments;
    return moments;
}

static void rest(struct bl_node *node, bl_time from, bl_time until)
{
    (void)node, (void)from, (void)until;
}

struct bl_signal *bl_node_overrides(struct bl_node *writer, struct bl_port *port)
{
    static const struct bl_node_type resting = {rest};
    struct bl_member *member = bl_member_of(port->part);
    /* A net hears only ports that have a driver. */
    if (!port->signal.driver) {
        if (!member->stand_in)
            member->stand_in = bl_node_new(port->part, &resting);
        bl_node_drives(member->stand_in, port);
    }
    port->override = bl_node_drives(writer, bl_part_add_link(writer->part, port->width));
    return port->override;
}

void bl_input_listen(struct bl_input *in)
{
    in->port->signal.heard = true;
}

static bool depends_on_an_override(struct bl_task *task)
{
    if (task->searched)
        return false;
    task->searched = true;
    for (size_t i = 0; i < task->inputs.count; i++) {
        const struct bl_port *port = task->inputs.items[i]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            const struct bl_signal *signal = port->sources.items[s].signal;
            if (signal->driver &&
                (signal->port->override || depends_on_an_override(signal->driver)))
                return true;
        }
    }
    return false;
}

void bl_overrides_plan(struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->tasks.count; i++)
        sim->tasks.items[i]->searched = false;
    for (size_t i = 0; i < sim->tasks.count; i++) {
        const struct bl_task *task = sim->tasks.items[i];
        if (!task->moments || task->group->moments_unknown ||
            !depends_on_an_override(task->moments->driver))
            continue;
        task->group->moments_unknown = true;
        bl_part_note(task->node.part, sim->now,
                     "its JTAG controls depend on a pin that boundary scan can drive, so the board "
                     "runs in steps of %s: exact, but slow",
                     bl_show_time(BL_OVERRIDE_DELAY).text);
    }
}

/* The first moment after the last one handled, or a time past `until`. */
static bl_time next_moment(const struct bl_group *group, bl_time until)
{
    const bl_time after = group->overridden_to;
    if (group->moments_unknown)
        return BL_MIN(after + BL_OVERRIDE_DELAY, until);
    bl_time next = BL_NEVER;
    for (size_t i = 0; i < group->overriders.count; i++) {
        const struct bl_signal *moments = group->overriders.items[i]->moments;
        if (moments->driver->done < until)
            bl_task_pull(moments->driver, until);
        const bl_time own = bl_track_end(&moments->track, bl_track_search(&moments->track, after));
        next = BL_MIN(next, own);
    }
    return next;
}

void bl_overrides_run(struct bl_group *group, bl_time until)
{
    while (group->overriders.count && group->overridden_to < until) {
        const bl_time moment = next_moment(group, until);
        group->overridden_to = BL_MIN(moment, until);
        if (moment > until)
            return;
        if (group->overriders.items[0]->node.part->sim->deep)
            bl_group_pull(group, moment);
        for (size_t i = 0; i < group->overriders.count; i++)
            bl_task_pull(group->overriders.items[i], moment);
    }
}
