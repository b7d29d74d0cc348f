#include "engine/logic/next_state.h"

/* Gates that feed each other with no flip-flop between them would go on for ever. */
enum { DEEPEST_LOGIC = 32 };

/* Ways that part and join again are each followed, so there can be very many. */
enum { MOST_VISITS = 512 };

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

static bool stays_low(struct bl_input *in, bl_time *until)
{
    const bl_time now = in->node->loop->done;
    bl_input_open_ahead(in, *until);
    if (bl_read_at(in, now).value)
        return false;
    *until = bl_next_change(in, now, *until);
    return *until > now;
}

bool bl_is_left_alone(const struct bl_store *store, bl_time *until)
{
    if (store->reg)
        return store->reg->resets_at_edge || stays_low(store->reg->reset, until);
    return stays_low(store->flip_flop->set, until) && stays_low(store->flip_flop->reset, until);
}

void bl_loop_assume_nothing(const struct bl_loop *loop)
{
    for (size_t i = 0; i < loop->nodes.count; i++) {
        const struct bl_engine_node *node = loop->nodes.items[i];
        for (size_t k = 0; k < node->outputs.count; k++)
            node->outputs.items[k]->assumed_until = 0;
    }
}

void bl_next_state_add_store(struct bl_next_state *logic, struct bl_engine_node *node)
{
    const struct bl_flip_flop *flip_flop = bl_flip_flop_of(node);
    const struct bl_register *reg = flip_flop ? NULL : bl_register_of(node);
    if (!flip_flop && !reg)
        return;
    const uint32_t width = reg ? reg->d->port->width : 1;
    logic->stores[logic->store_count++] = (struct bl_store){
        node, flip_flop, reg, reg ? reg->clock : flip_flop->clock, logic->width, width};
    logic->width += width;
}

static struct bl_operand constant(uint32_t word)
{
    return (struct bl_operand){.inverts = word};
}

static struct bl_operand whole(uint32_t value)
{
    return (struct bl_operand){(uint8_t)value, 0, UINT32_MAX, 0};
}

/* Shifted to the left, and then masked. The mask leaves out any bits that come round. */
static struct bl_operand moved(struct bl_operand operand, int32_t shift, uint32_t mask)
{
    const uint32_t turn = (uint32_t)shift % 32;
    return (struct bl_operand){operand.value, (uint8_t)((operand.turn + turn) % 32),
                               bl_rotated(operand.mask, turn) & mask,
                               bl_rotated(operand.inverts, turn) & mask};
}

/* A term for which there is no room is still counted, so that the whole is refused. */
static struct bl_operand add_term(struct bl_next_state *logic, struct bl_term term)
{
    if (logic->term_count < BL_MOST_TERMS)
        logic->terms[logic->term_count] = term;
    return whole(BL_FIRST_TERM + logic->term_count++);
}

/* This also joins the fields of a word. */
static struct bl_operand exclusive_or(struct bl_next_state *logic, struct bl_operand a,
                                      struct bl_operand b)
{
    if (a.mask && b.mask && (a.value != b.value || a.turn != b.turn))
        return add_term(logic, (struct bl_term){.low = a, .high = b});
    const struct bl_operand *moving = a.mask ? &a : &b;
    return (struct bl_operand){moving->value, moving->turn, a.mask ^ b.mask, a.inverts ^ b.inverts};
}

static struct bl_operand choice(struct bl_next_state *logic, struct bl_operand select,
                                struct bl_operand low, struct bl_operand high)
{
    if (!select.mask)
        return select.inverts ? high : low;
    return add_term(logic, (struct bl_term){true, select, low, high});
}

