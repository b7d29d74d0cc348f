/* Writes the board as YAML, with adjacent bits as buses. */
#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "board/keys.h"
#include "files/path.h"
#include "schematic/importer.h"

static const char *const pull_names[] = {
    [BL_PULL_DOWN] = "down", [BL_PULL_UP] = "up", [BL_PULL_MID] = "mid"};

/* Users' text stays text: in quotes if need be, and with no `$` that could name a parameter. */
static void print_text(FILE *to, const char *text, bool escapes_dollars)
{
    bool is_plain = isalnum((unsigned char)*text) || *text == '_' || (*text == '+' && text[1]);
    for (const char *at = text; *at; at++)
        is_plain &= isalnum((unsigned char)*at) || strchr("_+-./()", *at);
    fputs(is_plain ? "" : "\"", to);
    for (; *text; text++) {
        if (iscntrl((unsigned char)*text))
            fprintf(to, "\\x%02X", *text);
        else
            fprintf(to, "%s%c",
                    *text == '$' && escapes_dollars ? "$"
                    : strchr("\"\\", *text)         ? "\\"
                                                    : "",
                    *text);
    }
    fputs(is_plain ? "" : "\"", to);
}

/* Only ASCII, since YAML ends a comment at some other characters. */
static void print_comment(FILE *to, const char *start, const char *text)
{
    fputs(start, to);
    for (; *text; text++) {
        if ((*text & 0xC0) != 0x80)
            fputc(isprint((unsigned char)*text) ? *text : '?', to);
    }
}

static void print_tree(FILE *to, const struct bl_tree *tree)
{
    const bool is_map = tree->kind == BL_TREE_MAP;
    if (tree->kind == BL_TREE_TEXT) {
        print_text(to, tree->text, false);
        return;
    }
    fputc(is_map ? '{' : '[', to);
    for (size_t i = 0; i < tree->count; i++) {
        fputs(i == 0                               ? ""
              : is_map && i % 2                    ? ": "
              : tree->items[i].kind == BL_TREE_MAP ? ",\n      "
                                                   : ", ",
              to);
        print_tree(to, &tree->items[i]);
    }
    fputc(is_map ? '}' : ']', to);
}

static void print_bits(FILE *to, const struct bl_part_bit *end, uint32_t count)
{
    const struct bl_model_pin *pin = end->pin;
    fputs(pin->bus, to);
    if (count > 1 && count < pin->width)
        fprintf(to, "%u..", pin->bit + count - 1);
    if (count < pin->width)
        fprintf(to, "%u", pin->bit);
}

static void print_pin(FILE *to, const struct bl_part_bit *end, uint32_t count)
{
    fprintf(to, "%s.", end->device->name);
    print_bits(to, end, count);
}

/* The bit that many higher in the same bus, or NULL. */
static struct bl_part_bit *bit_above(const struct bl_part_bit *end, uint32_t count)
{
    const size_t index = end->pin->index + count;
    struct bl_part_bit *above =
        index < end->device->model->pin_count ? end->device->ends[index] : NULL;
    return above && above->pin->bus == end->pin->bus ? above : NULL;
}

/* A file that the map names is relative to the map, and the board may be somewhere else. */
static const char *moved_path(struct bl_importer *importer, const struct bl_part *sample,
                              const struct bl_tree *key)
{
    const struct bl_option *option = sample->type->options;
    while (option && option->name && strcmp(option->name, key->text) != 0)
        option++;
    const char *path = key[1].text, *board = importer->request->board;
    if (!option ||
        (option->kind != BL_OPTION_INPUT_FILE && option->kind != BL_OPTION_OUTPUT_FILE) || !*path ||
        *path == '/')
        return NULL;
    char from[PATH_MAX], to[PATH_MAX];
    if (!realpath(bl_import_print(importer, "%s.", key->folder), from) ||
        !realpath(bl_import_print(importer, "%.*s.", (int)(bl_file_name(board) - board), board),
                  to) ||
        strcmp(from, to) == 0)
        return NULL;
    return bl_import_print(importer, "%s/%s", from, path);
}

static bool is_mapped(const struct bl_card_device *device, const char *key)
{
    return device->rule && bl_tree_get(device->rule, key);
}

