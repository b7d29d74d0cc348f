/* Firmware's edge handlers and timers, and the waits and script steps that they interrupt. */
#ifndef BL_API_INTERRUPTS_H
#define BL_API_INTERRUPTS_H

#include "api/quick_write.h"
#include "bitlane/firmware.h"
#include "board/board.h"
#include "engine/quick.h"

/* A timer is one of these too, with no handle. */
struct bl_gpio {
    struct bl_bench *bench;
    const struct bl_part *part;
    struct bl_handle *handle;
    uint32_t width;
    uint32_t edges; /* 0 while its handler is off */
    bool is_masked;
    struct bl_edge_watch watch;
    bl_time rings_at;
    bl_time period;
    void (*handler)(void *context);
    void *context;
    struct bl_gpio *next_listed;
    struct bl_quick_writer quick;
};

struct bl_interrupts {
    bl_time latency; /* from an edge to its handler */
    bl_time due;     /* no handler has to run before this, so it is when to look again */
    struct bl_interrupter interrupter;
    struct bl_gpio *listed; /* all that have had a handler, in that order */
    size_t on;              /* how many have one now, and 1 for a Linux program */
    bool in_handler;
    bool are_masked;
    size_t results_before; /* of the board's, those of the step that a handler has interrupted */

    /* While handlers may interrupt script steps. */
    bool in_steps;
    bool steps_check_something;
    BL_ARRAY(struct bl_step) aside; /* the steps that handlers have run meanwhile */
    size_t first_step_aside;
};

/* With no `edges`, turns the pin's handler off. Either way, its earlier edges are forgotten. */
void bl_interrupts_set(struct bl_gpio *gpio, uint32_t edges);

/* The whole of a call that sets a pin's mask or the bench's. Gives what it was before. */
bool bl_interrupts_mask(struct bl_bench *bench, bool *mask, bool masked);

/* Calls the program as a handler, now. */
void bl_interrupts_call(struct bl_bench *bench, void (*handler)(void *context), void *context);

/* Passes time, and runs handlers on the way. */
void bl_interrupts_wait(struct bl_bench *bench, bl_time duration);

/* bl_script_run() with handlers, and then a wait for any time that is left before `until`. */
bool bl_interrupts_run_steps(struct bl_bench *bench, size_t first, size_t end, bl_time until,
                             struct bl_error *error);

/*
 * The step that a handler has interrupted lies in the board's list, which therefore must not grow
 * and move. Between two calls of this, the board has a list for the handler's steps in its place.
 * It does nothing when no step has been interrupted.
 */
void bl_interrupts_swap_steps(struct bl_bench *bench);

/* For a handler that ends the run: stops time, and readies the board's steps for the verdict. */
bool bl_interrupts_abandon(struct bl_bench *bench, struct bl_error *error);

#endif
