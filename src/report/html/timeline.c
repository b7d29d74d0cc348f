/* What happened when: a lane for each block, a close-up of a crowded stretch, and the list. */
#include <stdlib.h>

#include "engine/events.h"
#include "report/html/entries.h"

enum {
    MOST_OF_A_KIND = 600,
    MOST_CHANGES = 2000,
    MOST_IN_TIP = 6,
    LEAST_ZOOM = 4,
    MOST_LIMITS = 5
};

/* How many marks fit side by side in a lane. The style sheet shows one chart or the other. */
enum { WIDE_PLACES = 48, NARROW_PLACES = 16 };

static const char *const names[BL_ENTRY_KINDS] = {
    [BL_ENTRY_FAULT] = "fault", [BL_ENTRY_HOST] = "host", [BL_ENTRY_SWITCH] = "switch",
    [BL_ENTRY_LOCK] = "lock",   [BL_ENTRY_NOTE] = "note", [BL_ENTRY_FINDING] = "finding"};

struct timeline {
    const struct bl_page *page;
    struct bl_entries entries;
    size_t counts[BL_ENTRY_KINDS];
    const struct bl_entry **track; /* room for the entries of one kind in one lane */
};

struct window {
    bl_time from, to;
    int32_t places;
};

/* Entries of one kind that are too near to be drawn apart. */
struct cluster {
    const struct bl_entry *const *entries;
    size_t count;
};

static const char *style_of(const struct bl_entry *entry)
{
    if (entry->finding)
        return bl_finding_fails(entry->finding) ? "finding bad" : "finding warn";
    if (entry->kind == BL_ENTRY_FAULT && entry->delay >= 0)
        return "fault ended";
    return entry->is_loss ? "lock lost" : entry->effects ? "host cause" : names[entry->kind];
}

static bool ends_locked(struct cluster cluster)
{
    for (size_t i = 0; i < cluster.count; i++) {
        bool is_locked = !cluster.entries[i]->is_loss;
        for (size_t later = i + 1; !is_locked && later < cluster.count; later++)
            is_locked = bl_entry_regains(cluster.entries[i], cluster.entries[later]);
        if (!is_locked)
            return false;
    }
    return true;
}

/* A loss, a cause or an error decides how a cluster looks, whatever is around it. */
static bool stands_out(const struct bl_entry *entry)
{
    return entry->is_loss || entry->effects || (entry->finding && bl_finding_fails(entry->finding));
}

static int32_t place_of(struct window window, bl_time time, int32_t places)
{
    return (int32_t)((bl_i128)(time - window.from) * places / (window.to - window.from));
}

static void print_percent(const struct bl_page *page, struct window window, bl_time time)
{
    const int32_t tenths = place_of(window, time, 1000);
    bl_page_print(page, "%d.%d%%", tenths / 10, tenths % 10);
}

/* 1, 2 or 5 times a power of ten, which cuts the length into at most five. */
static bl_time tick_of(bl_time length)
{
    bl_time tick = 1;
    for (size_t i = 0; tick * 5 < length; i++)
        tick = i % 3 == 1 ? tick / 2 * 5 : tick * 2;
    return tick;
}

static void write_bar(const struct bl_page *page, struct window window, bl_time from, bl_time to)
{
    from = BL_MAX(from, window.from);
    to = BL_MIN(to, window.to);
    if (to <= from)
        return;
    bl_page_print(page, "<hr style='left:");
    print_percent(page, window, from);
    bl_page_print(page, ";width:");
    print_percent(page, window, window.from + to - from);
    bl_page_print(page, "'>");
}

/* Those that stand out, as far as they fit, and then the first of the others and the last. */
static void print_tip(const struct bl_page *page, struct cluster cluster, size_t standing_out)
{
    size_t room[] = {MOST_IN_TIP - BL_MIN(standing_out, MOST_IN_TIP), MOST_IN_TIP}, shown = 0;
    for (size_t i = 0; i < cluster.count; i++) {
        const struct bl_entry *entry = cluster.entries[i];
        size_t *left = &room[stands_out(entry)];
        if (!*left && i + 1 < cluster.count)
            continue;
        *left -= *left > 0;
        bl_page_print(page, "%s%s, %s: %s", shown++ ? "\n" : "", bl_show_time(entry->time).text,
                      entry->part, entry->text);
    }
    if (shown < cluster.count)
        bl_page_print(page, "\nand %zu more before that", cluster.count - shown);
}

