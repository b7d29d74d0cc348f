/* Finds what times a serial line, so that a ppm fault on the line can be put there. */
#ifndef BL_ENGINE_WIRING_SENDER_H
#define BL_ENGINE_WIRING_SENDER_H

#include "engine/core/engine.h"

enum { BL_MOST_SENDER_CLOCKS = 32 };

struct bl_sender {
    /* Pins that take an oscillator, or the outputs of oscillators and sources. */
    struct bl_port *clocks[BL_MOST_SENDER_CLOCKS];
    size_t count;
    const struct bl_port *spared; /* NULL, or a receiver that has one of those pins too */
    const char *obstacle;         /* NULL, or a clause that says why the line cannot be moved */
};

/* Along the route as it is set now. It runs inside bl_sim_guard(). */
void bl_find_sender(struct bl_port *line, struct bl_sender *sender);

/* The input's port, or a copy of it without the faults that its node is spared. */
const struct bl_port *bl_port_as_read(const struct bl_input *in);

/* Whether the port is the output of an oscillator that changes its own rate for a fault. */
bool bl_port_obeys_ppm(const struct bl_port *port);

#endif
