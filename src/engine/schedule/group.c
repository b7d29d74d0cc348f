/* Runs a group slice by slice, and reuses each slice's memory for the next. */
#include <stdlib.h>

#include "engine/schedule/prefetch.h"
#include "engine/schedule/share.h"
#include "engine/schedule/stages.h"
#include "engine/schedule/trim.h"

#define SHORTEST_SLICE (20 * BL_US)

/*
 * Slices shrink to keep a board's data within a last-level cache, but not so far that visiting
 * its nodes costs more than their work.
 */
enum { MOST_SLICE_BYTES = 6 << 20, LEAST_BYTES_A_NODE = 20 << 10 };

/* Each step of a loop leaves spans and scratch behind, so a slice ends after this many. */
enum { MOST_ATTEMPTS_IN_A_SLICE = 512 };

/* A host that polls need not ask a loop how far it can go, for so little time. */
#define SHORT_PULL (4 * BL_US)

/* Slices also shrink while signals change so often that their spans are what fills the cache. */
enum { MOST_SPANS = 1 << 16, LEAST_SPANS_A_SIGNAL = 32 };

void *bl_group_take(struct bl_group *group, size_t size)
{
    struct bl_workspace *workspace = bl_workspace_of(group);
    const size_t in_trip = workspace->scratch.used - workspace->scratch_before_trip + size;
    /* One thread may write this block's margin while another reads that of the next. */
    const size_t margins = group->is_shared ? 2 * BL_SLACK : BL_SLACK;
    void *block = bl_trap_allows(workspace->trap, in_trip)
                      ? bl_arena_take(&workspace->scratch, size + margins)
                      : NULL;
    if (!block)
        bl_trap_out_of_memory(workspace->trap);
    return block;
}

/* The group's own comes first, then one for each thread that may share it, then NULL. */
static struct bl_workspace *workspace_at(struct bl_group *group, size_t index)
{
    if (index == 0)
        return &group->own;
    return group->sharing ? bl_sharing_workspace(group->sharing, index - 1) : NULL;
}

static size_t scratch_used(struct bl_group *group)
{
    size_t bytes = 0;
    const struct bl_workspace *workspace;
    for (size_t i = 0; (workspace = workspace_at(group, i)); i++)
        bytes += workspace->scratch.used;
    return bytes;
}

void bl_group_reset_scratch(struct bl_group *group)
{
    struct bl_workspace *workspace;
    for (size_t i = 0; (workspace = workspace_at(group, i)); i++)
        bl_arena_reset(&workspace->scratch);
}

void bl_group_reset_kept(struct bl_group *group)
{
    struct bl_workspace *workspace;
    for (size_t i = 0; (workspace = workspace_at(group, i)); i++)
        bl_arena_reset(&workspace->kept[group->turn]);
}

static bool runs_in_stages(const struct bl_group *group)
{
    return group->stages && bl_stages_are_usable(group);
}

void bl_group_pull(struct bl_group *group, bl_time until)
{
    for (size_t i = 0; i < group->nodes.count; i++) {
        bl_prefetch_route(group, i + 1);
        if (group->nodes.items[i]->done < until)
            bl_node_pull(group->nodes.items[i], until);
    }
}

void bl_group_run(struct bl_group *group, bl_time until)
{
    bl_overrides_run(group, until);
    bl_group_pull(group, until);
}

static bool has_attempts_left(const struct bl_loop *loop)
{
    return loop->attempts - loop->attempts_before_slice < MOST_ATTEMPTS_IN_A_SLICE;
}

void bl_group_step_loop(struct bl_loop *loop, bl_time until)
{
    loop->pulls++;
    while (loop->done < until && has_attempts_left(loop))
        bl_loop_step(loop, until);
}

bl_time bl_group_fit_slice(struct bl_group *group, bl_time until)
{
    until = BL_MIN(until, group->done + group->longest_slice);
    if (!group->loops.count)
        return until;
    if (runs_in_stages(group))
        return bl_stages_run_loops(group, until);
    bl_overrides_run(group, until);
    struct bl_engine_node *const *next = group->nodes.items;
    const bool deep = (*next)->base.part->sim->deep;
    for (size_t i = 0; i < group->loops.count; i++) {
        struct bl_loop *loop = group->loops.items[i];
        for (; deep && (*next)->loop != loop; next++)
            bl_node_pull(*next, until);
        bl_group_step_loop(loop, until);
        until = BL_MIN(until, loop->done);
    }
    return until;
}

bool bl_group_is_full(struct bl_group *group, bl_time now)
{
    if (now - group->done > group->longest_slice)
        return true;
    for (size_t i = 0; i < group->loops.count; i++) {
        const struct bl_loop *loop = group->loops.items[i];
        if (now - loop->done > SHORT_PULL || !has_attempts_left(loop))
            return bl_group_fit_slice(group, now) < now;
    }
    return false;
}

static void shorten_slice(struct bl_group *group, bl_time too_long)
{
    while (group->slice > SHORTEST_SLICE) {
        group->slice /= 2;
        if (group->slice <= too_long / 2)
            return;
    }
}

static void adapt_to_spans(struct bl_group *group, bl_time length, bool was_shared)
{
    const size_t spans = was_shared
                             ? bl_sharing_spans(group->sharing)
                             : bl_count_spans(group, group->signals.items, group->signals.count);
    const size_t most = BL_MAX(MOST_SPANS, LEAST_SPANS_A_SIGNAL * group->signals.count);
    if (spans > most)
        group->longest_slice = BL_MAX(length / 2, BL_FIRST_DEEP_SLICE);
    else if (spans < most / 4)
        group->longest_slice = BL_MIN(2 * group->longest_slice, BL_TIME_LIMIT);
}

