/* Turns groups of nets into straps, pulls and wires, and notes what is wrong with each pair. */
#include <math.h>
#include <string.h>

#include "schematic/importer.h"

static struct bl_net_group *leg_group(const struct bl_importer *importer,
                                      const struct bl_part_bit *end, size_t leg)
{
    return bl_group_of(importer, end->legs[leg], BL_BY_AC);
}

static enum bl_direction direction_of(const struct bl_part_bit *end)
{
    return end->pin->def->direction;
}

static enum bl_pull seen_at(enum bl_pull pull, size_t leg)
{
    if (leg == BL_TRUE_LEG || pull == BL_PULL_NONE || pull == BL_PULL_MID)
        return pull;
    return pull == BL_PULL_UP ? BL_PULL_DOWN : BL_PULL_UP;
}

/* The leg by which a logic pin is known. An input's other one is only its reference. */
static size_t main_leg(const struct bl_part_bit *end)
{
    return end->legs[BL_TRUE_LEG] ? BL_TRUE_LEG : BL_COMPLEMENT;
}

static bool carries_signal(const struct bl_part_bit *end, size_t leg)
{
    return end->pin->is_lane || direction_of(end) != BL_IN || leg == main_leg(end);
}

static void append(struct bl_importer *importer, struct bl_bit_list **first,
                   struct bl_bit_list **last, const struct bl_part_bit *end)
{
    struct bl_bit_list *item = bl_import_take(importer, 1, sizeof *item);
    item->end = end;
    *(*first ? &(*last)->next : first) = item;
    *last = item;
}

static void tie(struct bl_importer *importer, struct bl_part_bit *end)
{
    const size_t leg = main_leg(end);
    struct bl_net_group *rail = &importer->groups[end->legs[leg]->net->index];
    if (!rail->is_rail || end->pin->is_lane)
        return;
    if (!rail->rail) {
        rail->rail = bl_import_take(importer, 1, sizeof *rail->rail);
        rail->rail->name = bl_name_for_net(importer, rail);
        rail->rail->volts = fmax(rail->volts, 0);
    }
    append(importer, &rail->rail->tied, &rail->rail->last, end);
    if (direction_of(end) == BL_IN || direction_of(end) == BL_INOUT)
        end->strap = seen_at(rail->volts <= 0 ? BL_PULL_DOWN : BL_PULL_UP, leg);
    end->is_placed = true;
}

static enum bl_pull pull_at(struct bl_importer *importer, const struct bl_part_bit *end, size_t leg)
{
    const struct bl_net_group *near = bl_group_of(importer, end->legs[leg], BL_BY_DC);
    if (!near || end->pin->is_lane || near->up_siemens + near->down_siemens == 0)
        return BL_PULL_NONE;
    const double share = near->up_siemens / (near->up_siemens + near->down_siemens);
    if (share > 0.7 || share < 0.3)
        return share > 0.7 ? BL_PULL_UP : BL_PULL_DOWN;
    if (end->pin->def->kind == BL_PIN_THREE_LEVEL)
        return BL_PULL_MID;
    if (direction_of(end) == BL_IN)
        bl_import_note(importer,
                       "%s: resistors hold %s between low and high, so it is given no pull.",
                       end->device->name, end->legs[leg]->net->name);
    return BL_PULL_NONE;
}

static struct bl_coupled coupling_between(const struct bl_importer *importer,
                                          const struct bl_netlist_pin *from,
                                          const struct bl_netlist_pin *to)
{
    const struct bl_net_group *far = bl_group_of(importer, to, BL_BY_DC);
    return bl_group_of(importer, from, BL_BY_DC) == far
               ? (struct bl_coupled){BL_COUPLING_DC}
               : (struct bl_coupled){BL_COUPLING_AC, far->farads};
}

/* A leg with no signal is in order if it ends on a rail, as that of a cable's equaliser does. */
static bool is_parked(const struct bl_importer *importer, const struct bl_part_bit *end, size_t leg)
{
    const struct bl_net_group *group = leg_group(importer, end, leg);
    return !end->device->draws_legs || (end->legs[leg] && end->pin->def->kind != BL_PIN_LVDS &&
                                        (!group || group->is_terminated));
}

