/*
 * Runs a loop of gates and flip-flops on one clock, such as a counter, for many cycles in one step.
 * If the logic settles within a cycle, each state follows from the last and from the inputs, so the
 * flip-flops' outputs can be written first. The gates then run as they do outside a loop.
 *
 * This only saves time. Wherever it does not apply, loop.c takes its usual steps, and `--slice
 * edge` never has enough cycles for it.
 */
#include "engine/contract/window.h"
#include "engine/logic/next_state.h"
#include "engine/schedule/meter.h"
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

#define FIRST_REACH (8 * BL_US)

enum { FEWEST_CYCLES = 8, MOST_CYCLES = 1 << 15, LONGEST_REST = 1024 };

/* Up to this many bits of state and inputs, the logic is worked out once for each value of them. */
enum { MOST_TABLE_BITS = 12, MOST_ROW_WIDTH = 3, MOST_ROW_INPUTS = 4 };

/* A bit that changes in fewer cycles than one in so many is written as plain levels. */
enum { CYCLES_FOR_A_LEVEL = 512 };

struct machine {
    struct bl_loop *loop;
    struct bl_group *group;
    struct bl_next_state logic;
    struct bl_span clock;
    bl_time ends;   /* where that span does, or a set or reset changes */
    bool is_steady; /* the clock rises at each of the cycles */
    struct bl_edges cycles;
    uint32_t *states; /* after each cycle; only the first period's, if there is one */
    size_t period;    /* after which they repeat, or 0 */
};

/* The one clock of the span's items, or of those in all its layers. */
static bool find_item_clock(const struct bl_span *span, const struct bl_clock **clock)
{
    if (bl_span_has_items(span)) {
        *clock = *clock ? *clock : &span->edges.clock;
        return bl_clock_same(*clock, &span->edges.clock);
    }
    bool found = span->kind == BL_SPAN_LAYERS;
    for (size_t i = 0; found && i < span->layer_count; i++)
        found = find_item_clock(&span->layers[i].span, clock);
    return found;
}

/* The moments at which the flip-flops' clock may rise. */
static bool find_cycles(struct machine *machine, bl_time from, bl_time until)
{
    const struct bl_span *span = &machine->clock, *inner = span;
    while (inner->kind == BL_SPAN_LAYERS && inner->layer_count == 1)
        inner = &inner->layers[0].span;
    const struct bl_clock *clock = NULL;
    machine->is_steady = inner->kind == BL_SPAN_WAVE;
    if (machine->is_steady) {
        const bl_time rise = bl_clock_edge_from(&inner->wave.rises, from);
        clock = bl_span_level_at(span, rise).value ? &inner->wave.rises : &inner->wave.falls;
        if (bl_span_level_at(span, rise).value == bl_span_level_at(span, rise - 1).value)
            return false;
    } else if (!find_item_clock(span, &clock) || !clock) {
        return false;
    }
    machine->cycles = bl_clock_between(clock, from, until);
    machine->cycles.count = BL_MIN(machine->cycles.count, MOST_CYCLES);
    return machine->cycles.count >= FEWEST_CYCLES;
}

/* Whether nothing but the one clock acts on the flip-flop. It may lower *until to keep that so. */
static bool is_only_clocked(const struct machine *machine, const struct bl_flip_flop *flip_flop,
                            bl_time *until)
{
    const bl_time now = machine->loop->done;
    const struct bl_input *clock = machine->logic.flip_flops[0]->clock;
    if (flip_flop->clock != clock && (!bl_inputs_are_alike(flip_flop->clock, clock) ||
                                      bl_port_has_fault_from(flip_flop->clock->port, now) ||
                                      bl_port_has_fault_from(clock->port, now)))
        return false;
    /* Those divide a steady clock by themselves, and their outputs are clocks. */
    if ((flip_flop->feeds_itself || flip_flop->ring_length) && machine->clock.kind == BL_SPAN_WAVE)
        return false;
    struct bl_input *const controls[] = {flip_flop->set, flip_flop->reset};
    for (size_t i = 0; i < BL_COUNT(controls); i++) {
        bl_input_open_ahead(controls[i], *until);
        if (bl_read_at(controls[i], now).value)
            return false;
        *until = bl_next_change(controls[i], now, *until);
    }
    return *until > now;
}