static void trim_all(struct bl_group *group, bl_time until, bool was_shared)
{
    group->trimmed_at = until;
    group->turn ^= 1;
    bl_group_reset_kept(group);
    if (was_shared)
        bl_share_trim(group->sharing);
    else
        bl_trim_signals(group, group->signals.items, group->signals.count);
    bl_group_reset_scratch(group);
}

/*
 * Trimming moves all the history, so where that is longer than a slice it is done seldom. It also
 * moves what a quick loop wrote beyond the time at which a slow one then ended the slice.
 */
static bool is_time_to_trim(struct bl_group *group, bl_time until)
{
    enum { TRIMS_FOR_A_LEAD = 8 };
    bl_time wait = group->history;
    for (size_t i = 0; i < group->loops.count; i++)
        wait = BL_MAX(wait, (group->loops.items[i]->done - until) / TRIMS_FOR_A_LEAD);
    return until - group->trimmed_at >= wait || scratch_used(group) > MOST_SLICE_BYTES;
}

static void end_slice(struct bl_group *group, bl_time until, bool was_shared)
{
    if (bl_trap_of(group)->failed)
        bl_trap_spring(bl_trap_of(group));
    for (size_t i = 0; i < group->shared_ports.count; i++)
        bl_check_contention(group->shared_ports.items[i], group, group->done, until);
    bl_watches_scan(group, group->done, until, was_shared && !bl_sharing_has_news(group->sharing));
    for (size_t i = 0; i < group->held_ports.count; i++)
        bl_hold_remember(group->held_ports.items[i], group, until);
    for (size_t i = 0; i < group->flipped_ports.count; i++)
        bl_flips_remember(group->flipped_ports.items[i], group, until);
    group->done = until;
    for (size_t i = 0; i < group->loops.count; i++)
        group->loops.items[i]->attempts_before_slice = group->loops.items[i]->attempts;
    if (is_time_to_trim(group, until))
        trim_all(group, until, was_shared);
}

void bl_group_end_slice(struct bl_group *group, bl_time until)
{
    end_slice(group, until, false);
}

/* True if threads shared the work. */
static bool run_slice(struct bl_group *group, bl_time until)
{
    if (runs_in_stages(group))
        return bl_stages_run_last(group, until);
    bl_group_run(group, until);
    return false;
}

void bl_group_advance(struct bl_group *group, bl_time until, bool adapt)
{
    /*
     * A poll may have run some nodes far ahead. The first slice goes at least that far, or each
     * short slice would copy their data again when it ends.
     */
    bl_time furthest = group->done;
    for (size_t i = 0; i < group->nodes.count; i++)
        furthest = BL_MAX(furthest, group->nodes.items[i]->done);

    while (group->done < until) {
        const size_t used_before = scratch_used(group);
        const bl_time wanted = BL_MIN(until, group->done + group->slice);
        const bl_time end = BL_MAX(BL_MIN(furthest, until), bl_group_fit_slice(group, wanted));
        const bool was_shared = run_slice(group, end);
        const size_t most = BL_MAX(MOST_SLICE_BYTES, LEAST_BYTES_A_NODE * group->nodes.count);
        const size_t used = scratch_used(group) - used_before;
        if (adapt && used > most)
            shorten_slice(group, end - group->done);
        else if (adapt && used > most / 2 && 2 * (end - group->done) <= group->slice)
            shorten_slice(group, 4 * (end - group->done) - 1);
        bl_prefetch_update(group);
        if (end - group->done >= BL_FIRST_DEEP_SLICE)
            adapt_to_spans(group, end - group->done, was_shared);
        end_slice(group, end, was_shared);
    }
}

static bl_time next_edge(const struct bl_track *track, bl_time from)
{
    const size_t index = bl_track_search(track, from - 1);
    struct bl_span span = track->spans.items[index];
    /*
     * A source with its own clock writes each item only when it comes to it. Counting one more
     * makes the step end at that item's edge.
     */
    if (bl_span_has_items(&span))
        span.edges.count++;
    const bl_time edge = bl_span_next_edge(&span, from);
    return BL_MIN(edge, bl_track_end(track, index));
}

bl_time bl_group_next_edge(const struct bl_group *group, bl_time from)
{
    bl_time earliest = BL_NEVER;
    for (size_t i = 0; i < group->signals.count; i++) {
        const bl_time edge = next_edge(&group->signals.items[i]->track, from);
        earliest = BL_MIN(earliest, edge);
    }
    return earliest;
}

void bl_group_free(struct bl_group *group)
{
    if (group->stages)
        bl_stages_free(group->stages);
    free(group->nodes.items);
    free(group->loops.items);
    free(group->signals.items);
    free(group->shared_ports.items);
    free(group->held_ports.items);
    free(group->flipped_ports.items);
    free(group->overriders.items);
    free(group->prefetch.lines.items);
    free(group->prefetch.starts.items);
    struct bl_workspace *workspace;
    for (size_t i = 0; (workspace = workspace_at(group, i)); i++) {
        bl_arena_free(&workspace->scratch);
        bl_arena_free(&workspace->kept[0]);
        bl_arena_free(&workspace->kept[1]);
    }
    if (group->sharing)
        bl_sharing_free(group->sharing);
}
