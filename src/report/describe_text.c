/* A part type's description for people, laid out from the JSON so that the two cannot differ. */
#include <string.h>

#include "base/append.h"
#include "report/describe.h"
#include "report/markup.h"

enum { NAME_WIDTH = 28 };

struct sentence {
    char text[2048];
};

#define say(sentence, ...) bl_append((sentence)->text, sizeof(sentence)->text, __VA_ARGS__)

static const char *field(const json_t *row, const char *key)
{
    const char *text = json_string_value(json_object_get(row, key));
    return text ? text : "";
}

static void print_row(FILE *to, int indent, const char *name, const char *text)
{
    const int used = fprintf(to, "%*s%s", indent, "", name);
    if (used < NAME_WIDTH)
        fprintf(to, "%*s", NAME_WIDTH - used, "");
    else
        fprintf(to, "\n%*s", NAME_WIDTH, "");
    bl_print_wrapped(to, text, NAME_WIDTH, NAME_WIDTH);
}

static void print_pin_family(FILE *to, const json_t *first, const json_t *last)
{
    struct sentence name = {""};
    struct sentence text = {""};
    say(&name, "%s", field(first, "name"));
    if (last != first)
        say(&name, " to %s", field(last, "name"));
    const json_int_t width = json_integer_value(json_object_get(first, "width"));
    say(&text, "%s", field(first, "direction"));
    if (width > 1)
        say(&text, ", %" JSON_INTEGER_FORMAT " bits", width);
    if (width == 0)
        say(&text, ", bus");
    if (strcmp(field(first, "kind"), "logic") != 0)
        say(&text, ", %s", field(first, "kind"));
    if (strcmp(field(first, "pull"), "none") != 0)
        say(&text, ", pulled %s", field(first, "pull"));
    if (*field(first, "help"))
        say(&text, ": %s", field(first, "help"));
    print_row(to, 2, name.text, text.text);
}

static void print_pins(FILE *to, const json_t *pins)
{
    for (size_t first = 0, last; first < json_array_size(pins); first = last + 1) {
        const char *family = field(json_array_get(pins, first), "family");
        for (last = first; strcmp(field(json_array_get(pins, last + 1), "family"), family) == 0;)
            last++;
        print_pin_family(to, json_array_get(pins, first), json_array_get(pins, last));
    }
}

static void print_options_at(FILE *to, const json_t *options, int indent)
{
    for (size_t i = 0; i < json_array_size(options); i++) {
        const json_t *option = json_array_get(options, i);
        const json_t *choices = json_object_get(option, "choices");
        const json_t *range = json_object_get(option, "range");
        struct sentence text = {""};
        say(&text, "%s [%s", field(option, "help"), choices ? "" : field(option, "kind"));
        for (size_t j = 0; j < json_array_size(choices); j++)
            say(&text, "%s%s", j ? " | " : "", json_string_value(json_array_get(choices, j)));
        if (range)
            say(&text, ", %s to %s", json_string_value(json_array_get(range, 0)),
                json_string_value(json_array_get(range, 1)));
        if (json_is_true(json_object_get(option, "required")))
            say(&text, "; required");
        if (*field(option, "default"))
            say(&text, "; default %s", field(option, "default"));
        say(&text, "]");
        print_row(to, indent, field(option, "name"), text.text + (*text.text == ' '));
        print_options_at(to, json_object_get(option, "fields"), indent + 2);
    }
}

static void print_options(FILE *to, const json_t *options)
{
    print_options_at(to, options, 2);
}

static void print_supplies(FILE *to, const json_t *supplies)
{
    for (size_t i = 0; i < json_array_size(supplies); i++) {
        const json_t *supply = json_array_get(supplies, i);
        const json_t *ranges = json_object_get(supply, "ranges_v");
        struct sentence text = {""};
        say(&text, "default %g V", json_number_value(json_object_get(supply, "default_v")));
        for (size_t j = 0; j < json_array_size(ranges); j++) {
            const json_t *range = json_array_get(ranges, j);
            const double most = json_number_value(json_array_get(range, 1));
            if (most == 0)
                say(&text, ", or 0 V if left open");
            else
                say(&text, "%s %g to %g V", j ? " or" : "; legal from",
                    json_number_value(json_array_get(range, 0)), most);
        }
        print_row(to, 2, field(supply, "name"), text.text);
    }
}

/* Levels, verbs and counters. */
static void print_named_rows(FILE *to, const json_t *rows)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        print_row(to, 2, field(row, "name"), field(row, "help"));
        print_options_at(to, json_object_get(row, "arguments"), 4);
    }
}

static void print_findings(FILE *to, const json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *row = json_array_get(findings, i);
        struct sentence text = {""};
        say(&text, "%s: %s (%s%s%s)", field(row, "severity"), field(row, "text"),
            field(row, "reference"), *field(row, "reference") ? "; " : "", field(row, "basis"));
        print_row(to, 2, field(row, "id"), text.text);
    }
}

static void print_fidelity(FILE *to, const json_t *rows)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        struct sentence text = {""};
        say(&text, "%s: %s", field(row, "basis"), field(row, "text"));
        print_row(to, 2, field(row, "name"), text.text);
    }
}

void bl_print_description(const json_t *description, FILE *to)
{
    static const struct {
        const char *key;
        const char *heading;
        void (*print)(FILE *to, const json_t *rows);
    } sections[] = {{"pins", "Pins", print_pins},
                    {"options", "Options", print_options},
                    {"supplies", "Supplies", print_supplies},
                    {"levels", "Levels", print_named_rows},
                    {"verbs", "Verbs", print_named_rows},
                    {"counters", "Counters", print_named_rows},
                    {"findings", "Findings", print_findings},
                    {"fidelity", "Fidelity", print_fidelity}};
    const int column = fprintf(to, "%s: ", field(description, "type"));
    bl_print_wrapped(to, field(description, "summary"), (size_t)column, 2);
    for (size_t i = 0; i < BL_COUNT(sections); i++) {
        const json_t *rows = json_object_get(description, sections[i].key);
        if (json_array_size(rows) == 0)
            continue;
        fprintf(to, "\n%s\n", sections[i].heading);
        sections[i].print(to, rows);
    }
}
