/* Saving and restoring a live 1080i link. */
#include <stdlib.h>

#include "bitlane/firmware.h"
#include "measure.h"

#define US INT64_C(1000000)

enum { ROUNDS = 200 };

static struct bl_error error;

static void require(bool holds)
{
    if (!holds) {
        fprintf(stderr, "the bench failed: %s\n", error.message);
        exit(1);
    }
}

static void show(const char *name, double seconds)
{
    printf("%-52s%10.3f %-14starget 1 or less: %s\n", name, 1e3 * seconds, "ms",
           seconds <= 1e-3 ? "met" : "MISSED");
}

int main(void)
{
    static const char *const steps[] = {"ser.reset: {}",
                                        "des.reset: {}",
                                        "xpt.reset: {}",
                                        "ser.start: {channel: A, txrate: 1, clock: txclk}",
                                        "xpt.start: {}",
                                        "xpt.route: {input: 5, output: 200}",
                                        "des.start: {channel: A, txrate: 1, raw: true}",
                                        "until: {cond: monitor.frames >= 1, timeout: 100ms}"};
    struct bl_bench_options options = bl_bench_defaults();
    options.params = (const char *const[]){"pattern=noise", NULL};
    struct bl_bench *bench = bl_bench_open("examples/sdi-router.yaml", &options, &error);
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++)
        require(bl_bench_step(bench, steps[i], &error) == BL_OK);

    /* Time passes between the calls, so that they find the caches as a user's would. */
    double saving = 0, restoring = 0;
    for (int32_t round = 0; round < ROUNDS; round++) {
        bl_bench_delay(bench, 1100 * US);
        const double before_save = cpu_seconds();
        struct bl_snapshot *snapshot = bl_bench_save(bench, &error);
        saving += cpu_seconds() - before_save;
        bl_bench_delay(bench, 1100 * US);
        const double before_restore = cpu_seconds();
        require(bl_bench_restore(bench, snapshot, &error) == BL_OK);
        restoring += cpu_seconds() - before_restore;
        bl_snapshot_free(snapshot);
    }
    require(bl_bench_step(bench, "expect: monitor.crc_errors == 0", &error) == BL_OK);
    require(bl_bench_close(bench, &error) == BL_OK);
    show("1080i link: saving a snapshot", saving / ROUNDS);
    show("  restoring it", restoring / ROUNDS);
    return 0;
}
