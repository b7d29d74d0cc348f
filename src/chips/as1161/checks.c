/* The AS1161's rules about its line and its board. */
#include "chips/as1161/as1161.h"
#include "chips/lvds/frames.h"
#include "sim/channel.h"
#include "sim/sim.h"

/* Random jitter passes this many deviations on one side once in 10^12 edges. */
#define DEVIATIONS 7.03

enum { DEEPEST_GLUE = 4 };

#define LEAST_SWING_V 0.150F

/* Table 9's tRNM, on each side of an edge. */
static double margin_at(double hertz)
{
    return bl_as116x_time_at(hertz, 800e-12, 200e-12);
}

/* The margin is a minimum: a typical part is taken to need three quarters of the rest of a bit. */
void bl_as1161_state_receiver(struct bl_input *ri, const struct bl_clock *refclk)
{
    const double hertz = bl_clock_hertz(refclk);
    const double window_s = 1 / (hertz * BL_AS116X_FRAME_BITS) - 2 * margin_at(hertz);
    bl_lvds_receives(ri, LEAST_SWING_V, window_s > 0 ? 0.75 * window_s : 0);
}

static void check_jitter(struct bl_node *node, struct bl_episode *episode,
                         const struct bl_line *line, double hertz)
{
    const struct bl_jitter jitter = bl_line_jitter_at_pins(line);
    const double wander_s = jitter.dj / 2 + DEVIATIONS * jitter.rj;
    const double margin_s = margin_at(hertz);
    if (bl_lasts(episode, line->state == BL_LINE_BITS && wander_s > margin_s * (1 + 1e-6), 0,
                 line->from, line->until))
        bl_raise(node, BL_AS116X_JITTER, episode->since, 1,
                 "Edges on RI move by up to %s, but the margin at %s is %s. Shorten the line, or "
                 "use a slower or cleaner clock.",
                 bl_show(wander_s, "s").text, bl_show(hertz, "Hz").text,
                 bl_show(margin_s, "s").text);
}

bool bl_as1161_check_line(struct bl_node *node, struct bl_as1161_line_checks *checks,
                          const struct bl_input *ri, const struct bl_line *line,
                          const struct bl_clock *refclk, bool failsafe)
{
    if (bl_lasts(&checks->undriven, line->state == BL_LINE_SILENT && !failsafe, BL_SETTLING_TIME,
                 line->from, line->until))
        bl_raise(node, BL_AS116X_FAILSAFE, checks->undriven.since, 1,
                 "Nothing drives RI and it has no bias, so it picks up noise. Fit failsafe "
                 "resistors, and say so with failsafe: true.");
    bl_lvds_check_swing(node, BL_AS116X_AMPLITUDE, &checks->swing, ri, line, LEAST_SWING_V);

    const bool has_bits = line->state == BL_LINE_BITS;
    const double reference = bl_clock_hertz(refclk);
    const double hertz = has_bits ? bl_line_hertz(line) / BL_AS116X_FRAME_BITS : reference;
    const double ratio = hertz / reference;
    const double margin = bl_lvds_ratio_margin(node->part);
    const bool mismatch = ratio * margin < 0.95 - 1e-12 || ratio > 1.05 * margin + 1e-12;
    if (bl_lasts(&checks->rate, mismatch, 0, line->from, line->until))
        bl_raise(node, BL_AS116X_RATE_MISMATCH, checks->rate.since, 1,
                 "Frames arrive at %s, so REFCLK's period at %s is %.4f of theirs, but must be "
                 "0.95 to 1.05. Give REFCLK the rate of the serializer's TCLK.",
                 bl_show(hertz, "Hz").text, bl_show(reference, "Hz").text, ratio);
    check_jitter(node, &checks->jitter, line, hertz);
    return has_bits && !mismatch;
}

/* The next of a part's ports that has this direction, or NULL. */
static const struct bl_port *next_port(const struct bl_part *part, enum bl_direction direction,
                                       size_t *row, uint32_t *member)
{
    for (const struct bl_pin_def *pins = part->type->pins; pins && pins[*row].name; ++*row) {
        const struct bl_pin_def *def = &pins[*row];
        while (def->direction == direction && !def->within && *member < bl_pin_def_members(def)) {
            const struct bl_port *port = bl_port(part, def->name, (*member)++);
            if (port)
                return port;
        }
        *member = 0;
    }
    return NULL;
}

static bool feeds(const struct bl_port *from, const struct bl_part *part)
{
    size_t row = 0;
    uint32_t member = 0;
    for (const struct bl_port *in; (in = next_port(part, BL_IN, &row, &member));)
        if (bl_ports_are_joined(from, in))
            return true;
    return false;
}

/* By a wire, or through gates and flip-flops. */
static bool controls_sync(const struct bl_port *from, const struct bl_part *serializer,
                          uint32_t depth)
{
    if (bl_ports_are_joined(from, bl_port(serializer, "SYNC1", 0)) ||
        bl_ports_are_joined(from, bl_port(serializer, "SYNC2", 0)))
        return true;
    for (size_t i = 0; depth < DEEPEST_GLUE && i < bl_sim_part_count(serializer->sim); i++) {
        const struct bl_part *glue = bl_sim_part_at(serializer->sim, i);
        if (glue->type->is_chip || !feeds(from, glue))
            continue;
        size_t row = 0;
        uint32_t member = 0;
        for (const struct bl_port *out; (out = next_port(glue, BL_OUT, &row, &member));)
            if (controls_sync(out, serializer, depth + 1))
                return true;
    }
    return false;
}

void bl_as1161_check_feedback(struct bl_part *part)
{
    const struct bl_port *lockn = bl_port(part, "LOCKN", 0);
    const struct bl_part *unheard = NULL;
    for (size_t i = 0; i < bl_sim_part_count(part->sim); i++) {
        const struct bl_part *other = bl_sim_part_at(part->sim, i);
        if (other->type != &bl_as1160_type ||
            !bl_ports_are_joined(bl_port(other, "DO", 0), bl_port(part, "RI", 0)))
            continue;
        if (controls_sync(lockn, other, 0) ||
            (bl_port_was_polled(lockn) && bl_as1160_was_asked_to_sync(other)))
            return;
        unheard = other;
    }
    if (unheard)
        bl_part_raise(part, BL_AS116X_SYNC_FEEDBACK, 0,
                      "LOCKN controls neither SYNC pin of %s, so lock depends on the data. Wire it "
                      "to SYNC1 or SYNC2, or have firmware read it and pulse one.",
                      unheard->name);
}
