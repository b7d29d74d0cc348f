#include "kit/line_tracker.h"

#include <math.h>

#include "engine/core/engine.h"
#include "kit/measure.h"

/* So that the times of a search fit their type. */
#define LONGEST_SEARCHED_GAP (2 * BL_US)

/* A change this near the middle of a bit is a stray. A line of noise has one in ten. */
#define STRAY_UI 0.45

/* Taking over from exact bits, the lag starts as a step that receivers make up smoothly. */
#define FIRST_LAG 0.8

enum {
    LAG_BITS = 3, /* a bit is given out only once no change can still be its beginning */
    MOST_LAG_BITS = 8,
    LONGEST_RUN_BITS = 256,
    MOST_PIECE_BITS = 2048,
    STEERING_BITS = 256, /* the clock is steered this often, to meet the loop in four times that */
    LOOP_BITS = 128,     /* the loop's time constant */
    YOUNG_BITS = 4096,   /* before these, the mean rate may be off by a bit in all */
    MEAN_BITS = 40960,
    MEASURED_EDGES = 256,
    MOST_STRAYS = 12
};

struct tracking {
    struct bl_node *node;
    struct bl_line_tracker *tracker;
    const struct bl_line_rules *rules;
    struct bl_input *in;
};

/* The HDL bridge writes bits while a line is exact, so those may be part of a line with jitter. */
static bool is_from_rtl(const struct bl_input *in)
{
    for (size_t i = 0; i < in->port->sources.count; i++) {
        const struct bl_engine_node *driver = in->port->sources.items[i].signal->driver;
        if (driver && driver->is_outside)
            return true;
    }
    return false;
}

static bool is_clean(struct bl_level level)
{
    return level.driven && !level.mid;
}

static struct bl_level level_at(struct bl_input *in, bl_time time)
{
    bl_time end;
    return bl_span_level_at(bl_input_span(in, time, &end), time);
}

static double gain_of(const struct bl_line_lock *lock)
{
    return BL_MIN(BL_MAX(lock->spacing, 2), 16) / LOOP_BITS;
}

/*
 * How far a period may be from the line's mean, which is what a receiver's range is about. Jitter
 * moves the loop at random, and wander takes it away from the mean for a while.
 */
static double doubt_of(const struct bl_line_lock *lock, double period)
{
    const double noise = 10e-6 + 2.5e-3 * lock->rms / period;
    const double wander = fabs(period * lock->mean_bits / lock->mean_time - 1);
    return noise + wander + (lock->mean_bits < YOUNG_BITS ? 1 / lock->mean_bits : 0);
}

static void lose_lock(struct bl_line_tracker *tracker)
{
    tracker->is_locked = false;
    tracker->search.count = 0;
}

/* At the change that the loop has just taken, which begins bit 0. */
static void gain_lock(const struct tracking *tracking, struct bl_phase_loop loop, double spacing,
                      double rms, double lag)
{
    bl_time end;
    struct bl_line_lock *lock = &tracking->tracker->lock;
    *lock = (struct bl_line_lock){loop, spacing, rms, level_at(tracking->in, loop.last).value & 1,
                                  .steer_at = STEERING_BITS};
    const struct bl_clock first =
        bl_clock_lone(loop.last + llround(loop.offset + lag * loop.period));
    lock->mean_bits = spacing * BL_SEARCH_EDGES;
    lock->mean_time = lock->mean_bits * loop.period;
    lock->steered_at = loop.last + llround(loop.offset);
    lock->clock = bl_clock_steer(&first, 0, loop.period, doubt_of(lock, loop.period));
    lock->electrical = bl_input_span(tracking->in, loop.last, &end)->electrical;
    tracking->tracker->is_locked = true;
}

