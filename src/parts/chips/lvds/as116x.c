#include "parts/chips/lvds/as116x.h"

#include <math.h>

#include "kit/measure.h"
#include "parts/chips/lvds/frames.h"

enum { AVDD, DVDD };
enum { SLOWEST_HZ = 20000000, FASTEST_HZ = 66000000 }; /* Tables 5 and 8 */

const struct bl_supply bl_as116x_supplies[] = {
    [AVDD] = {"AVDD", 3.3, {{3.0, 3.6}}, .rating = 4},
    [DVDD] = {"DVDD", 3.3, {{3.0, 3.6}}, .rating = 4},
    {NULL},
};

const struct bl_lvds_range bl_as116x_clock_range = {SLOWEST_HZ / 1000000, FASTEST_HZ / 1000000};

const char *const bl_as116x_edges[] = {
    [BL_AS116X_FALLING] = "falling", [BL_AS116X_RISING] = "rising", NULL};

const struct bl_option bl_as116x_output_arguments[] = {
    {"enable", BL_OPTION_BOOL, NULL, "True to drive, false to release", .required = true},
    {NULL},
};

double bl_as116x_time_at(double hertz, double at_20mhz, double at_66mhz)
{
    const double share = (1 / hertz - 1.0 / FASTEST_HZ) / (1.0 / SLOWEST_HZ - 1.0 / FASTEST_HZ);
    return at_66mhz + (share > 0 ? BL_MIN(share, 1) : 0) * (at_20mhz - at_66mhz);
}

void bl_as116x_describe_rates(struct bl_serial_ends *ends)
{
    ends->least_rate = (double)SLOWEST_HZ * BL_AS116X_FRAME_BITS;
    ends->most_rate = (double)FASTEST_HZ * BL_AS116X_FRAME_BITS;
}

double bl_as116x_gauge(const struct bl_part *part, enum bl_lvds_gauge gauge,
                       const struct bl_as116x_draw draws[2], bool awake, double hertz)
{
    const struct bl_as116x_draw *draw = &draws[gauge == BL_LVDS_WORST_CURRENT];
    const double share = (hertz - SLOWEST_HZ) / (FASTEST_HZ - SLOWEST_HZ);
    const double current =
        awake ? draw->at_20mhz + share * (draw->at_66mhz - draw->at_20mhz) : draw->asleep;
    if (gauge == BL_LVDS_POWER)
        return (part->supplies[AVDD] + part->supplies[DVDD]) / 2 * (current / 1000);
    return round(current * 1000) / 1000;
}

void bl_as116x_check_conditions(struct bl_part *part)
{
    const double avdd = part->supplies[AVDD];
    const double dvdd = part->supplies[DVDD];
    if (fabs(avdd - dvdd) > 0.3 + 1e-9)
        bl_part_raise(part, BL_AS116X_SUPPLY, 0,
                      "AVDD is %s and DVDD is %s, but they may differ by at most 0.3 V. Feed both "
                      "from one rail.",
                      bl_show(avdd, "V").text, bl_show(dvdd, "V").text);
    bl_check_temperature(part, BL_AS116X_TEMPERATURE, "ambient", -40, 85);
}

struct bl_reference bl_as116x_add_reference(struct bl_part *part, const char *pin)
{
    /* Table 5's tJIT. Table 8 has no limit for REFCLK, which is given the same. */
    return bl_reference_add(
        part, bl_port(part, pin, 0),
        (struct bl_reference_rules){bl_port(part, "PWDNN", 0), 1, BL_AS116X_CLOCK_JITTER,
                                    BL_AS116X_CLOCK_GLITCH, BL_AS116X_CLOCK_GAP, .rms = 150});
}

/* A clock may start late, and is given time to. But any gap in it costs a locked PLL its lock. */
static void check_gap(struct bl_node *node, struct bl_as116x_clock_checks *checks,
                      const struct bl_input *clock, bool locked, bl_time now)
{
    const struct bl_episode *gap = &checks->missing;
    if (!gap->active)
        checks->ended_lock = locked;
    else if (bl_wave(clock) && checks->ended_lock && !gap->reported)
        bl_raise(node, BL_AS116X_CLOCK_GAP, gap->since - checks->lag, 1,
                 "%s stopped for %s, so the PLL lost lock and the link must start again. Keep the "
                 "clock running while PWDNN is high.",
                 bl_input_name(clock), bl_show_time(now - gap->since).text);
}

void bl_as116x_check_clock(struct bl_node *node, struct bl_as116x_clock_checks *checks,
                           const struct bl_input *clock, bool in_use, bool locked,
                           double least_duty, bl_time from, bl_time until)
{
    const struct bl_wave *wave = in_use ? bl_wave(clock) : NULL;
    check_gap(node, checks, clock, locked, from);
    if (wave || !in_use)
        checks->lag = wave ? bl_reference_lag(clock, wave) : 0;
    const bl_time starting =
        checks->lag ? 0 : bl_reference_start_time(clock, BL_SECOND / SLOWEST_HZ);
    BL_COVER(node, in_use, BL_AS116X_CLOCK_MISSING);
    if (bl_lasts(&checks->missing, in_use && !wave, BL_SETTLING_TIME + starting, from, until))
        bl_raise(node, BL_AS116X_CLOCK_MISSING, checks->missing.since - checks->lag, 1,
                 "%s has no steady clock while PWDNN is high. Give it 20 to 66 MHz, or take PWDNN "
                 "low first.",
                 bl_input_name(clock));

    if (wave && bl_wave_is_copy(wave, &checks->sound))
        return;
    const bool out_of_range =
        wave && !bl_lvds_is_in_range(node->part, &wave->rises, bl_as116x_clock_range);
    BL_COVER(node, wave != NULL, BL_AS116X_CLOCK_RANGE, BL_AS116X_CLOCK_DUTY);
    if (wave)
        bl_lvds_cover_rate(node, BL_AS116X_CLOCK_RANGE, "the clock", &wave->rises,
                           bl_as116x_clock_range);
    if (bl_lasts(&checks->range, out_of_range, 0, from, until) && wave)
        bl_raise(node, BL_AS116X_CLOCK_RANGE, checks->range.since, 1,
                 "%s is %s, but must be 20 to 66 MHz. Choose a clock that stays in that range, "
                 "with its tolerance.",
                 bl_input_name(clock), bl_show(bl_clock_hertz(&wave->rises), "Hz").text);

    const double duty = wave ? bl_wave_duty(wave) : 0.5;
    if (wave)
        bl_cover_duty(node, BL_AS116X_CLOCK_DUTY, "the shorter part of the clock's duty cycle",
                      wave, least_duty);
    if (bl_lasts(&checks->duty, fmin(duty, 1 - duty) < least_duty - 1e-9, 0, from, until))
        bl_raise(node, BL_AS116X_CLOCK_DUTY, checks->duty.since, 1,
                 "%s is high for %g%% of its period, but needs %g to %g%%. Use a squarer clock.",
                 bl_input_name(clock), 100 * duty, 100 * least_duty, 100 * (1 - least_duty));
    const bool is_sound =
        wave && !checks->range.active && !checks->duty.active && !bl_wants_coverage(node);
    checks->sound = is_sound ? *wave : (struct bl_wave){0};
}
