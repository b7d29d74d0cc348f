/*
 * What a wire does to the bits on it. A serial input's channel, with the driver and the receiver at
 * its ends, gives an eye, and bl_next_line() flips bits at that eye's error ratio.
 */
#ifndef BL_ENGINE_CHANNEL_H
#define BL_ENGINE_CHANNEL_H

#include "engine/pins.h"
#include "kit/reception.h"

/* NULL for an ideal wire. */
const struct bl_channel *bl_port_channel(const struct bl_port *port);

/* Once started: the inputs that have a channel, in the order of their parts and pins. */
struct bl_port *const *bl_sim_lossy_ports(const struct bl_sim *sim, size_t *count);

/* For one of those: the setting at which it last received bits, up to now, or NULL. */
const struct bl_reception *bl_port_reception(struct bl_port *port);

/* What the baseline behind a coupling capacitor has done to an input's bits. */
struct bl_wander {
    double farads;
    bl_time since;  /* when its errors began, or BL_NEVER if it has caused none */
    bool is_recent; /* there was one in the last 100 us, and `since` is the start of that burst */
};

/* For a time that the input's readers have reached, in the slice that is ending. */
struct bl_wander bl_port_wander(const struct bl_port *port, bl_time time);

/* The figures that reports give and scripts test, and one of them; NAN without a reception. */
enum bl_figure {
    BL_FIGURE_BER,
    BL_FIGURE_WIDTH,
    BL_FIGURE_HEIGHT,
    BL_FIGURE_MARGIN,
    BL_FIGURE_LOSS,
    BL_FIGURE_AMPLITUDE,
    BL_FIGURE_DELAY, /* any pin has this one, with or without a channel */
    BL_FIGURE_COUNT
};
extern const struct bl_counter_def bl_figures[BL_FIGURE_COUNT];
double bl_port_figure(const struct bl_port *port, const struct bl_reception *reception,
                      enum bl_figure figure);

#endif
