/* The frame of the page: its head, the verdict and the list of sections. */
#include "report/html/page.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/embedded.h"
#include "files/path.h"
#include "report/html/html.h"
#include "report/markup.h"

extern const struct bl_embedded bl_page_styles[];

void bl_page_print(const struct bl_page *page, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    for (; *format; format++) {
        if (*format != '%' || *++format == '%') {
            fputc(*format, page->to);
        } else if (*format == 's') {
            bl_print_escaped(page->to, va_arg(values, const char *));
        } else if (*format == 'd') {
            fprintf(page->to, "%d", va_arg(values, int));
        } else {
            fprintf(page->to, "%zu", va_arg(values, size_t));
            format++;
        }
    }
    va_end(values);
}

void bl_page_print_prose(const struct bl_page *page, const char *text)
{
    for (const char *open, *close; (open = strchr(text, '`')) && (close = strchr(open + 1, '`'));
         text = close + 1) {
        bl_print_escaped_up_to(page->to, text, open);
        fputs("<code>", page->to);
        bl_print_escaped_up_to(page->to, open + 1, close);
        fputs("</code>", page->to);
    }
    bl_print_escaped(page->to, text);
}

void bl_page_print_rest(const struct bl_page *page, size_t rest, const char *what)
{
    if (!rest)
        return;
    bl_page_print(page, "<p class=aside>Left out: %s more ", bl_show_count((double)rest).text);
    bl_page_print_prose(page, what);
    bl_page_print(page, ".</p>\n");
}

static bool has_findings(const struct bl_page *page)
{
    return page->report->findings.count > 0;
}

static bool has_pictures(const struct bl_page *page)
{
    for (size_t i = 0; i < page->report->board->parts.count; i++) {
        if (page->report->board->parts.items[i]->keeps_still)
            return true;
    }
    return false;
}

static bool has_lossy_wires(const struct bl_page *page)
{
    return page->report->wires.count > 0;
}

static bool has_expectations(const struct bl_page *page)
{
    return page->report->expectations.count > 0;
}

static bool has_events(const struct bl_page *page)
{
    return page->report->simulated > 0 && (page->report->event_count > 0 || has_findings(page));
}

static const struct section {
    const char *title;
    bool (*write)(const struct bl_page *page);
    bool (*is_wanted)(const struct bl_page *page);
} sections[] = {
    {"Board", bl_page_diagram},
    {"Findings", bl_page_findings, has_findings},
    {"First errors", bl_page_errors, bl_page_has_errors},
    {"Pictures", bl_page_pictures, has_pictures},
    {"Eyes", bl_page_eyes, has_lossy_wires},
    {"Expectations", bl_page_expectations, has_expectations},
    {"Switches", bl_page_switches, bl_page_has_switches},
    {"Timeline", bl_page_timeline, has_events},
    {"Coverage", bl_page_coverage, bl_page_has_coverage},
    {"Counters", bl_page_counters},
};

/* An address has no spaces, so it is the title's first word. */
static struct bl_address address_of(const struct section *section)
{
    struct bl_address address;
    snprintf(address.text, sizeof address.text, "%.*s", (int)strcspn(section->title, " "),
             section->title);
    return address;
}

static bool is_wanted(const struct bl_page *page, const struct section *section)
{
    return !section->is_wanted || section->is_wanted(page);
}

static void write_figures(const struct bl_page *page)
{
    const struct bl_report *report = page->report;
    const size_t count = report->expectations.count, failed = report->failed_expectations;
    const size_t others = report->findings.count - report->failed_findings;
    bl_page_print(page, "<dl class=figures><div class='%s'><dt>Expectations %s<dd>%zu of %zu</div>",
                  failed ? "bad" : "", failed ? "failed" : "held", failed ? failed : count, count);
    /* "Errors 0" beside FAIL would read as a contradiction. */
    if (report->ok || report->failed_findings)
        bl_page_print(page, "<div class='%s'><dt>Errors<dd>%zu</div>",
                      report->failed_findings ? "bad" : "", report->failed_findings);
    bl_page_print(page, "<div class='%s'><dt>Other findings<dd>%zu</div>", others ? "warn" : "",
                  others);
    bl_page_print(page, "<div><dt>Simulated<dd>%s</div><div><dt>Run time<dd>%s</div></dl>\n",
                  bl_show_time(report->simulated).text,
                  bl_show(round(report->wall_s * 1e4) / 1e4, "s").text);
}

void bl_page_begin(const struct bl_page *page, const char *state, const char *name)
{
    bl_page_print(page,
                  "<!doctype html>\n<html lang=en><meta charset=utf-8>\n"
                  "<meta http-equiv=Content-Security-Policy "
                  "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
                  "<meta name=viewport content='width=device-width, initial-scale=1'>\n"
                  "<title>%s %s \u00B7 Bitlane</title>\n<style>\n",
                  state, name);
    fputs(bl_page_styles->text, page->to);
    bl_page_print(page, "</style>\n");
}

void bl_page_end(const struct bl_page *page)
{
    bl_page_print(page, "</main>\n<footer>Bitlane %s</footer>\n</html>\n", BL_VERSION_TEXT);
}

static void write_head(const struct bl_page *page)
{
    const struct bl_report *report = page->report;
    const char *path = report->board->path;
    const char *name = bl_file_name(path);
    const char *verdict = report->ok ? "PASS" : "FAIL";
    bl_page_begin(page, verdict, name);
    bl_page_print(page,
                  "<header class='%s'><div class=verdict><strong>%s</strong><div><h1>%s</h1>"
                  "<p>%s%s",
                  report->ok ? "passed" : "failed", verdict, name,
                  report->interrupted ? "Interrupted \u00B7 " : "", path);
    for (size_t i = 0; i < report->settings.count; i++)
        bl_page_print(page, " <code>%s</code>", report->settings.items[i]);
    bl_page_print(page, "</div></div>\n");
    write_figures(page);
    bl_page_print(page, "</header>\n");
    bl_page_failures(page);
    bl_page_print(page, "<nav>");
    for (size_t i = 0; i < BL_COUNT(sections); i++) {
        if (is_wanted(page, &sections[i]))
            bl_page_print(page, "<a href='#%s'>%s</a>", address_of(&sections[i]).text,
                          sections[i].title);
    }
    bl_page_print(page, "</nav>\n<main>\n");
}

static bool write_page(const struct bl_page *page)
{
    write_head(page);
    for (size_t i = 0; i < BL_COUNT(sections); i++) {
        if (!is_wanted(page, &sections[i]))
            continue;
        bl_page_print(page, "<section id='%s'><h2>%s</h2>\n", address_of(&sections[i]).text,
                      sections[i].title);
        if (!sections[i].write(page))
            return false;
        bl_page_print(page, "</section>\n");
    }
    bl_page_end(page);
    return true;
}

bool bl_report_html(const struct bl_report *report, FILE *to, struct bl_error *error)
{
    const struct bl_page page = {report, bl_outline_new(report, error), to, error};
    if (!page.outline)
        return false;
    const bool written = write_page(&page);
    bl_outline_free(page.outline);
    return written;
}
