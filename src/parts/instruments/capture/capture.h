/* What the pieces of the `capture` instrument share. */
#ifndef BL_PARTS_INSTRUMENTS_CAPTURE_CAPTURE_H
#define BL_PARTS_INSTRUMENTS_CAPTURE_CAPTURE_H

#include "files/recording.h"
#include "files/tape.h"
#include "kit/checks.h"
#include "kit/ports.h"
#include "parts/instruments/capture/regular_edges.h"

enum { BL_CAPTURE_DONE, BL_CAPTURE_COMPARED, BL_CAPTURE_MISMATCHES, BL_CAPTURE_FIRST_MISMATCH };

/* A wired pin, and what the survey of the file found out about its signal. */
struct bl_trace {
    struct bl_port *port;
    struct bl_trace *next; /* of the same signal */
    uint32_t played;       /* masks: a bit of a two-way net is in both */
    uint32_t compared;
    bool serial;
    bl_time leeway; /* by which a real chip may be ahead of the model */

    struct bl_recorded_change opening; /* its state at the first moment */
    bool shows_z;                      /* the recorder can tell that from a level */
    BL_ARRAY(struct bl_regular_stretch) stretches;
    /* If it ends in a run of changes that are no stretch, such as a clock with jitter: */
    struct bl_ragged_end {
        bl_time last;  /* change */
        bl_time gap;   /* the mean between the latest changes, or 0 if there are too few */
        bool is_clock; /* `wave` carries on from them */
        struct bl_wave wave;
    } ragged_end;

    struct bl_trace_play {
        struct bl_signal *out;
        size_t stretch;
        bool hosted;  /* it reaches a chip's host port */
        bool runs_on; /* its last stretch outlasts the recording */
        bool ran_in_pause;
        bool inside;
        bool high;
        int64_t next_bit;
    } play;

    struct bl_trace_check {
        struct bl_input *in;
        struct bl_recorded_change expected;
        bool credited; /* this value has been counted as compared */
        bl_time checked_to;
        struct bl_episode episode;
        struct bl_reading seen; /* as of `checked_to` */
        bool agreed;            /* the recording has had that value */
        bool excused;           /* the model may yet catch up with this difference */
        struct bl_difference {
            bl_time time;
            struct bl_recorded_change expected;
            struct bl_reading seen;
        } present, first;
        uint64_t differences;
    } check;
};

enum { BL_CAPTURE_MOST_BUSES = 64 };

enum bl_pass_kind { BL_PASS_ALL, BL_PASS_PLAYED, BL_PASS_COMPARED };

/* One pass through the file, for the traces that it concerns. */
struct bl_capture_pass {
    const struct bl_capture *capture;
    enum bl_pass_kind kind;
    struct bl_recording recording;
    struct bl_recorded_change changes[256];
    struct bl_recorded_change buses[BL_CAPTURE_MOST_BUSES]; /* as far as the file has been read */
    struct bl_tape *tape; /* of such batches; NULL if the pass concerns nothing */
    struct bl_record batch;
    size_t next; /* in the batch */
    bool restored;
};

struct bl_capture_pin {
    struct bl_pin_def def;
    struct bl_port *port;
    uint32_t signal;      /* those of buses follow the recording's, once the part is built */
    const uint32_t *bits; /* for a bus of bits that were recorded singly: their signals */
};

struct bl_capture {
    struct bl_part *part;
    struct bl_recording header; /* its names and signals, with the slices that pins play */
    BL_ARRAY(struct bl_capture_pin *) pins;
    struct bl_capture_pin *buses[BL_CAPTURE_MOST_BUSES];
    size_t bus_count;
    struct bl_trace *traces;
    size_t trace_count;
    struct bl_trace **by_signal;

    struct bl_sampling sampling;
    uint64_t truncated_at;
    bl_time first_time;
    bl_time last_time;
    bl_time resolution;
    bl_time tolerance;

    bool paused;
    bl_time shift; /* from the recording's times to the run's */
    struct bl_capture_pass *playing;
    struct bl_capture_pass *checking;
};

/* capture_pass.c */

bool bl_capture_pass_open(struct bl_capture_pass *pass, const struct bl_capture *capture,
                          enum bl_pass_kind kind, struct bl_error *error);
void bl_capture_pass_close(struct bl_capture_pass *pass);
void bl_capture_pass_copy_state(struct bl_capture_pass *pass, struct bl_copier *copier);

/* The next change if it comes before `until`, in the recording's time; else NULL. */
const struct bl_recorded_change *bl_capture_pass_next(struct bl_capture_pass *pass,
                                                      struct bl_node *node, bl_time until);

/* capture_survey.c */

/* Reads the whole file, so that a fault in it is refused before the run. */
bool bl_capture_survey(struct bl_capture *capture, struct bl_error *error);

/* capture_pins.c */
bool bl_capture_add_pins(struct bl_capture *capture, struct bl_error *error);

/* `name` must last. NULL is out of memory. */
struct bl_capture_pin *bl_capture_add_pin(struct bl_capture *capture, const char *name,
                                          uint32_t width, uint32_t lowest_bit);
bool bl_capture_same_signal(const struct bl_capture *capture, const struct bl_recorded_name *a,
                            const struct bl_recorded_name *b);

static inline uint32_t bl_capture_width(const struct bl_capture *capture,
                                        const struct bl_recorded_name *name)
{
    return capture->header.signals.items[name->signal].width;
}

/* capture_names.c */
bl_pin_finder bl_capture_find_pin;

/* capture_play.c */
void bl_capture_build_player(struct bl_capture *capture);
void bl_capture_tell_end(const struct bl_capture *capture);
void bl_capture_play(struct bl_part *part, bl_time now);

/* capture_check.c */
void bl_capture_build_checker(struct bl_capture *capture);
void bl_capture_note_differences(const struct bl_capture *capture);

#endif
