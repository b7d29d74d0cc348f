/*
 * Runs a loop of a few gates and nothing else, such as an SR latch, while words on one clock drive
 * it. If it comes to rest within each word's time, what it does then follows from its state and its
 * inputs, and is worked out once. Its outputs change only at a few fixed times after a word begins,
 * so each is written as a layer for each of those times.
 *
 * Like machine.c this only saves time, and `--slice edge` has too short steps for it.
 */
#include "engine/logic/latch.h"

#include "engine/logic/next_state.h"
#include "engine/schedule/meter.h"
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

enum { MOST_GATES = 4, MOST_INPUTS = 4, MOST_MOMENTS = 16, MOST_EVENTS = 32 };
enum { FEWEST_WORDS = 16, MOST_WORDS = 1 << 15 };

/* The state has a bit for each gate's output, and above those one for each input that moves. */
enum { STATE_BITS = MOST_GATES + MOST_INPUTS, STEADY = STATE_BITS };

/* A gate's input is a bit of the state, or bit STEADY, which is 0. */
struct pin {
    uint32_t bit;
    bool inverts;
};

struct cell {
    const struct bl_gate *gate;
    struct pin pins[BL_GATE_PINS];
    uint32_t count;
};

/* A gate's output changes, so long after a word begins. */
struct moment {
    uint32_t gate;
    bl_time after;
};

struct latch {
    struct bl_loop *loop;
    struct bl_group *group;
    struct cell cells[MOST_GATES];
    uint32_t count;
    struct bl_input *inputs[MOST_INPUTS];
    bl_time skews[MOST_INPUTS]; /* how long after a word begins it reaches each */
    uint32_t input_count;
    struct bl_edges words; /* when each begins; the step ends as the last one does */
    bl_time until;
    bl_time cut_at; /* where a slow input changes, or 0 */
    uint32_t state;
    struct moment moments[MOST_MOMENTS];
    uint32_t moment_count;
};

static bool output_of(const struct cell *cell, uint32_t state)
{
    uint32_t highs = 0;
    for (uint32_t i = 0; i < cell->count; i++)
        highs += (state >> cell->pins[i].bit & 1) != cell->pins[i].inverts;
    const bool inverts = bl_gate_inverts(cell->gate->logic);
    const enum bl_gate_op test = bl_gate_test(cell->gate->logic);
    const bool result = test == BL_GATE_XOR  ? highs % 2
                        : test == BL_GATE_OR ? highs > 0
                                             : highs == cell->count;
    return result != inverts;
}

static bool add_inner_pin(const struct latch *latch, struct cell *cell, const struct bl_port *port)
{
    const struct bl_source *source = &port->sources.items[0];
    if (port->sources.count > 1 || source->delay || bl_port_has_fault_from(port, latch->loop->done))
        return false;
    uint32_t driver = 0;
    while (latch->loop->nodes.items[driver] != source->signal->driver)
        driver++;
    cell->pins[cell->count++] = (struct pin){driver, source->inverts != 0};
    return true;
}

/* The clock of a span of words, which may have come through a gate. Otherwise NULL. */
static const struct bl_clock *word_clock(const struct bl_span *span)
{
    if (span->kind == BL_SPAN_LAYERS && span->layer_count == 1)
        span = &span->layers[0].span;
    return span->kind == BL_SPAN_WORDS ? &span->edges.clock : NULL;
}

/* True if the clock is that of the inputs so far, but for a delay. Words begin at the earliest. */
static bool add_skew(struct latch *latch, const struct bl_clock *clock)
{
    if (!latch->input_count)
        latch->words.clock = *clock;
    const bl_time skew = clock->origin - latch->words.clock.origin;
    struct bl_clock moved = *clock;
    moved.origin -= skew;
    if (latch->input_count == MOST_INPUTS || !bl_clock_same(&moved, &latch->words.clock) ||
        BL_MAX(skew, -skew) >= bl_clock_period(clock))
        return false;
    if (skew < 0)
        latch->words.clock = *clock;
    for (uint32_t i = 0; skew < 0 && i < latch->input_count; i++)
        latch->skews[i] -= skew;
    latch->skews[latch->input_count] = BL_MAX(skew, 0);
    return true;
}

