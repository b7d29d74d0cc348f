/* What source.c shares with source_parallel.c, which puts words on a bus as its clock says. */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_SOURCE_PARALLEL_H
#define BL_PARTS_INSTRUMENTS_COMMON_SOURCE_PARALLEL_H

#include "parts/instruments/common/source.h"

struct bl_source_wiring {
    struct bl_source *source;
    struct bl_input *clock;
    struct bl_input *enable;
    struct bl_signal *out;
    struct bl_signal *flags[BL_SOURCE_MOST_FLAGS];
    size_t flag_count;
    struct bl_signal *sent;
    struct bl_signal *sent_clock;
    struct bl_signal *done;
    const struct bl_value *delay;
    double ppm;
    struct bl_electrical electrical;
};

struct bl_last_words {
    uint32_t newest; /* it may still be on its way to the pins */
    uint32_t previous;
};

/* The state of a parallel side. */
struct bl_source_bus {
    struct bl_last_words data;
    struct bl_last_words flags[BL_SOURCE_MOST_FLAGS];
    bl_time newest_at;
    bool awaits_fall; /* of a clock that has no period */
    bool enabled;
};

/* source.c */

/* Has the instrument make a word for each edge or place, and keeps the record for `compare`. */
struct bl_source_block bl_source_make_words(struct bl_node *node, const struct bl_pulses *pulses);
void bl_source_show_done_at_power_up(const struct bl_node *node, bl_time now);

/* source_parallel.c */
void bl_source_run_parallel(struct bl_node *node, bl_time from, bl_time until);

#endif
