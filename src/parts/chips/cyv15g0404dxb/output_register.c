#include "parts/chips/cyv15g0404dxb/output_register.h"

#include "parts/chips/hotlink/scan.h"

/* AC Electrical Characteristics, in picoseconds. */
enum {
    LATEST_ACCESS = 9700,                   /* tRREFDA */
    EARLIEST_ACCESS = LATEST_ACCESS - 5800, /* tRREFDW is that much less than a character */
    REFCLK_SETTLING = 5200,                 /* tREFxDV- is that much less than a character */
    REFCLK_HOLD = 1500                      /* tREFxDV+ */
};

/* On the recovered clock, tRXDv+ and tRXDv- are this much less than half a character. */
static const struct bl_spread full_rate_spread = {.early = 1800, .late = 1500};
static const struct bl_spread half_rate_spread = {.early = 2300, .late = 1000};

enum {
    /* tREFxDV: on REFCLK, data is valid from 5.2 ns after one edge of RXCLK until the next. */
    LONGEST_REFCLK_HOLD = 5000,
    /* The recovered clock makes up a step of phase by this share of a bit in each character. */
    SLEW_STEPS = 16,
    NO_SYNC = BL_RXST_LOSS_OF_SYNC | BL_HOTLINK_VIOLATION
};

bl_time bl_output_delay(const struct bl_hotlink_run *run)
{
    return run->settings.rx_on_refclk
               ? bl_at_corner(run->node->part, EARLIEST_ACCESS, LATEST_ACCESS, LATEST_ACCESS)
               : LATEST_ACCESS;
}

struct bl_output_pins bl_output_build(struct bl_node *node, const struct bl_hotlink_path *path)
{
    const struct bl_part *part = node->part;
    struct bl_window_def def = {
        BL_HL_VALID_WINDOW,
        {bl_port(part, "RXWORD#", path->index), bl_port(part, "RXRAW#", path->index)},
        .widest = LATEST_ACCESS - EARLIEST_ACCESS};
    struct bl_output_pins pins;
    pins.rxword = bl_hotlink_drives(node, path, "RXWORD#");
    pins.rxraw = bl_hotlink_drives(node, path, "RXRAW#");
    pins.rxclk = bl_hotlink_drives(node, path, "RXCLK#");
    pins.against_refclk = bl_node_window(node, def);
    def.strobe = bl_port(part, "RXCLK#", path->index);
    pins.against_rxclk = bl_node_window(node, def);
    return pins;
}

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

static struct bl_spread recovered_limits(const struct bl_hotlink_run *run)
{
    return run->settings.half_rate_rxclk ? half_rate_spread : full_rate_spread;
}

/* At a corner the data is as early or as late against the recovered clock as it may be. */
static bl_time recovered_skew(const struct bl_output *output)
{
    const struct bl_part *part = output->run->node->part;
    if (part->corner == BL_CORNER_TYP)
        return 0;
    const struct bl_spread limits = recovered_limits(output->run);
    /* Far above its range, the edge must still stay inside its word. */
    const bl_time room = bl_clock_period(&output->state->loads) * 2 / 5;
    return bl_at_corner(part, -BL_MIN(limits.early, room), 0, BL_MIN(limits.late, room));
}

/* For loads after the one at `time`, which may be from before the clock had this phase. */
static void open_windows(const struct bl_output *output, bl_time time)
{
    const struct bl_hotlink_run *run = output->run;
    const bl_time delay = bl_output_delay(run);
    struct bl_spread on_rxclk = bl_spread_moved(recovered_limits(run), recovered_skew(output));
    struct bl_spread on_refclk = on_rxclk;
    if (run->settings.rx_on_refclk) {
        const bl_time half = bl_clock_period(&output->state->loads) / 2;
        const bl_time hold = BL_MIN(half, LONGEST_REFCLK_HOLD);
        on_rxclk = (struct bl_spread){hold - REFCLK_HOLD, REFCLK_SETTLING - hold};
        on_refclk = (struct bl_spread){delay - EARLIEST_ACCESS, LATEST_ACCESS - delay};
    }
    bl_drive_window(output->pins->against_rxclk, time + delay + 1, on_rxclk);
    bl_drive_window(output->pins->against_refclk, time + delay + 1, on_refclk);
}

/* Loads from `time` on are not checked. */
static void drop_windows(const struct bl_output *output, bl_time time)
{
    time += bl_output_delay(output->run);
    bl_drive_window(output->pins->against_rxclk, time, (struct bl_spread){0});
    bl_drive_window(output->pins->against_refclk, time, (struct bl_spread){0});
}

