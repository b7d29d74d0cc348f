/*
 * Runs a loop that is one flip-flop whose inverse comes back to `d`. While each edge of the clock
 * leaves that time to happen, q changes at every one, and nothing need be guessed. So a change in
 * the clock, such as a gate closing or the next step of a sweep, costs the loop no missed step.
 *
 * Like machine.c this only saves time, and `--slice edge` has too short steps for it.
 */
#include "engine/logic/lone_divider.h"

#include "engine/logic/next_state.h"
#include "engine/schedule/meter.h"

#define SHORTEST_STEP BL_US

/* More levels in a row than this are a clock that is toggled, which suits a machine better. */
enum { MOST_LEVELS = 4 };

static const struct bl_flip_flop *lone_divider(const struct bl_loop *loop)
{
    const struct bl_flip_flop *only = NULL;
    for (size_t i = 0; i < loop->nodes.count; i++) {
        const struct bl_engine_node *node = loop->nodes.items[i];
        const struct bl_flip_flop *flip_flop = bl_flip_flop_of(node);
        if (!node->base.powered || node->base.powered_at >= loop->done || (only && flip_flop) ||
            bl_register_of(node))
            return NULL;
        only = flip_flop ? flip_flop : only;
    }
    return only && bl_flip_flop_divides(only) && !only->d->windows ? only : NULL;
}

/* The rises of a clock, which must each come later than `settling` after the last. */
struct pace {
    bl_time settling;
    bl_time last_rise;
    bool is_high;
};

static bool takes_rise(struct pace *pace, bl_time time)
{
    if (time - 1 - pace->settling <= pace->last_rise)
        return false;
    pace->last_rise = time;
    return true;
}

/* How far into [from, until) the span keeps the pace. */
static bl_time keeps_pace(struct pace *pace, const struct bl_input *in, const struct bl_span *span,
                          const struct bl_jittered_wave *wave, bl_time from, bl_time until)
{
    if (!wave) {
        const bool was_high = pace->is_high;
        pace->is_high = bl_pulled(in->port, span->level).value;
        return pace->is_high && !was_high && !takes_rise(pace, from) ? from : until;
    }
    if (bl_span_period(span) <= pace->settling + 2 + 2 * bl_draws_bound(wave->draws))
        return from;
    const int64_t first = bl_jittered_rise_from(wave, from + 1);
    if (!pace->is_high && from < bl_jittered_fall(wave, first - 1) && !takes_rise(pace, from))
        return from;
    const int64_t last = bl_jittered_rise_from(wave, until) - 1;
    if (last >= first) {
        const bl_time rise = bl_jittered_rise(wave, first);
        if (!takes_rise(pace, rise))
            return rise;
        pace->last_rise = bl_jittered_rise(wave, last);
    }
    pace->is_high = until <= bl_jittered_fall(wave, last);
    return until;
}

/* Writes the outputs for as long as the clock allows, and gives the time that it has reached. */
static bl_time toggle(const struct bl_flip_flop *flip_flop, bl_time settling, bl_time from,
                      bl_time until)
{
    struct bl_input *clock = flip_flop->clock;
    /* q may have changed just before the step. */
    struct pace pace = {settling, from - 1, bl_read_at(clock, from - 1).value};
    for (size_t levels = 0; from < until;) {
        bl_time end;
        const struct bl_span *span = bl_input_span(clock, from, &end);
        end = BL_MIN(end, until);
        levels = span->kind == BL_SPAN_LEVEL ? levels + 1 : 0;
        if (bl_span_has_data(span) || levels > MOST_LEVELS)
            break;
        struct bl_jittered_wave wave;
        if (!levels)
            wave = (struct bl_jittered_wave){span->wave, bl_span_draws(span)};
        const bl_time reached = keeps_pace(&pace, clock, span, levels ? NULL : &wave, from, end);
        if (reached > from)
            flip_flop->toggle(&clock->node->base, levels ? NULL : &wave, from, reached);
        from = reached;
        if (reached < end)
            break;
    }
    return from;
}

bool bl_lone_divider_step(struct bl_loop *loop, bl_time until)
{
    const bl_time began = loop->done;
    const struct bl_flip_flop *flip_flop =
        until - began < SHORTEST_STEP ? NULL : lone_divider(loop);
    if (!flip_flop)
        return false;
    struct bl_engine_node *node = flip_flop->clock->node;
    struct bl_next_state logic; /* large, and filled in as it is needed */
    logic.loop = loop;
    logic.store_count = logic.width = 0;
    bl_next_state_add_store(&logic, node);
    if (!bl_is_left_alone(&logic.stores[0], &until))
        return false;
    logic.until = until;
    if (!bl_next_state_compile(&logic) || logic.tap_count || !bl_next_state(&logic, 0, 0) ||
        bl_next_state(&logic, 1, 0))
        return false;

    bl_input_open_ahead(flip_flop->clock, until);
    struct bl_engine_node *const reader = bl_meter_switch(node->group, node);
    bl_loop_assume_nothing(loop);
    node->done = toggle(flip_flop, logic.settling, began, until);
    if (node->done > began)
        bl_loop_finish_step(loop, node->done);
    bl_meter_switch(node->group, reader);
    return loop->done > began;
}
