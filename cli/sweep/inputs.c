/* The files that a sweep reads, so that results from different boards are never mixed. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/random.h"
#include "board/board.h"
#include "codes/crc32.h"
#include "engine/channel.h"
#include "files/path.h"
#include "report/markup.h"
#include "sweep.h"

/* Both are part of the results format. */
enum { MOST_TRIED_VALUES = 100, MOST_SUMMED_BYTES = 16 << 20 };

struct survey {
    struct sweep *sweep;
    const struct views *views;
    json_t *inputs;
    json_t *counters; /* the names of all that the loaded boards have, as keys */
    struct bl_error first_fault;
    bool faults_differ;
    struct bl_error fatal;
};

static json_int_t stamp_of(const struct stat *status)
{
    const uint64_t time =
        bl_random_at((uint64_t)status->st_mtim.tv_sec, (uint64_t)status->st_mtim.tv_nsec);
    return (json_int_t)bl_random_at(time, (uint64_t)status->st_size);
}

bool check_unchanged(const struct sweep *sweep, const char *path, struct bl_error *error)
{
    const json_t *stamp = json_object_get(sweep->stamps, path);
    struct stat status;
    return !stamp || (stat(path, &status) == 0 && stamp_of(&status) == json_integer_value(stamp)) ||
           bl_bad_input(error, "%s: the file changed during the sweep, which ends here", path);
}

static bool sum_file(const char *path, size_t size, uint32_t *crc, struct bl_error *error)
{
    uint8_t *bytes = bl_buffer_new(size);
    FILE *stream = bytes ? fopen(path, "rbe") : NULL;
    if (stream)
        *crc = bl_crc32(bytes, fread(bytes, 1, size, stream));
    const bool ok = (stream && !ferror(stream)) || bl_file_error(error, "read", path);
    if (stream)
        fclose(stream);
    bl_buffer_free(bytes);
    return ok;
}

static bool list_input(struct survey *survey, const char *path, struct bl_error *error)
{
    struct stat status;
    if (json_object_get(survey->sweep->stamps, path) || stat(path, &status) != 0 ||
        S_ISCHR(status.st_mode) || S_ISDIR(status.st_mode))
        return true;
    if (!S_ISREG(status.st_mode))
        return bl_bad_input(error, "%s: every point reads this afresh, so it cannot be a pipe",
                            path);
    uint32_t crc = 0;
    if (!sum_file(path, (size_t)BL_MIN(status.st_size, MOST_SUMMED_BYTES), &crc, error))
        return false;
    json_t *input = json_pack("{so sI sI}", "name", bl_json_text(bl_file_name(path)), "bytes",
                              (json_int_t)status.st_size, "crc32", (json_int_t)crc);
    return (json_array_append_new(survey->inputs, input) == 0 &&
            json_object_set_new_nocheck(survey->sweep->stamps, path,
                                        json_integer(stamp_of(&status))) == 0) ||
           bl_out_of_memory(error);
}

static const char *note_file(void *context, const char *path, bool is_output,
                             struct bl_error *error)
{
    struct survey *survey = context;
    if (is_output || (check_views_spare(survey->views, path, &survey->fatal) &&
                      list_input(survey, path, &survey->fatal)))
        return path;
    *error = survey->fatal;
    return NULL;
}

static bool list_name(json_t *names, const char *owner, const char *name)
{
    return json_object_set_new_nocheck(names, counter_name(owner, name).text, json_true()) == 0;
}

static bool list_figures(json_t *names, const struct bl_port *port, const char *net)
{
    if (!bl_port_channel(port))
        return true;
    const char *pin = net ? net : bl_port_name(port);
    bool ok = list_name(names, pin, "bit_rate") && list_name(names, pin, "eq");
    for (size_t i = 0; ok && i < BL_FIGURE_COUNT; i++)
        ok = list_name(names, pin, bl_figures[i].name);
    return ok;
}

static bool list_counters(json_t *names, const struct bl_board *board, struct bl_error *error)
{
    bool ok = true;
    for (size_t i = 0; i < board->parts.count; i++) {
        const struct bl_part *part = board->parts.items[i];
        for (const struct bl_counter_def *def = part->type->counters; def && def->name; def++)
            ok &= list_name(names, part->name, def->name);
    }
    for (size_t i = 0; i < board->wires.count; i++) {
        const struct bl_board_wire *wire = &board->wires.items[i];
        ok &= list_figures(names, wire->from.pin.port, NULL) &&
              list_figures(names, wire->to.pin.port, NULL);
    }
    for (size_t i = 0; i < board->net_names.room; i++) {
        const struct bl_named *slot = &board->net_names.slots[i];
        const struct bl_board_net *net = slot->item;
        ok &= !net || list_figures(names, net->at.pin.port, slot->name);
    }
    return ok || bl_out_of_memory(error);
}

static bool try_point(struct survey *survey, size_t point)
{
    const struct sweep *sweep = survey->sweep;
    const char **settings = settings_of(sweep, point, &survey->fatal);
    const struct bl_board_request request = {.path = sweep->board,
                                             .script = sweep->options.script,
                                             .settings = settings,
                                             .plugins = sweep->options.plugins,
                                             .files = {note_file, survey}};
    struct bl_board board = {0};
    struct bl_error fault = {BL_OK};
    if (settings && bl_board_load(&board, &request, &fault) && survey->views->shown[0])
        list_counters(survey->counters, &board, &survey->fatal);
    if (fault.status == BL_HOST_ERROR)
        survey->fatal = fault;
    if (point == 0)
        survey->first_fault = fault;
    survey->faults_differ |= strcmp(fault.message, survey->first_fault.message) != 0;
    bl_board_free(&board);
    free(settings);
    return survey->fatal.status == BL_OK;
}

/* A number seldom chooses a file, so its two ends stand for the rest unless they show otherwise. */
static bool try_axis(struct survey *survey, const struct axis *axis)
{
    const size_t known = json_array_size(survey->inputs);
    if (axis->count > 1 && !try_point(survey, (axis->count - 1) * axis->stride))
        return false;
    const bool ends_agree = json_array_size(survey->inputs) == known && !survey->first_fault.status;
    for (size_t i = 1; i < BL_MIN(axis->count - 1, MOST_TRIED_VALUES); i++) {
        const bool is_number = strchr("+-0123456789", *value_on(axis, i * axis->stride));
        if (!(ends_agree && is_number) && !try_point(survey, i * axis->stride))
            return false;
    }
    return true;
}

static bool try_points(struct survey *survey)
{
    const struct grid *grid = &survey->sweep->grid;
    bool ok = try_point(survey, 0);
    for (size_t i = 0; ok && i < grid->param_count; i++)
        ok = try_axis(survey, &grid->axes[i]);
    if (ok && !survey->faults_differ)
        survey->fatal = survey->first_fault;
    return survey->fatal.status == BL_OK;
}

bool survey_inputs(struct sweep *sweep, const struct views *views, json_t *inputs,
                   struct bl_error *error)
{
    struct survey survey = {sweep, views, inputs, json_object()};
    sweep->stamps = json_object();
    const bool ok = ((survey.counters && sweep->stamps) || bl_out_of_memory(&survey.fatal)) &&
                    try_points(&survey) && check_shown(views, survey.counters, &survey.fatal);
    json_decref(survey.counters);
    if (!ok)
        *error = survey.fatal;
    return ok;
}
