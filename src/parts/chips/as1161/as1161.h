/* What the AS1161's table, node and checks share. */
#ifndef BL_PARTS_CHIPS_AS1161_AS1161_H
#define BL_PARTS_CHIPS_AS1161_AS1161_H

#include "kit/line_tracker.h"
#include "parts/chips/lvds/as116x.h"

enum {
    BL_AS1161_WORDS,
    BL_AS1161_FRAME_ERRORS,
    BL_AS1161_IS_LOCKED,
    BL_AS1161_LOCK_LOSSES,
    BL_AS1161_POWER
};

struct bl_as1161_data {
    struct bl_node *node;
    struct bl_tap_bist bist;
    struct bl_as1161 driver;
};

bool bl_as1161_build(struct bl_part *part, struct bl_error *error);
double bl_as1161_gauge(const struct bl_part *part, size_t counter, bl_time now);
bool bl_as1161_finish(struct bl_part *part, bl_time now, struct bl_error *error);

struct bl_as1161_line_checks {
    struct bl_episode undriven;
    struct bl_episode rate;
    struct bl_episode swing;
    struct bl_episode jitter;
    /* Bits like the last need no check. Clear `has_bits` when REFCLK may have changed. */
    struct bl_as1161_checked_line {
        bool has_bits;
        struct bl_clock clock;
        struct bl_electrical electrical;
        const struct bl_reception *reception;
    } last;
};

/* Raises what is wrong with a stretch of RI. True if it holds bits that the PLL can follow. */
bool bl_as1161_check_line(struct bl_node *node, struct bl_as1161_line_checks *checks,
                          const struct bl_input *ri, const struct bl_line *line,
                          const struct bl_clock *refclk, bool failsafe);

struct bl_line_rules bl_as1161_line_rules(const struct bl_clock *refclk);

struct bl_link_receiver bl_as1161_receiver(const struct bl_clock *refclk);

#endif
