/*
 * The search goes upstream from the line, and asks each part what its output depends on, as the
 * search for a dead link does. Every pin at which an oscillator enters that route is detuned
 * alike. So the sender and its source of data stay in step, and only the far end sees an offset.
 */
#include "engine/wiring/sender.h"

#include <stdlib.h>

#include "engine/host/watch.h"
#include "kit/reference.h"

enum { LONGEST_ROUTE = 256, MOST_CLOCK_BUFFERS = 4 };

struct route {
    struct bl_moment moment;
    struct bl_sender *sender;
    const struct bl_port *ports[LONGEST_ROUTE]; /* the inputs and outputs along it */
    size_t count;
};

static bool has_label(const struct bl_port *port, const char *topic)
{
    for (const struct bl_label *label = port->labels; label; label = label->next) {
        if (strcmp(label->topic, topic) == 0)
            return true;
    }
    return false;
}

bool bl_port_obeys_ppm(const struct bl_port *port)
{
    return has_label(port, BL_FOLLOWS_PPM);
}

static bool is_on_route(const struct route *route, const struct bl_port *port)
{
    for (size_t i = 0; i < route->count; i++) {
        if (route->ports[i] == port)
            return true;
    }
    return false;
}

static bool enter(struct route *route, const struct bl_port *port)
{
    if (route->count == LONGEST_ROUTE)
        route->sender->obstacle = "its route is too long to follow";
    if (route->sender->obstacle || is_on_route(route, port))
        return false;
    route->ports[route->count++] = port;
    return true;
}

static void add_clock(struct bl_sender *sender, struct bl_port *clock)
{
    for (size_t i = 0; i < sender->count; i++) {
        if (sender->clocks[i] == clock)
            return;
    }
    if (sender->count < BL_COUNT(sender->clocks))
        sender->clocks[sender->count++] = clock;
    else
        sender->obstacle = "too many clocks time it";
}

static void visit_input(struct route *route, const struct bl_port *input);

static void visit_output(struct route *route, const struct bl_port *output)
{
    if (!enter(route, output))
        return;
    const struct bl_account account = bl_moment_ask(&route->moment, output);
    for (const struct bl_stated_need *stated = account.needs; stated; stated = stated->next) {
        if (stated->need.port && stated->need.kind != BL_NEED_UNUSED)
            visit_input(route, stated->need.port);
    }
}

static bool node_reads(const struct bl_engine_node *node, const struct bl_port *port)
{
    for (size_t i = 0; i < node->inputs.count; i++) {
        if (node->inputs.items[i]->port == port)
            return true;
    }
    return false;
}

/* A chip that is off or in self-test needs no data yet, but will take it on this clock later. */
static void visit_what_it_clocks(struct route *route, const struct bl_port *clock)
{
    const struct bl_engine_part *part = bl_const_engine_part_of(clock->part);
    for (size_t n = 0; clock->part->type->is_chip && n < part->nodes.count; n++) {
        const struct bl_engine_node *node = part->nodes.items[n];
        for (size_t i = 0; node_reads(node, clock) && i < node->inputs.count; i++) {
            const struct bl_input *in = node->inputs.items[i];
            if (in->port->def->direction == BL_IN && in->port->def->kind == BL_PIN_LOGIC &&
                (in->role == BL_REFERENCE || (in->role == BL_DATA && in->port->width > 1)))
                visit_input(route, in->port);
        }
    }
}

static void add_pin(struct route *route, const struct bl_port *input)
{
    add_clock(route->sender, input->signal.port);
    visit_what_it_clocks(route, input);
}

/* A clock that comes from a chip, such as TXCLKO, follows that chip's own. */
static bool is_made_from_oscillators(const struct bl_engine_node *node, size_t depth)
{
    if (!depth || node->base.part->type->is_chip)
        return false;
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_input *in = node->inputs.items[i];
        for (size_t s = 0; in->role != BL_CONTROL && s < in->port->sources.count; s++) {
            const struct bl_engine_node *driver = in->port->sources.items[s].signal->driver;
            if (driver && !is_made_from_oscillators(driver, depth - 1))
                return false;
        }
    }
    return !node->is_outside;
}

