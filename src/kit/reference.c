#include "kit/reference.h"

#include <math.h>
#include <stdlib.h>

#include "base/stepper.h"
#include "kit/jittered.h"
#include "kit/measure.h"
#include "kit/phase_loop.h"
#include "kit/uneven.h"

#define BANDWIDTH_HZ 1e6
#define MOST_GAIN 0.5
#define WINDOW 0.35 /* of a period, on each side of where a rise is due */

/* The wave is steered this often, so as to meet the loop after four such intervals. */
#define STEERING_INTERVAL (500 * BL_NS)

/* How wrong each picosecond RMS of jitter may make the steered rate. */
#define DOUBT_PER_PS 6e-6

enum {
    ROUNDING = 2,         /* picoseconds by which the edges of an exact clock may be off */
    RISES_TO_START = 3,   /* two give a period, and the third confirms it */
    SETTLED_RISES = 8,    /* good ones in a row, after which a fault is news */
    ROUGH_RISES = 64,     /* until then neither the rate nor the duty is known well */
    RISES_TO_TRUST = 256, /* of one wave on the pin, before it is passed on again */
    MOST_GLITCHES = 4,    /* close together: the clock has changed */
    MOST_FALSE_STARTS = 8,
    FIRST_MEASURE = 128,
    LONGEST_MEASURE = 1024,
    DUTY_STEPS = 200,
    CHANGES_AT_ONCE = 255
};

struct wiring {
    struct bl_reference_rules rules;
    struct bl_input *pin, *enable;
    struct bl_signal *out; /* NULL if the part reads the pin itself */
    bool may_hop;          /* a step in the pin's phase is real, and is judged */
};

enum mode { SEARCHING, TRACKING, PASSING };

struct state {
    enum mode mode;
    bool high;
    bool is_ragged; /* some edge has been off, so a short wave on the pin is only a coincidence */
    bl_time last_edge;

    /* The wave on the pin. */
    bool has_wave;
    struct bl_wave wave;
    struct bl_draws draws;
    bl_time wave_since;
    uint32_t wave_rises;
    uint32_t joining_edges; /* still to be checked, after a change from one wave to another */
    bl_time shortest_pulse, longest_pulse;
    bl_time shortest_cycle, longest_cycle;
    bl_time last_rise; /* 0 if the next cycle is not to be judged */

    struct bl_phase_loop loop;
    double duty, power; /* running means: the share that is high, and the squared error */
    uint32_t good_rises, glitches, false_starts;
    bool may_resume; /* the loop's period still holds, although a rise was missed */
    bl_time last_period;
    struct bl_wave out;
    uint32_t duty_steps;
    bl_time steer_at;

    double squares;
    uint32_t measured, to_measure;
    bool too_jittery;
};

static bool is_in_use(const struct wiring *wiring)
{
    return !wiring->enable || (bl_level(wiring->enable) & wiring->rules.enable_bits);
}

static double gain_at(double period)
{
    return BL_MIN(2 * M_PI * BANDWIDTH_HZ / 1e12 * period, MOST_GAIN);
}

static bl_time overdue_at(const struct bl_phase_loop *loop)
{
    return loop->last + (bl_time)(loop->offset + (1 + WINDOW) * loop->period) + 1;
}

static bl_time lag_at(double period)
{
    return (bl_time)(WINDOW * period) + 2;
}

static void show_level(const struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    if (wiring->out)
        bl_drive(wiring->out, time + 1, ((const struct state *)node->state)->high);
}

static void stop(struct bl_node *node, bl_time time, bool may_resume)
{
    struct state *state = node->state;
    state->mode = SEARCHING;
    state->may_resume = may_resume;
    state->loop.edges = 0;
    show_level(node, time);
}

static void show_wave(struct bl_node *node, const struct bl_clock *rises, bl_time time)
{
    struct state *state = node->state;
    state->out = (struct bl_wave){*rises, bl_clock_shift(rises, state->duty_steps, DUTY_STEPS)};
    bl_drive_wave(((const struct wiring *)node->wiring)->out, time, &state->out);
}

/* At a rise that the loop has just taken. The wave begins `delay` later. */
static void start(struct bl_node *node, bl_time delay)
{
    struct state *state = node->state;
    const bl_time time = state->loop.last;
    const struct bl_clock now = bl_clock_lone(time);
    const struct bl_clock rises = bl_clock_steer(&now, 0, state->loop.period, 1);
    state->mode = TRACKING;
    state->good_rises = state->glitches = state->measured = 0;
    state->squares = state->power = 0;
    state->to_measure = FIRST_MEASURE;
    state->duty_steps = DUTY_STEPS / 2;
    state->steer_at = time;
    show_wave(node, &rises, time + delay);
}

