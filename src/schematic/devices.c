/* Decides what each component is, and what its supplies are. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/append.h"
#include "schematic/importer.h"

/* A chip by its ordering code, or any type that needs no option by its own name. */
static const struct bl_part_type *type_named(const struct bl_importer *importer, const char *text)
{
    const struct bl_catalog *catalog = &importer->samples.catalog;
    for (size_t i = 0; i < catalog->types.count; i++) {
        const struct bl_part_type *type = catalog->types.items[i];
        const char *found = strcasestr(text, type->name);
        bool is_whole = found && strlen(text) == strlen(type->name);
        for (const struct bl_option *option = type->options; option && option->name; option++)
            found = option->required ? NULL : found;
        if (!found || (found > text && isalnum((unsigned char)found[-1])))
            continue;
        /* The FIN24AC is another chip. */
        const char next = (char)toupper((unsigned char)found[strlen(type->name)]);
        is_whole |= type->is_chip && !isdigit((unsigned char)next) &&
                    !(next == 'C' && strcmp(type->name, "fin24a") == 0);
        if (is_whole)
            return type;
    }
    return NULL;
}

static struct bl_model *model_by_number(struct bl_importer *importer,
                                        const struct bl_component *component)
{
    const char *const names[] = {component->part_number, component->value, component->symbol};
    /* A connector or a test point is often given the name of the chip that it serves. */
    if (bl_reference_is(component->reference, "J P CN CON TP JP SW R C L D"))
        return NULL;
    for (size_t i = 0; i < BL_COUNT(names); i++) {
        const struct bl_part_type *type = type_named(importer, names[i]);
        char body[128];
        if (type && snprintf(body, sizeof body, "{type: %s}", type->name) > 0)
            return bl_plain_model(importer, body);
    }
    return NULL;
}

static void add_bridge(struct bl_importer *importer, struct bl_card_device *device,
                       const struct bl_netlist_pin *a, const struct bl_netlist_pin *b,
                       bool is_shifter)
{
    const double value = device->kind == BL_JOINER ? 0
                                                   : bl_passive_value(device->component->value,
                                                                      device->kind == BL_CAPACITOR);
    if (a && b)
        bl_import_must(importer, BL_PUSH(importer->bridges,
                                         (struct bl_bridge){device, {a, b}, value, is_shifter}) ||
                                     bl_out_of_memory(importer->error));
}

static void add_mapped_bridges(struct bl_importer *importer, struct bl_card_device *device)
{
    for (size_t i = 0; i < device->rule->count; i += 2) {
        const struct bl_tree *pairs = &device->rule->items[i + 1];
        for (size_t j = 0; j < pairs->count; j++) {
            const struct bl_netlist_pin *ends[2];
            for (size_t k = 0; k < 2; k++) {
                const char *name = pairs->items[j].items[k].text;
                if (!(ends[k] = bl_pin_named(device->component, name)))
                    bl_import_note(importer, "%s has no pin '%s' to join.",
                                   device->component->reference, name);
            }
            add_bridge(importer, device, ends[0], ends[1],
                       strcmp(device->rule->items[i].text, "shifts") == 0);
        }
    }
}

/* KiCad names the pins of a resistor pack R1.1, R1.2, R2.1 and so on, or common, R1, R2. */
static bool add_pack(struct bl_importer *importer, struct bl_card_device *device)
{
    enum { LARGEST_PACK = 32 };
    const size_t before = importer->bridges.count;
    const struct bl_netlist_pin *common = bl_pin_named(device->component, "common");
    common = common ? common : bl_pin_named(device->component, "COM");
    device->kind = BL_RESISTOR;
    if (common && device->component->terminal_count <= LARGEST_PACK) {
        BL_FOR_PINS (at, device->component)
            add_bridge(importer, device, common, at->net == common->net ? NULL : at, false);
        return true;
    }
    for (int i = 1;
         i <= LARGEST_PACK && device->component->terminal_count <= 2 * (size_t)LARGEST_PACK; i++) {
        char one[16], other[16];
        snprintf(one, sizeof one, "R%d.1", i);
        snprintf(other, sizeof other, "R%d.2", i);
        add_bridge(importer, device, bl_pin_named(device->component, one),
                   bl_pin_named(device->component, other), false);
    }
    return importer->bridges.count > before;
}

