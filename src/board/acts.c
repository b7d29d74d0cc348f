#include "board/acts.h"

#include <stdlib.h>
#include <string.h>

enum { FURTHEST_BACK = 4096, FEWEST_BEFORE_DROPPING = 4 * FURTHEST_BACK };

/* How long a receiver may take to lose lock, for the call before that to be named. */
#define LOSS_DELAY BL_US

/* A link is mostly lost through something upstream, so the last act on its receiver says little. */
static const struct bl_part *suspect_of(const struct bl_tally *finding)
{
    return strcmp(finding->rule->id, BL_LINK_DOWN) == 0 ? NULL : finding->part;
}

/* With no part, only an act that has just ended will do. */
static struct bl_act *find(const struct bl_acts *acts, const struct bl_part *part, bl_time time)
{
    struct bl_act *list = acts->list.items;
    size_t end = 0;
    for (size_t beyond = acts->list.count; end < beyond;) {
        const size_t middle = end + (beyond - end) / 2;
        if (list[middle].from <= time)
            end = middle + 1;
        else
            beyond = middle;
    }
    /* What is wrong from power-up only coincides with the first call. */
    if (end && time > 0 && time < list[end - 1].until + (part ? 0 : LOSS_DELAY))
        return &list[end - 1];
    for (size_t back = 1; part && back <= BL_MIN(end, FURTHEST_BACK); back++) {
        if (list[end - back].part == part)
            return time <= list[end - back].last_blamed ? &list[end - back] : NULL;
    }
    return NULL;
}

struct bl_caller bl_acts_blame(const struct bl_acts *acts, const struct bl_part *part, bl_time time)
{
    const struct bl_act *act = find(acts, part, time);
    return act ? act->caller : (struct bl_caller){NULL};
}

struct bl_caller bl_acts_blame_finding(const struct bl_acts *acts, const struct bl_tally *finding)
{
    return bl_acts_blame(acts, suspect_of(finding), finding->time);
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
    const struct bl_act *act = find(acts, part, time);
    const size_t index = act ? (size_t)(act - acts->list.items) : SIZE_MAX;
    if (index < acts->list.count - FURTHEST_BACK)
        blames->has_failed |= !BL_PUSH(blames->list, (struct blame){index, time});
}

static int compare_blames(const void *first, const void *second)
{
    const struct blame *a = first, *b = second;
    if (a->act != b->act)
        return a->act < b->act ? -1 : 1;
    return (a->time > b->time) - (a->time < b->time);
}

static void keep_only(struct bl_acts *acts, struct blame *blames, size_t count)
{
    struct bl_act *list = acts->list.items;
    size_t kept = 0;
    if (count)
        qsort(blames, count, sizeof *blames, compare_blames);
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && blames[i + 1].act == blames[i].act)
            continue;
        list[kept] = list[blames[i].act];
        list[kept++].last_blamed = blames[i].time;
    }
    memmove(list + kept, list + acts->list.count - FURTHEST_BACK, FURTHEST_BACK * sizeof *list);
    acts->list.count = kept + FURTHEST_BACK;
}

/* Firmware may toggle pins for hours, so only recent acts and those that explain something stay. */
static void drop_idle_acts(struct bl_acts *acts, struct bl_sim *sim)
{
    struct blames blames = {0};
    size_t count;
    const struct bl_tally *findings = bl_sim_findings(sim, &count);
    for (size_t i = 0; i < count; i++)
        keep_for(acts, &blames, suspect_of(&findings[i]), findings[i].time);
    const struct bl_event *events = bl_sim_events(sim, &count);
    for (size_t i = 0; i < count; i++)
        keep_for(acts, &blames, events[i].part, events[i].time);
    if (!blames.has_failed) {
        keep_only(acts, blames.list.items, blames.list.count);
        acts->most = 4 * BL_MAX(acts->list.count, count);
    }
    free(blames.list.items);
}

void bl_acts_note(struct bl_acts *acts, const struct bl_part *part, bl_time duration,
                  struct bl_caller caller)
{
    const bl_time now = bl_sim_now(part->sim);
    if (!acts->are_kept || bl_acts_note_quickly(acts, part, now, now + duration, caller))
        return;
    acts->most = BL_MAX(acts->most, FEWEST_BEFORE_DROPPING);
    if (acts->list.count >= acts->most)
        drop_idle_acts(acts, part->sim);
    (void)BL_PUSH(acts->list, (struct bl_act){now, now + duration, part, caller, BL_NEVER});
}
