#include "parts/chips/cyv15g0404dxb/output_register.h"

#include "parts/chips/cyv15g0404dxb/elasticity.h"

enum {
    /* tREFxDV: on REFCLK, data is valid from 5.2 ns after one edge of RXCLK until the next. */
    LONGEST_REFCLK_HOLD = 5000,
    /* The recovered clock makes up a step of phase by this share of a bit in each character. */
    SLEW_STEPS = 16,
    NO_SYNC = BL_RXST_LOSS_OF_SYNC | BL_HOTLINK_VIOLATION
};

static void drive_bus(const struct bl_output_pins *pins, bl_time time, uint16_t rxword)
{
    bl_drive(pins->rxword, time, rxword);
    bl_drive(pins->rxraw, time, bl_hotlink_pins_to_raw(rxword));
}

void bl_output_power_up(const struct bl_output_pins *pins, bl_time time)
{
    drive_bus(pins, time, NO_SYNC);
    bl_drive(pins->rxclk, time, 0);
}

/* RXCLK's edge comes in the middle of each word, or on a slow REFCLK near its end. */
static void drive_clock(const struct bl_output *output, bl_time time)
{
    const struct bl_hotlink_settings *settings = &output->run->settings;
    const struct bl_clock changes = bl_clock_delay(&output->state->loads, BL_RECEIVE_DELAY);
    struct bl_clock strobes = bl_clock_shift(&changes, 1, 2);
    if (settings->rx_on_refclk && bl_clock_period(&changes) > 2 * LONGEST_REFCLK_HOLD) {
        const struct bl_clock word_ends = bl_clock_derive(&changes, 1, 1, 1);
        strobes = bl_clock_delay(&word_ends, -LONGEST_REFCLK_HOLD);
    }
    const struct bl_clock rises =
        bl_rxclk_is_half_rate(settings) ? bl_clock_derive(&strobes, 0, 1, 2) : strobes;
    const struct bl_wave wave = bl_wave_square(&rises);
    bl_clock_pin_follow(&output->state->rxclk, output->pins->rxclk, time + BL_RECEIVE_DELAY, &wave);
}

void bl_output_follow_refclk(const struct bl_output *output, const struct bl_clock *characters)
{
    /* A half-rate REFCLK rises at the even edges. A divider counts its own from time zero. */
    const int64_t even =
        output->run->settings.half_rate_refclk ? 0 : bl_clock_ordinal(characters, 0) & 1;
    output->state->loads = bl_clock_derive(characters, even, 1, 1);
    drive_clock(output, output->run->from);
}

void bl_output_run_free(const struct bl_output *output, const struct bl_clock *characters,
                        bl_time time)
{
    struct bl_clock *loads = &output->state->loads;
    if (!output->state->rxclk.running) {
        bl_output_follow_refclk(output, characters);
        return;
    }
    if (!bl_clock_same_rate(loads, characters)) {
        const int64_t next = bl_clock_first_from(loads, time);
        time = bl_clock_edge(loads, next);
        *loads = bl_clock_derive(&(struct bl_clock){time, characters->num, characters->den, 0},
                                 -(next & 1), 1, 1);
    }
    drive_clock(output, time);
}

void bl_output_stop_clock(const struct bl_output *output)
{
    bl_clock_pin_stop(&output->state->rxclk, output->pins->rxclk,
                      output->run->from + BL_RECEIVE_DELAY);
}

void bl_output_start_framer(const struct bl_output *output, struct bl_framer *framer,
                            const struct bl_edges *bits)
{
    struct bl_output_register *state = output->state;
    if (!state->rxclk.running)
        return;
    const int64_t tenth_bit = bits->first + BL_WORD_BITS - 1;
    const int64_t load = bl_clock_first_from(&state->loads, bl_clock_edge(&bits->clock, tenth_bit));
    state->next_load = bl_clock_edge(&state->loads, load);
    const int64_t wait = bl_clock_first_from(&bits->clock, state->next_load + 1) - 1 - tenth_bit;
    bl_framer_delay_ticks(framer, (uint32_t)BL_MIN(wait, BL_WORD_BITS - 1), load & 1);
}

void bl_output_lose_sync(const struct bl_output *output, bl_time time)
{
    struct bl_output_register *state = output->state;
    const uint16_t rxword = bl_carries_codes(&output->run->settings) ? 0 : NO_SYNC;
    if (state->shows_no_sync && state->no_sync_word == rxword)
        return;
    state->shows_no_sync = true;
    state->no_sync_word = rxword;
    if (state->rxclk.running)
        time = bl_clock_edge_from(&state->loads, time);
    drive_bus(output->pins, time + BL_RECEIVE_DELAY, rxword);
}

void bl_output_present(const struct bl_output *output, const struct bl_edges *edges,
                       const uint16_t *words)
{
    const struct bl_hotlink_settings *settings = &output->run->settings;
    const struct bl_edges changes = bl_edges_delay(edges, BL_RECEIVE_DELAY);
    const bool codes = bl_carries_codes(settings);
    struct bl_signal *direct = codes ? output->pins->rxraw : output->pins->rxword;
    struct bl_signal *shuffled = codes ? output->pins->rxword : output->pins->rxraw;
    output->state->shows_no_sync &= changes.count == 0;
    if (bl_is_heard(direct))
        bl_drive_words(direct, &changes, words);
    if (!bl_is_heard(shuffled))
        return;
    uint16_t *other = bl_scratch(output->run->node, changes.count * sizeof *other);
    if (codes)
        bl_hotlink_raw_to_pins(words, other, changes.count, settings->comma);
    else
        for (size_t i = 0; i < changes.count; i++)
            other[i] = bl_hotlink_pins_to_raw(words[i]);
    bl_drive_words(shuffled, &changes, other);
}

/*
 * How long after its tick a word is loaded, so that RXCLK follows a step of the line's phase
 * gradually. A tick that is late by a whole bit is the framer's doing, and stretches the clock.
 */
static bl_time lag_behind(const struct bl_output_register *state, bl_time tick, bl_time period)
{
    const bl_time bit = period / BL_WORD_BITS, slew = bit / SLEW_STEPS;
    const bl_time early = state->next_load - tick;
    if (early > slew && early < period)
        return early - slew;
    return early < -slew && early > slew - bit ? early + slew : 0;
}

void bl_output_present_recovered(const struct bl_output *output, struct bl_edges ticks,
                                 const uint16_t *words)
{
    struct bl_output_register *state = output->state;
    const bl_time period = bl_clock_period(&ticks.clock);
    while (ticks.count) {
        const bl_time tick = bl_edges_time(&ticks, 0), lag = lag_behind(state, tick, period);
        const size_t count = lag ? 1 : ticks.count;
        state->loads = bl_clock_delay(&ticks.clock, lag);
        const struct bl_edges loads = {state->loads, ticks.first, count};
        state->next_load = bl_edges_time(&loads, count);
        drive_clock(output, tick + lag);

        /* A word that would come and go while RXCLK is held only spoils the last one's hold. */
        const bl_time first_whole = state->rxclk.ends - BL_RECEIVE_DELAY - period + 1;
        const size_t lost = first_whole > tick + lag ? bl_edges_before(&loads, first_whole) : 0;
        const struct bl_edges shown = bl_edges_slice(&loads, lost, count - lost);
        bl_output_present(output, &shown, words + lost);
        ticks = bl_edges_slice(&ticks, count, ticks.count - count);
        words += count;
    }
}
