/* The `parts` section, with each part's supplies and straps. */
#include <string.h>
#include <strings.h>

#include "board/reader.h"
#include "board/types.h"

static bool read_supply(struct bl_reader *reader, const struct bl_part_type *type,
                        const struct bl_tree *key, double *volts)
{
    struct bl_nearest nearest = {.written = key->text};
    for (size_t i = 0; type->supplies[i].name; i++) {
        bl_nearest_offer(&nearest, type->supplies[i].name);
        if (strcasecmp(type->supplies[i].name, key->text) != 0)
            continue;
        const struct bl_option option = {type->supplies[i].name, BL_OPTION_VOLTAGE};
        struct bl_value value;
        const bool read = bl_read_value(reader, key + 1, &option, &value);
        volts[i] = value.real;
        return read;
    }
    return bl_refuse(reader, key, "the %s has no supply '%s'; %s", type->name, key->text,
                     bl_nearest_advice(&nearest).text);
}

static bool read_supplies(struct bl_reader *reader, const struct bl_part_type *type,
                          const struct bl_tree *map, double **volts)
{
    size_t count = 0;
    while (type->supplies[count].name)
        count++;
    *volts = bl_store_take(reader->store, count, sizeof **volts, reader->error);
    if (!*volts || !bl_tree_must_be(map, BL_TREE_MAP, "'supplies'", reader->error))
        return false;
    for (size_t i = 0; i < count; i++)
        (*volts)[i] = type->supplies[i].default_value;
    for (size_t i = 0; i < map->count; i += 2) {
        if (!read_supply(reader, type, &map->items[i], *volts))
            return false;
    }
    return true;
}

static bool check_name(struct bl_reader *reader, const struct bl_tree *name)
{
    if (!bl_is_name(name->text, "-"))
        return bl_refuse(reader, name,
                         "'%s' cannot name a part; use up to %d letters, digits, '_' and '-', "
                         "starting with a letter",
                         name->text, BL_MOST_NAME_BYTES);
    const struct bl_part *earlier = bl_names_find(&reader->board->part_names, name->text);
    if (earlier)
        return bl_refuse(
            reader, name, "duplicate part '%s'; the first is at %s%s", name->text, earlier->place,
            reader->variables ? ". With 'each', put a variable in the name: sink$(i)" : "");
    return reader->board->parts.count < BL_MOST_PARTS ||
           bl_refuse(reader, name, "the board passes the limit of %d parts", BL_MOST_PARTS);
}

static const struct bl_part_type *read_type(struct bl_reader *reader, const struct bl_tree *name,
                                            const struct bl_tree *body)
{
    const struct bl_tree *written = bl_tree_get(body, "type");
    if (written) {
        const struct bl_catalog *catalog = &reader->board->catalog;
        const struct bl_part_type *type = bl_find_part_type(catalog, written->text, reader->error);
        /* A plug-in decides the results as much as any input file, so a sweep must know of it. */
        const char *plugin = type ? bl_catalog_plugin_of(catalog, type) : NULL;
        if (type && (!plugin || bl_place_file(reader, plugin, false)))
            return type;
        bl_tree_blame(written, reader->error);
        return NULL;
    }
    for (size_t i = 0; body->kind == BL_TREE_MAP && i < body->count; i += 2) {
        if (strncmp(body->items[i].text, "type:", strlen("type:")) == 0) {
            bl_refuse(reader, &body->items[i], "'%s' needs a space after its colon",
                      body->items[i].text);
            return NULL;
        }
        struct bl_nearest nearest = {.written = body->items[i].text};
        bl_nearest_offer(&nearest, "type");
        if (nearest.distance <= 1) {
            bl_refuse(reader, &body->items[i], "unknown key '%s'; did you mean 'type'?",
                      nearest.written);
            return NULL;
        }
    }
    bl_refuse(reader, name, "the part '%s' needs a type, as in {type: clock, rate: 27MHz}",
              name->text);
    return NULL;
}

static bool count_pins(struct bl_reader *reader, const struct bl_tree *name,
                       const struct bl_part_type *type)
{
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++)
        reader->pin_count += bl_pin_def_members(def);
    return reader->pin_count <= BL_MOST_PINS ||
           bl_refuse(reader, name, "the board passes the limit of %d pins and buses", BL_MOST_PINS);
}

static bool has_option(const struct bl_part_type *type, const char *name)
{
    const struct bl_option *option = type->options;
    while (option && option->name && strcmp(option->name, name) != 0)
        option++;
    return option && option->name;
}