static bool is_unfitted(const struct bl_component *component)
{
    /* A switch's NC is a contact, and the like may be part of a chip's name. */
    const bool is_passive = bl_reference_is(component->reference, "R RN RP RA C L FB");
    return component->is_unfitted ||
           ((is_passive || strcasestr(component->value, "DN") || strlen(component->value) <= 3 ||
             strcasestr(component->value, "not ")) &&
            bl_says_unfitted(component->value));
}

static bool is_bead(const struct bl_component *component)
{
    return strcasestr(component->symbol, "ferrite") || strcasestr(component->value, "ferrite") ||
           strcasestr(component->value, "@100MHz");
}

static void classify(struct bl_importer *importer, struct bl_card_device *device)
{
    const struct bl_component *component = device->component;
    const char *reference = component->reference;
    const struct bl_tree *type = device->rule ? bl_tree_get(device->rule, "type") : NULL;
    char key[32];
    snprintf(key, sizeof key, "%p", (const void *)device->rule);
    if (is_unfitted(component)) {
        device->kind = BL_UNFITTED;
    } else if (type && strcasecmp(type->text, "none") == 0) {
        device->kind = BL_UNMODELLED;
    } else if (type) {
        device->model = bl_model_for(importer, key, device->rule, device->rule);
    } else if (device->rule) {
        device->kind = bl_reference_is(reference, "R RN RP RA") ? BL_RESISTOR : BL_JOINER;
        add_mapped_bridges(importer, device);
    } else if (component->terminal_count <= 2 &&
               (bl_reference_is(reference, "R C L FB F NT BEAD FER") || is_bead(component))) {
        device->kind = bl_reference_is(reference, "R")   ? BL_RESISTOR
                       : bl_reference_is(reference, "C") ? BL_CAPACITOR
                                                         : BL_JOINER;
        add_bridge(importer, device, component->first,
                   component->first ? component->first->next_of_component : NULL, false);
    } else if (bl_reference_is(reference, "R RN RP RA")) {
        device->kind = add_pack(importer, device) ? BL_RESISTOR : BL_UNMODELLED;
        if (device->kind == BL_UNMODELLED)
            bl_import_note(importer,
                           "%s: the names of its pins do not say where its resistors lie. A map's "
                           "'joins' can.",
                           reference);
    } else {
        device->model = model_by_number(importer, component);
    }
    if (device->model)
        device->kind = BL_MODELLED;
}

void bl_identify_devices(struct bl_importer *importer)
{
    for (size_t i = 0; i < importer->netlist.components.count; i++) {
        struct bl_card_device *device = &importer->devices[i];
        device->termination = NAN;
        classify(importer, device);
        if (device->kind == BL_MODELLED)
            bl_identify_pins(importer, device);
        const bool is_inert = device->kind == BL_UNMODELLED
                                  ? bl_reference_is(device->component->reference, "TP LED H MH FID")
                                  : device->kind != BL_MODELLED;
        BL_FOR_PINS (at, device->component)
            importer->roles[at->index].is_inert |=
                is_inert ||
                (device->kind == BL_UNMODELLED &&
                 strcasestr(device->component->symbol, "LED") == device->component->symbol);
    }
}

static void settle_supplies(struct bl_importer *importer, struct bl_card_device *device)
{
    const struct bl_supply *supplies = device->model->sample->type->supplies;
    size_t count = 0;
    while (supplies && supplies[count].name)
        count++;
    if (count == 0 || (device->rule && bl_tree_get(device->rule, "supplies")))
        return;
    char unknown[400] = "";
    device->supplies = bl_import_take(importer, count, sizeof *device->supplies);
    for (size_t i = 0; i < count; i++) {
        double *volts = &device->supplies[i];
        *volts = NAN;
        BL_FOR_PINS (at, device->component) {
            if (importer->roles[at->index].supply != &supplies[i])
                continue;
            const double own = importer->groups[at->net->index].volts;
            if (!isnan(*volts) && !isnan(own) && own != *volts)
                bl_import_note(
                    importer,
                    "%s: the pins of %s are at both %g V and %g V (pin %s). The higher is used.",
                    device->component->reference, supplies[i].name, *volts, own, at->number);
            *volts = fmax(*volts, own);
        }
        if (isnan(*volts))
            bl_append(unknown, sizeof unknown, "%s%s", *unknown ? ", " : "", supplies[i].name);
    }
    if (*unknown)
        bl_import_note(
            importer,
            "%s: no voltage is known for %s, so the default is used. A map's 'rails' can give one.",
            device->component->reference, unknown);
}

