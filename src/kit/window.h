/*
 * Valid windows. A model changes an output at one instant, but its datasheet lets a real chip do so
 * a little earlier or later. The chip says how much, and the engine checks whatever samples the
 * pin.
 */
#ifndef BL_KIT_WINDOW_H
#define BL_KIT_WINDOW_H

#include "bitlane/part.h"

/* How much earlier and later than the model's a real change may come. */
struct bl_spread {
    bl_time early;
    bl_time late;
};

/* The same limits, for a model whose change comes `by` later. */
static inline struct bl_spread bl_spread_moved(struct bl_spread spread, bl_time by)
{
    return (struct bl_spread){spread.early + by, spread.late - by};
}

struct bl_window_def {
    size_t rule; /* in the chip's table, though the finding is the sampler's */
    struct bl_port *ports[2];
    /*
     * The chip's own clock output, against which the spread holds. It may be NULL. A port may then
     * have a second window with none, for samplers on any other clock.
     */
    const struct bl_port *strobe;
    bl_time widest;          /* that either side of a spread may be, up to 65 ns */
    bool has_two_safe_edges; /* both of the strobe's are well inside the window */
};

/* clang-format off */
#define BL_X_WINDOW_OPTION \
    {"x_window", BL_OPTION_BOOL, "false", \
     "RTL sees output data as X outside its valid window, or under Verilator as garbage"}
/* clang-format on */

/* During `build`, for the node that drives the ports. */
struct bl_window;
struct bl_window *bl_node_window(struct bl_node *node, struct bl_window_def def);

/* For changes from `time` on. Until the first call, and after a loss of power, there is none. */
void bl_drive_window(struct bl_window *window, bl_time time, struct bl_spread spread);

/* For a node that samples by bl_read_at(). The contract's sampling calls do this themselves. */
void bl_input_sampled(struct bl_input *in, const struct bl_edges *edges);

#endif