static void print_options(struct bl_importer *importer, FILE *to,
                          const struct bl_card_device *device)
{
    const struct bl_tree *rule = device->rule;
    const struct bl_part_type *type = device->model->sample->type;
    for (size_t i = 0; rule && i < rule->count; i += 2) {
        const struct bl_tree *key = &rule->items[i];
        if (bl_is_one_of(key->text, "TYPE PINS STRAPS"))
            continue;
        const char *path = moved_path(importer, device->model->sample, key);
        fprintf(to, ",%s%s: ", key[1].kind == BL_TREE_TEXT ? " " : "\n    ", key->text);
        if (path)
            print_text(to, path, false);
        else
            print_tree(to, key + 1);
    }
    if (device->rate)
        fprintf(to, ", rate: %s", device->rate);
    if (device->termination <= 1e6 && !is_mapped(device, "termination_ohms"))
        fprintf(to, ", termination_ohms: %g", device->termination);
    if (device->has_failsafe && !is_mapped(device, "failsafe"))
        fputs(", failsafe: true", to);
    if (strcmp(type->name, "cyv15g0404dxb") == 0 && !is_mapped(device, "grade") &&
        (strcasestr(device->component->value, "-BGI") ||
         strcasestr(device->component->part_number, "-BGI")))
        fputs(", grade: industrial", to);
    if (device->supplies && !type->supplies && !isnan(*device->supplies) &&
        !is_mapped(device, "supply"))
        fprintf(to, ", supply: %gV", *device->supplies);
}

/* Opens `key: {` before the first item of a map, and gives the others their comma. */
static void begin_item(FILE *to, const char *key, size_t *count)
{
    if ((*count)++ == 0)
        fprintf(to, ",\n    %s: {", key);
    else
        fputs(*count % 4 == 1 ? ",\n      " : ", ", to);
}

static void print_supplies(FILE *to, const struct bl_card_device *device)
{
    const struct bl_supply *supplies = device->model->sample->type->supplies;
    size_t count = 0;
    for (size_t i = 0; device->supplies && supplies && supplies[i].name; i++) {
        if (isnan(device->supplies[i]))
            continue;
        begin_item(to, "supplies", &count);
        fprintf(to, "%s: %gV", supplies[i].name, fmax(device->supplies[i], 0));
    }
    fputs(count ? "}" : "", to);
}

static void print_straps(FILE *to, const struct bl_card_device *device)
{
    size_t count = 0;
    for (size_t i = 0; i < device->model->pin_count; i++) {
        const struct bl_part_bit *end = device->ends[i];
        if (!end || !end->strap)
            continue;
        uint32_t bits = 1;
        while (bit_above(end, bits) && bit_above(end, bits)->strap == end->strap)
            bits++;
        begin_item(to, "pins", &count);
        print_bits(to, end, bits);
        fputs(end->strap == BL_PULL_UP ? ": high" : ": low", to);
        i += bits - 1;
    }
    const struct bl_tree *straps = device->rule ? bl_tree_get(device->rule, "straps") : NULL;
    for (size_t i = 0; straps && i < straps->count; i += 2) {
        begin_item(to, "pins", &count);
        print_tree(to, &straps->items[i]);
        fputs(": ", to);
        print_tree(to, &straps->items[i + 1]);
    }
    fputs(count ? "}" : "", to);
}

static void print_part(struct bl_importer *importer, FILE *to, const struct bl_card_device *device)
{
    fprintf(to, "  %s: {type: %s", device->name, device->model->sample->type->name);
    print_options(importer, to, device);
    print_supplies(to, device);
    print_straps(to, device);
    const char *value = device->rate && strcmp(device->rate, device->component->value) == 0
                            ? ""
                            : device->component->value;
    print_comment(to, *value ? "}  # " : "}", value);
    fputc('\n', to);
}

static void print_coupling(FILE *to, struct bl_coupled coupled)
{
    if (coupled.farads > 0)
        fprintf(to, coupled.farads < 0.999e-6 ? ", coupling: %gnF" : ", coupling: %guF",
                coupled.farads * (coupled.farads < 0.999e-6 ? 1e9 : 1e6));
    else if (coupled.kind != BL_COUPLING_DEFAULT)
        fputs(coupled.kind == BL_COUPLING_AC ? ", coupling: ac" : ", coupling: dc", to);
}