/* Carries on from bits that the bridge had timed, at the first change that did not fit them. */
static void take_over(const struct tracking *tracking, bl_time time)
{
    const struct bl_edges *passed = &tracking->tracker->passed;
    const int64_t number = bl_clock_nearest(&passed->clock, time);
    const int64_t given = passed->first + (int64_t)passed->count - number;
    if (given < 0 || given > 1 || bl_clock_period(&passed->clock) > BL_LONGEST_STEERED_PERIOD)
        return;
    const double offset = (double)(bl_clock_edge(&passed->clock, number) - time);
    gain_lock(tracking,
              (struct bl_phase_loop){time, offset, bl_clock_exact_period(&passed->clock),
                                     BL_SEARCH_EDGES},
              2, 0, FIRST_LAG);
    tracking->tracker->lock.next = given;
}

static void note_no_clock(const struct tracking *tracking, bl_time time)
{
    struct bl_line_tracker *tracker = tracking->tracker;
    if (++tracker->failed_searches != 3)
        return;
    uint32_t shortest = UINT32_MAX;
    for (size_t i = 1; i < BL_SEARCH_EDGES; i++)
        shortest = BL_MIN(shortest, tracker->search.times[i] - tracker->search.times[i - 1]);
    bl_raise(tracking->node, tracking->rules->jitter_rule, time, 1,
             "%s has over 0.8 UI of jitter at any rate, with pulses as short as %s, so a clock "
             "can hardly be recovered. It tolerates %.2f UI. Send the line from a cleaner clock.",
             bl_input_name(tracking->in), bl_show_time(shortest).text, tracking->rules->most_ui);
}

static void search(const struct tracking *tracking, bl_time time)
{
    struct bl_line_search *found = &tracking->tracker->search;
    if (found->count && time - found->first - found->times[found->count - 1] > LONGEST_SEARCHED_GAP)
        found->count = 0;
    if (!found->count)
        found->first = time;
    found->times[found->count++] = (uint32_t)(time - found->first);
    if (found->count < BL_SEARCH_EDGES)
        return;
    found->count = 0;
    struct bl_bit_fit fit;
    if (!bl_find_bits(found->times, tracking->rules->bit_ps, tracking->rules->range, &fit)) {
        note_no_clock(tracking, time);
        return;
    }
    const double offset = fit.last - (double)(time - found->first);
    gain_lock(tracking, (struct bl_phase_loop){time, offset, fit.period, BL_SEARCH_EDGES},
              fit.bits / (BL_SEARCH_EDGES - 1), fit.jitter, LAG_BITS);
}

static void check_jitter(const struct tracking *tracking, bl_time time)
{
    struct bl_line_tracker *tracker = tracking->tracker;
    const struct bl_line_lock *lock = &tracker->lock;
    const struct bl_line_measure *measure = &lock->measure;
    /* The loop's own noise widens the spread, but hardly shows in the step between two changes. */
    const double loop_noise = 5 * lock->rms * sqrt(gain_of(lock));
    const double jitter = fmax(measure->greatest_step, measure->most - measure->least - loop_noise);
    const double most = tracking->rules->most_ui * lock->loop.period;
    const double allowed = most * (tracker->too_jittery ? 0.9 : 1.02);
    const bool before = tracker->too_jittery;
    tracker->too_jittery = jitter - (double)tracking->node->resolution > allowed;
    if (tracker->too_jittery && !before)
        bl_raise(tracking->node, tracking->rules->jitter_rule, time, 1,
                 "%s has %s of jitter peak to peak, which is %.2f UI, but tolerates %s. Send the "
                 "line from a cleaner clock, or reclock it.",
                 bl_input_name(tracking->in), bl_show_time(llround(jitter)).text,
                 jitter / lock->loop.period, bl_show_time(llround(most)).text);
}

