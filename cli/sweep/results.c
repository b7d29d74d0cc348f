#include "results.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/append.h"
#include "files/path.h"
#include "json_lines.h"

enum { MOST_NAMED_SHARDS = 12 };

struct reader {
    struct results *results;
    bool skips_points;
    size_t shard_count; /* that every file must have; 0 until one has said */
    bool has_shard[MOST_SHARDS + 1];
    int64_t whole_size; /* of the last file, without an unfinished line */
};

static bool wants_more(const struct reader *reader)
{
    return !reader->skips_points || reader->whole_size == 0;
}

static size_t whole_number(const json_t *object, const char *key, size_t most)
{
    const json_int_t number = json_integer_value(json_object_get(object, key));
    return number > 0 && (size_t)number <= most ? (size_t)number : 0;
}

static bool adopt_plan(struct results *results, json_t *plan, struct bl_error *error)
{
    results->plan = json_incref(plan);
    if (!view_grid(plan, &results->grid, error))
        return false;
    results->places = calloc(results->grid.point_count, sizeof *results->places);
    return results->places || bl_out_of_memory(error);
}

static const char *first_changed_input(const json_t *ours, const json_t *theirs)
{
    size_t i = 0;
    while (json_equal(json_array_get(ours, i), json_array_get(theirs, i)))
        i++;
    const json_t *input = json_array_get(i < json_array_size(ours) ? ours : theirs, i);
    const char *name = json_string_value(json_object_get(input, "name"));
    return name ? name : "board";
}

static bool check_same_plan(const json_t *ours, const json_t *theirs, struct bl_error *error)
{
    static const char *const parts[][2] = {{"params", "grid of --param"},
                                           {"seeds", "--seed"},
                                           {"set", "--set"},
                                           {"for_ps", "--for"},
                                           {"corner", "--corner"},
                                           {"coverage", "--coverage"},
                                           {"inputs", NULL}};
    for (size_t i = 0; i < BL_COUNT(parts); i++) {
        const json_t *our = json_object_get(ours, parts[i][0]);
        const json_t *their = json_object_get(theirs, parts[i][0]);
        if ((our || their) && !json_equal(our, their))
            return bl_bad_input(error,
                                "these results are from a sweep with a different %s; each sweep "
                                "needs an --out folder of its own",
                                parts[i][1] ? parts[i][1] : first_changed_input(our, their));
    }
    return true;
}

static bool read_heading(struct reader *reader, json_t *heading, struct bl_error *error)
{
    const size_t format = whole_number(heading, "bitlane_sweep", INT_MAX);
    const size_t count = whole_number(heading, "shards", MOST_SHARDS);
    const size_t number = whole_number(heading, "shard", count);
    if (format > RESULTS_FORMAT)
        return bl_bad_input(
            error, "results format %zu needs a newer Bitlane; this one reads up to format %d",
            format, RESULTS_FORMAT);
    if (!format || !number)
        return bl_bad_input(error, "this is not a file that 'bitlane sweep --out FOLDER' wrote");
    if (!(reader->results->plan ? check_same_plan(reader->results->plan, heading, error)
                                : adopt_plan(reader->results, heading, error)))
        return false;
    if (reader->shard_count && count != reader->shard_count)
        return bl_bad_input(error,
                            "these results are one of %zu shards, not of %zu; a sweep keeps the N "
                            "of its --shard K/N",
                            count, reader->shard_count);
    reader->shard_count = count;
    reader->has_shard[number] = true;
    return true;
}

static bool add_path(struct results *results, const char *path, struct bl_error *error)
{
    char *copy = strdup(path);
    if (copy && BL_PUSH(results->paths, copy))
        return true;
    free(copy);
    return bl_out_of_memory(error);
}

