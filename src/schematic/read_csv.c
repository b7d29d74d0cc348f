/* A netlist as a table, with a row for each pin. */
#include <string.h>

#include "schematic/netlist.h"

enum column { NET, REFERENCE, PIN, VALUE, PIN_NAME, PART_NUMBER, UNFITTED, FITTED, COLUMNS };
enum { MOST_FIELDS = 64, MOST_TITLE_ROWS = 200 };

static const char *const headings[COLUMNS] = {
    [NET] = "NET NETNAME NETLABEL SIGNAL SIGNALNAME",
    [REFERENCE] = "REFERENCE REF REFDES DESIGNATOR REFERENCEDESIGNATOR COMPONENT",
    [PIN] = "PIN PINNUMBER PINNUM PINNO PINDESIGNATOR PAD BALL",
    [VALUE] = "VALUE VAL COMMENT PARTVALUE COMPONENTVALUE",
    [PIN_NAME] = "PINNAME PINFUNCTION FUNCTION NAME",
    [PART_NUMBER] = "PARTNUMBER MPN PART DEVICE",
    [UNFITTED] = "DNP DNF DNI DONOTPOPULATE",
    [FITTED] = "POPULATE POPULATED FIT FITTED",
};

struct row {
    const char *fields[MOST_FIELDS];
    size_t count;
    bool is_unclosed;
    char text[8 * BL_NETLIST_MOST_NAME_BYTES];
};

struct reader {
    struct bl_netlist *netlist;
    struct bl_error *error;
    const char *at;
    size_t line, next_line;
    char separator;
    size_t columns[COLUMNS]; /* MOST_FIELDS for one that is absent */
    size_t width;
    struct row row;
};

static bool is_padding(const struct reader *reader, char letter)
{
    return letter == ' ' || (letter == '\t' && reader->separator != '\t');
}

/* Unquotes and trims it into `to`, which has room up to `end`. Gives the place for the next. */
static char *read_field(struct reader *reader, char *to, const char *end)
{
    const char *start = to;
    while (is_padding(reader, *reader->at))
        reader->at++;
    bool is_quoted = *reader->at == '"';
    const char *at = reader->at + is_quoted;
    for (; *at && (is_quoted || (*at != reader->separator && *at != '\n')); at++) {
        reader->next_line += *at == '\n';
        if (is_quoted && *at == '"' && at[1] != '"') {
            is_quoted = false;
            continue;
        }
        at += is_quoted && *at == '"';
        if (to < end && *at != '\x1A' && (to > start || *at != ' '))
            *to++ = *at;
    }
    while (to > start && is_padding(reader, to[-1]))
        to--;
    *to = '\0';
    reader->at = at;
    reader->row.is_unclosed |= is_quoted;
    return to < end ? to + 1 : to;
}

static bool next_row(struct reader *reader)
{
    struct row *row = &reader->row;
    if (!*reader->at)
        return false;
    reader->line = reader->next_line++;
    row->count = 0;
    row->is_unclosed = false;
    char *to = row->text;
    for (size_t i = 0;; i++) {
        const char *field = to;
        to = read_field(reader, to, row->text + sizeof row->text - 1);
        if (i < MOST_FIELDS)
            row->fields[i] = field;
        if (i < MOST_FIELDS && *field)
            row->count = i + 1;
        if (!*reader->at || *reader->at++ == '\n')
            break;
    }
    return true;
}

static const char *field(const struct reader *reader, enum column column)
{
    const size_t index = reader->columns[column];
    return index < reader->row.count ? reader->row.fields[index] : "";
}

static bool is_heading_row(const struct row *row, size_t columns[COLUMNS])
{
    for (size_t column = 0; column < COLUMNS; column++) {
        columns[column] = MOST_FIELDS;
        for (size_t i = row->count; i-- > 0;) {
            if (bl_is_one_of(row->fields[i], headings[column]))
                columns[column] = i;
        }
    }
    if (columns[PIN] == MOST_FIELDS)
        columns[PIN] = columns[PIN_NAME];
    return columns[NET] < MOST_FIELDS && columns[REFERENCE] < MOST_FIELDS &&
           columns[PIN] < MOST_FIELDS;
}

