#include "files/sample_grid.h"

#include "base/macros.h"
#include "files/recording_format.h"

/*
 * Analysers' usual rates, in MHz, whose samples fall between the nanoseconds to which times are
 * printed. Times then have no common step, but lie near the grid of such a rate.
 */
static const bl_time uneven_rates[] = {3, 6, 12, 16, 24, 48, 80};

/* A time may be half a nanosecond out, and so may the one that it is counted from. */
enum { ROUNDING_PS = 1000, CONVINCING_TIMES = 16 };

static void add_time(struct bl_sample_fit *fit, bl_time time)
{
    if (!fit->times++)
        fit->origin = time;
    const bl_time elapsed = time - fit->origin;
    fit->step = bl_common_factor((uint64_t)elapsed, fit->step);
    for (size_t i = 0; i < BL_COUNT(uneven_rates); i++) {
        if (fit->missed >> i & 1)
            continue;
        const bl_time past = elapsed % BL_US * uneven_rates[i] % BL_US;
        fit->missed |= (uint32_t)(BL_MIN(past, BL_US - past) > ROUNDING_PS * uneven_rates[i]) << i;
    }
}

void bl_sample_grid_add(struct bl_sample_grid *grid, bl_time time, bool has_change)
{
    add_time(&grid->all, time);
    if (grid->all.times == 1)
        return;
    if (grid->has_held)
        add_time(&grid->inner, grid->held);
    grid->has_held = !has_change;
    grid->held = time;
    if (has_change)
        add_time(&grid->inner, time);
}

/*
 * An export's first and last rows may be where the user put its markers, between samples. But the
 * other rows must be enough to show the step by themselves.
 */
bl_time bl_sample_grid_step(const struct bl_sample_grid *grid)
{
    const struct bl_sample_fit *fit =
        grid->inner.times >= CONVINCING_TIMES ? &grid->inner : &grid->all;
    const bool may_be_rounded =
        fit->step > 0 && fit->step <= BL_NS && fit->times >= CONVINCING_TIMES;
    for (size_t i = 0; may_be_rounded && i < BL_COUNT(uneven_rates); i++)
        if (!(fit->missed >> i & 1))
            return bl_sample_period((struct bl_ratio){(uint64_t)uneven_rates[i] * 1000000, 1});
    return (bl_time)BL_MAX(fit->step, 1);
}
