/* Joins the nets on the two sides of each series part, and sorts out what the other passives do. */
#include <math.h>
#include <stdlib.h>

#include "schematic/importer.h"

#define LEAST_COUPLING_FARADS 1e-9 /* a smaller capacitor is a filter or a crystal's load */
#define MOST_SERIES_OHMS 99e3      /* a larger resistor only biases */
#define LEAST_ISOLATING_OHMS 1e3   /* two outputs do not fight through this */
#define USUAL_PULL_OHMS 10e3
#define UNKNOWN_SERIES_OHMS 100.0

static struct bl_net_group *root_of(struct bl_net_group *group, enum bl_joining joining)
{
    while (group->parent[joining]) {
        struct bl_net_group *parent = group->parent[joining];
        if (parent->parent[joining])
            group->parent[joining] = parent->parent[joining];
        group = parent;
    }
    return group;
}

struct bl_net_group *bl_group_of(const struct bl_importer *importer,
                                 const struct bl_netlist_pin *terminal, enum bl_joining joining)
{
    struct bl_net_group *group = terminal ? &importer->groups[terminal->net->index] : NULL;
    return group && !group->is_rail ? root_of(group, joining) : NULL;
}

static void add_members(struct bl_importer *importer, struct bl_net_group *group,
                        const struct bl_netlist_pin *first, const struct bl_netlist_pin *last,
                        size_t count)
{
    if (!first)
        return;
    *(group->members ? &importer->roles[group->last_member->index].next_in_group
                     : &group->members) = first;
    group->last_member = last;
    group->member_count += count;
}

static void list_members(struct bl_importer *importer, struct bl_net_group *group)
{
    for (const struct bl_netlist_pin *at = group->net->first; at; at = at->next_on_net) {
        const struct bl_part_bit *end = importer->roles[at->index].end;
        if (!end)
            continue;
        add_members(importer, group, at, at, 1);
        group->has_output |= end->pin->def->direction == BL_OUT;
    }
}

static bool are_legs_of_a_pair(const struct bl_importer *importer,
                               const struct bl_net_group *smaller,
                               const struct bl_net_group *larger)
{
    for (const struct bl_netlist_pin *at = smaller->members; at;
         at = importer->roles[at->index].next_in_group) {
        const struct bl_pin_use *role = &importer->roles[at->index];
        if (bl_group_of(importer, role->end->legs[1 - role->leg], BL_BY_AC) == larger)
            return true;
    }
    return false;
}

/* A termination may be split in two, with a tap in the middle. */
static double ohms_across(const struct bl_importer *importer, const struct bl_bridge *bridge)
{
    for (size_t i = 0; i < 2; i++) {
        size_t resistors = 0, others = 0;
        double ohms = 0;
        const struct bl_netlist_net *net = bridge->ends[i]->net;
        for (const struct bl_netlist_pin *at = net->first; at && net->terminal_count <= 3;
             at = at->next_on_net) {
            const struct bl_card_device *device = &importer->devices[at->component->index];
            resistors += device->kind == BL_RESISTOR;
            others += device->kind != BL_RESISTOR && device->kind != BL_CAPACITOR;
            ohms += device->kind == BL_RESISTOR ? bl_passive_value(at->component->value, false) : 0;
        }
        if (resistors == 2 && !others && ohms == 2 * bridge->value)
            return ohms;
    }
    return bridge->value;
}

static bool holds_lane(const struct bl_importer *importer, const struct bl_net_group *group)
{
    return group->members && importer->roles[group->members->index].end->pin->is_lane;
}

/* A series resistor, with one to ground beside the input that it feeds, lowers the level. */
static bool divides(const struct bl_importer *importer, const struct bl_bridge *bridge, size_t side)
{
    enum { MOST_PINS = 16, MOST_RATIO = 5 };
    const struct bl_netlist_net *net = bridge->ends[side]->net;
    bool has_input = false, has_shunt = false;
    if (bridge->device->kind != BL_RESISTOR || net->terminal_count > MOST_PINS)
        return false;
    for (const struct bl_netlist_pin *at = net->first; at; at = at->next_on_net) {
        const struct bl_part_bit *end = importer->roles[at->index].end;
        const struct bl_component *part = at->component;
        const struct bl_netlist_pin *far = at == part->first ? part->last : part->first;
        has_input |= end && !end->pin->is_lane && end->pin->def->direction == BL_IN;
        has_shunt |= importer->devices[part->index].kind == BL_RESISTOR &&
                     part->terminal_count == 2 && bl_is_on_rail(importer, far) &&
                     importer->groups[far->net->index].volts == 0 &&
                     bl_passive_value(part->value, false) <= MOST_RATIO * bridge->value;
    }
    return has_input && has_shunt;
}

