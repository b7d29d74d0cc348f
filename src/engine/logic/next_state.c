#include "engine/logic/next_state.h"

/* The numbers of the values: the flip-flops come first. */
enum {
    FIRST_TAP = BL_MOST_FLIP_FLOPS,
    LOW = FIRST_TAP + BL_MOST_TAPS,
    FIRST_TERM,
    VALUES = FIRST_TERM + BL_MOST_TERMS
};

/* Gates that feed each other with no flip-flop between them would go on for ever. */
enum { DEEPEST_LOGIC = 32 };

bool bl_port_has_fault_from(const struct bl_port *port, bl_time time)
{
    for (size_t i = 0; i < port->faults.count; i++) {
        if (bl_injected_ends(&port->faults.items[i]) > time)
            return true;
    }
    return false;
}

void bl_input_open_ahead(struct bl_input *in, bl_time until)
{
    in->run_number = in->node->run_number;
    bl_input_open(in, in->node->done, until, until);
}

bool bl_is_left_alone(const struct bl_flip_flop *flip_flop, bl_time *until)
{
    const bl_time now = flip_flop->clock->node->loop->done;
    struct bl_input *const controls[] = {flip_flop->set, flip_flop->reset};
    for (size_t i = 0; i < BL_COUNT(controls); i++) {
        bl_input_open_ahead(controls[i], *until);
        if (bl_read_at(controls[i], now).value)
            return false;
        *until = bl_next_change(controls[i], now, *until);
    }
    return *until > now;
}

void bl_loop_assume_nothing(const struct bl_loop *loop)
{
    for (size_t i = 0; i < loop->nodes.count; i++) {
        const struct bl_engine_node *node = loop->nodes.items[i];
        for (size_t k = 0; k < node->outputs.count; k++)
            node->outputs.items[k]->assumed_until = 0;
    }
}

static bool add_tap(struct bl_next_state *logic, struct bl_tap tap, struct bl_operand *operand)
{
    bl_input_open_ahead(tap.in, logic->until);
    bl_time end;
    const struct bl_span *span = bl_input_span(tap.in, logic->loop->done, &end);
    if (span->kind == BL_SPAN_LEVEL && end >= logic->until) {
        *operand = (struct bl_operand){LOW, bl_pulled(tap.in->port, span->level).value};
        return true;
    }
    /* A gate passes a serial line on as one, and a flip-flop then gives a line too. */
    const struct bl_track *track = tap.in->track;
    for (; span < track->spans.items + track->spans.count; span++) {
        if (span->kind == BL_SPAN_BITS)
            return false;
    }
    if (logic->tap_count == BL_MOST_TAPS)
        return false;
    *operand = (struct bl_operand){(uint8_t)(FIRST_TAP + logic->tap_count), false};
    logic->taps[logic->tap_count++] = tap;
    return true;
}

/* For an input that is open. */
static bool ever_floats(const struct bl_input *in)
{
    for (size_t i = 0; i < in->track->spans.count; i++) {
        if (bl_pulled(in->port, in->track->spans.items[i].level).floating)
            return true;
    }
    return false;
}

static bool trace(struct bl_next_state *logic, struct bl_tap tap, uint32_t depth,
                  struct bl_operand *operand);

static bool add_term(struct bl_next_state *logic, const struct bl_gate *gate, bl_time delay,
                     uint32_t depth, struct bl_operand *operand)
{
    struct bl_term term = {gate->logic};
    for (size_t i = 0; i < gate->count; i++) {
        struct bl_input *in = gate->in[i];
        const bool is_wired = gate->wired >> i & 1;
        if (!is_wired && !in->port->sources.count && !in->port->pull.driven &&
            !in->port->faults.count)
            continue;
        struct bl_operand *own = &term.operands[term.count++];
        if (!trace(logic, (struct bl_tap){in, delay + gate->delay}, depth + 1, own))
            return false;
        /* Such an input takes no part while it floats. */
        if (!is_wired && own->value != LOW && ever_floats(in))
            return false;
        term.count -= !is_wired && bl_read_at(in, logic->loop->done).floating;
    }
    if (logic->term_count == BL_MOST_TERMS)
        return false;
    *operand = (struct bl_operand){(uint8_t)(FIRST_TERM + logic->term_count), false};
    logic->terms[logic->term_count++] = term;
    return true;
}

