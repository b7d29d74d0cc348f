#include "files/touchstone_scan.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/nearest.h"
#include "base/units.h"
#include "files/text.h"

#define BLANKS " \t\f\v"

enum section { HEADER, REFERENCE, MODES, INFORMATION, NETWORK, NOISE, ENDED };

struct scanner {
    struct bl_touchstone_scan *scan;
    struct bl_text *text;
    struct bl_error *error;
    enum section section;
    bool has_options;
    bool has_order;
    bool in_impedances; /* the last line was part of a comment that lists them */
};

#define refuse(scanner, ...) bl_text_refuse((scanner)->text, (scanner)->error, __VA_ARGS__)

static char *next_word(char **rest, const char *separators)
{
    return strtok_r(*rest, separators, rest);
}

/* Its place in a list that ends with NULL, or -1. */
static int32_t find_word(const char *word, const char *const *list)
{
    for (int32_t i = 0; word && list[i]; i++) {
        if (strcasecmp(word, list[i]) == 0)
            return i;
    }
    return -1;
}

static bool is_number(const char *word, double *value)
{
    char *end;
    *value = bl_strtod(word, &end);
    return end != word && !*end && !strpbrk(word, "xX") && isfinite(*value);
}

static bool add_reference(struct scanner *scanner, const char *word)
{
    struct bl_touchstone_scan *scan = scanner->scan;
    double ohms;
    if (!word || !is_number(word, &ohms) || ohms <= 0)
        return refuse(scanner, "a reference impedance is a positive number of ohms, not '%.40s'",
                      word ? word : "");
    if (scan->ohm_count == (scan->ports ? scan->ports : BL_TOUCHSTONE_PORT_LIMIT))
        return refuse(scanner, "there are more reference impedances than ports");
    scan->ohms[scan->ohm_count++] = ohms;
    return true;
}

static bool read_options(struct scanner *scanner, char *rest)
{
    static const char *const units[] = {"Hz", "kHz", "MHz", "GHz", "THz", NULL};
    static const char *const formats[] = {"MA", "DB", "RI", NULL};
    static const char *const parameters[] = {"S", "Y", "Z", NULL};
    struct bl_touchstone_scan *scan = scanner->scan;
    if (scanner->has_options)
        return true; /* The standard ignores all but the first. */
    scanner->has_options = true;
    int32_t unit = -1, format = -1, parameter = -1;
    for (char *word; (word = next_word(&rest, BLANKS));) {
        double number;
        if (unit < 0 && (unit = find_word(word, units)) >= 0) {
            scan->hertz_per_unit = pow(1000, unit);
        } else if (format < 0 && (format = find_word(word, formats)) >= 0) {
            scan->format = (enum bl_touchstone_format)format;
        } else if (parameter < 0 && (parameter = find_word(word, parameters)) >= 0) {
            scan->parameter = parameters[parameter][0];
        } else if (strcasecmp(word, "R") == 0 && scan->is_not_renormalised &&
                   !rest[strspn(rest, BLANKS)]) {
            break; /* scikit-rf leaves the value out when comments give it. */
        } else if (strcasecmp(word, "R") == 0 || (scan->ohm_count && is_number(word, &number))) {
            if (!add_reference(scanner, isalpha((uint8_t)*word) ? next_word(&rest, BLANKS) : word))
                return false;
        } else {
            return refuse(scanner,
                          "'%.40s' does not belong in the option line, which takes one each of: "
                          "Hz, kHz, MHz or GHz; S, Y or Z; MA, DB or RI; R and the ohms",
                          word);
        }
    }
    return true;
}

static bool read_count(struct scanner *scanner, const char *word, const char *what, size_t limit,
                       size_t *count)
{
    double value;
    if (!word || !is_number(word, &value) || value < 1 || value != floor(value))
        return refuse(scanner, "the number of %s must be a whole number from 1", what);
    if (value > (double)limit)
        return refuse(scanner, "%.40s %s is over the limit of %zu", word, what, limit);
    *count = (size_t)value;
    return true;
}

static bool add_mode(struct scanner *scanner, const char *word)
{
    struct bl_touchstone_scan *scan = scanner->scan;
    const char kind = (char)toupper((uint8_t)*word);
    char *end;
    const uint64_t first = strtoul(word + 1, &end, 10);
    const uint64_t second = kind != 'S' && *end == ',' ? strtoul(end + 1, &end, 10) : first;
    if (!strchr("DCS", kind) || *end || (kind == 'S') != (first == second) ||
        BL_MIN(first, second) < 1 || BL_MAX(first, second) > scan->ports ||
        scan->mode_count == scan->ports)
        return refuse(scanner, "'%.40s' is not one of %zu modes such as D1,2, C1,2 or S3", word,
                      scan->ports);
    for (size_t i = 0; i < scan->mode_count; i++) {
        const struct bl_touchstone_mode *other = &scan->modes[i];
        const int32_t shared = (other->ports[0] == first || other->ports[1] == first) +
                               (other->ports[0] == second || other->ports[1] == second);
        if (shared && (shared != 2 || kind == 'S' || other->kind == 'S' || other->kind == kind))
            return refuse(scanner, "'%.40s' uses a port that an earlier mode has taken", word);
    }
    scan->modes[scan->mode_count++] =
        (struct bl_touchstone_mode){kind, {(uint32_t)first, (uint32_t)second}};
    return true;
}

