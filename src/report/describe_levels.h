/* A type's table of levels and its supplies' ratings, in words. */
#ifndef BL_REPORT_DESCRIBE_LEVELS_H
#define BL_REPORT_DESCRIBE_LEVELS_H

#include <jansson.h>

#include "bitlane/part.h"

/* A list of rows that have a `name` and a `help`. NULL when memory runs out. */
json_t *bl_describe_levels(const struct bl_part_type *type);

#endif
