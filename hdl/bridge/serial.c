/* A serial pin is a steady level until its changes show a bit clock, and bits from then on. */
#include <math.h>
#include <string.h>

#include "drivers.h"

/*
 * A change may come DOUBT after its bit was thought to begin, so a bit is not known until then.
 * The line's delay keeps it ahead of the board even so, and when the clock is corrected.
 */
enum { DOUBT = 4, LINE_DELAY = 2 * DOUBT, LONGEST_RUN_BITS = 256, GAPS_REMEMBERED = 64 };

enum { LONG_RUN_BITS = 48 };

/* The line keeps its level for the bits before number `end`. */
static void hold(const struct bl_drivers *drivers, struct bl_pin_driver *driver, int64_t end)
{
    for (; driver->next_bit < end; driver->next_bit++) {
        const size_t at = driver->bits.count++;
        if (!BL_RESERVE(driver->bits, at / 8 + 1))
            bl_sim_out_of_memory(drivers->node->part->sim);
        const uint32_t earlier = at % 8 ? driver->bits.items[at / 8] : 0;
        driver->bits.items[at / 8] = (uint8_t)(earlier | driver->level.value << at % 8);
    }
}

static void write_bits(const struct bl_drivers *drivers, struct bl_pin_driver *driver)
{
    const size_t count = driver->bits.count;
    if (!count)
        return;
    const struct bl_edges edges = {bl_clock_delay(&driver->wave.rises, LINE_DELAY),
                                   driver->next_bit - (int64_t)count, count};
    const size_t bytes = bl_bytes_for_bits(count);
    bl_drive_bits(driver->pin->out, &edges,
                  memcpy(bl_scratch(drivers->node, bytes), driver->bits.items, bytes), 0, NULL);
    driver->bits.count = 0;
}

static void drive_level(const struct bl_pin_driver *driver, bl_time time, struct bl_level level)
{
    bl_drive_level(driver->pin->out, time + LINE_DELAY, level);
}

void bl_play_serial_until(struct bl_drivers *drivers, struct bl_pin_driver *driver, bl_time now)
{
    const struct bl_clock *clock = &driver->wave.rises;
    const int64_t last = bl_clock_first_from(clock, driver->changed_at) + LONGEST_RUN_BITS + 1;
    const int64_t end = bl_clock_first_from(clock, now - DOUBT);
    hold(drivers, driver, BL_MIN(end, last));
    write_bits(drivers, driver);
    if (end > last) {
        drive_level(driver, bl_clock_edge(clock, last), driver->level);
        driver->is_regular = false;
    }
}

void bl_guess_serial_until(const struct bl_drivers *drivers, const struct bl_pin_driver *driver,
                           bl_time until)
{
    const int64_t end = bl_clock_first_from(&driver->wave.rises, until);
    if (end <= driver->next_bit)
        return;
    const struct bl_edges edges = {bl_clock_delay(&driver->wave.rises, LINE_DELAY),
                                   driver->next_bit, (size_t)(end - driver->next_bit)};
    const size_t bytes = bl_bytes_for_bits(edges.count);
    uint8_t *bits = memset(bl_scratch(drivers->node, bytes), driver->level.value ? 0xFF : 0, bytes);
    bl_signal_allow_guess(driver->pin->out);
    bl_drive_bits(driver->pin->out, &edges, bits, 0, NULL);
}

/*
 * Of all that a chip does with the bits of a line, only the detector of long runs answers at once.
 * It allows 60 bits, so a change matters to it when it ends a run that is anywhere near that.
 */
bool bl_serial_change_is_notable(const struct bl_pin_driver *driver)
{
    const struct bl_queued *change = &driver->queue.items[driver->queue.count - 1];
    const bl_time before = driver->queue.count > 1 ? change[-1].time : driver->changed_at;
    return !bl_level_is_clean(change->level) ||
           change->time - before > LONG_RUN_BITS * bl_clock_period(&driver->wave.rises);
}

static double reference_bit_time(const struct bl_pin_driver *driver)
{
    if (!driver->reference || !driver->reference->is_regular)
        return 0;
    return 1e12 / bl_clock_hertz(&driver->reference->wave.rises) / driver->bits_per_cycle;
}

/* A wrong guess can fit SYNC patterns for ever, so the finder starts again when frames belie it. */
static void follow_frames(struct bl_pin_driver *driver, const struct bl_queued *change)
{
    struct bl_edge_finder *finder = &driver->finder;
    if (!bl_level_is_clean(driver->level) || !bl_level_is_clean(change->level)) {
        driver->frames.count = 0;
        return;
    }
    const double bit_time = bl_framed_edges_add(&driver->frames, change->time, change->level.value,
                                                reference_bit_time(driver));
    if (!bit_time)
        return;
    driver->framed_bit_time = bit_time;
    if (finder->edges > 1 && fabs(finder->shortest / bit_time - 1) > 0.01)
        finder->edges = 0;
}

static double likely_bit_time(struct bl_pin_driver *driver, bl_time gap)
{
    if (driver->pin->rate.num)
        return 1e12 / bl_ratio_value(driver->pin->rate);
    if (driver->framed_bit_time)
        return driver->framed_bit_time;
    if (reference_bit_time(driver))
        return reference_bit_time(driver);
    bl_time *shortest = driver->shortest_gap;
    if (driver->gaps++ % GAPS_REMEMBERED == 0) {
        shortest[1] = shortest[0] ? shortest[0] : gap;
        shortest[0] = gap;
    }
    shortest[0] = BL_MIN(shortest[0], gap);
    return (double)BL_MIN(shortest[0], shortest[1]);
}

/* Lanes from one source must get one rate, although each has its own rounding. */
static bool fit_clock(struct bl_drivers *drivers, struct bl_pin_driver *driver)
{
    struct bl_regular_stretch stretch;
    driver->finder.likely = driver->pin->rate.num ? driver->pin->rate : drivers->line_rate;
    if (!bl_edge_finder_stretch(&driver->finder, &stretch))
        return false;
    write_bits(drivers, driver);
    const struct bl_clock *clock = &stretch.wave.rises;
    drivers->line_rate = bl_ratio_of((bl_u128)BL_SECOND * clock->den, clock->num);
    driver->wave = stretch.wave;
    if (!driver->is_regular)
        driver->next_bit = driver->finder.number;
    driver->is_regular = true;
    return true;
}

void bl_play_serial_change(struct bl_drivers *drivers, struct bl_pin_driver *driver,
                           const struct bl_queued *change)
{
    if (driver->is_regular)
        driver->frames.count = 0;
    else if (driver->frames.frame_bits)
        follow_frames(driver, change);
    if (!driver->is_regular)
        driver->finder.bit_time = likely_bit_time(driver, change->time - driver->changed_at);
    const bool in_step = bl_driver_keeps_step(driver, change);
    if (in_step && driver->is_regular) {
        hold(drivers, driver, driver->finder.number);
        if (change->time == bl_clock_edge(&driver->wave.rises, driver->finder.number))
            return;
    }
    if (in_step && fit_clock(drivers, driver))
        return;
    if (driver->is_regular)
        bl_play_serial_until(drivers, driver, change->time);
    driver->is_regular = false;
    /* The board's own bits reach the net late, so a clash with them may be none on a real wire. */
    drive_level(driver, change->time, change->is_clash ? (struct bl_level){0} : change->level);
}
