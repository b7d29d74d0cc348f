#include "engine/wiring/delay.h"

#include "engine/wiring/layers.h"
#include "kit/flight.h"

void bl_span_delay(struct bl_span *span, struct bl_group *group, bl_time delay)
{
    span->start += delay;
    if (bl_span_has_wave(span)) {
        span->wave.rises.origin += delay;
        span->wave.falls.origin += delay;
    } else if (bl_span_has_items(span)) {
        span->edges.clock.origin += delay;
    } else if (span->kind == BL_SPAN_LAYERS) {
        const size_t size = span->layer_count * sizeof *span->layers;
        struct bl_layer *layers = memcpy(bl_group_take(group, size), span->layers, size);
        for (size_t i = 0; i < span->layer_count; i++)
            bl_span_delay(&layers[i].span, group, delay);
        span->layers = layers;
        span->needed_until = BL_NEVER;
    }
}

const struct bl_track *bl_track_delay(const struct bl_track *track, struct bl_group *group,
                                      bl_time from, bl_time until, bl_time delay)
{
    const size_t first = bl_track_search(track, from);
    size_t count = 1;
    while (bl_track_end(track, first + count - 1) < until)
        count++;
    struct bl_track *later = bl_group_take(group, sizeof *later + count * sizeof(struct bl_span));
    *later = (struct bl_track){{(struct bl_span *)(later + 1), count, count}};
    memcpy(later->spans.items, track->spans.items + first, count * sizeof(struct bl_span));
    for (size_t i = 0; i < count; i++)
        bl_span_delay(&later->spans.items[i], group, delay);
    return later;
}

/* The longest way to the port, leaving out the drivers in `loop`, which may be NULL. */
static bl_time flight_to(const struct bl_port *port, const struct bl_loop *loop)
{
    bl_time longest = 0;
    for (size_t i = 0; i < port->sources.count; i++) {
        const struct bl_source *source = &port->sources.items[i];
        const struct bl_engine_node *driver = source->signal->driver;
        if (driver && (!loop || driver->loop != loop))
            longest = BL_MAX(longest, driver->flight + source->delay);
    }
    return longest;
}

static bl_time flight_to_inputs(const struct bl_engine_node *node)
{
    bl_time longest = 0;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const bl_time flight = flight_to(node->inputs.items[i]->port, node->loop);
        longest = BL_MAX(longest, flight);
    }
    return longest;
}

static bl_time longest_wire_from_own_loop(const struct bl_engine_node *node)
{
    bl_time longest = 0;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_port *port = node->inputs.items[i]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            const struct bl_source *source = &port->sources.items[s];
            if (bl_source_is_in(source, node->loop))
                longest = BL_MAX(longest, source->delay);
        }
    }
    return longest;
}

/* A signal may enter a loop anywhere, and pass each of its nodes once. */
static void add_up_loop(struct bl_loop *loop)
{
    bl_time entry = 0, round = 0;
    for (size_t i = 0; i < loop->nodes.count; i++) {
        const bl_time own_entry = flight_to_inputs(loop->nodes.items[i]);
        const bl_time wire = longest_wire_from_own_loop(loop->nodes.items[i]);
        entry = BL_MAX(entry, own_entry);
        round += wire;
        loop->longest_wire = BL_MAX(loop->longest_wire, wire);
    }
    for (size_t i = 0; i < loop->nodes.count; i++)
        loop->nodes.items[i]->flight = entry + round;
}

void bl_flights_add_up(struct bl_sim *sim, struct bl_engine_node *const *nodes, size_t count)
{
    if (!sim->hops.count)
        return;
    for (size_t i = 0; i < count; i++) {
        if (!nodes[i]->loop)
            nodes[i]->flight = flight_to_inputs(nodes[i]);
        else if (nodes[i] == nodes[i]->loop->nodes.items[0])
            add_up_loop(nodes[i]->loop);
    }
    for (size_t i = 0; i < sim->ports.count; i++) {
        const struct bl_port *port = sim->ports.items[i];
        struct bl_group *group = bl_engine_part_of(port->part)->group;
        const bl_time flight = flight_to(port, NULL);
        group->history = BL_MAX(group->history, flight + group->look_back);
        sim->common.history = BL_MAX(sim->common.history, flight + sim->common.look_back);
    }
}

bl_time bl_node_flight(const struct bl_node *node)
{
    return bl_const_engine_node_of(node)->flight;
}

bl_time bl_port_delay(const struct bl_port *port)
{
    bl_time longest = 0;
    for (size_t i = 0; i < port->sources.count; i++)
        longest = BL_MAX(longest, port->sources.items[i].delay);
    return longest;
}
