/* Delays and lock times that depend on a part's corner. */
#ifndef BL_KIT_CORNER_H
#define BL_KIT_CORNER_H

#include "bitlane/part.h"

/* From BL_CORNER_MIN up. It ends with NULL. */
extern const char *const bl_corner_names[];

/* False for a name that is not one of those. */
bool bl_corner_named(const char *name, enum bl_corner *corner);

/* clang-format off */
#define BL_CORNER_OPTION \
    {"corner", BL_OPTION_CHOICE, NULL, \
     "Delays and lock times at the datasheet's least or most; by default, as `--corner` says", \
     .choices = bl_corner_names}
/* clang-format on */

static inline int64_t bl_at_corner(const struct bl_part *part, int64_t least, int64_t usual,
                                   int64_t most)
{
    return part->corner == BL_CORNER_MIN ? least : part->corner == BL_CORNER_MAX ? most : usual;
}

/* For a figure of which the datasheet gives only the most. Its least is assumed to be half. */
static inline int64_t bl_up_to(const struct bl_part *part, int64_t most)
{
    return bl_at_corner(part, most / 2, most, most);
}

#endif
