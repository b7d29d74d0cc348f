/* Values take their types from a table, never from what YAML would guess. */
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/append.h"
#include "board/reader.h"
#include "board/types.h"

const char *bl_read_place(struct bl_reader *reader, const struct bl_tree *tree)
{
    return bl_store_print(reader->store, reader->error, "%s:%u", tree->file, tree->line);
}

const char *bl_read_path(struct bl_reader *reader, const struct bl_tree *tree)
{
    return bl_store_print(reader->store, reader->error, "%s%s",
                          *tree->text == '/' ? "" : tree->folder, tree->text);
}

const char *bl_place_file(struct bl_reader *reader, const char *path, bool is_output)
{
    const struct bl_file_hook *hook = &reader->files;
    return hook->place ? hook->place(hook->context, path, is_output, reader->error) : path;
}

static bool parse_bool(const char *text, int64_t *value, struct bl_error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < BL_COUNT(words); i++) {
        *value = i % 2;
        if (strcasecmp(text, words[i]) == 0)
            return true;
    }
    return bl_bad_input(error, "'%s' is not true or false", text);
}

static bool parse_choice(const char *text, const char *const *choices, int64_t *value,
                         struct bl_error *error)
{
    struct bl_nearest nearest = {.written = text};
    char all[600] = "";
    for (*value = 0; choices[*value]; ++*value) {
        if (strcasecmp(text, choices[*value]) == 0)
            return true;
        bl_nearest_offer(&nearest, choices[*value]);
        bl_append(all, sizeof all, "%s%s", *all ? ", " : "", choices[*value]);
    }
    return bl_bad_input(error, "'%s' is not one of %s; did you mean '%s'?", text, all,
                        nearest.best);
}

static bool check_range(const struct bl_option *option, const char *text, double number,
                        struct bl_error *error)
{
    if ((option->least == 0 && option->most == 0) ||
        (number >= option->least && number <= option->most))
        return true;
    return bl_bad_input(error, "%s is out of range; it is from %s to %s", text,
                        bl_show_option_number(option, option->least).text,
                        bl_show_option_number(option, option->most).text);
}

static bool parse_scalar(const struct bl_option *option, const char *text, struct bl_value *value,
                         struct bl_error *error)
{
    static bool (*const real_parsers[BL_OPTION_RECORDS + 1])(const char *, double *,
                                                             struct bl_error *) = {
        [BL_OPTION_REAL] = bl_parse_real,
        [BL_OPTION_LENGTH] = bl_parse_length,
        [BL_OPTION_VOLTAGE] = bl_parse_voltage,
        [BL_OPTION_TEMPERATURE] = bl_parse_temperature};
    switch (option->kind) {
    case BL_OPTION_BOOL:
        return parse_bool(text, &value->integer, error);
    case BL_OPTION_CHOICE:
        return parse_choice(text, option->choices, &value->integer, error);
    case BL_OPTION_INTEGER:
    case BL_OPTION_TIME:
        return (option->kind == BL_OPTION_TIME ? bl_parse_time
                                               : bl_parse_integer)(text, &value->integer, error) &&
               check_range(option, text, (double)value->integer, error);
    case BL_OPTION_RATE:
        return bl_parse_rate(text, &value->rate, error) &&
               check_range(option, text, bl_ratio_value(value->rate), error);
    default:
        return !real_parsers[option->kind] ||
               (real_parsers[option->kind](text, &value->real, error) &&
                check_range(option, text, value->real, error));
    }
}

static bool read_file(struct bl_reader *reader, const struct bl_tree *tree, bool is_output,
                      struct bl_value *value)
{
    const char *written = bl_read_path(reader, tree);
    value->text = written ? bl_place_file(reader, written, is_output) : NULL;
    if (!value->text)
        return false;
    if (!is_output && access(value->text, R_OK) != 0)
        return bl_file_error(reader->error, "read", value->text);
    return bl_board_claim_file(reader->board, written, is_output, value->place, reader->error) &&
           (value->text == written || bl_board_claim_file(reader->board, value->text, is_output,
                                                          value->place, reader->error));
}

static bool read_integers(struct bl_reader *reader, const struct bl_tree *tree,
                          const struct bl_option *option, struct bl_value *value)
{
    size_t count;
    const struct bl_tree *items = bl_tree_several(tree, &count);
    struct bl_range range;
    for (size_t i = 0; i < count; i++) {
        if (!bl_read_range(reader, &items[i], &range) ||
            !bl_spend_values(reader, &items[i], range.count - 1))
            return false;
        value->count += range.count;
    }
    int64_t *next = bl_store_take(reader->store, value->count, sizeof *next, reader->error);
    value->integers = next;
    for (size_t i = 0; next && i < count && bl_read_range(reader, &items[i], &range); i++) {
        for (size_t j = 0; j < range.count; j++) {
            *next = range.first + (int64_t)j * range.step;
            if (!check_range(option, items[i].text, (double)*next++, reader->error)) {
                bl_error_prefix(reader->error, "%s: ", option->name);
                return bl_tree_blame(&items[i], reader->error);
            }
        }
    }
    return next != NULL;
}

static bool read_records(struct bl_reader *reader, const struct bl_tree *tree,
                         const struct bl_option *option, struct bl_value *value)
{
    const struct bl_tree *items = bl_tree_several(tree, &value->count);
    struct bl_values *records =
        bl_store_take(reader->store, value->count, sizeof *records, reader->error);
    value->records = records;
    for (size_t i = 0; records && i < value->count; i++) {
        if (!bl_read_values(reader, &items[i], option->name, option->fields, NULL, &records[i]))
            return false;
    }
    return records != NULL;
}

