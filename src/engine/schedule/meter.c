#include "engine/schedule/meter.h"

#include "engine/cost.h"
#include "engine/host/pin_log.h"

/* An input that comes in longer pieces than this is not what slows its reader down. */
#define SMALL_PIECE (500 * BL_NS)

/* Nor is a loop that is taken back less often than this. */
#define FREQUENT_MISSES (10 * BL_US)

/* How many times the reader had to start afresh on this input. */
static uint64_t count_pieces(const struct bl_input *in, bl_time from, bl_time until)
{
    const struct bl_track *track = in->track;
    uint64_t pieces = 0;
    for (size_t i = bl_track_search(track, from);
         i < track->spans.count && track->spans.items[i].start < until; i++) {
        const struct bl_span *span = &track->spans.items[i];
        const bl_time start = BL_MAX(span->start, from),
                      end = BL_MIN(bl_track_end(track, i), until);
        pieces += span->start >= from;
        const bool stops_at_changes =
            (in->role != BL_DATA || in->is_clock) && !(in->port->takes_pulses && in->finds_edges);
        if (stops_at_changes && bl_span_has_items(span))
            pieces += bl_edges_before(&span->edges, end) - bl_edges_before(&span->edges, start);
        else if (stops_at_changes && span->kind == BL_SPAN_LAYERS)
            pieces += (uint64_t)((end - start) / bl_span_period(span));
        else if (in->role == BL_CONTROL
                     ? bl_span_has_wave(span)
                     : span->kind == BL_SPAN_JITTERED && !in->has_wave && in->role == BL_REFERENCE)
            pieces += 2 * bl_clock_between(&span->wave.rises, start, end).count;
    }
    return pieces;
}

static uint64_t count_toggles(const struct bl_input *in, bl_time from, bl_time until)
{
    const struct bl_pin_log *log = in->port->direct ? in->port->direct->log : NULL;
    return log ? bl_pin_log_before(log, until) - bl_pin_log_before(log, from) : 0;
}

void bl_meter_examine(struct bl_engine_node *node, bl_time from, bl_time until)
{
    struct bl_meter *meter = &node->meter;
    const int64_t spent_ns = meter->unexamined_ns;
    meter->unexamined_ns = 0;
    meter->total_ns += spent_ns;
    meter->stretch = until - from;

    const struct bl_input *busiest = NULL;
    uint64_t most = (uint64_t)((until - from) / SMALL_PIECE) + 1;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_input *in = node->inputs.items[i];
        const bool was_read =
            in->track && (in->role != BL_DATA || in->run_number == node->run_number);
        const uint64_t pieces =
            (was_read ? count_pieces(in, from, until) : 0) + count_toggles(in, from, until);
        if (pieces > most) {
            most = pieces;
            busiest = in;
        }
    }
    /* A running vote, which ends on the input that was the busiest for most of the time. */
    meter->lead_ns += busiest == meter->busiest ? spent_ns : -spent_ns;
    if (meter->lead_ns < 0) {
        meter->lead_ns = -meter->lead_ns;
        meter->busiest = busiest;
    }
    if (busiest == meter->busiest)
        meter->piece = (until - from) / (bl_time)most;
}

static void describe_loop(const struct bl_loop *loop, struct bl_cost *cost)
{
    if (!loop || !loop->misses || !loop->missed_by ||
        loop->done / (bl_time)loop->misses >= FREQUENT_MISSES)
        return;
    cost->fed_back = loop->missed_by;
    cost->between_misses = loop->done / (bl_time)loop->misses;
}

struct bl_cost bl_part_cost(const struct bl_part *part)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    const struct bl_meter *slowest = NULL;
    struct bl_cost cost = {0};
    for (size_t i = 0; i < inner->nodes.count; i++) {
        const struct bl_meter *meter = &inner->nodes.items[i]->meter;
        cost.seconds += (double)meter->total_ns / 1e9;
        describe_loop(inner->nodes.items[i]->loop, &cost);
        if (!slowest || meter->total_ns > slowest->total_ns)
            slowest = meter;
    }
    cost.stretch = slowest ? slowest->stretch : 0;
    if (!slowest || !slowest->busiest)
        return cost;
    const struct bl_port *port = cost.busiest = slowest->busiest->port;
    cost.piece = slowest->piece;
    cost.is_setting = slowest->busiest->role != BL_DATA;
    for (size_t i = port->sources.count; i-- > 0;) {
        const struct bl_source *source = &port->sources.items[i];
        if (!source->covers || source->signal == &port->signal)
            continue;
        cost.driver_count++;
        cost.driver = source->signal->driver ? source->signal->port : NULL;
    }
    return cost;
}

bool bl_sim_has_slices_under(const struct bl_sim *sim, bl_time length)
{
    return sim->options.edge_by_edge || (sim->options.slice && sim->options.slice < length);
}
