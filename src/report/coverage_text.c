/* Coverage for people. */
#include <math.h>

#include "base/append.h"
#include "report/coverage.h"
#include "report/markup.h"

size_t bl_coverage_count(const json_t *coverage, const char *type, const char *status)
{
    const json_t *rules = json_object_get(coverage, "rules");
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(rules); i++)
        count += strcmp(bl_coverage_text(json_array_get(rules, i), "type"), type) == 0 &&
                 strcmp(bl_coverage_text(json_array_get(rules, i), "status"), status) == 0;
    return count;
}

/* A row of "ranges" names its unit, and one of "limits" has it in its keys. */
static struct bl_coverage_phrase show_figure(const json_t *row, const char *key,
                                             const char *key_in_seconds)
{
    const char *unit = bl_coverage_text(row, "unit");
    const double value = json_number_value(json_object_get(row, *unit ? key : key_in_seconds));
    struct bl_coverage_phrase phrase;
    if (strcmp(unit, "UI") == 0)
        snprintf(phrase.text, sizeof phrase.text, "%.4g UI", value);
    else
        snprintf(phrase.text, sizeof phrase.text, "%s%s", value < 0 ? "-" : "",
                 bl_show(fabs(value), *unit ? unit : "s").text);
    return phrase;
}

struct bl_coverage_phrase bl_coverage_limit(const json_t *row)
{
    struct bl_coverage_phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "at %s %.100s",
             strcmp(bl_coverage_text(row, "bound"), "max") == 0 ? "most" : "least",
             show_figure(row, "limit", "limit_s").text);
    return phrase;
}

struct bl_coverage_phrase bl_coverage_margin(const json_t *row)
{
    return show_figure(row, "margin", "margin_s");
}

struct bl_coverage_phrase bl_coverage_values(const json_t *row)
{
    enum { LONGEST = 100 };
    const json_t *values = json_object_get(row, "values");
    const size_t count = json_array_size(values);
    struct bl_coverage_phrase phrase = {""};
    size_t at = 0;
    while (at < count && strlen(phrase.text) < LONGEST) {
        const intmax_t first = json_integer_value(json_array_get(values, at));
        intmax_t last = first;
        while (++at < count && json_integer_value(json_array_get(values, at)) == last + 1)
            last++;
        bl_append(phrase.text, sizeof phrase.text, "%s%jd", *phrase.text ? ", " : "", first);
        if (last > first)
            bl_append(phrase.text, sizeof phrase.text, last > first + 1 ? " to %jd" : ", %jd",
                      last);
    }
    if (at < count)
        bl_append(phrase.text, sizeof phrase.text, " and %zu more", count - at);
    return phrase;
}

static void print_rule(const json_t *row, FILE *to)
{
    if (strcmp(bl_coverage_text(row, "status"), "checked") == 0)
        return;
    const int column = fprintf(to, "    %-13s  %s: ", bl_coverage_text(row, "status"),
                               bl_coverage_text(row, "id"));
    bl_print_wrapped(to, bl_coverage_text(row, "text"), (size_t)column, 19);
}

static void print_limit(const json_t *row, FILE *to)
{
    fprintf(to, "    margin         %s for %s, %s\n", bl_coverage_margin(row).text,
            bl_coverage_text(row, "name"), bl_coverage_limit(row).text);
}

static void print_field(const json_t *row, FILE *to)
{
    const struct bl_coverage_phrase values = bl_coverage_values(row);
    fprintf(to, "    %-13s  %s%s%s\n", *values.text ? "values" : "never-set",
            bl_coverage_text(row, "name"), *values.text ? ": " : "", values.text);
}

static void print_rows(const json_t *rows, const char *type, void (*print)(const json_t *, FILE *),
                       FILE *to)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (strcmp(bl_coverage_text(json_array_get(rows, i), "type"), type) == 0)
            print(json_array_get(rows, i), to);
    }
}

void bl_coverage_print(const json_t *coverage, FILE *to)
{
    const json_t *rules = json_object_get(coverage, "rules");
    const intmax_t runs = json_integer_value(json_object_get(coverage, "runs"));
    fprintf(to, "Coverage of %jd run%s\n", runs, runs == 1 ? "" : "s");
    const char *last = "";
    for (size_t i = 0; i < json_array_size(rules); i++) {
        const char *type = bl_coverage_text(json_array_get(rules, i), "type");
        if (strcmp(type, last) == 0)
            continue;
        last = type;
        fprintf(to, "  %s: %zu checked, %zu broken, %zu never reached\n", type,
                bl_coverage_count(coverage, type, "checked"),
                bl_coverage_count(coverage, type, "broken"),
                bl_coverage_count(coverage, type, "never-reached"));
        print_rows(rules, type, print_rule, to);
        print_rows(json_object_get(coverage, "limits"), type, print_limit, to);
        print_rows(json_object_get(coverage, "ranges"), type, print_limit, to);
        print_rows(json_object_get(coverage, "fields"), type, print_field, to);
    }
    fputs(*last ? "" : "  No part has rules.\n", to);
}