/* False if the changes no longer fit the loop. */
static bool measure(const struct tracking *tracking, bl_time time, double error)
{
    struct bl_line_lock *lock = &tracking->tracker->lock;
    struct bl_line_measure *measure = &lock->measure;
    const double step = fabs(error - measure->last);
    measure->least = BL_MIN(measure->least, error);
    measure->most = BL_MAX(measure->most, error);
    measure->greatest_step = BL_MAX(measure->greatest_step, step);
    measure->squares += error * error;
    measure->last = error;
    measure->strays += fabs(error) > STRAY_UI * lock->loop.period;
    if (measure->strays > MOST_STRAYS)
        return false;
    if (++measure->edges < MEASURED_EDGES)
        return true;
    lock->rms = sqrt(measure->squares / MEASURED_EDGES);
    check_jitter(tracking, time);
    tracking->tracker->failed_searches = 0;
    *measure = (struct bl_line_measure){.least = error, .most = error, .last = error};
    return true;
}

/* Gives the change its bit. False if it ends the lock. */
static bool take_change(const struct tracking *tracking, bl_time time)
{
    struct bl_line_lock *lock = &tracking->tracker->lock;
    struct bl_phase_loop *loop = &lock->loop;
    const int64_t bits = (int64_t)(bl_phase_error(loop, time, 0) / loop->period + 0.5);
    const double error = bl_phase_error(loop, time, (double)bits);
    const double lag = (double)(lock->changed_at + bits) -
                       (double)(time - lock->clock.origin) / bl_clock_exact_period(&lock->clock);
    if (lag < 0.05 || lag > MOST_LAG_BITS || !measure(tracking, time, error))
        return false;
    lock->spacing += ((double)bits - lock->spacing) / 32;
    bl_phase_loop_take(loop, time, error, gain_of(lock), BL_MAX(lock->spacing, 1));
    lock->changed_at += bits;
    lock->high = !lock->high;
    return true;
}

/* The change comes at the next bit, and is left out while the clock is good enough. */
static void steer(struct bl_line_lock *lock)
{
    const struct bl_phase_loop *loop = &lock->loop;
    const double cycles = (double)(lock->next - lock->changed_at + LAG_BITS);
    const double lead = bl_phase_loop_lead(loop, cycles, &lock->clock, lock->next);
    const bl_time now = loop->last + llround(loop->offset);
    const double kept = lock->mean_bits > MEAN_BITS ? 0.5 : 1;
    lock->mean_bits =
        kept * lock->mean_bits + (double)(lock->changed_at - lock->steer_at + STEERING_BITS);
    lock->mean_time = kept * lock->mean_time + (double)(now - lock->steered_at);
    lock->steered_at = now;

    const double period = loop->period + lead / (4 * STEERING_BITS);
    const double doubt = doubt_of(lock, period);
    if (fabs(lead) > 2 + lock->rms / 2 || bl_clock_doubt(&lock->clock) > 4 * doubt + 20e-6) {
        lock->clock = bl_clock_steer(&lock->clock, lock->next, period, doubt);
        lock->changed_at -= lock->next;
        lock->next = 0;
    }
    lock->steer_at = lock->changed_at + STEERING_BITS;
}

static void set_bits(uint8_t *data, int64_t from, int64_t until)
{
    for (int64_t bit = BL_MAX(from, 0); bit < until; bit++)
        data[bit / 8] |= (uint8_t)(1U << bit % 8);
}

enum ending { GOES_ON, STEERS, LOST };

/* Writes the bits from `next` up to the last change, and lowers *until to where the piece ends. */
static enum ending take_changes(const struct tracking *tracking, uint8_t *data, bl_time from,
                                bl_time *until)
{
    struct bl_line_lock *lock = &tracking->tracker->lock;
    const bool takes_bits = is_from_rtl(tracking->in);
    for (from = BL_MAX(from, lock->loop.last + 1);;) {
        const bl_time deadline = lock->loop.last + (bl_time)(LONGEST_RUN_BITS * lock->loop.period);
        const bl_time limit = BL_MIN(*until, deadline);
        const bl_time time = bl_next_change(tracking->in, from, limit);
        if (time >= *until)
            return GOES_ON;
        bl_time end;
        const struct bl_span *span = bl_input_span(tracking->in, time, &end);
        const int64_t began = lock->changed_at;
        const bool is_line =
            bl_span_is_line(span) || (bl_span_has_wave(span) && tracking->in->takes_jitter);
        if (time == deadline || !is_clean(span->level) || (is_line && !takes_bits) ||
            !take_change(tracking, time)) {
            *until = time;
            return LOST;
        }
        if (!lock->high)
            set_bits(data, began - lock->next, lock->changed_at - lock->next);
        from = time + 1;
        if (lock->changed_at >= lock->steer_at) {
            *until = from;
            return STEERS;
        }
    }
}

