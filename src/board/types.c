#include "board/types.h"

#include <stdio.h>

#include "base/nearest.h"

const struct bl_part_type *bl_find_part_type(const struct bl_catalog *catalog, const char *name,
                                             struct bl_error *error)
{
    const struct bl_part_type *type = bl_catalog_find(catalog, name);
    if (type)
        return type;
    struct bl_nearest nearest = {.written = name};
    for (size_t i = 0; i < catalog->types.count; i++)
        bl_nearest_offer(&nearest, catalog->types.items[i]->name);
    bl_bad_input(error,
                 "unknown part type '%s'; %s 'bitlane parts' lists them, "
                 "and --plugin FILE adds your own",
                 name, bl_nearest_advice(&nearest).text);
    return NULL;
}

bool bl_type_has_lane(const struct bl_part_type *type, enum bl_direction way)
{
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        if ((def->kind == BL_PIN_SERIAL || def->kind == BL_PIN_LVDS) &&
            (def->direction == BL_INOUT || (def->direction == BL_IN) == (way == BL_IN)))
            return true;
    }
    return false;
}

struct bl_shown bl_show_option_number(const struct bl_option *option, double number)
{
    struct bl_shown shown;
    switch (option->kind) {
    case BL_OPTION_TIME:
        return bl_show(number / 1e12, "s");
    case BL_OPTION_RATE:
        return bl_show(number, "Hz");
    case BL_OPTION_VOLTAGE:
        return bl_show(number, "V");
    case BL_OPTION_LENGTH:
        return bl_show(number, "m");
    default:
        snprintf(shown.text, sizeof shown.text, "%.15g%s", number,
                 option->kind == BL_OPTION_TEMPERATURE ? " C" : "");
        return shown;
    }
}
