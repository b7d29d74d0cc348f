/* What a part's table of levels comes to for one of its pins, with the board's supplies. */
#ifndef BL_RULES_PIN_LIMITS_H
#define BL_RULES_PIN_LIMITS_H

#include "engine/survey.h"

/* In volts and amperes. What is not stated is NAN, so no comparison with it holds. */
struct bl_pin_limits {
    const char *supply_name; /* NULL if the pin states nothing */
    double supply;
    double input_low, input_high, input_most;
    double input_amps;
    double low_ohms, high_ohms; /* of a logic output, to ground and to its supply */
    double rating_low, rating_high;
    double unpowered_high; /* `rating_high` while the part has no power */
};

struct bl_pin_limits bl_pin_limits(const struct bl_port *port);

/* A value at its limit passes, even after it has been held in a float. */
static inline bool bl_volts_exceed(double higher, double lower)
{
    return higher > lower + 1e-6;
}

/* To the millivolt, and always in volts, as DC tables are: "0.45 V". */
struct bl_shown bl_show_volts(double volts);

/* Raises the finding on the pin's part: by its own rule with that id, or by a general one. */
void bl_raise_at_pin(const struct bl_port *port, const char *id, bl_time time, const char *format,
                     ...) BL_PRINTF(4, 5);

#endif
