/* A channel's reference clock: its rules, the transmit PLL and TXCLKO. */
#include <math.h>
#include <stdio.h>

#include "kit/measure.h"
#include "parts/chips/hotlink/chip.h"
#include "parts/chips/hotlink/clock_pin.h"

#define KHZ UINT64_C(1000)
#define MHZ UINT64_C(1000000)
#define LOCK_TIME (200 * BL_US)
#define WAKE_TIME (250 * BL_US)

/* From lock to the first bit on the line takes under this many characters. */
enum { START_CHARACTERS = 4 };

struct wiring {
    char letter;
    struct bl_input *settings, *refclk, *spdsel;
    struct bl_signal *txclko, *character_clock;
    struct bl_signal *txerr, *lfi; /* of a channel that has no other node */
};

struct state {
    bool enabled, tracking, clocked;
    bl_time lag;        /* of the input, when REFCLK stops */
    bool had_reference; /* since the channel was enabled */
    double hertz;
    enum bl_three_level speed;
    bl_time enabled_at, locked_at, first_clocked;
    bool announced;
    struct bl_clock_pin txclko;
    struct bl_episode missing, reserved, range, duty, pulses;
};

/* TB Table 1 and DXB Table 4, by SPDSEL and TXRATE. */
static const struct hz_range {
    uint64_t least, most;
} refclk_range[3][2] = {
    [BL_LOW] = {{19500 * KHZ, 40 * MHZ}, {0, 0}},
    [BL_MID] = {{40 * MHZ, 80 * MHZ}, {20 * MHZ, 40 * MHZ}},
    [BL_HIGH] = {{80 * MHZ, 150 * MHZ}, {40 * MHZ, 75 * MHZ}},
};

static const char *const level_names[] = {"low", "mid", "high"};

static bool in_range(const struct bl_part *part, const struct bl_clock *clock,
                     struct hz_range range)
{
    return !bl_too_slow(part, clock, range.least) && !bl_too_fast(part, clock, range.most);
}

bool bl_hotlink_character_clock(const struct bl_wave *refclk, bool half_rate,
                                struct bl_clock *clock)
{
    if (!refclk)
        return false;
    *clock = half_rate ? bl_clock_derive(&refclk->rises, 0, 2, 1) : refclk->rises;
    return bl_clock_compare(clock, 9750 * KHZ) >= 0 && bl_clock_compare(clock, 300 * MHZ) <= 0;
}

void bl_hotlink_check_pulses(const struct bl_hotlink_run *run, struct bl_episode *episode,
                             const struct bl_input *clock, bool in_use, bl_time least)
{
    const struct bl_wave *wave = in_use ? bl_wave(clock) : NULL;
    const double duty = wave ? bl_wave_duty(wave) : 0;
    const bl_time pulse = wave ? bl_wave_shortest_pulse(wave) : least;
    /* A clock that the board's format lets run a little fast has pulses as much shorter. */
    const bl_time margin = (least * run->node->part->format->clock_margin_ppm + 500000) / 1000000;
    if (wave)
        bl_cover_minimum(run->node, BL_HL_CLOCK_DUTY,
                         bl_port_def(bl_input_port(clock))->name[0] == 'R' ? "a pulse of REFCLK"
                                                                           : "a pulse of TXCLK",
                         pulse, least);
    if (bl_lasts(episode, bl_too_short(run->node, pulse + margin, least), 0, run->from, run->until))
        bl_raise(run->node, BL_HL_CLOCK_DUTY, episode->since, 1,
                 "%s is %s for %s, but needs %s. Bring its duty cycle nearer to 50%%.",
                 bl_input_name(clock), duty < 0.5 ? "high" : "low", bl_show_time(pulse).text,
                 bl_show_time(least).text);
}

static void raise_out_of_range(const struct bl_hotlink_run *run, const struct bl_clock *refclk,
                               enum bl_three_level speed, bl_time time)
{
    const char letter = ((const struct wiring *)run->node->wiring)->letter;
    const bool half = run->settings.half_rate_refclk;
    const struct hz_range range = refclk_range[speed][half];
    char fix[128] = "Use a clock in that range.";
    /* Last comes the best advice: to keep the strap. */
    for (size_t other = 3; other-- > 0;) {
        const size_t level = (speed + other) % 3;
        for (size_t txrate = 0; txrate < 2; txrate++)
            if (in_range(run->node->part, refclk, refclk_range[level][txrate]))
                snprintf(fix, sizeof fix, "For %s, use SPDSEL%c=%s with TXRATE=%zu.",
                         bl_show(bl_clock_hertz(refclk) * (txrate ? 20 : 10), "b/s").text, letter,
                         level_names[level], txrate);
    }
    bl_raise(run->node, BL_HL_REFCLK_RANGE, time, 1,
             "REFCLK%c is %s, but SPDSEL%c=%s with TXRATE=%d needs %g to %g MHz. %s", letter,
             bl_show(bl_clock_hertz(refclk), "Hz").text, letter, level_names[speed], half,
             (double)range.least / 1e6, (double)range.most / 1e6, fix);
}

