/* Findings, expectations and counters. Long lists fold away, and have a bound. */
#include <math.h>

#include <string.h>

#include "report/html/page.h"

enum {
    OPEN_FINDINGS = 2,
    DRAWN_OF_A_FINDING = 8,
    MOST_OF_A_FINDING = 100,
    OPEN_EXPECTATIONS = 24,
    MOST_ROWS = 1000,
    MOST_MEMBERS = 3000
};

static bool write_finding(const struct bl_page *page, const struct bl_finding *finding, bool draws)
{
    const struct bl_address address = bl_page_finding_address(page, finding);
    bl_page_print(page,
                  "<article class='card finding %s' id='%s'><h3><span class=pill>%s</span> "
                  "<a href='#%s'>%s</a></h3><p class=where><b>%s</b> at %s",
                  bl_finding_fails(finding) ? "bad" : "warn", address.text,
                  finding->is_allowed ? "allowed"
                  : finding->is_error ? "error"
                                      : "warning",
                  address.text, finding->id, finding->part, bl_show_time(finding->time_ps).text);
    if (finding->count > 1)
        bl_page_print(page, ", %s times", bl_show_count((double)finding->count).text);
    if (finding->file)
        bl_page_print(page, ", from <code>%s</code>",
                      bl_show_caller((struct bl_caller){finding->file, finding->line}).text);
    bl_page_print(page, "<p class=message>");
    bl_page_print_advice(page, finding);
    bl_page_print(page, "<p class=aside><cite>%s</cite>%s%s</p>", finding->reference,
                  *finding->reference ? " \u00B7 " : "", finding->basis);
    const bool is_written = !draws || bl_page_finding_waves(page, finding);
    bl_page_print(page, "</article>\n");
    return is_written;
}

static bool is_like(const struct bl_finding *finding, const char *id, bool fails)
{
    return bl_finding_fails(finding) == fails && strcmp(finding->id, id) == 0;
}

struct bl_address bl_page_finding_address(const struct bl_page *page,
                                          const struct bl_finding *finding)
{
    struct bl_address address = {"Findings"};
    size_t alike = 0;
    /* One part has an id twice when a newer check only warns of what an older one refuses. */
    bool is_second = false;
    for (const struct bl_finding *earlier = page->report->findings.items;
         earlier < finding && alike < MOST_OF_A_FINDING; earlier++) {
        alike += is_like(earlier, finding->id, bl_finding_fails(finding));
        is_second |= earlier->part == finding->part && strcmp(earlier->id, finding->id) == 0;
    }
    if (alike < MOST_OF_A_FINDING)
        snprintf(address.text, sizeof address.text, "%s.%s%s", finding->part, finding->id,
                 is_second ? ".2" : "");
    return address;
}

static bool write_findings_like(const struct bl_page *page, size_t first)
{
    const struct bl_finding *findings = page->report->findings.items;
    const bool fails = bl_finding_fails(&findings[first]);
    size_t count = 0;
    for (size_t i = first; i < page->report->findings.count; i++)
        count += is_like(&findings[i], findings[first].id, fails);
    for (size_t i = first, shown = 0; shown < BL_MIN(count, MOST_OF_A_FINDING); i++) {
        if (!is_like(&findings[i], findings[first].id, fails))
            continue;
        if (shown++ == OPEN_FINDINGS)
            bl_page_print(page, "<details><summary>%s on %zu more</summary>\n", findings[i].id,
                          count - OPEN_FINDINGS);
        if (!write_finding(page, &findings[i], shown <= DRAWN_OF_A_FINDING))
            return false;
    }
    bl_page_print_rest(page, count - BL_MIN(count, MOST_OF_A_FINDING),
                       "parts; `--json` lists them all");
    if (count > OPEN_FINDINGS)
        bl_page_print(page, "</details>\n");
    return true;
}

static bool write_findings(const struct bl_page *page, bool failing)
{
    const struct bl_finding *findings = page->report->findings.items;
    for (size_t i = 0; i < page->report->findings.count; i++) {
        if (bl_finding_fails(&findings[i]) != failing)
            continue;
        size_t earlier = i;
        while (earlier > 0 && !is_like(&findings[earlier - 1], findings[i].id, failing))
            earlier--;
        if (earlier == 0 && !write_findings_like(page, i))
            return false;
    }
    return true;
}

bool bl_page_findings(const struct bl_page *page)
{
    return write_findings(page, true) && write_findings(page, false);
}

static void write_expectations(const struct bl_page *page, bool failed, bool held)
{
    size_t count = 0;
    bl_page_print(page, "<ul class='card checks rows'>\n");
    for (size_t i = 0; i < page->report->expectations.count; i++) {
        const struct bl_step *step = page->report->expectations.items[i];
        if (!(step->outcome.held ? held : failed) || count++ >= MOST_ROWS)
            continue;
        char outcome[1200];
        bl_describe_outcome(step, outcome, sizeof outcome);
        bl_page_print(
            page, "<li class='%s' id='check-%zu'><span class=pill>%s</span><code>%s</code><span>",
            step->outcome.held ? "good" : "bad", i + 1, step->outcome.held ? "ok" : "fail",
            step->text);
        bl_page_print_prose(page, outcome);
        bl_page_print(page, "</span><small tabindex=0 title='%s'>%s</small>\n", step->written->file,
                      bl_show_step_place(step).text);
    }
    bl_page_print(page, "</ul>\n");
    bl_page_print_rest(page, count - BL_MIN(count, MOST_ROWS),
                       "expectations; `--json` lists them all");
}

