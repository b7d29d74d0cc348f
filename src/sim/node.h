/*
 * A node is what the engine schedules: a host port, a PLL, one direction of one channel.
 *
 * `run` is called for consecutive stretches [from, until) of any length down to 1 ps. It handles
 * the input events in the stretch and its own deadlines there, in order of time, and its results
 * must not depend on where the stretches are cut. Nodes of a part run at different times, so they
 * share nothing that changes: they talk through links (bl_part_add_link).
 */
#ifndef BL_SIM_NODE_H
#define BL_SIM_NODE_H

#include "base/copier.h"
#include "sim/input.h"
#include "sim/part.h"

struct bl_node;

struct bl_node_type {
    void (*run)(struct bl_node *node, bl_time from, bl_time until);
    /* Before the first run, and when power returns. Outputs are then undriven. */
    void (*power_up)(struct bl_node *node);
    size_t wiring_size;
    size_t state_size; /* the state is zeroed before each power-up */
    /*
     * The engine saves a node and takes it back: when a feedback loop has run too far ahead, and
     * for a snapshot. Counts, outputs, findings and events are seen to. So is `state`, byte for
     * byte, and a snapshot also holds the part's `data` byte for byte. Most nodes need no more.
     *
     * A node whose `run` changes anything else has this hook, which then replaces the copy of
     * `state`. It calls bl_copy() for each piece that `run` may change, in a fixed order, and is
     * called both to save and to restore. For a file, copy the position and seek in the next run.
     */
    void (*copy_state)(struct bl_node *node, struct bl_copier *copier);
    bool copyable; /* no longer read, and being removed */
};

struct bl_node {
    struct bl_part *part;
    void *wiring; /* inputs, outputs and options: fixed once built */
    void *state;
    int64_t *counts;    /* by the index of the type's counter */
    bl_time powered_at; /* so from == powered_at in the first run */
    bool powered;
};

enum bl_role {
    BL_DATA,     /* read on demand, and only then does its driver have to run first */
    BL_CONTROL,  /* runs are cut at each change, so its level is constant in a run */
    BL_REFERENCE /* runs are cut where its wave starts, stops or changes, not at the wave's edges */
};

/* During `build`. Wiring and state start zeroed. */
struct bl_node *bl_node_new(struct bl_part *part, const struct bl_node_type *type);

/* Any number of nodes may read a port, even another part's; an output reads as its net. */
struct bl_input *bl_node_reads(struct bl_node *node, struct bl_port *port, enum bl_role role);

/* One node drives a port. While the part has no power its nodes rest and outputs are undriven. */
struct bl_signal *bl_node_drives(struct bl_node *node, struct bl_port *port);

/* The output behind a BL_COUNTER_STATE counter. It reads 0 until it is driven. */
struct bl_signal *bl_node_shows(struct bl_node *node, size_t counter);

/* During `run`: uninitialised memory with slack, which lasts as long as any signal needs it. */
void *bl_scratch(struct bl_node *node, size_t size);

/*
 * Counts `count` breaches of the part's rule number `rule`, the first at `time`. The message gives
 * the value seen, the limit and the fix. Raise per event or per episode (checks.h), never per run.
 */
void bl_raise(struct bl_node *node, size_t rule, bl_time time, uint64_t count, const char *format,
              ...) BL_PRINTF(5, 6);

/* A node's first 20 notes are always kept; other kinds when the user asks for a timeline. */
bool bl_logging(const struct bl_node *node, enum bl_event_kind kind);
void bl_log(struct bl_node *node, enum bl_event_kind kind, bl_time time, const char *format, ...)
    BL_PRINTF(4, 5);

/* Ends the whole run, for a file that cannot be read or written. It does not return. */
_Noreturn void bl_node_fail(struct bl_node *node, const struct bl_error *error);

#endif
