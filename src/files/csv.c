#include "files/csv.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/units.h"

enum { TITLE_LIMIT = 200, NUMBER_SIZE = 64 };

#define NUMBERS_ALONE "a cell holds a number alone, with any unit in its heading"

static const char comment_marks[] = ";#% ";

static char *cut_quoted(char *field, char **rest)
{
    char *to = field, *from = field + 1;
    for (; *from && (*from != '"' || *++from == '"'); from++)
        *to++ = *from;
    *rest = from;
    return to;
}

/* Splits `line` in place. */
static bool split(struct bl_csv_row *row, char *line, char separator, struct bl_error *error)
{
    row->fields.count = 0;
    for (bool more = true; more;) {
        while (*line == ' ')
            line++;
        char *field = line;
        char *end = *field == '"' ? cut_quoted(field, &line) : NULL;
        while (*line && *line != separator)
            line++;
        more = *line != 0;
        end = end ? end : line;
        line++;
        while (end > field && (end[-1] == ' ' || end[-1] == '\t'))
            end--;
        *end = 0;
        while (*field == ' ') /* within its quotes */
            field++;
        if (!BL_PUSH(row->fields, field))
            return bl_out_of_memory(error);
    }
    while (row->fields.count && !*row->fields.items[row->fields.count - 1])
        row->fields.count--;
    return true;
}

/* Stray blanks at the end of a row separate nothing. */
static char separator_of(const char *line)
{
    const char *tab = strchr(line, '\t');
    return tab && tab[strspn(tab, " \t")] ? '\t' : strchr(line, ';') ? ';' : ',';
}

bool bl_csv_number(const char *field, double *value)
{
    char text[NUMBER_SIZE], *end;
    const char *comma = strchr(field, ',');
    if (comma && strlen(field) < sizeof text) {
        memcpy(text, field, strlen(field) + 1);
        text[comma - field] = '.';
        field = text;
    }
    *value = bl_strtod(field, &end);
    return end != field && !*end && isfinite(*value);
}

static bool is_value(const char *field)
{
    double number;
    return !field[strspn(field, "0123456789abcdefABCDEFxXzZ")] || bl_csv_number(field, &number);
}

/* Some oscilloscopes put settings in the first columns, and time and volts in the last two. */
static bool has_side_notes(const struct bl_csv_row *row)
{
    double number;
    return row->fields.count == 5 && strcmp(row->fields.items[0], "Record Length") == 0 &&
           bl_csv_number(row->fields.items[3], &number);
}

static bool is_numeral(const char *field)
{
    return *field && strchr("0123456789+-.,", *field) && is_value(field);
}

static bool is_data(const struct bl_csv_row *row)
{
    return (row->fields.count && is_numeral(row->fields.items[0])) || has_side_notes(row);
}

/* The rows of a Saleae analyser's table open with text. The last title is the present row. */
static bool follows_analyser_names(const struct bl_csv *csv)
{
    return csv->titles.count == 2 && strncmp(csv->titles.items[0].text, "name,type,start_time,",
                                             strlen("name,type,start_time,")) == 0;
}

static bool starts_with_word(const char *text, const char *word)
{
    return strncasecmp(text, word, strlen(word)) == 0 && strchr("]) ", text[strlen(word)]);
}

/* For "ms", "[ms]", "msec" or "milliseconds"; 0 for anything else. */
static double seconds_in(const char *unit)
{
    static const struct {
        const char *prefix;
        double seconds;
    } scales[] = {{"f", 1e-15},    {"p", 1e-12}, {"pico", 1e-12},  {"n", 1e-9},
                  {"nano", 1e-9},  {"u", 1e-6},  {"\u00B5", 1e-6}, {"\u03BC", 1e-6},
                  {"micro", 1e-6}, {"m", 1e-3},  {"milli", 1e-3},  {"", 1}};
    static const char *const words[] = {"s", "sec", "secs", "second", "seconds"};
    unit += strspn(unit, " [(_/:");
    unit += strncasecmp(unit, "in ", 3) == 0 ? 3 : 0;
    for (size_t i = 0; i < BL_COUNT(scales); i++) {
        const size_t length = strlen(scales[i].prefix);
        for (size_t w = 0; w < BL_COUNT(words); w++)
            if (strncasecmp(unit, scales[i].prefix, length) == 0 &&
                starts_with_word(unit + length, words[w]))
                return scales[i].seconds;
    }
    return 0;
}

