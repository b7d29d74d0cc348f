#include "rules/return_loss.h"

#include "engine/channel.h"
#include "engine/inspect.h"
#include "engine/pace.h"
#include "si/return_loss.h"

const struct bl_rule bl_return_loss_rule = {
    BL_RETURN_LOSS, BL_DOCUMENTED,
    "The channel to a serial input meets the `return-loss` that its wire was given",
    "SMPTE ST 259, 292 and 424, or the board"};

/* Many wires of a router share a channel and a rate. */
struct last_check {
    const struct bl_channel *channel;
    double bit_rate;
    struct bl_return_verdict verdict;
};

static void check_wire(struct bl_port *port, struct last_check *last)
{
    const struct bl_channel *channel = bl_port_channel(port);
    if (bl_channel_ends(channel)->limit.kind == BL_LIMIT_NONE)
        return;
    struct bl_part *part = bl_port_part(port);
    const struct bl_reception *reception = bl_port_reception(port);
    if (!reception) {
        bl_part_note(part, 0, "the return loss at %s was not checked, since it received no bits",
                     bl_port_name(port));
        return;
    }
    const double bit_rate = reception->link.bit_rate;
    if (last->channel != channel || last->bit_rate != bit_rate)
        *last = (struct last_check){channel, bit_rate, bl_return_loss_judge(channel, bit_rate)};
    if (last->verdict.loss_db >= BL_PERFECT_RETURN_DB)
        bl_part_note(part, 0,
                     "nothing in the channel to %s reflects, so it meets any limit; give its wire "
                     "`ends`",
                     bl_port_name(port));
    if (last->verdict.holds)
        return;
    char message[2048];
    snprintf(message, sizeof message,
             "The return loss of the channel to %s is %s. Match the impedances of its segments and "
             "ends: it is %s.",
             bl_port_name(port), bl_show_return_verdict(channel, &last->verdict).text,
             bl_channel_description(channel));
    bl_part_raise_rule(part, &bl_return_loss_rule, 0, message);
}

static void check_board(void *sim)
{
    size_t count;
    struct bl_port *const *ports = bl_sim_lossy_ports(sim, &count);
    struct last_check last = {0};
    for (size_t i = 0; i < count; i++)
        check_wire(ports[i], &last);
}

void bl_check_return_loss(struct bl_sim *sim)
{
    bl_sim_guard(sim, check_board, sim);
}
