#include "rules/termination.h"

#include <math.h>

#include "engine/pace.h"
#include "engine/survey.h"
#include "kit/measure.h"
#include "parts/chips/lvds/as116x.h"

/* The FIN24A and the GX3190 have this built in, and any other chip is taken to be given it. */
#define OTHER_CHIPS_OHMS 100.0

struct line {
    bool is_stated; /* the board gives some AS1160 or AS1161 on it a termination, or says none */
    bool ends_at_a_receiver;
    uint32_t terminators;
    double siemens;
};

static bool is_as116x(const struct bl_part *part)
{
    return part->type == &bl_as1160_type || part->type == &bl_as1161_type;
}

static void add_pin(struct line *line, const struct bl_port *port)
{
    const struct bl_part *part = bl_port_part(port);
    const enum bl_direction direction = bl_port_def(port)->direction;
    const bool receives = direction == BL_IN || direction == BL_INOUT;
    double ohms = part->type->is_chip && receives && bl_is_lane(port) ? OTHER_CHIPS_OHMS : 0;
    if (is_as116x(part) && bl_is_lane(port)) {
        const struct bl_value *termination = bl_option(part, BL_AS116X_OHMS);
        line->is_stated |= termination->given;
        ohms = termination->real;
    }
    if (ohms == 0)
        return;
    line->ends_at_a_receiver |= receives;
    line->terminators++;
    line->siemens += 1 / ohms;
}

static struct line survey(struct bl_port *port)
{
    struct line line = {0};
    struct bl_pin pin = {port, 0, 1};
    do {
        add_pin(&line, pin.port);
        pin = bl_net_next(pin);
    } while (pin.port != port);
    return line;
}

static void check_serializer(struct bl_part *part)
{
    struct bl_port *out = bl_port(part, "DO", 0);
    const struct line line = survey(out);
    BL_COVER(part->hooks, line.is_stated, BL_AS116X_TERMINATION);
    if (!line.is_stated)
        return;
    double *ohms = bl_part_allocate(part, sizeof *ohms);
    *ohms = line.terminators ? 1 / line.siemens : INFINITY;
    /* A part finds only the labels of the other pins on its net. */
    bl_port_label(bl_net_next((struct bl_pin){out, 0, 1}).port, BL_AS116X_LOAD, ohms);
    if (line.terminators > 2)
        bl_part_raise(part, BL_AS116X_TERMINATION, 0,
                      "The line of %s has %u terminations, which load it with %.3g ohms, but only "
                      "its two ends may have one. Remove those between them.",
                      bl_port_name(out), line.terminators, *ohms);
    else if (*ohms < BL_AS116X_RATED_OHMS - 1e-9)
        bl_part_raise(part, BL_AS116X_TERMINATION, 0,
                      "The terminations load %s with %.3g ohms, but its swing is only given for "
                      "28 ohms or more. Raise `" BL_AS116X_OHMS "`.",
                      bl_port_name(out), *ohms);
}

static void check_deserializer(struct bl_part *part)
{
    struct bl_port *in = bl_port(part, "RI", 0);
    const struct line line = survey(in);
    BL_COVER(part->hooks, line.is_stated, BL_AS116X_TERMINATION);
    if (line.is_stated && !line.ends_at_a_receiver)
        bl_part_raise(part, BL_AS116X_TERMINATION, 0,
                      "No receiver terminates the line of %s, and the chip has no resistor of its "
                      "own, so edges reflect%s. Give the last one `" BL_AS116X_OHMS "`, to match "
                      "the line.",
                      bl_port_name(in),
                      line.terminators ? "" : " and the driver's current has no path");
}

static void check_board(void *sim)
{
    for (size_t i = 0; i < bl_sim_part_count(sim); i++) {
        struct bl_part *part = bl_sim_part_at(sim, i);
        if (part->type == &bl_as1160_type)
            check_serializer(part);
        else if (part->type == &bl_as1161_type)
            check_deserializer(part);
    }
}

void bl_check_terminations(struct bl_sim *sim)
{
    bl_sim_guard(sim, check_board, sim);
}
