#include "base/jittered.h"

/* The number of the first edge that really comes at or after `time`. */
static int64_t first_from(const struct bl_clock *clock, struct bl_draws draws, int64_t stride,
                          bl_time time)
{
    if (!draws.rms)
        return bl_clock_first_from(clock, time);
    const int64_t n = bl_clock_first_from(clock, time - bl_draws_bound(draws));
    return n + (bl_clock_edge(clock, n) + bl_draw(draws, n * stride) < time);
}

bool bl_jittered_is_high(const struct bl_jittered_wave *wave, bl_time time)
{
    return time < bl_jittered_fall(wave, bl_jittered_rise_from(wave, time + 1) - 1);
}

int64_t bl_jittered_rise_from(const struct bl_jittered_wave *wave, bl_time time)
{
    return first_from(&wave->steady.rises, wave->draws, 2, time);
}

size_t bl_jittered_before(const struct bl_jittered_edges *edges, bl_time time)
{
    const size_t surely = bl_edges_before(&edges->steady, time - bl_draws_bound(edges->draws));
    return surely + (surely < edges->steady.count && bl_jittered_time(edges, surely) < time);
}

bool bl_jittered_between(const struct bl_wave *wave, struct bl_draws draws, enum bl_edge edge,
                         bl_time from, bl_time until, struct bl_jittered_edges *edges)
{
    struct bl_clock clock;
    /* Half of an odd period may be rounded otherwise than the falls are. */
    if (!bl_wave_edges(wave, edge, &clock) || (edge == BL_BOTH_EDGES && wave->rises.num % 2))
        return false;
    edges->draws = bl_draws_from(draws, edge == BL_FALLING);
    edges->stride = edge == BL_BOTH_EDGES ? 1 : 2;
    const int64_t first = first_from(&clock, edges->draws, edges->stride, from);
    const int64_t end = first_from(&clock, edges->draws, edges->stride, until);
    edges->steady = (struct bl_edges){clock, first, (size_t)BL_MAX(end - first, 0)};
    return true;
}

struct bl_next_edge bl_jittered_next(const struct bl_wave *wave, struct bl_draws draws,
                                     bl_time time)
{
    const int64_t n = first_from(&wave->rises, draws, 2, time);
    const bl_time fall = bl_clock_edge(&wave->falls, n - 1) + bl_draw(draws, 2 * n - 1);
    if (fall >= time)
        return (struct bl_next_edge){fall, false};
    return (struct bl_next_edge){bl_clock_edge(&wave->rises, n) + bl_draw(draws, 2 * n), true};
}

bl_time bl_jittered_last(const struct bl_wave *wave, struct bl_draws draws, bool rise, bl_time time)
{
    const struct bl_clock *clock = rise ? &wave->rises : &wave->falls;
    draws = bl_draws_from(draws, !rise);
    const int64_t n = first_from(clock, draws, 2, time) - 1;
    return bl_clock_edge(clock, n) + bl_draw(draws, 2 * n);
}