static bool prepare(struct machine *machine, bl_time until)
{
    const struct bl_loop *loop = machine->loop;
    struct bl_next_state *logic = &machine->logic;
    logic->loop = loop;
    logic->width = 0;
    for (size_t i = 0; i < loop->nodes.count; i++) {
        const struct bl_engine_node *node = loop->nodes.items[i];
        if (!node->base.powered || node->base.powered_at >= loop->done)
            return false;
        const struct bl_flip_flop *flip_flop = bl_flip_flop_of(node);
        if (flip_flop)
            logic->flip_flops[logic->width++] = flip_flop;
    }
    if (!logic->width)
        return false;
    struct bl_input *clock = logic->flip_flops[0]->clock;
    bl_input_open_ahead(clock, until);
    machine->clock = bl_input_logic(clock, loop->done - 1, &until);
    for (uint32_t i = 0; i < logic->width; i++) {
        if (!is_only_clocked(machine, logic->flip_flops[i], &until))
            return false;
    }
    machine->ends = until;
    if (!find_cycles(machine, loop->done, until))
        return false;
    /* A valid window is set against every cycle, so none may be idle. */
    for (uint32_t i = 0; !machine->is_steady && i < logic->width; i++) {
        if (logic->flip_flops[i]->d->windows)
            return false;
    }
    logic->until = bl_edges_time(&machine->cycles, machine->cycles.count - 1) + 1;
    return bl_next_state_compile(logic) &&
           logic->settling + 2 <= bl_clock_period(&machine->cycles.clock);
}

static const void *sample_tap(const struct machine *machine, const struct bl_tap *tap)
{
    const size_t count = machine->cycles.count;
    const struct bl_edges edges = bl_edges_delay(&machine->cycles, -tap->delay);
    struct bl_word_run run;
    bl_sample(tap->in, &edges, &run);
    if (run.edges.count == count)
        return run.words;
    uint16_t *words = bl_group_take(machine->group, count * sizeof *words);
    for (size_t done = 0; done < count; done += run.edges.count) {
        const struct bl_edges left = bl_edges_slice(&edges, done, count - done);
        bl_sample(tap->in, &left, &run);
        memcpy(words + done, run.words, run.edges.count * sizeof *words);
    }
    return words;
}

/* A word for each cycle, whose bit 0 says that the clock does not rise in it. */
static const void *find_idle_cycles(const struct machine *machine)
{
    const struct bl_edges *cycles = &machine->cycles;
    const struct bl_edges after = bl_edges_delay(cycles, 1);
    const uint16_t *levels = bl_gather_words(&machine->clock, &after, false, machine->group);
    uint16_t *idle = bl_group_take(machine->group, cycles->count * sizeof *idle);
    struct bl_mix mix = {idle + 1, false, levels + 1, false, cycles->count - 1, 1, true, 1};
    bl_mix_field(&mix, 0, 0);
    mix.from = levels;
    mix.fresh = false;
    bl_mix_field(&mix, 0, 1);
    idle[0] =
        (levels[0] & 1U) > bl_span_level_at(&machine->clock, bl_edges_time(cycles, 0) - 1).value;
    bl_mask_words(idle, idle, false, cycles->count, 1, 1);
    return idle;
}

static uint32_t count_inputs(const struct machine *machine)
{
    return machine->logic.tap_count + !machine->is_steady;
}

/* A word for each cycle: a bit for each tap, and above them one for an idle cycle. */
static const uint16_t *sample_inputs(const struct machine *machine)
{
    const size_t count = machine->cycles.count;
    uint16_t *inputs = bl_group_take(machine->group, count * sizeof *inputs);
    memset(inputs, 0, count * sizeof *inputs);
    for (uint32_t i = 0; i < count_inputs(machine); i++) {
        const void *words = i < machine->logic.tap_count
                                ? sample_tap(machine, &machine->logic.taps[i])
                                : find_idle_cycles(machine);
        bl_mix_field(&(struct bl_mix){inputs, false, words, false, count, UINT32_C(1) << i,
                                      .exclusive = true},
                     (int32_t)i, 0);
    }
    return inputs;
}

static uint32_t next_state(const struct bl_next_state *logic, uint32_t state, uint32_t inputs)
{
    return inputs >> logic->tap_count ? state : bl_next_state(logic, state, inputs);
}

/*
 * For up to eight states. Each value of the inputs has a row, with a byte for each state, so the
 * next state is a shift away from the last and does not wait for memory.
 */
static void step_by_rows(const struct machine *machine, const uint16_t *inputs, uint32_t state)
{
    uint64_t rows[1 << MOST_ROW_INPUTS] = {0};
    for (uint32_t row = 0; row < UINT32_C(1) << count_inputs(machine); row++) {
        for (uint32_t from = 0; from < UINT32_C(1) << machine->logic.width; from++)
            rows[row] |= (uint64_t)(8 * next_state(&machine->logic, from, row)) << 8 * from;
    }
    uint32_t *states = machine->states;
    uint64_t place = 8 * (uint64_t)state;
    for (size_t i = 0, count = machine->cycles.count; i < count; i++) {
        place = rows[inputs[i]] >> place % 64;
        states[i] = (uint32_t)place % 64 / 8;
    }
}

