#include "views.h"

#include <math.h>

#include "base/nearest.h"
#include "files/path.h"
#include "report/coverage.h"
#include "report/markup.h"

enum { USUAL_COLUMNS = 3 };

struct tally {
    const struct grid *grid;
    const char *const *shown;
    size_t counts[VERDICTS];
    json_t *counters; /* by name, the value at the first point that has it */
    json_t *varied;   /* as keys, the names of those that differ between points */
    json_t *blamed;   /* and of those that a failed expectation tests */
    json_t *coverage; /* of all points, or NULL without --coverage */
    struct bl_error first_invalid;
};

enum verdict verdict_of(const json_t *result)
{
    if (!result)
        return NOT_RUN;
    if (json_object_get(result, "error"))
        return INVALID;
    return json_is_true(json_object_get(result, "ok")) ? PASSED : FAILED;
}

struct counter_name counter_name(const char *part, const char *counter)
{
    struct counter_name name;
    snprintf(name.text, sizeof name.text, "%s.%s", part, counter);
    return name;
}

static const json_t *channel_to_net(json_t *channels, const char *net, size_t length)
{
    for (void *at = json_object_iter(channels); at; at = json_object_iter_next(channels, at)) {
        const json_t *nets = json_object_get(json_object_iter_value(at), "nets");
        for (size_t i = 0; i < json_array_size(nets); i++) {
            const json_t *name = json_array_get(nets, i);
            if (length && json_string_length(name) == length &&
                memcmp(json_string_value(name), net, length) == 0)
                return json_object_iter_value(at);
        }
    }
    return NULL;
}

/* Of PART.COUNTER, PART.PIN.FIGURE or NET.FIGURE. NULL if the result has no such name. */
static const json_t *value_of(const json_t *result, const char *name)
{
    const char *dot = strrchr(name, '.');
    if (!dot)
        return NULL;
    const size_t length = (size_t)(dot - name);
    json_t *channels = json_object_get(result, "channels");
    const json_t *owners = dot == strchr(name, '.') ? json_object_get(result, "parts") : channels;
    const json_t *owner = json_object_getn(owners, name, length);
    const json_t *value =
        json_object_get(owner ? owner : channel_to_net(channels, name, length), dot + 1);
    return json_is_number(value) || json_is_null(value) ? value : NULL;
}

