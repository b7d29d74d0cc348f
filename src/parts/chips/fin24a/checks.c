/* The FIN24A's rules about its clocks, from the AC table. */
#include <math.h>

#include "kit/jittered.h"
#include "kit/measure.h"
#include "kit/uneven.h"
#include "parts/chips/fin24a/fin24a.h"

void bl_fin24a_check_rate(struct bl_node *node, struct bl_episode *episode,
                          const struct bl_clock *bits, bl_time from, bl_time until)
{
    BL_COVER(node, bits != NULL, BL_FIN24A_RATE);
    if (bits && bl_wants_coverage(node))
        bl_cover_range(
            node, BL_FIN24A_RATE,
            (struct bl_allowed_range){"the line's rate", "b/s", 0, (double)BL_FIN24A_FASTEST_BITS},
            bl_clock_hertz(bits));
    if (bl_lasts(episode, bits && bl_too_fast(node->part, bits, BL_FIN24A_FASTEST_BITS), 0, from,
                 until) &&
        bits)
        bl_raise(node, BL_FIN24A_RATE, episode->since, 1,
                 "The line runs at %s, but the limit is 780 Mb/s. Keep CKREF to 30 MHz, or CKSI to "
                 "390 MHz.",
                 bl_show(bl_clock_hertz(bits), "b/s").text);
}

static void raise_narrow(struct bl_node *node, enum bl_fin24a_rule rule, bl_time time,
                         bl_time width)
{
    bl_raise(node, rule, time, 1,
             "STROBE stays at one level for only %s, but needs 5 ns high and 5 ns low. Widen the "
             "pulse.",
             bl_show_time(width).text);
}

static void raise_fast(struct bl_node *node, bl_time time, double hertz,
                       struct bl_fin24a_clocking clocking)
{
    const double word_hertz = bl_clock_hertz(clocking.words);
    if (clocking.external)
        bl_raise(node, BL_FIN24A_BIT_CLOCK_SLOW, time, 1,
                 "STROBE runs at %s and CKSI at %s, but a word takes 13 cycles of CKSI. Slow "
                 "STROBE, or speed up CKSI.",
                 bl_show(hertz, "Hz").text, bl_show(13 * word_hertz, "Hz").text);
    else
        bl_raise(node, BL_FIN24A_STROBE_FAST, time, 1,
                 "STROBE runs at %s and CKREF at %s, but CKREF must equal STROBE or be at least "
                 "1.1 times it. Use one clock for both, or speed up CKREF.",
                 bl_show(hertz, "Hz").text, bl_show(word_hertz, "Hz").text);
}

/* Measures the pulse that an edge ends. A wave's own pulses are all alike, and are judged apart. */
static void check_pulse(struct bl_node *node, struct bl_fin24a_strobe_checks *checks, bool on_wave,
                        bl_time now)
{
    const bl_time width = now - checks->last_change;
    const size_t rule =
        on_wave || checks->changed_on_wave ? BL_FIN24A_STROBE_CUT : BL_FIN24A_STROBE_WIDTH;
    if (checks->last_change &&
        bl_is_under(node, rule, "a pulse of STROBE",
                    (struct bl_interval){now, width, BL_FIN24A_STROBE_PULSE}))
        raise_narrow(node, rule, now, width);
    checks->last_change = now;
    checks->changed_on_wave = on_wave;
}

static void check_lone_rise(struct bl_node *node, struct bl_fin24a_strobe_checks *checks,
                            struct bl_fin24a_clocking clocking, bl_time now)
{
    BL_COVER(node, checks->last_rise && clocking.words,
             clocking.external ? BL_FIN24A_BIT_CLOCK_SLOW : BL_FIN24A_STROBE_FAST);
    if (checks->last_rise && clocking.words && !clocking.is_shared &&
        bl_too_short(node, now - checks->last_rise, bl_clock_period(clocking.words)))
        raise_fast(node, now, 1 / bl_seconds(now - checks->last_rise), clocking);
    checks->last_rise = now;
}

/* A gated clock's bursts have no jitter. */
static struct bl_draws draws_of(const struct bl_input *strobe)
{
    return bl_wave(strobe) ? bl_wave_draws(strobe) : (struct bl_draws){0};
}

/* STROBE may leave one wave, level or both at `now`, as when a gate opens or shuts in mid-pulse. */
static void follow_change(struct bl_node *node, struct bl_fin24a_strobe_checks *checks,
                          struct bl_input *strobe, const struct bl_wave *wave,
                          struct bl_fin24a_clocking clocking, bl_time now)
{
    const bool was_high = bl_read_at(strobe, now - 1).value;
    const bool high = bl_read_at(strobe, now).value;
    if (checks->on_wave && checks->first_edge < now) {
        checks->last_change = bl_jittered_last(&checks->wave, checks->draws, was_high, now);
        checks->changed_on_wave = true;
    }
    if (high != was_high)
        check_pulse(node, checks, wave != NULL, now);
    if (high && !was_high && !wave)
        check_lone_rise(node, checks, clocking, now);
    checks->on_wave = wave != NULL;
    if (wave) {
        checks->wave = *wave;
        checks->draws = draws_of(strobe);
        checks->first_edge = bl_jittered_next(wave, checks->draws, now + 1).time;
    }
}

