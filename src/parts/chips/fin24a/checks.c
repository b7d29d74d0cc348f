/* The FIN24A's rules about its clocks, from the AC table. */
#include <math.h>

#include "kit/jittered.h"
#include "kit/measure.h"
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

/* STROBE may leave one wave, level or both at `now`, as when a gate opens or shuts in mid-pulse. */
static void follow_change(struct bl_node *node, struct bl_fin24a_strobe_checks *checks,
                          struct bl_input *strobe, struct bl_fin24a_clocking clocking, bl_time now)
{
    const struct bl_wave *wave = bl_wave(strobe);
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
        checks->draws = bl_wave_draws(strobe);
        checks->first_edge = bl_jittered_next(wave, checks->draws, now + 1).time;
    }
}

void bl_fin24a_check_strobe(struct bl_node *node, struct bl_fin24a_strobe_checks *checks,
                            struct bl_input *strobe, struct bl_fin24a_clocking clocking,
                            bl_time from, bl_time until)
{
    const struct bl_wave *wave = bl_wave(strobe);
    const double hertz = wave ? bl_clock_hertz(&wave->rises) : 0;
    bl_time width = BL_FIN24A_STROBE_PULSE;
    bool fast = false;
    if (!wave || !checks->on_wave || !bl_wave_same(wave, &checks->wave) ||
        !bl_draws_equal(bl_wave_draws(strobe), checks->draws))
        follow_change(node, checks, strobe, clocking, from);
    if (wave) {
        if (checks->first_edge >= from && checks->first_edge < until)
            check_pulse(node, checks, true, checks->first_edge);
        width = bl_wave_shortest_pulse(wave) - 2 * bl_draws_bound(checks->draws);
        /* CKSI's limit has no margin, as words are lost just beyond it. */
        const double least = clocking.external ? 1 : 1.1 / bl_lvds_ratio_margin(node->part);
        fast =
            clocking.words && !clocking.is_shared &&
            !bl_clock_same_rate(clocking.words, &wave->rises) &&
            bl_clock_hertz(clocking.words) / hertz < least - 1e-12 - bl_clock_doubt(clocking.words);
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
