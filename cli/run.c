#include "bench_flags.h"
#include "progress.h"

static enum bl_status run_board(const char *path, struct bl_bench_options options,
                                struct bl_error *error)
{
    struct progress progress;
    struct bl_bench *bench = open_with_progress(path, options, &progress, error);
    if (!bench)
        return error->status;
    bl_bench_run(bench, error);
    erase_progress(&progress);
    return bl_bench_close(bench, error);
}

static enum bl_status run(const struct arguments *arguments, struct bl_error *error)
{
    struct bench_flags flags = {0};
    const enum bl_status status = read_bench_flags(arguments, &flags, error)
                                      ? run_board(arguments->operands[0], flags.options, error)
                                      : error->status;
    free_bench_flags(&flags);
    return status;
}

const struct flag run_flags[] = {
    SET_FLAG,
    PLUGIN_FLAG,
    SCRIPT_FLAG,
    {"--for", "TIME", "end the run at this time, before or after the script's end"},
    {"--seed", "N", "choose other random data and bit errors (default 0)"},
    CORNER_FLAG,
    COVERAGE_FLAG,
    JSON_FLAG,
    {"--html", "FILE", "write a report as one web page: diagram, pictures, eyes, timeline"},
    {"--junit", "FILE", "write the expectations and findings as JUnit XML"},
    {"--vcd", "FILE", "write waveforms of the pins that the board uses"},
    {"--vcd-signals", "LIST", "only these: PART.PIN, PART or a pattern, with commas between", true},
    {"--vcd-window", "FROM..TO", "only this stretch of time; either end may be left out"},
    {"--vcd-trigger", "WHAT", "only around this: error, finding, an id, a time or a condition"},
    {"--vcd-before", "TIME", "how much to record before the trigger (default 2us)"},
    {"--vcd-after", "TIME", "and after it (default 2us)"},
    {"--vcd-sigrok", NULL, "write them as sigrok and PulseView need: single bits, in 1 ns steps"},
    {"--transactions", NULL, "list each host-port access, with the fields that it changed"},
    {"--slice", "TIME", "the engine's batch size, or 'edge' for its slow reference mode"},
    {"--threads", "N", "run the board's links on up to this many threads"},
    {NULL},
};

const struct command run_command = {
    "run",
    "BOARD",
    1,
    1,
    "Simulate a board, and report its counters, findings and expectations",
    run_flags,
    run};