/* The wire that carries the bits `count` higher between the same buses, or NULL. */
static struct bl_drawn_wire *wire_above(const struct bl_part_bit *head,
                                        const struct bl_drawn_wire *wire, uint32_t count)
{
    const struct bl_part_bit *above = bit_above(head, count);
    for (struct bl_drawn_wire *other = above ? above->wires : NULL; other; other = other->next) {
        const struct bl_bit_list *a = wire->to, *b = other->to;
        for (; a && b && bit_above(a->end, count) == b->end; a = a->next)
            b = b->next;
        if (!a && !b && other->kind == wire->kind && other->invert == wire->invert &&
            other->pull == wire->pull && other->shifter == wire->shifter && !other->is_written)
            return other;
    }
    return NULL;
}

static void print_wire(FILE *to, const struct bl_part_bit *head, const struct bl_drawn_wire *wire)
{
    uint32_t bits = 1;
    for (struct bl_drawn_wire *above; (above = wire_above(head, wire, bits)); bits++)
        above->is_written = true;
    const bool is_list = wire->kind != BL_WIRE_FROM || wire->to->next;
    fputs(wire->kind == BL_WIRE_FROM  ? "  - {from: "
          : wire->kind == BL_WIRE_NET ? "  - {net: ["
                                      : "  - {short: [",
          to);
    print_pin(to, head, bits);
    size_t count = 0;
    for (const struct bl_bit_list *at = wire->to; at; at = at->next, count++) {
        const bool opens = wire->kind == BL_WIRE_FROM && count == 0;
        fputs(opens ? (is_list ? ", to: [" : ", to: ") : count % 6 == 5 ? ",\n      " : ", ", to);
        print_pin(to, at->end, bits);
    }
    fprintf(to, "%s%s%s", is_list ? "]" : "", wire->invert ? ", invert: true" : "",
            wire->shifter ? ", shifter: true" : "");
    if (wire->pull != BL_PULL_NONE)
        fprintf(to, ", pull: %s", pull_names[wire->pull]);
    print_coupling(to, wire->coupled);
    fputs("}\n", to);
}

static void print_wires(struct bl_importer *importer, FILE *to, const struct bl_part_bit *end)
{
    for (const struct bl_drawn_wire *wire = end->wires; wire; wire = wire->next) {
        if (wire->is_written)
            continue;
        print_wire(to, end, wire);
        importer->result.wires++;
    }
}

static void begin_net(struct bl_importer *importer, FILE *to, const char *name)
{
    fputs("  ", to);
    print_text(to, name, true);
    fputs(": ", to);
    importer->result.names++;
}

static void print_voltage(FILE *to, const struct bl_drawn_net *net)
{
    if (net->volts > 0)
        fprintf(to, ", voltage: %gV", net->volts);
}

static void print_nets(struct bl_importer *importer, FILE *to, const struct bl_part_bit *end)
{
    for (const struct bl_drawn_net *net = end->nets; net; net = net->next) {
        /* The review takes `outside` as what may drive an input, which other inputs cannot. */
        const bool hears_outside =
            net->outside->may_be_driven || end->pin->is_lane || end->pin->def->direction != BL_IN;
        const size_t outside = hears_outside ? net->outside->outside_count : 0;
        const bool is_map = outside || net->legs[0] || net->invert || net->flaw ||
                            net->coupled.kind || net->volts > 0;
        begin_net(importer, to, net->name);
        fputs(is_map ? "{pin: " : "", to);
        print_pin(to, end, 1);
        for (size_t leg = 0; net->legs[0] && leg < BL_LEGS; leg++) {
            fputs(leg ? ", " : ", legs: [", to);
            print_text(to, net->legs[leg], true);
            fputs(leg ? "]" : "", to);
        }
        fputs(net->invert ? ", invert: true" : "", to);
        print_coupling(to, net->coupled);
        print_voltage(to, net);
        if (net->flaw)
            fprintf(to, ", flaw: %s", bl_net_flaw_names[net->flaw]);
        for (size_t i = 0; i < outside; i++) {
            const struct bl_netlist_pin *at = net->outside->outside[i];
            char text[128];
            snprintf(text, sizeof text, "%s.%s", at->component->reference, at->number);
            for (char *letter = text; *letter; letter++)
                *letter = isprint((unsigned char)*letter) ? *letter : '?';
            fputs(i ? ", " : ", outside: [", to);
            print_text(to, text, true);
        }
        fprintf(to, "%s%s\n", outside ? "]" : "", is_map ? "}" : "");
    }
}