/* The change comes at the wave's next rise, and is left out while the wave is good enough. */
static void steer(struct bl_node *node)
{
    struct state *state = node->state;
    const struct bl_phase_loop *loop = &state->loop;
    const bool is_rough = loop->edges < ROUGH_RISES;
    const double interval = is_rough ? 2 * loop->period : fmax(STEERING_INTERVAL, 2 * loop->period);
    state->steer_at = loop->last + (bl_time)(interval - loop->period / 2);

    const struct bl_clock *old = &state->out.rises;
    const int64_t next = bl_clock_nearest(old, loop->last) + 1;
    const double lead = bl_phase_loop_lead(loop, 1, old, next), jitter = sqrt(state->power);
    const double period = loop->period * (1 + lead / (4 * interval));
    const double doubt = is_rough ? 1 : DOUBT_PER_PS * (jitter + 1) + fabs(lead) / (4 * interval);
    const double duty_steps = is_rough ? state->duty_steps : state->duty * DUTY_STEPS;
    const bool duty_holds = fabs(duty_steps - state->duty_steps) < 0.75 + jitter / period * 50;
    if (!is_rough && duty_holds && fabs(lead) < ROUNDING + jitter &&
        bl_clock_doubt(old) < 4 * doubt + 20e-6)
        return;
    if (!duty_holds)
        state->duty_steps = (uint32_t)BL_MIN(BL_MAX(lround(duty_steps), 1), DUTY_STEPS - 1);
    const struct bl_clock rises = bl_clock_steer(old, next, period, doubt);
    show_wave(node, &rises, rises.origin);
}

static bool begins_to_jitter(struct bl_node *node, bool too_jittery)
{
    struct state *state = node->state;
    const bool before = state->too_jittery;
    state->too_jittery = too_jittery && is_in_use(node->wiring);
    return state->too_jittery && !before;
}

static void raise_rms(struct bl_node *node, bl_time time, bl_time rms)
{
    const struct wiring *wiring = node->wiring;
    bl_raise(node, wiring->rules.jitter_rule, time, 1,
             "%s has %s RMS of jitter, but may have at most %s. Use a cleaner clock.",
             bl_input_name(wiring->pin), bl_show_time(rms).text,
             bl_show_time(wiring->rules.rms).text);
}

static void check_rms(struct bl_node *node, bl_time time, double error, double gain)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->squares += error * error;
    if (++state->measured < state->to_measure)
        return;
    /* The loop's own noise is in each error, and so is a recording's coarseness. */
    const double rate_gain = gain * gain / 2, resolution = (double)node->resolution;
    const double loop_noise =
        (2 * gain * gain + 2 * rate_gain + gain * rate_gain) / (gain * (4 - 2 * gain - rate_gain));
    const double variance =
        state->squares / state->measured / (1 + loop_noise) - resolution * resolution / 4;
    const double rms = sqrt(fmax(variance, 0)), chance = 1 + 4 / sqrt(2.0 * state->measured);
    if (begins_to_jitter(node, rms > (double)wiring->rules.rms * (state->too_jittery ? 1 : chance)))
        raise_rms(node, time, llround(rms));
    state->squares = 0;
    state->measured = 0;
    state->to_measure = BL_MIN(2 * state->to_measure, (uint32_t)LONGEST_MEASURE);
}

static void check_cycle_to_cycle(struct bl_node *node, bl_time time, bl_time period)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bl_time step = BL_MAX(period - state->last_period, state->last_period - period);
    const bool too_great = step - 2 * node->resolution > wiring->rules.cycle_to_cycle;
    state->measured = too_great ? 0 : state->measured + 1;
    if ((too_great || state->measured == LONGEST_MEASURE) && begins_to_jitter(node, too_great))
        bl_raise(node, wiring->rules.jitter_rule, time, 1,
                 "%s has %s of jitter from one cycle to the next, but may have at most %s. Use a "
                 "cleaner clock.",
                 bl_input_name(wiring->pin), bl_show_time(step).text,
                 bl_show_time(wiring->rules.cycle_to_cycle).text);
}

