/* One run of a sweep, with its output files in a folder of its own. */
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/bench.h"
#include "files/path.h"
#include "report/markup.h"
#include "sweep.h"

struct point_run {
    struct sweep *sweep;
    size_t point;
    struct bl_store store;
    BL_ARRAY(char *) outputs;
    struct bl_error fatal;
    bool is_interrupted;
};

const char **settings_of(const struct sweep *sweep, size_t point, struct bl_error *error)
{
    const struct grid *grid = &sweep->grid;
    size_t shared = 0;
    while (sweep->options.params[shared])
        shared++;
    const size_t count = shared + grid->param_count + 1;
    size_t size = count * sizeof(char *);
    for (const struct axis *axis = grid->axes; axis != seed_axis(grid); axis++)
        size += strlen(axis->name) + strlen(value_on(axis, point)) + 2;
    const char **settings = calloc(1, size);
    if (!settings) {
        bl_out_of_memory(error);
        return NULL;
    }
    memcpy(settings, sweep->options.params, shared * sizeof *settings);
    char *text = (char *)(settings + count);
    for (size_t i = 0; i < grid->param_count; i++) {
        settings[shared + i] = text;
        text += sprintf(text, "%s=%s", grid->axes[i].name, value_on(&grid->axes[i], point)) + 1;
    }
    return settings;
}

/* A killed run leaves the temporary files of files/output.h behind. */
static void remove_leftovers(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (strncmp(entry->d_name, ".bitlane-", strlen(".bitlane-")) == 0)
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}

static bool is_taken(const struct point_run *run, const char *path)
{
    for (size_t i = 0; i < run->outputs.count; i++) {
        if (strcmp(run->outputs.items[i], path) == 0)
            return true;
    }
    return false;
}

static const char *move_output(struct point_run *run, const char *path, struct bl_error *error)
{
    const char *name = bl_file_name(path);
    const char *out = run->sweep->folder;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s%spoint-%zu", out ? INT_MAX : (int)(name - path),
             out ? out : path, out ? "/" : "", run->point + 1);
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        bl_error_from_errno(error, "write", folder);
        return NULL;
    }
    if (out && run->outputs.count == 0)
        remove_leftovers(folder);
    char *moved = bl_store_print(&run->store, error, "%s/%s", folder, name);
    for (size_t copy = 2; moved && is_taken(run, moved); copy++)
        moved = bl_store_print(&run->store, error, "%s/%zu-%s", folder, copy, name);
    return moved && (BL_PUSH(run->outputs, moved) || bl_out_of_memory(error)) ? moved : NULL;
}

static const char *place_file(void *context, const char *path, bool is_output,
                              struct bl_error *error)
{
    struct point_run *run = context;
    struct stat status;
    if (is_output)
        return stat(path, &status) == 0 && S_ISCHR(status.st_mode) ? path
                                                                   : move_output(run, path, error);
    if (check_unchanged(run->sweep, path, &run->fatal))
        return path;
    *error = run->fatal;
    return NULL;
}

/* An interrupted run commits its files, which would pass for those of a finished point. */
static void remove_outputs(struct point_run *run)
{
    for (size_t i = 0; i < run->outputs.count; i++) {
        char *path = run->outputs.items[i];
        if (run->is_interrupted)
            unlink(path);
        *strrchr(path, '/') = 0;
        rmdir(path);
    }
}

static bool goes_on(void *context, int64_t now_ps, int64_t end_ps)
{
    (void)now_ps;
    (void)end_ps;
    struct point_run *run = context;
    run->is_interrupted |= atomic_load(&run->sweep->is_ending);
    return !run->is_interrupted;
}

/* A broken rule comes first, since it tends to explain a dead link, and that the expectations. */
static json_t *reason_of(const struct bl_report *report)
{
    const struct bl_finding *reason = NULL;
    for (size_t i = 0; i < report->findings.count; i++) {
        const struct bl_finding *finding = &report->findings.items[i];
        if (bl_finding_fails(finding) && (!reason || (strcmp(reason->id, "link-down") == 0 &&
                                                      strcmp(finding->id, "link-down") != 0)))
            reason = finding;
    }
    if (reason)
        return json_sprintf("%s on %s", reason->id, reason->part);
    for (size_t i = 0; i < report->expectations.count; i++) {
        const struct bl_step *step = report->expectations.items[i];
        if (step->outcome.held)
            continue;
        const char *why = step->outcome.reason;
        char text[1024];
        snprintf(text, sizeof text, "%s%s%s", step->text, why ? ": " : "", why ? why : "");
        return bl_json_text(text);
    }
    return json_string("");
}

/* Under --out they are relative to it, so that the folder can move. */
static json_t *files_of(const struct point_run *run)
{
    const size_t skipped = run->sweep->folder ? strlen(run->sweep->folder) + 1 : 0;
    json_t *files = json_array();
    for (size_t i = 0; i < run->outputs.count; i++)
        files = bl_json_append(files, bl_json_text(run->outputs.items[i] + skipped));
    return files;
}

static json_t *outcome_of(struct point_run *run, const struct bl_bench_options *options)
{
    struct bl_error fault = {BL_OK};
    const struct bl_bench_origin origin = {run->sweep->board, .files = {place_file, run}};
    struct bl_bench *bench = bl_bench_open_from(&origin, options, &fault);
    json_t *outcome = NULL;
    if (bench && bl_bench_run(bench, &fault) <= BL_FAILED) {
        outcome = bl_json_set(bl_report_as_json(&bench->report), "files", files_of(run));
        if (!bench->report.ok)
            outcome = bl_json_set(outcome, "reason", reason_of(&bench->report));
    }
    if (bench)
        bl_bench_close(bench, &fault);
    if (fault.status != BL_OK || run->is_interrupted)
        remove_outputs(run);
    if (fault.status == BL_HOST_ERROR)
        run->fatal = fault;
    if (fault.status == BL_OK)
        return outcome;
    json_decref(outcome);
    return json_pack("{sb so}", "ok", false, "error", bl_json_text(fault.message));
}

json_t *run_point(struct sweep *sweep, size_t point, struct bl_error *error)
{
    const struct grid *grid = &sweep->grid;
    struct point_run run = {sweep, point};
    struct bl_bench_options options = sweep->options;
    const char **settings = settings_of(sweep, point, error);
    if (!settings)
        return NULL;
    options.params = settings;
    options.seed = strtoull(value_on(seed_axis(grid), point), NULL, 10);
    options.progress = goes_on;
    options.context = &run;

    json_t *params = json_object();
    for (const struct axis *axis = grid->axes; axis != seed_axis(grid); axis++)
        params = bl_json_set(params, axis->name, json_string(value_on(axis, point)));
    json_t *result = json_pack("{sI so sI}", "point", (json_int_t)point + 1, "params", params,
                               "seed", (json_int_t)options.seed);
    if (json_object_update_new(result, outcome_of(&run, &options)) != 0)
        bl_out_of_memory(&run.fatal);
    free(settings);
    free(run.outputs.items);
    bl_store_free(&run.store);
    if (run.fatal.status == BL_OK && !run.is_interrupted)
        return result;
    *error = run.fatal;
    json_decref(result);
    return NULL;
}
