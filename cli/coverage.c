#include "report/coverage.h"

#include <errno.h>
#include <sys/stat.h>

#include "bench_flags.h"
#include "files/output.h"
#include "report/html/html.h"
#include "report/markup.h"

static bool add_report(json_t *total, const char *path, struct bl_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return bl_bad_input(error,
                            "%s is a folder; name a JSON file, such as 'bitlane merge FOLDER "
                            "--json' writes for a sweep",
                            path);
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return bl_bad_input(error, "cannot read '%s': %s", path, strerror(errno));
    /* An editor may have put a byte order mark first. */
    for (const char *mark = "\xEF\xBB\xBF"; *mark; mark++) {
        const int byte = getc(stream);
        if (byte != (uint8_t)*mark) {
            ungetc(byte, stream);
            break;
        }
    }
    json_error_t fault;
    json_t *report = json_loadf(stream, 0, &fault);
    fclose(stream);
    if (!report)
        return bl_bad_input(error, "%s:%d: this is not what --coverage --json writes: %s", path,
                            BL_MAX(fault.line, 1), fault.text);
    const bool is_added = bl_coverage_merge(total, json_object_get(report, "coverage"), error);
    json_decref(report);
    if (!is_added)
        bl_error_prefix(error, "%s: ", path);
    return is_added;
}

static bool write_page(const struct arguments *arguments, json_t *total, struct bl_error *error)
{
    const char *path = flag_value(arguments, "--html");
    for (size_t i = 0; i < arguments->operand_count; i++) {
        if (bl_same_file(path, arguments->operands[i]))
            return bl_bad_input(error,
                                "--html would overwrite the report '%s'; choose another file",
                                arguments->operands[i]);
    }
    struct bl_output output = {0};
    if (!bl_output_open(&output, path, error))
        return false;
    bl_coverage_html(total, output.stream);
    return bl_output_commit(&output, error);
}

static enum bl_status merge(const struct arguments *arguments, struct bl_error *error)
{
    json_t *total = bl_coverage_new();
    bool ok = total || bl_out_of_memory(error);
    for (size_t i = 0; ok && i < arguments->operand_count; i++)
        ok = add_report(total, arguments->operands[i], error);
    if (ok && flag_given(arguments, "--html"))
        ok = write_page(arguments, total, error);
    if (ok && flag_given(arguments, "--json"))
        ok = bl_json_print(json_pack("{si sO}", "bitlane", 1, "coverage", total), stdout, error);
    else if (ok)
        bl_coverage_print(total, stdout);
    json_decref(total);
    return ok ? BL_OK : error->status;
}

static const struct flag flags[] = {
    JSON_FLAG, {"--html", "FILE", "write it as one web page"}, {NULL}};

const struct command coverage_command = {
    "coverage", "REPORT...", 1, SIZE_MAX, "Merge the coverage in the JSON of runs and sweeps",
    flags,      merge};
