/*
 * schema.json holds the syntax that never changes, and this adds all that tables define. Keywords
 * apply only to values of their own type, so "pattern": "\\$" lets a parameter stand for any value.
 * Functions that give JSON take their arguments' references, and pass on a NULL.
 */
#include "report/schema.h"

#include <ctype.h>
#include <string.h>

#include "base/embedded.h"
#include "board/catalog.h"
#include "board/keys.h"
#include "report/markup.h"

extern const struct bl_embedded bl_schema_outline[];

#define PARAMETER "\\$"

/* JSON Schema's patterns have no flag for letter case. */
static json_t *any_case(const char *word)
{
    char pattern[512];
    size_t length = 0;
    for (; *word && length + 8 < sizeof pattern; word++) {
        const int letter = (unsigned char)*word;
        const size_t room = sizeof pattern - length;
        if (letter < 0x80 && isalpha(letter))
            length += (size_t)snprintf(pattern + length, room, "[%c%c]", toupper(letter),
                                       tolower(letter));
        else
            length += (size_t)snprintf(pattern + length, room, "%s%c",
                                       strchr(".+*?()[]|^$", letter) ? "\\" : "", letter);
    }
    return json_stringn(pattern, length);
}

/* Adds an alternative to a pattern. */
static json_t *or_word(json_t *pattern, const char *word)
{
    json_t *own = any_case(word);
    json_t *both = pattern && own ? json_sprintf("%s%s%s", json_string_value(pattern),
                                                 json_string_length(pattern) ? "|" : "",
                                                 json_string_value(own))
                                  : NULL;
    json_decref(pattern);
    json_decref(own);
    return both;
}

static json_t *between(const char *before, json_t *pattern, const char *after)
{
    json_t *whole =
        pattern ? json_sprintf("%s%s%s", before, json_string_value(pattern), after) : NULL;
    json_decref(pattern);
    return whole;
}

static json_t *reference(const char *name)
{
    return json_pack("{so}", "$ref", json_sprintf("#/definitions/%s", name));
}

/* An editor offers the listed words. YAML may already have made one a number or a boolean. */
static json_t *choice_of(json_t *words)
{
    json_t *pattern = json_string(""), *guesses = json_array();
    for (size_t i = 0; i < json_array_size(words); i++) {
        const char *word = json_string_value(json_array_get(words, i));
        const char *meaning = strcmp(word, "on") == 0    ? "true"
                              : strcmp(word, "off") == 0 ? "false"
                                                         : word;
        json_t *guess = json_loads(meaning, JSON_DECODE_ANY, NULL);
        guesses = guess ? bl_json_append(guesses, guess) : guesses;
        pattern = or_word(pattern, word);
    }
    if (json_array_extend(words, guesses) != 0) {
        json_decref(words);
        words = NULL;
    }
    json_decref(guesses);
    return json_pack("{s[{so}{ss so}]}", "anyOf", "enum", words, "type", "string", "pattern",
                     between(PARAMETER "|^(", pattern, ")$"));
}

static json_t *quantity(enum bl_quantity kind)
{
    json_t *units = json_string("");
    for (size_t i = 0; bl_unit_name(kind, i); i++)
        units = or_word(units, bl_unit_name(kind, i));
    return json_pack("{s[ss] si si so so}", "type", "string", "number", "minimum", 0, "maximum", 0,
                     "pattern",
                     between(PARAMETER "|^0$|^\\s*[-+]?[0-9.]+([eE][-+]?\\d+)?\\s*(", units,
                             ")\\s*(/[0-9.eE\\s+-]+)?$"),
                     "patternErrorMessage",
                     json_sprintf("Write a number and a unit, such as %s.", bl_unit_name(kind, 0)));
}

static json_t *map_of(json_t *properties)
{
    return json_pack("{s[sss] ss so}", "type", "object", "null", "string", "pattern", PARAMETER,
                     "properties", properties);
}

static json_t *with_options(json_t *map, const struct bl_option *options);

