#include "engine/wiring/ahead.h"

#include "engine/host/pin_log.h"
#include "engine/wiring/gated.h"
#include "engine/wiring/sender.h"

static void need_sources(const struct bl_input *in, const struct bl_port *port, bl_time until)
{
    for (size_t i = 0; i < port->sources.count; i++) {
        bl_input_need(in, port->sources.items[i].signal, until - port->sources.items[i].delay);
        bl_spell_out(port->sources.items[i].signal);
    }
}

/* `port` is the input's own, or one that stands in for it. */
static void resolve(struct bl_input *in, const struct bl_port *port, bl_time from, bl_time needed,
                    bl_time until)
{
    need_sources(in, port, needed);
    const struct bl_port *as_read = port->faults.count ? bl_port_as_read(in) : port;
    if (!in->node || !port->takes_pulses ||
        !bl_resolve_gated(as_read, in->group, from - 1, until, &in->resolved))
        bl_resolve(as_read, in->group, from - 1, until, &in->resolved);
    in->hint = 0;
}

static bool is_outside_part(const struct bl_source *source, const struct bl_loop *loop)
{
    return source->signal->driver && !bl_source_is_in(source, loop);
}

/* Faults, holds, replays and the rules for one bit all need to see each driver by itself. */
static bool is_worth_merging(const struct bl_port *port, const struct bl_loop *loop)
{
    size_t outside = 0;
    for (size_t i = 0; i < port->sources.count; i++) {
        if (bl_source_replays(&port->sources.items[i]))
            return false;
        outside += is_outside_part(&port->sources.items[i], loop);
    }
    return outside > 1 && port->width > 1 && !port->faults.count && !port->hold.bits &&
           !port->takes_pulses;
}

/* A copy of the port with only the outside parts as sources, or only the rest and room for one. */
static struct bl_port *with_some_sources(const struct bl_input *in, bool outside)
{
    const struct bl_port *port = in->port;
    struct bl_port *copy = bl_group_take(in->group, sizeof *copy);
    *copy = (struct bl_port){port->part, port->def, port->name, port->width};
    copy->sources.items = bl_group_take(in->group, port->sources.count * sizeof(struct bl_source));
    for (size_t i = 0; i < port->sources.count; i++) {
        if (is_outside_part(&port->sources.items[i], in->node->loop) == outside)
            copy->sources.items[copy->sources.count++] = port->sources.items[i];
    }
    return copy;
}

/* Gives a port on which one signal, already in the port's bits, stands for all outside parts. */
static const struct bl_port *merge_outside_parts(struct bl_input *in, const struct bl_loop *loop)
{
    struct bl_port *outside = with_some_sources(in, true), *rest = with_some_sources(in, false);
    need_sources(in, outside, loop->feed_until);
    bl_resolve(outside, in->group, loop->done - 1, loop->feed_until, &in->ahead.merged);
    const uint32_t all = in->port->signal.mask;
    outside->signal = (struct bl_signal){in->ahead.merged, outside->sources.items->signal->driver,
                                         .port = outside, .mask = all};
    rest->sources.items[rest->sources.count++] =
        (struct bl_source){&outside->signal, .covers = all, .step_count = 1, .steps = {{0, all}}};
    return rest;
}

static void look_ahead(struct bl_input *in, const struct bl_loop *loop)
{
    const struct bl_port *stand_in = in->port;
    if (!bl_input_is_fed_by(in, loop)) {
        resolve(in, in->port, loop->done, loop->feed_until, loop->feed_until);
        stand_in = NULL;
    } else if (is_worth_merging(in->port, loop)) {
        stand_in = merge_outside_parts(in, loop);
    }
    in->ahead.in_pull = loop->pulls;
    in->ahead.until = loop->feed_until;
    in->ahead.stand_in = stand_in;
}

void bl_input_resolve(struct bl_input *in, bl_time from, bl_time needed, bl_time until)
{
    const struct bl_loop *loop = in->node ? in->node->loop : NULL;
    if (!loop || until > loop->feed_until || from < loop->done) {
        in->ahead.in_pull = 0;
        resolve(in, in->port, from, needed, until);
        return;
    }
    if (in->ahead.in_pull != loop->pulls || until > in->ahead.until)
        look_ahead(in, loop);
    if (in->ahead.stand_in)
        resolve(in, in->ahead.stand_in, from, needed, until);
}
