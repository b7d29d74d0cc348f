#include "sweep/sweep.h"

#include <stdlib.h>

#include "base/cores.h"
#include "base/units.h"
#include "base/utf8.h"
#include "report/markup.h"

static bool names_param(const char *setting, const char *name, size_t length)
{
    return strncmp(setting, name, length) == 0 && setting[length] == '=';
}

static bool add_param(const struct arguments *arguments, size_t index, json_t *params,
                      struct bl_error *error)
{
    const char *text = flag_value_at(arguments, "--param", index);
    const size_t length = strcspn(text, "=");
    if (length == 0 || !text[length])
        return bl_bad_input(error, "--param: '%s' is not NAME=A,B,C or NAME=FROM..TO:STEP", text);
    bool is_repeated = false;
    for (size_t i = 0; i < index; i++)
        is_repeated |= names_param(flag_value_at(arguments, "--param", i), text, length);
    for (size_t i = 0; flag_value_at(arguments, "--set", i); i++)
        is_repeated |= names_param(flag_value_at(arguments, "--set", i), text, length);
    json_t *values = is_repeated ? NULL : parse_values(text + length + 1, error);
    if (is_repeated)
        bl_bad_input(error,
                     "it is given twice; put all of its values in one --param, and none in --set");
    else if (values && json_array_append_new(params, json_pack("{ss% so}", "name", text, length,
                                                               "values", values)) != 0)
        bl_is_utf8(text) ? bl_out_of_memory(error)
                         : bl_bad_input(error, "the name is not UTF-8 text");
    if (error->status != BL_OK)
        bl_error_prefix(error, "--param %.*s: ", (int)length, text);
    return error->status == BL_OK;
}

static bool add_seeds(const char *text, json_t *seeds, struct bl_error *error)
{
    json_t *values = parse_values(text ? text : "0", error);
    bool ok = values != NULL;
    for (size_t i = 0; ok && i < json_array_size(values); i++) {
        int64_t seed;
        ok = bl_parse_integer(json_string_value(json_array_get(values, i)), &seed, error) &&
             (seed >= 0 || bl_bad_input(error, "a seed is 0 or more")) &&
             (json_array_append_new(seeds, json_sprintf("%jd", (intmax_t)seed)) == 0 ||
              bl_out_of_memory(error));
    }
    json_decref(values);
    return ok || blame_flag("--seed", error);
}

/* All that decides the results, but for the "inputs". */
static bool read_plan(const struct arguments *arguments, struct sweep *sweep, json_t *plan,
                      struct bl_error *error)
{
    if (!flag_given(arguments, "--param") && !flag_given(arguments, "--seed"))
        return bl_bad_input(error, "bitlane sweep: there is nothing to vary; give --param "
                                   "NAME=A,B,C or --seed 1..10");
    for (const char *const *setting = sweep->options.params; *setting; setting++) {
        if (json_array_append_new(json_object_get(plan, "set"), bl_json_text(*setting)) != 0)
            return bl_out_of_memory(error);
    }
    if (sweep->options.coverage && json_object_set_new(plan, "coverage", json_true()) != 0)
        return bl_out_of_memory(error);
    const char *corner = sweep->options.corner;
    if (corner && json_object_set_new(plan, "corner", json_string(corner)) != 0)
        return bl_out_of_memory(error);
    for (size_t i = 0; i <= MOST_SWEPT_PARAMS && flag_value_at(arguments, "--param", i); i++) {
        if (!add_param(arguments, i, json_object_get(plan, "params"), error))
            return false;
    }
    return add_seeds(flag_value(arguments, "--seed"), json_object_get(plan, "seeds"), error) &&
           (view_grid(plan, &sweep->grid, error) || blame_flag("bitlane sweep", error));
}