static enum bl_net_flaw flaw_between(const struct bl_importer *importer,
                                     const struct bl_part_bit *head, size_t head_leg,
                                     const struct bl_part_bit *other, size_t leg,
                                     enum bl_coupling coupling)
{
    const bool are_lanes = head->pin->is_lane && other->pin->is_lane && head->device->draws_legs &&
                           other->device->draws_legs;
    /* A differential clock's small swing needs both legs too, or a bias on the idle one. */
    const struct bl_netlist_pin *idle = other->legs[1 - leg];
    const bool leaves_leg_open = !head->pin->is_lane && head->device->rate &&
                                 head->legs[1 - head_leg] && idle && idle->net->terminal_count == 1;
    if (!are_lanes)
        return leaves_leg_open ? BL_FLAW_ONE_LEG : BL_FLAW_NONE;
    const struct bl_net_group *spare = leg_group(importer, head, 1 - head_leg);
    if (spare && spare == leg_group(importer, other, 1 - leg))
        return coupling_between(importer, head->legs[1 - head_leg], other->legs[1 - leg]).kind ==
                       coupling
                   ? BL_FLAW_NONE
                   : BL_FLAW_ONE_CAPACITOR;
    const bool takes_coax =
        strcmp(head->device->model->sample->type->name, "cable-driver") == 0 ||
        strcmp(other->device->model->sample->type->name, "cable-equaliser") == 0;
    return takes_coax && is_parked(importer, head, 1 - head_leg) &&
                   is_parked(importer, other, 1 - leg)
               ? BL_FLAW_NONE
               : BL_FLAW_ONE_LEG;
}

static enum bl_net_flaw own_flaw(const struct bl_importer *importer, const struct bl_part_bit *end,
                                 bool is_alone)
{
    const struct bl_net_group *legs[] = {leg_group(importer, end, 0), leg_group(importer, end, 1)};
    const bool leaves[] = {legs[0] && legs[0]->outside_count, legs[1] && legs[1]->outside_count};
    const bool sends = direction_of(end) == BL_OUT || direction_of(end) == BL_TRISTATE;
    if (legs[0] && legs[0]->outside_outputs + sends > 1)
        return BL_FLAW_SECOND_OUTPUT;
    if (!end->pin->is_lane)
        return BL_FLAW_NONE;
    if (legs[0] && legs[0] == legs[1])
        return legs[0]->terminal_count > 2 ? BL_FLAW_JOINED_LEGS : BL_FLAW_NONE;
    if (is_alone && leaves[0] != leaves[1] && !is_parked(importer, end, leaves[0] ? 1 : 0))
        return BL_FLAW_ONE_LEG;
    return is_alone && leaves[0] && leaves[1] &&
                   bl_outside_coupling(importer, end->legs[0]).kind !=
                       bl_outside_coupling(importer, end->legs[1]).kind
               ? BL_FLAW_ONE_CAPACITOR
               : BL_FLAW_NONE;
}

static bool are_alike(const struct bl_drawn_wire *a, const struct bl_drawn_wire *b)
{
    return a->kind == b->kind && a->invert == b->invert && a->shifter == b->shifter &&
           a->pull == b->pull && a->coupled.kind == b->coupled.kind &&
           a->coupled.farads == b->coupled.farads;
}

static struct bl_drawn_wire *wire_like(struct bl_importer *importer, struct bl_part_bit *head,
                                       struct bl_drawn_wire wanted)
{
    struct bl_drawn_wire **wire = &head->wires;
    while (*wire && !are_alike(*wire, &wanted))
        wire = &(*wire)->next;
    if (!*wire) {
        *wire = bl_import_take(importer, 1, sizeof **wire);
        **wire = wanted;
    }
    return *wire;
}

static void connect(struct bl_importer *importer, struct bl_part_bit *head, size_t head_leg,
                    struct bl_part_bit *other, size_t leg)
{
    struct bl_drawn_wire wire = {
        .kind = direction_of(other) == BL_OUT ? BL_WIRE_SHORT
                : (direction_of(other) == BL_IN && direction_of(head) != BL_IN) ||
                        direction_of(head) == BL_OUT
                    ? BL_WIRE_FROM
                    : BL_WIRE_NET,
        .invert = (head_leg != leg) != other->is_crossed,
        .shifter = leg_group(importer, other, leg)->has_shifter,
        .pull = seen_at(pull_at(importer, other, leg), leg),
    };
    const struct bl_coupled coupled =
        coupling_between(importer, head->legs[head_leg], other->legs[leg]);
    if (other->pin->is_lane)
        wire.coupled = coupled;
    else if (coupled.kind == BL_COUPLING_AC)
        bl_import_note(importer,
                       "%s: the capacitor before %s is taken as a wire, with no check of levels.",
                       other->device->name, other->pin->bus);
    wire.shifter |= !other->pin->is_lane && coupled.kind == BL_COUPLING_AC;
    if (!head->flaw)
        head->flaw = flaw_between(importer, head, head_leg, other, leg, coupled.kind);
    struct bl_drawn_wire *drawn = wire_like(importer, head, wire);
    append(importer, &drawn->to, &drawn->last, other);
    other->is_placed = true;
}

