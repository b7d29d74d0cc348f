/* The AS1161's rules about its line. */
#include "kit/kit.h"
#include "kit/measure.h"
#include "kit/reception.h"
#include "parts/chips/as1161/as1161.h"
#include "parts/chips/lvds/frames.h"

/* Random jitter passes this many deviations on one side once in 10^12 edges. */
#define DEVIATIONS 7.03

#define LEAST_SWING_V 0.150F

/* Table 9's tRNM, on each side of an edge. */
static double margin_at(double hertz)
{
    return bl_as116x_time_at(hertz, 800e-12, 200e-12);
}

struct bl_line_rules bl_as1161_line_rules(const struct bl_clock *refclk)
{
    const double hertz = bl_clock_hertz(refclk), bit_s = 1 / (hertz * BL_AS116X_FRAME_BITS);
    return (struct bl_line_rules){BL_AS116X_JITTER, 2 * margin_at(hertz) / bit_s, bit_s * 1e12,
                                  0.06};
}

/* The margin is a minimum: a typical part is taken to need three quarters of the rest of a bit. */
static double own_jitter_at(double hertz)
{
    const double window_s = 1 / (hertz * BL_AS116X_FRAME_BITS) - 2 * margin_at(hertz);
    return window_s > 0 ? 0.75 * window_s : 0;
}

struct bl_link_receiver bl_as1161_receiver(const struct bl_clock *refclk)
{
    return bl_lvds_receiver(LEAST_SWING_V, own_jitter_at(bl_clock_nominal_hertz(refclk)));
}

void bl_as1161_serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    *ends->receiver =
        bl_lvds_receiver(LEAST_SWING_V, own_jitter_at(bit_rate / BL_AS116X_FRAME_BITS));
    bl_as116x_describe_rates(ends);
}

static void check_jitter(struct bl_node *node, struct bl_episode *episode,
                         const struct bl_line *line, double hertz)
{
    const struct bl_jitter jitter = bl_line_jitter_at_pins(node, line);
    const double wander_s = jitter.dj / 2 + DEVIATIONS * jitter.rj;
    const double margin_s = margin_at(hertz);
    if (line->state == BL_LINE_BITS)
        bl_cover_range(node, BL_AS116X_JITTER,
                       (struct bl_allowed_range){"the jitter of an edge on RI", "s", 0, margin_s},
                       wander_s);
    if (bl_lasts(episode, line->state == BL_LINE_BITS && wander_s > margin_s * (1 + 1e-6), 0,
                 line->from, line->until))
        bl_raise(node, BL_AS116X_JITTER, episode->since, 1,
                 "Edges on RI move by up to %s, but the margin at %s is %s. Shorten the line, or "
                 "use a slower or cleaner clock.",
                 bl_show(wander_s, "s").text, bl_show(hertz, "Hz").text,
                 bl_show(margin_s, "s").text);
}

static bool is_alike(const struct bl_as1161_checked_line *last, const struct bl_line *line)
{
    const struct bl_electrical *was = &last->electrical, *is = &line->electrical;
    return last->has_bits && line->state == BL_LINE_BITS && last->reception == line->reception &&
           bl_clock_same_rate(&last->clock, &line->edges.clock) && was->swing_v == is->swing_v &&
           was->dj_s == is->dj_s && was->rj_s == is->rj_s && was->ppm == is->ppm;
}

bool bl_as1161_check_line(struct bl_node *node, struct bl_as1161_line_checks *checks,
                          const struct bl_input *ri, const struct bl_line *line,
                          const struct bl_clock *refclk, bool failsafe)
{
    if (is_alike(&checks->last, line))
        return !checks->rate.active;
    checks->last = (struct bl_as1161_checked_line){line->state == BL_LINE_BITS, line->edges.clock,
                                                   line->electrical, line->reception};
    BL_COVER(node, line->state == BL_LINE_SILENT, BL_AS116X_FAILSAFE);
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
    const double margin = bl_lvds_ratio_margin(node->part) + bl_clock_doubt(refclk) +
                          bl_clock_doubt(&line->edges.clock);
    const bool mismatch = ratio * margin < 0.95 - 1e-12 || ratio > 1.05 * margin + 1e-12;
    BL_COVER(node, has_bits, BL_AS116X_RATE_MISMATCH, BL_AS116X_JITTER);
    if (bl_lasts(&checks->rate, mismatch, 0, line->from, line->until))
        bl_raise(node, BL_AS116X_RATE_MISMATCH, checks->rate.since, 1,
                 "Frames arrive at %s, so REFCLK's period at %s is %.4f of theirs, but must be "
                 "0.95 to 1.05. Give REFCLK the rate of the serializer's TCLK.",
                 bl_show(hertz, "Hz").text, bl_show(reference, "Hz").text, ratio);
    check_jitter(node, &checks->jitter, line, hertz);
    return has_bits && !mismatch;
}