/* [Reference] and [Mixed-Mode Order] have an entry for each port, over any number of lines. */
static bool read_list(struct scanner *scanner, char *rest)
{
    const struct bl_touchstone_scan *scan = scanner->scan;
    const bool modes = scanner->section == MODES;
    if (!scan->ports)
        return refuse(scanner, "[Number of Ports] must come before this list");
    for (char *word; (word = next_word(&rest, BLANKS));) {
        if (!(modes ? add_mode(scanner, word) : add_reference(scanner, word)))
            return false;
    }
    if ((modes ? scan->mode_count : scan->ohm_count) == scan->ports)
        scanner->section = HEADER;
    return true;
}

static bool start_network(struct scanner *scanner)
{
    const struct bl_touchstone_scan *scan = scanner->scan;
    if (!scanner->has_options)
        return refuse(scanner, "this is not Touchstone data: an option line such as "
                               "'# GHz S MA R 50' must come first");
    if (scan->version_2 && !scan->ports)
        return refuse(scanner, "[Number of Ports] must come before the data");
    if (scan->version_2 && scan->ports == 2 && scan->shape == BL_SHAPE_FULL && !scanner->has_order)
        return refuse(scanner, "S21 and S12 cannot be told apart: add [Two-Port Data Order] "
                               "with 12_21 or 21_12 before the data");
    scanner->section = NETWORK;
    return true;
}

enum keyword {
    VERSION,
    PORTS,
    ORDER,
    POINTS,
    NOISE_POINTS,
    OHMS,
    SHAPE,
    MODE_ORDER,
    BEGIN_INFORMATION,
    END_INFORMATION,
    NETWORK_DATA,
    NOISE_DATA,
    END
};

static const char *const keywords[] = {[VERSION] = "Version",
                                       [PORTS] = "Number of Ports",
                                       [ORDER] = "Two-Port Data Order",
                                       [POINTS] = "Number of Frequencies",
                                       [NOISE_POINTS] = "Number of Noise Frequencies",
                                       [OHMS] = "Reference",
                                       [SHAPE] = "Matrix Format",
                                       [MODE_ORDER] = "Mixed-Mode Order",
                                       [BEGIN_INFORMATION] = "Begin Information",
                                       [END_INFORMATION] = "End Information",
                                       [NETWORK_DATA] = "Network Data",
                                       [NOISE_DATA] = "Noise Data",
                                       [END] = "End",
                                       NULL};

static bool apply_keyword(struct scanner *scanner, enum keyword keyword, char *rest)
{
    static const char *const orders[] = {"21_12", "12_21", NULL};
    static const char *const shapes[] = {"Full", "Lower", "Upper", NULL};
    struct bl_touchstone_scan *scan = scanner->scan;
    const char *word = keyword == OHMS || keyword == MODE_ORDER ? NULL : next_word(&rest, BLANKS);
    int32_t choice;
    switch (keyword) {
    case VERSION:
        scan->version_2 = word && word[0] == '2' && (!word[1] || word[1] == '.');
        return scan->version_2 || refuse(scanner, "[Version] must be 2.0 or 2.1");
    case PORTS:
        return scan->ports
                   ? refuse(scanner, "[Number of Ports] is given twice")
                   : read_count(scanner, word, "ports", BL_TOUCHSTONE_PORT_LIMIT, &scan->ports);
    case POINTS:
        return read_count(scanner, word, "frequencies", BL_TOUCHSTONE_POINT_LIMIT, &scan->points);
    case ORDER:
        choice = find_word(word, orders);
        scan->s12_first = choice == 1;
        scanner->has_order = true;
        return choice >= 0 || refuse(scanner, "[Two-Port Data Order] is 12_21 or 21_12");
    case SHAPE:
        if ((choice = find_word(word, shapes)) < 0)
            return refuse(scanner, "[Matrix Format] is Full, Lower or Upper");
        scan->shape = (enum bl_touchstone_shape)choice;
        return true;
    case OHMS:
        scan->ohm_count = 0;
        scanner->section = REFERENCE;
        return read_list(scanner, rest);
    case MODE_ORDER:
        scanner->section = MODES;
        return read_list(scanner, rest);
    case NETWORK_DATA:
        return start_network(scanner);
    case BEGIN_INFORMATION:
        scanner->section = INFORMATION;
        return true;
    case NOISE_DATA:
    case END:
        scanner->section = keyword == END ? ENDED : NOISE;
        return true;
    default:
        scanner->section = HEADER;
        return true;
    }
}

