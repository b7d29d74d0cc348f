/* The gates of a loop, as a function from its flip-flops and its inputs to their next state. */
#ifndef BL_ENGINE_LOGIC_NEXT_STATE_H
#define BL_ENGINE_LOGIC_NEXT_STATE_H

#include "engine/logic/cells.h"

enum { BL_MOST_TAPS = 15, BL_MOST_TERMS = 128 };

/* An input from outside the loop, as it was `delay` before a clock edge sampled its effect. */
struct bl_tap {
    struct bl_input *in;
    bl_time delay;
};

/* The number of a value, which is taken inverted or not. */
struct bl_operand {
    uint8_t value;
    bool inverts;
};

/* A gate. Those that feed it come before it. */
struct bl_term {
    enum bl_gate_op logic;
    uint32_t count;
    struct bl_operand operands[BL_GATE_PINS];
};

struct bl_next_state {
    /* The caller fills in these. */
    const struct bl_loop *loop;
    bl_time until;
    const struct bl_flip_flop *flip_flops[BL_MOST_FLIP_FLOPS];
    uint32_t width;

    struct bl_operand results[BL_MOST_FLIP_FLOPS];
    struct bl_tap taps[BL_MOST_TAPS];
    uint32_t tap_count;
    struct bl_term terms[BL_MOST_TERMS];
    uint32_t term_count;
    bl_time settling; /* the longest way from a clock edge or an input to a flip-flop's `d` */
};

/*
 * It holds from the loop's time to `until`, and runs the outside drivers that far. False if no such
 * function describes the loop then: it has a fault, a serial line, or gates that feed themselves.
 */
bool bl_next_state_compile(struct bl_next_state *logic);

/* `inputs` has a bit for each tap. */
uint32_t bl_next_state(const struct bl_next_state *logic, uint32_t state, uint32_t inputs);

/* Whether a fault on the port may act at or after `time`. */
bool bl_port_has_fault_from(const struct bl_port *port, bl_time time);

/* Makes an input from outside the loop readable from the loop's time to `until`. */
void bl_input_open_ahead(struct bl_input *in, bl_time until);

/* Whether neither `set` nor `reset` acts at the loop's time. It may lower *until to keep that so.
 */
bool bl_is_left_alone(const struct bl_flip_flop *flip_flop, bl_time *until);

/* Before outputs are written with no guess: no reader has taken any of them on trust. */
void bl_loop_assume_nothing(const struct bl_loop *loop);

#endif
