/* Shorthand for a part's pins and links. */
#ifndef BL_KIT_PORTS_H
#define BL_KIT_PORTS_H

#include "bitlane/part.h"

/* "ser.TXDA". */
static inline const char *bl_port_name(const struct bl_port *port)
{
    return bl_port_info(port)->name;
}

static inline const struct bl_pin_def *bl_port_def(const struct bl_port *port)
{
    return bl_port_info(port)->def;
}

static inline uint32_t bl_port_width(const struct bl_port *port)
{
    return bl_port_info(port)->width;
}

static inline const char *bl_input_name(const struct bl_input *in)
{
    return bl_port_name(bl_input_port(in));
}

static inline bool bl_is_lane(const struct bl_port *port)
{
    const enum bl_pin_kind kind = bl_port_def(port)->kind;
    return kind == BL_PIN_SERIAL || kind == BL_PIN_LVDS;
}

/* Whether a wire or a probe reaches it. A node that would only serve others can be left out. */
static inline bool bl_port_is_wired(const struct bl_port *port)
{
    return bl_port_wiring(port)->is_wired;
}

/* Whether the board straps or wires the pin, so that the built-in host leaves it alone. */
static inline bool bl_port_is_taken(const struct bl_port *port)
{
    return bl_port_wiring(port)->taken_bits != 0;
}

/* The port's bits whose nets hold a pin of another part that has this direction. */
static inline uint32_t bl_port_bits_facing(const struct bl_port *port, enum bl_direction direction)
{
    return bl_port_wiring(port)->facing[direction];
}

static inline enum bl_coupling bl_coupling(const struct bl_input *in)
{
    return bl_port_wiring(bl_input_port(in))->coupling;
}

/* The '#' in the name of a family, or NULL. */
const char *bl_pin_def_family_mark(const struct bl_pin_def *def);

/* How many pins a row stands for, and the name of one. */
uint32_t bl_pin_def_members(const struct bl_pin_def *def);
void bl_pin_def_name(const struct bl_pin_def *def, uint32_t member, char *name, size_t size);

/* "3", "7..0", "[3]" or "[7:0]", and nothing after it. */
bool bl_parse_pin_bits(const char *text, uint32_t *high, uint32_t *low);

/* What a part makes of a pin's name that is in none of its rows. */
struct bl_found_pin {
    struct bl_port *port; /* NULL if the name means nothing to the part either */
    uint32_t shift;
    uint32_t width;
};

/* False refuses the name. Until the part is built, it may add the pin that it gives. */
typedef bool bl_pin_finder(struct bl_part *part, const char *name, struct bl_found_pin *found,
                           struct bl_error *error);

/* During `declare`, for a part whose pins have too many names to list. */
void bl_part_finds_pins(struct bl_part *part, bl_pin_finder *finder);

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

#endif
