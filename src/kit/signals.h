/* Shorthand for reading and driving. */
#ifndef BL_KIT_SIGNALS_H
#define BL_KIT_SIGNALS_H

#include "bitlane/part.h"

static inline bool bl_levels_equal(struct bl_level a, struct bl_level b)
{
    return a.value == b.value && a.driven == b.driven && a.mid == b.mid;
}

enum bl_three_level { BL_LOW, BL_MID, BL_HIGH };

/* What an edge at the start of this run samples. */
static inline uint32_t bl_level_before(const struct bl_input *in)
{
    return bl_reading_before(in)->value;
}

static inline bool bl_changed(const struct bl_input *in)
{
    return bl_level(in) != bl_level_before(in);
}

static inline bool bl_rose(const struct bl_input *in)
{
    return bl_level(in) && !bl_level_before(in);
}

static inline bool bl_fell(const struct bl_input *in)
{
    return !bl_level(in) && bl_level_before(in);
}

static inline enum bl_three_level bl_three_level(const struct bl_input *in)
{
    return bl_reading(in)->mid ? BL_MID : bl_level(in) ? BL_HIGH : BL_LOW;
}

/* The bit rate as a receiver's rules judge it. */
static inline double bl_line_hertz(const struct bl_line *line)
{
    return bl_clock_hertz(&line->edges.clock) * (1 + (double)line->electrical.ppm / 1e6);
}

#endif
