/* The result of a run for people. Its length has a bound, whatever the size of the board. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "board/catalog.h"
#include "engine/events.h"
#include "report/coverage.h"
#include "report/first_errors.h"
#include "report/markup.h"
#include "report/report.h"
#include "report/slowness.h"

enum { MOST_ROWS = 12, MOST_OF_A_KIND = 3, NAME_WIDTH = 21, TEXT_WIDTH = 48 };
enum colour { BOLD = 1, FAINT = 2, RED = 31, GREEN = 32, YELLOW = 33 };

struct page {
    const struct bl_report *report;
    FILE *to;
    bool coloured;
};

static void paint(const struct page *page, enum colour colour, const char *text)
{
    if (page->coloured)
        fprintf(page->to, "\033[%dm%s\033[0m", (int)colour, text);
    else
        fputs(text, page->to);
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* One row of counters, for one part or for the `count` parts of its type from there on. */
static void print_counters(const struct page *page, size_t first, size_t count, int name_width)
{
    struct bl_part *const *parts = page->report->board->parts.items;
    const struct bl_part_type *type = parts[first]->type;
    char label[96];
    if (count == 1)
        snprintf(label, sizeof label, "%s", parts[first]->name);
    else
        snprintf(label, sizeof label, "%zu x %s", count, type->name);
    size_t column = (size_t)fprintf(page->to, "  %-*s", name_width, label);
    for (size_t counter = 0; type->counters[counter].name; counter++) {
        double least = NAN;
        double most = NAN;
        for (size_t i = first, left = count; left > 0; i++) {
            if (parts[i]->type != type)
                continue;
            const double value = bl_part_counter(parts[i], counter);
            least = fmin(least, value);
            most = fmax(most, value);
            left--;
        }
        if (isnan(least) || type->counters[counter].is_quiet ||
            (type->counters[counter].is_detail && most == 0))
            continue;
        const char *name = type->counters[counter].name;
        char value[96];
        snprintf(value, sizeof value, " %s%s%s", bl_show_counter(name, least).text,
                 least < most ? " to " : "", least < most ? bl_show_counter(name, most).text : "");
        const size_t width = 2 + strlen(name) + strlen(value);
        if (column + width > BL_PAGE_WIDTH)
            column = (size_t)fprintf(page->to, "\n  %*s", name_width, "") - 1;
        fputs("  ", page->to);
        paint(page, FAINT, name);
        fputs(value, page->to);
        column += width;
    }
    fputc('\n', page->to);
    const bl_time cleared = count == 1 ? bl_cleared_at(page->report->board, parts[first]) : -1;
    if (cleared >= 0)
        fprintf(page->to, "  %*s  since the clear at %s\n", name_width, "",
                bl_show_time(cleared).text);
}

static bool has_counters(const struct bl_part *part)
{
    return part->type->counters && part->type->counters->name;
}

/* On a crowded board, the parts of a common type share one row. */
static void print_type(const struct page *page, const struct bl_part_type *type)
{
    const struct bl_board *board = page->report->board;
    size_t first[MOST_OF_A_KIND];
    size_t count = 0;
    for (size_t i = 0; i < board->parts.count; i++) {
        if (board->parts.items[i]->type != type || !has_counters(board->parts.items[i]))
            continue;
        if (count < MOST_OF_A_KIND)
            first[count] = i;
        count++;
    }
    if (count > MOST_OF_A_KIND)
        print_counters(page, first[0], count, NAME_WIDTH);
    for (size_t i = 0; count <= MOST_OF_A_KIND && i < count; i++)
        print_counters(page, first[i], 1, NAME_WIDTH);
}

static void print_parts(const struct page *page)
{
    const struct bl_board *board = page->report->board;
    size_t rows = 0;
    size_t width = 0;
    for (size_t i = 0; i < board->parts.count; i++) {
        rows += has_counters(board->parts.items[i]);
        if (has_counters(board->parts.items[i]))
            width = BL_MAX(width, strlen(board->parts.items[i]->name));
    }
    if (rows == 0)
        return;
    paint(page, BOLD, "Counters\n");
    for (size_t i = 0; rows <= MOST_ROWS && i < board->parts.count; i++) {
        if (has_counters(board->parts.items[i]))
            print_counters(page, i, 1, (int)BL_MIN(width, NAME_WIDTH));
    }
    for (size_t i = 0; rows > MOST_ROWS && i < board->catalog.types.count; i++)
        print_type(page, board->catalog.types.items[i]);
    fputc('\n', page->to);
}

