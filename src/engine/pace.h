/* For an outside simulator that owns time, and exchanges pins with the board as it goes. */
#ifndef BL_ENGINE_PACE_H
#define BL_ENGINE_PACE_H

#include "base/array.h"
#include "engine/sim.h"

struct bl_pacer {
    /* In place of each wait. It returns once bl_sim_advance() has reached `until`, or stopped. */
    void (*sleep)(void *context, bl_time until);
    /* The last chance to read what pins did before now. */
    void (*before_forgetting)(void *context);
    void *context;
};

/* The pacer must last. */
void bl_sim_set_pacer(struct bl_sim *sim, const struct bl_pacer *pacer);
const struct bl_pacer *bl_sim_pacer(const struct bl_sim *sim);

/* For two hosts that take turns from inside a pacer's `sleep`: call it as the turn changes. */
void bl_sim_swap_hosts(struct bl_sim *sim);

/* Stands for the innermost engine call that has not returned yet; NULL outside the engine. */
const void *bl_sim_open_call(const struct bl_sim *sim);

/* Passes time, on behalf of any wait that is asleep. */
void bl_sim_advance(struct bl_sim *sim, bl_time until);

/* Runs `work`, which may drive signals as a node does. False once the simulation has failed. */
bool bl_sim_guard(struct bl_sim *sim, void (*work)(void *), void *context);

/* Ends the whole run from inside such work. */
_Noreturn void bl_sim_out_of_memory(struct bl_sim *sim);

/* Whether anything that the part drives can lead to a change at the port. */
bool bl_port_depends_on(const struct bl_port *port, const struct bl_part *part);

struct bl_level_trace {
    BL_ARRAY(struct bl_new_level) levels;
    bool has_wave; /* the pin ends the stretch as this wave */
    struct bl_wave wave;
};

/*
 * Inside bl_sim_guard(), for a handle on a whole port: adds its level at `from` and each later one
 * before `until`; some may repeat. Drivers run to `certain`, which may be past now only if nothing
 * can disturb them before then. Beyond it, the levels are those that they have written ahead.
 */
void bl_handle_look(struct bl_handle *handle, bl_time from, bl_time certain, bl_time until,
                    struct bl_level_trace *trace);

/*
 * Once, at the start: looks at this handle give bits as unknown outside their valid window, for a
 * chip that has `x_window`. A two-state simulator gets garbage instead. False after a failure.
 */
bool bl_handle_show_windows(struct bl_handle *handle, bool is_two_state);

/* Says that the simulator writes this node's outputs, so that looking ahead need not save it. */
void bl_node_set_outside(struct bl_node *node);

struct bl_look_ahead {
    bool arrived; /* not if some part cannot go back */
    /* Apart from oscillators, only one built-in chip ran, and none of it that receives a line. */
    bool is_one_transmitter;
};

/*
 * Inside bl_sim_guard(): calls `look`, which may call bl_handle_look() with `certain` as late as
 * `until`, and then takes the board back. The simulator's signals that led to those pins get
 * `mark`, which is a bit below 0x80, for good.
 */
struct bl_look_ahead bl_sim_look_ahead(struct bl_sim *sim, bl_time until, uint8_t mark,
                                       void (*look)(void *context), void *context);

/* Gives the mark to those of the simulator's signals that are wired straight to the port. */
void bl_port_mark_premises(const struct bl_port *port, uint8_t mark);
uint8_t bl_signal_marks(const struct bl_signal *signal);

/*
 * `look` calls this before it drives one of the simulator's signals with a guess. The guess is
 * then taken back with the rest of the board.
 */
void bl_signal_allow_guess(struct bl_signal *signal);

/* It moves on whenever the signal is given something new. */
uint64_t bl_signal_version(const struct bl_signal *signal);

#endif
