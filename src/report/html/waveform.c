#include "report/html/waveform.h"

#include <math.h>
#include <stdlib.h>

#include "report/waves/decode.h"

/* In the drawing's own pixels. */
enum {
    LEFT = 120,
    WIDTH = 960,
    RIGHT = 40,
    ROW = 26,
    HIGH = 5,
    LOW = 21,
    MIDDLE = 13,
    BASELINE = 17
};
enum { LETTER = 7, NARROWEST = 2 };
/* Pins that neither move nor are named are drawn only while there are fewer rows than this. */
enum { FEW_ROWS = 4, MOST_EVENT_ROWS = 8, MOST_MARKS = 60 };

struct pen {
    const struct bl_page *page;
    const struct bl_waveform *waveform;
    const struct bl_page *names; /* a copy of them, which stays put while a narrow screen scrolls */
    int top;                     /* of the row being drawn */
};

static int x_of(const struct pen *pen, bl_time time)
{
    const struct bl_waveform *waveform = pen->waveform;
    const double share =
        (double)(time - waveform->from) / (double)(waveform->until - waveform->from);
    return LEFT + (int)lround(WIDTH * fmin(fmax(share, 0), 1));
}

static bool are_equal(const struct bl_sample *a, const struct bl_sample *b)
{
    return a->value == b->value && a->floating == b->floating && a->mid == b->mid;
}

static bool moves(const struct bl_waveform *waveform, const struct bl_wave_trace *trace)
{
    const struct bl_sample *samples = trace->samples.list.items;
    for (size_t i = 1; i < trace->samples.list.count && samples[i].time < waveform->until; i++) {
        if (samples[i].time > waveform->from && !are_equal(&samples[i - 1], &samples[i]))
            return true;
    }
    return false;
}

static void begin_row(const struct pen *pen, const char *name, const char *style)
{
    const struct bl_page *const layers[] = {pen->page, pen->names};
    for (size_t i = 0; i < BL_COUNT(layers); i++)
        bl_page_print(layers[i], "<text class='name %s' x=%d y=%d>%s</text>", style, LEFT - 8,
                      pen->top + BASELINE, name);
}

static void draw_box(const struct pen *pen, int left, int right, const char *style,
                     const char *text)
{
    if (right <= left)
        return;
    bl_page_print(pen->page, "<path class='%s' d='M%d %dH%dV%dH%dZ'/>", style, left,
                  pen->top + HIGH, right, pen->top + LOW, left);
    if (*text && (int)strlen(text) * LETTER <= right - left)
        bl_page_print(pen->page, "<text class=value x=%d y=%d>%s</text>", (left + right) / 2,
                      pen->top + BASELINE, text);
}

/* *height is that of the level before, or 0. */
static void draw_level(const struct pen *pen, const struct bl_wave_trace *trace,
                       const struct bl_sample *sample, int left, int right, int *height)
{
    const bool floats = sample->floating == (uint32_t)bl_low_mask(trace->pin.width);
    if (!floats && (trace->pin.width > 1 || sample->mid)) {
        char text[12] = "x";
        if (!sample->mid)
            snprintf(text, sizeof text, "%0*X", (int)(trace->pin.width + 3) / 4, sample->value);
        draw_box(pen, left, right, "word", text);
        *height = 0;
        return;
    }
    const int y = pen->top + (floats ? MIDDLE : sample->value ? HIGH : LOW);
    bl_page_print(pen->page,
                  floats ? "<path class=loose d='M%d %dV%dH%d'/>" : "<path d='M%d %dV%dH%d'/>",
                  left, *height ? *height : y, y, right);
    *height = y;
}

/* Changes that are too close to tell apart become one band. */
static void draw_trace(const struct pen *pen, const struct bl_wave_trace *trace)
{
    const struct bl_samples *samples = &trace->samples;
    const struct bl_sample *end = samples->list.items + samples->list.count;
    const bl_time last = samples->cut_at ? samples->cut_at : pen->waveform->recording->aim.until;
    int drawn = LEFT, height = 0, right = LEFT;
    bool has_skipped = false;
    for (const struct bl_sample *sample = samples->list.items, *next; sample < end; sample = next) {
        for (next = sample + 1; next < end && are_equal(sample, next);)
            next++;
        const int left = x_of(pen, sample->time);
        right = x_of(pen, next < end ? next->time : last);
        const bool is_cut = left == LEFT || right == LEFT + WIDTH;
        if (right - left < (is_cut ? 1 : has_skipped ? 3 * NARROWEST : NARROWEST)) {
            has_skipped |= !is_cut;
            continue;
        }
        if (has_skipped)
            draw_box(pen, BL_MIN(drawn, left - NARROWEST), left, "busy", "");
        has_skipped = false;
        draw_level(pen, trace, sample, left, right, &height);
        drawn = right;
    }
    draw_box(pen, drawn, right, "busy", "");
}

static int length_of(const char *text)
{
    return (int)BL_MIN(strlen(text), 60) * LETTER;
}