static void print_rest(const struct page *page, size_t rest, const char *what)
{
    if (rest)
        fprintf(page->to, "  and %zu more %s; --json lists them all\n", rest, what);
}

static void print_wire(const struct page *page, const struct bl_lossy_wire *wire, int name_width)
{
    fprintf(page->to, "  %-*s  ", name_width, wire->pin);
    if (!wire->reception) {
        fputs("received no bits\n", page->to);
        return;
    }
    const struct bl_eye *eye = &wire->reception->eye;
    char ber[24];
    snprintf(ber, sizeof ber, eye->ber > 0 ? "BER %.1e" : "BER < %.0e",
             fmax(eye->ber, BL_LOWEST_BER));
    paint(page, eye->ber > BL_USUAL_BER ? YELLOW : GREEN, ber);
    fprintf(page->to, "  loss %.1f dB  ", eye->loss_db);
    if (eye->width > 0)
        fprintf(page->to, "eye %.2f UI by %.0f mV  margin %.1f dB\n", eye->width, eye->height * 1e3,
                bl_port_figure(wire->port, wire->reception, BL_FIGURE_MARGIN));
    else
        fputs("eye closed at 1e-12\n", page->to);
}

static void print_channels(const struct page *page)
{
    const struct bl_lossy_wire *wires = page->report->wires.items;
    const size_t count = page->report->wires.count, shown = BL_MIN(count, MOST_ROWS);
    if (count == 0)
        return;
    size_t width = 0;
    for (size_t i = 0; i < shown; i++)
        width = BL_MAX(width, strlen(wires[i].pin));
    paint(page, BOLD, "Channels\n");
    for (size_t i = 0; i < shown; i++)
        print_wire(page, &wires[i], (int)BL_MIN(width, NAME_WIDTH));
    print_rest(page, count - shown, "that are no worse");
    fputc('\n', page->to);
}

static void print_transactions(const struct page *page)
{
    const struct bl_report *report = page->report;
    if (!report->lists_transactions)
        return;
    fputs("Transactions\n", page->to);
    for (size_t i = 0; i < report->transactions.count; i++) {
        const struct bl_event *event = report->transactions.items[i];
        const struct bl_caller caller =
            bl_acts_blame(&report->board->acts, event->part, event->time);
        fprintf(page->to, "  %14.3f us  %s  %s%s%s\n", (double)event->time / BL_US,
                event->part->name, event->text, caller.file ? "  from " : "",
                bl_show_caller(caller).text);
    }
    fputs(report->transactions.count ? "\n" : "  none\n\n", page->to);
}

/* Gives whether there are any. */
static bool print_parts_out_of_notes(const struct page *page)
{
    const struct bl_board *board = page->report->board;
    const struct bl_part *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < board->parts.count; i++) {
        if (bl_part_events_end(board->parts.items[i], BL_EVENT_NOTE) != BL_NEVER && count++ == 0)
            first = board->parts.items[i];
    }
    if (!first)
        return false;
    char others[64] = "", text[400];
    if (count > 1)
        snprintf(others, sizeof others, ", as did %zu more part%s", count - 1, plural(count - 1));
    snprintf(text, sizeof text,
             "%s reached the limit of %d notes at %s%s. Later ones are left out; the counters have "
             "the totals.",
             first->name, BL_MOST_NOTES,
             bl_show_time(bl_part_events_end(first, BL_EVENT_NOTE)).text, others);
    fputs("  ", page->to);
    bl_print_wrapped(page->to, text, 2, 4);
    return true;
}