static void step_by_table(struct machine *machine, const uint16_t *inputs, uint32_t state)
{
    const struct bl_next_state *logic = &machine->logic;
    const uint32_t width = logic->width, bits = width + count_inputs(machine);
    const bool has_table = bits <= MOST_TABLE_BITS;
    uint16_t table[1 << MOST_TABLE_BITS]; /* UINT16_MAX where it is not yet known */
    if (has_table)
        memset(table, UINT8_MAX, sizeof *table << bits);
    const uint64_t repeats_at = bits == width ? state : UINT64_MAX;
    uint32_t *states = machine->states;
    for (size_t i = 0, count = machine->cycles.count; i < count; i++) {
        uint16_t *known = has_table ? &table[(uint32_t)inputs[i] << width | state] : NULL;
        if (known && *known == UINT16_MAX)
            *known = (uint16_t)next_state(logic, state, inputs[i]);
        states[i] = state = known ? *known : next_state(logic, state, inputs[i]);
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
    for (uint32_t i = 0; i < logic->width; i++)
        state |= (uint32_t)*logic->flip_flops[i]->state << i;
    machine->states = bl_group_take(machine->group, machine->cycles.count * sizeof state);
    machine->period = 0;
    const uint32_t inputs = count_inputs(machine);
    if (inputs && inputs <= MOST_ROW_INPUTS && logic->width <= MOST_ROW_WIDTH)
        step_by_rows(machine, sample_inputs(machine), state);
    else
        step_by_table(machine, sample_inputs(machine), state);
}

/* True if the bit is steady or has one pulse in each period, and so needs no words. */
static bool find_pulse(const struct machine *machine, uint32_t bit, struct bl_span *span)
{
    const size_t period = machine->period;
    const struct bl_edges *cycles = &machine->cycles;
    if (!period || cycles->clock.num >= (UINT64_C(1) << 62) / period)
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

static struct bl_span states_as_words(const struct machine *machine)
{
    const size_t count = machine->cycles.count;
    uint32_t *states = machine->states;
    for (size_t known = machine->period; known && known < count; known *= 2)
        memcpy(states + known, states, BL_MIN(known, count - known) * sizeof *states);
    struct bl_span span = {
        .kind = BL_SPAN_WORDS, .edges = machine->cycles, .data = states, .wide = true};
    if (machine->logic.width > 16)
        return span;
    void *narrow = bl_group_take(machine->group, count * sizeof(uint16_t));
    bl_mix_field(&(struct bl_mix){narrow, false, states, true, count, UINT16_MAX, true, UINT16_MAX},
                 0, 0);
    span.data = narrow;
    span.wide = false;
    return span;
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
    const struct bl_edges *cycles = &machine->cycles;
    const bl_time first = bl_edges_time(cycles, 0), last = bl_edges_time(cycles, cycles->count - 1);
    const bool as_levels =
        layer.span.kind == BL_SPAN_WORDS &&
        seldom_changes(&layer.span, first, last + 1, cycles->count / CYCLES_FOR_A_LEVEL);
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

static void run_cycles(struct machine *machine)
{
    struct bl_loop *loop = machine->loop;
    for (size_t i = 0; i < loop->nodes.count; i++) {
        const struct bl_engine_node *node = loop->nodes.items[i];
        for (size_t k = 0; k < node->outputs.count; k++)
            node->outputs.items[k]->assumed_until = 0;
    }
    find_states(machine);
    struct bl_span words = {0};
    for (uint32_t i = 0; i < machine->logic.width; i++) {
        struct bl_layer layer = {.bits = 1};
        if (!find_pulse(machine, UINT32_C(1) << i, &layer.span)) {
            words = words.data ? words : states_as_words(machine);
            words.level.driven = UINT32_C(1) << i;
            layer = (struct bl_layer){words, 1, -(int32_t)i};
        }
        write_outputs(machine, machine->logic.flip_flops[i], layer);
        machine->logic.flip_flops[i]->d->node->done = machine->logic.until;
    }
    bl_loop_finish_step(loop, machine->logic.until);
    for (uint32_t i = 0; i < machine->logic.width; i++)
        bl_input_sampled(machine->logic.flip_flops[i]->d, &machine->cycles);
}

static void guess_past(struct bl_loop *loop, bl_time time)
{
    while (loop->done <= time)
        bl_loop_guess(loop, time + 1);
}

/* Tries come less and less often, except at the end of a span of the clock that served well. */
static bool give_up(const struct machine *machine, bl_time until)
{
    struct bl_machine_tries *tries = &machine->loop->machine;
    const bool is_at_seam =
        !tries->patience && machine->ends < until && machine->cycles.count < FEWEST_CYCLES;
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
    machine.cycles.count = FEWEST_CYCLES;
    const bl_time began = loop->done;
    const bl_time until = BL_MIN(limit, began + BL_MAX(tries->reach, FIRST_REACH));
    if (!prepare(&machine, until))
        return give_up(&machine, until);
    tries->patience = 0;

    /* What came before may still be on its way through the gates when the first cycle comes. */
    const bl_time first = bl_edges_time(&machine.cycles, 0);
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
