#include "parts/instruments/glue/divider.h"

#include "base/steered.h"
#include "kit/feedback.h"
#include "kit/jittered.h"
#include "kit/window.h"

enum { MOST_CYCLES_LATE = 63 };

/* One run, over which the clock is one wave or none. */
struct run {
    const struct bl_node *node;
    const struct bl_flip_flop *wiring;
    struct bl_flip_flop_state *state;
    const struct bl_jittered_wave *clock; /* NULL if it is no wave */
    bool toggles;                         /* `d` is known to be the inverse of q at each edge */
};

void bl_flip_flop_drive(const struct bl_node *node, bl_time cause, bool q)
{
    const struct bl_flip_flop *wiring = node->wiring;
    struct bl_flip_flop_state *state = node->state;
    state->q = q;
    state->dividing = false;
    bl_drive(wiring->q, cause + wiring->delay, q);
    bl_drive(wiring->qn, cause + wiring->delay, !q);
}

/* A lone flip-flop whose change comes back too late for the next edge is like a longer ring. */
static uint32_t cycles_a_turn(const struct bl_flip_flop *wiring,
                              const struct bl_jittered_wave *clock)
{
    if (wiring->ring_length > 1)
        return wiring->ring_length;
    const bl_time lag = BL_MAX(wiring->ring_delay, wiring->delay);
    const double cycles_late = bl_seconds(lag) * bl_clock_hertz(&clock->steady.rises);
    return 1 + (uint32_t)BL_MIN(cycles_late + 1e-9, MOST_CYCLES_LATE);
}

static bool may_divide(const struct run *run)
{
    const struct bl_jittered_wave *clock = run->clock;
    if (!clock)
        return false;
    const uint32_t cycles = cycles_a_turn(run->wiring, clock);
    if (!bl_draws_can_thin(clock->draws, 2 * cycles))
        return false;
    if (cycles > 1 && run->wiring->ring_length <= 1)
        return cycles <= MOST_CYCLES_LATE;
    return run->wiring->delay + 2 * bl_draws_bound(clock->draws) <
           bl_clock_period(&clock->steady.rises);
}

/* From `time` on, q is a wave that first changes at the clock's rise number n. */
static void divide(const struct run *run, bl_time time, int64_t n)
{
    const struct bl_flip_flop *wiring = run->wiring;
    struct bl_flip_flop_state *state = run->state;
    const struct bl_jittered_wave *clock = run->clock;
    const struct bl_clock late = bl_clock_delay(&clock->steady.rises, wiring->delay);
    const uint32_t half = cycles_a_turn(wiring, clock);
    const struct bl_jittered_wave rising = {
        {bl_clock_derive(&late, n, 1, 2 * half), bl_clock_derive(&late, n + half, 1, 2 * half),
         clock->steady.jitter_s},
        bl_draws_thin(bl_draws_from(clock->draws, 2 * n), 2 * half)};
    const struct bl_jittered_wave falling = {bl_wave_invert(&rising.steady),
                                             bl_draws_from(rising.draws, 1)};
    const struct bl_jittered_wave *q = state->q ? &falling : &rising;
    const struct bl_jittered_wave *qn = state->q ? &rising : &falling;
    state->dividing = true;
    state->returns_at = time + wiring->delay;
    state->clock = *clock;
    state->turning_rise = n;
    state->divided = *q;
    bl_drive_jittered(wiring->q, state->returns_at, &q->steady, q->draws);
    bl_drive_jittered(wiring->qn, state->returns_at, &qn->steady, qn->draws);
}

/* What q is once the edges before `time` have acted. */
static bool divided_before(const struct run *run, bl_time time)
{
    return bl_jittered_is_high(&run->state->divided, time + run->wiring->delay - 1);
}

static void stop_dividing(const struct run *run, bl_time time)
{
    bl_flip_flop_drive(run->node, time, divided_before(run, time));
}

/* A steered clock's next stretch changes the outputs' rate at once, so a PLL sees no break. */
static void change_clock(const struct run *run, bl_time time)
{
    struct bl_flip_flop_state *state = run->state;
    const struct bl_jittered_wave *old = &state->clock, *next = run->clock;
    if (!may_divide(run) || !bl_clock_is_steered(&next->steady.rises) ||
        bl_jittered_is_high(old, time - 1) != bl_jittered_is_high(next, time - 1)) {
        stop_dividing(run, time);
        return;
    }
    const int64_t half = cycles_a_turn(run->wiring, next);
    const int64_t since = bl_jittered_rise_from(old, time) - state->turning_rise;
    state->q = divided_before(run, time);
    divide(run, time, bl_jittered_rise_from(next, time) + (half - since % half) % half);
}

/* Whether `d` shows this all around the edge, so that neither rounding nor jitter can matter. */
static bool is_clear_at(const struct bl_wave *d, bl_time edge, bl_time margin, bool high)
{
    const struct bl_next_edge next = bl_jittered_next(d, (struct bl_draws){0}, edge - 1 - margin);
    return next.rises != high && next.time > edge + margin;
}

