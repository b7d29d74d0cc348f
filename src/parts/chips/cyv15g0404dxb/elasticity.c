#include "parts/chips/cyv15g0404dxb/elasticity.h"

#include <math.h>

#include "base/macros.h"
#include "base/steered.h"

enum { CENTRE = 5, DEPTH = 10 }; /* characters */

static struct bl_elastic_step read_out(struct bl_slots *slots, enum bl_elastic_action action,
                                       size_t taken, size_t count)
{
    const struct bl_edges reads = {slots->clock, slots->next, count};
    slots->next += (int64_t)count;
    return (struct bl_elastic_step){action, taken, reads};
}

/* Whether the first write would come out on the wrong edge of a half-rate clock. */
static bool is_out_of_step(const struct bl_elasticity *buffer, const struct bl_edges *writes,
                           int64_t slot)
{
    return buffer->in_pairs && ((slot ^ writes->first) & 1);
}

/* The slot for the first write that leaves the buffer half full. */
static int64_t centre_slot(const struct bl_elasticity *buffer, const struct bl_edges *writes)
{
    const struct bl_slots *slots = &buffer->slots;
    const bl_time ideal = bl_edges_time(writes, 0) + CENTRE * slots->period;
    const int64_t slot = bl_slots_nearest(slots, ideal);
    if (!is_out_of_step(buffer, writes, slot))
        return slot;
    return bl_clock_edge(&slots->clock, slot) > ideal ? slot - 1 : slot + 1;
}

struct bl_elastic_step bl_elasticity_step(struct bl_elasticity *buffer,
                                          const struct bl_edges *writes, const uint16_t *words,
                                          struct bl_word_pattern framing)
{
    struct bl_slots *slots = &buffer->slots;
    const bl_time now = bl_edges_time(writes, 0), period = slots->period;
    if (!buffer->centred)
        slots->next = centre_slot(buffer, writes);
    buffer->centred = true;

    const bl_time lead = bl_slots_next_time(slots) - now;
    if (lead < 0 || lead > DEPTH * period) {
        /* The status stands in for what is lost, or for what is missing, as the buffer centres. */
        const int64_t centre = centre_slot(buffer, writes);
        const int64_t not_yet_shown = bl_clock_first_from(&slots->clock, now - buffer->delay + 1);
        slots->next = lead < 0 ? BL_MAX(slots->next, not_yet_shown) : centre - 1;
        return read_out(slots, lead < 0 ? BL_ELASTIC_UNDERFLOW : BL_ELASTIC_OVERFLOW, 0,
                        (size_t)(centre - slots->next));
    }
    /* A little over half a correction each way, so that one does not call for another. */
    const bl_time slack = period * (buffer->in_pairs ? 11 : 6) / 10;
    const bl_time half_full = CENTRE * period;
    size_t count = is_out_of_step(buffer, writes, slots->next)
                       ? 0
                       : bl_slots_within(slots, writes, half_full - slack, half_full + slack);
    if (count)
        return read_out(slots, BL_ELASTIC_PASS, count, count);

    const bool too_full = lead > half_full;
    if (bl_word_matches(words[0], framing))
        return too_full ? read_out(slots, BL_ELASTIC_DELETE, 1, 0)
                        : read_out(slots, BL_ELASTIC_INSERT, 0, 1);
    const struct bl_edges before_framing =
        bl_edges_slice(writes, 0, bl_hotlink_find_word(words, writes->count, framing));
    count = bl_slots_within(slots, &before_framing, 0, DEPTH * period);
    return read_out(slots, BL_ELASTIC_PASS, count, count);
}

struct bl_elastic_step bl_elasticity_pass_runs(struct bl_elasticity *buffer,
                                               const struct bl_ticks *ticks, size_t *run,
                                               const uint16_t *words,
                                               struct bl_word_pattern framing)
{
    struct bl_slots *slots = &buffer->slots;
    const struct bl_tick_run *first = &ticks->runs[*run];
    /* Only a framing character can bring a correction. */
    const size_t end = first->first + bl_hotlink_find_word(words + first->first,
                                                           ticks->count - first->first, framing);
    const double slot = bl_clock_exact_period(&slots->clock);
    const double bit = bl_clock_exact_period(&ticks->bits->clock);
    const double lead =
        (double)(bl_slots_next_time(slots) - bl_edges_time(ticks->bits, first->bit));
    /* For the rounding of edges, and the drift within any run. */
    const double margin = 4 + fabs(slot - BL_WORD_BITS * bit) * (double)(end - first->first);
    const double most = (double)(DEPTH * slots->period) - margin;
    size_t count = 0;
    for (; *run < ticks->run_count; ++*run) {
        const double own = lead + (double)(int64_t)count * slot -
                           (double)(int64_t)(ticks->runs[*run].bit - first->bit) * bit;
        const size_t run_end = bl_ticks_run_end(ticks, *run);
        if (run_end > end || own < margin || own > most)
            break;
        count = run_end - first->first;
    }
    return read_out(slots, BL_ELASTIC_PASS, count, count);
}
