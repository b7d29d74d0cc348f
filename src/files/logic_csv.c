/* A logic analyser's export: Saleae's rows of changes, and the samples of sigrok and of FPGAs. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "files/logic_cell.h"
#include "files/logic_titles.h"
#include "files/recording_format.h"
#include "files/sample_grid.h"

enum { NAME_SIZE = 1024 };

struct column {
    size_t field;
    struct bl_logic_bits bits;
    bool has_radix;
    bool has_width;
    size_t name;
    size_t binary_digits; /* while every cell has had this many, all 0 or 1; then SIZE_MAX */
    bool has_leading_zero;
    uint64_t greatest[2]; /* read as decimal and as hexadecimal, while neither is known */
    struct bl_recorded_change last;
};

/* Where a row's time comes from. */
enum timing {
    BY_TIME,   /* the time column, in its unit */
    BY_ROW,    /* the rate: each row is a sample */
    BY_NUMBER, /* the rate: the time column, or else the first, numbers the samples */
    BY_SIGROK  /* the rate: times count samples from 1, in a step that has been rounded down */
};

struct reader {
    struct bl_csv csv;
    BL_ARRAY(struct column) columns; /* one for each signal */
    size_t next_column;              /* in the present row */
    const char *channel_list;        /* before the next name in sigrok's list, or NULL */
    uint64_t rows;
    enum timing timing;
    bool has_time_column;
    double first_time;
    struct bl_ratio rate;
};

static bool refuse_names(const struct reader *reader, struct bl_error *error)
{
    const struct bl_csv *csv = &reader->csv;
    if (!csv->names)
        return bl_text_refuse(
            csv->text, error,
            "no row above names the columns; add one such as `Time [s],SCLK,SDIN`");
    if (csv->names->fields.count > csv->columns)
        return bl_text_refuse(
            csv->text, error,
            "a column is missing: this row has %zu fields, and line %llu names %zu", csv->columns,
            (unsigned long long)csv->names->line, csv->names->fields.count);
    return bl_text_refuse(csv->text, error,
                          "this row has %zu fields, but line %llu names only %zu; with decimal "
                          "commas, separate the fields by semicolons",
                          csv->columns, (unsigned long long)csv->names->line,
                          csv->names->fields.count);
}

/* sigrok heads its columns "logic", and lists the names in a comment: "Channels (2/8): D0, D1". */
static void name_column(struct reader *reader, size_t field, size_t signal, char *name)
{
    const char *heading = reader->csv.names->fields.items[field];
    const char *text = reader->channel_list;
    reader->channel_list = text ? strchr(text + 1, ',') : NULL;
    if (strcasecmp(heading, "logic") != 0) {
        snprintf(name, NAME_SIZE, "%s", heading);
        return;
    }
    if (text)
        snprintf(name, NAME_SIZE, "%.*s", (int)strcspn(text + 1, ","), text + 1);
    else
        snprintf(name, NAME_SIZE, "D%zu", signal);
    memmove(name, name + (*name == ' '), strlen(name) + (*name != ' '));
}

static bool add_column(struct bl_recording *recording, size_t field, struct bl_error *error)
{
    struct reader *reader = recording->reader;
    const uint32_t signal = (uint32_t)recording->signals.count;
    char name[NAME_SIZE], scope[NAME_SIZE] = "";
    name_column(reader, field, signal, name);
    const struct bl_stated_column stated = bl_logic_titles_column(&reader->csv, field);
    uint32_t lowest_bit;
    const uint32_t named_width = bl_cut_bit_range(name, &lowest_bit);
    const uint32_t width = stated.width ? stated.width : named_width;
    if (width > BL_WIDEST_RECORDED || !*name || strncasecmp(name, "Sample in ", 10) == 0)
        return true;
    /* Vivado parts scopes with slashes. */
    const char *slash = strrchr(name, '/');
    const char *leaf = slash && slash > name && slash[1] ? slash + 1 : name;
    for (size_t i = 0; name + i < leaf; i++)
        scope[i] = name[i] == '/' ? '.' : name[i];
    const int32_t usual_radix = width > BL_WIDEST_CHANGE ? 16 : 10;
    if (!BL_PUSH(reader->columns, (struct column){field,
                                                  {stated.radix ? stated.radix : usual_radix},
                                                  stated.radix != 0,
                                                  width != 0,
                                                  recording->names.count}))
        return bl_out_of_memory(error);
    return bl_recording_add_signal(recording, width ? width : BL_WIDEST_CHANGE, error) &&
           bl_recording_add_name(recording, scope, leaf, signal, lowest_bit, error);
}

