/* What failed and what to try, at the top of the page. Each line leads to its place below. */
#include <string.h>

#include "board/param_use.h"
#include "report/html/page.h"

enum { MOST_OF_A_KIND = 3 };

/* Advice such as `eq: 3` can be followed from the command line, if a parameter sets that `eq`. */
void bl_page_print_advice(const struct bl_page *page, const struct bl_finding *finding)
{
    bl_page_print_prose(page, finding->message);
    for (const char *at = finding->message; (at = strchr(at, '`')); at++) {
        char key[32], value[32], end = 0;
        if (sscanf(at, "`%31[a-z0-9_]: %31[^` ]%c", key, value, &end) != 3 || end != '`')
            continue;
        const char *param = bl_param_behind(page->report->board, finding->part, key);
        if (param)
            bl_page_print(page, " On this board, that is <code>--set %s=%s</code>.", param, value);
    }
}

static void write_rest(const struct bl_page *page, size_t rest, const char *section,
                       const char *what)
{
    if (rest)
        bl_page_print(page, "<li><span></span><a href='#%s'>and %zu more %s</a>\n", section, rest,
                      what);
}

static void write_checks(const struct bl_page *page)
{
    const struct bl_report *report = page->report;
    size_t shown = 0;
    for (size_t i = 0; i < report->expectations.count && shown < MOST_OF_A_KIND; i++) {
        const struct bl_step *step = report->expectations.items[i];
        if (step->outcome.held)
            continue;
        char outcome[1200];
        bl_describe_outcome(step, outcome, sizeof outcome);
        bl_page_print(page,
                      "<li class=bad><span class=pill>fail</span><p><a href='#check-%zu'>%s</a> ",
                      i + 1, step->text);
        bl_page_print_prose(page, outcome);
        shown++;
    }
    write_rest(page, report->failed_expectations - shown, "Expectations", "that failed");
}

/* The earliest of each id, since one fault often raises the same finding in many parts. */
static void write_findings(const struct bl_page *page, bool failing)
{
    const char *ids[MOST_OF_A_KIND];
    size_t shown = 0, rest = 0;
    for (size_t i = 0; i < page->report->findings.count; i++) {
        const struct bl_finding *finding = &page->report->findings.items[i];
        if (finding->is_allowed || finding->is_error != failing)
            continue;
        bool is_new = shown < MOST_OF_A_KIND;
        for (size_t earlier = 0; earlier < shown; earlier++)
            is_new &= strcmp(ids[earlier], finding->id) != 0;
        rest += !is_new;
        if (!is_new)
            continue;
        ids[shown++] = finding->id;
        bl_page_print(page, "<li class=%s><span class=pill>%s</span><p><a href='#%s'>%s</a> ",
                      failing ? "bad" : "warn", failing ? "error" : "warning",
                      bl_page_finding_address(page, finding).text, finding->id);
        bl_page_print_advice(page, finding);
    }
    write_rest(page, rest, "Findings", failing ? "errors" : "warnings");
}

void bl_page_failures(const struct bl_page *page)
{
    if (!page->report->failed_expectations && !page->report->failed_findings)
        return;
    bl_page_print(page, "<ul class='card failures' aria-label='What failed'>\n");
    write_checks(page);
    write_findings(page, true);
    write_findings(page, false);
    bl_page_print(page, "</ul>\n");
}
