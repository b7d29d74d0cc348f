/*
 * Words on a clock that is stretched now and then, as a framer does. They come in *runs*: each is
 * some edges of one rate, and begins less than half a period after the last one would have gone on.
 *
 * These calls make and read the same spans as ordinary ones would for each run, only faster, so
 * neither end needs to know of the other.
 */
#ifndef BL_KIT_STRETCHED_H
#define BL_KIT_STRETCHED_H

#include "bitlane/part.h"

enum { BL_MOST_RUNS = 256 };

/* Every run begins at edge 0 of its clock, and its words follow those of the one before. */
void bl_drive_stretched_words(struct bl_signal *out, const struct bl_edges *runs, size_t count,
                              const void *words);

/*
 * A clock that rises in the middle of each word and falls at its end. One at half rate changes in
 * the middle of each, and rises in the even ones.
 */
struct bl_strobing {
    bool half_rate;
    bool first_odd;
    bl_time lead; /* by which all its edges come sooner than that */
};

/* For the same runs. Gives the last one's wave. */
struct bl_wave bl_drive_stretched_strobe(struct bl_signal *out, const struct bl_edges *runs,
                                         size_t count, struct bl_strobing strobing);

struct bl_stretched_words {
    const void *words;
    size_t count;
    size_t run_count;
    struct bl_edges runs[BL_MOST_RUNS]; /* the edges that sampled them, each from edge 0 */
};

/*
 * Samples at the clock's rises or falls, if a run begins at the cursor and every bit of the bus is
 * driven. The clock may come a little before or after the bus. False leaves the next words to
 * bl_next_words().
 */
bool bl_next_stretched_words(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                             bl_time *cursor, bl_time until, struct bl_stretched_words *taken);

#endif
