/* Decides what each pin of a modelled component is for. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/append.h"
#include "schematic/importer.h"

const struct bl_netlist_pin *bl_pin_named(const struct bl_component *component, const char *name)
{
    BL_FOR_PINS (at, component) {
        if (strcasecmp(at->number, name) == 0 || strcasecmp(at->name, name) == 0)
            return at;
    }
    return NULL;
}

void bl_attach_pin(struct bl_importer *importer, struct bl_card_device *device,
                   const struct bl_netlist_pin *terminal, struct bl_pin_match match)
{
    if (!device->ends)
        device->ends = bl_import_take(importer, device->model->pin_count, sizeof *device->ends);
    struct bl_part_bit **end = &device->ends[match.pin->index];
    if (!*end) {
        *end = bl_import_take(importer, 1, sizeof **end);
        **end = (struct bl_part_bit){device, match.pin, .is_crossed = match.is_crossed};
    }
    /* CLK and ~{CLK} on one symbol are a pair. Alone, the bar only says that a pin is active low.
     */
    const struct bl_netlist_pin **legs = (*end)->legs;
    if (match.leg == BL_TRUE_LEG && legs[BL_TRUE_LEG] && !legs[BL_COMPLEMENT]) {
        if (match.is_barred) {
            match.leg = BL_COMPLEMENT;
        } else if (bl_match_pin(device->model, bl_pin_label(legs[BL_TRUE_LEG])).is_barred) {
            legs[BL_COMPLEMENT] = legs[BL_TRUE_LEG];
            legs[BL_TRUE_LEG] = NULL;
            importer->roles[legs[BL_COMPLEMENT]->index].leg = BL_COMPLEMENT;
        }
    }
    if (legs[match.leg]) {
        if (legs[match.leg]->net != terminal->net)
            bl_import_note(importer,
                           "%s: pins %s and %s are both the model's %s. The second is left out.",
                           device->component->reference, legs[match.leg]->number, terminal->number,
                           match.pin->bus);
        return;
    }
    legs[match.leg] = terminal;
    device->draws_legs |= match.pin->is_lane && match.has_sign;
    importer->roles[terminal->index] = (struct bl_pin_use){*end, match.leg};
}

static bool take_as_power(const struct bl_card_device *device, const char *written,
                          struct bl_pin_use *role)
{
    struct bl_plain_name name = bl_plain_name(written);
    const struct bl_supply *supplies = device->model->sample->type->supplies;
    /* Tools that want each name once add a number: VCC_1, VCC_2. */
    for (size_t length = strlen(name.text); length > 0; name.text[--length] = '\0') {
        for (const struct bl_supply *supply = supplies; supply && supply->name; supply++) {
            if (strcmp(bl_plain_name(supply->name).text, name.text) == 0)
                role->supply = supply;
        }
        if (role->supply || !isdigit((unsigned char)name.text[length - 1]))
            break;
    }
    role->is_ground = bl_is_one_of(name.text, "GND AGND DGND VSS VEE");
    role->is_power = role->supply || bl_is_one_of(name.text, "VCC VDD");
    role->is_inert =
        role->is_ground || role->is_power || bl_is_one_of(name.text, "NC DNC RSVDNC EP PAD");
    return role->is_inert;
}

static void take_mapped(struct bl_importer *importer, struct bl_card_device *device,
                        const struct bl_netlist_pin *terminal, const char *target,
                        const struct bl_tree *place)
{
    struct bl_pin_use *role = &importer->roles[terminal->index];
    struct bl_pin_match match = bl_match_pin(device->model, target);
    if (strcasecmp(target, "none") == 0) {
        role->is_inert = true;
    } else if (match.pin) {
        /* In a map, a tilde says that the model's pin has the other sense. */
        if (*target == '~')
            match.leg = BL_COMPLEMENT;
        match.is_barred = false;
        bl_attach_pin(importer, device, terminal, match);
    } else if (!take_as_power(device, target, role)) {
        struct bl_nearest nearest = {.written = target};
        const struct bl_names *pins = &device->model->pins;
        for (size_t i = 0; i < pins->room; i++) {
            const struct bl_model_pin *pin = pins->slots[i].item;
            if (pin)
                bl_nearest_offer(&nearest, pin->width > 1 ? pins->slots[i].name : pin->bus);
        }
        bl_refuse(&importer->reader, place,
                  "the %s has no single pin '%s', for %s.%s; did you mean '%s'?",
                  device->model->sample->type->name, target, device->component->reference,
                  bl_pin_label(terminal), nearest.best);
        bl_import_fail(importer);
    }
}

