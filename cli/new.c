/* Writes out one of the examples, which the build embeds, with the schema that editors need. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/embedded.h"
#include "base/nearest.h"
#include "command.h"
#include "files/path.h"
#include "report/markup.h"
#include "report/schema.h"

#define SCHEMA "bitlane.schema.json"
#define EXAMPLES "examples/"
#define HEADERS "include/bitlane"

extern const struct bl_embedded example_files[];
extern const struct bl_embedded contract_headers[];

static const struct starter {
    const char *name;
    const char *board; /* under examples/; one in a folder brings the whole folder */
    const char *summary;
    const char *next;     /* what to do with it, unless that is to run the board */
    const char *borrowed; /* the start of the paths of other examples' files that it needs */
    bool is_a_part;       /* it comes with the headers that it is built against */
} templates[] = {
    {"sdi", "sdi-router.yaml", "HD video through a serializer, a crosspoint and a receiver"},
    {"asi", "asi-reclocker.yaml", "DVB-ASI through a reclocker"},
    {"ethernet", "ethernet-two-boards.yaml",
     "Gigabit Ethernet between boards with unequal crystals"},
    {"fc", "fibre-channel.yaml", "Fibre Channel frames, and what a bit error does to one"},
    {"prbs", "prbs-crosspoint.yaml", "A PRBS through the GX3190 to two outputs"},
    {"router", "full-router.yaml", "The whole GX3190: 144 sources into 288 sinks"},
    {"bist", "hotlink-bist.yaml", "The HOTLink self-test, on a clean and a noisy lane"},
    {"fail-over", "hotlink-fail-over.yaml", "A receiver that changes to its spare cable"},
    {"as116x", "lvds-camera.yaml", "A camera and two displays over an AS1160 and two AS1161"},
    {"fin24a", "userdes-display.yaml", "A display and its touch panel over a FIN24A pair"},
    {"channel", "long-trace.yaml", "3G video down a lossy trace, with an equaliser to set"},
    {"jtag", "jtag/chain.yaml", "A boundary-scan test of five chips, from SVF or OpenOCD"},
    {"firmware", "firmware/router-card.yaml",
     "A card's C firmware, built against the simulated board",
     "Build it in that folder against an installed Bitlane, and run it:\n"
     "  cmake -S . -B build && cmake --build build && build/router_card"},
    {"card", "card/rig.yaml", "A 16 x 16 3G-SDI router: its netlist, Linux daemon and pytest suite",
     "Build it in that folder against an installed Bitlane, and test it with the Python package:\n"
     "  cmake -S . -B build && cmake --build build && pytest",
     .borrowed = "linux/gx3190_linux."},
    {"part", "part/board.yaml", "A part of your own, as a plug-in, and a board that tests it",
     "Build it in that folder, and run it:\n"
     "  cmake -S . -B build && cmake --build build\n"
     "  bitlane run board.yaml --plugin build/expander.so\n"
     "To have your editor know the part too:\n"
     "  bitlane parts --schema --plugin build/expander.so > " SCHEMA,
     .is_a_part = true},
    {NULL},
};

struct path {
    char text[PATH_MAX];
};

static struct path path_in(const char *folder, const char *file)
{
    struct path path;
    const bool is_here = strcmp(folder, ".") == 0;
    snprintf(path.text, sizeof path.text, "%s%s%s", is_here ? "" : folder,
             is_here || !*bl_file_name(folder) ? "" : "/", file);
    return path;
}

static bool belongs(const struct bl_embedded *file, const struct starter *starter)
{
    const size_t folder = (size_t)(bl_file_name(starter->board) - starter->board);
    const char *path = file->path + strlen(EXAMPLES);
    return strncmp(path, starter->board, folder ? folder : PATH_MAX) == 0 ||
           (starter->borrowed && strstr(path, starter->borrowed) == path);
}

static bool make_folders(const char *folder, struct bl_error *error)
{
    if (!*folder || strlen(folder) > PATH_MAX - NAME_MAX)
        return bl_bad_input(error, "bitlane new: the folder's name is %s",
                            *folder ? "too long" : "empty");
    return bl_make_folders(folder, error);
}

/* Comments name the example by its place in the project, which the copy does not have. */
static void print_example(FILE *to, const struct bl_embedded *file)
{
    const size_t folder = (size_t)(bl_file_name(file->path) - file->path);
    const bool is_example = strstr(file->path, EXAMPLES) == file->path;
    if (strstr(file->path, ".yaml"))
        fputs("# yaml-language-server: $schema=" SCHEMA "\n", to);
    for (const char *text = file->text; *text;) {
        if (is_example && strncmp(text, file->path, folder) == 0)
            text += folder;
        else
            fputc(*text++, to);
    }
}

