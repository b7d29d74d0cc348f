/*
 * Runs a loop of glue logic on one clock, such as a counter, for many cycles in one step.
 * If the logic settles within a cycle, each state follows from the last and from the inputs, so the
 * outputs of its flip-flops and registers can be written first. The gates and multiplexers then run
 * as they do outside a loop.
 *
 * This only saves time. Wherever it does not apply, loop.c takes its usual steps, and `--slice
 * edge` never has enough cycles for it.
 */
#include "engine/contract/pulses.h"
#include "engine/contract/window.h"
#include "engine/logic/latch.h"
#include "engine/logic/lone_divider.h"
#include "engine/logic/next_state.h"
#include "engine/schedule/meter.h"
#include "engine/wiring/gated.h"
#include "engine/wiring/mix.h"

#define FIRST_REACH (8 * BL_US)

enum { FEWEST_CYCLES = 8, MOST_CYCLES = 1 << 15, LONGEST_REST = 1024, MOST_CYCLES_LEFT = 128 };

enum { TRIES_FED_AT_ONCE = 8 };

/* Between two spans of an uneven clock lie a few of a burst or a level. */
enum { MOST_SPANS_IN_A_SEAM = 24 };

/* Up to this many bits of state and inputs, the logic is worked out once for each value of them. */
enum { MOST_TABLE_BITS = 12, MOST_ROW_WIDTH = 3, MOST_ROW_INPUTS = 4 };

/* A bit that changes in fewer cycles than one in so many is written as plain levels. */
enum { CYCLES_FOR_A_LEVEL = 512 };

struct machine {
    struct bl_loop *loop;
    struct bl_group *group;
    struct bl_next_state logic;
    struct bl_span clock;
    bl_time ends; /* where that span does, or a set or reset changes */
    struct bl_pulses cycles;
    uint32_t *states; /* after each cycle; only the first period's, if there is one */
    size_t period;    /* after which they repeat, or 0 */
};

/* The moments at which the flip-flops' clock rises. */
static bool find_cycles(struct machine *machine, struct bl_input *clock, bl_time from,
                        bl_time until)
{
    struct bl_pulses *cycles = &machine->cycles;
    if (machine->clock.kind == BL_SPAN_WAVE)
        *cycles = (struct bl_pulses){bl_clock_between(&machine->clock.wave.rises, from, until),
                                     .has_rate = true};
    else if (!bl_next_any_pulses(clock, BL_RISING, &from, until, cycles))
        cycles->edges.count = 0;
    cycles->edges.count = BL_MIN(cycles->edges.count, MOST_CYCLES);
    return cycles->edges.count >= FEWEST_CYCLES;
}

/* Leaves out the cycles from the first that may come before the logic has settled. */
static void keep_settled_cycles(struct machine *machine)
{
    struct bl_edges *grid = &machine->cycles.edges;
    const uint32_t *places = machine->cycles.places;
    const bl_time step = bl_clock_period(&grid->clock) - 2 * bl_draws_bound(machine->cycles.draws);
    const bl_time least = (machine->logic.settling + 2 + step - 1) / step;
    if (least <= 1)
        return;
    size_t count = 1;
    while (places && count < grid->count && places[count] - places[count - 1] >= least)
        count++;
    grid->count = count;
}

static bool divides(const struct bl_store *store)
{
    return store->flip_flop && bl_flip_flop_divides(store->flip_flop);
}

/* Whether nothing but the one clock acts on the store. It may lower *until to keep that so. */
static bool is_only_clocked(const struct machine *machine, const struct bl_store *store,
                            bl_time *until)
{
    const bl_time now = machine->loop->done;
    const struct bl_input *clock = machine->logic.stores[0].clock;
    if (store->clock != clock && (!bl_inputs_are_alike(store->clock, clock) ||
                                  bl_port_has_fault_from(store->clock->port, now) ||
                                  bl_port_has_fault_from(clock->port, now)))
        return false;
    if (divides(store) && bl_span_has_wave(&machine->clock))
        return false;
    return bl_is_left_alone(store, until);
}

