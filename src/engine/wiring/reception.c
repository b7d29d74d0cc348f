/* Works each eye out once, shares it between equal settings, and tells the host about them. */
#include <math.h>
#include <stdlib.h>

#include "base/random.h"
#include "engine/core/engine.h"

struct bl_known_eye {
    struct bl_reception reception;
    struct bl_known_eye *next;
    const struct bl_reception *_Atomic at_pins; /* where `reception` keeps that */
};

static bool same_jitter(struct bl_jitter a, struct bl_jitter b)
{
    return a.dj == b.dj && a.rj == b.rj;
}

static bool is_for(const struct bl_reception *known, const struct bl_link *b, double earlier_ber)
{
    const struct bl_link *a = &known->link;
    return known->earlier_ber == earlier_ber && a->channel == b->channel &&
           a->bit_rate == b->bit_rate && a->driver.swing == b->driver.swing &&
           a->driver.deemphasis_db == b->driver.deemphasis_db &&
           a->driver.rise_time == b->driver.rise_time &&
           same_jitter(a->driver.jitter, b->driver.jitter) && a->receiver.eq == b->receiver.eq &&
           a->receiver.cable_reach == b->receiver.cable_reach &&
           a->receiver.termination == b->receiver.termination &&
           a->receiver.sensitivity == b->receiver.sensitivity &&
           a->receiver.noise == b->receiver.noise &&
           same_jitter(a->receiver.jitter, b->receiver.jitter);
}

static bool compute(struct bl_reception *reception)
{
    struct bl_error error;
    if (!bl_eye_compute(&reception->link, BL_USUAL_BER, &reception->eye, &error))
        return false;
    reception->eye.ber = fmax(reception->eye.ber, reception->earlier_ber);
    return true;
}

/* The wires of a large board mostly differ in their channels, or in the jitter that they get. */
static struct bl_known_eye **list_for(struct bl_sim *sim, const struct bl_link *link)
{
    uint64_t jitter;
    memcpy(&jitter, &link->driver.jitter.dj, sizeof jitter);
    return &sim->eyes[bl_random_at(jitter, (uintptr_t)link->channel) % BL_COUNT(sim->eyes)];
}

/* NULL when memory runs out. */
static const struct bl_reception *find_or_compute(struct bl_sim *sim, const struct bl_link *link,
                                                  double earlier_ber)
{
    struct bl_known_eye **list = list_for(sim, link), *known = *list;
    while (known && !is_for(&known->reception, link, earlier_ber))
        known = known->next;
    if (known)
        return &known->reception;
    if (!(known = malloc(sizeof *known)))
        return NULL;
    *known = (struct bl_known_eye){{*link, earlier_ber}, *list};
    known->reception.at_pins = &known->at_pins;
    if (!compute(&known->reception)) {
        free(known);
        return NULL;
    }
    *list = known;
    return &known->reception;
}

static const struct bl_reception *shared_reception(struct bl_sim *sim, struct bl_group *group,
                                                   const struct bl_link *link, double earlier_ber)
{
    pthread_mutex_lock(&sim->eye_lock);
    const struct bl_reception *reception = find_or_compute(sim, link, earlier_ber);
    pthread_mutex_unlock(&sim->eye_lock);
    if (!reception)
        bl_trap_out_of_memory(bl_trap_of(group));
    return reception;
}

const struct bl_reception *bl_reception_of(struct bl_input *in, const struct bl_link *link,
                                           double earlier_ber)
{
    if (!in->recent || !is_for(in->recent, link, earlier_ber))
        in->recent = shared_reception(in->port->part->sim, in->group, link, earlier_ber);
    return in->recent;
}

struct bl_jitter bl_line_jitter_at_pins(struct bl_node *node, const struct bl_line *line)
{
    if (!line->reception)
        return (struct bl_jitter){line->electrical.dj_s, line->electrical.rj_s};
    const struct bl_link *link = &line->reception->link;
    if (!link->channel)
        return link->driver.jitter;
    if (bl_receiver_equalises(&link->receiver))
        return (struct bl_jitter){0};
    const struct bl_reception *_Atomic *at_pins = line->reception->at_pins;
    if (!*at_pins) {
        const struct bl_link probed = {link->channel, link->bit_rate, link->driver};
        *at_pins = shared_reception(node->part->sim, bl_engine_node_of(node)->group, &probed, 0);
    }
    return (*at_pins)->eye.jitter;
}

