/*
 * Clock and data recovery, for a serial line that comes edge by edge: from RTL, a recording, or a
 * part that makes it by a timer. The reader gets bits on a steered clock (base/steered.h), three
 * bits late. A line that is already bits passes untouched.
 */
#ifndef BL_KIT_LINE_TRACKER_H
#define BL_KIT_LINE_TRACKER_H

#include "kit/bit_search.h"
#include "kit/kit.h"
#include "kit/phase_loop.h"

/* What the receiver expects of its line. */
struct bl_line_rules {
    size_t jitter_rule;
    double most_ui; /* of jitter, peak to peak */
    double bit_ps;  /* by its reference clock, or 0 if it takes any rate */
    double range;   /* the share by which the line may differ from that */
};

/* For receivers that have no datasheet figure: the CYV15G0404DXB's. */
#define BL_USUAL_LINE_JITTER_UI 0.75

/* clang-format off */
#define BL_USUAL_LINE_JITTER_RULE(what)                                                         \
    {BL_INPUT_JITTER, BL_ASSUMED, "The edges of " what " jitter by at most 0.75 UI peak to "    \
     "peak", "The CYV15G0404DXB's tolerance", .since = 2}
#define BL_LINE_TRACKER_FIDELITY                                                                \
    {"Real serial edges", BL_ASSUMED,                                                           \
     "A line that comes edge by edge is recovered after 128 changes, by a second-order loop "   \
     "of 1/800 of the bit rate, and is three bits later. Its jitter is measured peak to peak "  \
     "against that loop, and not split into its parts. Bits go wrong once it nears a whole bit"}
/* clang-format on */

/* It belongs in a node's state, and starts zeroed. */
struct bl_line_tracker {
    const struct bl_input *in;
    bl_time done;
    bool is_locked;
    bool too_jittery;
    bool follows_bits; /* the line was `passed` until `done` */
    uint32_t failed_searches;
    struct bl_edges passed;
    union {
        struct bl_line_search {
            bl_time first;
            size_t count;
            uint32_t times[BL_SEARCH_EDGES];
        } search;
        struct bl_line_lock {
            struct bl_phase_loop loop;
            double spacing; /* the mean number of bits between changes */
            double rms;
            bool high;

            /* Bits have the numbers of this clock's edges. */
            struct bl_clock clock;
            struct bl_electrical electrical;
            int64_t changed_at; /* the bit that the last change began */
            int64_t next;       /* the first bit that the reader has not had */
            uint64_t ahead;     /* the bits from `next` up to `changed_at` */
            int64_t steer_at;

            /* For the mean rate: the bits and time up to the last steering, the oldest fading. */
            double mean_bits, mean_time;
            bl_time steered_at;

            struct bl_line_measure {
                uint32_t edges, strays;
                double least, most, squares, last, greatest_step;
            } measure;
        } lock;
    };
};

/* As bl_next_line(). The tracker starts afresh if `in` changes, or if it misses some time. */
bool bl_next_tracked_line(struct bl_node *node, struct bl_line_tracker *tracker,
                          const struct bl_line_rules *rules, struct bl_input *in, bl_time *cursor,
                          bl_time until, struct bl_line *line);

/* For a reader that leaves the rest of a stretch for later. It must not be locked. */
static inline void bl_line_tracker_go_back(struct bl_line_tracker *tracker, bl_time time)
{
    tracker->done = time;
    tracker->passed.count = bl_edges_before(&tracker->passed, time);
}

/* Takes a stretch that was read with no receiver through the one that the input has now. */
void bl_line_arrives(struct bl_input *in, struct bl_line *line);

#endif
