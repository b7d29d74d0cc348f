#include <string.h>

#include "bench_flags.h"
#include "board/types.h"
#include "report/describe.h"
#include "report/markup.h"
#include "report/schema.h"

/* Each flag after the first three prints the part's file of that name. */
static const struct flag flags[] = {
    PLUGIN_FLAG,
    {"--json", NULL, "print the description as JSON"},
    {"--schema", NULL, "print a JSON Schema of board files, for editors"},
    {"--registers", NULL, "print only the part's register map, as a file to edit"},
    {"--bsdl2", NULL, "print only the BSDL file of the part's JTAG port"},
    {"--bsdl", NULL, "the same for a format 1 board"},
    {NULL},
};

static bool list_as_json(const struct bl_catalog *catalog, struct bl_error *error)
{
    json_t *list = json_array();
    for (size_t i = 0; i < catalog->types.count; i++)
        list = bl_json_append(list, bl_describe_type(catalog->types.items[i]));
    return bl_json_print(list, stdout, error);
}

static void print_summary(const struct bl_part_type *type)
{
    bl_print_wrapped(stdout, type->summary, (size_t)printf("  %-17s ", type->name), 20);
}

static void list_built_in(const char *heading, bool chips)
{
    puts(heading);
    for (const struct bl_part_type *const *type = bl_built_in_types; *type; type++) {
        if ((*type)->is_chip == chips)
            print_summary(*type);
    }
    putchar('\n');
}

static void list_plugin(const struct bl_catalog *catalog, const char *path)
{
    printf("From %s\n", path);
    for (size_t i = 0; i < catalog->types.count; i++) {
        if (bl_catalog_plugin_of(catalog, catalog->types.items[i]) == path)
            print_summary(catalog->types.items[i]);
    }
    putchar('\n');
}

static bool print_file(const struct bl_part_type *type, const char *flag, struct bl_error *error)
{
    for (const struct bl_part_file *file = type->files; file && file->name; file++) {
        if (strcmp(file->name, flag + strlen("--")) == 0) {
            file->print(file->subject, stdout);
            return true;
        }
    }
    return bl_bad_input(error, "%s: the type %s has no such file", flag, type->name);
}

static bool describe(const struct bl_part_type *type, bool as_json, struct bl_error *error)
{
    json_t *description = bl_describe_type(type);
    if (as_json || !description)
        return bl_json_print(description, stdout, error);
    bl_print_description(description, stdout);
    json_decref(description);
    for (const struct bl_part_file *file = type->files; file && file->name; file++) {
        printf("\n'bitlane parts %s --%s' prints %s%s\n", type->name, file->name, file->help,
               file->is_shown ? ":\n" : ".");
        if (file->is_shown)
            file->print(file->subject, stdout);
    }
    return true;
}

/* Those other than --plugin. `last` is set to the last one's name. */
static size_t count_flags(const struct arguments *arguments, const char **last)
{
    size_t count = 0;
    for (size_t i = 0; i < arguments->flag_count; i++) {
        if (strcmp(arguments->flags[i].flag->name, "--plugin") != 0) {
            *last = arguments->flags[i].flag->name;
            count++;
        }
    }
    return count;
}

static bool show(const struct bl_catalog *catalog, const struct arguments *arguments,
                 struct bl_error *error)
{
    const char *flag = "";
    const size_t flag_count = count_flags(arguments, &flag);
    if (flag_given(arguments, "--schema"))
        return flag_count + arguments->operand_count == 1
                   ? bl_json_print(bl_board_schema(catalog), stdout, error)
                   : bl_bad_input(error,
                                  "bitlane parts: --schema covers every type, and stands alone");
    const bool as_json = flag_given(arguments, "--json");
    const bool wants_file = flag_count > as_json;
    if (wants_file && (flag_count > 1 || arguments->operand_count == 0))
        return bl_bad_input(error,
                            "bitlane parts: a part's file needs its TYPE, and no other flag");
    if (arguments->operand_count > 0) {
        const struct bl_part_type *type = bl_find_part_type(catalog, arguments->operands[0], error);
        return type &&
               (wants_file ? print_file(type, flag, error) : describe(type, as_json, error));
    }
    if (as_json)
        return list_as_json(catalog, error);
    list_built_in("Chips", true);
    list_built_in("Neighbours and instruments", false);
    for (size_t i = 0; i < catalog->plugins.count; i++)
        list_plugin(catalog, catalog->plugins.items[i].path);
    puts("'bitlane parts TYPE' gives one type's pins, options, verbs, counters and findings.");
    return true;
}

static enum bl_status parts(const struct arguments *arguments, struct bl_error *error)
{
    struct bench_flags given = {0};
    struct bl_catalog catalog = {0};
    const bool shown = read_bench_flags(arguments, &given, error) &&
                       bl_catalog_open(&catalog, given.options.plugins, error) &&
                       show(&catalog, arguments, error);
    bl_catalog_close(&catalog);
    free_bench_flags(&given);
    return shown ? BL_OK : error->status;
}

static const char *type_name(size_t index)
{
    return bl_built_in_types[index] ? bl_built_in_types[index]->name : NULL;
}

const struct command parts_command = {
    "parts", "[TYPE]", 0, 1, "List the part types, or describe one", flags, parts, type_name};