/* A steady clock from glue or a clock generator, which the receiver may well have too. */
static bool is_buffered_clock(const struct route *route, const struct bl_port *input,
                              const struct bl_signal *signal)
{
    const struct bl_track *track = &signal->track;
    const struct bl_span *span = &track->spans.items[bl_track_search(track, route->moment.time)];
    return input->def->kind == BL_PIN_LOGIC && input->width == 1 && signal->driver->inputs.count &&
           span->kind == BL_SPAN_WAVE && !bl_clock_is_steered(&span->wave.rises) &&
           is_made_from_oscillators(signal->driver, MOST_CLOCK_BUFFERS);
}

static void visit_input(struct route *route, const struct bl_port *input)
{
    if (input->def->kind == BL_PIN_INTERNAL) {
        visit_output(route, input);
        return;
    }
    if (!enter(route, input))
        return;
    for (size_t i = 0; i < input->sources.count; i++) {
        const struct bl_signal *signal = input->sources.items[i].signal;
        struct bl_port *output = signal->port;
        if (!signal->driver || !input->sources.items[i].covers || output == input)
            continue;
        if (output->def->own_rate || bl_port_obeys_ppm(output))
            add_clock(route->sender, output);
        else if (has_label(output, BL_WAVES_ONLY) || is_buffered_clock(route, input, signal))
            add_pin(route, input);
        else if (signal->driver->is_outside || !signal->driver->inputs.count)
            route->sender->obstacle = "RTL, a recording or a timer sets its pace";
        else
            visit_output(route, output);
    }
    if (bl_port_find_label(input, BL_FOLLOWS_PPM))
        visit_what_it_clocks(route, input);
}

static bool any_on_nets(const struct bl_port *port, const void *context,
                        bool (*fits)(const struct bl_port *other, const void *context))
{
    const struct bl_net_bit *bits = port->part->sim->bits.items;
    for (size_t start = port->first_bit; start < port->first_bit + port->width; start++) {
        size_t bit = start;
        do {
            if (fits(bits[bit].port, context))
                return true;
        } while ((bit = bits[bit].next) != start);
    }
    return false;
}

/* Whether a clock comes from another, directly or through a few parts. */
static bool comes_from(const struct bl_port *port, const struct bl_port *clock, size_t depth)
{
    if (port == clock)
        return true;
    for (size_t s = 0; depth && port->width == 1 && !bl_is_lane(port) && s < port->sources.count;
         s++) {
        const struct bl_signal *signal = port->sources.items[s].signal;
        if (signal->port == clock)
            return true;
        for (size_t i = 0; signal->driver && i < signal->driver->inputs.count; i++) {
            const struct bl_input *in = signal->driver->inputs.items[i];
            if (in->role != BL_CONTROL && comes_from(in->port, clock, depth - 1))
                return true;
        }
    }
    return false;
}

static bool is_receiver(const struct bl_port *port, const void *line)
{
    return bl_is_lane_input(port) && (port != line || port->def->direction == BL_IN);
}

/*
 * Whether a receiver would be detuned along with its sender, and so see no offset. One that takes
 * an oscillator at the sender's own pin, as in a channel that is looped back, can be spared.
 */
static bool shares_a_clock(const struct bl_port *receiver, struct bl_sender *sender)
{
    const struct bl_engine_part *part = bl_const_engine_part_of(receiver->part);
    for (size_t n = 0; n < part->nodes.count; n++) {
        const struct bl_engine_node *node = part->nodes.items[n];
        for (size_t i = 0; node_reads(node, receiver) && i < node->inputs.count; i++) {
            const struct bl_input *in = node->inputs.items[i];
            if (in->role == BL_CONTROL || in->port->def->kind != BL_PIN_LOGIC)
                continue;
            for (size_t c = 0; c < sender->count; c++) {
                if (in->port == sender->clocks[c] && in->role == BL_REFERENCE)
                    sender->spared = receiver;
                else if (comes_from(in->port, sender->clocks[c], MOST_CLOCK_BUFFERS))
                    return true;
            }
        }
    }
    return false;
}