static json_t *value_of(const struct bl_option *option)
{
    static const char *const definitions[BL_OPTION_RECORDS] = {[BL_OPTION_BOOL] = "boolean",
                                                               [BL_OPTION_INTEGER] = "integer",
                                                               [BL_OPTION_TIME] = "time",
                                                               [BL_OPTION_REAL] = "number",
                                                               [BL_OPTION_LENGTH] = "length",
                                                               [BL_OPTION_VOLTAGE] = "voltage",
                                                               [BL_OPTION_TEMPERATURE] =
                                                                   "temperature",
                                                               [BL_OPTION_RATE] = "rate",
                                                               [BL_OPTION_INTEGERS] = "integers"};
    if (option->kind == BL_OPTION_RECORDS) {
        json_t *record = with_options(map_of(json_object()), option->fields);
        return json_pack("{s[O{ss so}]}", "anyOf", record, "type", "array", "items", record);
    }
    if (option->kind == BL_OPTION_CHOICE) {
        json_t *words = json_array();
        for (const char *const *choice = option->choices; *choice; choice++)
            words = bl_json_append(words, json_string(*choice));
        return choice_of(words);
    }
    /* Inside allOf, since a reference hides the keywords beside it. */
    json_t *value =
        json_pack("{s[o]}", "allOf",
                  reference(definitions[option->kind] ? definitions[option->kind] : "text"));
    const bool is_plain = option->kind == BL_OPTION_INTEGER || option->kind == BL_OPTION_REAL ||
                          option->kind == BL_OPTION_INTEGERS;
    if (is_plain && (option->least != 0 || option->most != 0))
        value = bl_json_set(bl_json_set(value, "minimum", bl_json_number(option->least)), "maximum",
                            bl_json_number(option->most));
    return value;
}

