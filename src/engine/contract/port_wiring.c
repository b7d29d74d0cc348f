/* What a part may know about the wiring of its own pins. */
#include "engine/core/engine.h"

/* Whether two other parts' inputs of this very kind are in the list already. */
static bool is_one_more_like_them(const struct bl_net_bit *bits, size_t list,
                                  const struct bl_port *port)
{
    const struct bl_part *first = NULL;
    for (size_t bit = list; port->def->direction == BL_IN && bit != BL_NO_BIT;
         bit = bits[bit].next_example) {
        const struct bl_port *listed = bits[bit].port;
        if (listed->def != port->def)
            continue;
        if (first && listed->part != first)
            return true;
        first = listed->part;
    }
    return false;
}

/*
 * The first in a list of bits that shows every kind of pin on a net. A clock may feed thousands of
 * like inputs, and each of them would otherwise look at all the others.
 */
static size_t first_example(struct bl_sim *sim, size_t on_net)
{
    struct bl_net_bit *bits = sim->bits.items;
    const size_t root = bl_net_root(sim, on_net, NULL);
    if (bits[root].has_examples)
        return bits[root].first_example;
    size_t list = BL_NO_BIT, bit = root;
    do {
        if (!is_one_more_like_them(bits, list, bits[bit].port)) {
            bits[bit].next_example = list;
            list = bit;
        }
        bit = bits[bit].next;
    } while (bit != root);
    bits[root].has_examples = sim->is_wired;
    return bits[root].first_example = list;
}

static enum bl_coupling coupling_of(const struct bl_port *port)
{
    if (port->coupling != BL_COUPLING_DEFAULT)
        return port->coupling;
    bool all_lvds = port->def->kind == BL_PIN_LVDS;
    for (size_t i = 0; i < port->sources.count; i++)
        all_lvds &= port->sources.items[i].signal->port->def->kind == BL_PIN_LVDS;
    return all_lvds ? BL_COUPLING_DC : BL_COUPLING_AC;
}

static bool is_a_bus_pin(const struct bl_port *port)
{
    for (const char *const *name = port->part->type->bus_pins; name && *name; name++) {
        struct bl_pin pin;
        struct bl_error ignored;
        if (bl_part_find_pin(port->part, *name, &pin, &ignored) && pin.port == port)
            return true;
    }
    return false;
}

static void meet(struct bl_port_wiring *wiring, const struct bl_port *port, uint32_t bit,
                 const struct bl_port *other)
{
    if (other->def->direction == BL_OUT || other->def->direction == BL_TRISTATE)
        wiring->taken_bits |= UINT32_C(1) << bit;
    if (other->part != port->part)
        wiring->facing[other->def->direction] |= UINT32_C(1) << bit;
    /* It takes a search by name, and only matters to a pin that shares its net with the host. */
    if (port->def->replays && !wiring->faces_bus_pin)
        wiring->faces_bus_pin = is_a_bus_pin(other);
    if (bit > 0)
        return;
    wiring->faces_any = true;
    wiring->faces_own_output |= other->part == port->part && other->def->direction != BL_IN;
    wiring->faces_lane |= bl_is_lane(other);
    wiring->faces_supplied |= other->part->type->supplies != NULL;
    wiring->their_leeway = BL_MAX(wiring->their_leeway, other->def->leeway);
}

static struct bl_port_wiring survey(const struct bl_port *port)
{
    struct bl_port_wiring wiring = {.is_wired = port->wired,
                                    .coupling = coupling_of(port),
                                    .has_channel = port->channel != NULL};
    struct bl_sim *sim = port->part->sim;
    const struct bl_net_bit *bits = sim->bits.items;
    for (uint32_t i = 0; i < port->width; i++) {
        const size_t own = port->first_bit + i;
        if (bits[bl_net_root(sim, own, NULL)].strapped)
            wiring.taken_bits |= UINT32_C(1) << i;
        for (size_t bit = first_example(sim, own); bit != BL_NO_BIT; bit = bits[bit].next_example) {
            if (bit != own)
                meet(&wiring, port, i, bits[bit].port);
        }
    }
    return wiring;
}

const struct bl_port_wiring *bl_port_wiring(const struct bl_port *port)
{
    const struct bl_sim *sim = port->part->sim;
    struct bl_port *own = port->signal.port;
    if (bl_const_engine_part_of(port->part)->group->is_shared)
        return &own->wiring;
    const uint32_t stage = (uint32_t)sim->is_wired + sim->started;
    if (!stage || own->wiring_stage != stage)
        own->wiring = survey(port);
    own->wiring_stage = stage;
    /* A node may ask in each of its runs, and has no use for the faults of the host's present. */
    if (port->faults.count == 0 || !bl_part_is_running(bl_const_engine_part_of(port->part)))
        own->wiring.faulty_bits = bl_port_faulty_bits(port);
    return &own->wiring;
}

void bl_ports_settle_wiring(const struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->ports.count; i++)
        bl_port_wiring(sim->ports.items[i]);
}

void bl_port_label(struct bl_port *port, const char *topic, void *label)
{
    struct bl_label *added = bl_part_allocate(port->part, sizeof *added);
    *added = (struct bl_label){topic, label, port->labels};
    port->labels = added;
}

void *bl_port_own_label(const struct bl_port *port, const char *topic)
{
    for (const struct bl_label *label = port->labels; label; label = label->next) {
        if (strcmp(label->topic, topic) == 0)
            return label->label;
    }
    return NULL;
}

void *bl_port_find_label(const struct bl_port *port, const char *topic)
{
    const struct bl_net_bit *bits = port->part->sim->bits.items;
    for (size_t start = port->first_bit; start < port->first_bit + port->width; start++) {
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next) {
            void *label = bits[bit].port == port ? NULL : bl_port_own_label(bits[bit].port, topic);
            if (label)
                return label;
        }
    }
    return NULL;
}