static bool prepare(struct machine *machine, bl_time until)
{
    const struct bl_loop *loop = machine->loop;
    struct bl_next_state *logic = &machine->logic;
    logic->loop = loop;
    logic->store_count = logic->width = 0;
    for (size_t i = 0; i < loop->nodes.count; i++) {
        struct bl_engine_node *node = loop->nodes.items[i];
        if (!node->base.powered || node->base.powered_at >= loop->done)
            return false;
        bl_next_state_add_store(logic, node);
    }
    if (!logic->width)
        return false;
    struct bl_input *clock = logic->stores[0].clock;
    bl_input_open_ahead(clock, until);
    machine->clock = bl_input_logic(clock, loop->done - 1, &until);
    /* A divider's state is not known during a burst of a gated clock, so that must pass first. */
    bool has_divider = false;
    for (uint32_t i = 0; i < logic->store_count; i++)
        has_divider |= divides(&logic->stores[i]);
    if (has_divider && bl_span_is_gated(&machine->clock) &&
        bl_gated_is_open(&machine->clock, loop->done - 1))
        machine->clock = bl_gated_part(&machine->clock, loop->done - 1, &until);
    machine->ends = until;
    machine->cycles.edges.count = 0;
    for (uint32_t i = 0; i < logic->store_count; i++) {
        if (!is_only_clocked(machine, &logic->stores[i], &until))
            return false;
    }
    machine->ends = until;
    if (!find_cycles(machine, clock, loop->done, until))
        return false;
    const struct bl_pulses *cycles = &machine->cycles;
    logic->until = bl_pulse_time(cycles, cycles->edges.count - 1) + 1;
    if (!bl_next_state_compile(logic))
        return false;
    const size_t found = cycles->edges.count;
    keep_settled_cycles(machine);
    logic->until = bl_pulse_time(cycles, cycles->edges.count - 1) + 1;
    /* Otherwise finding them costs more than running them saves. */
    return cycles->edges.count >= BL_MAX(FEWEST_CYCLES, found / MOST_CYCLES_LEFT);
}

static void sample(struct bl_input *in, const struct bl_pulses *pulses, struct bl_word_run *run)
{
    if (bl_pulses_are_even(pulses))
        bl_sample(in, &pulses->edges, run);
    else
        bl_sample_pulses(in, pulses, run);
}

static const void *sample_tap(const struct machine *machine, const struct bl_tap *tap)
{
    const size_t count = machine->cycles.edges.count;
    struct bl_pulses early = machine->cycles;
    early.edges = bl_edges_delay(&early.edges, -tap->delay);
    struct bl_input in = *tap->in;
    in.windows = NULL; /* check_windows() sees to them */
    struct bl_word_run run;
    sample(&in, &early, &run);
    if (run.edges.count == count)
        return run.words;
    const size_t size = bl_word_size(in.port->width);
    uint8_t *words = bl_group_take(machine->group, count * size);
    for (size_t done = 0;;) {
        memcpy(words + done * size, run.words, run.edges.count * size);
        if ((done += run.edges.count) == count)
            return words;
        const struct bl_pulses left = bl_pulses_slice(&early, done, count - done);
        sample(&in, &left, &run);
    }
}

/* A word for each cycle, with the bits of each tap. */
static const uint32_t *sample_inputs(const struct machine *machine)
{
    const size_t count = machine->cycles.edges.count;
    uint32_t *inputs = bl_group_take(machine->group, count * sizeof *inputs);
    memset(inputs, 0, count * sizeof *inputs);
    for (uint32_t i = 0; i < machine->logic.tap_count; i++) {
        const struct bl_tap *tap = &machine->logic.taps[i];
        bl_mix_field(&(struct bl_mix){inputs, true, sample_tap(machine, tap),
                                      tap->in->port->width > 16, count, tap->bits,
                                      .exclusive = true},
                     tap->shift, 0);
    }
    return inputs;
}

/*
 * For up to eight states. Each value of the inputs has a row, with a byte for each state, so the
 * next state is a shift away from the last and does not wait for memory.
 */
