#include <stdlib.h>

#include "instance.h"

static void print_pins(FILE *to, const char *list, enum bl_hdl_direction direction,
                       const struct bl_hdl_ports *ports)
{
    fprintf(to, ", %s: [", list);
    for (size_t i = 0; i < ports->list.count; i++) {
        const struct bl_hdl_port *port = &ports->list.items[i];
        for (uint32_t n = 0; port->direction == direction && n < bl_hdl_pin_count(port); n++)
            fprintf(to, "{name: %s, width: %u}, ", bl_hdl_pin_name(port, n).text,
                    bl_hdl_pin_width(port));
    }
    fputs("]", to);
}

const char *bl_chip_board(struct bl_store *store, const struct bl_bridge_request *request,
                          uint32_t format, const struct bl_hdl_ports *ports, struct bl_error *error)
{
    char *text = NULL;
    size_t size;
    FILE *to = open_memstream(&text, &size);
    if (!to) {
        bl_out_of_memory(error);
        return NULL;
    }
    fprintf(to, "{bitlane: %u, allow: [%s], parts: {%s: {type: %s, %s}, rtl: {type: rtl", format,
            request->allow, request->chip, request->chip, request->settings);
    print_pins(to, "outputs", BL_HDL_INPUT, ports);
    print_pins(to, "inputs", BL_HDL_OUTPUT, ports);
    print_pins(to, "inouts", BL_HDL_INOUT, ports);
    fputs("}}}", to);
    const char *kept = NULL;
    if (fclose(to) == 0)
        kept = bl_store_print(store, error, "%s", text);
    else
        bl_out_of_memory(error);
    free(text);
    return kept;
}

/* A pin that the chip's options strap or leave out is not the RTL's. */
bool bl_chip_wire(struct bl_board *board, struct bl_error *error)
{
    const struct bl_part *chip = board->parts.items[0];
    const struct bl_rtl *rtl = board->parts.items[board->parts.count - 1]->data;
    for (const struct bl_rtl_pin *pin = rtl->pins; pin < rtl->pins + rtl->pin_count; pin++) {
        struct bl_pin own;
        struct bl_error absent;
        if (!bl_part_find_pin(chip, pin->def.name, &own, &absent))
            continue;
        const uint32_t strapped = bl_port_wiring(own.port)->taken_bits >> own.shift;
        for (uint32_t bit = 0; bit < BL_MIN(own.width, pin->def.width); bit++) {
            if (!(strapped >> bit & 1) &&
                !bl_sim_connect(board->sim, (struct bl_pin){pin->port, bit, 1},
                                (struct bl_pin){own.port, own.shift + bit, 1}, &(struct bl_wire){0},
                                error))
                return false;
        }
    }
    return true;
}

static struct bl_pin_driver *driver_named(const struct bl_drivers *drivers, const char *name)
{
    for (size_t i = 0; i < drivers->count; i++) {
        if (strcmp(drivers->items[i].pin->def.name, name) == 0)
            return &drivers->items[i];
    }
    return NULL;
}

/* Lines that may go long without a single bit, as with SYNC patterns, and what tells their rate. */
void bl_chip_give_references(const char *chip, struct bl_drivers *drivers)
{
    static const struct {
        const char *chip, *line, *reference;
        uint32_t bits_per_cycle;
        struct bl_framed_edges frames;
    } rows[] = {{"as1161", "RI", "REFCLK", 12, {.frame_bits = 12, .fastest_hertz = 66e6 * 1.05}},
                {"fin24a", "DS", "CKSI", 1}};
    for (size_t i = 0; i < BL_COUNT(rows); i++) {
        struct bl_pin_driver *line = driver_named(drivers, rows[i].line);
        if (!line || strcmp(chip, rows[i].chip) != 0)
            continue;
        line->reference = driver_named(drivers, rows[i].reference);
        line->bits_per_cycle = rows[i].bits_per_cycle;
        line->frames = rows[i].frames;
    }
}
