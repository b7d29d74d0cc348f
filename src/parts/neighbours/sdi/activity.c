#include "parts/neighbours/sdi/activity.h"

#include "parts/neighbours/sdi/lane.h"

enum { STEP = 56 };

/* A 1 for each of up to STEP bits, from number `first`, that differs from the bit before it. */
static uint64_t transitions(const struct bl_activity *activity, struct bl_bits bits, size_t first,
                            size_t count)
{
    const bool before = first ? bl_bit_get(bits.data, bits.offset + first - 1) : activity->level;
    const uint64_t word = bl_bits_get(bits.data, bits.offset + first, (uint32_t)count);
    return (word ^ (word << 1 | before)) & bl_low_mask((uint32_t)count);
}

static size_t highest_bit(uint64_t bits)
{
    return 63 - (size_t)__builtin_clzll(bits);
}

/* `count` is how many of the line's bits to go by. Both give line->until if nothing happens. */
static bl_time wakes_at(struct bl_activity *activity, const struct bl_line *line, size_t count)
{
    for (size_t at = 0; at < count; at += STEP) {
        const uint64_t found = transitions(activity, line->bits, at, BL_MIN(count - at, STEP));
        if (found)
            return activity->last_transition =
                       bl_edges_time(&line->edges, at + (size_t)__builtin_ctzll(found));
    }
    return line->until;
}

/*
 * From the transition at bit `last`, gives a later one with no long gap before it. Its strides are
 * safely short of the quiet time, so it can count in bits and work out no times.
 */
static size_t skip_live_bits(const struct bl_activity *activity, const struct bl_line *line,
                             size_t last)
{
    const double quiet_bits = bl_seconds(BL_QUIET_TIME) * bl_clock_hertz(&line->edges.clock);
    if (quiet_bits < 4 * STEP)
        return last;
    const size_t stride = (size_t)quiet_bits - (size_t)2 * STEP;
    for (size_t at = last + stride; at + STEP <= line->bits.count; at += stride) {
        const uint64_t found = transitions(activity, line->bits, at, STEP);
        if (!found)
            break;
        last = at + highest_bit(found);
    }
    return last;
}

/* It hops from one deadline to the next, and searches back from each for the last transition. */
static bl_time sleeps_at(struct bl_activity *activity, const struct bl_line *line, size_t count)
{
    for (size_t searched = 0;;) {
        const bl_time deadline = activity->last_transition + BL_QUIET_TIME;
        const size_t end =
            deadline >= line->until || !count ? count : bl_edges_before(&line->edges, deadline);
        size_t at = end;
        uint64_t found = 0;
        while (!found && at > searched) {
            const size_t step = BL_MIN(at - searched, STEP);
            at -= step;
            found = transitions(activity, line->bits, at, step);
        }
        if (!found)
            return BL_MIN(deadline, line->until);
        const size_t last = skip_live_bits(activity, line, at + highest_bit(found));
        activity->last_transition = bl_edges_time(&line->edges, last);
        if (deadline >= line->until)
            return line->until;
        searched = BL_MAX(end, last + 1);
    }
}

bool bl_activity_next(struct bl_activity *activity, struct bl_line *rest, bool is_usable,
                      struct bl_line *piece)
{
    if (rest->from >= rest->until)
        return false;
    const size_t count = is_usable && rest->state == BL_LINE_BITS ? rest->bits.count : 0;
    bl_time end = (activity->is_active ? sleeps_at : wakes_at)(activity, rest, count);
    while (end <= rest->from) {
        activity->is_active = !activity->is_active;
        end = (activity->is_active ? sleeps_at : wakes_at)(activity, rest, count);
    }
    *piece = bl_line_take_before(rest, end);
    if (piece->state != BL_LINE_BITS)
        activity->level = piece->state == BL_LINE_STEADY && piece->high;
    else if (piece->bits.count)
        activity->level = bl_bit_get(piece->bits.data, piece->bits.offset + piece->bits.count - 1);
    return true;
}