static bool read_shard(const char *text, struct shard *shard, struct bl_error *error)
{
    *shard = (struct shard){1, 1};
    if (!text)
        return true;
    char *end;
    shard->number = strtoul(text, &end, 10);
    shard->count = *end == '/' ? strtoul(end + 1, &end, 10) : 0;
    return (!*end && shard->number >= 1 && shard->number <= shard->count &&
            shard->count <= MOST_SHARDS) ||
           bl_bad_input(error, "--shard: '%s' is not K/N, with K from 1 to N and N up to %d", text,
                        MOST_SHARDS);
}

static enum bl_status run_and_show(struct sweep *sweep, const struct views *views,
                                   struct results *results, size_t threads, struct bl_error *error)
{
    const struct shard shard = results->shard;
    const size_t total = (sweep->grid.point_count + shard.count - shard.number) / shard.count;
    const size_t stored = total - count_unfinished(results, shard);
    if (stored > 0)
        fprintf(stderr, "%s already holds %zu of the %zu points.\n", sweep->folder, stored, total);
    if (!run_points(sweep, results, threads ? threads : BL_MIN(bl_count_cores(), BL_MOST_THREADS),
                    error))
        return error->status;
    const size_t left = count_unfinished(results, shard);
    if (left > 0)
        fprintf(stderr, "Interrupted with %zu of the %zu points left. %s\n", left, total,
                sweep->folder ? "The same command resumes the sweep."
                              : "A sweep with --out FOLDER can be resumed.");
    return show_results(views, results, error);
}

static enum bl_status sweep_board(const struct arguments *arguments,
                                  struct bl_bench_options options, struct bl_error *error)
{
    struct sweep sweep = {arguments->operands[0], flag_value(arguments, "--out"), options};
    sweep.options.summary = sweep.options.json = NULL;
    sweep.options.threads = 1;
    json_t *plan = json_pack("{s[] s[] s[] sI s[]}", "params", "seeds", "set", "for_ps",
                             (json_int_t)options.duration_ps, "inputs");
    struct views views;
    struct shard shard;
    struct results results = {0};
    const bool is_ready =
        (plan || bl_out_of_memory(error)) &&
        (!sweep.folder || *sweep.folder || bl_bad_input(error, "--out: the name is empty")) &&
        read_views(arguments, &views, error) &&
        read_shard(flag_value(arguments, "--shard"), &shard, error) &&
        read_plan(arguments, &sweep, plan, error) &&
        survey_inputs(&sweep, &views, json_object_get(plan, "inputs"), error) &&
        begin_results(&results, plan, shard, sweep.folder, error) &&
        check_views_writable(&views, &results, error);
    const enum bl_status status =
        is_ready ? run_and_show(&sweep, &views, &results, options.threads, error) : error->status;
    close_results(&results);
    json_decref(sweep.stamps);
    json_decref(plan);
    return status;
}

static enum bl_status run_sweep(const struct arguments *arguments, struct bl_error *error)
{
    struct bench_flags flags = {.leaves_seed = true};
    const enum bl_status status = read_bench_flags(arguments, &flags, error)
                                      ? sweep_board(arguments, flags.options, error)
                                      : error->status;
    free_bench_flags(&flags);
    return status;
}

static const struct flag flags[] = {
    {"--param", "NAME=VALUES", "vary one of the board's params: A,B,C or FROM..TO:STEP", true},
    {"--seed", "VALUES", "run every combination with each of these seeds, such as 1..10"},
    SET_FLAG,
    PLUGIN_FLAG,
    SCRIPT_FLAG,
    {"--for", "TIME", "end each run at this time, before or after the script's end"},
    CORNER_FLAG,
    COVERAGE_FLAG,
    {"--out", "FOLDER", "keep results and files here, to resume or merge later"},
    {"--shard", "K/N", "run only every Nth point, starting with point K"},
    {"--threads", "N", "run this many points at once (default: one for each core)"},
    VIEW_FLAGS,
    {NULL},
};

const struct command sweep_command = {
    "sweep", "BOARD", 1, 1, "Run a board over a grid of parameters and seeds", flags, run_sweep};
