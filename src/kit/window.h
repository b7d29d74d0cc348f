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

/*
 * Glue that passes its inputs on, bit for bit and with no clock, leaves this as a label on its
 * output. A chip's window then reaches whatever samples that output.
 */
#define BL_PASSAGES_TOPIC "bitlane passages"

enum { BL_MOST_PASSAGES = 4 };

/* A pin of one bit that stops an input's changes while it is at `level`. */
struct bl_blocker {
    struct bl_port *port;
    bool level;
    bool is_optional; /* it stops nothing while it floats */
};

struct bl_passages {
    bl_time delay;
    /* In both lists, the unused ones come last and have no port. */
    struct bl_passage {
        struct bl_port *port;
        struct bl_blocker blockers[BL_MOST_PASSAGES - 1];
    } inputs[BL_MOST_PASSAGES];
};

/* For a node that samples by bl_read_at(). The contract's sampling calls do this themselves. */
void bl_input_sampled(struct bl_input *in, const struct bl_edges *edges);

#endif