/* Only the AS1160 and AS1161 need the board to terminate their line. */
static bool takes_termination(const struct bl_part_bit *end)
{
    return end->pin->is_lane &&
           strncmp(end->device->model->sample->type->name, "as116", strlen("as116")) == 0;
}

/* A netlist does not say where on a line each resistor is, so the first goes to the last receiver.
 */
static void place_terminations(const struct bl_importer *importer, const struct bl_part_bit *head)
{
    const struct bl_net_group *legs[] = {leg_group(importer, head, 0),
                                         leg_group(importer, head, 1)};
    if (!legs[0] || !legs[1] || legs[0] == legs[1] || head->flaw)
        return;
    struct bl_card_device *ends[2] = {NULL, takes_termination(head) ? head->device : NULL};
    for (const struct bl_netlist_pin *at = legs[0]->members; at;
         at = importer->roles[at->index].next_in_group) {
        const struct bl_part_bit *end = importer->roles[at->index].end;
        if (!takes_termination(end) || direction_of(end) != BL_IN)
            continue;
        ends[0] = end->device;
        const struct bl_net_group *plus = bl_group_of(importer, end->legs[0], BL_BY_DC);
        const struct bl_net_group *minus = bl_group_of(importer, end->legs[1], BL_BY_DC);
        end->device->has_failsafe =
            plus && minus && plus->up_siemens > 0 && minus->down_siemens > 0;
    }
    /* If the line leaves the card, its termination may well be elsewhere. */
    const size_t count = legs[0]->across_count + legs[1]->across_count;
    if (!ends[0] || (count == 0 && (legs[0]->outside_count || legs[0]->member_count < 2)))
        return;
    ends[0]->termination = 0;
    for (size_t i = 0; i < count && i < BL_COUNT(ends); i++) {
        const double ohms = i < legs[0]->across_count ? legs[0]->across[i]
                                                      : legs[1]->across[i - legs[0]->across_count];
        struct bl_card_device *device = ends[i] ? ends[i] : ends[0];
        device->termination =
            i > 0 && device == ends[0] ? 1 / (1 / ohms + 1 / device->termination) : ohms;
    }
}

static void draw_from(struct bl_importer *importer, struct bl_part_bit *head)
{
    head->is_placed = true;
    for (size_t leg = 0; leg < BL_LEGS; leg++) {
        const struct bl_net_group *group = leg_group(importer, head, leg);
        for (const struct bl_netlist_pin *at = group && carries_signal(head, leg) ? group->members
                                                                                  : NULL;
             at; at = importer->roles[at->index].next_in_group) {
            const struct bl_pin_use *role = &importer->roles[at->index];
            if (!role->end->is_placed && carries_signal(role->end, role->leg))
                connect(importer, head, leg, role->end, role->leg);
        }
    }
    const bool is_alone = !head->wires;
    const enum bl_pull pull = is_alone ? pull_at(importer, head, main_leg(head)) : BL_PULL_NONE;
    if (pull != BL_PULL_NONE && direction_of(head) != BL_OUT)
        wire_like(
            importer, head,
            (struct bl_drawn_wire){.kind = BL_WIRE_NET, .pull = seen_at(pull, main_leg(head))});
    const enum bl_net_flaw flaw = own_flaw(importer, head, is_alone);
    head->flaw = flaw ? flaw : head->flaw;
    if (head->pin->is_lane)
        place_terminations(importer, head);
    bl_name_end(importer, head, is_alone);
}

void bl_draw_wires(struct bl_importer *importer)
{
    /* A wire starts at the pin that most surely drives it. */
    static const enum bl_direction order[] = {BL_OUT, BL_TRISTATE, BL_INOUT, BL_IN};
    for (size_t round = 0; round <= BL_COUNT(order); round++) {
        for (size_t i = 0; i < importer->netlist.components.count; i++) {
            const struct bl_card_device *device = &importer->devices[i];
            for (size_t p = 0; device->kind == BL_MODELLED && p < device->model->pin_count; p++) {
                struct bl_part_bit *end = device->ends[p];
                if (end && round == 0)
                    tie(importer, end);
                else if (end && !end->is_placed && direction_of(end) == order[round - 1])
                    draw_from(importer, end);
            }
        }
    }
}
