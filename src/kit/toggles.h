/* For a host port, whose pins firmware toggles millions of times a second. */
#ifndef BL_KIT_TOGGLES_H
#define BL_KIT_TOGGLES_H

#include "bitlane/part.h"

/* A pin that is driven low or high throughout, and goes to the other level at each of the times. */
struct bl_toggles {
    const bl_time *next;
    const bl_time *end;
    bool is_high; /* before the next */
};

/* During `build`, for a one-bit BL_DATA input. Every other way to read it still works. */
void bl_input_takes_toggles(struct bl_input *in);

/*
 * The level at `from`, and the changes after it and before `until`. They last for this run. False
 * if the pin has to be read in another way, as when a part drives it.
 */
bool bl_input_toggles(struct bl_input *in, bl_time from, bl_time until, struct bl_toggles *toggles);

#endif
