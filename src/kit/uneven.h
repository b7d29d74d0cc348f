/*
 * Blocks of words on a clock whose pulses come at uneven intervals. Such a clock and its bus would
 * need three spans for each word. Where only sinks that know of this read them, the driver may
 * write both on a fine, even grid instead: the clock as bits, and each word as often as it lasts.
 * The pins' levels are the same either way.
 */
#ifndef BL_KIT_UNEVEN_H
#define BL_KIT_UNEVEN_H

#include "bitlane/part.h"

/* During `build`: nothing that the reader does depends on how the input's levels are written. */
void bl_input_takes_grids(struct bl_input *in);

/* Whether all that is wired to the output has said so. */
bool bl_readers_take_grids(const struct bl_signal *out);

/* Whether a fault on its nets would, from `time` on, hit the grid's items as if they were data. */
bool bl_faults_forbid_grids(const struct bl_signal *out, bl_time time);

/* A clock that keeps neither level for longer than BL_LONGEST_PULSE. */
#define BL_LONGEST_PULSE (1500 * BL_NS)
void bl_drive_pulses(struct bl_signal *out, const struct bl_edges *grid, const uint8_t *levels);

/* Word i was sampled at edge places[i] of the grid. */
struct bl_uneven_run {
    struct bl_edges grid;
    const uint32_t *places;
    const void *words;
    size_t count;
};

/*
 * The words from `from` on, if the clock has such pulses there or is a bit of some words, and every
 * bit of the bus is driven. No interval in the run is over 32 times the one before it. False leaves
 * the next word to bl_next_words().
 */
bool bl_sample_pulses(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                      bl_time from, bl_time until, struct bl_uneven_run *run);

/*
 * Samples another input for the first of those words, and for as many more as it can in one piece.
 * `grid` and `places` must be set, and `count` is the most that are wanted.
 */
void bl_sample_places(struct bl_input *data, struct bl_uneven_run *run);

/*
 * The next edges from `from` on, where a clock that comes as single edges is for a while a steady
 * wave, such as behind an open gate or from a counter. False leaves the next to bl_next_edges().
 */
bool bl_even_pulses(struct bl_input *clock, enum bl_edge edge, bl_time from, bl_time until,
                    struct bl_edges *edges);

#endif
