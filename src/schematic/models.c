/* A type's pins, and which of them a symbol's pin means. */
#include <ctype.h>
#include <string.h>

#include "engine/survey.h"
#include "parts/chips/balls.h"
#include "schematic/importer.h"

static void add_bus(struct bl_importer *importer, struct bl_model *model, const char *name,
                    const struct bl_pin_def *def)
{
    struct bl_pin found;
    struct bl_error absent;
    if (def->kind == BL_PIN_INTERNAL || !bl_part_find_pin(model->sample, name, &found, &absent))
        return;
    const char *bus = bl_import_print(importer, "%s", name);
    for (uint32_t i = 0; i < found.width; i++) {
        const uint32_t bit = def->lowest_bit + i;
        const char *full = found.width > 1 ? bl_import_print(importer, "%s%u", bus, bit) : bus;
        const char *plain = bl_import_print(importer, "%s", bl_plain_name(full).text);
        if (bl_names_find(&model->pins, plain))
            continue;
        struct bl_model_pin *pin = bl_import_take(importer, 1, sizeof *pin);
        *pin = (struct bl_model_pin){model->pin_count++, bus, bit,
                                     found.width,        def, bl_is_lane(found.port)};
        bl_import_put(importer, &model->pins, plain, pin);
    }
}

/* Options can add pins, so these come from a real part and not only from its type's table. */
static void list_pins(struct bl_importer *importer, struct bl_model *model, size_t first_port)
{
    const struct bl_sim *sim = importer->samples.sim;
    for (const struct bl_pin_def *def = model->sample->type->pins; def && def->name; def++) {
        for (uint32_t member = 0; member < bl_pin_def_members(def); member++) {
            char name[BL_NEAREST_LENGTH];
            bl_pin_def_name(def, member, name, sizeof name);
            add_bus(importer, model, name, def);
        }
    }
    for (size_t i = first_port; i < bl_sim_port_count(sim); i++) {
        const struct bl_port *port = bl_sim_port_at(sim, i);
        add_bus(importer, model, bl_port_name(port) + strlen(model->sample->name) + 1,
                bl_port_def(port));
    }
    for (struct bl_balls balls = bl_balls_of(model->sample->type->name); bl_balls_next(&balls);) {
        char *name = bl_import_take(importer, 1, sizeof balls.name);
        memcpy(name, balls.name, sizeof balls.name);
        bl_import_put(importer, &model->balls, bl_import_print(importer, "%s", balls.ball), name);
    }
}

struct bl_model *bl_model_for(struct bl_importer *importer, const char *key,
                              const struct bl_tree *body, const struct bl_tree *rule)
{
    struct bl_model *model = bl_names_find(&importer->models, key);
    if (model)
        return model;
    struct bl_board *samples = &importer->samples;
    struct bl_tree *entry = bl_import_take(importer, 2, sizeof *entry);
    entry[0] = (struct bl_tree){BL_TREE_TEXT, body->line, body->file, body->folder,
                                bl_import_print(importer, "part%zu", samples->parts.count)};
    entry[1] = *body;
    entry[1].items = bl_import_take(importer, body->count, sizeof *body->items);
    entry[1].count = 0;
    for (size_t i = 0; i < body->count; i += 2) {
        if (strcmp(body->items[i].text, "pins") == 0 || strcmp(body->items[i].text, "straps") == 0)
            continue;
        bl_import_must(importer, strcmp(body->items[i].text, "each") != 0 ||
                                     bl_refuse(&importer->reader, &body->items[i],
                                               "a map has no 'each'; use a key such as U1*"));
        entry[1].items[entry[1].count++] = body->items[i];
        entry[1].items[entry[1].count++] = body->items[i + 1];
    }
    const struct bl_tree parts = {BL_TREE_MAP, .text = "", .items = entry, .count = 2};
    const size_t first_port = bl_sim_port_count(samples->sim);
    bl_import_must(importer, bl_read_parts(&importer->reader, &parts));
    model = bl_import_take(importer, 1, sizeof *model);
    *model = (struct bl_model){samples->parts.items[samples->parts.count - 1], rule};
    list_pins(importer, model, first_port);
    bl_import_put(importer, &importer->models, bl_import_print(importer, "%s", key), model);
    return model;
}

struct bl_model *bl_plain_model(struct bl_importer *importer, const char *options)
{
    const struct bl_tree origin = {.line = 1, .file = importer->request->netlist, .folder = ""};
    struct bl_model *model = bl_names_find(&importer->models, options);
    struct bl_tree body;
    bl_import_must(importer, model || bl_tree_parse(&importer->samples.store, options, &origin,
                                                    &body, importer->error));
    return model ? model : bl_model_for(importer, options, &body, NULL);
}