static bool is_too_fast(const struct bl_node *node, const struct bl_clock *rises,
                        struct bl_fin24a_clocking clocking)
{
    /* CKSI's limit has no margin, as words are lost just beyond it. */
    const double least = clocking.external ? 1 : 1.1 / bl_lvds_ratio_margin(node->part);
    return clocking.words && !clocking.is_shared && !bl_clock_same_rate(clocking.words, rises) &&
           bl_clock_hertz(clocking.words) / bl_clock_hertz(rises) <
               least - 1e-12 - bl_clock_doubt(clocking.words);
}

void bl_fin24a_check_strobe(struct bl_node *node, struct bl_fin24a_strobe_checks *checks,
                            struct bl_input *strobe, const struct bl_wave *wave,
                            struct bl_fin24a_clocking clocking, bl_time from, bl_time until)
{
    const double hertz = wave ? bl_clock_hertz(&wave->rises) : 0;
    bl_time width = BL_FIN24A_STROBE_PULSE;
    bool fast = false;
    if (!wave || !checks->on_wave || !bl_wave_same(wave, &checks->wave) ||
        !bl_draws_equal(draws_of(strobe), checks->draws))
        follow_change(node, checks, strobe, wave, clocking, from);
    if (wave) {
        if (checks->first_edge >= from && checks->first_edge < until)
            check_pulse(node, checks, true, checks->first_edge);
        width = bl_wave_shortest_pulse(wave) - 2 * bl_draws_bound(checks->draws);
        fast = is_too_fast(node, &wave->rises, clocking);
    }
    if (wave)
        bl_cover_minimum(node, BL_FIN24A_STROBE_WIDTH, "a pulse of STROBE", width,
                         BL_FIN24A_STROBE_PULSE);
    BL_COVER(node, wave && clocking.words,
             clocking.external ? BL_FIN24A_BIT_CLOCK_SLOW : BL_FIN24A_STROBE_FAST);
    if (bl_lasts(&checks->narrow, bl_too_short(node, width, BL_FIN24A_STROBE_PULSE), 0, from,
                 until))
        raise_narrow(node, BL_FIN24A_STROBE_WIDTH, checks->narrow.since, width);
    /* The PLL follows a change of a shared clock a moment after STROBE does. */
    if (bl_lasts(&checks->fast, fast, BL_SETTLING_TIME, from, until))
        raise_fast(node, checks->fast.since, hertz, clocking);
}

static bool are_on_one_clock(const struct bl_pulses *pulses)
{
    for (size_t i = 1; i < pulses->clock_count; i++) {
        if (!bl_clock_same(&pulses->clocks[i], pulses->clocks))
            return false;
    }
    return true;
}

/* The least time from an edge of one clock to the next of another at that rate, less rounding. */
static bl_time least_wait(const struct bl_clock *from, const struct bl_clock *to)
{
    const bl_time time = bl_clock_edge(from, 0);
    if (bl_clock_same(from, to))
        return bl_clock_period(from);
    return bl_clock_edge_from(to, time - 2) - time - 2;
}

static bl_time shortest_cycle(const struct bl_pulses *rises)
{
    uint32_t least = rises->places ? UINT32_MAX : 1;
    for (size_t i = 1; rises->places && i < rises->edges.count; i++)
        least = BL_MIN(least, rises->places[i] - rises->places[i - 1]);
    return least * bl_clock_period(&rises->edges.clock);
}

bl_time bl_fin24a_vet_strobes(struct bl_node *node, struct bl_input *strobe,
                              struct bl_fin24a_clocking clocking, bl_time from, bl_time until,
                              bl_time *skip_from, bl_time *skip_until)
{
    enum { KEPT = 3 }; /* at each end, so that the checks go on as if none had been left out */
    struct bl_pulses rises, falls;
    bl_time end = from, falls_end = from;
    if (bl_wants_coverage(node) || !bl_next_pulses(strobe, BL_RISING, &end, until, &rises) ||
        !bl_next_pulses(strobe, BL_FALLING, &falls_end, end, &falls) || falls_end < end ||
        rises.edges.count <= 2 * KEPT || rises.causes || !are_on_one_clock(&falls))
        return end;
    const struct bl_clock *up = &rises.edges.clock, *down = bl_pulses_first_clock(&falls);
    const bool is_fast =
        rises.has_rate
            ? is_too_fast(node, up, clocking)
            : falls.has_rate ||
                  (clocking.words && shortest_cycle(&rises) < bl_clock_period(clocking.words));
    if (!is_fast && bl_clock_same_rate(up, down) &&
        BL_MIN(least_wait(up, down), least_wait(down, up)) >= BL_FIN24A_STROBE_PULSE) {
        *skip_from = bl_pulse_time(&rises, KEPT);
        *skip_until = bl_pulse_time(&rises, rises.edges.count - KEPT);
    }
    return end;
}
