#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "../hdl/wrappers/wrappers.h"
#include "bench_flags.h"
#include "board/catalog.h"
#include "files/output.h"
#include "files/path.h"

enum { MOST_NAME_BYTES = 63 };

struct job {
    struct bl_wrapper wrapper;
    struct bl_catalog catalog;
    struct bl_board board;
    struct bench_flags flags;
    char name[MOST_NAME_BYTES + 1];
    void (*print)(const struct bl_wrapper *wrapper, FILE *to);
};

static bool choose_language(struct job *job, const char *path, struct bl_error *error)
{
    if (bl_has_suffix(path, ".sv"))
        job->print = bl_wrapper_print_verilog;
    else if (bl_has_suffix(path, ".vhd.vhdl"))
        job->print = bl_wrapper_print_vhdl;
    return job->print ||
           bl_bad_input(error, "-o: '%s' must end in .sv for SystemVerilog or .vhd for VHDL", path);
}

/* A module has the name of its file, as simulators expect. */
static bool choose_name(struct job *job, const char *path, struct bl_error *error)
{
    const char *base = bl_file_name(path);
    const size_t length = (size_t)(strrchr(base, '.') - base);
    snprintf(job->name, sizeof job->name, "%.*s", (int)length, base);
    job->wrapper.name = job->name;
    bool legal = length <= MOST_NAME_BYTES && isalpha((unsigned char)*base);
    for (const char *at = job->name; *at; at++)
        legal &= isalnum((unsigned char)*at) || *at == '_';
    return legal || bl_bad_input(error,
                                 "-o: the module takes its file's name, so '%s' must be up to %d "
                                 "letters, digits and '_', starting with a letter",
                                 job->name, MOST_NAME_BYTES);
}

static bool is_plain(const char *text, const char *what, struct bl_error *error)
{
    for (const char *at = text; *at; at++) {
        if (*at < ' ' || *at > '~')
            return bl_bad_input(error, "%s goes into an HDL string, so it must be plain ASCII",
                                what);
    }
    return true;
}

static bool join_settings(struct job *job, struct bl_error *error)
{
    const char *joined = "";
    for (const char *const *setting = job->flags.options.params; setting && *setting; setting++) {
        if (strchr(*setting, ';'))
            return bl_bad_input(error, "--set: a ';' would end the value in '%s'", *setting);
        joined = bl_store_print(&job->board.store, error, "%s%s%s", joined, *joined ? "; " : "",
                                *setting);
        if (!joined)
            return false;
    }
    job->wrapper.settings = joined;
    return is_plain(joined, "--set", error);
}

static bool describe(struct job *job, const char *subject, const char *output,
                     struct bl_error *error)
{
    const struct bl_bench_options *options = &job->flags.options;
    if (!bl_catalog_open(&job->catalog, options->plugins, error))
        return false;
    const struct bl_part_type *type = bl_catalog_find(&job->catalog, subject);
    if (type && (type->is_chip || bl_catalog_plugin_of(&job->catalog, type))) {
        job->wrapper.chip = job->wrapper.place = type->name;
        if (*options->params)
            return bl_bad_input(error, "--set is for a board; a chip's module takes OPTIONS");
        return bl_hdl_chip_ports(type, &job->wrapper.ports, error);
    }
    const struct bl_board_request request = {subject, .settings = options->params,
                                             .plugins = options->plugins};
    job->wrapper.board = subject;
    const struct bl_part *rtl =
        bl_board_load(&job->board, &request, error) ? bl_hdl_find_rtl(&job->board, error) : NULL;
    if (!rtl)
        return false;
    job->wrapper.place = rtl->place;
    return bl_board_claim_file(&job->board, output, true, "-o", error) &&
           is_plain(subject, "the board's path", error) && join_settings(job, error) &&
           bl_hdl_rtl_ports(rtl->data, &job->wrapper.ports, error);
}

static bool write_module(struct job *job, const struct arguments *arguments, struct bl_error *error)
{
    const char *path = flag_value(arguments, "-o");
    struct bl_output output = {0};
    if (!path)
        return bl_bad_input(error, "bitlane hdl: name the module's file, as in -o board.sv");
    if (!choose_language(job, path, error) || !choose_name(job, path, error) ||
        !read_bench_flags(arguments, &job->flags, error) ||
        !describe(job, arguments->operands[0], path, error) ||
        !bl_wrapper_check_names(&job->wrapper, job->print == bl_wrapper_print_vhdl, error) ||
        !bl_output_open(&output, path, error))
        return false;
    job->print(&job->wrapper, output.stream);
    return bl_output_commit(&output, error);
}

static enum bl_status hdl(const struct arguments *arguments, struct bl_error *error)
{
    struct job job = {0};
    const bool written = write_module(&job, arguments, error);
    free(job.wrapper.ports.list.items);
    free_bench_flags(&job.flags);
    bl_board_free(&job.board);
    bl_catalog_close(&job.catalog);
    return written ? BL_OK : error->status;
}

static const struct flag flags[] = {
    {"-o", "FILE", "the module's file and name: NAME.sv for SystemVerilog, NAME.vhd for VHDL"},
    SET_FLAG,
    PLUGIN_FLAG,
    {NULL},
};

const struct command hdl_command = {
    "hdl", "BOARD|CHIP", 1, 1, "Write the module that puts a board or a chip in an HDL simulator",
    flags, hdl};