static bool has_input(const struct bl_part_type *type, const char *written)
{
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        for (uint32_t i = 0; def->direction == BL_IN && i < bl_pin_def_members(def); i++) {
            char name[BL_NEAREST_LENGTH];
            bl_pin_def_name(def, i, name, sizeof name);
            if (def->kind != BL_PIN_INTERNAL && strcmp(name, written) == 0)
                return true;
        }
    }
    return false;
}

/* After the options were refused: a strap among them gets a better message. It gives false. */
static bool blame_loose_strap(struct bl_reader *reader, const struct bl_part_type *type,
                              const struct bl_tree *body)
{
    for (size_t i = 0; i < body->count; i += 2) {
        const struct bl_tree *key = &body->items[i];
        if (!has_option(type, key->text) && has_input(type, key->text))
            return bl_refuse(reader, key, "%s is a pin, so strap it with pins: {%s: LEVEL}",
                             key->text, key->text);
    }
    return false;
}

static bool read_part(struct bl_reader *reader, const struct bl_tree *entry)
{
    struct bl_board *board = reader->board;
    const struct bl_tree *name = bl_expand(reader, entry);
    const struct bl_tree *body = name ? bl_expand(reader, entry + 1) : NULL;
    if (!body || !check_name(reader, name))
        return false;
    const struct bl_part_type *type = read_type(reader, name, body);
    if (!type || !count_pins(reader, name, type))
        return false;
    const bool has_supplies = type->supplies && type->supplies->name;
    const char *const keys[] = {"type", "pins", "each", has_supplies ? "supplies" : NULL, NULL};
    const struct bl_tree *supplies = bl_tree_get(body, "supplies");
    const struct bl_tree *pins = bl_tree_get(body, "pins");
    const char *place = bl_read_place(reader, entry);
    struct bl_values options;
    double *volts = NULL;
    if (!place)
        return false;
    if (!bl_read_values(reader, body, type->name, type->options, keys, &options))
        return blame_loose_strap(reader, type, body);
    if (supplies && has_supplies && !read_supplies(reader, type, supplies, &volts))
        return false;
    struct bl_part *part =
        bl_sim_add_part(board->sim, type, name->text, place, options, volts, reader->error);
    return part && bl_reader_push(reader, board->parts, part) &&
           bl_names_put(&board->part_names, reader->store, name->text, part, reader->error) &&
           (!pins || bl_reader_push(reader, reader->straps, (struct bl_strap_list){part, pins}));
}

bool bl_read_parts(struct bl_reader *reader, const struct bl_tree *parts)
{
    if (!bl_tree_must_be(parts, BL_TREE_MAP, "'parts'", reader->error))
        return false;
    for (size_t i = 0; i < parts->count; i += 2) {
        const struct bl_tree *entry = &parts->items[i];
        if (!bl_for_each(reader, entry + 1, read_part, entry))
            return bl_tree_blame(entry, reader->error);
    }
    return true;
}

static bool apply_strap_list(struct bl_reader *reader, const struct bl_strap_list *list)
{
    if (!bl_tree_must_be(list->pins, BL_TREE_MAP, "'pins'", reader->error))
        return false;
    const size_t count = list->pins->count / 2;
    struct bl_pin *pins = bl_store_take(reader->store, count, sizeof *pins, reader->error);
    for (size_t i = 0; pins && i < count; i++) {
        const struct bl_tree *key = &list->pins->items[2 * i];
        struct bl_level level;
        if (!bl_part_find_pin(list->part, key->text, &pins[i], reader->error))
            return bl_tree_blame(key, reader->error);
        for (size_t j = 0; j < i; j++) {
            if (bl_pins_overlap(pins[i], pins[j]))
                return bl_refuse(reader, key, "duplicate strap: '%s' is already strapped as '%s'",
                                 key->text, list->pins->items[2 * j].text);
        }
        if (!bl_read_level(reader, key + 1, pins[i], &level) ||
            !bl_sim_strap(reader->board->sim, pins[i], level, reader->error) ||
            !bl_remember_pin(reader, key->text, pins[i]) ||
            !bl_reader_push(reader, reader->board->straps, (struct bl_board_strap){pins[i], level}))
            return bl_tree_blame(key, reader->error);
    }
    return pins || bl_tree_blame(list->pins, reader->error);
}

bool bl_apply_straps(struct bl_reader *reader)
{
    for (size_t i = 0; i < reader->straps.count; i++) {
        if (!apply_strap_list(reader, &reader->straps.items[i]))
            return false;
    }
    return true;
}