/* The name with `count` letters at `at` replaced. */
static const struct bl_model_pin *find_with(const struct bl_model *model, const char *name,
                                            size_t at, size_t count, const char *instead)
{
    char text[128];
    snprintf(text, sizeof text, "%.*s%s%s", (int)at, name, instead, name + at + count);
    return bl_names_find(&model->pins, text);
}

/* Symbols often drop the N of LOCKN, or add their own mark of an active-low pin. */
static const struct bl_model_pin *find_either(const struct bl_model *model, const char *name,
                                              size_t at, size_t count)
{
    char text[128];
    snprintf(text, sizeof text, "%.*s%sN", (int)at, name, name + at + count);
    const struct bl_model_pin *pin = find_with(model, name, at, count, "");
    return pin || !model->sample->type->is_chip ? pin : bl_names_find(&model->pins, text);
}

static const struct bl_model_pin *find_alias(const struct bl_model *model, const char *name)
{
    static const char *const aliases[][2] = {
        {"TCK", "TCLK"}, {"SDI", "IN"},   {"SDO", "OUT"},  {"SCK", "SCLK"}, {"SDI", "MOSI"},
        {"SDO", "MISO"}, {"A0", "ADDR0"}, {"A1", "ADDR1"}, {"A2", "ADDR2"}, {"CD", "CARRIER"},
        {"DSO", "DS"},   {"DSI", "DS"},   {"RST", "RESET"}};
    const struct bl_model_pin *pin = NULL;
    for (size_t i = 0; !pin && i < BL_COUNT(aliases); i++) {
        /* On a chip, A1 is a ball. */
        if (strcmp(name, aliases[i][0]) == 0 && !(*name == 'A' && model->sample->type->is_chip))
            pin = bl_names_find(&model->pins, aliases[i][1]);
    }
    return pin;
}

static const struct bl_model_pin *find_stem(const struct bl_model *model, const char *name,
                                            size_t at)
{
    char text[128];
    snprintf(text, sizeof text, "%.*s%s", (int)at, name, name + at + 1);
    const struct bl_model_pin *pin = bl_names_find(&model->pins, text);
    return pin ? pin : find_alias(model, text);
}

/* A sign, or P or N, at the end of the name or before its number: DO+, SDI5_N, SDIP5. */
static bool match_leg(const struct bl_model *model, const char *name, struct bl_pin_match *match)
{
    size_t at = strlen(name) - 1;
    while (at > 0 && isdigit((unsigned char)name[at]))
        at--;
    const struct bl_model_pin *pin = strchr("+-PN", name[at]) ? find_stem(model, name, at) : NULL;
    if (!pin || (name[at] == 'N' && !pin->is_lane))
        return false;
    *match = (struct bl_pin_match){pin, strchr("-N", name[at]) ? BL_COMPLEMENT : BL_TRUE_LEG, true};
    return true;
}

struct bl_pin_match bl_match_pin(const struct bl_model *model, const char *written)
{
    struct bl_plain_name plain = bl_plain_name(written);
    char *name = plain.text;
    /* The FIN24A's DSO+/DSI- and DSO-/DSI+ go by their sign as outputs. */
    if (strncmp(name, "DS", 2) == 0 && name[2] && strchr("OI", name[2]) && name[3] &&
        strchr("+-PN", name[3]) && bl_names_find(&model->pins, "DS")) {
        const bool is_true = (strchr("+P", name[3]) != NULL) == (name[2] == 'O');
        return (struct bl_pin_match){bl_names_find(&model->pins, "DS"),
                                     is_true ? BL_TRUE_LEG : BL_COMPLEMENT, true,
                                     .is_crossed = true};
    }
    struct bl_pin_match match = {bl_names_find(&model->pins, name), .is_barred = plain.is_barred};
    const size_t length = strlen(name);
    if (length == 0 || (!match.pin && match_leg(model, name, &match)))
        return match;
    if (!match.pin)
        match.pin = find_either(model, name, 0, 0);
    if (!match.pin)
        match.pin = find_alias(model, name);
    if (!match.pin && strchr("NBL", name[length - 1]))
        match = (struct bl_pin_match){find_either(model, name, length - 1, 1), .is_barred = true};
    if (!match.pin && *name == 'N')
        match = (struct bl_pin_match){find_either(model, name, 0, 1), .is_barred = true};
    if (match.pin && match.pin->is_lane && match.is_barred)
        match = (struct bl_pin_match){match.pin, BL_COMPLEMENT, true};
    return match;
}
