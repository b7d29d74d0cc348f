#include "engine/contract/phase.h"

#include <math.h>

#include "base/cpu.h"
#include "base/macros.h"

/* Far more than the rounding of a double over a slice, and far less than a picosecond. */
#define DOUBT_PS 0.01

static void find_steps(struct bl_phase *phase, const struct bl_clock *grid)
{
    for (size_t longer = 0; longer < 2; longer++) {
        const bl_u128 step = (bl_u128)((uint64_t)phase->edge.whole + longer) * grid->den;
        phase->index_steps[longer] = (uint64_t)(step / grid->num);
        phase->since_steps[longer] = (uint64_t)(step % grid->num);
    }
}

struct bl_phase bl_phase_at(const struct bl_clock *clock, int64_t n, const struct bl_clock *grid)
{
    struct bl_phase phase = {.edge = bl_stepper_at(clock, n), .num = grid->num};
    const int64_t index = bl_clock_first_from(grid, phase.edge.time + 1) - 1;
    phase.index = (uint64_t)index;
    phase.since =
        (uint64_t)((bl_i128)(phase.edge.time + 1) * grid->den - 1 - bl_clock_position(grid, index));
    find_steps(&phase, grid);
    return phase;
}

#if BL_X86
static void place_in_lanes(struct bl_phase phase, const struct bl_grid *grid, uint32_t *places,
                           size_t count)
{
    struct bl_phase_lanes lanes;
    lanes.steps = phase;
    struct bl_stepper *stride = &lanes.steps.edge;
    const bl_u128 parts = (bl_u128)stride->part * BL_PLACE_LANES;
    stride->whole = stride->whole * BL_PLACE_LANES + (bl_time)(parts / stride->den);
    stride->part = (uint64_t)(parts % stride->den);
    find_steps(&lanes.steps, grid->clock);
    for (size_t i = 0; i < BL_PLACE_LANES; i++, bl_phase_step(&phase)) {
        lanes.rem[i] = phase.edge.rem;
        lanes.since[i] = phase.since;
        lanes.cycle[i] = phase.index - (uint64_t)grid->first;
    }
    BL_WIDEST(bl_place_lanes)(&lanes, grid, places, count);
}
#endif

void bl_place_edges(const struct bl_edges *edges, const struct bl_grid *grid, uint32_t *places)
{
    struct bl_phase phase = bl_phase_at(&edges->clock, edges->first, grid->clock);
#if BL_X86
    if (bl_cpu_level() >= BL_CPU_AVX2 && edges->count >= 2 * BL_PLACE_LANES) {
        place_in_lanes(phase, grid, places, edges->count);
        return;
    }
#endif
    const struct bl_grid own = *grid;
    for (size_t i = 0, count = edges->count; i < count; i++, bl_phase_step(&phase))
        places[i] = (uint32_t)BL_MIN(phase.index - (uint64_t)own.first, own.last)
                        << BL_PLACE_SHIFT |
                    (phase.since < own.early ? BL_PLACE_EARLY : 0) |
                    (phase.since >= own.late ? BL_PLACE_LATE : 0);
}

static double period_of(const struct bl_clock *clock)
{
    return (double)clock->num / (double)clock->den;
}

bool bl_clocks_are_near(const struct bl_clock *a, const struct bl_clock *b)
{
    return fabs(period_of(a) - period_of(b)) * 80 < period_of(a);
}

size_t bl_clocks_keep_apart(const struct bl_clock *earlier, int64_t n, const struct bl_clock *later,
                            int64_t m, bl_time least, bl_time most, size_t limit)
{
    if (bl_clock_same_rate(earlier, later)) {
        const bl_i128 apart = bl_clock_position(later, m) - bl_clock_position(earlier, n);
        return apart >= (bl_i128)least * later->den && apart <= (bl_i128)most * later->den ? limit
                                                                                           : 0;
    }
    const struct bl_clock a = bl_clock_derive(earlier, n, 1, 1);
    const struct bl_clock b = bl_clock_derive(later, m, 1, 1);
    const double apart = (double)(b.origin - a.origin) + (double)b.rem / (double)b.den -
                         (double)a.rem / (double)a.den;
    const double room_below = apart - (double)least - DOUBT_PS;
    const double room_above = (double)most - apart - DOUBT_PS;
    if (room_below < 0 || room_above < 0)
        return 0;
    const double drift =
        (double)((bl_i128)b.num * a.den - (bl_i128)a.num * b.den) / ((double)a.den * (double)b.den);
    const double room = drift < 0 ? room_below : room_above;
    return room >= fabs(drift) * (double)limit ? limit
                                               : BL_MIN((size_t)(room / fabs(drift)) + 1, limit);
}