static void print_notes(const struct page *page)
{
    const size_t count = page->report->notes.count;
    if (count == 0)
        return;
    paint(page, BOLD, "Notes\n");
    /* When there are too many, one part's errors must not crowd out what the others say. */
    const struct bl_part *shown[MOST_ROWS];
    size_t rows = 0;
    for (size_t i = 0; i < count && rows < MOST_ROWS; i++) {
        const struct bl_event *note = page->report->notes.items[i];
        size_t earlier = 0;
        for (size_t row = 0; row < rows; row++)
            earlier += shown[row] == note->part;
        if (count > MOST_ROWS && earlier == MOST_OF_A_KIND)
            continue;
        shown[rows++] = note->part;
        const int column =
            fprintf(page->to, "  %s at %s: ", note->part->name, bl_show_time(note->time).text);
        bl_print_wrapped(page->to, note->text, (size_t)column, 4);
    }
    if (!print_parts_out_of_notes(page))
        print_rest(page, count - rows, "notes");
    else if (count > rows)
        fprintf(page->to, "  --json has the %zu notes that were kept\n", count);
    fputc('\n', page->to);
}

static void print_first_errors(const struct page *page)
{
    const struct bl_part *parts[MOST_OF_A_KIND];
    const size_t count = bl_earliest_errors(page->report->board, parts, MOST_OF_A_KIND);
    if (count == 0)
        return;
    paint(page, BOLD, "First errors\n");
    for (size_t i = 0; i < BL_MIN(count, MOST_OF_A_KIND); i++) {
        const int column = fprintf(page->to, "  %s at %s: ", parts[i]->name,
                                   bl_show_time(bl_part_first_error(parts[i])->time).text);
        bl_print_wrapped(page->to, bl_show_first_error(parts[i]).text, (size_t)column, 4);
        bl_print_excerpts(parts[i], page->to);
    }
    print_rest(page, count - BL_MIN(count, MOST_OF_A_KIND), "sinks with errors");
    fputc('\n', page->to);
}

static void print_finding(const struct page *page, const struct bl_finding *finding)
{
    paint(page, bl_finding_fails(finding) ? RED : YELLOW, finding->is_error ? "error" : "warning");
    fputs("  ", page->to);
    paint(page, BOLD, finding->id);
    fprintf(page->to, "  %s  at %s", finding->part, bl_show_time(finding->time_ps).text);
    if (finding->count > 1)
        fprintf(page->to, ", %s times", bl_show_count((double)finding->count).text);
    if (finding->file)
        fprintf(page->to, "  from %s",
                bl_show_caller((struct bl_caller){finding->file, finding->line}).text);
    fputs(finding->is_allowed ? "  (allowed)\n  " : "\n  ", page->to);
    const bool is_sure = strcmp(finding->basis, "documented") == 0;
    char text[2048];
    snprintf(text, sizeof text, "%s  (%s%s%s)", finding->message, finding->reference,
             is_sure ? "" : "; ", is_sure ? "" : finding->basis);
    bl_print_wrapped(page->to, *finding->reference ? text : finding->message, 2, 2);
}

static bool alike(const struct bl_finding *a, const struct bl_finding *b)
{
    return a->is_allowed == b->is_allowed && strcmp(a->id, b->id) == 0;
}

/* Findings of one id stand together, where the earliest of them belongs. */
static void print_findings(const struct page *page)
{
    const struct bl_finding *findings = page->report->findings.items;
    const size_t count = page->report->findings.count;
    for (size_t first = 0; first < count; first++) {
        size_t earlier = first;
        while (earlier > 0 && !alike(&findings[earlier - 1], &findings[first]))
            earlier--;
        if (earlier > 0)
            continue;
        size_t seen = 0;
        for (size_t i = first; i < count; i++) {
            if (alike(&findings[i], &findings[first]) && seen++ < MOST_OF_A_KIND)
                print_finding(page, &findings[i]);
        }
        print_rest(page, seen - BL_MIN(seen, MOST_OF_A_KIND), "parts with this finding");
        fputc('\n', page->to);
    }
}

static void print_expectation(const struct page *page, const struct bl_step *step, int text_width)
{
    char outcome[1200];
    bl_describe_outcome(step, outcome, sizeof outcome);
    paint(page, step->outcome.held ? GREEN : RED, step->outcome.held ? "  ok  " : "  FAIL");
    const int column =
        fprintf(page->to, "  %-8s  %-*s  ", bl_show_step_place(step).text, text_width, step->text);
    bl_print_wrapped(page->to, outcome, 6 + (size_t)column, 18);
}

