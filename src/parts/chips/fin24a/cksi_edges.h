/*
 * A deserializer's CKSI that comes edge by edge, as from RTL or a recording with jitter. There is
 * no PLL here: each edge is a bit. So is each bit time for which CKSI pauses at a word's boundary.
 */
#ifndef BL_PARTS_CHIPS_FIN24A_CKSI_EDGES_H
#define BL_PARTS_CHIPS_FIN24A_CKSI_EDGES_H

#include "kit/kit.h"

/* It belongs in a node's state, and starts zeroed. */
struct bl_cksi_edges {
    bool is_driven;
    bool high;
    bool runs;
    bool after_bits; /* `last` is a bit's, which may have been meant to have the next edge */
    uint32_t held;   /* bits since the last edge */
    bl_time last;    /* that edge, or 0 */
    double period;   /* of a bit, or 0 */
};

/*
 * Takes a piece off the front of a stretch of CKSI; false once none is left. A steady stretch
 * among such edges gives pieces of one bit or none. Any other is given whole.
 */
bool bl_cksi_next(struct bl_cksi_edges *edges, struct bl_line *rest, struct bl_line *piece);

#endif