/*
 * For a column called "Time [ms]", "t", "nanoseconds" or, by SignalTap, "time unit: ns". It is 0
 * if the column is not time, and -1 for "t (min)".
 */
static double time_unit_of(const char *name)
{
    static const char *const words[] = {"time", "timestamp", "t", "x-axis"};
    const size_t length = strcspn(name, " [(_/:");
    const char *bracket = strpbrk(name, "[(") ? strpbrk(name, "[(") : strstr(name, "\uFF08");
    double unit = seconds_in(name + length);
    const char *colon = strchr(name, ':'), *last_word = strrchr(name, ' ');
    if (!unit && colon && strncasecmp(name + length, " unit", 5) == 0)
        unit = seconds_in(colon) ? seconds_in(colon) : -1;
    if (!unit && last_word && !bracket && name[length] == ' ')
        unit = seconds_in(last_word);
    if (!unit && bracket && name[length] != '_')
        unit = seconds_in(bracket) ? seconds_in(bracket) : -1;
    /* Quartus names a level of a design "entity:instance". */
    if (name[length] == ':' && unit <= 0)
        return 0;
    for (size_t i = 0; i < BL_COUNT(words); i++)
        if (length == strlen(words[i]) && strncasecmp(name, words[i], length) == 0)
            return unit ? unit : !name[length] || name[length] == ' ';
    return length >= strlen("second") ? seconds_in(name) : 0;
}

static void find_time(struct bl_csv *csv, const struct bl_csv_row *units)
{
    const struct bl_csv_row *names = csv->names;
    for (size_t i = 0; names && i < BL_MIN(names->fields.count, csv->columns) && !csv->time_unit;
         i++) {
        const double stated =
            units && i < units->fields.count ? seconds_in(units->fields.items[i]) : 0;
        const char *name = names->fields.items[i];
        /* Past the first column, `t` is more likely a signal. */
        if (i > 0 && strncasecmp(name, "time", 4) != 0)
            continue;
        csv->time_unit = stated ? stated : time_unit_of(name);
        csv->time_column = csv->time_unit ? i : 0;
    }
}

/* A row that would be the first of the data but for its first field. */
static bool is_spoilt(const struct bl_csv *csv, const struct bl_csv_row *row)
{
    if (!csv->names || csv->names->fields.count != csv->columns ||
        row->fields.count != csv->columns || time_unit_of(row->fields.items[0]))
        return false;
    for (size_t i = 1; i < csv->columns; i++)
        if (!is_numeral(row->fields.items[i]))
            return false;
    return csv->columns > 1;
}

static bool holds_units(const struct bl_csv_row *row)
{
    const char *first = row->fields.items[0];
    return seconds_in(first) || strcasecmp(first, "Sequence") == 0 || strcmp(first, "-") == 0 ||
           strcmp(first, "[-]") == 0;
}

/* Title rows are split once the data has shown the separator. Comments stay whole. */
static bool find_names(struct bl_csv *csv, const char *path, struct bl_error *error)
{
    const struct bl_csv_row *units = NULL;
    for (size_t i = 0; i < csv->titles.count; i++) {
        struct bl_csv_row *title = &csv->titles.items[i];
        const bool comment = *title->text == ';' && title->text[1] == ' ';
        if (!split(title, title->text, comment ? '\n' : csv->separator, error))
            return false;
        if (comment || title->fields.count < BL_MAX(BL_MIN(csv->columns, 2), 1) ||
            strncasecmp(title->fields.items[0], "Radix", 5) == 0)
            continue;
        const bool follows_names = csv->names && csv->names->line + 1 == title->line;
        if (follows_names && holds_units(title)) {
            units = title;
        } else if (follows_names && i + 1 == csv->titles.count && is_spoilt(csv, title)) {
            return bl_bad_input(error, "%s:%" PRIu64 ": '%.40s' in column 1 is not a number", path,
                                title->line, title->fields.items[0]);
        } else {
            csv->names = title;
            units = NULL;
        }
    }
    find_time(csv, units);
    if (csv->names && csv->time_unit < 0)
        return bl_bad_input(error,
                            "%s:%" PRIu64 ": the unit of '%.40s' is not known; give time in s, ms, "
                            "us, ns, ps or fs",
                            path, csv->names->line, csv->names->fields.items[csv->time_column]);
    return true;
}