double counter_of(const json_t *result, const char *name)
{
    const json_t *value = value_of(result, name);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

bool read_views(const struct arguments *arguments, struct views *views, struct bl_error *error)
{
    *views = (struct views){.is_json = flag_given(arguments, "--json"),
                            .csv = flag_value(arguments, "--csv"),
                            .plot = flag_value(arguments, "--plot")};
    if (flag_value_at(arguments, "--show", MOST_SHOWN))
        return bl_bad_input(error, "--show: the limit is %d counters", MOST_SHOWN);
    for (size_t i = 0; i < MOST_SHOWN; i++)
        views->shown[i] = flag_value_at(arguments, "--show", i);
    if (views->plot && !bl_has_suffix(views->plot, ".png.svg"))
        return bl_bad_input(error, "--plot: '%s' must end in .png or .svg", views->plot);
    if (views->csv && !*views->csv)
        return bl_bad_input(error, "--csv: the file's name is empty");
    return !(views->csv && views->plot && bl_same_file(views->csv, views->plot)) ||
           bl_bad_input(error, "--csv and --plot both name '%s'", views->csv);
}

bool check_views_spare(const struct views *views, const char *path, struct bl_error *error)
{
    const bool is_csv = views->csv && bl_same_file(views->csv, path);
    return !(is_csv || (views->plot && bl_same_file(views->plot, path))) ||
           bl_bad_input(error, "%s: '%s' is also an input; write to another file",
                        is_csv ? "--csv" : "--plot", path);
}

bool check_views_writable(const struct views *views, const struct results *results,
                          struct bl_error *error)
{
    for (size_t i = 0; i < results->paths.count; i++) {
        if (!check_views_spare(views, results->paths.items[i], error))
            return false;
    }
    return (!views->csv || bl_output_check(views->csv, error)) &&
           (!views->plot || bl_output_check(views->plot, error));
}

bool check_shown(const struct views *views, json_t *counters, struct bl_error *error)
{
    for (const char *const *shown = views->shown; *shown && json_object_size(counters); shown++) {
        if (json_object_get(counters, *shown))
            continue;
        struct bl_nearest nearest = {.written = *shown};
        for (void *at = json_object_iter(counters); at; at = json_object_iter_next(counters, at))
            bl_nearest_offer(&nearest, json_object_iter_key(at));
        return bl_bad_input(error, "--show: unknown counter '%s'; %s", *shown,
                            bl_nearest_advice(&nearest).text);
    }
    return true;
}

/* Such a counter, like a channel's `eq`, would only repeat a column. */
static bool is_swept(const struct grid *grid, const char *counter)
{
    for (size_t i = 0; i < grid->param_count; i++) {
        if (strcmp(grid->axes[i].name, counter) == 0)
            return true;
    }
    return false;
}

/* It varies whenever a count of errors does, which says more. */
static bool only_echoes(const char *counter)
{
    return strcmp(counter, "first_error_s") == 0;
}

static bool tally_counters(struct tally *tally, json_t *parts)
{
    const char *part, *counter;
    json_t *counters, *value;
    json_object_foreach (parts, part, counters) {
        json_object_foreach (counters, counter, value) {
            const struct counter_name name = counter_name(part, counter);
            const json_t *first = json_object_get(tally->counters, name.text);
            if (json_is_string(value) || json_is_array(value) ||
                (first && (is_swept(tally->grid, counter) || only_echoes(counter))))
                continue;
            if (!json_equal(first, value) &&
                json_object_set_nocheck(first ? tally->varied : tally->counters, name.text, value))
                return false;
        }
    }
    return true;
}

/* A figure under a net's name counts only if --show asks for it, or the CSV would have it twice. */
static bool tally_shown(struct tally *tally, const json_t *result)
{
    for (const char *const *name = tally->shown; *name; name++) {
        if (!json_object_get(tally->counters, *name) && value_of(result, *name) &&
            json_object_set_new_nocheck(tally->counters, *name, json_null()))
            return false;
    }
    return true;
}

static bool tally_blame(struct tally *tally, const json_t *result)
{
    const json_t *expectations = json_object_get(result, "expectations");
    for (size_t i = 0; i < json_array_size(expectations); i++) {
        const json_t *row = json_array_get(expectations, i);
        const char *text = json_string_value(json_object_get(row, "text"));
        if (!text || json_is_true(json_object_get(row, "ok")))
            continue;
        for (size_t length; *(text += strspn(text, " =!<>")); text += length) {
            length = strcspn(text, " =!<>");
            struct counter_name name;
            snprintf(name.text, sizeof name.text, "%.*s", (int)length, text);
            if (value_of(result, name.text) &&
                json_object_setn_new(tally->blamed, text, length, json_true()))
                return false;
        }
    }
    return true;
}

static bool tally_point(void *context, size_t point, json_t *result, struct bl_error *error)
{
    struct tally *tally = context;
    const char *fault = json_string_value(json_object_get(result, "error"));
    if (fault && tally->first_invalid.status == BL_OK)
        bl_bad_input(&tally->first_invalid, "%s (point %zu)", fault, point + 1);
    tally->counts[verdict_of(result)]++;
    const json_t *coverage = json_object_get(result, "coverage");
    if (coverage && !tally->coverage && !(tally->coverage = bl_coverage_new()))
        return bl_out_of_memory(error);
    if (coverage && !bl_coverage_merge(tally->coverage, coverage, error)) {
        bl_error_prefix(error, "point %zu: ", point + 1);
        return false;
    }
    return (tally_counters(tally, json_object_get(result, "parts")) &&
            tally_counters(tally, json_object_get(result, "channels")) &&
            tally_shown(tally, result) && tally_blame(tally, result)) ||
           bl_out_of_memory(error);
}

/* The counters of --show, or else the first `most` keys. */
static json_t *columns_of(const struct views *views, json_t *keys, size_t most)
{
    json_t *names = json_array();
    for (const char *const *shown = views->shown; *shown; shown++)
        names = bl_json_append(names, bl_json_text(*shown));
    for (void *at = json_object_iter(keys); at && !views->shown[0] && most-- > 0;
         at = json_object_iter_next(keys, at))
        names = bl_json_append(names, bl_json_text(json_object_iter_key(at)));
    return names;
}

static bool print_summary(const struct views *views, const struct results *results,
                          const struct tally *tally, struct bl_error *error)
{
    static const char *const words[VERDICTS] = {"passed", "failed", "invalid", "not run"};
    json_t *columns = json_object_update(tally->blamed, tally->varied) == 0
                          ? columns_of(views, tally->blamed, USUAL_COLUMNS)
                          : NULL;
    const bool ok = columns ? print_table(results, columns, error) : bl_out_of_memory(error);
    json_decref(columns);
    if (!ok)
        return false;
    putchar('\n');
    if (tally->coverage) {
        bl_coverage_print(tally->coverage, stdout);
        putchar('\n');
    }
    if (results->shard.count > 1)
        printf("shard %zu/%zu: ", results->shard.number, results->shard.count);
    for (size_t i = 0; i < VERDICTS; i++) {
        if (i == PASSED || tally->counts[i])
            printf("%s%zu %s", i == PASSED ? "" : ", ", tally->counts[i], words[i]);
    }
    putchar('\n');
    return true;
}

static bool print_json_point(void *context, size_t point, json_t *result, struct bl_error *error)
{
    (void)point;
    const char **separator = context;
    if (!result)
        return true;
    json_object_del(result, "coverage");
    fputs(*separator, stdout);
    *separator = ",\n";
    return json_dumpf(result, stdout, JSON_REAL_PRECISION(15)) == 0 || ferror(stdout) ||
           bl_out_of_memory(error);
}

static bool print_json(const struct results *results, const struct tally *tally,
                       struct bl_error *error)
{
    const size_t *counts = tally->counts;
    const char *separator = "\n";
    printf("{\"bitlane\": 1, \"ok\": %s, \"not_run\": %zu, \"points\": [",
           counts[FAILED] + counts[INVALID] + counts[NOT_RUN] ? "false" : "true", counts[NOT_RUN]);
    if (!visit_results(results, print_json_point, &separator, error))
        return false;
    fputs(tally->coverage ? "\n], \"coverage\": " : "\n]", stdout);
    if (tally->coverage && json_dumpf(tally->coverage, stdout, JSON_REAL_PRECISION(15)) != 0 &&
        !ferror(stdout))
        return bl_out_of_memory(error);
    puts("}");
    return true;
}

static bool write_files(const struct views *views, const struct results *results,
                        const struct tally *tally, struct bl_error *error)
{
    struct bl_output output = {0};
    json_t *columns = columns_of(views, tally->counters, SIZE_MAX);
    bool ok = columns || bl_out_of_memory(error);
    if (ok && views->csv)
        ok = bl_output_open(&output, views->csv, error) &&
             write_csv(results, columns, output.stream, error) && bl_output_commit(&output, error);
    if (ok && views->plot)
        ok = bl_output_open(&output, views->plot, error) &&
             write_heat_map(results, views->shown[0], bl_has_suffix(views->plot, ".svg"),
                            output.stream, error) &&
             bl_output_commit(&output, error);
    bl_output_discard(&output);
    json_decref(columns);
    return ok;
}

enum bl_status show_results(const struct views *views, const struct results *results,
                            struct bl_error *error)
{
    struct tally tally = {&results->grid, views->shown,  {0},
                          json_object(),  json_object(), json_object()};
    const bool ok = ((tally.counters && tally.varied && tally.blamed) || bl_out_of_memory(error)) &&
                    visit_results(results, tally_point, &tally, error) &&
                    /* A running sweep has checked --show against more than this shard's points. */
                    (results->journal || check_shown(views, tally.counters, error)) &&
                    (views->is_json ? print_json(results, &tally, error)
                                    : print_summary(views, results, &tally, error)) &&
                    write_files(views, results, &tally, error);
    json_decref(tally.counters);
    json_decref(tally.varied);
    json_decref(tally.blamed);
    json_decref(tally.coverage);
    if (ok && tally.counts[INVALID])
        *error = tally.first_invalid;
    if (error->status != BL_OK)
        return error->status;
    return tally.counts[FAILED] + tally.counts[NOT_RUN] ? BL_FAILED : BL_OK;
}