/* An input that is not words on the one clock ends the step where it next changes. */
static bool add_outer_pin(struct latch *latch, struct cell *cell, struct bl_input *in,
                          bool is_wired)
{
    const bl_time now = latch->loop->done;
    bl_input_open_ahead(in, latch->until);
    const struct bl_reading before = bl_read_at(in, now - 1);
    for (size_t i = in->hint; i < in->track->spans.count; i++) {
        if (in->track->spans.items[i].kind == BL_SPAN_BITS)
            return false;
    }
    bl_time end = latch->until;
    const struct bl_span span = bl_input_logic(in, now, &end);
    const struct bl_clock *clock = word_clock(&span);
    if (is_wired && clock && add_skew(latch, clock)) {
        const uint32_t bit = MOST_GATES + latch->input_count;
        latch->inputs[latch->input_count++] = in;
        latch->until = end;
        latch->state |= before.value << bit;
        cell->pins[cell->count++] = (struct pin){bit, false};
        return true;
    }
    const bl_time change = bl_next_change(in, now, latch->until);
    if (change < latch->until)
        latch->cut_at = latch->until = change;
    if (is_wired || !before.floating)
        cell->pins[cell->count++] = (struct pin){STEADY, before.value};
    return latch->until > now;
}

static bool describe(struct latch *latch, struct bl_loop *loop, bl_time until)
{
    *latch = (struct latch){loop, loop->nodes.items[0]->group, .until = until};
    for (; latch->count < loop->nodes.count; latch->count++) {
        const struct bl_engine_node *node = loop->nodes.items[latch->count];
        const struct bl_gate *gate = bl_gate_of(node);
        if (!node->base.powered || node->base.powered_at >= loop->done || gate->two_way ||
            bl_port_has_fault_from(gate->out->port, loop->done))
            return false;
        struct cell *cell = &latch->cells[latch->count];
        cell->gate = gate;
        for (size_t i = 0; i < gate->count; i++) {
            struct bl_input *in = gate->in[i];
            if (bl_input_is_fed_by(in, loop)
                    ? !add_inner_pin(latch, cell, in->port)
                    : !add_outer_pin(latch, cell, in, gate->wired >> i & 1))
                return false;
        }
    }
    if (!latch->input_count)
        return false;
    latch->words = bl_clock_between(&latch->words.clock, loop->done, latch->until);
    if (latch->words.count <= FEWEST_WORDS)
        return false;
    /* The last may reach a late input only after `until`. */
    latch->words.count = BL_MIN(latch->words.count - 1, MOST_WORDS);
    return true;
}

/* Puts the outputs in the state. False if a change is on its way. */
static bool is_at_rest(struct latch *latch)
{
    const bl_time now = latch->loop->done;
    for (uint32_t i = 0; i < latch->input_count; i++) {
        const bl_time arrives = now + latch->skews[i];
        if (latch->skews[i] + 2 >= bl_clock_period(&latch->words.clock) ||
            bl_next_change(latch->inputs[i], now, arrives) < arrives)
            return false;
    }
    for (uint32_t i = 0; i < latch->count; i++) {
        const struct bl_gate *gate = latch->cells[i].gate;
        const struct bl_track *track = &gate->out->track;
        size_t at = bl_track_find(track, track->spans.count - 1, now - 1);
        const struct bl_level level = bl_span_level_at(&track->spans.items[at], now - 1);
        for (; at < track->spans.count; at++) {
            const struct bl_span *span = &track->spans.items[at];
            const bl_time from = BL_MAX(span->start, now - 1);
            const bl_time end = BL_MIN(bl_track_end(track, at), now + gate->delay);
            if (from < end && (span->kind == BL_SPAN_BITS || !level.driven ||
                               !bl_levels_equal(bl_span_level_at(span, from), level) ||
                               bl_span_next_change(span, from, end) < end))
                return false;
        }
        latch->state |= (level.value & 1) << i;
    }
    for (uint32_t i = 0; i < latch->count; i++) {
        if (output_of(&latch->cells[i], latch->state) != (latch->state >> i & 1))
            return false;
    }
    return true;
}

