/* JUnit XML: a test case for each expectation and each finding, and one for the run itself. */
#include <inttypes.h>

#include "report/markup.h"
#include "report/report.h"

static void attribute(FILE *to, const char *name, const char *value)
{
    fprintf(to, " %s=\"", name);
    bl_print_escaped(to, value);
    fputc('"', to);
}

static void write_case(FILE *to, const char *suite, const char *name, bool failed,
                       const char *detail)
{
    fputs("    <testcase", to);
    attribute(to, "classname", suite);
    attribute(to, "name", name);
    fputs(failed ? ">\n      <failure" : ">\n      <system-out", to);
    if (failed)
        attribute(to, "message", detail);
    fputc('>', to);
    bl_print_escaped(to, detail);
    fprintf(to, "</%s>\n    </testcase>\n", failed ? "failure" : "system-out");
}

static void write_cases(const struct bl_report *report, FILE *to)
{
    const char *suite = report->board->path;
    char name[512];
    char detail[2048];
    snprintf(detail, sizeof detail, "%s %s", report->interrupted ? "interrupted at" : "simulated",
             bl_show_time(report->simulated).text);
    write_case(to, suite, "run", report->interrupted, detail);
    for (size_t i = 0; i < report->expectations.count; i++) {
        const struct bl_step *step = report->expectations.items[i];
        snprintf(name, sizeof name, "%s: %s", bl_show_step_place(step).text, step->text);
        bl_describe_outcome(step, detail, sizeof detail);
        write_case(to, suite, name, !step->outcome.held, detail);
    }
    for (size_t i = 0; i < report->findings.count; i++) {
        const struct bl_finding *finding = &report->findings.items[i];
        snprintf(name, sizeof name, "%s on %s", finding->id, finding->part);
        snprintf(detail, sizeof detail, "%s at %s%s%s: %s (%s)",
                 finding->is_error ? "error" : "warning", bl_show_time(finding->time_ps).text,
                 finding->file ? " from " : "",
                 bl_show_caller((struct bl_caller){finding->file, finding->line}).text,
                 finding->message, finding->reference);
        write_case(to, suite, name, bl_finding_fails(finding), detail);
    }
}

void bl_report_junit(const struct bl_report *report, FILE *to)
{
    /* Whole numbers, so that the host program's locale cannot change the decimal point. */
    const uint64_t wall_ms = (uint64_t)(report->wall_s * 1000);
    char totals[128];
    snprintf(totals, sizeof totals,
             " tests=\"%zu\" failures=\"%zu\" errors=\"0\" time=\"%" PRIu64 ".%03" PRIu64 "\"",
             1 + report->expectations.count + report->findings.count,
             report->interrupted + report->failed_expectations + report->failed_findings,
             wall_ms / 1000, wall_ms % 1000);
    fprintf(to, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites%s>\n  <testsuite", totals);
    attribute(to, "name", report->board->path);
    fprintf(to, "%s>\n", totals);
    write_cases(report, to);
    fputs("  </testsuite>\n</testsuites>\n", to);
}
