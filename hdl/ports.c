#include "ports.h"

#include <stdlib.h>
#include <string.h>

#include "parts/instruments/instruments.h"

enum { WIDEST_FAMILY = 1024 };

struct bl_hdl_name bl_hdl_pin_name(const struct bl_hdl_port *port, uint32_t index)
{
    struct bl_hdl_name name;
    if (port->is_family)
        snprintf(name.text, sizeof name.text, "%s%u", port->name, index);
    else
        snprintf(name.text, sizeof name.text, "%s", port->name);
    return name;
}

enum bl_hdl_direction bl_hdl_direction_of(const struct bl_rtl_pin *pin)
{
    return pin->def.direction == BL_INOUT ? BL_HDL_INOUT
           : pin->def.direction == BL_IN  ? BL_HDL_OUTPUT
                                          : BL_HDL_INPUT;
}

struct bl_part *bl_hdl_find_rtl(const struct bl_board *board, struct bl_error *error)
{
    struct bl_part *found = NULL;
    for (size_t i = 0; i < board->parts.count; i++) {
        struct bl_part *part = board->parts.items[i];
        if (part->type != &bl_rtl_type)
            continue;
        if (found) {
            bl_bad_input(error,
                         "%s: a board has only one part of type rtl; give these ports to '%s'",
                         part->place, found->name);
            return NULL;
        }
        found = part;
    }
    if (!found)
        bl_bad_input(error,
                     "%s: the board gives no pins to the RTL; add a part such as "
                     "fpga: {type: rtl, outputs: [{name: txd, width: 10}]}",
                     board->path);
    return found;
}

/* The datasheet has TXD and TXCT, but not TXWORD, which joins them, nor RXRAW. */
static bool is_on_the_package(const struct bl_part_type *type, const struct bl_pin_def *def)
{
    for (const struct bl_pin_def *view = type->pins; view->name; view++) {
        if (view->within && strcmp(view->within, def->name) == 0)
            return false;
    }
    return def->kind != BL_PIN_INTERNAL && strcmp(def->name, "RXRAW#") != 0;
}

static bool add_row(const struct bl_pin_def *def, struct bl_hdl_ports *ports)
{
    struct bl_hdl_port port = {.width = def->count ? def->count : def->width,
                               .lowest_bit = def->lowest_bit,
                               .direction = def->direction == BL_IN      ? BL_HDL_INPUT
                                            : def->direction == BL_INOUT ? BL_HDL_INOUT
                                                                         : BL_HDL_OUTPUT,
                               .may_share = def->direction == BL_TRISTATE,
                               .is_family = def->count > 0};
    if (port.is_family) {
        snprintf(port.name, sizeof port.name, "%.*s", (int)strcspn(def->name, "#"), def->name);
        return BL_PUSH(ports->list, port);
    }
    for (uint32_t member = 0; member < bl_pin_def_members(def); member++) {
        bl_pin_def_name(def, member, port.name, sizeof port.name);
        if (!BL_PUSH(ports->list, port))
            return false;
    }
    return true;
}

bool bl_hdl_chip_ports(const struct bl_part_type *type, struct bl_hdl_ports *ports,
                       struct bl_error *error)
{
    if (!type->pins)
        return bl_bad_input(error, "the %s has no table of pins, so put it on a board", type->name);
    for (const struct bl_pin_def *def = type->pins; def->name; def++) {
        if (def->width_option || (def->count && (def->width > 1 || def->first)))
            return bl_bad_input(
                error,
                "the pin %s of the %s is not one that a chip's module can have; put "
                "the part on a board beside a part of type rtl",
                def->name, type->name);
        if (is_on_the_package(type, def) && !add_row(def, ports))
            return bl_out_of_memory(error);
    }
    return true;
}

bool bl_hdl_rtl_ports(const struct bl_rtl *rtl, struct bl_hdl_ports *ports, struct bl_error *error)
{
    for (const struct bl_rtl_pin *pin = rtl->pins; pin < rtl->pins + rtl->pin_count; pin++) {
        struct bl_hdl_port port = {.width = pin->def.width, .direction = bl_hdl_direction_of(pin)};
        snprintf(port.name, sizeof port.name, "%s", pin->def.name);
        if (!BL_PUSH(ports->list, port))
            return bl_out_of_memory(error);
    }
    return true;
}

void bl_hdl_print_ports(const struct bl_hdl_ports *ports, FILE *to)
{
    for (size_t i = 0; i < ports->list.count; i++) {
        const struct bl_hdl_port *port = &ports->list.items[i];
        fprintf(to, "%s%s:%c%s%u", i ? " " : "", port->name, port->direction,
                port->is_family ? "#" : "", port->width);
    }
}

/* Gives what follows the port, or NULL. */
static const char *parse_port(const char *text, struct bl_hdl_port *port)
{
    const size_t length = strcspn(text, ": ");
    if (length >= sizeof port->name || text[length] != ':' || !text[length + 1] ||
        !strchr("iob", text[length + 1]))
        return NULL;
    memcpy(port->name, text, length);
    port->direction = (enum bl_hdl_direction)text[length + 1];
    port->is_family = text[length + 2] == '#';
    char *rest;
    const unsigned long width = strtoul(text + length + 2 + port->is_family, &rest, 10);
    port->width = (uint32_t)width;
    return width >= 1 && width <= WIDEST_FAMILY ? rest + strspn(rest, " ") : NULL;
}

bool bl_hdl_parse_ports(const char *text, struct bl_hdl_ports *ports, struct bl_error *error)
{
    while (*text) {
        struct bl_hdl_port port = {0};
        const char *rest = parse_port(text, &port);
        if (!rest)
            return bl_bad_input(error,
                                "the module's list of ports is damaged at '%.40s'; write the "
                                "module again with 'bitlane hdl'",
                                text);
        if (!BL_PUSH(ports->list, port))
            return bl_out_of_memory(error);
        text = rest;
    }
    return true;
}