static void note_false_start(struct bl_node *node, bl_time time, bl_time period)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (++state->false_starts == MOST_FALSE_STARTS && is_in_use(wiring))
        bl_raise(node, wiring->rules.jitter_rule, time, 1,
                 "%s has a cycle of %s after one of %s, and so on, which no PLL can lock to. Use "
                 "a steady clock.",
                 bl_input_name(wiring->pin), bl_show_time(period).text,
                 bl_show_time(state->last_period).text);
}

static void search(struct bl_node *node, bl_time time)
{
    struct state *state = node->state;
    struct bl_phase_loop *loop = &state->loop;
    const bl_time period = time - loop->last;
    if (state->may_resume && period < BL_LONGEST_STEERED_PERIOD) {
        /* The stop came late, and so does this: the part then sees the gap's true length. */
        *loop = (struct bl_phase_loop){time, 0, loop->period, RISES_TO_START};
        state->may_resume = false;
        start(node, lag_at(loop->period));
        return;
    }
    state->may_resume = false;
    const double error = bl_phase_error(loop, time, 1);
    if (!loop->edges || period > BL_LONGEST_STEERED_PERIOD) {
        *loop = (struct bl_phase_loop){time, 0, 0, 1};
        state->is_ragged = false;
    } else if (loop->edges == 1 || fabs(error) > WINDOW * loop->period) {
        if (loop->edges > 1 || state->last_period)
            note_false_start(node, time, period);
        *loop = (struct bl_phase_loop){time, 0, (double)period, 2};
    } else {
        state->is_ragged |= fabs(error) > ROUNDING;
        bl_phase_loop_take(loop, time, error, gain_at(loop->period), 1);
        start(node, 1);
    }
    state->last_period = loop->edges > 1 ? period : 0;
}

static void raise_early_rise(struct bl_node *node, bl_time time, bl_time cycle, bl_time period)
{
    const struct wiring *wiring = node->wiring;
    bl_raise(node, wiring->rules.glitch_rule, time, 1,
             "%s has a glitch: it rose %s after its last rise, but its period is %s. Gate or "
             "switch the clock only between pulses.",
             bl_input_name(wiring->pin), bl_show_time(cycle).text, bl_show_time(period).text);
}

static void take_early_rise(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->good_rises >= SETTLED_RISES && is_in_use(wiring))
        raise_early_rise(node, time, time - state->loop.last, llround(state->loop.period));
    state->good_rises = 0;
    if (++state->glitches < MOST_GLITCHES && state->loop.edges >= SETTLED_RISES)
        return;
    note_false_start(node, time, time - state->loop.last);
    stop(node, time, false);
    search(node, time);
}

static void track(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    struct bl_phase_loop *loop = &state->loop;
    const double error = bl_phase_error(loop, time, 1), gain = gain_at(loop->period);
    if (error < -WINDOW * loop->period) {
        take_early_rise(node, time);
        return;
    }
    const bl_time period = time - loop->last;
    const double weight = 1.0 / BL_MIN(loop->edges - RISES_TO_START + 1, (uint32_t)ROUGH_RISES);
    state->duty += weight * ((double)(state->last_edge - loop->last) / loop->period - state->duty);
    state->power += weight * (error * error - state->power);
    state->is_ragged |= fabs(error) > ROUNDING;
    bl_phase_loop_take(loop, time, error, gain, 1);
    if (wiring->rules.rms && loop->edges > ROUGH_RISES)
        check_rms(node, time, error, gain);
    if (wiring->rules.cycle_to_cycle && state->good_rises)
        check_cycle_to_cycle(node, time, period);
    state->last_period = period;
    state->good_rises += state->good_rises < ROUGH_RISES;
    if (state->good_rises == SETTLED_RISES)
        state->glitches = 0;
    if (state->good_rises == ROUGH_RISES)
        state->false_starts = 0;
    if (time >= state->steer_at)
        steer(node);
}

static void pass_wave(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->mode != PASSING) {
        state->last_edge = time;
        state->last_rise = 0;
        state->good_rises = 0;
    }
    state->mode = PASSING;
    state->is_ragged = false;
    state->too_jittery &= state->draws.rms > 0;
    if (wiring->out)
        bl_drive_wave(wiring->out, time + 1, &state->wave);
}

/* For a pin that has not changed in [from, until). */
static inline void stop_if_overdue(struct bl_node *node, bl_time from, bl_time until)
{
    const struct state *state = node->state;
    if (state->mode == TRACKING && overdue_at(&state->loop) < until)
        stop(node, BL_MAX(overdue_at(&state->loop), from), state->good_rises >= SETTLED_RISES);
}