static void check_presence(const struct bl_hotlink_run *run, bool in_use,
                           const struct bl_wave *wave)
{
    const struct wiring *wiring = run->node->wiring;
    const bool present = wave != NULL;
    const char letter = wiring->letter;
    struct state *state = run->node->state;
    if (present && state->had_reference && state->missing.active && !state->missing.reported)
        bl_raise(run->node, BL_HL_CLOCK_GAP, state->missing.since - state->lag, 1,
                 "REFCLK%c stopped for %s, so channel %c's PLLs had to lock again. Keep it running "
                 "without a break while the channel is enabled.",
                 letter, bl_show_time(run->from - state->missing.since).text, letter);
    if (present || !in_use)
        state->lag = present ? bl_reference_lag(wiring->refclk, wave) : 0;
    state->had_reference = in_use && (present || state->had_reference);
    if (bl_lasts(&state->missing, in_use && !present, BL_HL_CLOCK_GRACE, run->from, run->until))
        bl_raise(run->node, BL_HL_CLOCK_MISSING, state->missing.since - state->lag, 1,
                 "Channel %c is enabled, but REFCLK%c has no steady clock. Give it one, or power "
                 "the channel down.",
                 letter, letter);
}

static void check_reference(const struct bl_hotlink_run *run)
{
    struct bl_node *node = run->node;
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool in_use = run->settings.transmit || run->settings.receive;
    const bool half = run->settings.half_rate_refclk;
    const struct bl_wave *wave = in_use ? bl_wave(wiring->refclk) : NULL;
    const enum bl_three_level speed = bl_three_level(wiring->spdsel);
    const bool reserved = in_use && half && speed == BL_LOW;

    BL_COVER(node, in_use, BL_HL_CLOCK_MISSING, BL_HL_RESERVED_SETTING, BL_HL_NOT_CONFIGURED);
    BL_COVER(node, wave != NULL, BL_HL_REFCLK_RANGE, BL_HL_CLOCK_GAP, BL_HL_CLOCK_DUTY);
    if (in_use)
        bl_cover_value(node, "SPDSEL (low, mid, high)", speed);
    check_presence(run, in_use, wave);
    if (bl_lasts(&state->reserved, reserved, 0, run->from, run->until))
        bl_raise(node, BL_HL_RESERVED_SETTING, state->reserved.since, 1,
                 "TXRATE%c=1 with SPDSEL%c low is reserved. Below 400 Mb/s, use a full-rate REFCLK "
                 "and TXRATE=0.",
                 wiring->letter, wiring->letter);
    const struct hz_range allowed = refclk_range[speed][half];
    if (wave && !reserved && bl_wants_coverage(node))
        bl_cover_range(
            node, BL_HL_REFCLK_RANGE,
            (struct bl_allowed_range){"REFCLK", "Hz", (double)allowed.least, (double)allowed.most},
            bl_clock_hertz(&wave->rises));
    const bool outside = wave && !reserved && !in_range(node->part, &wave->rises, allowed);
    if (bl_lasts(&state->range, outside, 0, run->from, run->until) && wave)
        raise_out_of_range(run, &wave->rises, speed, state->range.since);

    const double duty = wave ? bl_wave_duty(wave) : 0.5;
    const bool lopsided = fabs(duty - 0.5) > 0.2 + 1e-7;
    if (wave)
        bl_cover_duty(node, BL_HL_CLOCK_DUTY, "the shorter part of REFCLK's duty cycle", wave, 0.3);
    if (bl_lasts(&state->duty, lopsided, 0, run->from, run->until))
        bl_raise(node, BL_HL_CLOCK_DUTY, state->duty.since, 1,
                 "REFCLK%c is high for %g%% of its period, but needs 30 to 70%%. Bring it nearer "
                 "to 50%%.",
                 wiring->letter, duty * 100);
    bl_hotlink_check_pulses(run, &state->pulses, wiring->refclk, wave && !lopsided && !outside,
                            half ? 5900 : 2900);
}

static void stop_clocks(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    bl_drive(wiring->character_clock, time, 0);
    bl_clock_pin_stop(&((struct state *)node->state)->txclko, wiring->txclko, time);
}

/* tTXCLKOD: high for 60% of the period, less up to 1 ns (DXB) or 1.9 ns (TB). We take half. */
static struct bl_wave doubled_clock(const struct bl_part *part, const struct bl_clock *characters)
{
    const struct bl_clock latest_falls = bl_clock_shift(characters, 6, 10);
    const bl_time sooner = bl_hotlink_is_transceiver(part) ? 500 : 950;
    return (struct bl_wave){*characters, bl_clock_delay(&latest_falls, -sooner), 0};
}