static bool read_keyword(struct scanner *scanner, char *name)
{
    char *close = strchr(name, ']');
    if (close)
        *close = 0;
    const int32_t keyword = close ? find_word(name, keywords) : -1;
    if (scanner->section == INFORMATION && keyword != END_INFORMATION)
        return true;
    if (keyword < 0) {
        struct bl_nearest nearest = {.written = name};
        for (size_t i = 0; keywords[i]; i++)
            bl_nearest_offer(&nearest, keywords[i]);
        return refuse(scanner, "unknown keyword [%.60s%s; did you mean [%s]?", name,
                      close ? "]" : "", nearest.best);
    }
    if (scanner->section == REFERENCE || scanner->section == MODES)
        return refuse(scanner, "the list before [%s] needs an entry for each of %zu ports",
                      keywords[keyword], scanner->scan->ports);
    if (!scanner->scan->version_2 && keyword != VERSION)
        return refuse(scanner, "[%s] needs '[Version] 2.0' before it", keywords[keyword]);
    if (scanner->section >= NETWORK && keyword < NOISE_DATA)
        return refuse(scanner, "[%s] must come before the data", keywords[keyword]);
    return apply_keyword(scanner, (enum keyword)keyword, close + 1);
}

static bool read_numbers(struct scanner *scanner, char *rest)
{
    struct bl_touchstone_scan *scan = scanner->scan;
    if (scanner->section == HEADER && !start_network(scanner))
        return false;
    /* Beside decimal points a comma can only be a separator. */
    const char *separators = strchr(rest, '.') ? BLANKS ",;" : BLANKS ";";
    struct bl_touchstone_line line = {(uint32_t)bl_text_line_number(scanner->text), 0};
    for (char *word; (word = next_word(&rest, separators)); line.count++) {
        double value;
        if (scan->format == BL_FORMAT_DB && strcasecmp(word, "-inf") == 0)
            value = -INFINITY; /* how some programs write a magnitude of zero */
        else if (!is_number(word, &value))
            return refuse(scanner, "'%.40s' is not a number%s", word,
                          strchr(word, ',') ? "; write decimal points, with spaces between numbers"
                                            : "");
        if (!BL_PUSH(scan->numbers, value))
            return bl_out_of_memory(scanner->error);
    }
    return !line.count || BL_PUSH(scan->lines, line) || bl_out_of_memory(scanner->error);
}

/* Field solvers give each port's own impedance in a comment after each frequency. */
static bool read_comment(struct scanner *scanner, char *text)
{
    static const char heading[] = "Port Impedance";
    struct bl_touchstone_scan *scan = scanner->scan;
    text += strspn(text, BLANKS);
    scan->is_not_renormalised |= strcasestr(text, "not renormali") != NULL;
    if (strncasecmp(text, heading, strlen(heading)) == 0) {
        text += strlen(heading);
        scanner->in_impedances = scanner->section == NETWORK;
        const struct bl_touchstone_line comment = {(uint32_t)bl_text_line_number(scanner->text)};
        if (scanner->in_impedances && !BL_PUSH(scan->impedance_comments, comment))
            return bl_out_of_memory(scanner->error);
    }
    for (char *word; scanner->in_impedances && (word = next_word(&text, BLANKS "!"));) {
        double value;
        scanner->in_impedances = is_number(word, &value);
        if (!scanner->in_impedances)
            break;
        if (!BL_PUSH(scan->impedances, value))
            return bl_out_of_memory(scanner->error);
        scan->impedance_comments.items[scan->impedance_comments.count - 1].count++;
    }
    return true;
}

static bool read_line(struct scanner *scanner, char *line)
{
    line += strspn(line, BLANKS);
    if (*line == '!')
        return read_comment(scanner, line + 1);
    scanner->in_impedances &= !*line;
    line[strcspn(line, "!")] = 0;
    if (*line == '[')
        return read_keyword(scanner, line + 1);
    if (!*line || scanner->section == INFORMATION || scanner->section == NOISE)
        return true;
    if (*line == '#')
        return read_options(scanner, line + 1);
    if (scanner->section == REFERENCE || scanner->section == MODES)
        return read_list(scanner, line);
    return read_numbers(scanner, line);
}

bool bl_touchstone_scan(const char *path, struct bl_touchstone_scan *scan, struct bl_error *error)
{
    *scan = (struct bl_touchstone_scan){.hertz_per_unit = 1e9, .parameter = 'S', .ohms = {50}};
    struct scanner scanner = {scan, bl_text_open(path, BL_TOUCHSTONE_BYTE_LIMIT, error), error};
    bool ok = scanner.text != NULL;
    while (ok && scanner.section != ENDED) {
        char *line = bl_text_line(scanner.text, NULL, error);
        ok = line ? read_line(&scanner, line) : error->status == BL_OK;
        if (!line)
            break;
    }
    if (ok && !scan->lines.count)
        ok = bl_bad_input(error, "%s:%u: the file ends without any network data", path,
                          (uint32_t)BL_MAX(bl_text_line_number(scanner.text), 1));
    bl_text_close(scanner.text);
    return ok;
}

void bl_touchstone_scan_free(struct bl_touchstone_scan *scan)
{
    free(scan->numbers.items);
    free(scan->lines.items);
    free(scan->impedances.items);
    free(scan->impedance_comments.items);
}