/* Finds the value that an input has, `tap.delay` before a clock edge. */
static bool trace(struct bl_next_state *logic, struct bl_tap tap, uint32_t depth,
                  struct bl_operand *operand)
{
    logic->settling = BL_MAX(logic->settling, tap.delay);
    if (!bl_input_is_fed_by(tap.in, logic->loop))
        return add_tap(logic, tap, operand);
    const struct bl_port *port = tap.in->port;
    const struct bl_source *source = &port->sources.items[0];
    const struct bl_signal *signal = source->signal;
    const struct bl_track *track = &signal->track;
    const bl_time now = logic->loop->done;
    if (depth == DEEPEST_LOGIC || port->sources.count > 1 || bl_port_has_fault_from(port, now) ||
        bl_port_has_fault_from(signal->port, now))
        return false;
    for (size_t i = bl_track_find(track, track->spans.count - 1, now); i < track->spans.count;
         i++) {
        if (track->spans.items[i].kind == BL_SPAN_BITS)
            return false;
    }

    tap.delay += source->delay;
    const struct bl_gate *gate = bl_gate_of(signal->driver);
    if (gate && !add_term(logic, gate, tap.delay, depth, operand))
        return false;
    for (uint32_t i = 0; !gate && i < logic->width; i++) {
        const struct bl_flip_flop *flip_flop = logic->flip_flops[i];
        if (signal != flip_flop->q && signal != flip_flop->qn)
            continue;
        *operand = (struct bl_operand){(uint8_t)i, signal == flip_flop->qn};
        logic->settling = BL_MAX(logic->settling, tap.delay + flip_flop->delay);
    }
    operand->inverts ^= source->inverts != 0;
    return true;
}

bool bl_next_state_compile(struct bl_next_state *logic)
{
    logic->tap_count = logic->term_count = 0;
    logic->settling = 0;
    for (uint32_t i = 0; i < logic->width; i++) {
        if (!trace(logic, (struct bl_tap){logic->flip_flops[i]->d, 0}, 0, &logic->results[i]))
            return false;
    }
    return true;
}

static bool evaluate(const struct bl_term *term, const bool *values)
{
    uint32_t highs = 0;
    for (uint32_t i = 0; i < term->count; i++)
        highs += values[term->operands[i].value] != term->operands[i].inverts;
    const bool inverts = term->logic >= BL_GATE_NAND;
    const enum bl_gate_op test = inverts ? term->logic - BL_GATE_NAND : term->logic;
    const bool result = test == BL_GATE_XOR  ? highs % 2
                        : test == BL_GATE_OR ? highs > 0
                                             : highs == term->count;
    return result != inverts;
}

uint32_t bl_next_state(const struct bl_next_state *logic, uint32_t state, uint32_t inputs)
{
    bool values[VALUES]; /* each is set before it is read */
    for (uint32_t i = 0; i < logic->width; i++)
        values[i] = state >> i & 1;
    for (uint32_t i = 0; i < logic->tap_count; i++)
        values[FIRST_TAP + i] = inputs >> i & 1;
    values[LOW] = false;
    for (uint32_t i = 0; i < logic->term_count; i++)
        values[FIRST_TERM + i] = evaluate(&logic->terms[i], values);
    uint32_t next = 0;
    for (uint32_t i = 0; i < logic->width; i++)
        next |= (uint32_t)(values[logic->results[i].value] != logic->results[i].inverts) << i;
    return next;
}