/* On a falling edge, so that the first pulse is whole. */
static bl_time next_lock(const struct bl_hotlink_run *run, const struct bl_wave *wave)
{
    const struct bl_part *part = run->node->part;
    const bl_time enabled_at = ((const struct state *)run->node->state)->enabled_at;
    const bl_time lead = START_CHARACTERS * bl_clock_period(&wave->rises);
    const bl_time awake = enabled_at + bl_hotlink_lock_within(part, WAKE_TIME, lead);
    const bl_time locked = run->from + 1 + bl_hotlink_lock_within(part, LOCK_TIME, lead);
    return bl_clock_edge_from(&wave->falls, BL_MAX(awake, locked));
}

static void multiply(const struct bl_hotlink_run *run)
{
    struct bl_node *node = run->node;
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool half = run->settings.half_rate_refclk;
    const struct bl_wave *refclk = bl_wave(wiring->refclk);
    if (run->settings.transmit && !state->enabled)
        state->enabled_at = run->from;
    state->enabled = run->settings.transmit;

    struct bl_clock clock;
    if (!state->enabled || !bl_hotlink_character_clock(refclk, half, &clock)) {
        if (state->tracking)
            stop_clocks(node, run->from + 1);
        if (state->announced)
            bl_log(node, BL_EVENT_LOCK, run->from, "transmit PLL %c stopped", wiring->letter);
        state->tracking = state->announced = false;
        return;
    }
    struct bl_wave wave = half ? doubled_clock(node->part, &clock) : *refclk;
    wave = (struct bl_wave){bl_clock_delay(&wave.rises, 1), bl_clock_delay(&wave.falls, 1),
                            refclk->jitter_s};

    const double hertz = bl_clock_hertz(&clock);
    const enum bl_three_level speed = bl_three_level(wiring->spdsel);
    if (!state->tracking || speed != state->speed || !bl_hotlink_pll_follows(state->hertz, hertz)) {
        state->locked_at = next_lock(run, &wave);
        state->announced = false;
        stop_clocks(node, run->from + 1);
    }
    state->tracking = true;
    state->hertz = hertz;
    state->speed = speed;
    const bl_time running_from = BL_MAX(state->locked_at, run->from + 1);
    bl_drive_wave(wiring->character_clock, running_from, &wave);
    bl_clock_pin_follow(&state->txclko, wiring->txclko, running_from, &wave);
    if (!state->announced && state->locked_at < run->until) {
        bl_log(node, BL_EVENT_LOCK, state->locked_at, "transmit PLL %c locked at %s",
               wiring->letter, bl_show(hertz * 10, "b/s").text);
        state->announced = true;
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (!state->clocked && bl_wave(wiring->refclk)) {
        state->clocked = true;
        state->first_clocked = from;
    }
    if (!bl_hotlink_acts(wiring->settings))
        return;
    const struct bl_hotlink_run this = {node, bl_hotlink_settings(bl_level(wiring->settings)), from,
                                        until};
    check_reference(&this);
    if (wiring->character_clock)
        multiply(&this);
}

static void power_up(struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    bl_drive(wiring->txclko, node->powered_at + 1, 0);
    if (wiring->txerr)
        bl_drive(wiring->txerr, node->powered_at + 1, 1);
    if (wiring->lfi)
        bl_drive(wiring->lfi, node->powered_at + 1, 0);
}

void bl_hotlink_add_pll(struct bl_part *part, struct bl_hotlink_path *path, bool alone)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    path->refclk = bl_reference_add(part, bl_port(part, "REFCLK#", path->index),
                                    (struct bl_reference_rules){path->settings, BL_HL_ON_BITS,
                                                                BL_HL_CLOCK_JITTER,
                                                                BL_HL_CLOCK_GLITCH, BL_HL_CLOCK_GAP,
                                                                .rms = BL_USUAL_REFERENCE_JITTER});
    struct bl_node *node = path->pll = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->letter = path->letter;
    wiring->settings = bl_node_reads(node, path->settings, BL_CONTROL);
    wiring->refclk = bl_reads_reference(node, path->refclk);
    wiring->spdsel = bl_hotlink_reads(node, path, "SPDSEL#", BL_CONTROL);
    wiring->txclko = bl_hotlink_drives(node, path, "TXCLKO#");
    if (alone) {
        wiring->txerr = bl_hotlink_drives(node, path, "TXERR#");
        if (bl_hotlink_is_transceiver(part))
            wiring->lfi = bl_hotlink_drives(node, path, "LFI#");
    } else {
        path->character_clock = bl_part_add_link(part, 1);
        wiring->character_clock = bl_node_drives(node, path->character_clock);
    }
}

bl_time bl_hotlink_pll_first_clocked(const struct bl_node *pll)
{
    const struct state *state = pll->state;
    return state->clocked ? state->first_clocked : BL_NEVER;
}
