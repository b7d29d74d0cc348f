/* Ports and pins, beyond what bitlane/part.h tells a part about its own. */
#ifndef BL_SIM_PART_H
#define BL_SIM_PART_H

#include <stdio.h>

#include "bl_bus.h"
#include "sim/finding.h"
#include "sim/format.h"
#include "sim/option.h"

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

/* During `build`: a private port, by which one of the part's nodes tells others something. */
static inline struct bl_port *bl_part_add_link(struct bl_part *part, uint32_t width)
{
    struct bl_pin_def *def = bl_part_allocate(part, sizeof *def);
    *def = (struct bl_pin_def){"link", width, BL_OUT, BL_PIN_INTERNAL};
    return bl_part_add_pin(part, def);
}

/* The same for a status that flows against the data, so that a loop through it is cut there. */
static inline struct bl_port *bl_part_add_status_link(struct bl_part *part, uint32_t width)
{
    struct bl_pin_def *def = bl_part_allocate(part, sizeof *def);
    *def = (struct bl_pin_def){"link", width, BL_OUT, BL_PIN_INTERNAL, .status = true};
    return bl_part_add_pin(part, def);
}

uint32_t bl_port_width(const struct bl_port *port);
const char *bl_port_name(const struct bl_port *port); /* "ser.TXDA" */
const struct bl_pin_def *bl_port_def(const struct bl_port *port);
struct bl_part *bl_port_part(const struct bl_port *port);

static inline bool bl_is_lane(const struct bl_port *port)
{
    return bl_port_def(port)->kind == BL_PIN_SERIAL || bl_port_def(port)->kind == BL_PIN_LVDS;
}

/* Whether a wire or a probe reaches the port. A node that would only serve others can be left out.
 */
bool bl_port_is_wired(const struct bl_port *port);

/* Whether the board straps or wires the pin, so that the built-in host leaves it alone. */
bool bl_port_is_taken(const struct bl_port *port);
uint32_t bl_port_taken_bits(const struct bl_port *port);

/* For verbs: the port's bits with a fault that has not ended yet. */
uint32_t bl_port_faulty_bits(const struct bl_port *port);

/* The port's bits whose nets hold a pin of another part that has this direction. */
uint32_t bl_port_bits_facing(const struct bl_port *port, enum bl_direction direction);

/* The greatest `leeway` of the pins on the net of the port's bit 0. */
bl_time bl_port_leeway_facing(const struct bl_port *port);

/* Whether some other pin on the net of the port's bit 0 passes the test. */
bool bl_port_faces(const struct bl_port *port, bool (*test)(const struct bl_port *other));

/* Whether some bit of the two is on one net. */
bool bl_ports_are_joined(const struct bl_port *a, const struct bl_port *b);

/* Whether a script or firmware has read the pin. */
bool bl_port_was_polled(const struct bl_port *port);

/* By a user's name for it: any letter case, one bit (UPDATE_EN0) or a slice (DIN7..0, DIN[7:0]). */
bool bl_part_find_pin(const struct bl_part *part, const char *name, struct bl_pin *pin,
                      struct bl_error *error);

/* How many pins a row stands for, and the name of one. */
uint32_t bl_pin_def_members(const struct bl_pin_def *def);
void bl_pin_def_name(const struct bl_pin_def *def, uint32_t member, char *name, size_t size);

/* For `declare`, `build`, verbs and `finish`; a running node uses bl_raise() and bl_log(). */
#define bl_part_raise(part, rule, time, ...) bl_raise((part)->hooks, rule, time, 1, __VA_ARGS__)
#define bl_part_note(part, time, ...) bl_log((part)->hooks, BL_EVENT_NOTE, time, __VA_ARGS__)

#endif
