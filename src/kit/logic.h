/*
 * The wiring of a gate, a flip-flop, a multiplexer and a register. Each leaves it as a label on its
 * first output, so that the engine can work out a loop of them for many clock cycles at once.
 */
#ifndef BL_KIT_LOGIC_H
#define BL_KIT_LOGIC_H

#include "base/jittered.h"
#include "kit/kit.h"
#include "kit/uneven.h"

#define BL_GATE_TOPIC "bitlane gate"
#define BL_FLIP_FLOP_TOPIC "bitlane flip-flop"
#define BL_MULTIPLEXER_TOPIC "bitlane multiplexer"
#define BL_REGISTER_TOPIC "bitlane register"

enum { BL_GATE_PINS = 4 };

struct bl_gate {
    struct bl_input *in[BL_GATE_PINS];
    size_t count;
    uint32_t wired;   /* a bit for each input; the others take part only while they are set */
    uint32_t two_way; /* those of the others that a two-way pin drives, and that are read as data */
    struct bl_signal *out;
    enum bl_gate_op logic;
    bl_time delay;
};

static inline bool bl_gate_inverts(enum bl_gate_op logic)
{
    return logic >= BL_GATE_NAND;
}

/* The AND, OR or XOR that a gate works out before any inversion. */
static inline enum bl_gate_op bl_gate_test(enum bl_gate_op logic)
{
    return bl_gate_inverts(logic) ? logic - BL_GATE_NAND : logic;
}

struct bl_multiplexer {
    struct bl_input *select;
    struct bl_input *low; /* NULL in a tri-state buffer, which leaves no label */
    struct bl_input *high;
    struct bl_signal *out;
    bl_time delay;
};

struct bl_register {
    struct bl_input *d;
    struct bl_input *clock;
    struct bl_input *enable;
    struct bl_input *reset;
    struct bl_signal *q;
    bool resets_at_edge;
    bool has_busy_reset; /* a bus drives an asynchronous reset, which is then read as BL_DATA */
    uint32_t width;
    uint32_t initial;
    bl_time delay;
    const uint32_t *state; /* what q shows once its delay has passed */
    /* Does what a run would if q took these words. `is_even` says that they come from a wave. */
    void (*load)(struct bl_node *node, const struct bl_pulses *pulses, bool is_even,
                 const void *words, bl_time until);
};

struct bl_flip_flop {
    struct bl_input *d;
    struct bl_input *clock;
    struct bl_input *set;
    struct bl_input *reset;
    struct bl_signal *q;
    struct bl_signal *qn;
    bool *state; /* what q shows once its delay has passed, unless it is dividing */
    bl_time delay;
    bool initial;
    bool has_wired_set;  /* another part drives `set`, which is then read as BL_DATA */
    bool has_busy_reset; /* a bus drives `reset`, likewise */
    bool feeds_itself;   /* by a plain wire */
    /*
     * Set by the engine, or 0: the number of flip-flops in a ring that inverts, as a Johnson
     * counter does. `d` is then read as BL_REFERENCE.
     */
    uint32_t ring_length;
    bl_time ring_delay; /* once round that ring */
    /*
     * Does what a run would if `d` were the inverse of q at every edge, without reading it. The
     * clock is open, and is one wave throughout, or one level if that is NULL.
     */
    void (*toggle)(const struct bl_node *node, const struct bl_jittered_wave *clock, bl_time from,
                   bl_time until);
};

/* Such a one divides a wave by itself, and its outputs are then clocks. */
static inline bool bl_flip_flop_divides(const struct bl_flip_flop *flip_flop)
{
    return flip_flop->feeds_itself || flip_flop->ring_length;
}

#endif
