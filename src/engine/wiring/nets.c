/* Joins the bits of ports into nets, as a union-find forest that remembers inversions. */
#include "engine/wiring/delay.h"
#include "kit/replay.h"

void bl_nets_add_port(struct bl_sim *sim, struct bl_port *port)
{
    port->first_bit = sim->bits.count;
    for (uint32_t i = 0; i < port->width; i++) {
        const size_t bit = sim->bits.count;
        BL_MUST_PUSH(
            &sim->trap, sim->bits,
            (struct bl_net_bit){.port = port,
                                .parent = bit,
                                .next = bit,
                                .place = bit,
                                .size = 1,
                                .plain_output = port->def->direction == BL_OUT ? bit : BL_NO_BIT,
                                .first_driver = BL_NO_BIT,
                                .watcher = BL_NO_BIT,
                                .pin_pull = port->def->pull});
    }
}

size_t bl_net_root(const struct bl_sim *sim, size_t bit, bool *inverted)
{
    bool odd = false;
    for (; sim->bits.items[bit].parent != bit; bit = sim->bits.items[bit].parent)
        odd ^= sim->bits.items[bit].inverted;
    if (inverted)
        *inverted = odd;
    return bit;
}

static struct bl_net_bit *net_of(struct bl_pin pin, uint32_t bit, bool *inverted)
{
    const struct bl_sim *sim = pin.port->part->sim;
    return &sim->bits.items[bl_net_root(sim, pin.port->first_bit + pin.shift + bit, inverted)];
}

static enum bl_pull seen_through(enum bl_pull pull, bool inverted)
{
    if (inverted && (pull == BL_PULL_UP || pull == BL_PULL_DOWN))
        return pull == BL_PULL_UP ? BL_PULL_DOWN : BL_PULL_UP;
    return pull;
}

enum bl_pull bl_net_pull(const struct bl_port *port, uint32_t bit)
{
    bool inverted;
    const struct bl_net_bit *net = net_of((struct bl_pin){port->signal.port, 0, 1}, bit, &inverted);
    if (net->wire_pull != BL_PULL_NONE)
        return seen_through(net->wire_pull, inverted);
    return port->def->pull != BL_PULL_NONE ? port->def->pull
                                           : seen_through(net->pin_pull, inverted);
}

static void merge(const struct bl_sim *sim, struct bl_net_bit *kept, struct bl_net_bit *joined,
                  bool inverted)
{
    joined->parent = (size_t)(kept - sim->bits.items);
    joined->inverted = inverted;
    const size_t next = kept->next;
    kept->next = joined->next;
    joined->next = next;
    kept->size += joined->size;
    if (kept->plain_output == BL_NO_BIT)
        kept->plain_output = joined->plain_output;
    if (kept->wire_pull == BL_PULL_NONE)
        kept->wire_pull = seen_through(joined->wire_pull, inverted);
    if (kept->pin_pull == BL_PULL_NONE)
        kept->pin_pull = seen_through(joined->pin_pull, inverted);
}

static bool connect_bit(const struct bl_sim *sim, struct bl_pin from, struct bl_pin to,
                        uint32_t bit, const struct bl_wire *wire, struct bl_error *error)
{
    bool from_inverted;
    bool to_inverted;
    struct bl_net_bit *a = net_of(from, bit, &from_inverted);
    struct bl_net_bit *b = net_of(to, bit, &to_inverted);
    const bool inverted = from_inverted ^ to_inverted ^ wire->invert;
    if (a == b && inverted)
        return bl_bad_input(error,
                            "%s and %s are already joined with the other polarity; remove one wire",
                            bl_show_pin(from).text, bl_show_pin(to).text);
    if (a != b && !wire->is_short && a->plain_output != BL_NO_BIT && b->plain_output != BL_NO_BIT)
        return bl_bad_input(error,
                            "two outputs on one net: %s and %s both always drive it; remove one, "
                            "or join them through a gate",
                            sim->bits.items[a->plain_output].port->name,
                            sim->bits.items[b->plain_output].port->name);
    if (a != b)
        merge(sim, a->size >= b->size ? a : b, a->size >= b->size ? b : a, inverted);
    if (wire->pull != BL_PULL_NONE) {
        struct bl_net_bit *net = net_of(to, bit, &to_inverted);
        net->wire_pull = seen_through(wire->pull, to_inverted);
    }
    return true;
}

static bool end_channel_at(struct bl_port *port, const struct bl_channel *channel,
                           struct bl_error *error)
{
    if (!bl_is_lane_input(port))
        return bl_bad_input(error,
                            "%s is not a serial input, so its wire cannot have a channel; remove "
                            "'channel'",
                            port->name);
    if (port->channel && port->channel != channel)
        return bl_bad_input(error,
                            "%s already has a channel (%s); give its wires the same one, or list "
                            "segments in series on one wire",
                            port->name, bl_channel_description(port->channel));
    port->channel = channel;
    return true;
}

static bool add_channel(struct bl_port *from, struct bl_port *to, const struct bl_channel *channel,
                        struct bl_error *error)
{
    if (to->def->direction == BL_OUT || to->def->direction == BL_TRISTATE)
        return (bl_is_lane(from) && from->def->direction == BL_TRISTATE) ||
               end_channel_at(from, channel, error);
    return end_channel_at(to, channel, error) &&
           (from->def->direction != BL_INOUT || end_channel_at(from, channel, error));
}