static bool print_schema(FILE *to, struct bl_error *error)
{
    struct bl_catalog catalog = {0};
    const bool printed = bl_catalog_open(&catalog, NULL, error) &&
                         bl_json_print(bl_board_schema(&catalog), to, error);
    bl_catalog_close(&catalog);
    return printed;
}

/* NULL stands for the schema. The open fails if anything has the name, even a broken link. */
static bool write_file(const char *path, const struct bl_embedded *file, struct bl_error *error)
{
    FILE *to = fopen(path, "wx");
    if (!to)
        return errno == EEXIST
                   ? bl_bad_input(error,
                                  "%s already exists, so nothing is written; name another folder",
                                  path)
                   : bl_file_error(error, "write", path);
    if (file)
        print_example(to, file);
    const bool printed = file || print_schema(to, error);
    const bool failed = ferror(to);
    const bool written =
        ((fclose(to) == 0 && !failed) || bl_file_error(error, "write", path)) && printed;
    if (!written)
        unlink(path);
    return written;
}

/* The template's file number `index` and where it goes, or NULL past the last. */
static const struct bl_embedded *file_at(const struct starter *starter, const char *folder,
                                         size_t index, struct path *path)
{
    for (const struct bl_embedded *file = example_files; file->path; file++) {
        if (belongs(file, starter) && index-- == 0) {
            *path = path_in(folder, bl_file_name(file->path));
            return file;
        }
    }
    for (const struct bl_embedded *file = contract_headers; starter->is_a_part && file->path;
         file++) {
        if (index-- > 0)
            continue;
        const bool is_public = strstr(file->path, HEADERS) == file->path;
        *path = path_in(path_in(folder, is_public ? HEADERS : "include").text,
                        bl_file_name(file->path));
        return file;
    }
    return NULL;
}

static bool write_template(const struct starter *starter, const char *folder,
                           struct bl_error *error)
{
    if (starter->is_a_part && !bl_make_folders(path_in(folder, HEADERS).text, error))
        return false;
    struct path path;
    const struct bl_embedded *file;
    size_t count = 0;
    while ((file = file_at(starter, folder, count, &path)) && write_file(path.text, file, error))
        count++;
    const struct path schema = path_in(folder, SCHEMA);
    const bool has_schema = access(schema.text, F_OK) == 0;
    const bool written = !file && (has_schema || write_file(schema.text, NULL, error));
    for (size_t i = 0; i < count && file_at(starter, folder, i, &path); i++) {
        if (written)
            printf("Wrote %s\n", path.text);
        else
            unlink(path.text);
    }
    if (written)
        printf("%s %s, for editors\n\n", has_schema ? "Kept" : "Wrote", schema.text);
    /* A folder that holds anything stays. */
    if (!written && starter->is_a_part && rmdir(path_in(folder, HEADERS).text) == 0)
        rmdir(path_in(folder, "include").text);
    return written;
}

static const struct starter *find_template(const char *name, struct bl_error *error)
{
    struct bl_nearest nearest = {.written = name};
    for (const struct starter *starter = templates; starter->name; starter++) {
        if (strcasecmp(starter->name, name) == 0)
            return starter;
        bl_nearest_offer(&nearest, starter->name);
    }
    bl_bad_input(error, "unknown template '%s'; %s 'bitlane new' lists them", name,
                 bl_nearest_advice(&nearest).text);
    return NULL;
}

static enum bl_status start_board(const struct arguments *arguments, struct bl_error *error)
{
    if (arguments->operand_count == 0) {
        puts("Templates");
        for (const struct starter *starter = templates; starter->name; starter++)
            printf("  %-14s %s\n", starter->name, starter->summary);
        puts("\n'bitlane new TEMPLATE [DIR]' writes one.");
        return BL_OK;
    }
    const struct starter *starter = find_template(arguments->operands[0], error);
    const char *folder = arguments->operand_count > 1 ? arguments->operands[1] : ".";
    if (!starter || !make_folders(folder, error) || !write_template(starter, folder, error))
        return error->status;
    const struct path board = path_in(folder, bl_file_name(starter->board));
    const char *quote = strchr(board.text, ' ') ? "\"" : "";
    if (starter->next)
        puts(starter->next);
    else
        printf("Run it:\n  bitlane run %s%s%s --html report.html\n", quote, board.text, quote);
    return BL_OK;
}

static const char *template_name(size_t index)
{
    return templates[index].name;
}

const struct command new_command = {"new",
                                    "[TEMPLATE [DIR]]",
                                    0,
                                    2,
                                    "Write a commented, working board to start from, or list them",
                                    (const struct flag[]){{NULL}},
                                    start_board,
                                    template_name};
