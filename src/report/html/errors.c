/* A card for each sink's first error. */
#include <math.h>

#include "report/first_errors.h"
#include "report/html/page.h"

enum { OPEN_ERRORS = 4, MOST_DRAWN = 12, MOST_ERRORS = 100 };

static void write_excerpt(const struct bl_page *page, const char *label,
                          const struct bl_excerpt *excerpt, struct bl_stream stream)
{
    if (!excerpt->count)
        return;
    bl_page_print(page, "<tr><th>%s", label);
    for (uint32_t i = 0; i < excerpt->count; i++)
        bl_page_print(page, i == excerpt->before ? "<td><mark>%s</mark>" : "<td>%s",
                      bl_show_item(stream, excerpt->items[i]).text);
}

static bool write_error(const struct bl_page *page, const struct bl_part *part, bool draws)
{
    const struct bl_first_error *error = bl_part_first_error(part);
    const struct bl_stream stream = bl_sink_of(part)->stream;
    const double latency = bl_sink_gauge(part, BL_SINK_LATENCY, page->report->simulated);
    bl_page_print(page, "<article class='card error bad'><h3>%s</h3><p class=where>at %s",
                  part->name, bl_show_time(error->time).text);
    if (!isnan(latency))
        bl_page_print(page, ", with a latency of %s", bl_show(latency, "s").text);
    bl_page_print(page, "<p class=message>");
    bl_page_print_prose(page, bl_show_first_error(part).text);
    if (error->expected.count || error->received.count) {
        bl_page_print(page, "<div class=scroll tabindex=0><table class=excerpt>");
        write_excerpt(page, "expected", &error->expected, stream);
        write_excerpt(page, "received", &error->received, stream);
        bl_page_print(page, "</table></div>");
    }
    const bool is_written = !draws || bl_page_error_waves(page, part);
    bl_page_print(page, "</article>\n");
    return is_written;
}

bool bl_page_has_errors(const struct bl_page *page)
{
    return bl_earliest_errors(page->report->board, NULL, 0) > 0;
}

bool bl_page_errors(const struct bl_page *page)
{
    const struct bl_part *parts[MOST_ERRORS];
    const size_t count = bl_earliest_errors(page->report->board, parts, MOST_ERRORS);
    for (size_t i = 0; i < BL_MIN(count, MOST_ERRORS); i++) {
        if (i == OPEN_ERRORS)
            bl_page_print(page, "<details><summary>%zu more sinks</summary>\n", count - i);
        if (!write_error(page, parts[i], i < MOST_DRAWN))
            return false;
    }
    bl_page_print_rest(page, count - BL_MIN(count, MOST_ERRORS), "sinks; `--json` lists them all");
    if (count > OPEN_ERRORS)
        bl_page_print(page, "</details>\n");
    return true;
}