static void check_receivers(const struct bl_port *line, struct bl_sender *sender)
{
    const struct bl_net_bit *bits = line->part->sim->bits.items;
    size_t bit = line->first_bit;
    do {
        if (is_receiver(bits[bit].port, line) && shares_a_clock(bits[bit].port, sender))
            sender->obstacle = "the receiver runs on the sender's own clock";
    } while ((bit = bits[bit].next) != line->first_bit);
}

/* The node that reads the line, or the next, which takes its bits by a link. */
static bool is_behind(const struct bl_engine_node *node, const struct bl_port *line)
{
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_port *port = node->inputs.items[i]->port;
        const struct bl_engine_node *driver = port->signal.driver;
        if (port == line ||
            (port->def->kind == BL_PIN_INTERNAL && driver && node_reads(driver, line)))
            return true;
    }
    return false;
}

const struct bl_port *bl_port_as_read(const struct bl_input *in)
{
    const struct bl_port *port = in->port;
    struct bl_port *own = NULL;
    for (size_t i = port->faults.count; in->node && i-- > 0;) {
        const struct bl_port *spared = port->faults.items[i].spared;
        if (!spared || !is_behind(in->node, spared))
            continue;
        if (!own) {
            const size_t size = port->faults.count * sizeof *port->faults.items;
            own = memcpy(bl_group_take(in->group, sizeof *own), port, sizeof *own);
            own->faults.items = memcpy(bl_group_take(in->group, size), port->faults.items, size);
            own->folded = (struct bl_folded_faults){0};
        }
        memmove(&own->faults.items[i], &own->faults.items[i + 1],
                (--own->faults.count - i) * sizeof *own->faults.items);
    }
    return own ? own : port;
}

static bool is_another_reader(const struct bl_port *port, const void *route)
{
    return port->def->direction != BL_OUT && !is_on_route(route, port);
}

/* A part that takes the sender's words on the same oscillator would be left behind. */
static bool shares_words(const struct route *route)
{
    for (size_t i = 0; i < route->count; i++) {
        const struct bl_port *port = route->ports[i];
        if (port->width > 1 && port->def->direction != BL_IN && !port->part->type->is_chip &&
            any_on_nets(port, route, is_another_reader))
            return true;
    }
    return false;
}

static void take_whole_oscillators(struct bl_sender *sender)
{
    const struct bl_sender pins = *sender;
    sender->count = 0;
    for (size_t i = 0; i < pins.count; i++) {
        struct bl_port *pin = pins.clocks[i];
        add_clock(sender, pin->def->direction == BL_IN ? pin->sources.items[0].signal->port : pin);
    }
}

static bool is_another_input(const struct bl_port *port, const void *line)
{
    return port != line && port->def->direction == BL_IN;
}

void bl_find_sender(struct bl_port *line, struct bl_sender *sender)
{
    struct bl_sim *sim = line->part->sim;
    *sender = (struct bl_sender){0};
    if (line->def->direction == BL_IN && any_on_nets(line, line, is_another_input)) {
        sender->obstacle = "the line reaches other inputs too";
        return;
    }
    bl_sim_catch_up(sim);
    struct bl_input lens = {.group = bl_engine_part_of(line->part)->group, .role = BL_DATA};
    struct route route = {{sim->now, true, lens.group, &lens}, sender};
    /* A two-way pin is either the sender or the receiver, and only its drive tells which. */
    const struct bl_track *own = &line->signal.track;
    if (line->def->direction == BL_OUT ||
        own->spans.items[bl_track_search(own, sim->now)].level.driven ||
        line->def->direction == BL_TRISTATE)
        visit_output(&route, line);
    else
        visit_input(&route, line);
    free(lens.resolved.spans.items);
    if (shares_words(&route))
        take_whole_oscillators(sender);
    if (!sender->obstacle && !sender->count)
        sender->obstacle = "nothing is routed to it yet";
    if (!sender->obstacle)
        check_receivers(line, sender);
}