/* A line that a kill or a power cut has damaged is passed over, so its point runs again. */
static bool read_lines(struct reader *reader, FILE *stream, const char *path,
                       struct bl_error *error)
{
    struct results *results = reader->results;
    struct json_line line = {0};
    bool ok = true;
    reader->whole_size = 0;
    while (ok && wants_more(reader)) {
        json_t *object = NULL;
        ok = read_json_line(stream, path, &line, error) &&
             parse_json(line.text.items, line.text.count, &object, error);
        const size_t length = line.text.count;
        if (!ok || !length)
            break;
        const size_t point = whole_number(object, "point", results->grid.point_count);
        if (reader->whole_size == 0) {
            ok = read_heading(reader, object, error);
            if (!ok)
                bl_error_prefix(error, "%s:1: ", path);
        } else if (point && !has_result(results, point - 1)) {
            results->places[point - 1] =
                (struct line_place){results->paths.count - 1, reader->whole_size, length};
        }
        json_decref(object);
        reader->whole_size += (int64_t)length;
    }
    free(line.text.items);
    return ok;
}

static bool read_file(struct reader *reader, const char *path, struct bl_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return bl_bad_input(error, "%s: results must be in a regular file", path);
    FILE *stream = fopen(path, "re");
    if (!stream)
        return bl_file_error(error, "read", path);
    const bool ok =
        add_path(reader->results, path, error) && read_lines(reader, stream, path, error);
    fclose(stream);
    return ok;
}

static int is_shard_file(const struct dirent *entry)
{
    return fnmatch("shard-*-of-*.jsonl", entry->d_name, 0) == 0;
}

