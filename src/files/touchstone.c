#include "files/touchstone.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "files/text.h"
#include "files/touchstone_matrix.h"

enum { PORTS = BL_TOUCHSTONE_PORT_LIMIT, NOISE_ROW = 5 };

struct reader {
    const char *path;
    const struct bl_touchstone_scan *scan;
    struct bl_touchstone *file;
    struct bl_error *error;
    uint32_t line;            /* where the point being read begins */
    bool has_port_impedances; /* in comments, which then stand in for the option line's */
};

#define refuse(reader, ...)                                    \
    (bl_error_set((reader)->error, BL_BAD_INPUT, __VA_ARGS__), \
     bl_error_prefix((reader)->error, "%s:%u: ", (reader)->path, (reader)->line), bl_false())

static size_t ports_by_suffix(const char *path)
{
    const char *dot = strrchr(path, '.');
    if (!dot || !isalpha((uint8_t)dot[1]) || !isdigit((uint8_t)dot[2]))
        return 0;
    char *end;
    const size_t ports = strtoul(dot + 2, &end, 10);
    return tolower((uint8_t)end[0]) == 'p' && !end[1] ? ports : 0;
}

/* A point's first line has an odd count of numbers, and the lines that continue it even ones. */
static size_t ports_by_layout(const struct bl_touchstone_scan *scan, size_t *line)
{
    size_t count = 0;
    while (*line < scan->lines.count && (!count || scan->lines.items[*line].count % 2 == 0))
        count += scan->lines.items[(*line)++].count;
    const size_t ports = (size_t)sqrt((double)count / 2);
    return count == 1 + 2 * ports * ports ? ports : 0;
}

static bool find_ports(struct reader *reader)
{
    const struct bl_touchstone_scan *scan = reader->scan;
    struct bl_touchstone *file = reader->file;
    size_t line = 0;
    const size_t named = ports_by_suffix(reader->path), seen = ports_by_layout(scan, &line);
    const bool trust_layout = seen && (!named || ports_by_layout(scan, &line) == seen);
    file->ports = scan->ports ? scan->ports : trust_layout ? seen : named;
    if (!file->ports)
        return refuse(reader, "the number of ports shows in neither the rows nor the name; "
                              "give the file a suffix such as .s2p or .s4p");
    if (file->ports > PORTS)
        return refuse(reader, "%zu ports is over the limit of %d", file->ports, PORTS);
    if (scan->ohm_count > 1 && scan->ohm_count != file->ports)
        return refuse(reader, "the data has %zu ports, but there are %zu reference impedances",
                      file->ports, scan->ohm_count);
    for (size_t i = 0; i < file->ports; i++)
        file->ohms[i] = scan->ohms[scan->ohm_count > 1 ? i : 0];
    for (size_t i = 0; i < scan->mode_count; i++) {
        if (scan->modes[i].kind == 'D')
            memcpy(file->pairs[file->pair_count++], scan->modes[i].ports, sizeof file->pairs[0]);
    }
    return true;
}

/* A comment lists a complex impedance for each port, or a whole matrix with them on its diagonal.
 */
static double complex port_impedance(const struct reader *reader, size_t comment, size_t port)
{
    const struct bl_touchstone_scan *scan = reader->scan;
    const size_t n = reader->file->ports, count = scan->impedance_comments.items[0].count;
    const double *pair =
        scan->impedances.items + comment * count + 2 * port * (count == 2 * n ? 1 : n + 1);
    return pair[0] + I * pair[1];
}

/*
 * Data that was not renormalised refers to impedances that vary with frequency. It is moved to one
 * resistance for each port: that of the middle frequency, in whole ohms if it is not constant.
 */
static bool find_port_impedances(struct reader *reader)
{
    const struct bl_touchstone_scan *scan = reader->scan;
    const struct bl_touchstone_line *comments = scan->impedance_comments.items;
    const size_t n = reader->file->ports, count = scan->impedance_comments.count;
    if (!count || scan->parameter != 'S' || scan->mode_count ||
        (scan->ohm_count && !scan->is_not_renormalised))
        return true;
    const bool is_list = comments[0].count == 2 * n || comments[0].count == 2 * n * n;
    if (!is_list && !scan->is_not_renormalised)
        return true; /* It is only somebody's remark. */
    for (size_t i = 0; i < count; i++) {
        reader->line = comments[i].number;
        if (!is_list || comments[i].count != comments[0].count)
            return refuse(reader, "this comment has %u numbers, but %zu ports' impedances need %zu",
                          comments[i].count, n, is_list ? comments[0].count : 2 * n);
    }
    reader->line = comments[count / 2].number;
    for (size_t port = 0; port < n; port++) {
        const double complex middle = port_impedance(reader, count / 2, port);
        const bool is_constant = middle == creal(port_impedance(reader, 0, port));
        reader->file->ohms[port] = is_constant ? creal(middle) : round(creal(middle));
        if (!(reader->file->ohms[port] > 0 && reader->file->ohms[port] < 1e9))
            return refuse(reader, "port %zu has a resistance of %g ohm; export it renormalised",
                          port + 1, creal(middle));
    }
    return reader->has_port_impedances = true;
}