/*
 * An exact clock that comes edge by edge, as from a counter, is only ever off by its rounding. The
 * loop has nothing to learn from such a rise, and runs on freely until it is next time to steer.
 * This takes those changes, from the first, and gives their number.
 */
static size_t run_freely(struct state *state, const struct bl_new_level *changes, size_t count)
{
    if (state->mode != TRACKING || state->is_ragged || state->has_wave ||
        state->good_rises < ROUGH_RISES)
        return 0;
    struct bl_phase_loop loop = state->loop; /* a copy, which can stay in registers */
    const bl_time high_time = (bl_time)(state->duty * loop.period + 0.5);
    bool high = state->high;
    size_t taken = 0;
    for (; taken < count && changes[taken].reading.value == !high; taken++, high = !high) {
        const bl_time time = changes[taken].time, since = time - loop.last;
        if (high) {
            if (llabs(since - high_time) > 1)
                break;
            continue;
        }
        const double error = (double)since - loop.period - loop.offset;
        const bl_time fall = taken ? changes[taken - 1].time : state->last_edge;
        if (fabs(error) >= 1 || time >= state->steer_at || llabs(fall - loop.last - high_time) > 1)
            break;
        state->last_period = since;
        loop.offset = -error;
        loop.last = time;
    }
    state->loop = loop;
    state->high = high;
    state->last_edge = taken ? changes[taken - 1].time : state->last_edge;
    return taken;
}

/* Gives the time that it has reached, which is short of `until` if the pin's wave has won trust. */
static bl_time take_edges(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    struct bl_new_level changes[CHANGES_AT_ONCE];
    for (bl_time at = from; at < until;) {
        const size_t count = bl_next_changes(wiring->pin, &at, until, changes, CHANGES_AT_ONCE);
        for (size_t i = 0; i < count; i++) {
            const size_t taken = run_freely(state, changes + i, count - i);
            i += taken;
            from = taken ? state->last_edge + 1 : from;
            if (i == count)
                break;
            const bl_time time = changes[i].time;
            stop_if_overdue(node, from, time + 1);
            from = time + 1;
            const bool high = changes[i].reading.value;
            if (high == state->high)
                continue;
            state->high = high;
            if (state->mode == SEARCHING)
                show_level(node, time);
            if (high && state->mode == SEARCHING)
                search(node, time);
            else if (high)
                track(node, time);
            state->last_edge = time;
            if (high && state->has_wave && ++state->wave_rises == RISES_TO_TRUST) {
                pass_wave(node, time);
                return from;
            }
        }
    }
    if (from < until)
        stop_if_overdue(node, from, until);
    return until;
}

/* The jitter of a wave that is passed on. Its RMS is known, and need not be measured. */
static void check_draws(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_reference_rules *rules = &((const struct wiring *)node->wiring)->rules;
    struct state *state = node->state;
    if (rules->rms && begins_to_jitter(node, state->draws.rms > rules->rms))
        raise_rms(node, from, state->draws.rms);
    /* Three rises make two cycles, and the middle one counts in both. */
    struct bl_jittered_edges rises;
    if (!rules->cycle_to_cycle ||
        4 * bl_draws_bound(state->draws) + ROUNDING <= rules->cycle_to_cycle ||
        !bl_jittered_between(&state->wave, state->draws, BL_RISING, from, until, &rises))
        return;
    struct bl_stepper steady = bl_stepper_at(&rises.steady.clock, rises.steady.first);
    for (size_t i = 0; i < rises.steady.count; i++, bl_stepper_step(&steady)) {
        const bl_time time = steady.time + bl_jittered_move(&rises, i);
        const bl_time period = time - state->loop.last;
        if (state->good_rises >= 2)
            check_cycle_to_cycle(node, time, period);
        state->good_rises += state->good_rises < 2;
        state->loop.last = time;
        state->last_period = period;
    }
}

