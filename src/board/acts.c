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

static void keep_for(const struct bl_acts *acts, bl_time *blamed, const struct bl_part *part,
                     bl_time time)
{
    const struct bl_act *act = find(acts, part, time);
    if (act)
        blamed[act - acts->list.items] = BL_MAX(blamed[act - acts->list.items], time);
}

/* Firmware may toggle pins for hours, so only recent acts and those that explain something stay. */
static void drop_idle_acts(struct bl_acts *acts, struct bl_sim *sim)
{
    const size_t total = acts->list.count;
    bl_time *blamed = malloc(total * sizeof *blamed);
    if (!blamed)
        return;
    for (size_t i = 0; i < total; i++)
        blamed[i] = BL_LONG_AGO;
    size_t count;
    const struct bl_tally *findings = bl_sim_findings(sim, &count);
    for (size_t i = 0; i < count; i++)
        keep_for(acts, blamed, suspect_of(&findings[i]), findings[i].time);
    const struct bl_event *events = bl_sim_events(sim, &count);
    for (size_t i = 0; i < count; i++)
        keep_for(acts, blamed, events[i].part, events[i].time);

    struct bl_act *list = acts->list.items;
    size_t kept = 0;
    for (size_t i = 0; i < total - FURTHEST_BACK; i++) {
        if (blamed[i] == BL_LONG_AGO)
            continue;
        list[kept] = list[i];
        list[kept++].last_blamed = blamed[i];
    }
    memmove(list + kept, list + total - FURTHEST_BACK, FURTHEST_BACK * sizeof *list);
    acts->list.count = kept + FURTHEST_BACK;
    acts->most = 4 * BL_MAX(acts->list.count, count);
    free(blamed);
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
