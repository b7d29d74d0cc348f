/* What a part may know about the wiring of its own pins. */
#include "engine/core/engine.h"

static bool has_other_output(const struct bl_sim *sim, size_t start)
{
    for (size_t bit = sim->bits.items[start].next; bit != start; bit = sim->bits.items[bit].next) {
        const enum bl_direction direction = sim->bits.items[bit].port->def->direction;
        if (direction == BL_OUT || direction == BL_TRISTATE)
            return true;
    }
    return false;
}

static uint32_t taken_bits(const struct bl_port *port)
{
    const struct bl_sim *sim = port->part->sim;
    uint32_t taken = 0;
    for (uint32_t i = 0; i < port->width; i++) {
        const size_t bit = port->first_bit + i;
        if (sim->bits.items[bl_net_root(sim, bit, NULL)].strapped || has_other_output(sim, bit))
            taken |= UINT32_C(1) << i;
    }
    return taken;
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
                                    .taken_bits = taken_bits(port),
                                    .coupling = coupling_of(port),
                                    .has_channel = port->channel != NULL};
    const struct bl_net_bit *bits = port->part->sim->bits.items;
    for (uint32_t i = 0; i < port->width; i++) {
        const size_t start = port->first_bit + i;
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next)
            meet(&wiring, port, i, bits[bit].port);
    }
    return wiring;
}

const struct bl_port_wiring *bl_port_wiring(const struct bl_port *port)
{
    const struct bl_sim *sim = port->part->sim;
    struct bl_port *own = port->signal.port;
    const uint32_t stage = (uint32_t)sim->is_wired + sim->started;
    if (!stage || own->wiring_stage != stage)
        own->wiring = survey(port);
    own->wiring_stage = stage;
    /* A node may ask in each of its runs, and has no use for the faults of the host's present. */
    if (port->faults.count == 0 || !bl_part_is_running(bl_const_engine_part_of(port->part)))
        own->wiring.faulty_bits = bl_port_faulty_bits(port);
    return &own->wiring;
}

void bl_port_label(struct bl_port *port, const char *topic, void *label)
{
    struct bl_label *added = bl_part_allocate(port->part, sizeof *added);
    *added = (struct bl_label){topic, label, port->labels};
    port->labels = added;
}

static void *label_on(const struct bl_port *port, const char *topic)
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
            void *label = bits[bit].port == port ? NULL : label_on(bits[bit].port, topic);
            if (label)
                return label;
        }
    }
    return NULL;
}
