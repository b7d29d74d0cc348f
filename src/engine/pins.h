/* Pins and their wiring, beyond what bitlane/part.h tells a part about its own. */
#ifndef BL_ENGINE_PINS_H
#define BL_ENGINE_PINS_H

#include "kit/kit.h"

/* Some adjacent bits of a port. */
struct bl_pin {
    struct bl_port *port;
    uint32_t shift;
    uint32_t width;
};

static inline bool bl_pins_overlap(struct bl_pin a, struct bl_pin b)
{
    return a.port == b.port && a.shift < b.shift + b.width && b.shift < a.shift + a.width;
}

struct bl_part *bl_port_part(const struct bl_port *port);

/* Whether some bit of the two is on one net. */
bool bl_ports_are_joined(const struct bl_port *a, const struct bl_port *b);

/* Once started: the longest time that the wires take from any of its drivers. */
bl_time bl_port_delay(const struct bl_port *port);

/* Whether a script or firmware has read the pin. */
bool bl_port_was_polled(const struct bl_port *port);

/* By a user's name for it: any letter case, one bit (UPDATE_EN0) or a slice (DIN7..0, DIN[7:0]). */
bool bl_part_find_pin(const struct bl_part *part, const char *name, struct bl_pin *pin,
                      struct bl_error *error);

#endif