/* One comment may serve for all the rows. */
static bool renormalise(struct reader *reader, size_t row, double complex *matrix)
{
    const size_t n = reader->file->ports, count = reader->scan->impedance_comments.count;
    if (count > 1 && row >= count)
        return refuse(
            reader, "only %zu frequencies have a 'Port Impedance' comment; each needs one", count);
    double complex from[PORTS];
    bool is_usable = true;
    for (size_t port = 0; port < n; port++) {
        from[port] = port_impedance(reader, count > 1 ? row : 0, port);
        is_usable &= cabs(from[port]) > 1e-9 && cabs(from[port]) < 1e9;
    }
    return (is_usable && bl_matrix_renormalise(matrix, n, from, reader->file->ohms)) ||
           refuse(reader, "this frequency's port impedances are unusable; export it renormalised");
}

static bool read_value(struct reader *reader, const double *pair, double complex *value)
{
    const enum bl_touchstone_format format = reader->scan->format;
    if (format == BL_FORMAT_MA && pair[0] < 0)
        return refuse(reader, "a magnitude of %g is negative; should the option line say DB or RI?",
                      pair[0]);
    const double size = format == BL_FORMAT_DB ? pow(10, pair[0] / 20) : pair[0];
    *value =
        format == BL_FORMAT_RI ? pair[0] + I * pair[1] : size * cexp(I * (pair[1] * M_PI / 180));
    return fabs(creal(*value)) + fabs(cimag(*value)) < 1e15 ||
           refuse(reader, "the value '%g %g' is out of range", pair[0], pair[1]);
}

static bool read_matrix(struct reader *reader, const double *numbers, double complex *matrix)
{
    const struct bl_touchstone_scan *scan = reader->scan;
    const size_t n = reader->file->ports;
    const bool by_column = n == 2 && !scan->s12_first;
    for (size_t row = 0; row < n; row++) {
        const size_t end = scan->shape == BL_SHAPE_LOWER ? row + 1 : n;
        for (size_t column = scan->shape == BL_SHAPE_UPPER ? row : 0; column < end; column++) {
            double complex value;
            if (!read_value(reader, numbers, &value))
                return false;
            numbers += 2;
            if (!by_column || scan->shape != BL_SHAPE_FULL)
                matrix[row * n + column] = value;
            if (by_column || scan->shape != BL_SHAPE_FULL)
                matrix[column * n + row] = value;
        }
    }
    return true;
}

/* S = (z - 1) / (z + 1) = (1 - y) / (1 + y). Version 1 holds z and y already normalised. */
static bool convert_to_s(struct reader *reader, double complex *matrix)
{
    const size_t n = reader->file->ports;
    const double *ohms = reader->file->ohms;
    const double sign = reader->scan->parameter == 'Z' ? 1 : -1;
    if (reader->scan->mode_count)
        return refuse(reader, "mixed-mode data must be S-parameters; export it as those");
    double complex rows[PORTS][2 * PORTS];
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const double scale = reader->scan->version_2 ? pow(ohms[i] * ohms[j], -sign / 2) : 1;
            rows[i][j] = matrix[i * n + j] * scale + (i == j);
            rows[i][n + j] = sign * (matrix[i * n + j] * scale - (i == j));
        }
    }
    if (!bl_matrix_eliminate(rows, n))
        return refuse(reader, "this %c matrix has no S-parameters", reader->scan->parameter);
    for (size_t i = 0; i < n; i++)
        memcpy(matrix + i * n, rows[i] + n, n * sizeof *matrix);
    return true;
}

static bool add_point(struct reader *reader, size_t row, const double *numbers)
{
    const struct bl_touchstone_scan *scan = reader->scan;
    struct bl_touchstone *file = reader->file;
    const double hertz = numbers[0] * scan->hertz_per_unit;
    if (!(hertz >= 0 && hertz <= 1e14))
        return refuse(reader,
                      "a frequency of %g Hz is out of range; is the option line's unit right?",
                      hertz);
    if (file->points && hertz <= file->hertz[file->points - 1])
        return refuse(reader, "frequencies must rise, but %s follows %s", bl_show(hertz, "Hz").text,
                      bl_show(file->hertz[file->points - 1], "Hz").text);
    if (file->points == BL_TOUCHSTONE_POINT_LIMIT)
        return refuse(reader, "the file is over the limit of %d frequencies",
                      BL_TOUCHSTONE_POINT_LIMIT);
    double complex *matrix = file->s + file->points * file->ports * file->ports;
    if (!read_matrix(reader, numbers + 1, matrix) ||
        (scan->parameter != 'S' && !convert_to_s(reader, matrix)) ||
        (reader->has_port_impedances && !renormalise(reader, row, matrix)))
        return false;
    if (scan->mode_count)
        bl_matrix_to_single_ended(scan->modes, file->ports, matrix);
    file->hertz[file->points++] = hertz;
    return true;
}

