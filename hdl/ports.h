/* The ports of a generated module: those of a chip, or those that a board gives to the RTL. */
#ifndef BL_HDL_PORTS_H
#define BL_HDL_PORTS_H

#include "board/board.h"
#include "parts/instruments/rtl/rtl.h"

/* As the module sees it. */
enum bl_hdl_direction { BL_HDL_INPUT = 'i', BL_HDL_OUTPUT = 'o', BL_HDL_INOUT = 'b' };

struct bl_hdl_port {
    char name[64];
    uint32_t width;
    uint32_t lowest_bit;
    enum bl_hdl_direction direction;
    bool may_share; /* an output that lets go of its net */
    bool is_family; /* each bit is a pin of its own, such as SDI5 */
};

struct bl_hdl_ports {
    BL_ARRAY(struct bl_hdl_port) list;
};

static inline uint32_t bl_hdl_pin_count(const struct bl_hdl_port *port)
{
    return port->is_family ? port->width : 1;
}

static inline uint32_t bl_hdl_pin_width(const struct bl_hdl_port *port)
{
    return port->is_family ? 1 : port->width;
}

struct bl_hdl_name {
    char text[80];
};
struct bl_hdl_name bl_hdl_pin_name(const struct bl_hdl_port *port, uint32_t index);

enum bl_hdl_direction bl_hdl_direction_of(const struct bl_rtl_pin *pin);

/* The board's one `rtl` part. */
struct bl_part *bl_hdl_find_rtl(const struct bl_board *board, struct bl_error *error);

/* Each fills a zeroed list, whose items need free() even after a failure. */
bool bl_hdl_chip_ports(const struct bl_part_type *type, struct bl_hdl_ports *ports,
                       struct bl_error *error);
bool bl_hdl_rtl_ports(const struct bl_rtl *rtl, struct bl_hdl_ports *ports, struct bl_error *error);

/* A module hands its ports to the bridge as text, so that one that is out of date is refused. */
void bl_hdl_print_ports(const struct bl_hdl_ports *ports, FILE *to);
bool bl_hdl_parse_ports(const char *text, struct bl_hdl_ports *ports, struct bl_error *error);

#endif
