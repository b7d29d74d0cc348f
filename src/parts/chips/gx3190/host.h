/* The host-port node, which holds the core. */
#ifndef BL_PARTS_CHIPS_GX3190_HOST_H
#define BL_PARTS_CHIPS_GX3190_HOST_H

#include "kit/window.h"
#include "parts/chips/gx3190/currents.h"
#include "parts/chips/gx3190/gx3190.h"
#include "parts/chips/gx3190/port.h"

/* GSPI watches the first four, APPI the last six. */
enum bl_gx_host_pin {
    BL_GX_SCLK,
    BL_GX_SDIN,
    BL_GX_S_CS,
    BL_GX_P_CS,
    BL_GX_P_ADS,
    BL_GX_P_RW,
    BL_GX_P_ADD,
    BL_GX_P_DAT,
    BL_GX_HOST_PINS
};

struct bl_gx_host_wiring {
    /* Read as data, since a run for each edge would cost far more than the edge. */
    struct bl_input *pins[BL_GX_HOST_PINS];
    struct bl_input *reset, *host_sp, *por_dft, *strobes, *internal_select;
    struct bl_input *reference, *external;
    struct bl_input *status[2];
    struct bl_signal *sdout, *data, *reference_out;
    struct bl_window *sdout_window;
    struct bl_signal *inputs[BL_GX3190_PORTS];
    struct bl_signal *outputs[BL_GX3190_PORTS];
    struct bl_signal *generators[2];
    struct bl_signal *tests[2][BL_GX_TEST_LINKS];

    /* The core is large and seldom changes, so a loop's steps share one saved copy of it. */
    struct bl_gx_core saved_core;
    bool core_differs; /* it may have changed since that copy */
};

enum bl_gx_reset_debt { BL_GX_NO_RESET_OWED, BL_GX_OWED_FOR_POWER, BL_GX_OWED_FOR_PORT };

struct bl_gx_host_state {
    struct bl_gx_core core;
    struct bl_gx_gspi gspi;
    struct bl_gx_appi appi;
    struct bl_reading pins[BL_GX_HOST_PINS];
    struct bl_gx_load load;
    uint32_t strobes;
    bl_time deadline; /* the earliest of the core's, `ready_at` and the audit's */
    bl_time reset_began, ready_at, last_activity;
    enum bl_gx_reset_debt reset_owed;
    bool serial, in_reset, ready, clocked, audit_due, reset_reported, enabled_an_output;
    struct {
        bool strobe_early, strobe_unknown, strap, port_floating, no_reference, off_frequency,
            inaccurate;
        struct bl_gx_external_faults external;
    } faults;
};

extern const struct bl_gx_port_hooks bl_gx_host_port_hooks;
bl_gx_measured bl_gx_host_measured;

/* Whatever changes the core needs one of these. */
struct bl_gx_call bl_gx_host_call(struct bl_node *node, bl_time time);

/* After a register is written: checks what depends on the core, and when it next acts. */
void bl_gx_host_review_write(struct bl_node *node, bl_time time);

/* Does what the chip does by itself, up to and including `last`. */
void bl_gx_host_act_until(struct bl_node *node, bl_time last);

void bl_gx_host_check_strap(struct bl_node *node, bl_time time);

/* From the pins as they stand at `from`, through their changes before `until`. */
void bl_gx_host_walk(struct bl_node *node, bl_time from, bl_time until);

/* Whether a transaction that begins now is heard; raises what is wrong with it. */
bool bl_gx_host_admits(struct bl_node *node, bl_time time);

#endif
