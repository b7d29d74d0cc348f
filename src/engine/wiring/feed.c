/* Compiles each port's nets into shifts and masks on the signals that drive them. */
#include "engine/wiring/delay.h"

static struct bl_source *source_for(struct bl_port *port, struct bl_signal *signal, uint32_t mask,
                                    bl_time delay)
{
    for (size_t i = 0; i < port->sources.count; i++) {
        struct bl_source *source = &port->sources.items[i];
        if (source->signal == signal && source->delay == delay && !(source->covers & mask))
            return source;
    }
    BL_MUST_PUSH(&port->part->sim->trap, port->sources, (struct bl_source){signal, delay});
    return &port->sources.items[port->sources.count - 1];
}

static void add_tap(struct bl_port *port, uint32_t bit, struct bl_signal *signal, size_t from_bit,
                    bool inverted)
{
    const uint32_t mask = UINT32_C(1) << bit;
    const int32_t shift = (int32_t)bit - (int32_t)(from_bit - signal->port->first_bit);
    /* The host has no one place on a net. */
    const bl_time delay =
        signal->driver ? bl_route_delay(port->part->sim, from_bit, port->first_bit + bit) : 0;
    struct bl_source *source = source_for(port, signal, mask, delay);
    source->covers |= mask;
    source->inverts |= inverted ? mask : 0;
    uint32_t step = 0;
    while (step < source->step_count && source->steps[step].shift != shift)
        step++;
    source->step_count = BL_MAX(source->step_count, step + 1);
    source->steps[step].shift = shift;
    source->steps[step].mask |= mask;
}

static void compile_bit(struct bl_port *port, uint32_t bit)
{
    const struct bl_sim *sim = port->part->sim;
    const uint32_t mask = UINT32_C(1) << bit;
    bool inverted;
    const size_t root = bl_net_root(sim, port->first_bit + bit, &inverted);
    const struct bl_net_bit *net = &sim->bits.items[root];

    size_t drivers = net->hosted;
    if (net->hosted)
        add_tap(port, bit, net->port->host, root, inverted);
    for (size_t d = net->first_driver; d != BL_NO_BIT; d = sim->bits.items[d].next_driver) {
        bool driver_inverted;
        bl_net_root(sim, d, &driver_inverted);
        if (!port->def->no_echo || sim->bits.items[d].port != port)
            add_tap(port, bit, &sim->bits.items[d].port->signal, d, inverted != driver_inverted);
        drivers++;
    }
    if (net->watcher == port->first_bit + bit && drivers > 1)
        port->watches |= mask;

    const enum bl_pull pull = bl_net_pull(port, bit);
    port->pull.driven |= pull != BL_PULL_NONE ? mask : 0;
    port->pull.value |= pull == BL_PULL_UP ? mask : 0;
    port->pull.mid |= pull == BL_PULL_MID ? mask : 0;
}

/* The one driver that gives the port all its bits as they are, perhaps after a delay. */
static struct bl_signal *sole_signal(const struct bl_port *port)
{
    if (port->sources.count == 0)
        return &port->part->sim->undriven;
    const struct bl_source *source = &port->sources.items[0];
    struct bl_signal *signal = source->signal;
    const bool whole = source->step_count == 1 && source->steps[0].shift == 0 &&
                       source->covers == signal->mask && signal->mask == port->signal.mask;
    const bool faulty = port->faults.count || (signal->driver && signal->port->faults.count);
    return port->sources.count == 1 && whole && !source->inverts && !faulty ? signal : NULL;
}

static void compile(struct bl_port *port)
{
    port->sources.count = 0;
    port->pull = (struct bl_level){0};
    port->watches = 0;
    for (uint32_t bit = 0; bit < port->width; bit++)
        compile_bit(port, bit);
    /*
     * The link that enables a bus hold drives none of the port's bits. It is listed as a source so
     * that its node is run, and its changes are seen, like any driver's.
     */
    if (port->hold.bits)
        source_for(port, port->hold.enable, 0, 0);
    if (port->direct)
        port->direct->version++;
    struct bl_signal *sole = sole_signal(port);
    port->is_only_late = sole && port->sources.count && port->sources.items[0].delay;
    port->direct = port->is_only_late ? NULL : sole;
    port->direct_override =
        port->direct && port->direct->driver ? port->direct->port->override : NULL;
}

/*
 * Contention is reported on only one pin of a net. The best is a chip's pin that can be turned off,
 * since that is where the user can mend it.
 */
static int32_t fitness_to_watch(const struct bl_port *port)
{
    if (port->def->no_echo)
        return -1;
    return 2 * (port->def->direction != BL_OUT) + (port->part->type->supplies != NULL);
}

void bl_feeds_compile(struct bl_sim *sim)
{
    for (size_t bit = 0; bit < sim->bits.count; bit++)
        sim->bits.items[bit].first_driver = sim->bits.items[bit].watcher = BL_NO_BIT;
    for (size_t bit = sim->bits.count; bit-- > 0;) {
        const struct bl_port *port = sim->bits.items[bit].port;
        if (!port->signal.driver)
            continue;
        struct bl_net_bit *net = &sim->bits.items[bl_net_root(sim, bit, NULL)];
        sim->bits.items[bit].next_driver = net->first_driver;
        net->first_driver = bit;
        if (net->watcher == BL_NO_BIT ||
            fitness_to_watch(port) >= fitness_to_watch(sim->bits.items[net->watcher].port))
            net->watcher = bit;
    }
    for (size_t i = 0; i < sim->ports.count; i++)
        compile(sim->ports.items[i]);
}

void bl_port_watch_if_shared(struct bl_port *port)
{
    if (!port->watches || port->shared)
        return;
    port->shared = true;
    BL_MUST_PUSH(&port->part->sim->trap, bl_engine_part_of(port->part)->group->shared_ports, port);
}

void bl_feeds_recompile(struct bl_pin pin)
{
    struct bl_sim *sim = pin.port->part->sim;
    bl_forecasts_drop(sim);
    for (uint32_t i = 0; i < pin.width && sim->started; i++) {
        const size_t start = pin.port->first_bit + pin.shift + i;
        size_t bit = start;
        do {
            compile(sim->bits.items[bit].port);
            bl_port_watch_if_shared(sim->bits.items[bit].port);
            bit = sim->bits.items[bit].next;
        } while (bit != start);
    }
}