/* Sets a member of one of the object's own objects. */
static json_t *set_within(json_t *object, const char *inner, const char *key, json_t *value)
{
    if (json_object_set_new(json_object_get(object, inner), key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

/* Adds a table to a map's properties, and refuses all other keys. */
static json_t *with_options(json_t *map, const struct bl_option *options)
{
    json_t *required = json_array();
    for (const struct bl_option *option = options; option && option->name; option++) {
        json_t *value = value_of(option);
        if (option->help)
            value = bl_json_set(value, "description", json_string(option->help));
        if (option->default_value)
            value = bl_json_set(value, "default", json_string(option->default_value));
        if (option->required)
            required = bl_json_append(required, json_string(option->name));
        map = set_within(map, "properties", option->name, value);
    }
    map = bl_json_set(map, "required", required);
    map = bl_json_set(map, "patternProperties", json_pack("{s{}}", PARAMETER));
    return bl_json_set(map, "additionalProperties", json_false());
}

static json_t *straps_of(const struct bl_part_type *type)
{
    json_t *map = map_of(json_object()), *names = json_string("");
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        for (uint32_t i = 0; def->kind != BL_PIN_INTERNAL && i < bl_pin_def_members(def); i++) {
            char name[64];
            bl_pin_def_name(def, i, name, sizeof name);
            /* The pattern's suffix covers the numbers of a long family. */
            if (def->count > 4) {
                name[strcspn(def->name, "#")] = 0;
                names = or_word(names, name);
                break;
            }
            names = or_word(names, name);
            if (def->direction != BL_OUT)
                map = set_within(map, "properties", name,
                                 json_pack("{s[o] ss}", "allOf", reference("level"), "description",
                                           def->help ? def->help : ""));
        }
    }
    /* A type with no table takes its pins from a file. */
    map = bl_json_set(
        map, "propertyNames",
        json_pack("{so}", "pattern",
                  between(PARAMETER "|^(", names, type->pins ? ")[\\[\\]0-9.:]*$" : ")")));
    return bl_json_set(map, "additionalProperties", reference("level"));
}

static json_t *supplies_of(const struct bl_part_type *type)
{
    json_t *map = map_of(json_object()), *names = json_string("");
    for (const struct bl_supply *supply = type->supplies; supply->name; supply++) {
        map = set_within(map, "properties", supply->name, reference("voltage"));
        names = or_word(names, supply->name);
    }
    map = bl_json_set(map, "propertyNames",
                      json_pack("{so}", "pattern", between(PARAMETER "|^(", names, ")$")));
    return bl_json_set(map, "additionalProperties", reference("voltage"));
}

static json_t *case_of(const struct bl_part_type *type)
{
    json_t *part = map_of(json_pack("{s{ss} so so}", "type", "description", type->summary, "each",
                                    reference("each"), "pins", straps_of(type)));
    if (type->supplies && type->supplies->name)
        part = set_within(part, "properties", "supplies", supplies_of(type));
    return json_pack("{s{s[s] s{s{so}}} so}", "if", "required", "type", "properties", "type",
                     "pattern", between("^", any_case(type->name), "$"), "then",
                     with_options(part, type->options));
}

/* A step does not say its part's type, so a verb takes the arguments that any type gives it. */
static bool add_verbs(json_t *patterns, const struct bl_part_type *type)
{
    for (const struct bl_verb *verb = type->verbs; verb && verb->name; verb++) {
        char key[80];
        snprintf(key, sizeof key, "\\.%s$", verb->name);
        if (!json_object_get(patterns, key) &&
            json_object_set_new(patterns, key, json_pack("{s[]}", "anyOf")) != 0)
            return false;
        json_t *arguments =
            bl_json_set(with_options(map_of(json_object()), verb->arguments), "description",
                        json_sprintf("%s: %s", type->name, verb->help));
        if (json_array_append_new(json_object_get(json_object_get(patterns, key), "anyOf"),
                                  arguments) != 0)
            return false;
    }
    return true;
}

static bool add_types(json_t *definitions, const struct bl_catalog *catalog)
{
    json_t *part = json_object_get(definitions, "part"), *names = json_array();
    json_t *verbs = json_object_get(json_object_get(definitions, "step"), "patternProperties");
    bool added = true;
    for (size_t i = 0; i < catalog->types.count && added; i++) {
        const struct bl_part_type *type = catalog->types.items[i];
        names = bl_json_append(names, json_string(type->name));
        added = json_array_append_new(json_object_get(part, "allOf"), case_of(type)) == 0 &&
                add_verbs(verbs, type);
    }
    return json_object_set_new(json_object_get(part, "properties"), "type", choice_of(names)) ==
               0 &&
           added;
}

static bool add_table(json_t *definitions, const char *name, const struct bl_option *options)
{
    json_t *map = with_options(json_incref(json_object_get(definitions, name)), options);
    return json_object_set_new(definitions, name, map) == 0;
}

json_t *bl_board_schema(const struct bl_catalog *catalog)
{
    static const char *const quantities[] = {[BL_QUANTITY_TIME] = "time",
                                             [BL_QUANTITY_RATE] = "rate",
                                             [BL_QUANTITY_LENGTH] = "length",
                                             [BL_QUANTITY_VOLTAGE] = "voltage",
                                             [BL_QUANTITY_TEMPERATURE] = "temperature"};
    json_t *schema = json_loads(bl_schema_outline->text, 0, NULL), *ids = json_array();
    for (size_t i = 0; i < catalog->finding_ids.count; i++)
        ids = bl_json_append(ids, json_string(catalog->finding_ids.items[i]));
    schema = set_within(schema, "definitions", "finding", choice_of(ids));
    for (size_t i = 0; i < BL_COUNT(quantities); i++)
        schema = set_within(schema, "definitions", quantities[i], quantity((enum bl_quantity)i));
    json_t *definitions = json_object_get(schema, "definitions");
    if (schema && add_types(definitions, catalog) &&
        add_table(definitions, "wire", bl_wire_options) &&
        add_table(definitions, "segment", bl_segment_options) &&
        add_table(definitions, "fault", bl_fault_options))
        return schema;
    json_decref(schema);
    return NULL;
}
