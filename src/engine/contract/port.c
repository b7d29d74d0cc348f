/* Makes a part's ports from its table. */
#include <stdio.h>

#include "base/nearest.h"
#include "engine/core/engine.h"

static const struct bl_pin_def link_def = {"link", 32, BL_OUT, BL_PIN_INTERNAL};

static struct bl_port *new_port(struct bl_part *part, const struct bl_pin_def *def,
                                const char *name, uint32_t width)
{
    struct bl_sim *sim = part->sim;
    struct bl_port *port = bl_sim_allocate(sim, sizeof *port);
    *port = (struct bl_port){.part = part,
                             .def = def,
                             .name = bl_sim_print(sim, "%s.%s", part->name, name),
                             .width = width};
    port->info = (struct bl_port_info){port->name, def, width};
    BL_MUST_PUSH(&sim->trap, sim->ports, port);
    bl_signal_init(&port->signal, port);
    bl_nets_add_port(sim, port);
    return port;
}

static const struct bl_row *row_named(const struct bl_part *part, const char *name)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    for (size_t i = 0; i < inner->rows.count; i++) {
        if (strcmp(inner->rows.items[i].def->name, name) == 0)
            return &inner->rows.items[i];
    }
    return NULL;
}

static struct bl_port **add_row(struct bl_part *part, const struct bl_pin_def *def)
{
    const uint32_t members = bl_pin_def_members(def);
    const uint32_t width =
        def->width_option ? (uint32_t)bl_option(part, def->width_option)->integer : def->width;
    const struct bl_row row = {def, bl_part_allocate(part, members * sizeof(struct bl_port *))};
    for (uint32_t i = 0; i < members; i++) {
        char name[128];
        bl_pin_def_name(def, i, name, sizeof name);
        row.ports[i] = new_port(part, def, name, BL_MAX(width, 1));
    }
    BL_MUST_PUSH(&part->sim->trap, bl_engine_part_of(part)->rows, row);
    return row.ports;
}

void bl_part_add_ports(struct bl_engine_part *inner)
{
    struct bl_part *part = &inner->base;
    const struct bl_part_type *type = part->type;
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        if (!def->within)
            add_row(part, def);
    }
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        if (def->within) {
            const struct bl_row view = {def, row_named(part, def->within)->ports};
            BL_MUST_PUSH(&part->sim->trap, inner->rows, view);
        }
    }
    inner->shown = bl_part_allocate(part, inner->counter_count * sizeof(struct bl_port *));
    for (size_t i = 0; i < inner->counter_count; i++) {
        if (type->counters[i].kind != BL_COUNTER_STATE)
            continue;
        inner->shown[i] = new_port(part, &link_def, type->counters[i].name, 32);
        inner->shown[i]->is_counter = true;
    }
}

struct bl_port *bl_part_add_pin(struct bl_part *part, const struct bl_pin_def *def)
{
    if (def->kind == BL_PIN_INTERNAL)
        return new_port(part, def, def->name, def->width);
    if (bl_engine_part_of(part)->stage != BL_DECLARING)
        bl_misuse(part, "adds the pin '%s' after its `declare` hook, too late for wires",
                  def->name);
    return add_row(part, def)[0];
}

static void refuse_row(const struct bl_part *part, const char *name)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    struct bl_nearest nearest = {.written = name};
    for (size_t i = 0; i < inner->rows.count; i++)
        bl_nearest_offer(&nearest, inner->rows.items[i].def->name);
    bl_misuse_name(part, "pin", &nearest);
}

struct bl_port *bl_port_if_any(const struct bl_part *part, const char *row, uint32_t member)
{
    const struct bl_row *found = row_named(part, row);
    return found && member < bl_pin_def_members(found->def) ? found->ports[member] : NULL;
}

struct bl_port *bl_port(const struct bl_part *part, const char *row, uint32_t member)
{
    const struct bl_row *found = row_named(part, row);
    if (found && member < bl_pin_def_members(found->def))
        return found->ports[member];
    if (found)
        bl_misuse(part, "asks for member %u of the pin '%s', whose members are 0 to %u", member,
                  row, bl_pin_def_members(found->def) - 1);
    else
        refuse_row(part, row);
    /* Nothing will run now, so any port will do. */
    const struct bl_sim *sim = part->sim;
    return sim->ports.count ? sim->ports.items[0] : bl_part_add_link(part->hooks->part, 1);
}

struct bl_pin bl_part_counter_pin(const struct bl_part *part, size_t counter)
{
    return (struct bl_pin){bl_const_engine_part_of(part)->shown[counter], 0, 32};
}

const struct bl_port_info *bl_port_info(const struct bl_port *port)
{
    return &port->info;
}

struct bl_part *bl_port_part(const struct bl_port *port)
{
    return port->part;
}

bool bl_port_was_polled(const struct bl_port *port)
{
    return port->polled;
}
