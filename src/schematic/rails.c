/* Finds which nets are rails, and their voltages. */
#include <math.h>
#include <string.h>

#include "schematic/importer.h"

/* A resistor up to this filters a supply. A larger one only pulls. */
#define MOST_FILTER_OHMS 22.0

struct pins_on_net {
    bool power, ground, lane; /* of modelled parts */
    bool signal, capacitor, other_power, other_ground;
};

static struct pins_on_net pins_on(const struct bl_importer *importer,
                                  const struct bl_netlist_net *net)
{
    struct pins_on_net pins = {0};
    for (const struct bl_netlist_pin *at = net->first; at; at = at->next_on_net) {
        const struct bl_pin_use *role = &importer->roles[at->index];
        pins.power |= role->is_power;
        pins.ground |= role->is_ground;
        const enum bl_device_kind kind = importer->devices[at->component->index].kind;
        if (kind == BL_UNMODELLED && at->type == BL_SYMBOL_POWER) {
            bool is_supply;
            const bool is_ground = bl_volts_in(bl_pin_label(at), &is_supply) == 0;
            pins.other_ground |= is_ground;
            pins.other_power |= is_supply && !is_ground;
        }
        pins.capacitor |= kind == BL_CAPACITOR;
        pins.signal |= role->end != NULL;
        pins.lane |= role->end && role->end->pin->is_lane;
    }
    return pins;
}

static void take_mapped_rails(struct bl_importer *importer)
{
    static const struct bl_option option = {"a rail", BL_OPTION_VOLTAGE};
    const struct bl_tree *rails = bl_tree_get(&importer->map, "rails");
    for (size_t i = 0; rails && i < rails->count; i += 2) {
        const struct bl_tree *key = &rails->items[i];
        const struct bl_names *names = &importer->netlist.net_names;
        const struct bl_netlist_net *net = bl_names_find(names, key->text);
        net = net ? net : bl_names_find(names, bl_import_print(importer, "/%s", key->text));
        struct bl_value value = {.real = NAN};
        const bool is_rail = strcmp(key[1].text, "none") != 0;
        bl_import_must(importer,
                       !is_rail || bl_read_value(&importer->reader, key + 1, &option, &value));
        if (!net) {
            bl_import_note(importer, "%s:%u: there is no net '%s'.", key->file, key->line,
                           key->text);
            continue;
        }
        importer->groups[net->index].is_rail = is_rail;
        importer->groups[net->index].volts = value.real;
    }
}

/* Through a bead, a fuse or a link, a net is its rail's. A coil on a pair only biases it. */
static bool pass_on(const struct bl_bridge *bridge, const struct bl_net_group *from,
                    struct bl_net_group *to, struct pins_on_net pins)
{
    const double most = pins.power ? MOST_FILTER_OHMS : 0;
    if (bridge->device->kind == BL_CAPACITOR || bridge->is_shifter || !(bridge->value <= most) ||
        !from->is_rail || pins.lane || (to->is_rail && (!isnan(to->volts) || isnan(from->volts))))
        return false;
    to->is_rail = true;
    to->volts = from->volts;
    return true;
}

/* 3V3_PLL is a rail and 3V3_SYNC is not, which only their pins can show. */
static void note_doubtful(struct bl_importer *importer, const struct bl_net_group *group,
                          struct pins_on_net pins)
{
    const char *slash = strrchr(group->net->name, '/');
    if (group->is_rail && group->volts != 0 && pins.signal && !pins.power && !pins.other_power &&
        !pins.capacitor && strchr(slash ? slash : group->net->name, '_'))
        bl_import_note(importer,
                       "'%s' is taken as a rail, by its name. If it is a signal, say 'none' in a "
                       "map's 'rails'.",
                       group->net->name);
}

static void note_shorts(struct bl_importer *importer)
{
    for (size_t i = 0; i < importer->bridges.count; i++) {
        const struct bl_bridge *bridge = &importer->bridges.items[i];
        const struct bl_net_group *a = &importer->groups[bridge->ends[0]->net->index];
        const struct bl_net_group *b = &importer->groups[bridge->ends[1]->net->index];
        if (bridge->device->kind != BL_CAPACITOR && !bridge->is_shifter && bridge->value == 0 &&
            a->is_rail && b->is_rail && fabs(a->volts - b->volts) > 0)
            bl_import_note(importer, "%s shorts '%s', at %g V, to '%s', at %g V. It is left out.",
                           bridge->device->component->reference, a->net->name, a->volts,
                           b->net->name, b->volts);
    }
}

void bl_find_rails(struct bl_importer *importer)
{
    enum { LONGEST_CHAIN = 8 };
    const size_t count = importer->netlist.nets.count;
    struct pins_on_net *pins = bl_import_take(importer, count, sizeof *pins);
    for (size_t i = 0; i < count; i++) {
        struct bl_net_group *group = &importer->groups[i];
        pins[i] = pins_on(importer, group->net);
        group->volts = group->is_labelled || strcmp(group->net->name, "0") == 0
                           ? bl_volts_in(group->net->name, &group->is_rail)
                           : NAN;
        group->is_rail |=
            pins[i].power || pins[i].ground || pins[i].other_power || pins[i].other_ground;
        const bool is_open =
            pins[i].power && group->net->terminal_count == 1 && !group->is_labelled;
        if (isnan(group->volts) && (is_open || ((pins[i].ground || pins[i].other_ground) &&
                                                !pins[i].power && !pins[i].other_power)))
            group->volts = 0;
    }
    take_mapped_rails(importer);
    const struct bl_tree *mapped = bl_tree_get(&importer->map, "rails");
    for (size_t i = 0; i < count; i++) {
        if (!mapped || !bl_tree_get(mapped, importer->groups[i].net->name))
            note_doubtful(importer, &importer->groups[i], pins[i]);
    }
    bool has_spread = true;
    for (int round = 0; has_spread && round < LONGEST_CHAIN; round++) {
        has_spread = false;
        for (size_t i = 0; i < 2 * importer->bridges.count; i++) {
            const struct bl_bridge *bridge = &importer->bridges.items[i / 2];
            const size_t from = bridge->ends[i % 2]->net->index,
                         to = bridge->ends[1 - i % 2]->net->index;
            has_spread |= pass_on(bridge, &importer->groups[from], &importer->groups[to], pins[to]);
        }
    }
    note_shorts(importer);
}