/* Whether the bridge has a part to play. */
static bool join(struct bl_importer *importer, const struct bl_bridge *bridge)
{
    const enum bl_device_kind kind = bridge->device->kind;
    struct bl_net_group *a = bl_group_of(importer, bridge->ends[0], BL_BY_AC);
    struct bl_net_group *b = bl_group_of(importer, bridge->ends[1], BL_BY_AC);
    if (!a || !b)
        return true;
    struct bl_net_group *larger = a->member_count >= b->member_count ? a : b,
                        *smaller = larger == a ? b : a;
    if (kind == BL_CAPACITOR
            ? bridge->value < LEAST_COUPLING_FARADS &&
                  !(holds_lane(importer, a) && holds_lane(importer, b))
            : bridge->value > MOST_SERIES_OHMS ||
                  (bridge->value >= LEAST_ISOLATING_OHMS && a->has_output && b->has_output))
        return false;
    if (a != b && bridge->value != 0 && are_legs_of_a_pair(importer, smaller, larger)) {
        if (kind == BL_RESISTOR && larger->across_count < BL_COUNT(larger->across))
            larger->across[larger->across_count++] = ohms_across(importer, bridge);
        return kind == BL_RESISTOR;
    }
    if (a != b) {
        smaller->parent[BL_BY_AC] = larger;
        add_members(importer, larger, smaller->members, smaller->last_member,
                    smaller->member_count);
        larger->has_output |= smaller->has_output;
        larger->has_shifter |= smaller->has_shifter;
        for (size_t i = 0;
             i < smaller->across_count && larger->across_count < BL_COUNT(larger->across); i++)
            larger->across[larger->across_count++] = smaller->across[i];
    }
    larger->has_shifter |= bridge->is_shifter;
    if (larger->has_output && (divides(importer, bridge, 0) || divides(importer, bridge, 1))) {
        larger->has_shifter = true;
        bl_import_note(importer, "%s is taken as part of a divider, with no check of levels.",
                       bridge->device->component->reference);
    }
    a = bl_group_of(importer, bridge->ends[0], BL_BY_DC);
    b = bl_group_of(importer, bridge->ends[1], BL_BY_DC);
    if (kind != BL_CAPACITOR && a != b)
        b->parent[BL_BY_DC] = a;
    return true;
}

/* Series parts go first, so that a pair is whole by the time that its termination is met. */
static double order_of(const struct bl_bridge *bridge)
{
    if (bridge->device->kind == BL_CAPACITOR)
        return isnan(bridge->value) ? -1 : -1 - bridge->value;
    return isnan(bridge->value) ? UNKNOWN_SERIES_OHMS : bridge->value;
}

static int compare_bridges(const void *left, const void *right)
{
    const struct bl_bridge *a = left, *b = right;
    if (order_of(a) != order_of(b))
        return order_of(a) < order_of(b) ? -1 : 1;
    return (a->ends[0]->index > b->ends[0]->index) - (a->ends[0]->index < b->ends[0]->index);
}

static void note_unknown_value(struct bl_importer *importer, const struct bl_card_device *device,
                               bool meets_rail)
{
    const bool is_capacitor = device->kind == BL_CAPACITOR;
    if (!is_capacitor || !meets_rail)
        bl_import_note(importer, "%s: '%s' is not a value such as %s, so it is taken as %s.",
                       device->component->reference, device->component->value,
                       is_capacitor ? "100nF" : "4k7",
                       is_capacitor ? "coupling of the usual size"
                       : meets_rail ? "a pull of 10k"
                                    : "a wire, or across a pair as its termination");
}

