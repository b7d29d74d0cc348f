/* What a part may know about the wiring of its own pins. */
#include "sim/engine/engine.h"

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

static void meet(struct bl_port_info *info, const struct bl_port *port, uint32_t bit,
                 const struct bl_port *other)
{
    if (other->part != port->part)
        info->facing[other->def->direction] |= UINT32_C(1) << bit;
    /* It takes a search by name, and only matters to a pin that shares its net with the host. */
    if (port->def->replays && !info->faces_bus_pin)
        info->faces_bus_pin = is_a_bus_pin(other);
    if (bit > 0)
        return;
    info->faces_any = true;
    info->faces_lane |= bl_is_lane(other);
    info->faces_supplied |= other->part->type->supplies != NULL;
    info->their_leeway = BL_MAX(info->their_leeway, other->def->leeway);
}

static struct bl_port_info survey(const struct bl_port *port)
{
    struct bl_port_info info = {.name = port->name,
                                .def = port->def,
                                .width = port->width,
                                .is_wired = port->wired,
                                .taken_bits = bl_port_taken_bits(port),
                                .coupling = bl_port_coupling(port),
                                .has_channel = port->channel != NULL};
    const struct bl_net_bit *bits = port->part->sim->bits.items;
    for (uint32_t i = 0; i < port->width; i++) {
        const size_t start = port->first_bit + i;
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next)
            meet(&info, port, i, bits[bit].port);
    }
    return info;
}

const struct bl_port_info *bl_port_info(const struct bl_port *port)
{
    const struct bl_sim *sim = port->part->sim;
    struct bl_port *own = port->signal.port;
    const uint32_t stage = (uint32_t)sim->is_wired + sim->started;
    if (!stage || own->info_stage != stage)
        own->info = survey(port);
    own->info_stage = stage;
    own->info.faulty_bits = bl_port_faulty_bits(port);
    return &own->info;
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
