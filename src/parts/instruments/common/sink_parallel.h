/* What sink.c shares with sink_parallel.c, which cuts a bus and its clock into blocks. */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_SINK_PARALLEL_H
#define BL_PARTS_INSTRUMENTS_COMMON_SINK_PARALLEL_H

#include "parts/instruments/common/sink.h"

struct bl_sink_wiring {
    struct bl_sink *sink;
    struct bl_input *in;
    struct bl_input *clock;
    enum bl_edge edge;
    struct bl_input *sent;
    struct bl_input *sent_clock; /* NULL for bits */
    struct bl_signal *locked;
};

/* sink.c */
void bl_sink_begin_block(struct bl_sink *sink, const struct bl_edges *edges);
void bl_sink_end_block(struct bl_sink *sink);
/* The line has fallen silent, or the clock has stopped. */
void bl_sink_interrupt(struct bl_sink *sink, bl_time time);

/* sink_parallel.c */
void bl_sink_take_parallel(struct bl_sink *sink, bl_time from, bl_time until);

#endif
