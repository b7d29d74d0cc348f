/* The engine's side of kit/window.h. */
#ifndef BL_ENGINE_CONTRACT_WINDOW_H
#define BL_ENGINE_CONTRACT_WINDOW_H

#include "engine/core/engine.h"
#include "kit/window.h"

/* A longer setup or hold time counts as this long against a window. */
#define BL_LONGEST_MARGIN (10 * BL_NS)

struct bl_window {
    struct bl_window_def def;
    struct bl_signal *spreads; /* a link, so that loops and snapshots take it back */
    bool shows_x;
};

/* What a reader needs of the data at each of its edges. */
struct bl_margins {
    bl_time setup;
    bl_time hold;
};

/* Times are the driver's. It starts zeroed. */
struct bl_sampling {
    struct bl_margins margins;
    bl_time last_edge;
    bool is_holding;      /* a change may yet come too soon after that */
    bool breached;        /* one finding says it all, so nothing more is looked at */
    bool is_for_coverage; /* it measures how long the data is valid, and raises nothing */
};

/* One pin of the glue between a driver and an input, which may keep the driver's changes back. */
struct bl_barrier {
    struct bl_blocker blocker;
    const struct bl_node *glue;
    struct bl_input *in; /* no node's, so it is opened by hand */
    bl_time lag;         /* from the driver to that glue */
    struct bl_barrier *next;
};

/* One driver with a window, as one input sees it. */
struct bl_window_check {
    const struct bl_window *window;
    struct bl_input *in;
    struct bl_source source; /* its delay includes any glue; its map of bits is the first wire's */
    struct bl_barrier *barriers;
    uint32_t bits;   /* of the driver's, that reach the input */
    bool is_in_step; /* the strobe comes straight to the reader, and takes as long as the data */
    bool keeps_pace; /* likewise, but either may come through glue */
    bool is_through_glue;
    bool is_timed_first;             /* its node checks setup and hold before it samples */
    size_t data_hint, spread_hint;   /* where the last searches of the two tracks ended */
    struct bl_sampling plain, timed; /* by bl_sample(), and by bl_check_timing() */
    struct bl_sampling plain_measured, timed_measured; /* the same, for coverage */
    struct bl_window_check *next_of_input;
    struct bl_window_check *next_of_node;
};

/* window_plan.c */
void bl_windows_plan(struct bl_sim *sim);
/* Gives the host's input a check for each driver on its own wires that shows an X. */
void bl_input_find_x_windows(struct bl_input *in);

/* window.c */
/* The spread of a change at `time`. It lowers *until to when that no longer holds. */
struct bl_spread bl_window_at(struct bl_window_check *check, bl_time time, bl_time *until);

/* A walk through the changes that one driver makes to the bits that reach an input. */
struct bl_changes {
    struct bl_window_check *check;
    bl_time time;       /* of the last one */
    uint32_t bits;      /* that it changed, of the driver's */
    size_t index;       /* of the span there */
    bool sees_barriers; /* their inputs have been opened */
};

struct bl_changes bl_changes_from(struct bl_window_check *check, bl_time from);
/* False if there is no more before `until`. A bit that is let go or taken has not changed. */
bool bl_changes_next(struct bl_changes *changes, bl_time until);
/* Likewise, but for those that glue keeps back. `until` may not grow during a walk. */
bool bl_changes_next_passed(struct bl_changes *changes, bl_time until);

/* window_check.c */
/*
 * Whether the input's window checks may be skipped: each driver is in step with the sampling
 * clock, or its breach has been raised already and coverage needs no margins.
 */
bool bl_windows_are_in_step(const struct bl_input *in);
void bl_windows_check_rule(const struct bl_timing_rule *rule, bl_time from, bl_time until);
/* After each stretch of a node that has checks. */
void bl_windows_check_holds(struct bl_engine_node *node, bl_time until);

/* host/blur.c: makes the trace's levels from number `first` on unknown outside their windows. */
void bl_windows_blur(const struct bl_input *in, bool is_two_state, struct bl_level_trace *trace,
                     size_t first, bl_time until);

#endif
