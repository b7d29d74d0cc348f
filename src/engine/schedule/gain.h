/*
 * Says whether sharing a group among threads pays. It does not on a board that is one long chain,
 * or while other programs have the cores. So sharing goes on in short trials, and one that was no
 * faster than a lone thread is followed by a rest. No result depends on these times.
 */
#ifndef BL_ENGINE_SCHEDULE_GAIN_H
#define BL_ENGINE_SCHEDULE_GAIN_H

#include "base/units.h"

/* What one stage of a slice takes. Both structs start zeroed. */
struct bl_stage_cost {
    double latest[2];   /* in seconds of work for each simulated second, the newest first */
    double alone_s;     /* the last few milliseconds that a lone thread spent on it, */
    double simulated_s; /* and how far it got in them */
};

struct bl_gain {
    double alone_s; /* what the trial under way would have taken a lone thread, */
    double wall_s;  /* and what it has taken */
    uint32_t good_trials;
    double rest_s;
    double resumes_at_s;
};

bool bl_gain_is_likely(const struct bl_gain *gain, const struct bl_stage_cost *cost, bl_time length,
                       double now_s);

/* Each comes as a stage of that length ends. `busy_s` is the work of all the threads. */
void bl_gain_note_alone(struct bl_stage_cost *cost, bl_time length, double began_s);
void bl_gain_note_shared(struct bl_gain *gain, struct bl_stage_cost *cost, bl_time length,
                         double began_s, double busy_s);

#endif
