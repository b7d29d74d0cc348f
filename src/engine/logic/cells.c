#include "engine/logic/cells.h"

#include "kit/uneven.h"

/* No search for a ring follows more gates and flip-flops than this. */
enum { LONGEST_RING = 128 };

static void *cell_of(const struct bl_engine_node *node, const char *topic)
{
    return node && node->outputs.count && !node->is_in_plugin
               ? bl_port_own_label(node->outputs.items[0]->port, topic)
               : NULL;
}

struct bl_gate *bl_gate_of(const struct bl_engine_node *node)
{
    return cell_of(node, BL_GATE_TOPIC);
}

struct bl_flip_flop *bl_flip_flop_of(const struct bl_engine_node *node)
{
    return cell_of(node, BL_FLIP_FLOP_TOPIC);
}

struct bl_multiplexer *bl_multiplexer_of(const struct bl_engine_node *node)
{
    return cell_of(node, BL_MULTIPLEXER_TOPIC);
}

struct bl_register *bl_register_of(const struct bl_engine_node *node)
{
    return cell_of(node, BL_REGISTER_TOPIC);
}

static void plan_outside(struct bl_sim *sim, struct bl_input *in)
{
    in->outside = bl_sim_allocate(sim, sizeof *in->outside);
    *in->outside = (struct bl_input){.node = in->node, .role = BL_DATA};
    BL_MUST_PUSH(&sim->trap, sim->lenses, in->outside);
}

struct bl_input *bl_input_from_outside(const struct bl_input *in)
{
    const struct bl_port *port = in->port;
    if (!in->outside || port->hold.bits || port->faults.count)
        return NULL;
    struct bl_port *copy = bl_group_take(in->group, sizeof *copy);
    *copy = (struct bl_port){port->part,
                             port->def,
                             port->name,
                             port->width,
                             .pull = port->pull,
                             .signal.mask = port->signal.mask,
                             .takes_grids = port->takes_grids};
    copy->sources.items = bl_group_take(in->group, port->sources.count * sizeof(struct bl_source));
    for (size_t s = 0; s < port->sources.count; s++) {
        if (!bl_source_is_in(&port->sources.items[s], in->node->loop))
            copy->sources.items[copy->sources.count++] = port->sources.items[s];
    }
    in->outside->port = copy;
    in->outside->group = in->group;
    return in->outside;
}

bool bl_inputs_are_alike(const struct bl_input *a, const struct bl_input *b)
{
    if (a->port->sources.count != b->port->sources.count)
        return false;
    for (size_t s = 0; s < a->port->sources.count; s++) {
        const struct bl_source *x = &a->port->sources.items[s], *y = &b->port->sources.items[s];
        if (x->signal != y->signal || x->delay != y->delay || x->inverts != y->inverts ||
            x->steps[0].shift != y->steps[0].shift)
            return false;
    }
    return bl_levels_equal(a->port->pull, b->port->pull);
}

/* The input that a gate passes on, if all its others are straps or the host's. Otherwise NULL. */
static const struct bl_input *passed_input(const struct bl_gate *gate)
{
    const struct bl_input *passed = NULL;
    for (size_t i = 0; i < gate->count; i++) {
        if (!bl_port_is_driven_by_a_part(gate->in[i]->port))
            continue;
        if (passed)
            return NULL;
        passed = gate->in[i];
    }
    const bool may_invert = gate->logic == BL_GATE_XOR || gate->logic == BL_GATE_XNOR;
    return may_invert && bl_count_ones(gate->wired) > 1 ? NULL : passed;
}

/* It adds the delays on the way round to *delay. */
static uint32_t ring_length(const struct bl_flip_flop *start, bl_time *delay)
{
    bool inverts = false;
    uint32_t length = 0;
    const struct bl_input *in = start->d;
    for (size_t hops = 0; in && in->port->sources.count == 1 && hops < LONGEST_RING; hops++) {
        const struct bl_source *source = &in->port->sources.items[0];
        const struct bl_gate *gate = bl_gate_of(source->signal->driver);
        const struct bl_flip_flop *flip_flop = bl_flip_flop_of(source->signal->driver);
        inverts ^= source->inverts != 0;
        *delay += source->delay;
        if (gate) {
            *delay += gate->delay;
            inverts ^= bl_gate_inverts(gate->logic);
            in = passed_input(gate);
            continue;
        }
        if (!flip_flop || !bl_inputs_are_alike(flip_flop->clock, start->clock))
            return 0;
        inverts ^= source->signal == flip_flop->qn;
        *delay += flip_flop->delay;
        length++;
        if (flip_flop == start)
            return inverts ? length : 0;
        in = flip_flop->d;
    }
    return 0;
}

