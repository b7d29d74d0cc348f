/* A sink that records to a `.bits`, `.u16` or `.hex` file: its hooks, given this as part->data. */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_LINE_SINK_H
#define BL_PARTS_INSTRUMENTS_COMMON_LINE_SINK_H

#include "files/line_data.h"
#include "parts/instruments/common/sink.h"

struct bl_line_sink {
    struct bl_sink sink;
    struct bl_line_writer *writer; /* NULL without `file` */
};

bool bl_line_sink_open(struct bl_part *part, uint32_t width, struct bl_error *error);
void bl_line_sink_copy_state(struct bl_sink *sink, struct bl_copier *copier);
bool bl_line_sink_finish(struct bl_part *part, bl_time now, struct bl_error *error);
void bl_line_sink_destroy(struct bl_part *part);

static inline bool bl_line_sink_records(const struct bl_line_sink *self)
{
    return self->writer && !self->sink.paused;
}

#endif
