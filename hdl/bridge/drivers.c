/* The queue of the RTL's changes, and the pins of one bit that may be clocks. */
#include "drivers.h"

#include <string.h>

#include "kit/checks.h"

/* An edge of a clock whose period is no whole number of picoseconds may come this late. */
enum { ROUNDING = 2, FEWEST_CLOCK_EDGES = 5 };

bool bl_driver_queue(struct bl_pin_driver *driver, bl_time now, struct bl_level level,
                     bool is_clash)
{
    const bl_time time = now + driver->pin->delay;
    level.driven &= (uint32_t)bl_low_mask(driver->pin->def.width);
    level.mid &= level.driven;
    level.value &= level.driven & ~level.mid;
    size_t count = driver->queue.count;
    if (count && driver->queue.items[count - 1].time == time)
        count = --driver->queue.count;
    return bl_levels_equal(level, count ? driver->queue.items[count - 1].level : driver->level) ||
           BL_PUSH(driver->queue, (struct bl_queued){time, level, is_clash});
}

bool bl_driver_keeps_step(struct bl_pin_driver *driver, const struct bl_queued *change)
{
    struct bl_edge_finder *finder = &driver->finder;
    const int64_t before = finder->edges;
    struct bl_regular_stretch ended;
    finder->tolerance = 1;
    finder->serial = driver->is_serial;
    finder->fewest = driver->is_serial ? 0 : FEWEST_CLOCK_EDGES;
    if (bl_level_is_clean(driver->level) && bl_level_is_clean(change->level))
        bl_edge_finder_add(finder, change->time, change->level.value, &ended);
    else
        finder->edges = 0;
    return before && finder->edges > before;
}

static bl_time edge_due(const struct bl_pin_driver *driver)
{
    return driver->due[!driver->level.value].time;
}

bl_time bl_driver_next_change(const struct bl_pin_driver *driver)
{
    return BL_MIN(driver->queue.count ? driver->queue.items->time : BL_NEVER,
                  driver->is_regular && !driver->is_serial ? edge_due(driver) : BL_NEVER);
}

/* A wave is a guess. It is taken back from the first edge that the RTL did not make. */
static void stop_wave(struct bl_pin_driver *driver, bl_time now)
{
    if (driver->is_regular && edge_due(driver) < now)
        bl_drive_level(driver->pin->out, edge_due(driver), driver->level);
    driver->is_regular = false;
}

static void play_bit_change(struct bl_pin_driver *driver, const struct bl_queued *change)
{
    const bool in_step = bl_driver_keeps_step(driver, change);
    if (in_step && driver->is_regular && change->time == edge_due(driver)) {
        bl_stepper_step(&driver->due[change->level.value]);
        return;
    }
    struct bl_regular_stretch stretch;
    if (!in_step || !bl_edge_finder_stretch(&driver->finder, &stretch)) {
        stop_wave(driver, change->time);
        bl_drive_level(driver->pin->out, change->time, change->level);
        return;
    }
    const bl_time from = driver->is_regular ? BL_MIN(change->time, edge_due(driver)) : change->time;
    driver->is_regular = true;
    driver->wave = stretch.wave;
    driver->due[0] = bl_stepper_after(&stretch.wave.falls, change->time);
    driver->due[1] = bl_stepper_after(&stretch.wave.rises, change->time);
    bl_drive_wave(driver->pin->out, from, &stretch.wave);
}

/* The chips judge the buses that they sample, since X there matters only at times. */
static void check_known(const struct bl_drivers *drivers, struct bl_pin_driver *driver, bl_time now)
{
    if (!driver->level.mid || driver->unknown_reported ||
        now - driver->changed_at <= BL_SETTLING_TIME)
        return;
    driver->unknown_reported = true;
    bl_part_raise(drivers->node->part, BL_RTL_UNKNOWN, driver->changed_at,
                  "%s is X for longer than 100 ns. Reset the register that drives it, or give that "
                  "an initial value.",
                  driver->pin->def.name);
}

static bl_time play_bit(struct bl_drivers *drivers, struct bl_pin_driver *driver, size_t count,
                        bl_time now)
{
    for (size_t i = 0; i < count; i++) {
        const struct bl_queued *change = &driver->queue.items[i];
        check_known(drivers, driver, change->time);
        if (driver->is_serial)
            bl_play_serial_change(drivers, driver, change);
        else
            play_bit_change(driver, change);
        driver->level = change->level;
        driver->changed_at = change->time;
        driver->unknown_reported = false;
    }
    check_known(drivers, driver, now);
    if (driver->is_regular && driver->is_serial) {
        bl_play_serial_until(drivers, driver, now);
    } else if (driver->is_regular && edge_due(driver) < now) {
        if (edge_due(driver) + ROUNDING >= now)
            return edge_due(driver);
        stop_wave(driver, now);
    }
    return now;
}

bl_time bl_driver_play(struct bl_drivers *drivers, struct bl_pin_driver *driver, bl_time now)
{
    struct bl_queued *queue = driver->queue.items;
    size_t count = driver->queue.count;
    while (count && queue[count - 1].time >= now)
        count--;
    if (driver->pin->def.width == 1) {
        now = play_bit(drivers, driver, count, now);
    } else if (count) {
        bl_play_bus(drivers, driver, count);
        driver->level = queue[count - 1].level;
    }
    driver->queue.count -= count;
    if (count)
        memmove(queue, queue + count, driver->queue.count * sizeof *queue);
    return now;
}

bl_time bl_drivers_play(struct bl_drivers *drivers, bl_time now)
{
    bl_time known = now;
    /* Clocks go first, so that the words launched on them find them. */
    for (size_t buses = 0; buses < 2; buses++) {
        for (size_t i = 0; i < drivers->count; i++) {
            struct bl_pin_driver *driver = &drivers->items[i];
            if ((driver->queue.count || driver->is_regular || driver->level.mid) &&
                (driver->pin->def.width > 1) == buses) {
                const bl_time own = bl_driver_play(drivers, driver, now);
                known = BL_MIN(known, own);
            }
        }
    }
    return known;
}