/* The pin's wave has given way to levels. Those may be the same clock with jitter, or its end. */
static void leave_wave(struct bl_node *node, bl_time time)
{
    struct state *state = node->state;
    const struct bl_clock *rises = &state->wave.rises;
    if (!((const struct wiring *)node->wiring)->out ||
        bl_clock_period(rises) > BL_LONGEST_STEERED_PERIOD) {
        stop(node, time, false);
        return;
    }
    const bl_time last = bl_jittered_last(&state->wave, state->draws, true, time);
    const bl_time due = bl_clock_edge(rises, bl_clock_nearest(rises, last));
    state->loop = (struct bl_phase_loop){last, (double)(due - last), bl_clock_exact_period(rises),
                                         ROUGH_RISES};
    /* A wave that lasted a few cycles tells the rate no better than as many edges. */
    const bl_time cycles = (time - state->wave_since) / BL_MAX(bl_clock_period(rises), 1);
    state->loop.edges = (uint32_t)BL_MIN(cycles + RISES_TO_START, ROUGH_RISES);
    state->mode = TRACKING;
    state->out = state->wave;
    state->duty = bl_wave_duty(&state->wave);
    state->duty_steps =
        (uint32_t)BL_MIN(BL_MAX(lround(state->duty * DUTY_STEPS), 1), DUTY_STEPS - 1);
    state->good_rises = state->loop.edges;
    state->last_period = bl_clock_period(rises);
    state->glitches = state->measured = 0;
    state->squares = state->power = 0;
    state->to_measure = FIRST_MEASURE;
    state->steer_at = time;
}

/* A jump in phase can move a rise too far, although each pulse has a likely width. */
static void check_joining_cycle(struct bl_node *node, bl_time rise)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    const bl_time cycle = rise - state->last_rise, period = bl_clock_period(&state->wave.rises);
    if (!wiring->may_hop || !state->last_rise || !is_in_use(wiring))
        return;
    if (cycle + node->resolution < state->shortest_cycle)
        raise_early_rise(node, rise, cycle, period);
    if (cycle - node->resolution > state->longest_cycle)
        bl_raise(node, wiring->rules.gap_rule, rise, 1,
                 "%s missed a pulse: it rose %s after its last rise, but its period is %s. Keep it "
                 "running without a break or a jump in phase.",
                 bl_input_name(wiring->pin), bl_show_time(cycle).text, bl_show_time(period).text);
}

/* A pulse where two waves join may be cut short or left out. */
static void check_join(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    for (; state->joining_edges && (from = bl_next_change(wiring->pin, from, until)) < until;
         state->joining_edges--) {
        const bl_time width = from - state->last_edge;
        const bool rises = bl_read_at(wiring->pin, from).value;
        const char *level = rises ? "low" : "high";
        const bool is_runt = width + node->resolution < state->shortest_pulse;
        const bool is_gap = width > state->longest_pulse;
        if (is_in_use(wiring) && is_runt)
            bl_raise(node, wiring->rules.glitch_rule, from, 1,
                     "%s has a glitch: it was %s for only %s, in a period of %s. Gate or switch "
                     "the clock only between pulses.",
                     bl_input_name(wiring->pin), level, bl_show_time(width).text,
                     bl_show_time(bl_clock_period(&state->wave.rises)).text);
        if (is_in_use(wiring) && is_gap)
            bl_raise(node, wiring->rules.gap_rule, state->last_edge, 1,
                     "%s missed a pulse: it was %s for %s, but its period is %s. Keep it running "
                     "without a break.",
                     bl_input_name(wiring->pin), level, bl_show_time(width).text,
                     bl_show_time(bl_clock_period(&state->wave.rises)).text);
        if (is_runt || is_gap)
            state->last_rise = 0;
        if (rises) {
            check_joining_cycle(node, from);
            state->last_rise = from;
        }
        state->last_edge = from++;
    }
}

static void join_waves(struct state *state, const struct bl_wave *next, struct bl_draws draws)
{
    const struct bl_wave *old = &state->wave;
    const bl_time pulses[2] = {bl_wave_shortest_pulse(old), bl_wave_shortest_pulse(next)};
    const bl_time moves = 2 * BL_MAX(bl_draws_bound(state->draws), bl_draws_bound(draws));
    state->shortest_pulse = (BL_MIN(pulses[0], pulses[1]) - moves) / 2;
    const bl_time periods[2] = {bl_clock_period(&old->rises), bl_clock_period(&next->rises)};
    state->longest_pulse =
        BL_MAX(periods[0] + pulses[0], periods[1] + pulses[1]) - moves - 2 * ROUNDING;
    state->shortest_cycle = (bl_time)((1 - WINDOW) * (double)BL_MIN(periods[0], periods[1]));
    state->longest_cycle = (bl_time)((1 + WINDOW) * (double)BL_MAX(periods[0], periods[1]));
    state->joining_edges = 2;
    state->good_rises = 0;
}