/* Its number, or MOST_MOMENTS if there is no room for it. */
static uint32_t find_moment(struct latch *latch, struct moment moment)
{
    uint32_t i = 0;
    while (i < latch->moment_count &&
           (latch->moments[i].gate != moment.gate || latch->moments[i].after != moment.after))
        i++;
    if (i == latch->moment_count && i < MOST_MOMENTS)
        latch->moments[latch->moment_count++] = moment;
    return i;
}

/* What one word does. */
struct outcome {
    uint16_t changes; /* a bit for each moment */
    uint8_t state;
    bool is_known;
};

/* Follows each change, from rest, as new inputs arrive. False if it does not rest in time. */
static bool settle(struct latch *latch, uint32_t state, uint32_t inputs, struct outcome *outcome)
{
    struct moment events[MOST_EVENTS];
    size_t count = 0;
    uint32_t coming = state; /* the outputs, once the changes on their way have arrived */
    for (bl_time now = 0;;) {
        bl_time next = BL_NEVER;
        for (uint32_t i = 0; i < latch->input_count; i++) {
            if (latch->skews[i] == now)
                state ^= (state ^ inputs << MOST_GATES) & UINT32_C(1) << (MOST_GATES + i);
            else if (latch->skews[i] > now)
                next = BL_MIN(next, latch->skews[i]);
        }
        for (uint32_t i = 0; i < latch->count; i++) {
            if (output_of(&latch->cells[i], state) == (coming >> i & 1))
                continue;
            if (count == MOST_EVENTS)
                return false;
            coming ^= UINT32_C(1) << i;
            events[count++] = (struct moment){i, now + latch->cells[i].gate->delay};
        }
        for (size_t i = 0; i < count; i++)
            next = events[i].after > now ? BL_MIN(next, events[i].after) : next;
        if (next == BL_NEVER)
            break;
        if ((now = next) + 2 >= bl_clock_period(&latch->words.clock))
            return false;
        for (size_t i = 0; i < count; i++)
            state ^= (uint32_t)(events[i].after == now) << events[i].gate;
    }
    uint32_t changes = 0;
    for (size_t i = 0; i < count; i++)
        changes |= UINT32_C(1) << find_moment(latch, events[i]);
    *outcome = (struct outcome){(uint16_t)changes, (uint8_t)state, true};
    return !(changes >> MOST_MOMENTS);
}

/* A bit of each word for each input. It may leave fewer words. */
static uint16_t *sample_inputs(struct latch *latch)
{
    uint16_t *inputs = bl_group_take(latch->group, latch->words.count * sizeof *inputs);
    memset(inputs, 0, latch->words.count * sizeof *inputs);
    for (uint32_t i = 0; i < latch->input_count; i++) {
        const struct bl_edges just_after = bl_edges_delay(&latch->words, latch->skews[i] + 1);
        struct bl_word_run run;
        bl_sample(latch->inputs[i], &just_after, &run);
        latch->words.count = run.edges.count;
        bl_mix_field(&(struct bl_mix){inputs, false, run.words, false, run.edges.count,
                                      UINT32_C(1) << i, .exclusive = true},
                     (int32_t)i, 0);
    }
    return inputs;
}

/*
 * Gives words with a bit for each moment, which is inverted whenever that brings a change. Each
 * comes one place late, after a word of 0. They end before the first that does not settle.
 */
