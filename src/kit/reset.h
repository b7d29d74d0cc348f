/*
 * A data bit on an asynchronous reset. Change by change, it would cut the clock's edges into blocks
 * of one or two. But if each reset lasts over an edge, the output is just the words that a
 * synchronous reset would give, hidden for as long as the reset is high.
 *
 * This only saves time. Under `--slice edge` no stretch is long enough, so tests compare the two.
 */
#ifndef BL_KIT_RESET_H
#define BL_KIT_RESET_H

#include "bitlane/part.h"

/* Flip-flops that load `d` as `clock` rises. A `set` is a reset whose `initial` is 1. */
struct bl_resettable {
    struct bl_input *d;
    struct bl_input *clock;
    struct bl_input *reset; /* read as BL_DATA */
    struct bl_signal *q;
    struct bl_signal *qn; /* it may be NULL */
    uint32_t initial;     /* what a reset gives */
    bl_time delay;
    struct bl_input *enable; /* NULL if it stays high */
    bool gives_words;        /* q is otherwise words, whose clock a reader or a fault could see */
};

/* During `build`: whether a bus drives the port, so that it may change with every word. */
bool bl_port_is_on_a_bus(const struct bl_port *port);

/*
 * For a reset that is high at `from`, and has been obeyed. Drives the outputs for a block of edges
 * before `until`, and gives the time that it has reached and *q just before then. If it can take no
 * block, that time is `from`.
 */
bl_time bl_forward_resets(const struct bl_resettable *flops, bl_time from, bl_time until,
                          uint32_t *q);

#endif