static void plan_ring(struct bl_engine_node *node)
{
    struct bl_flip_flop *flip_flop = bl_flip_flop_of(node);
    if (!flip_flop || !node->loop ||
        (flip_flop->feeds_itself && !bl_port_delay(flip_flop->d->port)))
        return;
    bl_time delay = 0;
    flip_flop->ring_length = ring_length(flip_flop, &delay);
    flip_flop->ring_delay = flip_flop->ring_length ? delay : 0;
    if (!flip_flop->ring_length || flip_flop->feeds_itself)
        return;
    flip_flop->d->role = BL_REFERENCE;
    BL_MUST_PUSH(bl_trap_of(node->group), node->controls, flip_flop->d);
}

/* Whether it is only glue logic, whose clock, and whatever acts without that, come from outside. */
static bool is_machine(const struct bl_loop *loop)
{
    size_t count = 0;
    for (size_t i = 0; i < loop->nodes.count; i++) {
        const struct bl_engine_node *node = loop->nodes.items[i];
        if (bl_gate_of(node) || bl_multiplexer_of(node))
            continue;
        const struct bl_register *reg = bl_register_of(node);
        if (reg) {
            if (bl_input_is_fed_by(reg->clock, loop) ||
                (!reg->resets_at_edge && bl_input_is_fed_by(reg->reset, loop)))
                return false;
            count += reg->d->port->width;
            continue;
        }
        const struct bl_flip_flop *flip_flop = bl_flip_flop_of(node);
        if (!flip_flop || bl_input_is_fed_by(flip_flop->clock, loop) ||
            bl_input_is_fed_by(flip_flop->set, loop) || bl_input_is_fed_by(flip_flop->reset, loop))
            return false;
        count++;
    }
    return count <= BL_MOST_FLIP_FLOPS;
}

static void plan_machine(struct bl_sim *sim, struct bl_loop *loop)
{
    loop->machine.is_possible = is_machine(loop);
    for (size_t i = 0; loop->machine.is_possible && i < loop->nodes.count; i++) {
        const struct bl_engine_node *node = loop->nodes.items[i];
        for (size_t k = 0; k < node->inputs.count; k++) {
            struct bl_input *in = node->inputs.items[k];
            if (in->port->width > 1 && bl_input_is_fed_by(in, loop))
                plan_outside(sim, in);
        }
    }
}

/* The gates that lead to this input may be carrying a clock to it. */
static void keep_clocks_for(const struct bl_input *in)
{
    for (size_t s = 0; s < in->port->sources.count; s++) {
        struct bl_signal *signal = in->port->sources.items[s].signal;
        if (!signal->is_only_sampled)
            continue;
        signal->is_only_sampled = false;
        const struct bl_gate *gate = bl_gate_of(signal->driver);
        for (size_t i = 0; i < gate->count; i++)
            keep_clocks_for(gate->in[i]);
    }
}

/* A recorder has no pins of its own. It must not change what a fault finds on a gate's output. */
static bool only_records(const struct bl_engine_node *node)
{
    return !bl_const_engine_part_of(node->base.part)->rows.count;
}

static void take_gates_as_sampled(const struct bl_engine_node *reader)
{
    for (size_t k = 0; k < reader->inputs.count; k++) {
        const struct bl_port *port = reader->inputs.items[k]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            struct bl_signal *signal = port->sources.items[s].signal;
            signal->is_only_sampled = bl_gate_of(signal->driver) != NULL;
        }
    }
}

static void find_sampled_gates(const struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->nodes.count; i++) {
        if (!only_records(sim->nodes.items[i]))
            take_gates_as_sampled(sim->nodes.items[i]);
    }
    for (size_t i = 0; i < sim->nodes.count; i++) {
        const struct bl_engine_node *node = sim->nodes.items[i];
        const struct bl_flip_flop *flip_flop = bl_flip_flop_of(node);
        const struct bl_gate *gate = bl_gate_of(node);
        /* The host may be watching the clock that comes out of a gate with no readers. */
        if (only_records(node) || (gate && gate->out->is_only_sampled))
            continue;
        for (size_t k = 0; k < node->inputs.count; k++) {
            const struct bl_input *in = node->inputs.items[k];
            const bool is_sampled = in->port->width > 1 || (flip_flop && in == flip_flop->d);
            if (!is_sampled || in->role != BL_DATA)
                keep_clocks_for(in);
        }
    }
}

/* The gates that lead to this input must give it a clock's every burst and edge as a span. */
static void refuse_pulses(struct bl_port *port)
{
    port->takes_pulses = false;
    for (size_t s = 0; s < port->sources.count; s++) {
        struct bl_signal *signal = port->sources.items[s].signal;
        if (!signal->may_be_gated)
            continue;
        signal->may_be_gated = false;
        const struct bl_gate *gate = bl_gate_of(signal->driver);
        for (size_t i = 0; i < gate->count; i++)
            refuse_pulses(gate->in[i]->port);
    }
}