/* As in 2024-03-01T10:00:00.000000125+00:00, which Saleae can write in place of seconds. */
static bool has_calendar_times(const struct bl_csv *csv)
{
    const struct bl_csv_row *row = &csv->row;
    const char *first = row->fields.count > 1 ? row->fields.items[0] : "";
    return strspn(first, "0123456789-") == 10 && first[10] == 'T' &&
           is_numeral(row->fields.items[1]);
}

static bool keep_title(struct bl_csv *csv, const char *line, struct bl_error *error)
{
    if (csv->titles.count == TITLE_LIMIT)
        return bl_text_refuse(csv->text, error,
                              "there is no row of numbers in the first %d; " NUMBERS_ALONE,
                              TITLE_LIMIT);
    if (!BL_RESERVE(csv->titles, csv->titles.count + 1))
        return bl_out_of_memory(error);
    char *text = strdup(line);
    csv->titles.items[csv->titles.count++] =
        (struct bl_csv_row){text, .line = bl_text_line_number(csv->text)};
    return text || bl_out_of_memory(error);
}

bool bl_csv_open(struct bl_csv *csv, const char *path, struct bl_error *error)
{
    *csv = (struct bl_csv){.text = bl_text_open(path, 0, error)};
    if (!csv->text)
        return false;
    for (char *line; (line = bl_text_line(csv->text, NULL, error));) {
        if (!line[strspn(line, " \t,;")])
            continue;
        csv->separator = separator_of(line);
        if (!keep_title(csv, line, error) || !split(&csv->row, line, csv->separator, error))
            return false;
        if (has_calendar_times(csv))
            return bl_text_refuse(
                csv->text, error,
                "times are dates here; export them as seconds, without ISO 8601 timestamps");
        if (is_data(&csv->row) || follows_analyser_names(csv)) {
            free(csv->titles.items[--csv->titles.count].text);
            csv->columns = csv->row.fields.count;
            csv->first_column = has_side_notes(&csv->row) ? csv->columns - 2 : 0;
            csv->unread = true;
            return find_names(csv, path, error);
        }
    }
    return error->status == BL_OK &&
           bl_text_refuse(csv->text, error,
                          "the file ends before any row of numbers; " NUMBERS_ALONE);
}

void bl_csv_close(struct bl_csv *csv)
{
    bl_text_close(csv->text);
    for (size_t i = 0; i < csv->titles.count; i++) {
        free(csv->titles.items[i].text);
        free(csv->titles.items[i].fields.items);
    }
    free(csv->titles.items);
    free(csv->row.fields.items);
    *csv = (struct bl_csv){0};
}

bool bl_csv_next(struct bl_csv *csv, struct bl_error *error)
{
    error->status = BL_OK;
    if (csv->unread) {
        csv->unread = false;
        return true;
    }
    do {
        char *line = bl_text_line(csv->text, NULL, error);
        if (!line || !split(&csv->row, line, csv->separator, error))
            return false;
    } while (!csv->row.fields.count);
    if (csv->row.fields.count == csv->columns)
        return true;
    if (csv->row.fields.count < csv->columns && bl_text_line_is_unended(csv->text)) {
        csv->truncated_at = bl_text_line_number(csv->text);
        return false;
    }
    return bl_text_refuse(csv->text, error, "%s: this row has %zu fields, and those above have %zu",
                          csv->row.fields.count < csv->columns ? "a column is missing"
                                                               : "there is an extra column",
                          csv->row.fields.count, csv->columns);
}

const struct bl_csv_row *bl_csv_title(const struct bl_csv *csv, const char *start)
{
    for (size_t i = 0; i < csv->titles.count; i++) {
        const struct bl_csv_row *title = &csv->titles.items[i];
        const char *text = title->fields.count ? title->fields.items[0] : "";
        if (strncasecmp(text + strspn(text, comment_marks), start, strlen(start)) == 0)
            return title;
    }
    return NULL;
}

bool bl_csv_read_number(const struct bl_csv *csv, size_t column, double *value,
                        struct bl_error *error)
{
    const char *field = csv->row.fields.items[column];
    return bl_csv_number(field, value) ||
           bl_text_refuse(csv->text, error, "'%.40s' in column %zu is not a number", field,
                          column + 1);
}
