/* Which stretch of a recording each card shows, and the cards of the switches. */
#include <stdlib.h>

#include "report/html/waveform.h"
#include "report/waves/scope.h"

enum { CLOSE_BITS = 240, CLOSE_WORDS = 16, OPEN_SWITCHES = 2, MOST_SWITCHES = 32 };

/* The time of a few words of the fastest named pin, or 0 if none carries a stream or a clock. */
static bl_time close_span(const struct bl_wave_recording *recording)
{
    bl_time span = 0;
    for (size_t i = 0; i < recording->aim.trace_count; i++) {
        const struct bl_wave_trace *trace = &recording->traces.items[i];
        const struct bl_sample *samples = trace->samples.list.items;
        const size_t count = bl_is_lane(trace->pin.port) ? CLOSE_BITS
                             : trace->pin.width > 1      ? CLOSE_WORDS
                                                         : 2 * CLOSE_WORDS;
        for (size_t at = count; trace->is_named && at < trace->samples.list.count; at += count) {
            const bl_time own = samples[at].time - samples[at - count].time;
            span = span ? BL_MIN(span, own) : own;
        }
    }
    return span;
}

/* One view is open and the other folded away. `prefers_close` says which. */
static bool write_views(const struct bl_page *page, struct bl_waveform wide, bool prefers_close)
{
    if (!wide.recording)
        return true;
    const struct bl_wave_aim *aim = &wide.recording->aim;
    const struct bl_interval *breach = wide.breach ? &wide.breach->first_breach : NULL;
    const bl_time span =
        breach ? 5 * BL_MAX(llabs(breach->length), breach->limit) : close_span(wide.recording);
    const bl_time middle =
        aim->is_missed ? aim->until - span / 2 : aim->moment - (breach ? span / 8 : span / 4);
    wide.from = aim->from;
    wide.until = aim->until;
    struct bl_waveform close = wide;
    close.from = BL_MAX(middle - span / 2, wide.from);
    close.until = BL_MIN(middle + span / 2, wide.until);
    if (aim->is_missed)
        bl_page_print(page,
                      "<p class=aside>This was known only much later, so these are the pins at the "
                      "end of the run. <code>--vcd-trigger</code> takes the time above.");
    if (close.from >= close.until || 2 * span > wide.until - wide.from)
        return bl_page_waveform(page, &wide);
    if (!bl_page_waveform(page, prefers_close ? &close : &wide))
        return false;
    bl_page_print(page, "<details><summary>%s</summary>", prefers_close ? "Wider" : "Closer");
    const bool is_drawn = bl_page_waveform(page, prefers_close ? &wide : &close);
    bl_page_print(page, "</details>");
    return is_drawn;
}

bool bl_page_finding_waves(const struct bl_page *page, const struct bl_finding *finding)
{
    struct bl_error none;
    const struct bl_part *part = bl_board_find_part(page->report->board, finding->part, &none);
    if (!part)
        return true;
    struct bl_waveform waveform = {part, bl_scope_finding(page->report->scope, part, finding->id),
                                   bl_part_breach(part, finding->id, finding->time_ps)};
    if (!waveform.recording || waveform.recording->aim.moment != finding->time_ps)
        return true;
    if (waveform.recording->aim.is_missed)
        waveform.breach = NULL;
    return write_views(page, waveform, waveform.breach != NULL);
}

bool bl_page_error_waves(const struct bl_page *page, const struct bl_part *sink)
{
    return write_views(
        page, (struct bl_waveform){sink, bl_scope_first_error(page->report->scope, sink)}, true);
}

static bool is_switch(const struct bl_event *event)
{
    return event->kind == BL_EVENT_SWITCH && event->time > 0;
}

bool bl_page_has_switches(const struct bl_page *page)
{
    for (size_t i = 0; i < page->report->event_count; i++) {
        if (is_switch(&page->report->events[i]))
            return true;
    }
    return false;
}

/* The recording that this switch began, or NULL if it has none of its own. */
static const struct bl_wave_recording *recording_of(const struct bl_report *report, size_t index)
{
    const struct bl_event *event = &report->events[index];
    for (size_t i = index; i-- > 0 && report->events[i].time == event->time;) {
        if (is_switch(&report->events[i]) && report->events[i].part == event->part)
            return NULL;
    }
    for (size_t i = 0; i < BL_MOST_RECORDED_SWITCHES; i++) {
        const struct bl_wave_recording *recording = bl_scope_switch(report->scope, event->part, i);
        if (recording && recording->aim.moment == event->time)
            return recording;
    }
    return NULL;
}

static size_t count_switches_in(const struct bl_report *report, size_t first, bl_time until)
{
    size_t count = 0;
    for (size_t i = first; i < report->event_count && report->events[i].time < until; i++)
        count +=
            is_switch(&report->events[i]) && report->events[i].part == report->events[first].part;
    return count;
}

bool bl_page_switches(const struct bl_page *page)
{
    const struct bl_report *report = page->report;
    size_t cards = 0, all = 0, shown = 0;
    for (size_t i = 0; i < report->event_count; i++) {
        const struct bl_event *event = &report->events[i];
        all += is_switch(event);
        const struct bl_wave_recording *recording =
            is_switch(event) && cards < MOST_SWITCHES ? recording_of(report, i) : NULL;
        if (!recording)
            continue;
        const size_t count = count_switches_in(report, i, recording->aim.end);
        shown += count;
        bl_page_print(page, "<details class='card switched'%s><summary><b>%s</b> at %s: %s",
                      cards++ < OPEN_SWITCHES ? " open" : "", event->part->name,
                      bl_show_time(event->time).text, event->text);
        if (count > 1)
            bl_page_print(page, ", and %zu more", count - 1);
        bl_page_print(page, "</summary>");
        if (!write_views(page, (struct bl_waveform){event->part, recording}, false))
            return false;
        bl_page_print(page, "</details>\n");
    }
    bl_page_print_rest(page, all - shown, "switches; the timeline lists them");
    return true;
}