/* RXCLK's edge comes in the middle of each word, or on a slow REFCLK near its end. */
static void drive_clock(const struct bl_output *output, bl_time time)
{
    const struct bl_hotlink_settings *settings = &output->run->settings;
    const bl_time delay = bl_output_delay(output->run);
    const struct bl_clock changes = bl_clock_delay(&output->state->loads, delay);
    struct bl_clock strobes = bl_clock_shift(&changes, 1, 2);
    if (!settings->rx_on_refclk) {
        strobes = bl_clock_delay(&strobes, -recovered_skew(output));
    } else if (bl_clock_period(&changes) > 2 * LONGEST_REFCLK_HOLD) {
        const struct bl_clock word_ends = bl_clock_derive(&changes, 1, 1, 1);
        strobes = bl_clock_delay(&word_ends, -LONGEST_REFCLK_HOLD);
    }
    const struct bl_clock rises =
        bl_rxclk_is_half_rate(settings) ? bl_clock_derive(&strobes, 0, 1, 2) : strobes;
    const struct bl_wave wave = bl_wave_square(&rises);
    bl_clock_pin_follow(&output->state->rxclk, output->pins->rxclk, time + delay, &wave);
}

void bl_output_follow_refclk(const struct bl_output *output, const struct bl_clock *characters)
{
    /* A half-rate REFCLK rises at the even edges. A divider counts its own from time zero. */
    const int64_t even =
        output->run->settings.half_rate_refclk ? 0 : bl_clock_ordinal(characters, 0) & 1;
    output->state->loads = bl_clock_derive(characters, even, 1, 1);
    drive_clock(output, output->run->from);
    open_windows(output, output->run->from);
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
        time = output->state->free_from = bl_clock_edge(loads, next);
        *loads = bl_clock_derive(&(struct bl_clock){time, characters->num, characters->den, 0},
                                 -(next & 1), 1, 1);
    }
    time = BL_MAX(time, output->state->free_from);
    drive_clock(output, time);
    open_windows(output, time);
}

void bl_output_stop_clock(const struct bl_output *output)
{
    const bl_time time = output->run->from + bl_output_delay(output->run);
    bl_clock_pin_stop(&output->state->rxclk, output->pins->rxclk, time);
    drop_windows(output, output->run->from);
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
    drive_bus(output->pins, time + bl_output_delay(output->run), rxword);
}

/* The bus's two forms of the words: NULL for one that nothing reads. */
struct forms {
    const uint16_t *rxwords, *codes;
};

static struct forms forms_of(const struct bl_output *output, const uint16_t *words, size_t count)
{
    const struct bl_hotlink_settings *settings = &output->run->settings;
    const bool are_codes = bl_carries_codes(settings);
    struct forms forms = {bl_is_heard(output->pins->rxword) ? words : NULL,
                          bl_is_heard(output->pins->rxraw) ? words : NULL};
    const uint16_t **shuffled = are_codes ? &forms.rxwords : &forms.codes;
    if (!*shuffled)
        return forms;
    uint16_t *other = bl_scratch(output->run->node, count * sizeof *other);
    if (are_codes)
        bl_hotlink_raw_to_pins(words, other, count, settings->comma);
    else
        bl_hotlink_pins_to_codes(words, other, count);
    *shuffled = other;
    return forms;
}