/* Which input is a gate's carrier depends on the rate of any words, if another may be a clock. */
static bool ignores_word_rates(const struct bl_gate *gate)
{
    const struct bl_engine_node *only = NULL;
    for (size_t i = 0; i < gate->count; i++) {
        const struct bl_port *port = gate->in[i]->port;
        for (size_t s = 0; s < port->sources.count; s++) {
            const struct bl_source *source = &port->sources.items[s];
            const struct bl_engine_node *driver = source->covers ? source->signal->driver : NULL;
            if (driver && only && driver != only)
                return gate->out->is_only_sampled;
            only = driver ? driver : only;
        }
    }
    return true;
}

/*
 * Whether it is all one to the readers of this output if it is levels where it could be a wave. So
 * it is to buses, to a `d`, and to the next stages of a ripple counter.
 */
static bool needs_no_wave(const struct bl_signal *out, uint32_t depth)
{
    const struct bl_net_bit *bits = out->port->part->sim->bits.items;
    const size_t start = out->port->first_bit;
    for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next) {
        const struct bl_port *port = bits[bit].port;
        const struct bl_engine_part *part = bl_const_engine_part_of(port->part);
        const struct bl_engine_node *node = part->nodes.count ? part->nodes.items[0] : NULL;
        const struct bl_flip_flop *next = bl_flip_flop_of(node);
        const struct bl_gate *gate = bl_gate_of(node);
        if (port->width > 1 || (next && port == next->d->port))
            continue;
        if (!depth || !(gate ? passed_input(gate) && needs_no_wave(gate->out, depth - 1)
                             : next && next->feeds_itself && needs_no_wave(next->q, depth - 1) &&
                                   needs_no_wave(next->qn, depth - 1)))
            return false;
    }
    return true;
}

/* A divider passes a gated clock's bursts on as waves, which a machine would not. */
static bool takes_pulses(const struct bl_engine_node *node, const struct bl_flip_flop *flip_flop)
{
    if (!node->loop)
        return true;
    return node->loop->machine.is_possible &&
           (!bl_flip_flop_divides(flip_flop) || (needs_no_wave(flip_flop->q, BL_MOST_FLIP_FLOPS) &&
                                                 needs_no_wave(flip_flop->qn, BL_MOST_FLIP_FLOPS)));
}

/* Most flip-flops take uneven clocks in blocks. So does a gate, if all its readers do. */
static void plan_pulses(const struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->nodes.count; i++) {
        const struct bl_engine_node *node = sim->nodes.items[i];
        const struct bl_gate *gate = bl_gate_of(node);
        const struct bl_flip_flop *flip_flop = bl_flip_flop_of(node);
        for (size_t k = 0; gate && k < gate->count; k++) {
            gate->out->may_be_gated = true;
            gate->in[k]->port->takes_pulses = gate->in[k]->role == BL_DATA;
            gate->in[k]->port->takes_grids = ignores_word_rates(gate);
        }
        if (flip_flop && takes_pulses(node, flip_flop))
            bl_input_takes_pulses(flip_flop->clock);
        if (flip_flop) {
            /* In a loop it is the machine that finds them. */
            flip_flop->clock->finds_edges &= !node->loop;
            bl_input_takes_grids(flip_flop->d);
        }
    }
    for (size_t i = 0; i < sim->inputs.count; i++) {
        struct bl_input *in = sim->inputs.items[i];
        if (in->node && !in->port->takes_pulses)
            refuse_pulses(in->port);
    }
}

static bool outputs_ignore_waves(const struct bl_engine_node *node)
{
    for (size_t i = 0; i < node->outputs.count; i++) {
        if (!bl_readers_ignore_waves(node->outputs.items[i]))
            return false;
    }
    return true;
}

/* Glue ignores waves unless it leads to something that minds them, which works back from there. */
static void plan_waves(const struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->inputs.count; i++) {
        struct bl_port *port = sim->inputs.items[i]->port;
        port->ignores_waves |= port->passes_waves;
    }
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = 0; i < sim->inputs.count; i++) {
            const struct bl_input *in = sim->inputs.items[i];
            if (in->node && in->port->passes_waves && in->port->ignores_waves &&
                !outputs_ignore_waves(in->node)) {
                in->port->ignores_waves = false;
                has_changed = true;
            }
        }
    }
}

void bl_cells_plan(struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->nodes.count; i++) {
        const struct bl_gate *gate = bl_gate_of(sim->nodes.items[i]);
        for (size_t k = 0; gate && k < gate->count; k++)
            gate->in[k]->is_optional = gate->two_way >> k & 1;
    }
    for (size_t i = 0; i < sim->loops.count; i++)
        plan_machine(sim, sim->loops.items[i]);
    for (size_t i = 0; i < sim->nodes.count; i++)
        plan_ring(sim->nodes.items[i]);
    find_sampled_gates(sim);
    plan_pulses(sim);
    plan_waves(sim);
}
