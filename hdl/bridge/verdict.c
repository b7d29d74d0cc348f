/* How many errors a bench has, while its run may still be going on. */
#include <math.h>

#include "instance.h"

/* The report fails every step that has not held yet. Some of those may still do so. */
static bool has_failed_for_good(const struct bl_step *step)
{
    const struct bl_outcome *outcome = &step->outcome;
    /* Parts raise some findings only as they finish. */
    if (!outcome->reached || outcome->held || step->kind == BL_STEP_EXPECT_FINDING)
        return false;
    /* While an `until` waits, it has a reason only if there was nothing to read. */
    return step->kind != BL_STEP_UNTIL || (outcome->reason && !isnan(outcome->actual));
}

int32_t bl_instance_count_errors(const struct bl_instance *instance)
{
    const struct bl_bench *bench = instance->bench;
    const struct bl_report *report = &bench->report;
    if (bench->failure.status != BL_OK || bl_sim_error(bench->board.sim))
        return (int32_t)BL_MAX(report->failed_findings, 1);
    if (bench->has_ended)
        return (int32_t)(report->failed_findings + report->failed_expectations);
    int32_t count = 0;
    /* Parts that the RTL cannot affect run ahead of it, and may have raised findings there. */
    for (size_t i = 0; i < report->findings.count; i++) {
        const struct bl_finding *finding = &report->findings.items[i];
        count += bl_finding_fails(finding) && finding->time_ps <= instance->now;
    }
    for (size_t i = 0; i < report->expectations.count; i++)
        count += has_failed_for_good(report->expectations.items[i]);
    return count;
}
