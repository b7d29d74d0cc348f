#include "parts/chips/fin24a/cksi_edges.h"

#include "base/steered.h"

/* Three bits at the slowest rate, with room to spare. */
#define LONGEST_GAP (100 * BL_NS)

/* A bit with no edge is taken this late: after any edge could come, and before DS changes. */
#define HELD_BIT_LAG 0.3

enum { MOST_HELD_BITS = 2 };

static void take_edge(struct bl_cksi_edges *edges, bl_time time)
{
    const double gap = (double)(time - edges->last);
    const bool paused = edges->period > 0 && gap > (MOST_HELD_BITS + 1.5) * edges->period;
    if (!edges->last || gap > LONGEST_GAP || paused)
        edges->period = 0;
    else if (edges->period == 0 || (gap < 0.6 * edges->period && !edges->after_bits))
        edges->period = gap;
    else if (gap > 0.6 * edges->period && gap < 1.4 * edges->period)
        edges->period += (gap - edges->period) / 8;
    edges->runs = edges->period > 0;
    edges->last = time;
    edges->held = 0;
    edges->after_bits = false;
}

static void note_bits(struct bl_cksi_edges *edges, const struct bl_line *line)
{
    edges->runs = false;
    if (!line->bits.count)
        return;
    edges->high = bl_bit_get(line->bits.data, line->bits.offset + line->bits.count - 1);
    edges->last = bl_edges_time(&line->edges, line->bits.count - 1);
    edges->after_bits = true;
    edges->period = bl_clock_exact_period(&line->edges.clock);
}

static bl_time next_held_bit(const struct bl_cksi_edges *edges)
{
    return edges->last + (bl_time)((edges->held + 1 + HELD_BIT_LAG) * edges->period);
}

bool bl_cksi_next(struct bl_cksi_edges *edges, struct bl_line *rest, struct bl_line *piece)
{
    static const uint8_t levels[2 * BL_SLACK + 1] = {[BL_SLACK] = 0x02};
    if (rest->from >= rest->until)
        return false;
    *piece = *rest;
    /* A chip that drives CKSI states its swing, and sends bits whenever its clock runs. */
    const bool is_level =
        rest->state == BL_LINE_STEADY && !rest->is_unknown && rest->electrical.swing_v == 0;
    const bool is_edge = is_level && edges->is_driven && rest->high != edges->high;
    if (rest->state == BL_LINE_BITS)
        note_bits(edges, rest);
    else
        edges->high = rest->high;
    edges->is_driven = rest->state != BL_LINE_SILENT;
    edges->runs &= is_level;
    if (is_edge)
        take_edge(edges, rest->from);
    const bool is_held = !is_edge && edges->runs && next_held_bit(edges) <= rest->from;
    edges->held += is_held;
    edges->runs &= edges->held <= MOST_HELD_BITS;
    if (edges->runs) {
        const struct bl_clock start = bl_clock_lone(is_held ? rest->from : edges->last);
        const size_t count = is_edge || is_held;
        piece->state = BL_LINE_BITS;
        piece->until = BL_MIN(rest->until, BL_MAX(next_held_bit(edges), rest->from + 1));
        piece->edges = (struct bl_edges){bl_clock_steer(&start, 0, edges->period, 1), 0, count};
        piece->bits = (struct bl_bits){levels + BL_SLACK, rest->high, count};
    }
    rest->from = piece->until;
    return true;
}
