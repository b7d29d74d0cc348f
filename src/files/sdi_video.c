#include "files/sdi_video.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool bl_sdi_format_or_auto(const char *name, const struct bl_sdi_format **format,
                           struct bl_error *error)
{
    *format = NULL;
    return !name || strcasecmp(name, "auto") == 0 || (*format = bl_sdi_format_named(name, error));
}

static bool refuse_size(const char *path, const struct bl_video_shape *shape,
                        const struct bl_sdi_format *format, struct bl_error *error)
{
    const struct bl_sdi_format *fitting = bl_sdi_format_for(shape);
    const struct bl_sdi_raster *raster = format->raster;
    return bl_bad_input(
        error,
        "%s: the picture is %ux%u, but %s needs %ux%u; %s%s%sscale it (ffmpeg -i IN "
        "-s %ux%u OUT.y4m)",
        path, shape->width, shape->height, format->name, raster->width, raster->height,
        fitting ? "use the format " : "", fitting ? fitting->name : "", fitting ? ", or " : "",
        raster->width, raster->height);
}

static bool fit(struct bl_video_reader *reader, const char *path,
                const struct bl_sdi_format **format, struct bl_error *error)
{
    const struct bl_video_shape *shape = &bl_video_reader_picture(reader)->shape;
    if (!*format)
        *format = bl_sdi_format_for(shape);
    if (!*format) {
        const struct bl_video_shape full_hd = {shape->pixels, 1920, 1080, shape->scan, shape->rate};
        *format = bl_sdi_format_for(&full_hd);
    }
    if (bl_sdi_fits(*format, shape))
        return true;
    if (!bl_video_reader_can_scale(reader))
        return refuse_size(path, shape, *format, error);
    return bl_video_reader_scale(reader, (*format)->raster->width, (*format)->raster->height,
                                 error);
}

struct bl_video_reader *bl_sdi_video_open(const char *path, const struct bl_sdi_format **format,
                                          struct bl_error *error)
{
    struct bl_video_reader *reader = bl_video_reader_open(path, BL_PIXELS_YUV422P10, error);
    if (reader && fit(reader, path, format, error))
        return reader;
    bl_video_reader_close(reader);
    return NULL;
}

const char *bl_sdi_video_note(const struct bl_video_reader *reader,
                              const struct bl_sdi_sender *sender)
{
    if (!bl_sdi_moves_picture_up(sender->format->raster, &bl_video_reader_picture(reader)->shape))
        return NULL;
    if (bl_sdi_has_spare_line(sender->format))
        return "the film is top field first and 525i is bottom field first, so the picture is "
               "sent one row higher, which keeps its fields in order";
    if (sender->ignores_field_order)
        return "the film is bottom field first and this format is top field first, so its fields "
               "are swapped in time; a board of format 2 sends it one row higher instead";
    return "the film is bottom field first and this format is top field first, so the picture is "
           "sent one row higher, which keeps its fields in order; its top row is lost";
}

static bool is_black(const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (words[i] != (i % 2 ? BL_SDI_BLANK_Y : BL_SDI_BLANK_C))
            return false;
    }
    return true;
}

/*
 * A film that is top field first fills line 20 and leaves line 263 black. If the first picture does
 * that, all are recorded a row lower, so that the film comes back as it was.
 */
static void choose_rows(struct bl_sdi_recorder *recorder)
{
    const struct bl_picture *picture = &recorder->picture;
    const size_t width = picture->shape.width, last = picture->shape.height - 1;
    uint16_t words[BL_COUNT(recorder->line_20)];
    bl_planes_to_words(words, bl_picture_row(picture, last), width);
    recorder->is_one_row_lower =
        is_black(words, BL_COUNT(words)) && !is_black(recorder->line_20, BL_COUNT(words));
    if (!recorder->is_one_row_lower)
        return;
    const struct bl_video_row top = bl_picture_row(picture, 0), next = bl_picture_row(picture, 1);
    memmove(next.y, top.y, last * width * sizeof *top.y);
    memmove(next.cb, top.cb, last * width / 2 * sizeof *top.cb);
    memmove(next.cr, top.cr, last * width / 2 * sizeof *top.cr);
    bl_words_to_planes(top, recorder->line_20, width);
}

struct bl_picture *bl_sdi_recorder_picture(struct bl_sdi_recorder *recorder,
                                           const struct bl_sdi_receiver *receiver,
                                           struct bl_error *error)
{
    const struct bl_sdi_format *format = receiver->format;
    if (!recorder->frames && bl_sdi_has_spare_line(format))
        memcpy(recorder->line_20, receiver->words + bl_sdi_active_at(format),
               sizeof recorder->line_20);
    struct bl_picture *picture = &recorder->picture;
    const struct bl_video_shape shape = bl_sdi_shape(format);
    if (shape.width == picture->shape.width && shape.height == picture->shape.height)
        return picture;
    if (recorder->frames) {
        recorder->skipped++;
        return NULL;
    }
    free(picture->data);
    *picture = (struct bl_picture){0};
    uint16_t *samples = malloc(bl_picture_bytes(&shape));
    if (!samples) {
        bl_out_of_memory(error);
        return NULL;
    }
    /* Black, for the rows of a first picture that never arrive. */
    const size_t luma = (size_t)shape.width * shape.height;
    for (size_t i = 0; i < 2 * luma; i++)
        samples[i] = i < luma ? 64 : 512;
    *picture = (struct bl_picture){shape, samples};
    return picture;
}

bool bl_sdi_recorder_write(struct bl_sdi_recorder *recorder, const struct bl_sdi_format *format,
                           struct bl_error *error)
{
    recorder->picture.shape = bl_sdi_shape(format);
    if (!recorder->frames++ && bl_sdi_has_spare_line(format))
        choose_rows(recorder);
    if (recorder->is_one_row_lower)
        recorder->picture.shape.scan = BL_TOP_FIELD_FIRST;
    return bl_video_write(recorder->writer, &recorder->picture, error);
}

void bl_sdi_recorder_copy_state(struct bl_sdi_recorder *recorder, struct bl_copier *copier)
{
    struct bl_picture *picture = &recorder->picture;
    bl_video_writer_copy_state(recorder->writer, copier);
    BL_COPY(copier, recorder->frames);
    BL_COPY(copier, recorder->skipped);
    BL_COPY(copier, recorder->is_one_row_lower);
    BL_COPY(copier, recorder->line_20);
    const size_t size_before = bl_picture_bytes(&picture->shape);
    BL_COPY(copier, picture->shape);
    const size_t size = bl_picture_bytes(&picture->shape);
    if (size > size_before) {
        free(picture->data);
        picture->data = malloc(size);
        if (!picture->data)
            bl_copier_out_of_memory(copier);
    }
    bl_copy(copier, picture->data, size);
}

bool bl_sdi_recorder_commit(struct bl_sdi_recorder *recorder, struct bl_error *error)
{
    struct bl_video_writer *writer = recorder->writer;
    recorder->writer = NULL;
    return !writer || bl_video_writer_commit(writer, error);
}

void bl_sdi_recorder_free(struct bl_sdi_recorder *recorder)
{
    bl_video_writer_discard(recorder->writer);
    free(recorder->picture.data);
}