static void write_mark(const struct bl_page *page, struct window window, struct cluster cluster)
{
    const struct bl_entry *first = cluster.entries[0], *chief = first;
    size_t standing_out = 0;
    for (size_t i = 0; i < cluster.count; i++) {
        if (stands_out(cluster.entries[i]) && standing_out++ == 0)
            chief = cluster.entries[i];
    }
    write_bar(page, window, first->time, cluster.entries[cluster.count - 1]->time);
    bl_page_print(page, "<span class=mark tabindex=0 title='");
    print_tip(page, cluster, standing_out);
    bl_page_print(page, "' style='left:");
    print_percent(page, window, first->time);
    bl_page_print(page, "'><i class='%s%s'></i>", style_of(chief),
                  chief->is_loss && ends_locked(cluster) ? " regained" : "");
    /* On a mark for a loss, any other number would be misread as so many losses. */
    const size_t count = chief->is_loss ? standing_out : cluster.count;
    if (count > 1)
        bl_page_print(page, "<small>%zu%s</small>", BL_MIN(count, 99), count > 99 ? "+" : "");
    bl_page_print(page, "</span>");
}

/* Each kind has a track of its own, so that no mark covers another. */
static void write_track(const struct timeline *timeline, struct window window, size_t count)
{
    const struct bl_page *page = timeline->page;
    const struct bl_entry *const *track = timeline->track;
    const bl_time width = (window.to - window.from) / window.places;
    bl_page_print(page, "<div class='track %s'>", names[track[0]->kind]);
    for (size_t first = 0, end = 0; first < count; first = end) {
        bl_time began = BL_NEVER;
        for (; end < count && track[end]->time <= track[first]->time + width; end++) {
            if (track[end]->kind == BL_ENTRY_FAULT && track[end]->delay > 0)
                began = BL_MIN(began, track[end]->time - track[end]->delay);
        }
        write_bar(page, window, began, track[first]->time);
        write_mark(page, window, (struct cluster){track + first, end - first});
    }
    bl_page_print(page, "</div>");
}

static void write_lane(const struct timeline *timeline, struct window window,
                       const struct bl_block *block)
{
    bool is_open = false;
    for (enum bl_entry_kind kind = 0; kind < BL_ENTRY_KINDS; kind++) {
        size_t count = 0;
        for (size_t i = 0; i < timeline->entries.count; i++) {
            const struct bl_entry *entry = &timeline->entries.items[i];
            if (entry->block == block && entry->kind == kind && entry->time >= window.from &&
                entry->time <= window.to)
                timeline->track[count++] = entry;
        }
        if (!count)
            continue;
        if (!is_open)
            bl_page_print(timeline->page, "<b>%s</b><div class=lane>", block->name);
        is_open = true;
        write_track(timeline, window, count);
    }
    if (is_open)
        bl_page_print(timeline->page, "</div>\n");
}

static void write_lanes(const struct timeline *timeline, struct window window, const char *style)
{
    const struct bl_page *page = timeline->page;
    const bl_time tick = tick_of(window.to - window.from);
    bl_page_print(page, "<div class='lanes %s' style='--tick:", style);
    print_percent(page, window, window.from + tick);
    bl_page_print(page, "'>\n");
    for (size_t i = 0; i < page->outline->block_count; i++)
        write_lane(timeline, window, &page->outline->blocks[i]);
    bl_page_print(page, "<b></b><div class=axis>");
    for (bl_time time = window.from; time <= window.to; time += tick) {
        bl_page_print(page, "<span style='left:");
        print_percent(page, window, time);
        bl_page_print(page, "'>%s</span>", bl_show_time(time).text);
    }
    bl_page_print(page, "</div></div>\n");
}

static void write_chart(const struct timeline *timeline, struct window window, const char *title)
{
    bl_page_print(timeline->page, "<h3>%s</h3>", title);
    write_lanes(timeline, (struct window){window.from, window.to, WIDE_PLACES}, "wide");
    write_lanes(timeline, (struct window){window.from, window.to, NARROW_PLACES}, "narrow");
}

/* The shortest stretch that holds two thirds of the entries, out to whole ticks. */
static struct window busiest(const struct timeline *timeline)
{
    const struct bl_entry *entries = timeline->entries.items;
    const size_t reach = (timeline->entries.count - 1) * 2 / 3;
    struct window best = {0, BL_NEVER};
    for (size_t i = 0; i + reach < timeline->entries.count; i++) {
        if (entries[i + reach].time - entries[i].time < best.to - best.from)
            best = (struct window){entries[i].time, entries[i + reach].time};
    }
    const bl_time tick = tick_of(2 * (best.to - best.from));
    return (struct window){best.from / tick * tick, (best.to / tick + 1) * tick};
}

static void write_row(const struct bl_page *page, const struct bl_entry *entry)
{
    bl_page_print(page, "<li class='%s%s'", names[entry->kind], entry->effects ? " cause" : "");
    if (entry->effects)
        bl_page_print(page, " id='cause-%zu'", entry->order);
    bl_page_print(page, "><time>%s</time><i class='%s'></i><b>%s</b><span>",
                  bl_show_time(entry->time).text, style_of(entry), entry->part);
    if (entry->finding)
        bl_page_print(page, "<a href='#%s'>%s</a>",
                      bl_page_finding_address(page, entry->finding).text, entry->text);
    else
        bl_page_print_prose(page, entry->text);
    if (entry->cause)
        bl_page_print(page, " <a href='#cause-%zu'>Its cause</a>", entry->cause->order);
    if (entry->effects)
        bl_page_print(page, " <em>causes %zu switch%s</em>", entry->effects,
                      entry->effects == 1 ? "" : "es");
    bl_page_print(page, "</span>\n");
}

