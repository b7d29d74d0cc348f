/* Adds up the coverage in JSON reports. */
#include "report/coverage.h"

#include "bitlane/bitlane.h"
#include "report/markup.h"

static bool add_report(json_t *total, const char *text, struct bl_error *error)
{
    json_error_t fault;
    json_t *report = json_loads(text, 0, &fault);
    if (!report)
        return bl_bad_input(error, "line %d: this is not a JSON report: %s", BL_MAX(fault.line, 1),
                            fault.text);
    const bool is_added = bl_coverage_merge(total, json_object_get(report, "coverage"), error);
    json_decref(report);
    return is_added;
}

enum bl_status bl_merge_coverage(const char *const *reports, FILE *summary, FILE *json,
                                 struct bl_error *error)
{
    struct bl_error cause = {BL_OK};
    json_t *total = bl_coverage_new();
    bool ok = total || bl_out_of_memory(&cause);
    for (; ok && reports && *reports; reports++)
        ok = add_report(total, *reports, &cause);
    if (ok && summary)
        bl_coverage_print(total, summary);
    if (ok && json)
        ok = bl_json_print(json_pack("{si sO}", "bitlane", 1, "coverage", total), json, &cause);
    json_decref(total);
    if (!ok)
        *error = cause;
    return cause.status;
}
