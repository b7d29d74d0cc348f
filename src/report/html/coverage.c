/* For each type of part: its rules, the margins of its timing limits, and its fields' values. */
#include "report/coverage.h"

#include "report/html/html.h"
#include "report/html/page.h"

static void write_rule(const struct bl_page *page, const json_t *row)
{
    const char *status = bl_coverage_text(row, "status");
    const char *style = strcmp(status, "broken") == 0    ? "bad"
                        : strcmp(status, "checked") == 0 ? "good"
                                                         : "";
    bl_page_print(page, "<li class='%s'><span class=pill>%s</span><code>%s</code><span>", style,
                  status, bl_coverage_text(row, "id"));
    bl_page_print_prose(page, bl_coverage_text(row, "text"));
    bl_page_print(page, "</span>\n");
}

static void write_limit(const struct bl_page *page, const json_t *row)
{
    const struct bl_coverage_phrase margin = bl_coverage_margin(row);
    bl_page_print(page,
                  "<li class='%s'><span class=pill>margin</span><b>%s</b><span>%s: %s</span>\n",
                  *margin.text == '-' ? "bad" : "good", margin.text, bl_coverage_text(row, "name"),
                  bl_coverage_limit(row).text);
}

static void write_field(const struct bl_page *page, const json_t *row)
{
    const struct bl_coverage_phrase values = bl_coverage_values(row);
    bl_page_print(page, "<li class='%s'><span class=pill>%s</span><code>%s</code><span>%s</span>\n",
                  *values.text ? "good" : "", *values.text ? "values" : "never set",
                  bl_coverage_text(row, "name"), values.text);
}

static void write_rows(const struct bl_page *page, const char *list, const char *type,
                       void (*write)(const struct bl_page *, const json_t *))
{
    const json_t *rows = json_object_get(page->report->coverage, list);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (strcmp(bl_coverage_text(json_array_get(rows, i), "type"), type) == 0)
            write(page, json_array_get(rows, i));
    }
}

bool bl_page_has_coverage(const struct bl_page *page)
{
    return json_array_size(json_object_get(page->report->coverage, "rules")) > 0;
}

bool bl_page_coverage(const struct bl_page *page)
{
    const json_t *coverage = page->report->coverage, *rules = json_object_get(coverage, "rules");
    const char *last = "";
    for (size_t i = 0; i < json_array_size(rules); i++) {
        const char *type = bl_coverage_text(json_array_get(rules, i), "type");
        if (strcmp(type, last) == 0)
            continue;
        last = type;
        bl_page_print(page,
                      "<details class='card covered'><summary><b>%s</b>: %zu checked, %zu broken, "
                      "%zu never reached</summary><ul>\n",
                      type, bl_coverage_count(coverage, type, "checked"),
                      bl_coverage_count(coverage, type, "broken"),
                      bl_coverage_count(coverage, type, "never-reached"));
        write_rows(page, "rules", type, write_rule);
        write_rows(page, "limits", type, write_limit);
        write_rows(page, "ranges", type, write_limit);
        write_rows(page, "fields", type, write_field);
        bl_page_print(page, "</ul></details>\n");
    }
    return true;
}

void bl_coverage_html(json_t *coverage, FILE *to)
{
    const struct bl_report report = {.coverage = coverage};
    const struct bl_page page = {.report = &report, .to = to};
    const size_t runs = (size_t)json_integer_value(json_object_get(coverage, "runs"));
    bl_page_begin(&page, "Merged", "coverage");
    bl_page_print(&page,
                  "<header><h1>Coverage of %zu run%s</h1></header>\n<main><section id=Coverage>\n",
                  runs, runs == 1 ? "" : "s");
    bl_page_coverage(&page);
    bl_page_print(&page, "</section>\n");
    bl_page_end(&page);
}
