/* The user's map: which type a component has, what its pins are, and the voltages of rails. */
#include <fnmatch.h>
#include <string.h>
#include <strings.h>

#include "schematic/importer.h"

enum { MOST_RULES = 500, MOST_PINS = 5000 };

static void check_map(struct bl_importer *importer, const struct bl_tree *map, const char *what,
                      size_t most)
{
    struct bl_reader *reader = &importer->reader;
    bl_import_must(importer, !map || (bl_tree_must_be(map, BL_TREE_MAP, what, importer->error) &&
                                      (map->count / 2 <= most ||
                                       bl_refuse(reader, map, "%s passes the limit of %zu entries",
                                                 what, most))));
}

static void check_texts(struct bl_importer *importer, const struct bl_tree *map, const char *what)
{
    check_map(importer, map, what, MOST_PINS);
    for (size_t i = 0; map && i < map->count; i++)
        bl_import_must(importer,
                       bl_tree_must_be(&map->items[i], BL_TREE_TEXT, what, importer->error));
}

static void check_joins(struct bl_importer *importer, const struct bl_tree *rule)
{
    static const char *const keys[] = {"joins", "shifts", NULL};
    struct bl_reader *reader = &importer->reader;
    bl_import_must(importer, bl_check_keys(reader, rule, "a part with no type", NULL, keys));
    for (size_t i = 1; i < rule->count; i += 2) {
        const struct bl_tree *list = &rule->items[i];
        bool is_sound = list->kind == BL_TREE_LIST && list->count <= MOST_PINS;
        for (size_t j = 0; is_sound && j < list->count; j++)
            is_sound = list->items[j].kind == BL_TREE_LIST && list->items[j].count == 2;
        bl_import_must(importer, is_sound || bl_refuse(reader, list,
                                                       "'%s' is a list of pairs of "
                                                       "pins, such as [[1, 4], [2, 3]]",
                                                       rule->items[i - 1].text));
    }
}

static void check_rule(struct bl_importer *importer, const struct bl_tree *key)
{
    const struct bl_tree *rule = key + 1;
    check_map(importer, rule, "a part", MOST_PINS);
    check_texts(importer, bl_tree_get(rule, "pins"), "'pins'");
    check_texts(importer, bl_tree_get(rule, "straps"), "'straps'");
    if (bl_tree_get(rule, "type"))
        return;
    bl_import_must(importer, bl_tree_get(rule, "joins") || bl_tree_get(rule, "shifts") ||
                                 bl_refuse(&importer->reader, key,
                                           "'%s' needs a type, as in {type: "
                                           "reclocker}, or else 'joins' or 'shifts'",
                                           key->text));
    check_joins(importer, rule);
}

void bl_read_map(struct bl_importer *importer)
{
    static const char *const keys[] = {"parts", "rails", NULL};
    struct bl_reader *reader = &importer->reader;
    if (!importer->request->map)
        return;
    bl_import_must(importer, bl_tree_load(reader->store, importer->request->map, &importer->map,
                                          reader->error) &&
                                 bl_check_keys(reader, &importer->map, "a map", NULL, keys));
    const struct bl_tree *parts = bl_tree_get(&importer->map, "parts");
    check_map(importer, parts, "'parts'", MOST_RULES);
    check_texts(importer, bl_tree_get(&importer->map, "rails"), "'rails'");
    for (size_t i = 0; parts && i < parts->count; i += 2)
        check_rule(importer, &parts->items[i]);
}

/* How well a key fits: a reference beats a pattern of them, and that the longest part number. */
static size_t fit_of(const char *key, const struct bl_component *component)
{
    const size_t length = strlen(key);
    if (strcasecmp(key, component->reference) == 0)
        return SIZE_MAX;
    const bool is_pattern = strpbrk(key, "*?[") != NULL;
    if (is_pattern && fnmatch(key, component->reference, FNM_CASEFOLD) == 0)
        return SIZE_MAX - 1;
    const char *const names[] = {component->value, component->part_number, component->symbol};
    for (size_t i = 0; i < BL_COUNT(names); i++) {
        if (is_pattern ? fnmatch(key, names[i], FNM_CASEFOLD) == 0
                       : strncasecmp(key, names[i], length) == 0)
            return length;
    }
    return 0;
}

void bl_apply_map(struct bl_importer *importer)
{
    const struct bl_tree *parts = bl_tree_get(&importer->map, "parts");
    const size_t count = parts ? parts->count / 2 : 0;
    bool *is_used = bl_import_take(importer, count + 1, sizeof *is_used);
    for (size_t c = 0; c < importer->netlist.components.count; c++) {
        struct bl_card_device *device = &importer->devices[c];
        device->component = importer->netlist.components.items[c];
        size_t best = 0;
        for (size_t i = 0; i < count; i++) {
            const char *key = parts->items[2 * i].text;
            size_t fit = fit_of(key, device->component);
            /* The key R1 means that resistor, and not every part whose value begins so. */
            if (fit != SIZE_MAX && bl_names_find(&importer->netlist.references, key))
                fit = 0;
            is_used[i] |= fit > 0;
            if (fit > best) {
                best = fit;
                device->rule = &parts->items[2 * i + 1];
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        const struct bl_tree *key = &parts->items[2 * i];
        if (!is_used[i])
            bl_import_note(importer, "%s:%u: no component has the reference or part number '%s'.",
                           key->file, key->line, key->text);
    }
}

/* With "IO0_*: P*", what the first star stands for takes the place of the second. */
static const char *through_star(struct bl_importer *importer, const struct bl_tree *key,
                                const char *name)
{
    const char *star = strchr(key->text, '*'), *target = key[1].text;
    if (!star || !*name)
        return NULL;
    const size_t head = (size_t)(star - key->text), tail = strlen(star + 1), length = strlen(name);
    if (head + tail > length || strncasecmp(name, key->text, head) != 0 ||
        strcasecmp(name + length - tail, star + 1) != 0)
        return NULL;
    const char *gap = strchr(target, '*');
    return gap ? bl_import_print(importer, "%.*s%.*s%s", (int)(gap - target), target,
                                 (int)(length - head - tail), name + head, gap + 1)
               : target;
}

static bool is_same_name(const char *key, const struct bl_plain_name *name)
{
    const struct bl_plain_name plain = bl_plain_name(key);
    return *plain.text && plain.is_barred == name->is_barred && strcmp(plain.text, name->text) == 0;
}

const char *bl_mapped_pin(struct bl_importer *importer, const struct bl_tree *rule,
                          const struct bl_netlist_pin *terminal, const struct bl_tree **place)
{
    const struct bl_tree *pins = rule ? bl_tree_get(rule, "pins") : NULL;
    const char *name = bl_pin_label(terminal);
    const struct bl_plain_name plain = bl_plain_name(name);
    enum { BY_NAME, BY_NUMBER, BY_STAR, WAYS };
    for (int way = BY_NAME; pins && way < WAYS; way++) {
        for (size_t i = 0; i < pins->count; i += 2) {
            const struct bl_tree *key = *place = &pins->items[i];
            const char *found = way == BY_STAR ? through_star(importer, key, name) : NULL;
            if (found)
                return found;
            if ((way == BY_NAME && is_same_name(key->text, &plain)) ||
                (way == BY_NUMBER && strcasecmp(key->text, terminal->number) == 0))
                return key[1].text;
        }
    }
    return NULL;
}
