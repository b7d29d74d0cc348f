/*
 * A forecast is what some pins will do if the host leaves the board alone, as the scout found it.
 * Its end is the pins' horizon: up to there, reading them runs no node.
 *
 * Most of the host's writes change nothing at those pins, although a path leads there: a register
 * write for another channel, say. So a write does not end a forecast. It only puts the nodes that
 * read the written pin under suspicion. Those are then run for real at each look, and the forecast
 * stands for as long as they tell the other nodes nothing new.
 */
#ifndef BL_ENGINE_SCHEDULE_FORECAST_H
#define BL_ENGINE_SCHEDULE_FORECAST_H

#include "engine/core/engine.h"

struct bl_forecast_pin {
    struct bl_input *input;
    struct bl_level_trace trace; /* from 1 ps before the forecast's start */
};

/* A signal that the forecast rests on, as it stood then. */
struct bl_premise {
    struct bl_signal *signal;
    struct bl_engine_node *reader; /* NULL if it leads straight to one of the pins */
    uint64_t version;
    bool will_change;
};

struct bl_forecast {
    struct bl_sim *sim;
    BL_ARRAY(struct bl_forecast_pin) pins;
    bl_time from;
    bl_time until;      /* BL_LONG_AGO once it is known to be wrong */
    size_t node_count;  /* that it took to make, */
    size_t bytes;       /* the data that they made, */
    size_t saved_bytes; /* and their state */

    uint64_t disturbances;                      /* the simulation's count at the last check */
    BL_ARRAY(struct bl_premise) outside;        /* signals that the host writes */
    BL_ARRAY(struct bl_premise) inside;         /* and those that nodes do */
    BL_ARRAY(struct bl_engine_node *) suspects; /* a loop is listed by one of its nodes */
    BL_ARRAY(struct bl_premise) frontier;       /* from the suspects to the rest */
    struct bl_forecast *next;
};

/* All of these are for use inside bl_sim_guard(). A forecast lasts as long as the simulation. */
struct bl_forecast *bl_forecast_new(struct bl_sim *sim);
void bl_forecast_add(struct bl_forecast *forecast, struct bl_input *input);

/* Once the pins' drivers have run to now. False if the scout could not get to `until`. */
bool bl_forecast_make(struct bl_forecast *forecast, bl_time until);

/* Whether it has been right from its start up to and at the present moment. */
bool bl_forecast_holds(struct bl_forecast *forecast);

/* For a forecast that holds: whether it will go on doing so until the host next acts. */
static inline bool bl_forecast_is_certain(const struct bl_forecast *forecast)
{
    return forecast->suspects.count == 0;
}

#endif
