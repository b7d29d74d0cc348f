#include "engine/schedule/trim.h"

enum { FETCHED_AHEAD = 4, CACHE_LINE = 64 };

size_t bl_count_spans(const struct bl_group *group, struct bl_signal *const *signals, size_t count)
{
    size_t spans = 0;
    for (size_t i = 0; i < count; i++) {
        const struct bl_track *track = &signals[i]->track;
        spans += track->spans.count - (group->history ? bl_track_search(track, group->done) : 0);
    }
    return spans;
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

static bool needs_trimming(const struct bl_track *track)
{
    return track->spans.count > 1 || bl_span_has_data(&track->spans.items[0]);
}

void bl_trim_signals(struct bl_group *group, struct bl_signal *const *signals, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        /* The slice's data has pushed the tracks out of the cache. */
        if (i + 2 * FETCHED_AHEAD < count) {
            __builtin_prefetch(signals[i + 2 * FETCHED_AHEAD]);
            const char *spans = (const char *)signals[i + FETCHED_AHEAD]->track.spans.items;
            for (size_t at = 0; at < 2 * sizeof(struct bl_span); at += CACHE_LINE)
                __builtin_prefetch(spans + at);
        }
        if (needs_trimming(&signals[i]->track))
            trim(group, &signals[i]->track, group->trimmed_at - group->history - 1);
    }
}

void bl_census_add(struct bl_census *census, const struct bl_engine_node *node, bl_time until)
{
    census->spans += bl_count_spans(node->group, node->outputs.items, node->outputs.count);
    census->has_news |= !bl_watches_are_quiet(node, node->group->done, until);
    for (size_t i = 0; i < node->outputs.count; i++) {
        if (needs_trimming(&node->outputs.items[i]->track))
            BL_MUST_PUSH(bl_trap_of(node->group), census->to_trim, node->outputs.items[i]);
    }
}
