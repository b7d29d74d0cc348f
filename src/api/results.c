/* Reading a bench's counters, registers, findings and report. */
#include <math.h>
#include <stdlib.h>

#include "api/bench.h"
#include "base/wall.h"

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

enum bl_status bl_bench_peek(struct bl_bench *bench, const char *part, const char *name,
                             uint32_t index, uint32_t *value, struct bl_error *error)
{
    *value = 0;
    if (!bench)
        return bl_null_bench_used(error);
    struct bl_part *chip = bl_board_find_part(&bench->board, part, error);
    if (!chip)
        return error->status;
    if (!chip->type->peek) {
        bl_bad_input(error, "%s (%s) has no registers", part, chip->type->name);
        return error->status;
    }
    bl_part_catch_up(chip);
    struct bl_error cause;
    bl_bad_input(&cause, "%s has no such register", part);
    if (bl_sim_is_sound(bench->board.sim, &cause) &&
        chip->type->peek(chip, name, index, value, &cause))
        return BL_OK;
    *error = cause;
    return error->status;
}

const char *bl_bench_report(struct bl_bench *bench, struct bl_error *error)
{
    if (!bench) {
        bl_null_bench_used(error);
        return NULL;
    }
    if (!bl_bench_is_sound(bench, error) || (!bench->has_ended && !bl_bench_judge(bench, error)))
        return NULL;
    if (!bench->has_ended)
        bench->report.wall_s = bl_wall_seconds() - bench->opened_s;
    free(bench->json);
    bench->json = NULL;
    size_t size;
    FILE *stream = open_memstream(&bench->json, &size);
    if (!stream) {
        bl_out_of_memory(error);
        return NULL;
    }
    const bool printed = bl_report_json(&bench->report, stream, error);
    const bool is_whole = fclose(stream) == 0 || bl_out_of_memory(error);
    return printed && is_whole ? bench->json : NULL;
}
