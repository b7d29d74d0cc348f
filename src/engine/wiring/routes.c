/*
 * How long a signal takes from one pin of a net to another. Bits that are joined by wires with no
 * delay are at one *place*, and wires with a delay lead from place to place.
 */
#include <math.h>

#include "engine/wiring/delay.h"

static size_t place_of(const struct bl_sim *sim, size_t bit)
{
    struct bl_net_bit *bits = sim->bits.items;
    while (bits[bit].place != bit)
        bit = bits[bit].place = bits[bits[bit].place].place;
    return bit;
}

void bl_routes_add_wire(struct bl_sim *sim, size_t from_bit, size_t to_bit,
                        const struct bl_wire *wire)
{
    const bool has_flight = wire->channel && sim->format->channels_take_time;
    const bl_time delay =
        wire->delay + (has_flight ? llround(bl_channel_flight_time(wire->channel) * BL_SECOND) : 0);
    if (!delay) {
        sim->bits.items[place_of(sim, to_bit)].place = place_of(sim, from_bit);
        return;
    }
    BL_MUST_PUSH(&sim->trap, sim->hops, (struct bl_hop){from_bit, to_bit, delay, wire->number});
    BL_MUST_PUSH(&sim->trap, sim->hops, (struct bl_hop){to_bit, from_bit, delay, wire->number});
}

static struct bl_place *new_place(struct bl_sim *sim, struct bl_net_places *net)
{
    struct bl_place *place = bl_sim_allocate(sim, sizeof *place);
    *place = (struct bl_place){net, net->count++};
    return place;
}

/* Makes all the places of a net, and gives the one that this bit stands for. */
static struct bl_place *map_net(struct bl_sim *sim, size_t first)
{
    struct bl_net_bit *bits = sim->bits.items;
    struct bl_place *own = new_place(sim, bl_sim_allocate(sim, sizeof *own->net));
    for (size_t bit = bits[first].next; bit != first; bit = bits[bit].next) {
        if (place_of(sim, bit) == bit)
            bits[bit].map = new_place(sim, own->net);
    }
    return bits[first].map = own;
}

/* Gives each place a list of the hops that leave it. */
static void map_places(struct bl_sim *sim)
{
    const struct bl_net_bit *bits = sim->bits.items;
    for (struct bl_hop *hop = sim->hops.items; hop < sim->hops.items + sim->hops.count; hop++) {
        const size_t from = place_of(sim, hop->from_bit);
        struct bl_place *place = bits[from].map ? bits[from].map : map_net(sim, from);
        hop->next = place->hops;
        place->hops = hop;
    }
    sim->has_mapped_places = true;
}

/* A wire with many ends is hops to and from its first. Going on to a third end takes no longer. */
static bool stays_on_wire(const struct bl_hop *before, const struct bl_hop *hop)
{
    return before && before->wire == hop->wire && before->to_bit == hop->from_bit;
}

static const bl_time *find_delays(struct bl_sim *sim, struct bl_place *start)
{
    bl_time *delays = bl_sim_allocate(sim, start->net->count * sizeof *delays);
    for (size_t i = 0; i < start->net->count; i++)
        delays[i] = i == start->number ? 0 : BL_NEVER;
    start->came_by = NULL;
    start->next_waiting = NULL;
    for (struct bl_place *place = start, *last = start; place; place = place->next_waiting) {
        for (const struct bl_hop *hop = place->hops; hop; hop = hop->next) {
            struct bl_place *end = sim->bits.items[place_of(sim, hop->to_bit)].map;
            const bl_time delay =
                delays[place->number] + (stays_on_wire(place->came_by, hop) ? 0 : hop->delay);
            if (delay >= delays[end->number])
                continue;
            delays[end->number] = delay;
            end->came_by = hop;
            if (end->is_waiting)
                continue;
            end->is_waiting = true;
            end->next_waiting = NULL;
            last = last->next_waiting = end;
        }
        place->is_waiting = false;
    }
    return delays;
}

bl_time bl_route_delay(struct bl_sim *sim, size_t driver_bit, size_t reader_bit)
{
    if (!sim->hops.count)
        return 0;
    if (!sim->has_mapped_places)
        map_places(sim);
    struct bl_place *driver = sim->bits.items[place_of(sim, driver_bit)].map;
    const struct bl_place *reader = sim->bits.items[place_of(sim, reader_bit)].map;
    if (driver == reader)
        return 0;
    if (!driver->delays)
        driver->delays = find_delays(sim, driver);
    return driver->delays[reader->number];
}