static void step_by_rows(const struct machine *machine, const uint32_t *inputs, uint32_t state)
{
    uint64_t rows[1 << MOST_ROW_INPUTS] = {0};
    for (uint32_t row = 0; row < UINT32_C(1) << machine->logic.input_width; row++) {
        for (uint32_t from = 0; from < UINT32_C(1) << machine->logic.width; from++)
            rows[row] |= (uint64_t)(8 * bl_next_state(&machine->logic, from, row)) << 8 * from;
    }
    uint32_t *states = machine->states;
    uint64_t place = 8 * (uint64_t)state;
    for (size_t i = 0, count = machine->cycles.edges.count; i < count; i++) {
        place = rows[inputs[i]] >> place % 64;
        states[i] = (uint32_t)place % 64 / 8;
    }
}

static void step_by_table(struct machine *machine, const uint32_t *inputs, uint32_t state)
{
    const struct bl_next_state *logic = &machine->logic;
    const uint32_t width = logic->width, bits = width + logic->input_width;
    const bool has_table = bits <= MOST_TABLE_BITS;
    uint16_t table[1 << MOST_TABLE_BITS]; /* UINT16_MAX where it is not yet known */
    if (has_table)
        memset(table, UINT8_MAX, sizeof *table << bits);
    const uint64_t repeats_at = bits == width ? state : UINT64_MAX;
    uint32_t *states = machine->states;
    for (size_t i = 0, count = machine->cycles.edges.count; i < count; i++) {
        uint16_t *known = has_table ? &table[inputs[i] << width | state] : NULL;
        if (known && *known == UINT16_MAX)
            *known = (uint16_t)bl_next_state(logic, state, inputs[i]);
        states[i] = state = known ? *known : bl_next_state(logic, state, inputs[i]);
        if (state == repeats_at) {
            machine->period = i + 1;
            return;
        }
    }
}

static void find_states(struct machine *machine)
{
    const struct bl_next_state *logic = &machine->logic;
    uint32_t state = 0;
    for (uint32_t i = 0; i < logic->store_count; i++) {
        const struct bl_store *store = &logic->stores[i];
        state |= (store->reg ? *store->reg->state : *store->flip_flop->state) << store->place;
    }
    machine->states = bl_group_take(machine->group, machine->cycles.edges.count * sizeof state);
    machine->period = 0;
    const uint32_t inputs = logic->input_width;
    if (inputs && inputs <= MOST_ROW_INPUTS && logic->width <= MOST_ROW_WIDTH)
        step_by_rows(machine, sample_inputs(machine), state);
    else
        step_by_table(machine, sample_inputs(machine), state);
}

/* True if the bit is steady or has one pulse in each period, and so needs no words. */
static bool find_pulse(const struct machine *machine, uint32_t bit, struct bl_span *span)
{
    const size_t period = machine->period;
    const struct bl_edges *cycles = &machine->cycles.edges;
    if (!period || !bl_pulses_are_even(&machine->cycles) ||
        cycles->clock.num >= (UINT64_C(1) << 62) / period)
        return false;
    size_t rise = 0, fall = 0, changes = 0;
    for (size_t i = 0, before = period - 1; i < period && changes <= 2; before = i++) {
        if ((machine->states[i] ^ machine->states[before]) & bit) {
            *(machine->states[i] & bit ? &rise : &fall) = i;
            changes++;
        }
    }
    *span = (struct bl_span){.level = {(machine->states[0] & bit) != 0, 1, 0}};
    if (changes != 2)
        return changes == 0;
    fall += fall < rise ? period : 0;
    const int64_t start = cycles->first - (int64_t)period;
    *span = (struct bl_span){
        .kind = BL_SPAN_WAVE,
        .level.driven = 1,
        .wave = {bl_clock_derive(&cycles->clock, start + (int64_t)rise, 1, (uint32_t)period),
                 bl_clock_derive(&cycles->clock, start + (int64_t)fall, 1, (uint32_t)period)}};
    return true;
}