/* Text goes to the right of its mark, unless that would leave the drawing. */
static bool has_room(const struct pen *pen, bl_time time, const char *text, int free_from)
{
    const int x = x_of(pen, time), length = length_of(text);
    return (x + length > LEFT + WIDTH ? x - length : x) >= free_from;
}

/* A thin mark with its text beside it, if that does not run into *free_from. */
static void draw_mark(const struct pen *pen, bl_time time, const char *text, int *free_from)
{
    const int x = x_of(pen, time);
    const int length = length_of(text);
    const bool goes_left = x + length > LEFT + WIDTH;
    bl_page_print(pen->page, "<path class=tick d='M%d %dv%d'><title>%s</title></path>", x,
                  pen->top + HIGH, LOW - HIGH, text);
    if (!has_room(pen, time, text, *free_from))
        return;
    char shown[64];
    snprintf(shown, sizeof shown, "%.57s%s", text, strlen(text) > 57 ? "..." : "");
    bl_page_print(pen->page, "<text class='%s' x=%d y=%d>%s</text>", goes_left ? "end" : "",
                  goes_left ? x - 4 : x + 4, pen->top + BASELINE, shown);
    *free_from = goes_left ? x : x + length;
}

static bool is_in_view(const struct bl_waveform *waveform, bl_time from, bl_time until)
{
    return until > waveform->from && from < waveform->until;
}

/* Among hundreds of characters, only the wrong ones can be shown. */
static void draw_labels(struct pen *pen, const struct bl_wave_labels *labels)
{
    size_t count = 0, drawn = 0;
    int free_from = LEFT;
    for (size_t i = 0; i < labels->list.count; i++)
        count += is_in_view(pen->waveform, labels->list.items[i].from, labels->list.items[i].until);
    for (size_t i = 0; i < labels->list.count && drawn < MOST_MARKS; i++) {
        const struct bl_wave_label *label = &labels->list.items[i];
        if (!is_in_view(pen->waveform, label->from, label->until) ||
            (count > MOST_MARKS && !label->is_wrong))
            continue;
        const int left = x_of(pen, label->from), right = x_of(pen, label->until);
        if (drawn++ == 0)
            begin_row(pen, "decoded", "faint");
        if (right - left < 3 * LETTER && left > LEFT && right < LEFT + WIDTH)
            draw_mark(pen, label->from, label->text, &free_from);
        else
            draw_box(pen, left, right, label->is_wrong ? "label wrong" : "label", label->text);
    }
    pen->top += drawn ? ROW : 0;
}

static void draw_events(struct pen *pen, enum bl_event_kind kind, const char *name)
{
    const struct bl_report *report = pen->page->report;
    size_t drawn = 0, rows = 1;
    int free_from = LEFT;
    for (size_t i = 0; i < report->event_count && drawn < MOST_MARKS; i++) {
        const struct bl_event *event = &report->events[i];
        if (event->kind != kind || event->part != pen->waveform->part ||
            !is_in_view(pen->waveform, event->time, event->time + 1))
            continue;
        if (drawn++ == 0)
            begin_row(pen, name, "faint");
        if (rows < MOST_EVENT_ROWS && drawn > 1 &&
            !has_room(pen, event->time, event->text, free_from)) {
            pen->top += ROW - HIGH;
            free_from = LEFT;
            rows++;
        }
        draw_mark(pen, event->time, event->text, &free_from);
    }
    pen->top += drawn ? ROW : 0;
}

static void draw_interval(struct pen *pen, bl_time start, bl_time length, const char *name,
                          const char *style)
{
    const int left = x_of(pen, start), right = x_of(pen, start + length);
    const bool is_cut = start < pen->waveform->from;
    const bool goes_left = right > LEFT + WIDTH - 14 * LETTER;
    begin_row(pen, name, "faint");
    bl_page_print(pen->page, "<path class='%s' d='M%d %dv%dm0 %dH%dm0 %dv%d'/>", style, left,
                  pen->top + (is_cut ? LOW : HIGH), is_cut ? 0 : LOW - HIGH, MIDDLE - LOW, right,
                  HIGH - MIDDLE, LOW - HIGH);
    bl_page_print(pen->page, "<text class='%s%s' x=%d y=%d>%s</text>", style,
                  goes_left ? " end" : "", right + (goes_left ? -6 : 6),
                  pen->top + (goes_left ? HIGH + 4 : BASELINE), bl_show_time(length).text);
    pen->top += ROW;
}

/* A setup time counts back from its edge, and any other limit on from where it began. */
static void draw_breach(struct pen *pen, const struct bl_measure *breach)
{
    const struct bl_interval *seen = &breach->first_breach;
    const bl_time start = seen->end - seen->length;
    const bl_time first = BL_MIN(start, seen->end), length = llabs(seen->length);
    bl_page_print(pen->page, "<path class=measured d='M%d 0H%dV%dH%dZ'/>", x_of(pen, first),
                  x_of(pen, first + length), pen->top + ROW, x_of(pen, first));
    draw_interval(pen, first, length, "measured", "seen");
    const bool is_setup = strstr(breach->name, "setup") || strstr(breach->name, "valid before");
    draw_interval(pen, is_setup ? seen->end - seen->limit : start, seen->limit,
                  breach->is_maximum ? "at most" : "at least", "limit");
}