/* In a version 1 two-port, noise data begins where the frequency stops rising. */
static bool starts_noise(const struct reader *reader, size_t line, double frequency)
{
    const struct bl_touchstone *file = reader->file;
    return !reader->scan->version_2 && file->ports == 2 && file->points &&
           reader->scan->lines.items[line].count == NOISE_ROW &&
           frequency * reader->scan->hertz_per_unit <= file->hertz[file->points - 1];
}

static bool check_noise(struct reader *reader, size_t line)
{
    for (; line < reader->scan->lines.count; line++) {
        const struct bl_touchstone_line *row = &reader->scan->lines.items[line];
        reader->line = row->number;
        if (row->count != NOISE_ROW)
            return refuse(reader, "a row of noise data has 5 numbers, but this has %u", row->count);
    }
    return true;
}

/* Moves past the lines of one point, which must end where a line does. */
static bool take_lines(struct reader *reader, size_t *line, size_t width)
{
    const struct bl_touchstone_scan *scan = reader->scan;
    size_t count = 0, last = 0;
    while (count < width && *line < scan->lines.count)
        count += last = scan->lines.items[(*line)++].count;
    if (count == width)
        return true;
    if (count < width)
        return refuse(reader, "the data ends after %zu of this frequency's %zu numbers", count,
                      width);
    /* An odd line that overshoots is the next point's first. */
    return refuse(reader, "a frequency of a %zu-port needs %zu numbers, but this one has %zu",
                  reader->file->ports, width, last % 2 && count > last ? count - last : count);
}

static bool read_points(struct reader *reader)
{
    const struct bl_touchstone_scan *scan = reader->scan;
    struct bl_touchstone *file = reader->file;
    const size_t n = file->ports;
    const size_t width = 1 + (scan->shape == BL_SHAPE_FULL ? 2 * n * n : n * (n + 1));
    const size_t room = scan->numbers.count / width + 1;
    file->hertz = calloc(room, sizeof *file->hertz);
    file->s = calloc(room * n * n, sizeof *file->s);
    if (!file->hertz || !file->s)
        return bl_out_of_memory(reader->error);
    size_t rows = 0;
    for (size_t line = 0; line < scan->lines.count; rows++) {
        const double *numbers = scan->numbers.items + rows * width;
        reader->line = scan->lines.items[line].number;
        if (starts_noise(reader, line, numbers[0]))
            return check_noise(reader, line);
        if (!take_lines(reader, &line, width))
            return false;
        /* A sweep in segments repeats the point at which two meet. */
        const bool repeat = rows && memcmp((const void *)numbers, (const void *)(numbers - width),
                                           width * sizeof *numbers) == 0;
        if (!repeat && !add_point(reader, rows, numbers))
            return false;
    }
    return !scan->points || scan->points == rows ||
           refuse(reader, "[Number of Frequencies] is %zu, but the data has %zu", scan->points,
                  rows);
}

/* Touchstone 2 shares the suffix .ts with MPEG. */
static bool is_transport_stream(const char *path)
{
    static const size_t packets[][2] = {{0, 188}, {4, 192}, {0, 204}}; /* first sync byte, size */
    uint8_t start[BL_HEAD_SIZE];
    const size_t size = bl_read_head(path, start);
    for (size_t i = 0; i < BL_COUNT(packets); i++) {
        size_t at = packets[i][0];
        while (at < size && start[at] == 0x47)
            at += packets[i][1];
        if (at >= size && size >= packets[i][1])
            return true;
    }
    return false;
}

bool bl_touchstone_read(const char *path, struct bl_touchstone *file, struct bl_error *error)
{
    *file = (struct bl_touchstone){0};
    if (is_transport_stream(path))
        return bl_bad_input(error, "%s:1: this is an MPEG transport stream, not a Touchstone file",
                            path);
    struct bl_touchstone_scan scan;
    bool ok = bl_touchstone_scan(path, &scan, error);
    if (ok) {
        struct reader reader = {path, &scan, file, error, scan.lines.items[0].number};
        ok = find_ports(&reader) && find_port_impedances(&reader) && read_points(&reader);
    }
    bl_touchstone_scan_free(&scan);
    if (!ok)
        bl_touchstone_free(file);
    return ok;
}

void bl_touchstone_free(struct bl_touchstone *file)
{
    free(file->hertz);
    free(file->s);
    *file = (struct bl_touchstone){0};
}
