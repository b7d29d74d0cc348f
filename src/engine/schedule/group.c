/* Runs a group slice by slice, and reuses each slice's memory for the next. */
#include <stdlib.h>

#include "engine/schedule/prefetch.h"
#include "engine/schedule/share.h"
#include "engine/schedule/stages.h"

#define SHORTEST_SLICE (20 * BL_US)

/*
 * Slices shrink to keep a board's data within a last-level cache, but not so far that visiting
 * its nodes costs more than their work.
 */
enum { MOST_SLICE_BYTES = 6 << 20, LEAST_BYTES_A_NODE = 10 << 10 };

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
    void *block = bl_trap_allows(workspace->trap, in_trip)
                      ? bl_arena_take(&workspace->scratch, size + BL_SLACK)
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

static size_t count_spans(const struct bl_group *group, struct bl_signal *const *signals,
                          size_t count)
{
    size_t spans = 0;
    for (size_t i = 0; i < count; i++) {
        const struct bl_track *track = &signals[i]->track;
        spans += track->spans.count - (group->history ? bl_track_search(track, group->done) : 0);
    }
    return spans;
}

static void adapt_to_spans(struct bl_group *group, size_t spans, bl_time length)
{
    const size_t most = BL_MAX(MOST_SPANS, LEAST_SPANS_A_SIGNAL * group->signals.count);
    if (spans > most)
        group->longest_slice = BL_MAX(length / 2, BL_FIRST_DEEP_SLICE);
    else if (spans < most / 4)
        group->longest_slice = BL_MIN(2 * group->longest_slice, BL_TIME_LIMIT);
}

/* Drops what ended before `time`, and moves the data that is left out of the slice's memory. */
static void trim(struct bl_group *group, struct bl_track *track, bl_time time)
{
    const size_t first = bl_track_find(track, track->spans.count - 1, time);
    struct bl_span *oldest = &track->spans.items[first];
    if (oldest->kind == BL_SPAN_LAYERS)
        oldest->changed_at = bl_track_began(track, time);
    else if (oldest->kind == BL_SPAN_LEVEL && first > 0 && oldest[-1].kind == BL_SPAN_LAYERS)
        oldest->start = bl_track_began(track, time);
    if (first > 0) {
        track->spans.count -= first;
        memmove(track->spans.items, track->spans.items + first,
                track->spans.count * sizeof(struct bl_span));
    }
    for (size_t i = 0; i < track->spans.count; i++) {
        struct bl_span *span = &track->spans.items[i];
        if (!bl_span_has_data(span))
            continue;
        bl_span_narrow(span, BL_MAX(span->start, time), bl_track_end(track, i));
        void *kept = bl_arena_take(&bl_workspace_of(group)->kept[group->turn], bl_span_bytes(span));
        if (!kept)
            bl_trap_out_of_memory(bl_trap_of(group));
        bl_span_move(span, kept);
    }
}

static void trim_signals(struct bl_group *group, struct bl_signal *const *signals, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct bl_track *track = &signals[i]->track;
        if (track->spans.count > 1 || bl_span_has_data(&track->spans.items[0]))
            trim(group, track, group->trimmed_at - group->history - 1);
    }
}

static void trim_outputs(const struct bl_engine_node *node, bl_time until, struct bl_census *census)
{
    (void)until, (void)census;
    trim_signals(node->group, node->outputs.items, node->outputs.count);
}

static void trim_all(struct bl_group *group, bl_time until, bool was_shared)
{
    group->trimmed_at = until;
    group->turn ^= 1;
    bl_group_reset_kept(group);
    if (was_shared)
        bl_share_visit(group->sharing, trim_outputs);
    else
        trim_signals(group, group->signals.items, group->signals.count);
    bl_group_reset_scratch(group);
}

/* `census` is NULL unless threads have shared the slice. */
static void end_slice(struct bl_group *group, bl_time until, const struct bl_census *census)
{
    if (bl_trap_of(group)->failed)
        bl_trap_spring(bl_trap_of(group));
    for (size_t i = 0; i < group->shared_ports.count; i++)
        bl_check_contention(group->shared_ports.items[i], group, group->done, until);
    bl_watches_scan(group, group->done, until, census && !census->has_news);
    for (size_t i = 0; i < group->held_ports.count; i++)
        bl_hold_remember(group->held_ports.items[i], group, until);
    group->done = until;
    for (size_t i = 0; i < group->loops.count; i++)
        group->loops.items[i]->attempts_before_slice = group->loops.items[i]->attempts;
    /* Trimming moves all the history, so where that is longer than a slice it is done seldom. */
    if (until - group->trimmed_at >= group->history || scratch_used(group) > MOST_SLICE_BYTES)
        trim_all(group, until, census != NULL);
}

void bl_group_end_slice(struct bl_group *group, bl_time until)
{
    end_slice(group, until, NULL);
}

static void take_census(const struct bl_engine_node *node, bl_time until, struct bl_census *census)
{
    census->spans += count_spans(node->group, node->outputs.items, node->outputs.count);
    census->has_news |= !bl_watches_are_quiet(node, node->group->done, until);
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
        if (adapt && scratch_used(group) - used_before > most)
            shorten_slice(group, end - group->done);
        bl_prefetch_update(group);
        struct bl_census census = {0};
        if (was_shared)
            census = bl_share_visit(group->sharing, take_census);
        else if (end - group->done >= BL_FIRST_DEEP_SLICE)
            census.spans = count_spans(group, group->signals.items, group->signals.count);
        if (end - group->done >= BL_FIRST_DEEP_SLICE)
            adapt_to_spans(group, census.spans, end - group->done);
        end_slice(group, end, was_shared ? &census : NULL);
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
    free(group->overriders.items);
    free(group->prefetch.lines.items);
    free(group->prefetch.starts.items);
    struct bl_workspace *workspace;
    for (size_t i = 0; (workspace = workspace_at(group, i)); i++) {
        bl_arena_free(&workspace->scratch);
        bl_arena_free(&workspace->kept[0]);
        bl_arena_free(&workspace->kept[1]);
    }
}
