/* Reading a bench's counters and findings. */
#include <math.h>

#include "api/bench.h"

enum bl_status bl_bench_counter(struct bl_bench *bench, const char *name, double *value,
                                struct bl_error *error)
{
    if (!bench) {
        *value = NAN;
        return bl_null_bench_used(error);
    }
    struct bl_subject subject;
    if (!bl_subject_find(&bench->board, name, &subject, error))
        return error->status;
    if (!subject.counter) {
        bl_bad_input(error, "'%s' is a pin, not a counter", name);
        return error->status;
    }
    *value = bl_subject_count(&subject);
    if (bench->firmware.in_charge)
        bl_firmware_wait(bench, bench->firmware.call);
    return bl_sim_is_sound(bench->board.sim, error) ? BL_OK : error->status;
}

const struct bl_finding *bl_bench_finding(struct bl_bench *bench, size_t index)
{
    struct bl_error cause = {BL_OK};
    if (!bench) {
        bl_null_bench_used(&cause);
        return NULL;
    }
    const bl_time now = bl_sim_now(bench->board.sim);
    if (bench->failure.status == BL_OK && !bench->has_ended && bench->judged_at != now &&
        !bl_report_judge(&bench->report, &cause))
        bl_bench_fail(bench, &cause);
    bench->judged_at = now;
    const bool exists = bench->failure.status == BL_OK && index < bench->report.findings.count;
    return exists ? &bench->report.findings.items[index] : NULL;
}