static bool take_by_name(struct bl_importer *importer, struct bl_card_device *device,
                         const struct bl_netlist_pin *terminal, const char *name)
{
    struct bl_pin_match match = bl_match_pin(device->model, name);
    if (!match.pin)
        return take_as_power(device, name, &importer->roles[terminal->index]);
    const char *help = match.pin->def->help;
    if (match.is_barred && !device->model->sample->type->is_chip && help &&
        strncmp(help, "High", 4) == 0)
        match.leg = BL_COMPLEMENT;
    bl_attach_pin(importer, device, terminal, match);
    return true;
}

/* A symbol that has a pin on the wrong ball makes a wrong board, however right the schematic looks.
 */
static void compare_with_ball(struct bl_importer *importer, const struct bl_card_device *device,
                              const struct bl_netlist_pin *terminal, const char *at_ball)
{
    const struct bl_pin_use *role = &importer->roles[terminal->index];
    const struct bl_pin_match match = bl_match_pin(device->model, at_ball);
    struct bl_pin_use sheet = {0};
    take_as_power(device, at_ball, &sheet);
    if (role->end
            ? match.pin != role->end->pin || (match.pin->is_lane && match.leg != role->leg)
            : match.pin || role->is_power != sheet.is_power || role->is_ground != sheet.is_ground)
        bl_import_note(
            importer,
            "%s: the symbol has %s on ball %s, where the datasheet has %s. The name is used.",
            device->component->reference, terminal->name, terminal->number, at_ball);
}

void bl_identify_pins(struct bl_importer *importer, struct bl_card_device *device)
{
    BL_FOR_PINS (at, device->component) {
        const struct bl_tree *place;
        const char *target = bl_mapped_pin(importer, device->rule, at, &place);
        const char *at_ball = bl_names_find(&device->model->balls, bl_plain_name(at->number).text);
        const bool has_name = *at->name && strcmp(at->name, at->number) != 0;
        if (target)
            take_mapped(importer, device, at, target, place);
        else if (at_ball && !has_name)
            importer->roles[at->index].is_inert |= !take_by_name(importer, device, at, at_ball);
        else if (take_by_name(importer, device, at, bl_pin_label(at)) && at_ball)
            compare_with_ball(importer, device, at, at_ball);
        else if (at_ball && !importer->roles[at->index].end &&
                 bl_match_pin(device->model, at_ball).pin) {
            take_by_name(importer, device, at, at_ball);
            bl_import_note(importer, "%s: the pin '%s' is taken as %s, by its ball %s.",
                           device->component->reference, at->name, at_ball, at->number);
        }
    }
}

/* A chip whose connected balls cannot all be named would be wired wrongly, so it gets no model. */
void bl_list_lost_pins(struct bl_importer *importer, struct bl_card_device *device)
{
    enum { MOST_LISTED = 12 };
    char names[600] = "";
    size_t count = 0, nameless = 0;
    BL_FOR_PINS (at, device->component) {
        const struct bl_pin_use *role = &importer->roles[at->index];
        if (role->end || role->is_inert || at->net->terminal_count == 1)
            continue;
        const char *number = at->number + strspn(at->number, "ABCDEFGHJKLMNPRTUVWY");
        const bool is_number = number <= at->number + 2 && *number &&
                               !number[strspn(number, "0123456789")] &&
                               (!*at->name || strcmp(at->name, at->number) == 0);
        bool is_supply;
        bl_volts_in(bl_pin_label(at), &is_supply);
        nameless += is_number && !bl_is_on_rail(importer, at);
        if (is_supply || bl_names_find(&device->model->noted, bl_pin_label(at)))
            continue;
        bl_import_put(importer, &device->model->noted, bl_pin_label(at), device);
        if (count++ < MOST_LISTED)
            bl_append(names, sizeof names, "%s%.40s", *names ? ", " : "", bl_pin_label(at));
    }
    if (count > MOST_LISTED)
        bl_append(names, sizeof names, " and %zu more", count - MOST_LISTED);
    const char *reference = device->component->reference, *type = device->model->sample->type->name;
    if (nameless && !device->rule) {
        bl_import_note(importer,
                       "%s is left out: the netlist has only numbers for some of its pins%s%s%s, "
                       "and no whole table of the %s's is known. Name them in a map's 'pins'.",
                       reference, count ? " (" : "", names, count ? ")" : "", type);
        device->kind = BL_UNMODELLED;
        BL_FOR_PINS (at, device->component)
            importer->roles[at->index].end = NULL;
    } else if (count) {
        bl_import_note(importer,
                       "%s and its like: the %s has no pin for %s. A map's 'pins' can name one, or "
                       "say 'none'.",
                       reference, type, names);
    }
}