/* The separator is the one with which some row near the top names the columns. */
static bool find_headings(struct reader *reader, const char *text)
{
    for (const char *separator = ",;\t|"; *separator; separator++) {
        reader->separator = *separator;
        reader->at = text;
        reader->next_line = 1;
        for (size_t rows = 0; rows <= MOST_TITLE_ROWS && next_row(reader); rows++) {
            reader->width = reader->row.count;
            if (is_heading_row(&reader->row, reader->columns))
                return true;
        }
    }
    reader->line = 1;
    return bl_bad_input(reader->error,
                        "this is not a KiCad netlist, and no row names the columns "
                        "of a table; begin it with the line 'net,reference,pin,value'");
}

/* A component's value may be on any of its rows, but they must agree. */
static bool take_text(struct reader *reader, const struct bl_component *component,
                      enum column column, const char **kept)
{
    const char *text = field(reader, column);
    if (!*text || strcmp(text, *kept) == 0)
        return true;
    if (**kept)
        return bl_bad_input(reader->error,
                            "%s is '%s' here, but '%s' above; give each component "
                            "its own reference",
                            component->reference, text, *kept);
    return (text = bl_netlist_keep(reader->netlist, text, reader->error)) && (*kept = text);
}

static bool read_row(struct reader *reader)
{
    struct bl_netlist *netlist = reader->netlist;
    struct bl_error *error = reader->error;
    const struct row *row = &reader->row;
    size_t repeated[COLUMNS];
    if (row->is_unclosed)
        return bl_bad_input(error, "a quotation begins in this row and never ends; close it");
    if (row->count == 0 || is_heading_row(row, repeated) ||
        (row->count == 1 && *row->fields[0] == '#'))
        return true;
    if (row->count > reader->width)
        return bl_bad_input(error,
                            "this row has %zu fields, but there are %zu headings; put "
                            "quotes round a value with a '%c' in it",
                            row->count, reader->width, reader->separator);
    if (!*field(reader, REFERENCE) || !*field(reader, PIN))
        return bl_bad_input(error,
                            "this row has no %s; give each pin a whole row, and remove any "
                            "other",
                            *field(reader, REFERENCE) ? "pin" : "reference");
    struct bl_component *component = bl_netlist_component(netlist, field(reader, REFERENCE), error);
    if (!component || !take_text(reader, component, VALUE, &component->value) ||
        !take_text(reader, component, PART_NUMBER, &component->part_number))
        return false;
    component->is_unfitted |= bl_field_says_unfitted("DNP", field(reader, UNFITTED)) ||
                              bl_field_says_unfitted("FITTED", field(reader, FITTED));
    /* Some tools put every open pin on one net of such a name. */
    const bool is_open = bl_is_one_of(field(reader, NET), "NC NOCONNECT NONET UNCONNECTED");
    struct bl_netlist_net *net = bl_netlist_net(netlist, is_open ? "" : field(reader, NET), error);
    struct bl_netlist_pin *terminal =
        net ? bl_netlist_connect(netlist, component, field(reader, PIN), net, error) : NULL;
    const char *name = terminal ? bl_netlist_keep(netlist, field(reader, PIN_NAME), error) : NULL;
    return name && (terminal->name = name);
}

bool bl_netlist_read_csv(struct bl_netlist *netlist, const char *path, const char *text,
                         struct bl_error *error)
{
    struct reader reader = {netlist, error};
    bool read = find_headings(&reader, text);
    while (read && next_row(&reader))
        read = read_row(&reader);
    if (!read)
        bl_error_prefix(error, "%s:%zu: ", path, reader.line);
    return read;
}