static void take_effect(struct bl_importer *importer, const struct bl_bridge *bridge, size_t side)
{
    struct bl_card_device *device = bridge->device;
    struct bl_net_group *near = bl_group_of(importer, bridge->ends[side], BL_BY_DC);
    struct bl_net_group *whole = bl_group_of(importer, bridge->ends[side], BL_BY_AC);
    const struct bl_net_group *far = &importer->groups[bridge->ends[1 - side]->net->index];
    if (isnan(bridge->value) && near && whole->members && !device->is_used)
        note_unknown_value(importer, device, far->is_rail);
    device->is_used |= near ? whole->members != NULL : far->is_rail;
    if (!near)
        return;
    whole->is_terminated |= far->is_rail;
    if (far->is_rail && device->kind == BL_RESISTOR)
        *(far->volts <= 0 ? &near->down_siemens : &near->up_siemens) +=
            1 / (isnan(bridge->value) ? USUAL_PULL_OHMS : fmax(bridge->value, 1));
    if (far->is_rail && device->kind == BL_RESISTOR)
        near->up_volts = fmax(near->up_volts, far->volts);
    if (!far->is_rail && device->kind == BL_CAPACITOR && !near->has_capacitor) {
        near->has_capacitor = true;
        near->farads = bridge->value < 1 ? bridge->value : 0;
    }
}

/* A diode to ground only protects its net. */
static bool is_clamp(const struct bl_importer *importer, const struct bl_netlist_pin *pin)
{
    const struct bl_component *part = pin->component;
    const struct bl_netlist_pin *far = pin == part->first ? part->last : part->first;
    return part->terminal_count == 2 && bl_reference_is(part->reference, "D DZ ZD TVS ESD") &&
           bl_is_on_rail(importer, far) && importer->groups[far->net->index].volts == 0;
}

static void list_outside(struct bl_importer *importer, struct bl_net_group *group)
{
    struct bl_net_group *whole = root_of(group, BL_BY_AC);
    group->next_net = whole->first_net;
    whole->first_net = group;
    whole->terminal_count += group->net->terminal_count;
    size_t outputs = 0;
    for (const struct bl_netlist_pin *at = group->net->first; at; at = at->next_on_net) {
        const struct bl_pin_use *role = &importer->roles[at->index];
        if (role->end || role->is_inert || is_clamp(importer, at))
            continue;
        root_of(group, BL_BY_DC)->reaches_outside = true;
        if (whole->outside_count < BL_COUNT(whole->outside))
            whole->outside[whole->outside_count++] = at;
        /* A connector's symbol may call a pin an output because it leaves the card. */
        const bool is_typed = bl_reference_is(at->component->reference, "U IC Q");
        whole->may_be_driven |= !is_typed || at->type != BL_SYMBOL_INPUT;
        outputs += is_typed && at->type == BL_SYMBOL_OUTPUT;
    }
    if (outputs > whole->outside_outputs)
        whole->outside_outputs = outputs;
}

void bl_join_nets(struct bl_importer *importer)
{
    const size_t count = importer->netlist.nets.count;
    struct bl_bridge *bridges = importer->bridges.items;
    for (size_t i = 0; i < count; i++)
        list_members(importer, &importer->groups[i]);
    const size_t bridge_count = bridges ? importer->bridges.count : 0;
    if (bridge_count)
        qsort(bridges, bridge_count, sizeof *bridges, compare_bridges);
    size_t kept = 0;
    for (size_t i = 0; i < bridge_count; i++) {
        if (join(importer, &bridges[i]))
            bridges[kept++] = bridges[i];
    }
    for (size_t i = 0; i < 2 * kept; i++)
        take_effect(importer, &bridges[i / 2], i % 2);
    for (size_t i = count; i-- > 0;) {
        if (!importer->groups[i].is_rail)
            list_outside(importer, &importer->groups[i]);
    }
}

struct bl_coupled bl_outside_coupling(const struct bl_importer *importer,
                                      const struct bl_netlist_pin *terminal)
{
    const struct bl_net_group *near = bl_group_of(importer, terminal, BL_BY_DC);
    return near && near->has_capacitor && !near->reaches_outside
               ? (struct bl_coupled){BL_COUPLING_AC, near->farads}
               : (struct bl_coupled){BL_COUPLING_DEFAULT};
}