static bool read_names(struct bl_recording *recording, struct bl_sampling sampling,
                       struct bl_error *error)
{
    struct reader *reader = recording->reader;
    const struct bl_csv *csv = &reader->csv;
    if (!csv->names || csv->names->fields.count != csv->columns)
        return refuse_names(reader, error);
    reader->rate = sampling.rate;
    const bool has_rate = bl_logic_titles_rate(csv, &reader->rate);
    bl_recording_note_rate(recording, sampling, reader->rate);
    reader->has_time_column =
        csv->time_unit || (has_rate && strcmp(csv->names->fields.items[0], "samples") == 0);
    reader->timing = !reader->has_time_column ? BY_ROW : has_rate ? BY_SIGROK : BY_TIME;
    if (reader->timing == BY_ROW && !reader->rate.num)
        return bl_text_refuse(csv->text, error,
                              "no column is named as time, such as `Time [s]`; name one so, or "
                              "give the capture the `rate` at which the rows were sampled");
    recording->names_repeat = bl_logic_titles_are_signaltap(csv);
    const struct bl_csv_row *channels = bl_csv_title(csv, "Channels");
    reader->channel_list = channels ? strchr(channels->fields.items[0], ':') : NULL;
    for (size_t field = 0; field < csv->columns; field++)
        if ((!reader->has_time_column || field != csv->time_column) &&
            !add_column(recording, field, error))
            return false;
    return true;
}

static bool read_row_time(struct bl_recording *recording, struct bl_error *error)
{
    struct reader *reader = recording->reader;
    double number = 0;
    if (reader->timing != BY_ROW &&
        !bl_csv_read_number(&reader->csv, reader->csv.time_column, &number, error))
        return false;
    if (!reader->rows)
        reader->first_time = number;
    const double elapsed = number - fmin(reader->first_time, 0);
    double sample =
        reader->timing == BY_NUMBER ? number - reader->first_time : (double)reader->rows;
    if (reader->timing == BY_SIGROK && reader->first_time > 0)
        sample = round(number / reader->first_time) - 1;
    const double picoseconds = reader->timing == BY_TIME
                                   ? elapsed * reader->csv.time_unit * 1e12
                                   : sample * 1e12 / bl_ratio_value(reader->rate);
    reader->rows++;
    if (bl_recording_reach(recording, llround(fmax(fmin(picoseconds, 1e18), -1e18)), error))
        return true;
    bl_text_locate(reader->csv.text, error);
    return false;
}

static bool read_value(const struct bl_recording *recording, uint32_t signal,
                       struct bl_recorded_change *change, struct bl_error *error)
{
    const struct reader *reader = recording->reader;
    const struct column *column = &reader->columns.items[signal];
    const char *text = reader->csv.row.fields.items[column->field];
    *change = (struct bl_recorded_change){recording->last_time, signal};
    return bl_logic_cell_read(text, &column->bits, change) ||
           bl_text_refuse(reader->csv.text, error,
                          "'%.40s' is no value for %s, whose column holds %u-bit whole numbers in "
                          "base %d%s",
                          text, recording->names.items[column->name].leaf,
                          column->bits.column_width, column->bits.radix,
                          strpbrk(text, ".,") ? "; voltages are for `decode --rate`" : "");
}

/* Leading zeros show the base: bits fill the width, and hexadecimal digits a quarter of it. */
static int32_t padded_radix(const char *text, uint32_t width)
{
    const size_t length = strlen(text);
    if (length > 1 && length == width && length == strspn(text, "01"))
        return 2;
    return length > 1 && length == (width + 3) / 4 && text[0] == '0' &&
                   tolower((unsigned char)text[1]) != 'x'
               ? 16
               : 0;
}