/* A model has no ground pin, so nothing later would show a wrong one. */
static void note_grounds(struct bl_importer *importer, const struct bl_card_device *device)
{
    BL_FOR_PINS (at, device->component) {
        const struct bl_net_group *group = &importer->groups[at->net->index];
        const bool is_open = at->net->terminal_count == 1 && !group->is_labelled;
        if (importer->roles[at->index].is_ground && (is_open || group->volts > 0)) {
            bl_import_note(importer, "%s: its ground pin %s is %s%s, but is taken as grounded.",
                           device->component->reference, at->number, is_open ? "open" : "on ",
                           is_open ? "" : at->net->name);
            return;
        }
    }
}

static void name_part(struct bl_importer *importer, struct bl_card_device *device,
                      struct bl_names *taken)
{
    const char *reference = device->component->reference;
    char name[BL_MOST_NAME_BYTES - 8];
    snprintf(name, sizeof name, "%s%s", isalpha((unsigned char)*reference) ? "" : "_", reference);
    for (char *at = name; *at; at++)
        *at = isalnum((unsigned char)*at) || *at == '-' ? *at : '_';
    device->name = bl_import_print(importer, "%s", name);
    if (bl_names_find(taken, name))
        device->name = bl_import_print(importer, "%s_%zu", name, device->component->index);
    bl_import_put(importer, taken, device->name, device);
    if (strcmp(device->name, reference) != 0)
        bl_import_note(importer, "%s is named %s on the board.", reference, device->name);
}

/* U1A and U1B are units of one symbol in some tools, and chips on repeated sheets in others. */
static void note_units(struct bl_importer *importer, struct bl_card_device *device,
                       struct bl_names *stems)
{
    const char *reference = device->component->reference;
    int length = (int)strlen(reference) - 1;
    if (length < 2 || !isupper((unsigned char)reference[length]))
        return;
    length -= strchr(".-_:", reference[length - 1]) != NULL;
    if (!isdigit((unsigned char)reference[length - 1]))
        return;
    const char *stem = bl_import_print(importer, "%.*s", length, reference);
    const struct bl_card_device *first = bl_names_find(stems, stem);
    if (!first)
        bl_import_put(importer, stems, stem, device);
    else if (first->model == device->model &&
             !bl_pin_named(first->component, device->component->first->number))
        bl_import_note(importer,
                       "%s and %s are taken as two parts. If they are units of one, call both %s.",
                       first->component->reference, reference, stem);
}

static void note_unfitted(struct bl_importer *importer, char *list)
{
    if (*list)
        bl_import_note(importer, "Marked as not fitted, and so left out: %s.", list);
    *list = '\0';
}

void bl_settle_devices(struct bl_importer *importer)
{
    struct bl_names taken = {0}, stems = {0};
    char unfitted[2 * BL_NETLIST_MOST_NAME_BYTES] = "";
    for (size_t i = 0; i < importer->netlist.components.count; i++) {
        struct bl_card_device *device = &importer->devices[i];
        bl_settle_oscillator(importer, device);
        if (device->kind == BL_UNFITTED)
            bl_append(unfitted, sizeof unfitted, "%s%s", *unfitted ? ", " : "",
                      device->component->reference);
        if (strlen(unfitted) > BL_NETLIST_MOST_NAME_BYTES / 2)
            note_unfitted(importer, unfitted);
        if (device->kind == BL_MODELLED)
            bl_list_lost_pins(importer, device);
        if (device->kind != BL_MODELLED)
            continue;
        name_part(importer, device, &taken);
        if (device->component->first)
            note_units(importer, device, &stems);
        settle_supplies(importer, device);
        note_grounds(importer, device);
        if (!device->ends)
            device->ends =
                bl_import_take(importer, device->model->pin_count + 1, sizeof *device->ends);
    }
    note_unfitted(importer, unfitted);
}