static bool is_first_with_its_channel(const struct bl_sim *sim, size_t index)
{
    size_t first = 0;
    while (sim->lossy_ports.items[first]->channel != sim->lossy_ports.items[index]->channel)
        first++;
    return first == index;
}

void bl_channels_start(struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->ports.count; i++) {
        struct bl_port *port = sim->ports.items[i];
        if (!port->channel)
            continue;
        BL_MUST_PUSH(&sim->trap, sim->lossy_ports, port);
        if (!bl_channel_has_files(port->channel) ||
            !is_first_with_its_channel(sim, sim->lossy_ports.count - 1))
            continue;
        bl_part_note(port->part, 0, "the channel to %s is %s", port->name,
                     bl_channel_description(port->channel));
        for (size_t w = 0; bl_channel_warning(port->channel, w); w++)
            bl_part_note(port->part, 0, "%s", bl_channel_warning(port->channel, w));
    }
}

/* Of readers that stopped together, the first that was made; the list runs from the last. */
static const struct bl_reception *last_reception(const struct bl_port *port)
{
    struct bl_last_reception latest = {0};
    for (const struct bl_input *in = port->lossy_readers; in; in = in->next_lossy_reader) {
        if (in->seen.until >= latest.until)
            latest = in->seen;
    }
    return latest.reception;
}

/* The band that a file must cover is only known once bits have passed. */
void bl_channels_finish(struct bl_sim *sim)
{
    struct bl_note before = {""}, warning;
    for (size_t i = 0; i < sim->lossy_ports.count; i++) {
        const struct bl_port *port = sim->lossy_ports.items[i];
        const struct bl_reception *reception = last_reception(port);
        if (!reception ||
            bl_channel_covers_rate(port->channel, reception->link.bit_rate, &warning) ||
            strcmp(warning.text, before.text) == 0)
            continue;
        bl_part_note(port->part, 0, "%s", warning.text);
        before = warning;
    }
}

void bl_channels_free(struct bl_sim *sim)
{
    for (size_t i = 0; i < BL_COUNT(sim->eyes); i++) {
        for (struct bl_known_eye *known = sim->eyes[i], *next; known; known = next) {
            next = known->next;
            free(known);
        }
    }
    free(sim->lossy_ports.items);
    pthread_mutex_destroy(&sim->eye_lock);
}

const struct bl_channel *bl_port_channel(const struct bl_port *port)
{
    return port->channel;
}

struct bl_port *const *bl_sim_lossy_ports(const struct bl_sim *sim, size_t *count)
{
    *count = sim->lossy_ports.count;
    return sim->lossy_ports.items;
}

static void catch_up(void *part)
{
    bl_engine_part_catch_up(bl_engine_part_of(part));
}

const struct bl_reception *bl_port_reception(struct bl_port *port)
{
    bl_sim_guard(port->part->sim, catch_up, port->part);
    return last_reception(port);
}

const struct bl_counter_def bl_figures[] = {
    [BL_FIGURE_BER] = {"ber", BL_COUNTER_GAUGE},
    [BL_FIGURE_WIDTH] = {"eye_width_ui", BL_COUNTER_GAUGE},
    [BL_FIGURE_HEIGHT] = {"eye_height_v", BL_COUNTER_GAUGE},
    [BL_FIGURE_MARGIN] = {"margin_db", BL_COUNTER_GAUGE},
    [BL_FIGURE_LOSS] = {"insertion_loss_db", BL_COUNTER_GAUGE},
    [BL_FIGURE_AMPLITUDE] = {"amplitude_v", BL_COUNTER_GAUGE},
    [BL_FIGURE_DELAY] = {"delay_s", BL_COUNTER_GAUGE},
};

double bl_port_figure(const struct bl_port *port, const struct bl_reception *reception,
                      enum bl_figure figure)
{
    if (figure == BL_FIGURE_DELAY)
        return bl_seconds(bl_port_delay(port));
    if (!reception)
        return NAN;
    const struct bl_eye *eye = &reception->eye;
    const double spare = fmax(eye->height / (2 * bl_link_offset(&reception->link)), 1);
    const double figures[] = {
        [BL_FIGURE_BER] = eye->ber,       [BL_FIGURE_WIDTH] = eye->width,
        [BL_FIGURE_HEIGHT] = eye->height, [BL_FIGURE_MARGIN] = round(200 * log10(spare)) / 10,
        [BL_FIGURE_LOSS] = eye->loss_db,  [BL_FIGURE_AMPLITUDE] = eye->amplitude};
    return figures[figure];
}