static void survey_column(struct column *column, uint32_t width, const char *text)
{
    const int32_t radix = column->has_width && !column->has_radix ? padded_radix(text, width) : 0;
    if (radix) {
        column->bits.radix = radix;
        column->has_radix = true;
    }
    if (column->binary_digits != SIZE_MAX) {
        const size_t digits = strspn(text, "01");
        const bool fits = digits > 1 && digits <= BL_WIDEST_CHANGE && !text[digits] &&
                          (!column->binary_digits || digits == column->binary_digits);
        column->binary_digits = fits ? digits : SIZE_MAX;
        column->has_leading_zero |= *text == '0';
    }
    uint64_t value;
    if (bl_logic_cell_number(text, column->bits.radix, &value))
        column->greatest[0] = BL_MAX(column->greatest[0], value);
    else if (!column->has_radix && bl_logic_cell_number(text, 16, &value))
        column->bits.radix = 16;
    if (!column->has_radix && bl_logic_cell_number(text, 16, &value))
        column->greatest[1] = BL_MAX(column->greatest[1], value);
}

static void settle_widths(struct bl_recording *recording)
{
    struct reader *reader = recording->reader;
    for (size_t i = 0; i < reader->columns.count; i++) {
        struct column *column = &reader->columns.items[i];
        uint32_t *width = &recording->signals.items[i].width;
        const uint64_t greatest = column->greatest[!column->has_radix && column->bits.radix == 16];
        if (!column->has_width)
            *width = BL_MIN(64 - (uint32_t)__builtin_clzll(greatest | 1), BL_WIDEST_CHANGE);
        /* With no width in the name, only cells such as 001, 010 and 111 show that they are bits.
         */
        if (!column->has_width && !column->has_radix && column->has_leading_zero &&
            column->binary_digits != SIZE_MAX) {
            column->bits.radix = 2;
            *width = (uint32_t)column->binary_digits;
        }
        column->bits.width = column->bits.column_width = *width;
    }
}

/* How the numbers in the first column go on from row to row. */
struct numbering {
    bool rises;       /* always, and in whole steps */
    bool is_each_one; /* by 1 */
    double last;
};

static void survey_number(struct numbering *numbering, const struct reader *reader)
{
    double number;
    if (!bl_csv_number(reader->csv.row.fields.items[0], &number) || number != floor(number) ||
        (reader->rows > 1 && number <= numbering->last))
        numbering->rises = false;
    numbering->is_each_one &= reader->rows == 1 || number == numbering->last + 1;
    numbering->last = number;
}

/*
 * Saleae can number its rows of changes in place of timing them. SignalTap multiplies each sample's
 * number by a period that the user types, so a step of 1 is likely a period that nobody gave.
 */
static bool may_number_samples(const struct reader *reader, struct bl_sampling sampling)
{
    const char *heading = reader->csv.names->fields.items[0];
    if (reader->timing == BY_TIME)
        return sampling.is_stated && bl_logic_titles_are_signaltap(&reader->csv);
    return reader->timing == BY_ROW && strncasecmp(heading, "sample", 6) == 0 &&
           strncasecmp(heading, "Sample in ", 10) != 0;
}

static uint64_t hash_of_values(const struct reader *reader)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < reader->columns.count; i++) {
        const char *text = reader->csv.row.fields.items[reader->columns.items[i].field];
        do
            hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001B3) + 1;
        while (*text++);
    }
    return hash;
}