/* A new rate comes with no jump in phase. A new wave at the same rate is such a jump. */
static bool is_only_steered(const struct bl_wave *old, const struct bl_wave *next)
{
    return bl_clock_is_steered(&next->rises) && !bl_clock_same_rate(&old->rises, &next->rises);
}

static void follow_wave(struct bl_node *node, const struct bl_wave *wave, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->mode == PASSING) {
        const bl_time rise = bl_jittered_last(&state->wave, state->draws, true, time);
        const bl_time edge =
            BL_MAX(rise, bl_jittered_last(&state->wave, state->draws, false, time));
        if (rise > state->wave_since)
            state->last_rise = rise;
        if (edge > state->wave_since)
            state->last_edge = BL_MAX(state->last_edge, edge);
        state->high = bl_read_at(wiring->pin, time - 1).value;
        state->joining_edges = 0;
        if (!wave)
            leave_wave(node, time);
        else if (!is_only_steered(&state->wave, wave))
            join_waves(state, wave, bl_wave_draws(wiring->pin));
        else
            state->last_rise = 0;
    }
    state->has_wave = wave != NULL;
    state->wave_since = time;
    state->wave_rises = 0;
    if (!wave)
        return;
    state->wave = *wave;
    state->draws = bl_wave_draws(wiring->pin);
    const bool is_young = state->loop.edges < SETTLED_RISES && !state->is_ragged;
    if (state->mode != TRACKING || is_young)
        pass_wave(node, time);
}

static bool is_known(const struct state *state, const struct bl_wave *wave, struct bl_draws draws)
{
    return state->has_wave && bl_wave_same(wave, &state->wave) &&
           bl_draws_equal(draws, state->draws);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_wave *wave = bl_wave(wiring->pin);
    if (from == node->powered_at) {
        state->high = bl_read_at(wiring->pin, from).value;
        show_level(node, from);
    }
    if (wave ? !is_known(state, wave, bl_wave_draws(wiring->pin)) : state->has_wave)
        follow_wave(node, wave, from);
    if (state->mode != PASSING && wiring->out)
        from = take_edges(node, from, until);
    BL_COVER(node, is_in_use(wiring) && (wave || state->good_rises > 0), wiring->rules.jitter_rule,
             wiring->rules.glitch_rule);
    if (state->joining_edges)
        check_join(node, from, until);
    if (state->mode == PASSING && state->draws.rms)
        check_draws(node, from, until);
}

struct bl_reference bl_reference_add(struct bl_part *part, struct bl_port *pin,
                                     struct bl_reference_rules rules)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_reference reference = {pin, pin};
    if (!bl_port_is_wired(pin))
        return reference;
    struct bl_node *node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->rules = rules;
    wiring->may_hop = !bl_port_find_label(pin, BL_NEVER_HOPS);
    wiring->pin = bl_node_reads(node, pin, BL_REFERENCE);
    bl_input_takes_jitter(wiring->pin, 0);
    bl_input_finds_edges(wiring->pin);
    wiring->enable = rules.enable ? bl_node_reads(node, rules.enable, BL_CONTROL) : NULL;
    if (bl_port_find_label(pin, BL_WAVES_ONLY))
        return reference;
    struct bl_pin_def *def = bl_part_allocate(part, sizeof *def);
    *def = (struct bl_pin_def){bl_port_name(pin) + strlen(part->name) + 1, 1, BL_OUT,
                               BL_PIN_INTERNAL, .status = true};
    reference.clock = bl_part_add_pin(part, def);
    wiring->out = bl_node_drives(node, reference.clock);
    return reference;
}

static bool reads_a_tracker(const struct bl_input *in)
{
    return bl_port_def(bl_input_port(in))->kind == BL_PIN_INTERNAL;
}

bl_time bl_reference_start_time(const struct bl_input *in, bl_time period)
{
    return reads_a_tracker(in) ? (RISES_TO_START - 1) * period : 0;
}

bl_time bl_reference_lag(const struct bl_input *in, const struct bl_wave *wave)
{
    if (!reads_a_tracker(in))
        return 0;
    const double period = bl_clock_exact_period(&wave->rises);
    return period > BL_LONGEST_STEERED_PERIOD ? 0 : lag_at(period);
}

struct bl_input *bl_reads_reference(struct bl_node *node, struct bl_reference reference)
{
    /* This costs nothing, and gives the node the resolution of a recording on the pin. */
    if (bl_is_tracked(reference))
        (void)bl_node_reads(node, reference.pin, BL_DATA);
    return bl_node_reads(node, reference.clock, BL_REFERENCE);
}
