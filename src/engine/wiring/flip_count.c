/*
 * A `flip` finds its words by their clock. Those of a jittered or uneven clock are lone edges with
 * no rate, so they must be counted. Each slice's end adds to the count, as its tracks are about to
 * be trimmed, and a reader counts on from there.
 */
#include <stdlib.h>

#include "engine/core/engine.h"

/* Most flips are over in a few words, so an input is resolved in steps that double from this. */
#define FIRST_STEP BL_US

const struct bl_edges *bl_span_word_edges(const struct bl_span *span)
{
    return span->kind == BL_SPAN_WORDS    ? &span->edges
           : span->kind == BL_SPAN_LAYERS ? span->word_edges
                                          : NULL;
}

static void count_words(struct bl_flip_count *count, const struct bl_track *track, bl_time until)
{
    for (size_t i = bl_track_search(track, count->counted_to);
         count->left && count->counted_to < until; i++) {
        const struct bl_edges *words = bl_span_word_edges(&track->spans.items[i]);
        const bl_time end = BL_MIN(bl_track_end(track, i), until);
        const size_t first = words ? bl_edges_before(words, count->counted_to) : 0;
        const size_t found = words ? bl_edges_before(words, end) - first : 0;
        if (found >= count->left)
            count->ends = bl_edges_time(words, first + count->left - 1) + 1;
        count->left -= BL_MIN(found, count->left);
        count->counted_to = end;
    }
}

static struct bl_flip_count counted_on(struct bl_flip_count count, const struct bl_port *port,
                                       enum bl_side side, struct bl_group *group, bl_time until)
{
    if (side == BL_AS_SENT) {
        count_words(&count, &port->signal.track, until);
        return count;
    }
    struct bl_track net = {0};
    for (bl_time step = FIRST_STEP; count.left && count.counted_to < until; step *= 2) {
        const bl_time end = BL_MIN(until, count.counted_to + step);
        bl_resolve_without_faults(port, group, count.counted_to, end, &net);
        count_words(&count, &net, end);
    }
    free(net.spans.items);
    return count;
}

bl_time bl_flip_ends(const struct bl_injected *flip, const struct bl_port *port, enum bl_side side,
                     struct bl_group *group, bl_time until)
{
    return counted_on(flip->counts[side], port, side, group, until).ends;
}

void bl_flip_begin_count(struct bl_port *port, struct bl_injected *flip)
{
    flip->lone_words_end = BL_NEVER;
    const size_t words = bl_is_lane(port) ? 0 : (size_t)flip->fault.amount;
    const enum bl_direction direction = port->def->direction;
    const bool reads = direction == BL_IN || direction == BL_INOUT;
    flip->counts[BL_AS_SENT] =
        (struct bl_flip_count){flip->from, port->signal.driver ? words : 0, BL_NEVER};
    flip->counts[BL_AS_READ] = (struct bl_flip_count){flip->from, reads ? words : 0, BL_NEVER};
    if (words && !port->counts_flips)
        BL_MUST_PUSH(&port->part->sim->trap, bl_engine_part_of(port->part)->group->flipped_ports,
                     port);
    port->counts_flips |= words > 0;
}

void bl_flips_remember(struct bl_port *port, struct bl_group *group, bl_time until)
{
    for (size_t i = 0; i < port->faults.count; i++) {
        struct bl_injected *fault = &port->faults.items[i];
        for (enum bl_side side = BL_AS_SENT; side <= BL_AS_READ; side++) {
            if (fault->counts[side].left)
                fault->counts[side] =
                    counted_on(fault->counts[side], port, side, group, BL_MIN(until, fault->until));
        }
    }
}
