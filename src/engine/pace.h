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

#endif