static bool is_file(const struct bl_option *option)
{
    return option->kind == BL_OPTION_INPUT_FILE || option->kind == BL_OPTION_OUTPUT_FILE;
}

static bool read_by_kind(struct bl_reader *reader, const struct bl_tree *tree,
                         const struct bl_option *option, struct bl_value *value)
{
    if (option->kind == BL_OPTION_INTEGERS)
        return read_integers(reader, tree, option, value);
    if (option->kind == BL_OPTION_RECORDS)
        return read_records(reader, tree, option, value);
    if (!bl_tree_must_be(tree, BL_TREE_TEXT, option->name, reader->error))
        return false;
    value->text = tree->text;
    if (is_file(option))
        return read_file(reader, tree, option->kind == BL_OPTION_OUTPUT_FILE, value);
    if (option->kind == BL_OPTION_PART)
        return bl_reader_push(reader, reader->references, (struct bl_part_reference){value, tree});
    if (parse_scalar(option, tree->text, value, reader->error))
        return true;
    bl_error_prefix(reader->error, "%s: ", option->name);
    return false;
}

bool bl_read_value(struct bl_reader *reader, const struct bl_tree *tree,
                   const struct bl_option *option, struct bl_value *value)
{
    *value = (struct bl_value){.given = true, .place = bl_read_place(reader, tree)};
    return (value->place && read_by_kind(reader, tree, option, value)) ||
           bl_tree_blame(tree, reader->error);
}

static bool is_key(const char *key, const struct bl_option *options, const char *const *others,
                   struct bl_nearest *nearest)
{
    for (const struct bl_option *option = options; option && option->name; option++) {
        if (strcmp(option->name, key) == 0)
            return true;
        if (nearest)
            bl_nearest_offer(nearest, option->name);
    }
    for (; others && *others; others++) {
        if (strcmp(*others, key) == 0)
            return true;
        if (nearest)
            bl_nearest_offer(nearest, *others);
    }
    return false;
}

bool bl_check_keys(struct bl_reader *reader, const struct bl_tree *map, const char *owner,
                   const struct bl_option *options, const char *const *other_keys)
{
    if (!bl_tree_must_be(map, BL_TREE_MAP, owner, reader->error))
        return false;
    for (size_t i = 0; i < map->count; i += 2) {
        const struct bl_tree *key = &map->items[i];
        if (is_key(key->text, options, other_keys, NULL))
            continue;
        struct bl_nearest nearest = {.written = key->text};
        is_key(key->text, options, other_keys, &nearest);
        if (bl_tree_is_blank(key + 1) && strchr(key->text, ':'))
            return bl_refuse(reader, key, "'%s' needs a space after its colon", key->text);
        if (bl_tree_is_blank(key + 1) && i > 0 && strchr("0123456789", *key->text))
            return bl_refuse(reader, key,
                             "'%s,%s' has a comma; write a decimal point and no separators",
                             key[-1].text, key->text);
        if (bl_tree_is_blank(key + 1) && i > 0 && key[-1].kind == BL_TREE_TEXT &&
            strchr(key->text, '.'))
            return bl_refuse(reader, key, "a list needs brackets, as in %s: [%s, %s]", key[-2].text,
                             key[-1].text, key->text);
        if (!nearest.best[0])
            return bl_refuse(reader, key, "unknown key '%s': %s takes none", key->text, owner);
        return bl_refuse(reader, key, "unknown key '%s' for %s; %s", key->text, owner,
                         bl_nearest_advice(&nearest).text);
    }
    return true;
}

static bool read_option(struct bl_reader *reader, const struct bl_tree *map, const char *owner,
                        const struct bl_option *option, struct bl_value *value)
{
    const struct bl_tree *given = bl_tree_get(map, option->name);
    const bool may_be_blank = is_file(option) || option->kind == BL_OPTION_PART;
    if (given && !(may_be_blank && bl_tree_is_blank(given)))
        return bl_read_value(reader, given, option, value);
    if (option->required)
        return bl_refuse(reader, map, "%s needs '%s' (%s)", owner, option->name, option->help);
    if (!option->default_value)
        return true;
    const struct bl_tree by_default = {
        .line = map->line, .file = map->file, .folder = "", .text = option->default_value};
    if (read_by_kind(reader, &by_default, option, value))
        return true;
    bl_error_prefix(reader->error, "the code of %s has a wrong default for ", owner);
    return bl_tree_blame(map, reader->error);
}

bool bl_read_values(struct bl_reader *reader, const struct bl_tree *map, const char *owner,
                    const struct bl_option *options, const char *const *other_keys,
                    struct bl_values *values)
{
    static const struct bl_option none[] = {{NULL}};
    if (!bl_check_keys(reader, map, owner, options, other_keys))
        return false;
    size_t count = 0;
    while (options && options[count].name)
        count++;
    struct bl_value *row = bl_store_take(reader->store, count, sizeof *row, reader->error);
    const char *place = bl_read_place(reader, map);
    if (!row || !place)
        return bl_tree_blame(map, reader->error);
    *values = (struct bl_values){options ? options : none, row};
    for (size_t i = 0; i < count; i++) {
        row[i].place = place;
        if (!read_option(reader, map, owner, &options[i], &row[i]))
            return false;
    }
    return true;
}

bool bl_resolve_references(struct bl_reader *reader)
{
    for (size_t i = 0; i < reader->references.count; i++) {
        const struct bl_part_reference *reference = &reader->references.items[i];
        reference->value->part = bl_read_part_name(reader, reference->name);
        if (!reference->value->part)
            return false;
    }
    reader->references.count = 0;
    return true;
}
