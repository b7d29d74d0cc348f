/* Options that only some types have, and refusing a value. */
#ifndef BL_KIT_OPTIONS_H
#define BL_KIT_OPTIONS_H

#include "base/units.h"
#include "bitlane/part.h"

/* For shared code: a name that is not in this part's table gives a zeroed value. */
static inline const struct bl_value *bl_value_if_any(const struct bl_values *values,
                                                     const char *name)
{
    return bl_value(&(struct bl_values){values->options, values->values}, name);
}

static inline const struct bl_value *bl_option_if_any(const struct bl_part *part, const char *name)
{
    return bl_value_if_any(&part->options, name);
}

/* Puts the value's place in front of an error, and gives false. */
static inline bool bl_value_blame(const struct bl_value *value, struct bl_error *error)
{
    if (value->place)
        bl_error_prefix(error, "%s: ", value->place);
    return false;
}

#define bl_value_refuse(value, error, ...) \
    (bl_error_set(error, BL_BAD_INPUT, __VA_ARGS__), bl_value_blame(value, error), bl_false())

#endif
