/*
 * For test_snapshots.py: play_steps BOARD STEPS THREADS [VCD HTML] prints the JSON report.
 * Each line of the file STEPS is a script step, "save N" or "restore N".
 */
#include <stdlib.h>

#include "bitlane/firmware.h"

enum { MOST_SNAPSHOTS = 64 };

static bool play(struct bl_bench *bench, const char *line, struct bl_snapshot **snapshots,
                 struct bl_error *error)
{
    const bool saves = strncmp(line, "save ", 5) == 0;
    if (!saves && strncmp(line, "restore ", 8) != 0)
        return bl_bench_step(bench, line, error) <= BL_FAILED;
    struct bl_snapshot **snapshot =
        &snapshots[strtoul(strchr(line, ' '), NULL, 10) % MOST_SNAPSHOTS];
    if (!saves)
        return bl_bench_restore(bench, *snapshot, error) == BL_OK;
    bl_snapshot_free(*snapshot);
    *snapshot = bl_bench_save(bench, error);
    return *snapshot != NULL;
}

int main(int argc, char **argv)
{
    struct bl_error error = {BL_OK};
    struct bl_bench_options options = bl_bench_defaults();
    options.json = stdout;
    options.transactions = true;
    options.threads = (uint32_t)strtoul(argv[3], NULL, 10);
    options.vcd = argc > 5 ? argv[4] : NULL;
    options.html = argc > 5 ? argv[5] : NULL;
    struct bl_bench *bench = bl_bench_open(argv[1], &options, &error);
    FILE *steps = fopen(argv[2], "r");
    struct bl_snapshot *snapshots[MOST_SNAPSHOTS] = {NULL};
    bool ok = bench && steps;
    for (char line[1000]; ok && fgets(line, sizeof line, steps);)
        ok = play(bench, line, snapshots, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    if (bl_bench_close(bench, &error) > BL_FAILED) {
        fprintf(stderr, "%s\n", error.message);
        ok = false;
    }
    for (size_t i = 0; i < MOST_SNAPSHOTS; i++)
        bl_snapshot_free(snapshots[i]);
    if (steps)
        fclose(steps);
    return ok ? 0 : 2;
}
