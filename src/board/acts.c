#include "board/acts.h"

#include <stdlib.h>
#include <string.h>

enum { FURTHEST_BACK = 4096, FEWEST_BETWEEN_DROPS = 4 * FURTHEST_BACK };

#define NO_ACT SIZE_MAX

/* How long a receiver may take to lose lock, for the call before that to be named. */
#define LOSS_DELAY BL_US

/* A link is mostly lost through something upstream, so the last act on its receiver says little. */
static const struct bl_part *suspect_of(const struct bl_tally *finding)
{
    return strcmp(finding->rule->id, BL_LINK_DOWN) == 0 ? NULL : finding->part;
}

static size_t count_latest(const struct bl_acts *acts)
{
    return acts->next ? (size_t)(acts->next - acts->latest.items) : 0;
}

/* Acts are numbered through the three lists. */
static const struct bl_act *act_at(const struct bl_acts *acts, size_t index)
{
    if (index < acts->old.count)
        return &acts->old.items[index].act;
    index -= acts->old.count;
    return index < acts->earlier.count ? &acts->earlier.items[index]
                                       : &acts->latest.items[index - acts->earlier.count];
}

/* With no part, only an act that has just ended will do. */
static size_t find(const struct bl_acts *acts, const struct bl_part *part, bl_time time)
{
    size_t end = 0;
    for (size_t beyond = acts->old.count + acts->earlier.count + count_latest(acts);
         end < beyond;) {
        const size_t middle = end + (beyond - end) / 2;
        if (act_at(acts, middle)->from <= time)
            end = middle + 1;
        else
            beyond = middle;
    }
    /* What is wrong from power-up only coincides with the first call. */
    if (end && time > 0 && time < act_at(acts, end - 1)->until + (part ? 0 : LOSS_DELAY))
        return end - 1;
    for (size_t back = 1; part && back <= BL_MIN(end, FURTHEST_BACK); back++) {
        const size_t index = end - back;
        if (act_at(acts, index)->part == part)
            return index >= acts->old.count || time <= acts->old.items[index].last_blamed ? index
                                                                                          : NO_ACT;
    }
    return NO_ACT;
}

static struct bl_caller caller_of(const struct bl_act *act)
{
    return (struct bl_caller){act->file, act->line};
}

struct bl_caller bl_acts_blame(const struct bl_acts *acts, const struct bl_part *part, bl_time time)
{
    const size_t index = find(acts, part, time);
    return index == NO_ACT ? (struct bl_caller){NULL} : caller_of(act_at(acts, index));
}

struct bl_caller bl_acts_blame_finding(const struct bl_acts *acts, const struct bl_tally *finding)
{
    return bl_acts_blame(acts, suspect_of(finding), finding->time);
}

struct bl_caller bl_acts_last_caller(const struct bl_acts *acts)
{
    return acts->next ? caller_of(acts->next - 1) : (struct bl_caller){NULL};
}

/* An act that explains what happened at a time. */
struct blame {
    size_t act;
    bl_time time;
};

struct blames {
    BL_ARRAY(struct blame) list;
    bool has_failed;
};

/* The latest acts stay in any case. */
static void keep_for(const struct bl_acts *acts, struct blames *blames, const struct bl_part *part,
                     bl_time time)
{
    const size_t index = find(acts, part, time);
    if (index < acts->old.count + acts->earlier.count)
        blames->has_failed |= !BL_PUSH(blames->list, (struct blame){index, time});
}

static int compare_blames(const void *first, const void *second)
{
    const struct blame *a = first, *b = second;
    if (a->act != b->act)
        return a->act < b->act ? -1 : 1;
    return (a->time > b->time) - (a->time < b->time);
}

/* `old` has room for them all. An act only moves towards its start, so none is overwritten. */
static void keep_only(struct bl_acts *acts, struct blame *blames, size_t count)
{
    size_t kept = 0;
    if (count)
        qsort(blames, count, sizeof *blames, compare_blames);
    for (size_t i = 0; i < count; i++) {
        if (i + 1 == count || blames[i + 1].act != blames[i].act)
            acts->old.items[kept++] =
                (struct bl_old_act){*act_at(acts, blames[i].act), blames[i].time};
    }
    acts->old.count = kept;
}

/* False, with nothing dropped, when memory runs out. */
static bool drop_idle_acts(struct bl_acts *acts, struct bl_sim *sim)
{
    struct blames blames = {0};
    size_t count;
    const struct bl_tally *findings = bl_sim_findings(sim, &count);
    for (size_t i = 0; i < count; i++)
        keep_for(acts, &blames, suspect_of(&findings[i]), findings[i].time);
    const struct bl_event *events = bl_sim_events(sim, &count);
    for (size_t i = 0; i < count; i++)
        keep_for(acts, &blames, events[i].part, events[i].time);
    const bool fits = !blames.has_failed && BL_RESERVE(acts->old, blames.list.count) &&
                      BL_RESERVE(acts->earlier, 1);
    if (fits) {
        keep_only(acts, blames.list.items, blames.list.count);
        const __typeof__(acts->earlier) spare = acts->earlier;
        acts->earlier = acts->latest;
        acts->latest = spare;
        acts->latest.count = 0;
        /* Each drop looks at every event, so many events need fewer drops. */
        acts->most = 4 * count;
    }
    free(blames.list.items);
    return fits;
}

static void point_at_room(struct bl_acts *acts)
{
    const size_t count = acts->latest.count;
    acts->most = BL_MAX(acts->most, FEWEST_BETWEEN_DROPS);
    acts->next = count ? acts->latest.items + count : NULL;
    acts->end = count ? acts->latest.items + BL_MIN(acts->latest.room, acts->most) : NULL;
}

void bl_acts_note(struct bl_acts *acts, const struct bl_part *part, bl_time duration,
                  struct bl_caller caller)
{
    const bl_time now = bl_sim_now(part->sim);
    const struct bl_act act = {now, now + duration, part, caller.file, caller.line};
    if (!acts->are_kept || bl_acts_leave_out(acts, caller))
        return;
    if (acts->next && bl_acts_have_room(acts)) {
        bl_acts_add(acts, act);
        return;
    }
    if (acts->next && bl_acts_join(acts->next - 1, act))
        return;
    acts->latest.count = count_latest(acts);
    if (acts->next && acts->latest.count >= acts->most && !drop_idle_acts(acts, part->sim))
        return;
    (void)BL_PUSH(acts->latest, act);
    point_at_room(acts);
}

void bl_acts_copy_state(struct bl_acts *acts, struct bl_copier *copier)
{
    acts->latest.count = count_latest(acts);
    BL_COPY(copier, acts->are_kept);
    BL_COPY(copier, acts->most);
    BL_COPY_ITEMS(copier, acts->old);
    BL_COPY_ITEMS(copier, acts->earlier);
    BL_COPY_ITEMS(copier, acts->latest);
    point_at_room(acts);
}

void bl_acts_free(struct bl_acts *acts)
{
    free(acts->old.items);
    free(acts->earlier.items);
    free(acts->latest.items);
}
