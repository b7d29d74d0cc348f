#include "bench_flags.h"

static enum bl_status check(const struct arguments *arguments, struct bl_error *error)
{
    struct bench_flags flags = {0};
    struct bl_bench *bench = NULL;
    if (read_bench_flags(arguments, &flags, error)) {
        flags.options.check_only = true;
        bench = bl_bench_open(arguments->operands[0], &flags.options, error);
    }
    free_bench_flags(&flags);
    return bench ? bl_bench_close(bench, error) : error->status;
}

static const struct flag flags[] = {SET_FLAG, PLUGIN_FLAG, SCRIPT_FLAG, JSON_FLAG, {NULL}};

const struct command check_command = {
    "check", "BOARD", 1, 1, "Load a board, and report what is wrong without running it",
    flags,   check};
