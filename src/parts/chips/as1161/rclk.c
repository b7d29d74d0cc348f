#include "parts/chips/as1161/rclk.h"

#include "base/macros.h"
#include "parts/chips/lvds/lvds.h"

enum { LEAST_DUTY_PERCENT = 45 }; /* Table 9: tRDC */

/* The edges that take a wave to this level. */
static const struct bl_clock *edges_to(const struct bl_wave *wave, bool high)
{
    return high ? &wave->rises : &wave->falls;
}

/* Ends the held pulse at the wave's first edge, from `earliest` on, that leaves its level. */
static void join(struct bl_as1161_rclk *rclk, const struct bl_wave *wave, bl_time time,
                 bl_time earliest)
{
    rclk->wave = *wave;
    rclk->changed_at = time;
    rclk->held_until = bl_clock_edge_from(edges_to(wave, !rclk->held), earliest);
    const bl_time same_level = bl_lvds_edge_before(edges_to(wave, rclk->held), rclk->held_until);
    rclk->joins_at = BL_MAX(time, same_level);
}

void bl_as1161_rclk_start(struct bl_as1161_rclk *rclk, const struct bl_wave *wave, bl_time time)
{
    rclk->held = bl_wave_is_high(wave, time);
    rclk->held_since = time;
    join(rclk, wave, time, time + 1);
}

void bl_as1161_rclk_change(struct bl_as1161_rclk *rclk, const struct bl_wave *wave, bl_time time)
{
    time = BL_MAX(time, rclk->changed_at);
    if (time > rclk->held_until) {
        rclk->held = bl_wave_is_high(&rclk->wave, time - 1);
        rclk->held_since = bl_lvds_edge_before(edges_to(&rclk->wave, rclk->held), time);
    }
    const bl_time shortest = bl_clock_period(&wave->rises) * LEAST_DUTY_PERCENT / 100 + 1;
    join(rclk, wave, time, BL_MAX(time, rclk->held_since + shortest));
}

void bl_as1161_rclk_drive(const struct bl_as1161_rclk *rclk, struct bl_signal *out, bl_time time)
{
    time = BL_MAX(time, rclk->changed_at);
    if (time < rclk->joins_at)
        bl_drive(out, time, rclk->held);
    bl_drive_wave(out, BL_MAX(time, rclk->joins_at), &rclk->wave);
}
