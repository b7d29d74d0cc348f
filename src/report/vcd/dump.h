/* What the files of this folder share. */
#ifndef BL_REPORT_VCD_DUMP_H
#define BL_REPORT_VCD_DUMP_H

#include "engine/survey.h"
#include "files/output.h"
#include "report/vcd/vcd.h"
#include "report/waves/decode.h"
#include "report/waves/trigger.h"

#define NO_BIT UINT32_MAX

/* One for the trigger, and the rest for losses of lock that may yet turn out to be it. */
enum { RECORDINGS = 5 };

struct bl_vcd_trace {
    struct bl_named_pin named;
    struct bl_input *input;
    uint32_t bit; /* its number in the bus that it was cut from, or NO_BIT */
    char code[8];
    char bits[33];
    /* With a trigger, once the run is over. */
    struct bl_wave_labels labels;
    char text_code[8];
    size_t next_sample;
    size_t next_text; /* two for each label: its start and its end */
};

struct bl_vcd_due {
    bl_time time;
    size_t trace;
};

struct bl_vcd_dump {
    struct bl_output output;
    const char *path;
    bl_time from;
    bl_time to;
    bool is_bounded;
    bool for_sigrok;
    bl_time step; /* of the timescale */
    bl_time changed_at;
    bool begun;
    bl_time stamp;
    uint64_t changes;
    BL_ARRAY(struct bl_vcd_trace) traces;
    struct bl_vcd_due *heap; /* each trace's next change, the earliest first */
    size_t codes;            /* given out so far */

    /* With a trigger, the pins are kept in memory and written at the end. */
    bool is_triggered;
    bool is_out_of_memory;
    struct bl_trigger trigger;
    struct bl_wave_window window;
    struct bl_wave_recording *recordings;
    const struct bl_wave_recording *recording; /* the trigger's, once the run is over */
    struct bl_watch *watch;
};

/* pins.c */
bool bl_vcd_choose_pins(struct bl_vcd_dump *dump, struct bl_board *board,
                        const struct bl_vcd_request *request, struct bl_error *error);

/* syntax.c */
void bl_vcd_write_header(struct bl_vcd_dump *dump);
void bl_vcd_write_stamp(struct bl_vcd_dump *dump, bl_time time);
void bl_vcd_write_reading(struct bl_vcd_dump *dump, struct bl_vcd_trace *trace, bl_time time,
                          struct bl_reading reading);
void bl_vcd_write_text(struct bl_vcd_dump *dump, bl_time time, const char *code,
                       const char *subject, const char *text);

/* triggered.c */
bool bl_vcd_set_trigger(struct bl_vcd_dump *dump, struct bl_board *board,
                        const struct bl_vcd_request *request, struct bl_error *error);
void bl_vcd_end_slice(void *context, struct bl_moment *slice, bl_time until);
bool bl_vcd_finish_triggered(struct bl_part *part, bl_time now, struct bl_error *error);

static inline bool is_sooner(struct bl_vcd_due a, struct bl_vcd_due b)
{
    return a.time != b.time ? a.time < b.time : a.trace < b.trace;
}

/* Restores the heap's order after the entry at `at` has changed. */
static inline void sift_down(struct bl_vcd_due *heap, size_t count, size_t at)
{
    const struct bl_vcd_due moving = heap[at];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && is_sooner(heap[child + 1], heap[child]);
        if (!is_sooner(heap[child], moving))
            break;
        heap[at] = heap[child];
    }
    heap[at] = moving;
}

#endif
