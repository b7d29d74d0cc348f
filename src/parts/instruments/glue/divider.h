/*
 * A flip-flop that feeds itself drives a wave of half its clock's rate, so that a PLL can lock to
 * it. One in a ring of n drives a wave of 2n cycles. Each keeps that up only while what comes back
 * to `d` really leads to that wave. The wave has the jitter of the edges that make it, and follows
 * a clock that is steered.
 */
#ifndef BL_PARTS_INSTRUMENTS_GLUE_DIVIDER_H
#define BL_PARTS_INSTRUMENTS_GLUE_DIVIDER_H

#include "kit/logic.h"

struct bl_flip_flop_state {
    bool q;
    bool dividing;
    bl_time returns_at; /* when the divided wave begins */
    struct bl_jittered_wave clock;
    int64_t turning_rise; /* the number of one of the clock's rises at which q changes */
    struct bl_jittered_wave divided;
};

/* Gives both outputs a level, which ends any dividing. */
void bl_flip_flop_drive(const struct bl_node *node, bl_time cause, bool q);

/* For a flip-flop that is in a ring or feeds itself, while neither `set` nor `reset` acts. */
void bl_divider_run(const struct bl_node *node, bl_time from, bl_time until);

/* See `toggle` in kit/logic.h. */
void bl_divider_toggle(const struct bl_node *node, const struct bl_jittered_wave *clock,
                       bl_time from, bl_time until);

#endif