/* For the bits of `mask`. */
static bool add_tap(struct bl_next_state *logic, struct bl_tap tap, uint32_t mask,
                    struct bl_operand *operand)
{
    bl_input_open_ahead(tap.in, logic->until);
    bl_time end;
    const struct bl_span *span = bl_input_span(tap.in, logic->loop->done, &end);
    if (span->kind == BL_SPAN_LEVEL && end >= logic->until) {
        *operand = constant(bl_pulled(tap.in->port, span->level).value & mask);
        return true;
    }
    /* A gate passes a serial line on as one, and a flip-flop then gives a line too. */
    const struct bl_track *track = tap.in->track;
    for (; span < track->spans.items + track->spans.count; span++) {
        if (span->kind == BL_SPAN_BITS)
            return false;
    }
    const struct bl_tap *found = logic->taps, *last = found + logic->tap_count;
    while (found < last && (found->in != tap.in || found->delay != tap.delay))
        found++;
    if (found == last) {
        const uint32_t lowest = (uint32_t)__builtin_ctz(mask);
        const uint32_t width = 32 - (uint32_t)__builtin_clz(mask) - lowest;
        if (logic->input_width + width > BL_MOST_INPUT_BITS)
            return false;
        tap.shift = (int32_t)logic->input_width - (int32_t)lowest;
        tap.bits = mask >> lowest << logic->input_width;
        logic->input_width += width;
        logic->taps[logic->tap_count++] = tap;
    }
    *operand = moved(whole(BL_INPUTS_VALUE), -found->shift, mask);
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

static bool trace_gate(struct bl_next_state *logic, const struct bl_gate *gate, bl_time delay,
                       uint32_t depth, struct bl_operand *operand)
{
    const bool inverts = bl_gate_inverts(gate->logic);
    const enum bl_gate_op test = bl_gate_test(gate->logic);
    struct bl_operand sum = constant(test == BL_GATE_AND);
    for (size_t i = 0; i < gate->count; i++) {
        struct bl_input *in = gate->in[i];
        const bool is_wired = gate->wired >> i & 1;
        if (!is_wired && !in->port->sources.count && !in->port->pull.driven &&
            !in->port->faults.count)
            continue;
        struct bl_operand own;
        if (!trace(logic, (struct bl_tap){in, delay + gate->delay}, depth, &own))
            return false;
        /* Such an input takes no part while it floats. */
        if (!is_wired && own.mask && ever_floats(in))
            return false;
        if (!is_wired && bl_read_at(in, logic->loop->done).floating)
            continue;
        if (test == BL_GATE_XOR)
            sum = exclusive_or(logic, sum, own);
        else if (test == BL_GATE_OR)
            sum = own.mask ? choice(logic, sum, own, constant(1)) : choice(logic, own, sum, own);
        else
            sum = own.mask ? choice(logic, sum, constant(0), own) : choice(logic, own, own, sum);
    }
    *operand = exclusive_or(logic, sum, constant(inverts));
    return true;
}

static bool trace_multiplexer(struct bl_next_state *logic, const struct bl_multiplexer *cell,
                              bl_time delay, uint32_t depth, struct bl_operand *operand)
{
    struct bl_operand select, low, high;
    delay += cell->delay;
    if (!trace(logic, (struct bl_tap){cell->select, delay}, depth, &select) ||
        !trace(logic, (struct bl_tap){cell->low, delay}, depth, &low) ||
        !trace(logic, (struct bl_tap){cell->high, delay}, depth, &high))
        return false;
    *operand = choice(logic, select, low, high);
    return true;
}

static struct bl_operand stored(const struct bl_store *store)
{
    return moved(whole(BL_STATE_VALUE), -(int32_t)store->place,
                 (uint32_t)bl_low_mask(store->width));
}

/* Finds the value that an output of the loop has, `delay` before a clock edge. */
static bool trace_output(struct bl_next_state *logic, const struct bl_signal *signal, bl_time delay,
                         uint32_t depth, struct bl_operand *operand)
{
    const struct bl_track *track = &signal->track;
    const bl_time now = logic->loop->done;
    if (bl_port_has_fault_from(signal->port, now))
        return false;
    for (size_t i = bl_track_find(track, track->spans.count - 1, now); i < track->spans.count;
         i++) {
        if (track->spans.items[i].kind == BL_SPAN_BITS)
            return false;
    }
    for (uint32_t i = 0; i < logic->store_count; i++) {
        const struct bl_store *store = &logic->stores[i];
        if (store->node != signal->driver)
            continue;
        *operand = stored(store);
        operand->inverts = store->flip_flop && signal == store->flip_flop->qn;
        delay += store->flip_flop ? store->flip_flop->delay : store->reg->delay;
        logic->settling = BL_MAX(logic->settling, delay);
        return true;
    }
    const struct bl_gate *gate = bl_gate_of(signal->driver);
    return gate
               ? trace_gate(logic, gate, delay, depth, operand)
               : trace_multiplexer(logic, bl_multiplexer_of(signal->driver), delay, depth, operand);
}

/* Finds the value that an input has, `tap.delay` before a clock edge. */
static bool trace(struct bl_next_state *logic, struct bl_tap tap, uint32_t depth,
                  struct bl_operand *operand)
{
    logic->settling = BL_MAX(logic->settling, tap.delay);
    const struct bl_port *port = tap.in->port;
    if (!bl_input_is_fed_by(tap.in, logic->loop))
        return add_tap(logic, tap, port->signal.mask, operand);
    if (depth == DEEPEST_LOGIC || ++logic->visits > MOST_VISITS ||
        bl_port_has_fault_from(port, logic->loop->done))
        return false;
    uint32_t inside = 0, outside = 0;
    *operand = constant(0);
    for (size_t s = 0; s < port->sources.count; s++) {
        const struct bl_source *source = &port->sources.items[s];
        if (!bl_source_is_in(source, logic->loop)) {
            outside |= source->covers;
            continue;
        }
        struct bl_operand output;
        if (inside & source->covers ||
            !trace_output(logic, source->signal, tap.delay + source->delay, depth + 1, &output))
            return false;
        for (uint32_t i = 0; i < source->step_count; i++) {
            const uint32_t mask = source->steps[i].mask;
            if (inside & mask)
                return false;
            inside |= mask;
            *operand = exclusive_or(logic, *operand, moved(output, source->steps[i].shift, mask));
        }
        operand->inverts ^= source->inverts & source->covers;
    }
    /* No bit that the loop drives may have another driver. */
    if (inside & outside)
        return false;
    if (inside == port->signal.mask)
        return true;
    struct bl_operand rest = constant(0);
    tap.in = bl_input_from_outside(tap.in);
    if (!tap.in || (outside && !add_tap(logic, tap, outside, &rest)))
        return false;
    rest.inverts |=
        bl_pulled(port, (struct bl_level){0}).value & port->signal.mask & ~inside & ~outside;
    *operand = exclusive_or(logic, *operand, rest);
    return true;
}

static bool trace_store(struct bl_next_state *logic, const struct bl_store *store,
                        struct bl_operand *next)
{
    const struct bl_register *reg = store->reg;
    if (!reg)
        return trace(logic, (struct bl_tap){store->flip_flop->d}, 0, next);
    struct bl_operand d, enable, reset = constant(0);
    if (!trace(logic, (struct bl_tap){reg->d}, 0, &d) ||
        !trace(logic, (struct bl_tap){reg->enable}, 0, &enable) ||
        (reg->resets_at_edge && !trace(logic, (struct bl_tap){reg->reset}, 0, &reset)))
        return false;
    *next = choice(logic, reset, choice(logic, enable, stored(store), d), constant(reg->initial));
    return true;
}

bool bl_next_state_compile(struct bl_next_state *logic)
{
    logic->tap_count = logic->input_width = logic->term_count = logic->visits = 0;
    logic->settling = 0;
    logic->result = constant(0);
    for (uint32_t i = 0; i < logic->store_count; i++) {
        const struct bl_store *store = &logic->stores[i];
        struct bl_operand next;
        if (!trace_store(logic, store, &next))
            return false;
        next =
            moved(next, (int32_t)store->place, (uint32_t)bl_low_mask(store->width) << store->place);
        logic->result = exclusive_or(logic, logic->result, next);
    }
    return logic->term_count <= BL_MOST_TERMS;
}