bool bl_page_expectations(const struct bl_page *page)
{
    const size_t count = page->report->expectations.count,
                 failed = page->report->failed_expectations;
    const bool is_short = count <= OPEN_EXPECTATIONS;
    if (is_short || failed)
        write_expectations(page, true, is_short);
    if (is_short || failed == count)
        return true;
    bl_page_print(page, "<details><summary>%zu that held</summary>\n", count - failed);
    write_expectations(page, false, true);
    bl_page_print(page, "</details>\n");
    return true;
}

static const char *style_of(const struct bl_counter_def *counter, double value)
{
    return counter->evidence && value > 0 ? "bad" : value == 0 ? "zero" : "";
}

static void write_members(const struct bl_page *page, const struct bl_block *block, size_t count)
{
    const struct bl_counter_def *counters = block->type->counters;
    bl_page_print(page, "<details><summary>Each of them</summary><div class='scroll rows' "
                        "tabindex=0><table><thead><tr><th>part");
    for (size_t c = 0; counters[c].name; c++)
        bl_page_print(page, "<th>%s", counters[c].name);
    bl_page_print(page, "<tbody>\n");
    for (size_t i = 0; i < count; i++) {
        bl_page_print(page, "<tr><th>%s", block->parts.items[i]->name);
        for (size_t c = 0; counters[c].name; c++) {
            const double value = bl_part_counter(block->parts.items[i], c);
            bl_page_print(page, "<td class='%s'>%s", style_of(&counters[c], value),
                          bl_show_counter(counters[c].name, value).text);
        }
    }
    bl_page_print(page, "</table></div>\n");
    bl_page_print_rest(page, block->parts.count - count, "parts; `--json` lists them all");
    bl_page_print(page, "</details>");
}

static void write_ranges(const struct bl_page *page, const struct bl_block *block)
{
    const struct bl_counter_def *counters = block->type->counters;
    for (size_t c = 0; counters[c].name; c++) {
        double least = NAN, most = NAN;
        for (size_t i = 0; i < block->parts.count; i++) {
            const double value = bl_part_counter(block->parts.items[i], c);
            least = fmin(least, value);
            most = fmax(most, value);
        }
        if (isnan(least))
            continue;
        bl_page_print(page, "<div class='%s'", style_of(&counters[c], most));
        if (counters[c].help)
            bl_page_print(page, " tabindex=0 title='%s'", counters[c].help);
        bl_page_print(page, "><dt>%s<dd>%s", counters[c].name,
                      bl_show_counter(counters[c].name, least).text);
        if (least < most)
            bl_page_print(page, " to %s", bl_show_counter(counters[c].name, most).text);
        bl_page_print(page, "</div>");
    }
}

static void write_clears(const struct bl_page *page, const struct bl_block *block)
{
    bl_time first = BL_NEVER, last = -1;
    const char *name = NULL;
    size_t count = 0;
    for (size_t i = 0; i < block->parts.count; i++) {
        const bl_time time = bl_cleared_at(page->report->board, block->parts.items[i]);
        if (time < 0)
            continue;
        first = BL_MIN(first, time);
        last = BL_MAX(last, time);
        name = count++ ? name : block->parts.items[i]->name;
    }
    if (!count)
        return;
    bl_page_print(page, "<p class=since>Since the clear at %s", bl_show_time(first).text);
    if (first < last)
        bl_page_print(page, " to %s", bl_show_time(last).text);
    if (count < block->parts.count)
        bl_page_print(page, ", for %s", name);
    if (count < block->parts.count && count > 1)
        bl_page_print(page, " and %zu more", count - 1);
    bl_page_print(page, "</p>");
}

bool bl_page_counters(const struct bl_page *page)
{
    size_t room = MOST_MEMBERS;
    bl_page_print(page, "<div class='card counters'>\n");
    for (size_t i = 0; i < page->outline->block_count; i++) {
        const struct bl_block *block = &page->outline->blocks[i];
        if (!block->type->counters || !block->type->counters->name)
            continue;
        bl_page_print(page, "<article><h3>%s <small>%s</small></h3>", block->name,
                      block->type->name);
        write_clears(page, block);
        bl_page_print(page, "<dl>");
        write_ranges(page, block);
        bl_page_print(page, "</dl>");
        if (block->parts.count > 1) {
            const size_t count = BL_MIN(block->parts.count, BL_MIN(room, MOST_ROWS));
            write_members(page, block, count);
            room -= count;
        }
        bl_page_print(page, "</article>\n");
    }
    bl_page_print(page, "</div>\n");
    return true;
}
