#include "engine/schedule/take_back.h"

#include "kit/feedback.h"

static void copy_node(struct bl_engine_node *node, struct bl_copier *copier)
{
    bl_node_copy_state(node, copier);
    node->done = node->loop->done;
    if (copier->failed) {
        bl_error_prefix(copier->error, "%s: %s is in a feedback loop, but cannot go back: ",
                        node->base.part->place, node->base.part->name);
        bl_trap_spring(bl_trap_of(node->group));
    }
}

void bl_loop_save(struct bl_loop *loop)
{
    struct bl_copier copier = bl_copier_to_save(&loop->saved, false, &bl_loop_trap(loop)->error);
    for (size_t i = 0; i < loop->nodes.count; i++) {
        loop->nodes.items[i]->saved_for_step_at = copier.at;
        copy_node(loop->nodes.items[i], &copier);
    }
}

/* Most outputs do nothing in most steps, so each is saved only when it is first written. */
void bl_loop_save_signal(struct bl_loop *loop, struct bl_signal *signal)
{
    const struct bl_span *spans = signal->track.spans.items;
    const size_t count = signal->track.spans.count;
    size_t settled = count;
    while (spans[settled - 1].start >= loop->done)
        settled--;
    /* More items may be joined to the span that was under way. */
    settled -= bl_span_has_items(&spans[settled - 1]);
    BL_MUST_PUSH(bl_loop_trap(loop), loop->written,
                 (struct bl_written){signal, settled, count, signal->flickers});
    for (size_t i = settled; i < count; i++)
        BL_MUST_PUSH(bl_loop_trap(loop), loop->written_spans, spans[i]);
    signal->saved_in = loop->attempts;
}

/* A node that is left at the start of the step loses its outputs, findings and events too. */
static bool is_at_start(const struct bl_engine_node *node)
{
    return node->done == node->loop->done;
}

static void restore_signals(const struct bl_loop *loop)
{
    size_t next = 0;
    for (size_t i = 0; i < loop->written.count; i++) {
        const struct bl_written *saved = &loop->written.items[i];
        struct bl_signal *signal = saved->signal;
        const size_t count = saved->count - saved->settled;
        if (is_at_start(signal->driver)) {
            for (size_t s = 0; s < count; s++)
                signal->track.spans.items[saved->settled + s] = loop->written_spans.items[next + s];
            signal->track.spans.count = saved->count;
            signal->flickers = saved->flickers;
            signal->version++;
        }
        next += count;
    }
}

static void drop_pending(struct bl_loop *loop)
{
    size_t kept = 0;
    for (size_t i = 0; i < loop->pending.count; i++) {
        if (!is_at_start(loop->pending.items[i].node))
            loop->pending.items[kept++] = loop->pending.items[i];
    }
    loop->pending.count = kept;
}

static void restore_node(struct bl_engine_node *node)
{
    struct bl_copier copier =
        bl_copier_to_restore(&node->loop->saved, false, &bl_trap_of(node->group)->error);
    copier.at = node->saved_for_step_at;
    copy_node(node, &copier);
}

void bl_loop_take_back_all(struct bl_loop *loop)
{
    for (size_t i = 0; i < loop->nodes.count; i++)
        restore_node(loop->nodes.items[i]);
    restore_signals(loop);
}

bool bl_loop_may_shorten(const struct bl_engine_node *node, bl_time time)
{
    const struct bl_loop *loop = node->loop;
    for (size_t i = 0; i < loop->pending.count; i++) {
        const struct bl_pending *entry = &loop->pending.items[i];
        if (entry->node == node && entry->rule && entry->time >= time)
            return false;
    }
    for (const struct bl_input *in = node->lossy_inputs; in; in = in->next_lossy_input) {
        if (in->baseline)
            return false;
    }
    return !node->windows;
}

/* Coverage keeps the least margins of setup and hold, which the node's hook cannot take back. */
static bool shorten(struct bl_engine_node *node, bl_time time)
{
    return node->shorten && node->base.powered && node->done > time &&
           !node->base.part->sim->options.keeps_coverage && bl_loop_may_shorten(node, time) &&
           node->shorten(&node->base, time);
}

static void end_run_at(struct bl_engine_node *node, bl_time time)
{
    node->done = time;
    for (struct bl_input *in = node->lossy_inputs; in; in = in->next_lossy_input)
        in->seen.until = BL_MIN(in->seen.until, time);
}

/* A node that keeps its work may have passed on items that a restored one had joined in place. */
static void seal_restored_items(const struct bl_loop *loop)
{
    for (size_t i = 0; i < loop->written.count; i++) {
        const struct bl_written *saved = &loop->written.items[i];
        struct bl_span *spans = saved->signal->track.spans.items;
        for (size_t s = saved->settled; s < saved->count && is_at_start(saved->signal->driver);
             s++) {
            if (bl_span_has_items(&spans[s]))
                spans[s].room = 0;
        }
    }
}

void bl_loop_take_back_end(struct bl_loop *loop, struct bl_engine_node *stopped)
{
    bool has_restored = false;
    for (size_t i = 0; i < loop->nodes.count; i++) {
        struct bl_engine_node *node = loop->nodes.items[i];
        if (node == stopped || shorten(node, loop->until)) {
            end_run_at(node, loop->until);
        } else if (!is_at_start(node)) {
            restore_node(node);
            has_restored = true;
        }
    }
    if (has_restored) {
        restore_signals(loop);
        seal_restored_items(loop);
        drop_pending(loop);
    }
}

void bl_node_shortens_runs(struct bl_node *node, bl_shorten_run *hook)
{
    bl_engine_node_of(node)->shorten = hook;
}

void bl_take_back_items(struct bl_signal *out, size_t count)
{
    out->track.spans.items[out->track.spans.count - 1].edges.count -= count;
    out->version++;
}

bool bl_take_back_from(struct bl_signal *out, bl_time time)
{
    if (out->gated_until > time)
        return false;
    if (bl_rests_by(out, time))
        return true;
    out->track.spans.count = bl_track_search(&out->track, time - 1) + 1;
    struct bl_span *last = &out->track.spans.items[out->track.spans.count - 1];
    if (bl_span_has_items(last))
        last->edges.count = BL_MAX(bl_edges_before(&last->edges, time), 1);
    out->version++;
    return true;
}

bool bl_rests_by(const struct bl_signal *out, bl_time time)
{
    const struct bl_span *last = &out->track.spans.items[out->track.spans.count - 1];
    return last->kind == BL_SPAN_LEVEL && last->start < time;
}