static void write_list(const struct timeline *timeline)
{
    const struct bl_page *page = timeline->page;
    const bool only_changes = timeline->counts[BL_ENTRY_HOST] > MOST_OF_A_KIND;
    size_t listed[BL_ENTRY_KINDS] = {0}, rest[BL_ENTRY_KINDS] = {0}, idle = 0, causes = 0;
    bl_page_print(page, "<ol class='events rows' tabindex=0>\n");
    for (size_t i = 0; i < timeline->entries.count; i++) {
        const struct bl_entry *entry = &timeline->entries.items[i];
        const size_t most = entry->kind == BL_ENTRY_HOST ? MOST_CHANGES : MOST_OF_A_KIND;
        if (only_changes && entry->is_idle)
            idle++;
        else if ((entry->effects && causes++ < MOST_CHANGES) || listed[entry->kind]++ < most)
            write_row(page, entry);
        else
            rest[entry->kind]++;
    }
    bl_page_print(page, "</ol>\n");
    bl_page_print_rest(page, idle,
                       "host accesses, which changed nothing; `--transactions` has them");
    for (size_t kind = 0; kind < BL_ENTRY_KINDS; kind++) {
        char what[80];
        snprintf(what, sizeof what, "%s events, which came later", names[kind]);
        bl_page_print_rest(page, rest[kind], what);
    }
}

/* What the run itself did not keep. */
static void write_limits(const struct bl_page *page, enum bl_event_kind kind, const char *what,
                         const char *advice)
{
    const struct bl_board *board = page->report->board;
    size_t count = 0;
    for (size_t i = 0; i < board->parts.count; i++) {
        const bl_time end = bl_part_events_end(board->parts.items[i], kind);
        if (end == BL_NEVER || count++ >= MOST_LIMITS)
            continue;
        bl_page_print(page, "<p class=aside>Left out: any %s of %s after %s, when ", what,
                      board->parts.items[i]->name, bl_show_time(end).text);
        bl_page_print_prose(page, advice);
        bl_page_print(page, "</p>\n");
    }
    bl_page_print_rest(page, count - BL_MIN(count, MOST_LIMITS), "parts that ran out of room too");
}

static void write_key(const struct timeline *timeline)
{
    const struct bl_page *page = timeline->page;
    bl_page_print(page, "<p class=key>");
    for (size_t kind = 0; kind < BL_ENTRY_KINDS; kind++) {
        if (timeline->counts[kind])
            bl_page_print(page,
                          "<label><input type=checkbox checked id='show-%s'><i class='%s'></i>%s "
                          "<small>%zu</small></label>",
                          names[kind], names[kind], names[kind], timeline->counts[kind]);
    }
    for (size_t i = 0; i < timeline->entries.count; i++) {
        if (timeline->entries.items[i].is_loss) {
            bl_page_print(page, "<label><i class='lock lost'></i>lost</label><label><i class='lock "
                                "lost regained'></i>lost and locked again</label>");
            break;
        }
    }
    bl_page_print(page, "</p>\n");
}

static void write_timeline(struct timeline *timeline)
{
    const struct bl_page *page = timeline->page;
    const bl_time length = page->report->simulated;
    for (size_t i = 0; i < timeline->entries.count; i++)
        timeline->counts[timeline->entries.items[i].kind]++;
    bl_page_print(page, "<div class='card timeline'>");
    write_key(timeline);
    write_chart(timeline, (struct window){0, length}, "The whole run");
    const struct window close = busiest(timeline);
    if (close.to - close.from >= BL_NS && close.to - close.from < length / LEAST_ZOOM)
        write_chart(timeline, close, "Its busiest stretch");
    write_list(timeline);
    write_limits(page, BL_EVENT_NOTE, "notes",
                 "it reached the limit of 20. Its counters have the totals.");
    write_limits(page, BL_EVENT_HOST, "reads",
                 "its room ran out. Only the next 10,000 writes were kept; `--transactions` makes "
                 "more room.");
    write_limits(page, BL_EVENT_LOCK, "changes of lock", "its room ran out.");
    write_limits(page, BL_EVENT_SWITCH, "switches", "its room ran out.");
    write_limits(page, BL_EVENT_FAULT, "faults", "its room ran out.");
    bl_page_print(page, "</div>\n");
}

bool bl_page_timeline(const struct bl_page *page)
{
    struct timeline timeline = {page};
    if (!bl_list_entries(page, &timeline.entries))
        return false;
    timeline.track = calloc(timeline.entries.count + 1, sizeof(const struct bl_entry *));
    const bool has_room = timeline.track != NULL;
    if (has_room)
        write_timeline(&timeline);
    free(timeline.track);
    free(timeline.entries.items);
    return has_room || bl_out_of_memory(page->error);
}
