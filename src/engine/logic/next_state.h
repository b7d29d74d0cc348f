/* The logic of a loop, as a function from its state and its inputs to its next state. */
#ifndef BL_ENGINE_LOGIC_NEXT_STATE_H
#define BL_ENGINE_LOGIC_NEXT_STATE_H

#include "engine/logic/cells.h"

enum { BL_MOST_INPUT_BITS = 32, BL_MOST_TERMS = 192 };

/* The numbers of the values, each of which is a word. */
enum { BL_STATE_VALUE, BL_INPUTS_VALUE, BL_FIRST_TERM };

/* A flip-flop or a register, and the bits of the state that it holds. */
struct bl_store {
    struct bl_engine_node *node;
    const struct bl_flip_flop *flip_flop; /* one of these two is NULL */
    const struct bl_register *reg;
    struct bl_input *clock;
    uint32_t place;
    uint32_t width;
};

/* An input from outside the loop, as it was `delay` before a clock edge sampled its effect. */
struct bl_tap {
    struct bl_input *in;
    bl_time delay;
    uint32_t bits; /* that it has in the word of inputs, */
    int32_t shift; /* once it is moved this far to the left */
};

/* A value is rotated to the left, masked, and then has some bits inverted. */
struct bl_operand {
    uint8_t value;
    uint8_t turn;
    uint32_t mask; /* 0 for a constant */
    uint32_t inverts;
};

/* The exclusive or of two operands, or a choice between them. Those that feed it come before it. */
struct bl_term {
    bool chooses;
    struct bl_operand select, low, high;
};

struct bl_next_state {
    /* The caller fills in these, and adds the stores. */
    const struct bl_loop *loop;
    bl_time until;
    uint32_t store_count;
    uint32_t width;
    struct bl_store stores[BL_MOST_FLIP_FLOPS];

    struct bl_operand result;
    struct bl_tap taps[BL_MOST_INPUT_BITS];
    uint32_t tap_count;
    uint32_t input_width;
    struct bl_term terms[BL_MOST_TERMS];
    uint32_t term_count;
    uint32_t visits;  /* to inputs, while it is compiled */
    bl_time settling; /* the longest way from a clock edge or an input to a store */
};

/* Does nothing unless the node is a flip-flop or a register. */
void bl_next_state_add_store(struct bl_next_state *logic, struct bl_engine_node *node);

/*
 * It holds from the loop's time to `until`, and runs the outside drivers that far. False if no such
 * function describes the loop then: it has a fault, a serial line, or gates that feed themselves.
 */
bool bl_next_state_compile(struct bl_next_state *logic);

static inline uint32_t bl_rotated(uint32_t word, uint32_t turn)
{
    return word << turn % 32 | word >> -turn % 32;
}

static inline uint32_t bl_operand_read(const struct bl_operand *operand, const uint32_t *values)
{
    return (bl_rotated(values[operand->value], operand->turn) & operand->mask) ^ operand->inverts;
}

/* `inputs` has the bits of each tap. */
static inline uint32_t bl_next_state(const struct bl_next_state *logic, uint32_t state,
                                     uint32_t inputs)
{
    uint32_t values[BL_FIRST_TERM + BL_MOST_TERMS]; /* each is set before it is read */
    values[BL_STATE_VALUE] = state;
    values[BL_INPUTS_VALUE] = inputs;
    for (uint32_t i = 0; i < logic->term_count; i++) {
        const struct bl_term *term = &logic->terms[i];
        const uint32_t low = bl_operand_read(&term->low, values);
        const uint32_t differs = low ^ bl_operand_read(&term->high, values);
        values[BL_FIRST_TERM + i] =
            term->chooses ? low ^ (differs & -bl_operand_read(&term->select, values)) : differs;
    }
    return bl_operand_read(&logic->result, values);
}

/* Whether a fault on the port may act at or after `time`. */
bool bl_port_has_fault_from(const struct bl_port *port, bl_time time);

/* Makes an input from outside the loop readable from the loop's time to `until`. */
void bl_input_open_ahead(struct bl_input *in, bl_time until);

/* Whether no set or reset acts at once at the loop's time. It may lower *until to keep that so. */
bool bl_is_left_alone(const struct bl_store *store, bl_time *until);

/* Before outputs are written with no guess: no reader has taken any of them on trust. */
void bl_loop_assume_nothing(const struct bl_loop *loop);

#endif