static void print_expectations(const struct page *page)
{
    const struct bl_report *report = page->report;
    const size_t count = report->expectations.count;
    const bool failures_only = count > 2 * MOST_ROWS;
    const size_t listed = failures_only ? report->failed_expectations : count;
    const size_t shown = failures_only ? BL_MIN(listed, MOST_ROWS) : count;
    if (shown == 0)
        return;
    size_t width = 0;
    for (size_t i = 0; i < count; i++)
        width = BL_MAX(width, strlen(report->expectations.items[i]->text));
    paint(page, BOLD, "Expectations\n");
    for (size_t i = 0, left = shown; left > 0; i++) {
        if (failures_only && report->expectations.items[i]->outcome.held)
            continue;
        print_expectation(page, report->expectations.items[i], (int)BL_MIN(width, TEXT_WIDTH));
        left--;
    }
    print_rest(page, listed - shown, "that failed");
    fputc('\n', page->to);
}

static void print_finding_totals(const struct page *page)
{
    const struct bl_report *report = page->report;
    size_t allowed = 0;
    for (size_t i = 0; i < report->findings.count; i++)
        allowed += report->findings.items[i].is_allowed;
    const size_t errors = report->failed_findings;
    const size_t warnings = report->findings.count - errors - allowed;
    if (report->findings.count == 0)
        fputs(", no findings", page->to);
    if (errors)
        fprintf(page->to, ", %zu error%s", errors, plural(errors));
    if (warnings)
        fprintf(page->to, ", %zu warning%s", warnings, plural(warnings));
    if (allowed)
        fprintf(page->to, ", %zu allowed finding%s", allowed, plural(allowed));
    fputc('\n', page->to);
}

static void print_speed(const struct page *page)
{
    const struct bl_report *report = page->report;
    const double speed = bl_seconds(report->simulated) / fmax(report->wall_s, 1e-6);
    if (report->simulated == 0) {
        fputs("      No time passed: give the script a wait, or use --for.\n", page->to);
        return;
    }
    fprintf(page->to, "      %s simulated in %s, ", bl_show_time(report->simulated).text,
            bl_show(round(report->wall_s * 1e4) / 1e4, "s").text);
    if (speed < 0.01)
        fprintf(page->to, "%sx slower than real time\n", bl_show_count(round(1 / speed)).text);
    else
        fprintf(page->to, speed < 100 ? "%.3gx real time\n" : "%.0fx real time\n", speed);
}

static void print_verdict(const struct page *page)
{
    const struct bl_report *report = page->report;
    const struct bl_board *board = report->board;
    const size_t count = report->expectations.count;
    paint(page, report->ok ? GREEN : RED,
          !report->ok          ? "FAIL"
          : report->check_only ? "OK"
                               : "PASS");
    fprintf(page->to, "  %s: %s", board->path, report->interrupted ? "interrupted, " : "");
    if (report->check_only)
        fprintf(page->to, "%zu part%s, %zu wire%s, %zu step%s", board->parts.count,
                plural(board->parts.count), board->wires.count, plural(board->wires.count),
                board->steps.count, plural(board->steps.count));
    else if (report->failed_expectations)
        fprintf(page->to, "%zu of %zu expectation%s failed", report->failed_expectations, count,
                plural(count));
    else if (count)
        fprintf(page->to, "%zu expectation%s held", count, plural(count));
    else
        fputs("no expectations", page->to);
    print_finding_totals(page);
    if (!report->check_only)
        print_speed(page);
    const char *left_out = bl_left_out_script_note(report);
    if (left_out) {
        fputs("      Note: ", page->to);
        bl_print_wrapped(page->to, left_out, 12, 6);
    }
    char why[600];
    bl_explain_slowness(report, why, sizeof why);
    if (!*why)
        return;
    fputs("      ", page->to);
    bl_print_wrapped(page->to, why, 6, 6);
}

void bl_report_summary(const struct bl_report *report, FILE *to)
{
    const char *no_colour = getenv("NO_COLOR");
    const struct page page = {report, to, isatty(fileno(to)) && !(no_colour && *no_colour)};
    print_transactions(&page);
    if (!report->check_only) {
        print_parts(&page);
        print_channels(&page);
    }
    if (report->coverage) {
        bl_coverage_print(report->coverage, to);
        fputc('\n', to);
    }
    print_notes(&page);
    print_first_errors(&page);
    print_findings(&page);
    print_expectations(&page);
    print_verdict(&page);
}
