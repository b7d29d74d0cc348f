#include "engine/survey.h"

#include "engine/host/watch.h"

size_t bl_sim_port_count(const struct bl_sim *sim)
{
    return sim->ports.count;
}

struct bl_port *bl_sim_port_at(const struct bl_sim *sim, size_t index)
{
    return sim->ports.items[index];
}

static const struct bl_net_bit *net_bit(struct bl_pin bit)
{
    return &bit.port->part->sim->bits.items[bit.port->first_bit + bit.shift];
}

static struct bl_pin pin_at(const struct bl_sim *sim, size_t index)
{
    if (index == BL_NO_BIT)
        return (struct bl_pin){NULL};
    struct bl_port *port = sim->bits.items[index].port;
    return (struct bl_pin){port, (uint32_t)(index - port->first_bit), 1};
}

struct bl_pin bl_net_next(struct bl_pin bit)
{
    return pin_at(bit.port->part->sim, net_bit(bit)->next);
}

struct bl_pin bl_net_first_driver(struct bl_pin bit)
{
    const struct bl_sim *sim = bit.port->part->sim;
    const size_t root = bl_net_root(sim, bit.port->first_bit + bit.shift, NULL);
    return pin_at(sim, sim->bits.items[root].first_driver);
}

struct bl_pin bl_net_next_driver(struct bl_pin driver)
{
    return pin_at(driver.port->part->sim, net_bit(driver)->next_driver);
}

uint32_t bl_port_shifted_bits(const struct bl_port *port)
{
    return port->shifted_bits;
}

void bl_sim_watch_slices(struct bl_port *input, bl_slice_callback *ended, void *context)
{
    /* Only looking at a two-way pin must not set its part to work on driving it. */
    const bool was_heard = input->signal.heard;
    struct bl_watch *watch = bl_sim_watch(input, NULL, context);
    input->signal.heard = was_heard;
    if (watch)
        watch->ended = ended;
}

void bl_sim_end_slice(struct bl_sim *sim)
{
    bl_sim_catch_up(sim);
}

void bl_moment_move(struct bl_moment *moment, bl_time time)
{
    moment->time = time;
}

struct bl_input *bl_moment_open(struct bl_moment *moment, const struct bl_port *port, bl_time until)
{
    struct bl_input *lens = moment->lens;
    lens->port = port->signal.port;
    lens->hint = 0;
    bl_input_open(lens, moment->time, BL_LONG_AGO, until);
    return lens;
}

bl_time bl_output_first_drives(const struct bl_port *output, uint32_t bits, bl_time from,
                               bl_time until)
{
    const struct bl_track *track = &output->signal.track;
    if (!output->signal.driver)
        return BL_NEVER;
    for (size_t i = bl_track_search(track, from);
         i < track->spans.count && track->spans.items[i].start < until; i++) {
        if (track->spans.items[i].level.driven & bits)
            return BL_MAX(track->spans.items[i].start, from);
    }
    return BL_NEVER;
}

bool bl_pair_always(const struct bl_port *pair,
                    bool (*holds)(const void *context, const struct bl_electrical *sent),
                    const void *context)
{
    struct bl_electrical judged = {0};
    for (size_t s = 0; s < pair->sources.count; s++) {
        const struct bl_track *track = &pair->sources.items[s].signal->track;
        for (size_t i = 0; i < track->spans.count; i++) {
            const struct bl_electrical *sent = &track->spans.items[i].electrical;
            if (sent->common_mode_v == judged.common_mode_v && sent->swing_v == judged.swing_v)
                continue;
            if (!holds(context, sent))
                return false;
            judged = *sent;
        }
    }
    return true;
}