static const uint16_t *find_changes(struct latch *latch, uint32_t *last_state)
{
    uint16_t *words = sample_inputs(latch);
    struct outcome outcomes[1 << (STATE_BITS + MOST_INPUTS)] = {0};
    uint32_t state = latch->state;
    uint16_t inverted = 0;
    size_t done = 0;
    for (; done + 1 < latch->words.count; done++) {
        struct outcome *outcome = &outcomes[(uint32_t)words[done] << STATE_BITS | state];
        if (!outcome->is_known && !settle(latch, state, words[done], outcome))
            break;
        state = outcome->state;
        words[done] = inverted;
        inverted ^= outcome->changes;
    }
    words[done] = inverted;
    latch->words.count = done + 1;
    *last_state = state;
    return words;
}

/* A latch that is set may stay so, and a level then says that at less cost than layers. */
static bl_time last_change_ends(const struct latch *latch, const uint16_t *words)
{
    size_t last = latch->words.count - 1;
    while (last && words[last - 1] == words[last])
        last--;
    return bl_edges_time(&latch->words, last);
}

static void write_output(const struct latch *latch, uint32_t index, const uint16_t *words,
                         uint32_t last_state, bl_time until)
{
    const struct bl_gate *gate = latch->cells[index].gate;
    const bl_time from = latch->loop->done + gate->delay;
    struct bl_stack stack = bl_stack_begin(latch->group, MOST_MOMENTS, true, from, until);
    for (uint32_t i = 0; i < latch->moment_count; i++) {
        if (latch->moments[i].gate != index)
            continue;
        /* A layer needs a word for the time before its first moment too. */
        struct bl_edges edges = bl_edges_delay(&latch->words, latch->moments[i].after);
        edges.first--;
        const struct bl_span span = {
            .kind = BL_SPAN_WORDS, .level.driven = UINT32_C(1) << i, .edges = edges, .data = words};
        bl_stack_add(&stack, (struct bl_layer){span, 1, -(int32_t)i});
    }
    if (stack.driven)
        bl_forward_span(gate->out, bl_stack_end(&stack, latch->state >> index & 1), from, until, 0);
    bl_drive(gate->out, BL_MAX(from, until), last_state >> index & 1);
}

static bool is_only_gates(const struct bl_loop *loop)
{
    for (size_t i = 0; i < loop->nodes.count; i++) {
        if (i == MOST_GATES || !bl_gate_of(loop->nodes.items[i]))
            return false;
    }
    return true;
}

static bool run_words(struct latch *latch)
{
    struct bl_loop *loop = latch->loop;
    uint32_t last_state;
    const uint16_t *words = find_changes(latch, &last_state);
    if (latch->words.count < FEWEST_WORDS)
        return false;
    const bl_time until = bl_edges_time(&latch->words, latch->words.count - 1);
    const bl_time rests_from = last_change_ends(latch, words);
    bl_loop_assume_nothing(loop);
    for (uint32_t i = 0; i < latch->count; i++) {
        write_output(latch, i, words, last_state, rests_from);
        loop->nodes.items[i]->done = until;
    }
    bl_loop_finish_step(loop, until);
    return true;
}

static void guess_to(struct bl_loop *loop, bl_time time)
{
    while (loop->done < time)
        bl_loop_guess(loop, time);
}

bool bl_latch_step(struct bl_loop *loop, bl_time until)
{
    struct latch latch;
    if (!is_only_gates(loop) || !describe(&latch, loop, until))
        return false;
    const bl_time first = bl_edges_time(&latch.words, 0);
    if (first > loop->done) {
        guess_to(loop, first);
        if (!describe(&latch, loop, until) || bl_edges_time(&latch.words, 0) != first)
            return false;
    }
    if (!is_at_rest(&latch))
        return false;
    struct bl_engine_node *const reader = bl_meter_switch(latch.group, loop->nodes.items[0]);
    const bool has_run = run_words(&latch);
    bl_meter_switch(latch.group, reader);
    /* Short steps get past a slow input's change. A long one would write much, and then miss. */
    const bl_time period = bl_clock_period(&latch.words.clock);
    if (has_run && latch.cut_at && latch.cut_at - loop->done < FEWEST_WORDS * period)
        guess_to(loop, BL_MIN(until, latch.cut_at + 2 * period));
    return has_run;
}
