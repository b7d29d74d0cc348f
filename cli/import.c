#include "schematic/import.h"

#include "base/append.h"
#include "bench_flags.h"
#include "report/markup.h"

static json_t *texts_of(const struct bl_import_line *line)
{
    json_t *list = json_array();
    for (; line; line = line->next)
        list = bl_json_append(list, bl_json_text(line->text));
    return list;
}

static bool print_json(const struct bl_import_result *result, struct bl_error *error)
{
    json_t *document =
        bl_json_set(json_object(), "components", json_integer((json_int_t)result->components));
    document = bl_json_set(document, "nets", json_integer((json_int_t)result->nets));
    document = bl_json_set(document, "unmodelled", texts_of(result->unmodelled));
    return bl_json_print(bl_json_set(document, "notes", texts_of(result->notes)), stdout, error);
}

static bool report(const void *context, const struct bl_import_result *result,
                   struct bl_error *error)
{
    enum { MOST_LISTED = 40 };
    if (flag_given(context, "--json"))
        return print_json(result, error);
    printf("read        %zu components, %zu nets\nwrote       %s: %zu parts, %zu wires, %zu names "
           "of nets\n",
           result->components, result->nets, flag_value(context, "-o"), result->parts,
           result->wires, result->names);
    char list[2048] = "";
    size_t count = 0;
    for (const struct bl_import_line *line = result->unmodelled; line; line = line->next) {
        if (count++ < MOST_LISTED)
            bl_append(list, sizeof list, "%s%.40s", *list ? ", " : "", line->text);
    }
    if (count > MOST_LISTED)
        bl_append(list, sizeof list, " and %zu more, which the board's end lists",
                  count - MOST_LISTED);
    if (count)
        bl_print_wrapped(stdout, list, (size_t)printf("no model    "), 12);
    for (const struct bl_import_line *line = result->notes; line; line = line->next)
        bl_print_wrapped(stdout, line->text, (size_t)printf("note        "), 12);
    return true;
}

static enum bl_status import(const struct arguments *arguments, struct bl_error *error)
{
    struct bench_flags given = {0};
    struct bl_import_request request = {arguments->operands[0], flag_value(arguments, "--map"),
                                        flag_value(arguments, "-o")};
    bool imported =
        (request.board ||
         bl_bad_input(error, "bitlane import: name the board to write, with -o BOARD")) &&
        read_bench_flags(arguments, &given, error);
    request.plugins = given.options.plugins;
    imported = imported && bl_import(&request, report, arguments, error);
    free_bench_flags(&given);
    return imported ? BL_OK : error->status;
}

static const struct flag flags[] = {
    {"-o", "BOARD", "the board file to write"},
    {"--map", "FILE", "types, options and pin names for components, and voltages for rails"},
    PLUGIN_FLAG,
    JSON_FLAG,
    {NULL},
};

const struct command import_command = {
    "import", "NETLIST", 1, 1, "Write a board from a schematic's netlist: KiCad's, or CSV",
    flags,    import};
