/* Keeps overrides written ahead of all that reads them. */
#include "engine/core/engine.h"

struct bl_signal *bl_node_announces(struct bl_node *announcer, struct bl_node *writer)
{
    struct bl_signal *moments = bl_node_drives(announcer, bl_part_add_link(announcer->part, 32));
    bl_engine_node_of(writer)->moments = moments;
    return moments;
}

static void rest(struct bl_node *node, bl_time from, bl_time until)
{
    (void)node, (void)from, (void)until;
}

struct bl_signal *bl_node_overrides(struct bl_node *writer, struct bl_port *port)
{
    static const struct bl_node_type resting = {rest};
    struct bl_engine_part *part = bl_engine_part_of(port->part);
    /* A net hears only ports that have a driver. */
    if (!port->signal.driver) {
        if (!part->stand_in)
            part->stand_in = bl_node_new(port->part, &resting);
        bl_node_drives(part->stand_in, port);
    }
    port->override = bl_node_drives(writer, bl_part_add_link(writer->part, port->width));
    return port->override;
}

void bl_input_listen(struct bl_input *in)
{
    in->port->signal.heard = true;
}

static bool depends_on_an_override(struct bl_engine_node *node)
{
    if (node->searched)
        return false;
    node->searched = true;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_port *port = node->inputs.items[i]->port;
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
    for (size_t i = 0; i < sim->nodes.count; i++)
        sim->nodes.items[i]->searched = false;
    for (size_t i = 0; i < sim->nodes.count; i++) {
        const struct bl_engine_node *node = sim->nodes.items[i];
        if (!node->moments || node->group->moments_unknown ||
            !depends_on_an_override(node->moments->driver))
            continue;
        node->group->moments_unknown = true;
        bl_part_note(node->base.part, sim->now,
                     "its scan controls depend on a pin that a scan can take over, so the board "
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
            bl_node_pull(moments->driver, until);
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
        if (group->overriders.items[0]->base.part->sim->deep)
            bl_group_pull(group, moment);
        for (size_t i = 0; i < group->overriders.count; i++)
            bl_node_pull(group->overriders.items[i], moment);
    }
}
