#include "parts/instruments/common/stream.h"

bool bl_is_connected(const struct bl_part *part, const char *pin)
{
    const struct bl_port *port = bl_port(part, pin, 0);
    return bl_port_bits_facing(port, BL_IN) || bl_port_bits_facing(port, BL_INOUT) ||
           bl_port_bits_facing(port, BL_OUT) || bl_port_bits_facing(port, BL_TRISTATE);
}

bool bl_choose_side(const struct bl_part *part, bool has_parallel, const char *serial_pin,
                    bool *serial, struct bl_error *error)
{
    *serial = !has_parallel || (serial_pin && bl_is_connected(part, serial_pin));
    if (*serial && has_parallel && bl_is_connected(part, "data"))
        return bl_bad_input(error,
                            "%s has both `data` and `%s` wired, but works on one side at a time; "
                            "add a second %s for the other",
                            part->name, serial_pin, part->type->name);
    return true;
}
