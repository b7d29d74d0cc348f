#include "report/html/entries.h"

#include <stdlib.h>
#include <string.h>

static const enum bl_entry_kind kinds[BL_EVENT_KINDS] = {[BL_EVENT_NOTE] = BL_ENTRY_NOTE,
                                                         [BL_EVENT_HOST] = BL_ENTRY_HOST,
                                                         [BL_EVENT_LOCK] = BL_ENTRY_LOCK,
                                                         [BL_EVENT_SWITCH] = BL_ENTRY_SWITCH,
                                                         [BL_EVENT_FAULT] = BL_ENTRY_FAULT};

/* The length of "receiver A " in "receiver A lost lock". */
static size_t subject_length(const char *text)
{
    static const char *const verbs[] = {"lost", "stopped", "locked", "found"};
    size_t length = strlen(text);
    for (size_t i = 0; i < BL_COUNT(verbs); i++) {
        const char *verb = strcasestr(text, verbs[i]);
        length = verb ? BL_MIN(length, (size_t)(verb - text)) : length;
    }
    return length;
}

bool bl_entry_regains(const struct bl_entry *loss, const struct bl_entry *later)
{
    if (later->is_loss || later->part != loss->part)
        return false;
    const size_t length = subject_length(loss->text);
    return length == subject_length(later->text) && strncmp(loss->text, later->text, length) == 0;
}

/* A chip that knows its fields lists those that a write changed, after a colon. */
static bool changes_nothing(const char *text)
{
    return strncmp(text, "read", strlen("read")) == 0 || strstr(text, "no field changed") ||
           (strncmp(text, "write 0x", strlen("write 0x")) == 0 && !strchr(text, ':'));
}

static bl_time delay_in(const char *text)
{
    const char *comma = strrchr(text, ',');
    const char *after = comma ? strstr(comma, " after ") : NULL;
    if (!after)
        return comma && strncmp(comma, ", by ", strlen(", by ")) == 0 ? 0 : -1;
    char written[32];
    snprintf(written, sizeof written, "%.*s", (int)(after - comma - 2), comma + 2);
    struct bl_error ignored;
    bl_time delay;
    return bl_parse_time(written, &delay, &ignored) ? delay : -1;
}

static struct bl_entry entry_of(const struct bl_event *event)
{
    const char *text = event->text;
    const enum bl_entry_kind kind = kinds[event->kind];
    return (struct bl_entry){
        event->time,
        kind,
        event->part->name,
        text,
        .is_loss = kind == BL_ENTRY_LOCK && (strcasestr(text, "lost") || strstr(text, "stopped")),
        .is_idle = kind == BL_ENTRY_HOST && changes_nothing(text),
        .delay = kind == BL_ENTRY_SWITCH || kind == BL_ENTRY_FAULT ? delay_in(text) : -1};
}

static void add(const struct bl_page *page, struct bl_entries *entries, struct bl_entry entry)
{
    entry.block = bl_block_of(page->outline, entry.part);
    entry.order = entries->count;
    entries->items[entries->count++] = entry;
}

/* A lock that is lost and found at one time is lost first. */
static int compare_entries(const void *left, const void *right)
{
    const struct bl_entry *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    if (a->is_loss != b->is_loss)
        return a->is_loss ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

static void find_cause(const struct bl_entries *entries, struct bl_entry *effect)
{
    /* The delay was written with seven digits. */
    const bl_time slack = effect->delay / 1000000, time = effect->time - effect->delay;
    size_t first = 0;
    for (size_t end = entries->count; first < end;) {
        const size_t middle = (first + end) / 2;
        if (entries->items[middle].time < time - slack)
            first = middle + 1;
        else
            end = middle;
    }
    for (struct bl_entry *entry = &entries->items[first];
         entry < effect && entry->time <= time + slack; entry++) {
        if (entry->kind == BL_ENTRY_HOST && entry->part == effect->part) {
            entry->effects++;
            entry->is_idle = false;
            effect->cause = entry;
            return;
        }
    }
}

bool bl_list_entries(const struct bl_page *page, struct bl_entries *entries)
{
    const struct bl_report *report = page->report;
    *entries = (struct bl_entries){
        calloc(report->event_count + report->findings.count, sizeof *entries->items)};
    if (!entries->items)
        return bl_out_of_memory(page->error);
    for (size_t i = 0; i < report->event_count; i++) {
        /* A fault's end is logged as it starts, and the run may not last that long. */
        const struct bl_event *event = &report->events[i];
        if (event->kind != BL_EVENT_FAULT || event->time <= report->simulated)
            add(page, entries, entry_of(event));
    }
    for (size_t i = 0; i < report->findings.count; i++) {
        const struct bl_finding *finding = &report->findings.items[i];
        add(page, entries,
            (struct bl_entry){finding->time_ps, BL_ENTRY_FINDING, finding->part, finding->id,
                              .finding = finding, .delay = -1});
    }
    qsort(entries->items, entries->count, sizeof *entries->items, compare_entries);
    for (size_t i = 0; i < entries->count; i++) {
        if (entries->items[i].kind == BL_ENTRY_SWITCH && entries->items[i].delay >= 0)
            find_cause(entries, &entries->items[i]);
    }
    return true;
}