void bl_output_present(const struct bl_output *output, const struct bl_edges *edges,
                       const uint16_t *words)
{
    const struct bl_edges changes = bl_edges_delay(edges, bl_output_delay(output->run));
    const struct forms forms = forms_of(output, words, changes.count);
    output->state->shows_no_sync &= changes.count == 0;
    if (forms.rxwords)
        bl_drive_words(output->pins->rxword, &changes, forms.rxwords);
    if (forms.codes)
        bl_drive_words(output->pins->rxraw, &changes, forms.codes);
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

static void present_run(const struct bl_output *output, struct bl_edges ticks,
                        const uint16_t *words)
{
    struct bl_output_register *state = output->state;
    const bl_time period = bl_clock_period(&ticks.clock);
    while (ticks.count) {
        const bl_time tick = bl_edges_time(&ticks, 0), lag = lag_behind(state, tick, period);
        const size_t count = lag ? 1 : ticks.count;
        state->loads = bl_clock_delay(&ticks.clock, lag);
        const struct bl_edges loads = {state->loads, ticks.first, count};
        drive_clock(output, tick + lag);
        /* A short word uses up some of the spread, which must not be counted on top of it. */
        if (tick + lag < state->next_load)
            drop_windows(output, tick + lag);
        if (!lag)
            open_windows(output, tick);
        state->next_load = bl_edges_time(&loads, count);

        /* A word that would come and go while RXCLK is held only spoils the last one's hold. */
        const bl_time first_whole = state->rxclk.ends - bl_output_delay(output->run) - period + 1;
        const size_t lost = first_whole > tick + lag ? bl_edges_before(&loads, first_whole) : 0;
        const struct bl_edges shown = bl_edges_slice(&loads, lost, count - lost);
        bl_output_present(output, &shown, words + lost);
        ticks = bl_edges_slice(&ticks, count, ticks.count - count);
        words += count;
    }
}

/*
 * Whether a stretch only makes one of RXCLK's pulses longer: no edge lies in the bits that a word
 * may be late by, other than a fall just as it begins.
 */
static bool stretches_plainly(const struct bl_output *output, const struct bl_clock *bits)
{
    /* A period that had to be rounded is not ten of the line's bits. */
    if ((bl_u128)bits->num * 2 * BL_WORD_BITS >> 62)
        return false;
    const bl_time bit = bl_clock_period(bits), skew = recovered_skew(output);
    const bl_time latest = BL_FRAMER_LONGEST_STRETCH * (bit + 2);
    return bit * BL_WORD_BITS / 2 - skew > latest &&
           (bl_rxclk_is_half_rate(&output->run->settings) || skew >= 0 || -skew > latest);
}

/* Whether RXCLK has caught up with a run that has just been shown, so no word lags or is lost. */
static bool is_settled(const struct bl_output *output, const struct bl_edges *run)
{
    const struct bl_output_register *state = output->state;
    return !state->shows_no_sync && state->next_load == bl_edges_time(run, run->count) &&
           state->rxclk.ends + 1 < state->next_load + bl_output_delay(output->run);
}

/* Does what present_run() would from run `first` on, but for the last, which it prepares for. */
static void present_stretched(const struct bl_output *output, const struct bl_ticks *ticks,
                              size_t first, const uint16_t *words)
{
    struct bl_output_register *state = output->state;
    const struct bl_clock from_first =
        bl_clock_derive(&ticks->bits->clock, ticks->bits->first, 1, 1);
    const struct bl_clock bits = bl_clock_delay(&from_first, bl_output_delay(output->run));
    const uint64_t coarser = bits.den / state->loads.den;
    const struct bl_tick_run *runs = ticks->runs + first;
    const size_t count = ticks->run_count - 1 - first;
    struct bl_edges changes[BL_MOST_RUNS];
    for (size_t i = 0; i < count; i++) {
        const bl_u128 position = (bl_u128)runs[i].bit * bits.num + bits.rem;
        const uint64_t whole =
            position >> 64 ? (uint64_t)(position / bits.den) : (uint64_t)position / bits.den;
        const uint64_t rem = (uint64_t)position - whole * bits.den;
        changes[i] = (struct bl_edges){{bits.origin + (bl_time)whole, state->loads.num,
                                        state->loads.den, coarser > 1 ? rem / coarser : rem},
                                       0,
                                       runs[i + 1].first - runs[i].first};
    }
    const struct forms forms =
        forms_of(output, words + runs->first, runs[count].first - runs->first);
    if (forms.rxwords)
        bl_drive_stretched_words(output->pins->rxword, changes, count, forms.rxwords);
    if (forms.codes)
        bl_drive_stretched_words(output->pins->rxraw, changes, count, forms.codes);
    const struct bl_strobing strobing = {bl_rxclk_is_half_rate(&output->run->settings),
                                         (ticks->first_odd + runs->first) & 1,
                                         recovered_skew(output)};
    state->rxclk.wave = bl_drive_stretched_strobe(output->pins->rxclk, changes, count, strobing);
    const struct bl_edges *last = &changes[count - 1];
    state->next_load = bl_edges_time(last, last->count) - bl_output_delay(output->run);
}

void bl_output_present_recovered(const struct bl_output *output, const struct bl_ticks *ticks,
                                 const uint16_t *words)
{
    for (size_t i = 0; i < ticks->run_count; i++) {
        const struct bl_edges run = bl_ticks_of_run(ticks, i);
        present_run(output, run, words + ticks->runs[i].first);
        if (i + 2 < ticks->run_count && is_settled(output, &run) &&
            stretches_plainly(output, &ticks->bits->clock)) {
            present_stretched(output, ticks, i + 1, words);
            i = ticks->run_count - 2;
        }
    }
}
