/* Follows TCK, TMS and TRST through the state diagram, and checks their timing. */
#ifndef BL_PARTS_CHIPS_JTAG_CONTROLLER_H
#define BL_PARTS_CHIPS_JTAG_CONTROLLER_H

#include "kit/checks.h"
#include "parts/chips/jtag/tap.h"
#include "protocols/jtag.h"

struct bl_tap_controls {
    struct bl_input *tck;
    struct bl_input *tms;
    struct bl_input *trst; /* or NULL */
};

/* Zeroed, it is reset. */
struct bl_tap_controller {
    enum bl_tap_state state;
    bool needs_reset;
};

/* What a node does as the controller moves. Any but `fall` may be NULL. */
struct bl_tap_hooks {
    /* TCK rose in a Capture state. */
    void (*capture)(struct bl_node *node, enum bl_tap_state state, bl_time time);
    /* TCK rose in a Shift state. The first rises were each followed by a fall in that state. */
    void (*shift)(struct bl_node *node, struct bl_edges rises, struct bl_edges falls);
    /* Any other fall that may matter; or, with BL_TAP_RESET, TRST's. */
    void (*fall)(struct bl_node *node, enum bl_tap_state state, bl_time time);
    /* TCK rose at these edges, and took these levels of TMS. */
    void (*take_tms)(struct bl_node *node, const struct bl_word_run *run);
};

/* The edges of TCK in a run: a lone one at its start, and then those of a wave. */
struct bl_tck_edges {
    bool rose;
    bool fell;
    bool starts_high;
    struct bl_edges rises;
    struct bl_edges falls;
};

struct bl_tap_controls bl_tap_controls_read(struct bl_node *node, const struct bl_tap_def *def);

struct bl_tck_edges bl_tck_edges(const struct bl_node *node, struct bl_input *tck, bl_time from,
                                 bl_time until);

void bl_tap_follow(struct bl_node *node, const struct bl_tap_controls *controls,
                   const struct bl_tap_hooks *hooks, struct bl_tap_controller *controller,
                   bl_time from, bl_time until);

/* Each is the time of the last such edge, or 0 before the first. */
struct bl_tap_timing {
    bl_time rose;
    bl_time fell;
    bl_time reset_began;
    bl_time reset_ended;
    struct bl_timing tms;
    struct bl_timing tdi;
};

void bl_tap_check_timing(struct bl_node *node, const struct bl_tap_def *def,
                         const struct bl_tap_controls *controls, struct bl_input *tdi,
                         struct bl_tap_timing *timing, bl_time from, bl_time until);

#endif
