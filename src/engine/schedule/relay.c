#include "engine/schedule/relay.h"

/* A relay that misses sooner than this was not worth it, and the next waits for more misses. */
enum { FEWEST_GOOD_LAPS = 16, LONGEST_REST = 1024 };

enum { MOST_LAPS = 8 * BL_USUAL_LAPS };

/* The signal's last span, if that is words or bits on a steady clock. */
static const struct bl_span *stream_of(const struct bl_signal *signal)
{
    const struct bl_span *last = &signal->track.spans.items[signal->track.spans.count - 1];
    return bl_span_has_items(last) && !bl_clock_is_lone(&last->edges.clock) ? last : NULL;
}

/* When the next item is due, or BL_NEVER if the signal is no stream or has stopped. */
static bl_time written_until(const struct bl_signal *signal)
{
    const struct bl_span *stream = stream_of(signal);
    const bl_time end = stream ? bl_span_runs_out(stream) : BL_NEVER;
    return end >= signal->driver->done ? end : BL_NEVER;
}

/* How far the streams go that the node has been reading from its own loop. */
static bl_time supplied_until(const struct bl_engine_node *node)
{
    bl_time until = node->loop->until;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_input *in = node->inputs.items[i];
        if (in->role == BL_DATA ? in->run_number != node->run_number : in->steady != NULL)
            continue;
        for (size_t s = 0; s < in->port->sources.count; s++) {
            const struct bl_source *source = &in->port->sources.items[s];
            if (bl_source_is_in(source, node->loop))
                until =
                    BL_MIN(until - source->delay, written_until(source->signal)) + source->delay;
        }
    }
    return until;
}

/* False if no node could go on. */
static bool run_lap(const struct bl_loop *loop)
{
    bool has_moved = false;
    for (size_t i = 0; i < loop->nodes.count && !loop->missed; i++) {
        struct bl_engine_node *node = loop->nodes.items[i];
        const bl_time until = node->done < loop->until ? supplied_until(node) : node->done;
        has_moved |= until > node->done;
        bl_node_run(node, until);
    }
    return has_moved;
}

/* Each lap takes memory until its slice ends, so a step that is far too long counts as a miss. */
static void give_up(struct bl_loop *loop)
{
    loop->missed = true;
    loop->missed_at = loop->done + 1;
}

uint64_t bl_relay_run(struct bl_loop *loop)
{
    uint64_t laps = 0;
    loop->leader = NULL;
    loop->relay.is_running = true;
    while (run_lap(loop)) {
        if (++laps == MOST_LAPS && !loop->missed)
            give_up(loop);
    }
    loop->relay.is_running = false;
    loop->relay.good_laps += loop->missed ? 0 : laps;
    return laps;
}

void bl_relay_consider(struct bl_loop *loop)
{
    struct bl_relay *relay = &loop->relay;
    if (relay->is_chosen) {
        const bool has_paid = relay->good_laps >= FEWEST_GOOD_LAPS;
        relay->rest = relay->patience =
            has_paid ? 0 : BL_MIN(2 * relay->patience + 1, LONGEST_REST);
        relay->is_chosen = false;
    } else if (relay->rest) {
        relay->rest--;
    } else {
        relay->is_chosen = loop->missed_by && stream_of(&loop->missed_by->signal);
        relay->good_laps = 0;
    }
}
