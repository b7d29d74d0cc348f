#include "parts/chips/hotlink/slots.h"

#include <math.h>

#include "base/steered.h"

bool bl_slots_follow(struct bl_slots *slots, const struct bl_clock *clock)
{
    const bool running = slots->period != 0;
    if (running && bl_clock_same(&slots->clock, clock))
        return false;
    const bl_time next = running ? bl_slots_next_time(slots) : 0;
    slots->clock = *clock;
    slots->period = bl_clock_period(clock);
    slots->next = bl_slots_nearest(slots, next);
    return true;
}

void bl_slots_renumber(struct bl_slots *slots, const struct bl_clock *clock)
{
    if (clock->origin == slots->clock.origin)
        return;
    slots->next = bl_clock_first_from(clock, bl_slots_next_time(slots));
    slots->clock = *clock;
}

size_t bl_slots_within(const struct bl_slots *slots, const struct bl_edges *writes, bl_time least,
                       bl_time most)
{
    /* The lead moves in a straight line, but for the rounding of each edge to a picosecond. */
    const bl_time rounding = 3;
    const double slope =
        bl_clock_exact_period(&slots->clock) - bl_clock_exact_period(&writes->clock);
    size_t done = 0;
    while (done < writes->count) {
        const bl_time lead =
            bl_clock_edge(&slots->clock, slots->next + (int64_t)done) - bl_edges_time(writes, done);
        if (lead < least || lead > most)
            break;
        done++;
        if (BL_MIN(lead - least, most - lead) < rounding)
            continue;
        const double room = (double)((slope > 0 ? most - lead : lead - least) - rounding);
        const size_t left = writes->count - done;
        done += room >= fabs(slope) * (double)left ? left : (size_t)(room / fabs(slope));
    }
    return done;
}
