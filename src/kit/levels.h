/* Rows for a part's levels and supply currents, and reading a table of levels. */
#ifndef BL_KIT_LEVELS_H
#define BL_KIT_LEVELS_H

#include "kit/kit.h"

/* clang-format off */
/* For an instrument, with `.levels = bl_lvcmos_levels`. */
#define BL_SUPPLY_OPTION \
    {"supply", BL_OPTION_VOLTAGE, NULL, \
     "The rail that its pins work from, for rules on levels; without it they suit any", \
     .least = 0.5, .most = 5}

/* Two counters: NAME_ma, and then NAME_max_ma. */
#define BL_CURRENT_COUNTERS(name, rail) \
    {name "_ma", BL_COUNTER_GAUGE, "Typical current from " rail " now, in milliamperes", \
     .is_quiet = true}, \
    {name "_max_ma", BL_COUNTER_GAUGE, "The same in the worst case", .is_quiet = true}
/* clang-format on */

extern const struct bl_pin_levels bl_lvcmos_levels[];

static inline bool bl_voltage_is_stated(struct bl_voltage voltage)
{
    return voltage.volts != 0 || voltage.share != 0;
}

/* One of the names in a row's `pins` or `supply`. It is blank past the last. */
struct bl_listed_name {
    char text[64];
};
struct bl_listed_name bl_listed_name(const char *names, size_t index);

#endif