static bool read_folder(struct reader *reader, const char *folder, struct bl_error *error)
{
    struct dirent **entries;
    const int count = scandir(folder, &entries, is_shard_file, versionsort);
    if (count < 0)
        return errno == ENOTDIR ? read_file(reader, folder, error)
                                : bl_file_error(error, "read", folder);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name);
        /* Every shard has made this check, so one heading speaks for the folder. */
        if (ok && wants_more(reader))
            ok = read_file(reader, path, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static const char *journal_path(const struct results *results)
{
    return results->paths.items[results->paths.count - 1];
}

static bool append_line(struct results *results, const json_t *object, struct bl_error *error)
{
    char *text = format_json(object, error);
    if (!text)
        return false;
    const bool written = fprintf(results->journal, "%s\n", text) > 0 && !fflush(results->journal);
    if (!written)
        bl_error_from_errno(error, "write", journal_path(results));
    results->journal_size += (int64_t)strlen(text) + 1;
    free(text);
    return written;
}

static bool append_heading(struct results *results, struct bl_error *error)
{
    json_t *heading = json_pack("{si ss sI sI}", "bitlane_sweep", RESULTS_FORMAT, "release",
                                BL_VERSION_TEXT, "shard", (json_int_t)results->shard.number,
                                "shards", (json_int_t)results->shard.count);
    const bool ok = json_object_update(heading, results->plan) == 0
                        ? append_line(results, heading, error)
                        : bl_out_of_memory(error);
    json_decref(heading);
    return ok;
}

/*
 * A sweep that was just killed holds its lock until it has gone. Some cluster file systems have no
 * locks, and a sweep must still run there.
 */
static bool stays_locked(FILE *journal)
{
    enum { TRIES = 40, PAUSE_US = 50000 };
    for (size_t i = 0; i < TRIES; i++) {
        if (flock(fileno(journal), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return false;
        usleep(PAUSE_US);
    }
    return true;
}

static bool open_journal(struct results *results, const char *folder, struct bl_error *error)
{
    struct reader reader = {results, .skips_points = true, .shard_count = results->shard.count};
    if (!bl_make_folders(folder, error) || !read_folder(&reader, folder, error))
        return false;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/shard-%zu-of-%zu.jsonl", folder, results->shard.number,
             results->shard.count);
    results->journal = fopen(path, "a+e");
    if (!results->journal)
        return bl_file_error(error, "write", path);
    if (stays_locked(results->journal))
        return bl_bad_input(error, "%s: another sweep is writing this shard; let it end first",
                            path);
    reader.skips_points = false;
    if (!read_file(&reader, path, error))
        return false;
    results->journal_size = reader.whole_size;
    return ftruncate(fileno(results->journal), reader.whole_size) == 0 ||
           bl_file_error(error, "write", path);
}

static bool open_temporary(struct results *results, struct bl_error *error)
{
    results->journal = tmpfile();
    return add_path(results, "a temporary file", error) &&
           (results->journal ||
            bl_host_error(error, "cannot make a temporary file (%s); give --out", strerror(errno)));
}

bool begin_results(struct results *results, json_t *plan, struct shard shard, const char *folder,
                   struct bl_error *error)
{
    watch_json_memory();
    results->shard = shard;
    return adopt_plan(results, plan, error) &&
           (folder ? open_journal(results, folder, error) : open_temporary(results, error)) &&
           (results->journal_size > 0 || append_heading(results, error));
}

bool add_result(struct results *results, size_t point, const json_t *result, struct bl_error *error)
{
    const int64_t offset = results->journal_size;
    if (!append_line(results, result, error))
        return false;
    results->places[point] = (struct line_place){results->paths.count - 1, offset,
                                                 (size_t)(results->journal_size - offset)};
    return true;
}

size_t count_unfinished(const struct results *results, struct shard shard)
{
    size_t count = 0;
    for (size_t point = shard.number - 1; point < results->grid.point_count; point += shard.count)
        count += !has_result(results, point);
    return count;
}

static bool check_whole(const struct reader *reader, struct bl_error *error)
{
    char list[MOST_NAMED_SHARDS * 64] = "";
    size_t lacking = 0;
    for (struct shard shard = {1, reader->shard_count}; shard.number <= shard.count;
         shard.number++) {
        const size_t left = count_unfinished(reader->results, shard);
        if (left == 0 || ++lacking > MOST_NAMED_SHARDS)
            continue;
        if (reader->has_shard[shard.number])
            bl_append(list, sizeof list, "\n  shard %zu/%zu is missing %zu point%s", shard.number,
                      shard.count, left, left == 1 ? "" : "s");
        else
            bl_append(list, sizeof list, "\n  shard %zu/%zu is missing", shard.number, shard.count);
    }
    return lacking == 0 ||
           bl_bad_input(error, "the sweep lacks %zu of its %zu shards; run %s with --shard:%s%s",
                        lacking, reader->shard_count, lacking == 1 ? "it" : "each", list,
                        lacking > MOST_NAMED_SHARDS ? "\n  and more" : "");
}

bool merge_results(struct results *results, const char *const *paths, size_t count,
                   struct bl_error *error)
{
    struct reader reader = {results};
    watch_json_memory();
    results->shard = (struct shard){1, 1};
    for (size_t i = 0; i < count; i++) {
        if (!read_folder(&reader, paths[i], error))
            return false;
    }
    if (!results->plan)
        return bl_bad_input(error, "%s: there are no results here; give a sweep's --out folder",
                            paths[0]);
    return check_whole(&reader, error);
}

/* A file is open only for one line, since shards may outnumber a process's descriptors. */
static json_t *read_result(const struct results *results, struct line_place place,
                           struct bl_error *error)
{
    const char *path = results->paths.items[place.file];
    char *line = malloc(place.length);
    const int file = results->journal ? fileno(results->journal) : open(path, O_RDONLY | O_CLOEXEC);
    json_t *result = NULL;
    if (!line)
        bl_out_of_memory(error);
    else if (file < 0 || pread(file, line, place.length, place.offset) != (ssize_t)place.length ||
             (parse_json(line, place.length, &result, error) && !result))
        bl_host_error(error, "%s: cannot read a result back", path);
    if (!results->journal && file >= 0)
        close(file);
    free(line);
    return result;
}

bool visit_results(const struct results *results, result_visitor *visit, void *context,
                   struct bl_error *error)
{
    bool ok = true;
    for (size_t point = results->shard.number - 1; ok && point < results->grid.point_count;
         point += results->shard.count) {
        const bool is_stored = has_result(results, point);
        json_t *result = is_stored ? read_result(results, results->places[point], error) : NULL;
        ok = (result || !is_stored) && visit(context, point, result, error);
        json_decref(result);
    }
    return ok;
}

void close_results(struct results *results)
{
    if (results->journal)
        fclose(results->journal);
    for (size_t i = 0; i < results->paths.count; i++)
        free(results->paths.items[i]);
    free(results->paths.items);
    free(results->places);
    json_decref(results->plan);
}