/* What the titles leave open shows in the values: widths, bases and the step of time. */
static bool survey(struct bl_recording *recording, struct bl_sampling sampling,
                   struct bl_error *error)
{
    struct reader *reader = recording->reader;
    struct bl_sample_grid grid = {0};
    struct numbering numbering = {may_number_samples(reader, sampling), true};
    /* Read as seconds, the numbers of a long capture would pass the limit on time. */
    const bool waits_for_timing = numbering.rises && reader->timing == BY_TIME;
    if (waits_for_timing)
        reader->timing = BY_ROW;
    for (uint64_t last_hash = 0; bl_csv_next(&reader->csv, error);) {
        if (!read_row_time(recording, error))
            return false;
        if (numbering.rises)
            survey_number(&numbering, reader);
        if (!reader->rate.num) {
            const uint64_t hash = hash_of_values(reader);
            bl_sample_grid_add(&grid, recording->last_time, hash != last_hash);
            last_hash = hash;
        }
        for (size_t i = 0; i < reader->columns.count; i++) {
            struct column *column = &reader->columns.items[i];
            if (!column->has_radix || !column->has_width)
                survey_column(column, recording->signals.items[i].width,
                              reader->csv.row.fields.items[column->field]);
        }
    }
    settle_widths(recording);
    if (waits_for_timing)
        reader->timing = numbering.rises && numbering.is_each_one ? BY_NUMBER : BY_TIME;
    else if (numbering.rises)
        reader->timing = BY_NUMBER;
    if (reader->timing == BY_TIME && sampling.is_stated)
        recording->remark =
            "the option `rate` only sets the resolution, as the file gives its own times";
    recording->resolution =
        reader->rate.num ? bl_sample_period(reader->rate) : bl_sample_grid_step(&grid);
    return error->status == BL_OK;
}

static bool open_csv(struct bl_recording *recording, const char *path, struct bl_sampling sampling,
                     struct bl_error *error)
{
    struct reader *reader = recording->reader;
    if (!bl_csv_open(&reader->csv, path, error) || !read_names(recording, sampling, error) ||
        !survey(recording, sampling, error))
        return false;
    bl_csv_close(&reader->csv);
    reader->rows = 0;
    reader->next_column = SIZE_MAX;
    recording->last_time = 0;
    recording->has_begun = false;
    return bl_csv_open(&reader->csv, path, error);
}

/* A slice reads the same field as its wide signal. */
static bool add_slices(struct bl_recording *recording, struct bl_error *error)
{
    struct reader *reader = recording->reader;
    while (reader->columns.count < recording->signals.count) {
        const struct bl_recorded_signal *slice = &recording->signals.items[reader->columns.count];
        struct column column = reader->columns.items[slice->whole];
        column.bits.shift = slice->shift;
        column.bits.width = slice->width;
        if (!BL_PUSH(reader->columns, column))
            return bl_out_of_memory(error);
    }
    return true;
}

static bool read_csv(struct bl_recording *recording, struct bl_recorded_change *changes,
                     size_t *count, struct bl_error *error)
{
    struct reader *reader = recording->reader;
    const size_t room = *count;
    *count = 0;
    if (!add_slices(recording, error))
        return false;
    while (*count < room) {
        if (reader->next_column >= reader->columns.count) {
            if (!bl_csv_next(&reader->csv, error)) {
                recording->truncated_at = reader->csv.truncated_at;
                return error->status == BL_OK;
            }
            if (!read_row_time(recording, error))
                return false;
            reader->next_column = 0;
            continue;
        }
        const uint32_t signal = (uint32_t)reader->next_column++;
        struct column *column = &reader->columns.items[signal];
        struct bl_recorded_change *change = &changes[*count], *last = &column->last;
        if (recording->signals.items[signal].skipped || column->bits.width > BL_WIDEST_CHANGE)
            continue;
        if (!read_value(recording, signal, change, error)) {
            if (!bl_text_line_is_unended(reader->csv.text))
                return false;
            reader->csv.truncated_at = bl_text_line_number(reader->csv.text);
            continue;
        }
        *count += reader->rows == 1 || recording->gives_every_row || change->value != last->value ||
                  change->unknown != last->unknown || change->released != last->released;
        *last = *change;
    }
    return true;
}

static void close_csv(void *state)
{
    struct reader *reader = state;
    bl_csv_close(&reader->csv);
    free(reader->columns.items);
}

const struct bl_recording_format bl_logic_csv_format = {sizeof(struct reader), open_csv, read_csv,
                                                        close_csv};
