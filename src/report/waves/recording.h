/* What some pins did around one moment. It is filled slice by slice, and may be aimed anew. */
#ifndef BL_REPORT_WAVES_RECORDING_H
#define BL_REPORT_WAVES_RECORDING_H

#include "engine/look_back.h"

/* A sink compares SDI a line at a time, and the longest line lasts 64 us. */
#define BL_SDI_LATENESS (70 * BL_US)

/* On a larger one, signals cannot keep that much of their past cheaply. */
enum { BL_MOST_PARTS_OF_A_SMALL_BOARD = 32 };

struct bl_wave_trace {
    struct bl_pin pin;
    bool is_named; /* by the finding or event that it is for */
    struct bl_samples samples;
};

struct bl_wave_window {
    bl_time before;
    bl_time after;
    bl_time lateness;    /* how long after a moment it may be learnt of */
    size_t most_samples; /* of one pin */
};

/* A zeroed one is not aimed. */
struct bl_wave_recording {
    struct bl_wave_aim {
        bool is_set;
        bool is_missed; /* it was learnt of too late, so this is the end of the run instead */
        bl_time moment;
        bl_time from;
        bl_time until; /* so far */
        bl_time end;
        size_t trace_count;
    } aim;
    BL_ARRAY(struct bl_wave_trace) traces; /* those past `trace_count` only keep their memory */
};

static inline bl_time bl_wave_window_span(const struct bl_wave_window *window)
{
    return window->before + window->lateness;
}

static inline bool bl_wave_recording_is_aimed_at(const struct bl_wave_recording *recording,
                                                 bl_time moment)
{
    return recording->aim.is_set && recording->aim.moment == moment;
}

/* Starts again, with no pins. `slice` is the start of the one that has just ended. */
void bl_wave_recording_aim(struct bl_wave_recording *recording, const struct bl_wave_window *window,
                           bl_time moment, const struct bl_moment *slice);

/* These two give false when memory runs out. */
bool bl_wave_recording_add_pin(struct bl_wave_recording *recording, struct bl_pin pin,
                               bool is_named);

/* After each slice. An empty one is the end of the run. */
bool bl_wave_recording_take(struct bl_wave_recording *recording,
                            const struct bl_wave_window *window, struct bl_moment *slice,
                            bl_time until);

void bl_wave_recording_copy_state(struct bl_wave_recording *recording, struct bl_copier *copier);
void bl_wave_recording_free(struct bl_wave_recording *recording);

#endif
