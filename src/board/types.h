/* Looking things up in the catalog of part types. */
#ifndef BL_BOARD_TYPES_H
#define BL_BOARD_TYPES_H

#include "board/catalog.h"

/* In any letter case. The error has no place. */
const struct bl_part_type *bl_find_part_type(const struct bl_catalog *catalog, const char *name,
                                             struct bl_error *error);

/* Whether it has a differential pair that can receive (BL_IN) or send (BL_OUT). */
bool bl_type_has_lane(const struct bl_part_type *type, enum bl_direction way);

/* One end of an option's range, with its unit. */
struct bl_shown bl_show_option_number(const struct bl_option *option, double number);

#endif