/* It goes to the ends that can receive, whichever way the wire is written. */
static bool add_capacitor(struct bl_port *from, struct bl_port *to, double farads,
                          struct bl_error *error)
{
    struct bl_port *const ends[] = {to, from};
    for (size_t i = 0; i < BL_COUNT(ends); i++) {
        struct bl_port *port = ends[i];
        if (!bl_is_lane_input(port) ||
            (port == from && from->def->direction == BL_IN && bl_is_lane_input(to)))
            continue;
        if (port->farads > 0 && port->farads != farads)
            return bl_bad_input(error,
                                "%s already has a capacitor of %s; give its wires the same one",
                                port->name, bl_show(port->farads, "F").text);
        port->farads = farads;
        port->coupling = BL_COUPLING_AC;
    }
    return bl_is_lane(to) ||
           bl_bad_input(error, "%s is not a serial pin, so its wire cannot have a capacitor",
                        to->name);
}

struct connection {
    struct bl_pin from, to;
    const struct bl_wire *wire;
};

static void add_routes(void *context)
{
    const struct connection *joined = context;
    const struct bl_pin from = joined->from, to = joined->to;
    for (uint32_t bit = 0; bit < from.width; bit++)
        bl_routes_add_wire(from.port->part->sim, from.port->first_bit + from.shift + bit,
                           to.port->first_bit + to.shift + bit, joined->wire);
}

bool bl_sim_connect(struct bl_sim *sim, struct bl_pin from, struct bl_pin to,
                    const struct bl_wire *wire, struct bl_error *error)
{
    if (from.width != to.width)
        return bl_bad_input(error,
                            "width mismatch: %s is %u bit%s wide and %s is %u; wire a slice of the "
                            "wider one, such as %s",
                            bl_show_pin(from).text, from.width, from.width == 1 ? "" : "s",
                            bl_show_pin(to).text, to.width,
                            bl_show_pin(from.width > to.width
                                            ? (struct bl_pin){from.port, from.shift, to.width}
                                            : (struct bl_pin){to.port, to.shift, from.width})
                                .text);
    for (uint32_t bit = 0; bit < from.width; bit++) {
        if (!connect_bit(sim, from, to, bit, wire, error))
            return false;
    }
    if (!bl_sim_guard(sim, add_routes, &(struct connection){from, to, wire}))
        return bl_sim_is_sound(sim, error);
    from.port->wired = to.port->wired = true;
    to.port->shifted_bits |= wire->has_shifter ? bl_pin_mask(to) : 0;
    if (wire->coupling != BL_COUPLING_DEFAULT)
        to.port->coupling = wire->coupling;
    if (wire->farads > 0 && !add_capacitor(from.port, to.port, wire->farads, error))
        return false;
    return !wire->channel || add_channel(from.port, to.port, wire->channel, error);
}

bool bl_sim_may_drive(struct bl_sim *sim, struct bl_pin pin, struct bl_error *error)
{
    for (uint32_t bit = 0; bit < pin.width; bit++) {
        const size_t output = net_of(pin, bit, NULL)->plain_output;
        if (output == BL_NO_BIT)
            continue;
        if (sim->bits.items[output].port == pin.port)
            return bl_bad_input(error, "%s is an output; only inputs can be set or strapped",
                                bl_show_pin(pin).text);
        return bl_bad_input(error,
                            "%s is wired to the output %s, so it cannot also be set or strapped; "
                            "remove one of the two",
                            bl_show_pin(pin).text, sim->bits.items[output].port->name);
    }
    return true;
}

bool bl_sim_strap(struct bl_sim *sim, struct bl_pin pin, struct bl_level level,
                  struct bl_error *error)
{
    if (!bl_sim_may_drive(sim, pin, error))
        return false;
    for (uint32_t bit = 0; bit < pin.width; bit++)
        net_of(pin, bit, NULL)->strapped = true;
    bl_handle_drive(bl_sim_handle(sim, pin), level);
    return bl_sim_is_sound(sim, error);
}

void bl_port_hold(struct bl_port *port, uint32_t mask, struct bl_port *enable)
{
    const struct bl_net_bit *bits = port->part->sim->bits.items;
    port->hold.own = mask;
    for (; mask; mask &= mask - 1) {
        const size_t start = port->first_bit + (size_t)__builtin_ctz(mask);
        size_t bit = start;
        do {
            struct bl_port *other = bits[bit].port;
            other->hold.bits |= UINT32_C(1) << (bit - other->first_bit);
            if (other == port || !other->hold.enable)
                other->hold.enable = &enable->signal;
            bit = bits[bit].next;
        } while (bit != start);
    }
}

void bl_sim_observe(struct bl_pin pin)
{
    pin.port->wired = true;
}

void bl_port_replay_ends(struct bl_port *port, bl_time time)
{
    port->replay_ends = BL_MAX(time, 1);
}

bool bl_ports_are_joined(const struct bl_port *a, const struct bl_port *b)
{
    const struct bl_sim *sim = a->part->sim;
    for (uint32_t i = 0; i < a->width; i++) {
        for (uint32_t j = 0; j < b->width; j++) {
            if (bl_net_root(sim, a->first_bit + i, NULL) ==
                bl_net_root(sim, b->first_bit + j, NULL))
                return true;
        }
    }
    return false;
}
