/*
 * The search goes upstream from the line, and asks each part what its output depends on, as the
 * search for a dead link does. Every pin at which an oscillator enters that route is detuned
 * alike. So the sender and its source of data stay in step, and only the far end sees an offset.
 */
#include "engine/wiring/sender.h"

#include <stdlib.h>

#include "engine/host/watch.h"
#include "kit/reference.h"

enum { LONGEST_ROUTE = 256 };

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
        else if (has_label(output, BL_WAVES_ONLY))
            add_clock(route->sender, input->signal.port);
        else if (signal->driver->is_outside || !signal->driver->inputs.count)
            route->sender->obstacle = "RTL, a recording or a timer sets its pace";
        else
            visit_output(route, output);
    }
    if (bl_port_find_label(input, BL_WAVES_ONLY) || bl_port_find_label(input, BL_FOLLOWS_PPM))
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

static bool is_driven_by(const struct bl_port *port, const struct bl_port *output)
{
    return port->sources.count && port->sources.items[0].signal->port == output;
}

/* Whether a receiver would be detuned along with its sender, and so see no offset. */
static bool shares_a_clock(const struct bl_port *receiver, const void *context)
{
    const struct bl_sender *sender = context;
    const struct bl_engine_part *part = bl_const_engine_part_of(receiver->part);
    for (size_t n = 0; bl_is_lane_input(receiver) && n < part->nodes.count; n++) {
        const struct bl_engine_node *node = part->nodes.items[n];
        for (size_t i = 0; node_reads(node, receiver) && i < node->inputs.count; i++) {
            const struct bl_port *port = node->inputs.items[i]->port;
            for (size_t c = 0; !bl_is_lane(port) && c < sender->count; c++) {
                if (port == sender->clocks[c] || is_driven_by(port, sender->clocks[c]))
                    return true;
            }
        }
    }
    return false;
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
    if (!sender->obstacle && any_on_nets(line, sender, shares_a_clock))
        sender->obstacle = "the receiver runs on the sender's own clock";
}
