#include "parts/instruments/common/line_sink.h"

bool bl_line_sink_open(struct bl_part *part, uint32_t width, struct bl_error *error)
{
    struct bl_line_sink *self = part->data;
    const struct bl_value *file = bl_option(part, "file");
    if (!file->given)
        return true;
    self->writer = bl_line_writer_open(file->text, width, error);
    return self->writer || bl_value_blame(file, error);
}

void bl_line_sink_copy_state(struct bl_sink *sink, struct bl_copier *copier)
{
    bl_line_writer_copy_state(((struct bl_line_sink *)sink)->writer, copier);
}

bool bl_line_sink_finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)now;
    struct bl_line_sink *self = part->data;
    struct bl_line_writer *writer = self->writer;
    self->writer = NULL;
    return !writer || bl_line_writer_commit(writer, error);
}

void bl_line_sink_destroy(struct bl_part *part)
{
    const struct bl_line_sink *self = part->data;
    bl_line_writer_discard(self->writer);
    bl_sink_destroy(part);
}
