/* The part that stands for the user's RTL. A bridge in hdl/ works its pins. */
#ifndef BL_PARTS_INSTRUMENTS_RTL_RTL_H
#define BL_PARTS_INSTRUMENTS_RTL_RTL_H

#include "kit/kit.h"

enum { BL_RTL_UNKNOWN, BL_RTL_RULE_COUNT };

struct bl_rtl_pin {
    struct bl_pin_def def; /* what the RTL only drives is BL_TRISTATE */
    struct bl_port *port;
    struct bl_signal *out; /* NULL for an input */
    bl_time delay;
    bl_time latency;
    bool has_latency;
    struct bl_ratio rate; /* zero if it is not given */
};

static inline bool bl_rtl_pin_is_serial(const struct bl_rtl_pin *pin)
{
    return pin->def.width == 1 && bl_port_wiring(pin->port)->faces_lane;
}

/* The part's data. */
struct bl_rtl {
    struct bl_rtl_pin *pins;
    size_t pin_count;
    struct bl_node *node;
    bool is_bridged;
};

#endif