/* Some bits of the state, after each cycle. */
static const void *field_of_states(const struct machine *machine, uint32_t place, uint32_t width)
{
    const size_t count = machine->cycles.edges.count;
    uint32_t *states = machine->states;
    for (size_t known = machine->period; known && known < count; known *= 2)
        memcpy(states + known, states, BL_MIN(known, count - known) * sizeof *states);
    if (width > 16 && width == machine->logic.width)
        return states;
    void *words = bl_group_take(machine->group, count * bl_word_size(width));
    const uint32_t mask = (uint32_t)bl_low_mask(width);
    bl_mix_field(&(struct bl_mix){words, width > 16, states, true, count, mask, true, mask},
                 -(int32_t)place, 0);
    return words;
}

static struct bl_span states_as_words(const struct machine *machine)
{
    const uint32_t width = machine->logic.width;
    return bl_words_at_pulses(machine->group, &machine->cycles, field_of_states(machine, 0, width),
                              width > 16 ? UINT32_MAX : UINT16_MAX);
}

static bool seldom_changes(const struct bl_span *span, bl_time from, bl_time until, size_t most)
{
    for (size_t changes = 0; from < until; changes++) {
        if (changes > most)
            return false;
        from = bl_span_next_change(span, from, until);
    }
    return true;
}

/* `layer` gives q after each cycle. Both outputs end on a level, as they would edge by edge. */
static void write_outputs(const struct machine *machine, const struct bl_flip_flop *flip_flop,
                          struct bl_layer layer)
{
    const bl_time first = bl_pulse_time(&machine->cycles, 0), last = machine->logic.until - 1;
    const bool as_levels =
        layer.span.kind == BL_SPAN_WORDS &&
        seldom_changes(&layer.span, first, last + 1, layer.span.edges.count / CYCLES_FOR_A_LEVEL);
    struct bl_stack stack = bl_stack_begin(machine->group, 1, false, first, last + 1);
    bl_stack_add(&stack, layer);
    for (uint32_t inverts = 0; inverts < 2; inverts++) {
        struct bl_signal *out = inverts ? flip_flop->qn : flip_flop->q;
        const struct bl_span span = bl_stack_end(&stack, inverts);
        for (bl_time at = first; as_levels && at < last; at = bl_span_next_change(&span, at, last))
            bl_drive_level(out, at + flip_flop->delay, bl_span_level_at(&span, at));
        if (!as_levels)
            bl_forward_span(out, span, first, last, flip_flop->delay);
        bl_drive_level(out, last + flip_flop->delay, bl_span_level_at(&span, last));
    }
    const struct bl_span q = bl_stack_end(&stack, 0);
    *flip_flop->state = bl_span_level_at(&q, last).value;
}

static void check_window(const struct machine *machine, struct bl_input *in)
{
    if (bl_pulses_are_even(&machine->cycles))
        bl_input_sampled(in, &machine->cycles.edges);
    else
        bl_input_sampled_pulses(in, &machine->cycles);
}

static void check_windows(const struct machine *machine, const struct bl_store *store)
{
    const struct bl_register *reg = store->reg;
    check_window(machine, reg ? reg->d : store->flip_flop->d);
    if (reg)
        check_window(machine, reg->enable);
    if (reg && reg->resets_at_edge)
        check_window(machine, reg->reset);
}

static void run_cycles(struct machine *machine)
{
    struct bl_loop *loop = machine->loop;
    const struct bl_next_state *logic = &machine->logic;
    bl_loop_assume_nothing(loop);
    find_states(machine);
    struct bl_span words = {0};
    bool has_words = false;
    for (uint32_t i = 0; i < logic->store_count; i++) {
        const struct bl_store *store = &logic->stores[i];
        if (store->reg) {
            store->reg->load(&store->node->base, &machine->cycles,
                             machine->clock.kind == BL_SPAN_WAVE,
                             field_of_states(machine, store->place, store->width), logic->until);
        } else {
            const uint32_t bit = UINT32_C(1) << store->place;
            struct bl_layer layer = {.bits = 1};
            if (!find_pulse(machine, bit, &layer.span)) {
                words = has_words ? words : states_as_words(machine);
                has_words = true;
                if (words.kind == BL_SPAN_WORDS)
                    words.level.driven = bit;
                layer = (struct bl_layer){words, 1, -(int32_t)store->place};
            }
            write_outputs(machine, store->flip_flop, layer);
        }
        store->node->done = logic->until;
    }
    bl_loop_finish_step(loop, logic->until);
    for (uint32_t i = 0; i < logic->store_count; i++)
        check_windows(machine, &logic->stores[i]);
}