/* Times count from the moment, in steps of 1, 2 or 5 times a power of ten. */
static void draw_axis(struct pen *pen)
{
    const struct bl_waveform *waveform = pen->waveform;
    const struct bl_wave_aim *aim = &waveform->recording->aim;
    const bl_time zero = aim->is_missed ? aim->until : aim->moment;
    bl_time step = 1;
    for (size_t i = 0; 10 * step < waveform->until - waveform->from; i++)
        step = i % 3 == 1 ? step / 2 * 5 : 2 * step;
    for (bl_time offset = -((zero - waveform->from) / step) * step;
         zero + offset <= waveform->until; offset += step) {
        const int x = x_of(pen, zero + offset);
        bl_page_print(pen->page, "<path class='%s' d='M%d 0V%d'/>", offset ? "grid" : "moment", x,
                      pen->top + HIGH);
        bl_page_print(pen->page, "<text class='value faint' x=%d y=%d>%s%s</text>", x,
                      pen->top + BASELINE,
                      offset < 0 ? "\u2212"
                      : offset   ? "+"
                                 : "",
                      bl_show_time(offset ? llabs(offset) : zero).text);
    }
    pen->top += ROW;
}

static bool draw_pin(struct pen *pen, const struct bl_wave_trace *trace)
{
    struct bl_wave_labels labels = {0};
    begin_row(pen, bl_port_name(trace->pin.port) + strlen(pen->waveform->part->name) + 1,
              trace->is_named ? "named" : "");
    draw_trace(pen, trace);
    pen->top += ROW;
    const bool is_decoded = bl_wave_decode(trace, &labels);
    draw_labels(pen, &labels);
    free(labels.list.items);
    return is_decoded;
}

static bool draw(struct pen *pen)
{
    const struct bl_waveform *waveform = pen->waveform;
    const struct bl_wave_trace *traces = waveform->recording->traces.items;
    const size_t count = waveform->recording->aim.trace_count;
    size_t rows = 0;
    for (size_t i = 0; i < count; i++)
        rows += traces[i].is_named || moves(waveform, &traces[i]);
    for (size_t i = 0; i < count; i++) {
        if ((traces[i].is_named || moves(waveform, &traces[i]) || rows++ < FEW_ROWS) &&
            !draw_pin(pen, &traces[i]))
            return false;
    }
    draw_events(pen, BL_EVENT_HOST, "host");
    draw_events(pen, BL_EVENT_SWITCH, "switch");
    draw_events(pen, BL_EVENT_FAULT, "fault");
    draw_events(pen, BL_EVENT_LOCK, "lock");
    if (waveform->breach)
        draw_breach(pen, waveform->breach);
    draw_axis(pen);
    return true;
}

static void write_drawing(const struct bl_page *page, const struct pen *pen, const char *rows,
                          const char *names)
{
    const struct bl_waveform *waveform = pen->waveform;
    const struct bl_wave_aim *aim = &waveform->recording->aim;
    bl_page_print(page,
                  "<div class='scroll waves' tabindex=0><div style='--across:%d;--x:%d;--names:%d'>"
                  "<svg class='wave names' aria-hidden=true viewBox='0 0 %d %d'>",
                  LEFT + WIDTH + RIGHT, x_of(pen, aim->is_missed ? aim->until : aim->moment), LEFT,
                  LEFT, pen->top);
    fputs(names, page->to);
    bl_page_print(page,
                  "</svg><svg class=wave role=img viewBox='0 0 %d %d' "
                  "aria-label='The pins of %s from %s to %s'>",
                  LEFT + WIDTH + RIGHT, pen->top, waveform->part->name,
                  bl_show_time(waveform->from).text, bl_show_time(waveform->until).text);
    fputs(rows, page->to);
    bl_page_print(page, "</svg><i></i></div></div>\n");
}

static bool close_draft(const struct bl_page *draft, char *const *text)
{
    if (!draft->to)
        return false;
    const bool is_whole = !ferror(draft->to);
    return fclose(draft->to) == 0 && is_whole && *text;
}

/* The height is known only once the rows are drawn, so they are drawn into memory first. */
bool bl_page_waveform(const struct bl_page *page, const struct bl_waveform *waveform)
{
    char *rows = NULL, *names = NULL;
    size_t rows_size = 0, names_size = 0;
    struct bl_page rows_draft = *page, names_draft = *page;
    struct pen pen = {&rows_draft, waveform, &names_draft};
    rows_draft.to = open_memstream(&rows, &rows_size);
    names_draft.to = open_memstream(&names, &names_size);
    bool is_drawn = rows_draft.to && names_draft.to && draw(&pen);
    is_drawn &= close_draft(&rows_draft, &rows);
    is_drawn &= close_draft(&names_draft, &names);
    if (is_drawn)
        write_drawing(page, &pen, rows, names);
    free(rows);
    free(names);
    return is_drawn || bl_out_of_memory(page->error);
}