static bool has_name(const struct bl_part_bit *end, const char *name)
{
    for (const struct bl_drawn_net *net = end ? end->nets : NULL; net; net = net->next) {
        if (strcmp(net->name, name) == 0 && !net->invert)
            return true;
    }
    return false;
}

/* If VIDEO0 up to the last of them are a bus's bits in order, VIDEO names them all. */
static void print_bus_names(struct bl_importer *importer, FILE *to, const struct bl_part_bit *end)
{
    for (const struct bl_drawn_net *net = end->nets; net && bit_above(end, 1); net = net->next) {
        const int length = (int)strlen(net->name) - 1;
        const int first = net->name[length] - '0';
        char name[160];
        snprintf(name, sizeof name, "%.*s0", length, net->name);
        if (length == 0 || isdigit((unsigned char)net->name[length - 1]) ||
            (first != 0 && (first != 1 || bl_names_find(&importer->taken_names, name))))
            continue;
        uint32_t bits = 0;
        do
            snprintf(name, sizeof name, "%.*s%u", length, net->name, (uint32_t)first + ++bits);
        while (has_name(bit_above(end, bits), name));
        if (bits < 2 || bl_names_find(&importer->taken_names, name))
            continue;
        snprintf(name, sizeof name, "%.*s", length - (length > 1 && net->name[length - 1] == '_'),
                 net->name);
        if (bl_names_find(&importer->taken_names, name))
            continue;
        begin_net(importer, to, bl_unique_name(importer, bl_import_print(importer, "%s", name)));
        print_pin(to, end, bits);
        fputc('\n', to);
    }
}

static void print_rails(struct bl_importer *importer, FILE *to)
{
    for (size_t i = 0; i < importer->netlist.nets.count; i++) {
        const struct bl_drawn_net *rail = importer->groups[i].rail;
        if (!rail)
            continue;
        begin_net(importer, to, rail->name);
        size_t count = 0;
        for (const struct bl_bit_list *at = rail->tied; at; at = at->next, count++) {
            fputs(count == 0 ? "{tied: [" : count % 6 ? ", " : ",\n    ", to);
            print_pin(to, at->end, 1);
        }
        fputc(']', to);
        print_voltage(to, rail);
        fputs("}\n", to);
    }
}

static void print_for_ends(struct bl_importer *importer, FILE *to,
                           void (*print)(struct bl_importer *importer, FILE *to,
                                         const struct bl_part_bit *end))
{
    for (size_t i = 0; i < importer->netlist.components.count; i++) {
        const struct bl_card_device *device = &importer->devices[i];
        for (size_t p = 0; device->kind == BL_MODELLED && p < device->model->pin_count; p++) {
            if (device->ends[p])
                print(importer, to, device->ends[p]);
        }
    }
}

void bl_write_board(struct bl_importer *importer, FILE *to)
{
    print_comment(to, "# Written by `bitlane import` from ",
                  bl_file_name(importer->request->netlist));
    fprintf(to,
            ". The next import replaces it, so put\n# your tests in files that include it.\n"
            "bitlane: %d\n\nparts:\n",
            BL_NEWEST_FORMAT);
    for (size_t i = 0; i < importer->netlist.components.count; i++) {
        if (importer->devices[i].kind == BL_MODELLED)
            print_part(importer, to, &importer->devices[i]);
    }
    fputs("\nwires:\n", to);
    print_for_ends(importer, to, print_wires);
    fputs("\nnets:\n", to);
    print_for_ends(importer, to, print_bus_names);
    print_for_ends(importer, to, print_nets);
    print_rails(importer, to);
    fputs(importer->result.unmodelled ? "\n# With no model:\n" : "", to);
    for (const struct bl_import_line *line = importer->result.unmodelled; line; line = line->next) {
        print_comment(to, "#   ", line->text);
        print_comment(to, *line->detail ? "  " : "", line->detail);
        fputc('\n', to);
    }
    fputs(importer->result.notes ? "\n# Notes:\n" : "", to);
    for (const struct bl_import_line *line = importer->result.notes; line; line = line->next) {
        print_comment(to, "#   ", line->text);
        fputc('\n', to);
    }
}