/* The piece may be empty, if lock is lost as it begins. */
static void recover(const struct tracking *tracking, bl_time from, bl_time until,
                    struct bl_line *line)
{
    struct bl_line_lock *lock = &tracking->tracker->lock;
    until = BL_MIN(until, from + MOST_PIECE_BITS * bl_clock_period(&lock->clock) + 1);
    const int64_t most = bl_clock_first_from(&lock->clock, until) - lock->next;
    const size_t bytes = bl_bytes_for_bits((size_t)BL_MAX(most, 0)) + 2 * sizeof lock->ahead;
    uint8_t *data = memset(bl_scratch(tracking->node, bytes), 0, bytes);
    bl_store64(data, lock->ahead);
    const enum ending ending = take_changes(tracking, data, from, &until);

    const int64_t count = BL_MAX(bl_clock_first_from(&lock->clock, until) - lock->next, 0);
    if (lock->high)
        set_bits(data, lock->changed_at - lock->next, count);
    *line = (struct bl_line){BL_LINE_BITS,
                             from,
                             until,
                             .edges = {lock->clock, lock->next, (size_t)count},
                             .bits = {data, 0, (size_t)count},
                             .electrical = lock->electrical};
    lock->ahead = bl_bits_get(data, (size_t)count, 2 * MOST_LAG_BITS);
    lock->next += count;
    if (ending == STEERS) {
        bl_time end;
        lock->electrical = bl_input_span(tracking->in, until - 1, &end)->electrical;
        steer(lock);
    } else if (ending == LOST) {
        lose_lock(tracking->tracker);
    }
}

/* For a stretch that is no bits: looks at the change with which it may begin. */
static void watch(const struct tracking *tracking, const struct bl_line *line)
{
    struct bl_line_tracker *tracker = tracking->tracker;
    const struct bl_level before = level_at(tracking->in, line->from - 1);
    const struct bl_level after = level_at(tracking->in, line->from);
    if (!is_clean(after))
        tracker->search.count = 0;
    if (!is_clean(after) || !is_clean(before) || before.value == after.value)
        return;
    if (tracker->follows_bits && is_from_rtl(tracking->in))
        take_over(tracking, line->from);
    if (!tracker->is_locked)
        search(tracking, line->from);
}

bool bl_next_tracked_line(struct bl_node *node, struct bl_line_tracker *tracker,
                          const struct bl_line_rules *rules, struct bl_input *in, bl_time *cursor,
                          bl_time until, struct bl_line *line)
{
    const bl_time from = *cursor;
    if (from >= until)
        return false;
    if (tracker->in != in || tracker->done != from) {
        lose_lock(tracker);
        tracker->in = in;
        tracker->follows_bits = tracker->too_jittery = false;
        tracker->failed_searches = 0;
    }
    const struct tracking tracking = {node, tracker, rules, in};
    for (;;) {
        if (tracker->is_locked) {
            recover(&tracking, from, until, line);
            if (line->until > from) {
                bl_line_arrives(in, line);
                break;
            }
        }
        bl_time at = from;
        bl_next_line(in, &at, until, line);
        const bool is_bits = line->state == BL_LINE_BITS;
        if (is_bits) {
            tracker->passed = line->edges;
            tracker->search.count = 0;
        } else {
            watch(&tracking, line);
        }
        tracker->follows_bits = is_bits;
        if (!tracker->is_locked)
            break;
    }
    BL_COVER(node, line->state == BL_LINE_BITS, rules->jitter_rule);
    *cursor = tracker->done = line->until;
    return true;
}