/* The first edge in [from, until) that does not sample what the wave says, or `until`. */
static bl_time ring_breaks(const struct run *run, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = run->wiring;
    const struct bl_flip_flop_state *state = run->state;
    const struct bl_wave *d = bl_wave(wiring->d);
    const bl_time margin =
        bl_draws_bound(state->clock.draws) + bl_draws_bound(bl_wave_draws(wiring->d));
    bool repeats = d && bl_clock_same_rate(&d->rises, &state->divided.steady.rises);
    struct bl_jittered_edges edges;
    bl_jittered_between(&state->clock.steady, state->clock.draws, BL_RISING, from, until, &edges);
    /* The first edge may look back before the run, so a whole period comes after it. */
    const size_t period = 2 * (size_t)cycles_a_turn(wiring, &state->clock);
    for (size_t i = 0; i < edges.steady.count && !(repeats && i > period); i++) {
        const bl_time edge = bl_jittered_time(&edges, i);
        const bool high = divided_before(run, edge + 1);
        if (bl_read_at(wiring->d, edge - 1).value != high)
            return edge;
        repeats =
            repeats && (i == 0 || is_clear_at(d, bl_edges_time(&edges.steady, i), margin, high));
    }
    return until;
}

/* The moment in [from, until) at which `d` stops the dividing, or `until`. */
static bl_time dividing_ends(const struct run *run, bl_time from, bl_time until)
{
    const struct bl_flip_flop_state *state = run->state;
    if (run->toggles)
        return until;
    if (run->wiring->ring_length || cycles_a_turn(run->wiring, &state->clock) > 1 ||
        state->clock.draws.rms || bl_clock_is_steered(&state->clock.steady.rises))
        return ring_breaks(run, from, until);
    const struct bl_wave *d = bl_wave(run->wiring->d);
    const struct bl_wave wanted = bl_wave_invert(&state->divided.steady);
    if (d && !bl_wave_draws(run->wiring->d).rms && bl_wave_same(d, &wanted))
        return until;
    return BL_MIN(BL_MAX(from, state->returns_at), until);
}

/* Where a wave begins in the middle of a pulse, that rise is not its own. */
static bool starts_dividing(const struct run *run, bl_time edge)
{
    if (!may_divide(run))
        return false;
    const struct bl_jittered_wave *clock = run->clock;
    const int64_t n = bl_jittered_rise_from(clock, edge);
    if (bl_jittered_rise(clock, n) != edge)
        return false;
    divide(run, edge, n);
    return true;
}

/* Gives the time up to which it has dealt with the clock: `until`, unless dividing has begun. */
static bl_time follow_clock(const struct run *run, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = run->wiring;
    /* A level on `d` is the same for all edges but the first, which looks back before it. */
    size_t telling = run->toggles || bl_wave(wiring->d) ? SIZE_MAX : 2;
    struct bl_edges edges;
    for (bl_time at = from; bl_next_edges(wiring->clock, BL_RISING, &at, until, &edges);) {
        bl_input_sampled(wiring->d, &edges);
        for (size_t i = 0; i < BL_MIN(edges.count, telling); i++) {
            const bl_time edge = bl_edges_time(&edges, i);
            const bool d = run->toggles ? !run->state->q : bl_read_at(wiring->d, edge - 1).value;
            if (d == run->state->q)
                continue;
            if (starts_dividing(run, edge))
                return edge + 1;
            bl_flip_flop_drive(run->node, edge, d);
        }
        if (run->clock && run->clock->draws.rms && --telling == 0)
            break;
    }
    return until;
}

static void run_divider(const struct run *run, bl_time from, bl_time until)
{
    const struct bl_flip_flop_state *state = run->state;
    if (state->dividing && !(run->clock && bl_jittered_same(run->clock, &state->clock)))
        change_clock(run, from);
    /* In a void run nothing comes back to `d`, so dividing would begin anew at every edge. */
    for (bl_time at = from; at < until && !bl_run_is_void(run->node);) {
        if (state->dividing) {
            at = dividing_ends(run, at, until);
            if (at == until)
                break;
            stop_dividing(run, at);
        }
        at = follow_clock(run, at, until);
    }
}

void bl_divider_run(const struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_flip_flop *wiring = node->wiring;
    const struct bl_wave *wave = bl_wave(wiring->clock);
    struct bl_jittered_wave clock;
    if (wave)
        clock = (struct bl_jittered_wave){*wave, bl_wave_draws(wiring->clock)};
    run_divider(&(struct run){node, wiring, node->state, wave ? &clock : NULL}, from, until);
}

void bl_divider_toggle(const struct bl_node *node, const struct bl_jittered_wave *clock,
                       bl_time from, bl_time until)
{
    run_divider(&(struct run){node, node->wiring, node->state, clock, .toggles = true}, from,
                until);
}