static void guess_past(struct bl_loop *loop, bl_time time)
{
    while (loop->done <= time)
        bl_loop_guess(loop, time + 1);
}

/* Where the clock is uneven again, if that is soon after the end of this try. Otherwise 0. */
static bl_time end_of_seam(const struct machine *machine, bl_time until)
{
    if (machine->ends >= until || machine->cycles.edges.count >= FEWEST_CYCLES)
        return 0;
    const struct bl_input *clock = machine->logic.stores[0].clock;
    const size_t first = bl_track_find(clock->track, clock->hint, machine->ends);
    for (size_t i = first; i < BL_MIN(first + MOST_SPANS_IN_A_SEAM, clock->track->spans.count);
         i++) {
        const struct bl_span *span = &clock->track->spans.items[i];
        if (bl_span_has_data(span) && span->start < until)
            return BL_MAX(span->start, machine->ends);
    }
    return 0;
}

/* Tries come less and less often, except at the end of a span of the clock that served well. */
static bool give_up(const struct machine *machine, bl_time until)
{
    const bl_time uneven_from = end_of_seam(machine, until);
    if (uneven_from) {
        guess_past(machine->loop, uneven_from);
        return true;
    }
    struct bl_machine_tries *tries = &machine->loop->machine;
    const bool is_at_seam =
        !tries->patience && machine->ends < until && machine->cycles.edges.count < FEWEST_CYCLES;
    tries->rest = tries->patience;
    tries->patience = BL_MIN(2 * tries->patience + 1, LONGEST_REST);
    if (is_at_seam)
        guess_past(machine->loop, machine->ends);
    else
        tries->reach = 0;
    return is_at_seam;
}

bool bl_machine_step(struct bl_loop *loop, bl_time limit)
{
    struct bl_machine_tries *tries = &loop->machine;
    if (tries->rest) {
        tries->rest--;
        return false;
    }
    struct machine machine; /* large, and filled in as it is needed */
    machine.loop = loop;
    machine.group = loop->nodes.items[0]->group;
    machine.ends = BL_NEVER;
    machine.cycles.edges.count = FEWEST_CYCLES;
    const bl_time began = loop->done;
    const bl_time until = BL_MIN(limit, began + BL_MAX(tries->reach, FIRST_REACH));
    /* Otherwise each try would run the clock's gate a little further, and leave a seam there. */
    loop->feed_until = BL_MIN(limit, until + TRIES_FED_AT_ONCE * (until - began));
    const bool has_stepped = bl_lone_divider_step(loop, until) || bl_latch_step(loop, until);
    const bool is_prepared = !has_stepped && prepare(&machine, until);
    loop->feed_until = 0;
    if (has_stepped) {
        tries->patience = 0;
        tries->reach = 2 * (loop->done - began);
        return true;
    }
    if (!is_prepared)
        return give_up(&machine, until);
    tries->patience = 0;

    /* What came before may still be on its way through the gates when the first cycle comes. */
    const bl_time first = bl_pulse_time(&machine.cycles, 0);
    if (first - 1 - machine.logic.settling < began) {
        guess_past(loop, first);
        return true;
    }
    struct bl_engine_node *const reader = bl_meter_switch(machine.group, loop->nodes.items[0]);
    run_cycles(&machine);
    bl_meter_switch(machine.group, reader);
    tries->reach = 2 * (loop->done - began);
    return true;
}
