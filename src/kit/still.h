/* One frame that an instrument sent or received, for a report. */
#ifndef BL_KIT_STILL_H
#define BL_KIT_STILL_H

#include <stdlib.h>

#include "base/units.h"
#include "bitlane/part.h"

/* Sets the size, and makes room for black pixels. False when memory runs out. */
static inline bool bl_still_allocate(struct bl_still *still, uint32_t width, uint32_t height)
{
    still->width = width;
    still->height = height;
    still->rgb = calloc(height, 3 * (size_t)width + 1);
    return still->rgb != NULL;
}

static inline uint8_t *bl_still_row(const struct bl_still *still, size_t row)
{
    return still->rgb + 3 * row * still->width;
}

#endif
