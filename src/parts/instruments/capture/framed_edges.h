/*
 * Finds the length of a bit on a line whose frames each open with a rising edge, as an AS1160's do.
 * Such a line may never hold a single bit, so its shortest pulse does not tell. The receiver's
 * reference clock is only a hint, as it may be wrong.
 */
#ifndef BL_PARTS_INSTRUMENTS_CAPTURE_FRAMED_EDGES_H
#define BL_PARTS_INSTRUMENTS_CAPTURE_FRAMED_EDGES_H

#include "base/clock.h"

/* Two such windows pass before struct bl_edge_finder takes a line for regular. */
enum { BL_FRAMED_GAPS = 24 };

/* Zero it and set the first two fields. Setting `count` to 0 starts afresh. */
struct bl_framed_edges {
    uint32_t frame_bits;
    double fastest_hertz; /* of frames, from a sender that is within its range */

    bl_time times[BL_FRAMED_GAPS + 1];
    size_t count;
};

/*
 * Takes a change. Each time that a window of them is full, gives the likeliest length of a bit in
 * picoseconds; otherwise, or if none fits, 0. `hint` is that length by the reference, or 0.
 */
double bl_framed_edges_add(struct bl_framed_edges *edges, bl_time time, bool rises, double hint);

#endif
