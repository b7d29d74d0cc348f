/* What lies behind a line's `reception`, for the models whose rules are about the eye. */
#ifndef BL_KIT_RECEPTION_H
#define BL_KIT_RECEPTION_H

#include "kit/kit.h"
#include "si/eye.h"

/* One setting of a wire, and its eye at BL_USUAL_BER. It lasts as long as the simulation. */
struct bl_reception {
    struct bl_link link;
    double earlier_ber; /* from wires before this one, and so the least that the eye's can be */
    struct bl_eye eye;
    /* The same wire into a perfect receiver. Few parts need it, so it is NULL until one asks. */
    const struct bl_reception *_Atomic *at_pins;
};

/*
 * What a datasheet's jitter tolerance is set against: the receiver's own faults are left out. It is
 * zero for a channel that an equaliser follows.
 */
struct bl_jitter bl_line_jitter_at_pins(struct bl_node *node, const struct bl_line *line);

/* A long run reaches the driver's full swing, whatever the channel takes from short ones. */
static inline double bl_line_full_swing(const struct bl_line *line)
{
    return line->reception ? line->reception->link.driver.swing : line->electrical.swing_v;
}

/* The highest that either leg goes if the line is DC-coupled; 0 if it is silent or does not say. */
static inline double bl_line_peak_volts(const struct bl_line *line)
{
    const double common_v = line->state == BL_LINE_SILENT ? 0 : line->electrical.common_mode_v;
    return common_v != 0 ? common_v + bl_line_full_swing(line) / 4 : 0;
}

/*
 * For an eye monitor: the stretch's bits as a second sampler takes them, `offset` UI from the best
 * phase. With `only_errors` it gives a 1 for each bit that it got wrong.
 */
struct bl_bits bl_line_sample_at(struct bl_input *in, const struct bl_line *line, double offset,
                                 bool only_errors);

#endif
