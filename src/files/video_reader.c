#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/array.h"
#include "files/ffmpeg.h"
#include "files/tape.h"
#include "files/video.h"
#include "files/y4m.h"

enum { MOST_MARKS = 1 << 16, MOST_OFFSETS = 1 << 16, MOST_FRAMES_DECODED_AGAIN = 100 };

struct mark {
    int64_t time;
    uint64_t frame;
    uint64_t position; /* on the tape */
};

struct bl_video_reader {
    char *path;
    struct bl_picture picture; /* the frame last decoded */
    FILE *file;                /* a .y4m that is read here */
    struct bl_ffmpeg ffmpeg;   /* or else its output: y4m for 4:2:2, and PPM pictures for RGB */
    struct bl_y4m y4m;
    uint32_t scaled_width, scaled_height; /* 0 for the file's own */
    uint32_t own_height;                  /* 0 until it is known */
    bool is_regular;
    bool has_ppm_header;     /* that of the next frame has been read */
    uint64_t frames;         /* decoded since the start */
    BL_ARRAY(off_t) offsets; /* of the first frames in `file` */

    /* A record of the tape is a frame, labelled with its number. The end repeats the last one. */
    struct bl_tape *tape;
    struct bl_record record;
    struct bl_picture shown; /* that record */
    BL_ARRAY(struct mark) marks;
};

static bool starts_as_y4m(FILE *stream)
{
    char magic[sizeof BL_Y4M_MAGIC - 1];
    return fread(magic, sizeof magic, 1, stream) == 1 &&
           memcmp(magic, BL_Y4M_MAGIC, sizeof magic) == 0;
}

static void stop(struct bl_video_reader *reader)
{
    bl_y4m_close(&reader->y4m);
    bl_ffmpeg_stop(&reader->ffmpeg);
    if (reader->file)
        fclose(reader->file);
    reader->file = NULL;
}

/* ffmpeg's output broke off. Its own reason is the better one, if it has any. */
static bool explain_failure(struct bl_video_reader *reader, struct bl_error *error)
{
    if (reader->ffmpeg.process && feof(reader->ffmpeg.stream))
        bl_ffmpeg_finish(&reader->ffmpeg, error);
    return false;
}

static bool refuse_empty(const struct bl_video_reader *reader, struct bl_error *error)
{
    return bl_bad_input(error, "%s: the file holds no picture", reader->path);
}

static const char *matrix_for(uint32_t height)
{
    return bl_is_standard_definition(height) ? "bt601" : "bt709";
}

/* Films seldom name their colour matrix, so their size decides. At its own size none is changed. */
static void describe_filter(const struct bl_video_reader *reader, char *text, size_t size)
{
    const uint32_t width = reader->scaled_width, height = reader->scaled_height;
    char colour[96];
    snprintf(colour, sizeof colour, "in_color_matrix=%s:out_color_matrix=%s:out_range=tv",
             bl_is_still_picture(reader->path) ? "auto" : matrix_for(reader->own_height),
             matrix_for(height ? height : reader->own_height));
    const char *aspect = bl_is_standard_definition(height) ? "(4/3)" : "(16/9)";
    if (!width)
        snprintf(text, size, "scale=%s,format=yuv422p10le", colour);
    else
        snprintf(text, size,
                 "scale=w='clip(2*round(%u*dar/%s/2),2,%u)':h='clip(2*round(%u*%s/dar/2),2,%u)':"
                 "interl=-1:%s,format=yuv422p10le,pad=%u:%u:(ow-iw)/2:2*trunc((oh-ih)/4)",
                 width, aspect, width, height, aspect, height, colour, width, height);
}

static bool read_ppm_header(FILE *stream, uint32_t *width, uint32_t *height)
{
    char magic[8], size[32], depth[8], *end;
    if (!fgets(magic, sizeof magic, stream) || !fgets(size, sizeof size, stream) ||
        !fgets(depth, sizeof depth, stream))
        return false;
    *width = (uint32_t)strtoul(size, &end, 10);
    *height = (uint32_t)strtoul(end, NULL, 10);
    return *width && *height;
}

static bool start_rgb(struct bl_video_reader *reader, struct bl_video_shape *shape,
                      struct bl_error *error)
{
    const char *const arguments[] = {"-i",         BL_FFMPEG_FILE, BL_FFMPEG_EACH_FRAME_ONCE,
                                     "-an",        "-pix_fmt",     "rgb24",
                                     "-c:v",       "ppm",          "-f",
                                     "image2pipe", "pipe:1",       NULL};
    if (!bl_ffmpeg_start(&reader->ffmpeg, BL_FFMPEG_READS, reader->path, reader->path, arguments,
                         error))
        return false;
    *shape = (struct bl_video_shape){.pixels = BL_PIXELS_RGB24, .rate = {30, 1}};
    reader->has_ppm_header = read_ppm_header(reader->ffmpeg.stream, &shape->width, &shape->height);
    if (!reader->has_ppm_header)
        return refuse_empty(reader, error) || explain_failure(reader, error);
    if (BL_MAX(shape->width, shape->height) > BL_VIDEO_LONGEST_SIDE)
        return bl_bad_input(error, "%s: the picture is %ux%u; scale it to at most %d a side",
                            reader->path, shape->width, shape->height, BL_VIDEO_LONGEST_SIDE);
    return true;
}

static bool start_yuv(struct bl_video_reader *reader, struct bl_error *error)
{
    char filter[400];
    describe_filter(reader, filter, sizeof filter);
    const char *const arguments[] = {"-i",           BL_FFMPEG_FILE, BL_FFMPEG_EACH_FRAME_ONCE,
                                     "-an",          "-vf",          filter,
                                     "-strict",      "-1",           "-f",
                                     "yuv4mpegpipe", "pipe:1",       NULL};
    if (!bl_ffmpeg_start(&reader->ffmpeg, BL_FFMPEG_READS, reader->path, reader->path, arguments,
                         error))
        return false;
    const bool opened = starts_as_y4m(reader->ffmpeg.stream)
                            ? bl_y4m_open(&reader->y4m, reader->ffmpeg.stream, reader->path, error)
                            : refuse_empty(reader, error);
    return opened || explain_failure(reader, error);
}

/* Gives the shape of the frames that will come. */
static bool start_stream(struct bl_video_reader *reader, struct bl_video_shape *shape,
                         struct bl_error *error)
{
    struct stat file;
    reader->file = fopen(reader->path, "rbe");
    if (!reader->file || fstat(fileno(reader->file), &file) != 0)
        return bl_file_error(error, "read", reader->path);
    reader->is_regular = S_ISREG(file.st_mode);
    const bool is_y4m = starts_as_y4m(reader->file);
    if (ferror(reader->file))
        return bl_file_error(error, "read", reader->path);
    if (is_y4m && !bl_y4m_open(&reader->y4m, reader->file, reader->path, error))
        return false;
    const bool rgb = reader->picture.shape.pixels == BL_PIXELS_RGB24;
    if (rgb || !is_y4m) {
        stop(reader);
        if (!reader->is_regular)
            return bl_bad_input(error, "%s: this is no regular file, and no y4m stream",
                                reader->path);
        if (file.st_size == 0)
            return refuse_empty(reader, error);
        if (rgb)
            return start_rgb(reader, shape, error);
        if (!start_yuv(reader, error))
            return false;
    }
    *shape = reader->y4m.shape;
    return true;
}

static bool start(struct bl_video_reader *reader, struct bl_error *error)
{
    stop(reader);
    reader->frames = 0;
    struct bl_video_shape shape;
    if (!start_stream(reader, &shape, error))
        return false;
    FILE *stream = reader->file ? reader->file : reader->ffmpeg.stream;
    if (ungetc(getc(stream), stream) == EOF)
        return refuse_empty(reader, error) || explain_failure(reader, error);
    const struct bl_video_shape *old = &reader->picture.shape;
    if (reader->picture.data && (shape.width != old->width || shape.height != old->height))
        return bl_bad_input(error, "%s: the file changed while it was being read", reader->path);
    reader->picture.shape = shape;
    if (!reader->own_height)
        reader->own_height = shape.height;
    if (!reader->picture.data)
        reader->picture.data = calloc(1, bl_picture_bytes(&shape));
    reader->shown = reader->picture;
    return reader->picture.data || bl_out_of_memory(error);
}

static bool read_rgb(struct bl_video_reader *reader, bool *ended, struct bl_error *error)
{
    const struct bl_video_shape *shape = &reader->picture.shape;
    FILE *stream = reader->ffmpeg.stream;
    uint32_t width = shape->width, height = shape->height;
    *ended = !reader->has_ppm_header && !read_ppm_header(stream, &width, &height);
    reader->has_ppm_header = false;
    if (*ended || (width == shape->width && height == shape->height &&
                   fread(reader->picture.data, bl_picture_bytes(shape), 1, stream) == 1))
        return true;
    return bl_host_error(error, "%s: ffmpeg gave only part of a frame", reader->path);
}

static bool decode_frame(void *context, struct bl_record *record, struct bl_error *error)
{
    struct bl_video_reader *reader = context;
    const off_t offset = reader->file ? ftello(reader->file) : -1;
    bool ended = false;
    if (!(reader->picture.shape.pixels == BL_PIXELS_RGB24
              ? read_rgb(reader, &ended, error)
              : bl_y4m_read(&reader->y4m, &reader->picture, &ended, error)))
        return explain_failure(reader, error);
    const bool is_new = reader->frames == reader->offsets.count && reader->frames < MOST_OFFSETS;
    if (!ended && is_new && offset >= 0 && !BL_PUSH(reader->offsets, offset))
        return bl_out_of_memory(error);
    reader->frames += !ended;
    *record = (struct bl_record){reader->picture.data, bl_picture_bytes(&reader->picture.shape),
                                 (int64_t)reader->frames, ended};
    return !ended || reader->file || bl_ffmpeg_finish(&reader->ffmpeg, error);
}

static bool rewind_film(void *context, uint64_t *index, struct bl_error *error)
{
    struct bl_video_reader *reader = context;
    if (!reader->is_regular)
        return bl_bad_input(error, "%s: a pipe cannot be repeated; use a file", reader->path);
    if (!reader->offsets.count) {
        *index = 0;
        return start(reader, error);
    }
    reader->frames = reader->y4m.frames = *index = BL_MIN(*index, reader->offsets.count - 1);
    return fseeko(reader->file, reader->offsets.items[*index], SEEK_SET) == 0 ||
           bl_file_error(error, "read", reader->path);
}

static bool begin_tape(struct bl_video_reader *reader, struct bl_error *error)
{
    bl_tape_free(reader->tape);
    reader->record = (struct bl_record){0};
    reader->tape = bl_tape_new(
        (struct bl_tape_reader){decode_frame, rewind_film, reader, reader->path}, error);
    return reader->tape != NULL;
}

struct bl_video_reader *bl_video_reader_open(const char *path, enum bl_pixels pixels,
                                             struct bl_error *error)
{
    struct bl_video_reader *reader = malloc(sizeof *reader);
    if (reader)
        *reader = (struct bl_video_reader){.path = strdup(path), .picture.shape.pixels = pixels};
    bool ok = reader && reader->path ? start(reader, error) : bl_out_of_memory(error);
    /* The matrix depends on the size, which was not known until now. */
    if (ok && bl_video_reader_can_scale(reader) && pixels == BL_PIXELS_YUV422P10 &&
        !bl_is_standard_definition(reader->picture.shape.height))
        ok = start(reader, error);
    if (ok && begin_tape(reader, error))
        return reader;
    bl_video_reader_close(reader);
    return NULL;
}

void bl_video_reader_close(struct bl_video_reader *reader)
{
    if (!reader)
        return;
    stop(reader);
    free(reader->picture.data);
    bl_tape_free(reader->tape);
    free(reader->offsets.items);
    free(reader->marks.items);
    free(reader->path);
    free(reader);
}

const struct bl_picture *bl_video_reader_picture(const struct bl_video_reader *reader)
{
    return &reader->shown;
}

bool bl_video_reader_can_scale(const struct bl_video_reader *reader)
{
    return !reader->file;
}

bool bl_video_reader_scale(struct bl_video_reader *reader, uint32_t width, uint32_t height,
                           struct bl_error *error)
{
    reader->scaled_width = width;
    reader->scaled_height = height;
    free(reader->picture.data);
    reader->picture.data = NULL;
    return start(reader, error) && begin_tape(reader, error);
}

bool bl_video_reader_resume(struct bl_video_reader *reader, struct bl_error *error)
{
    const bool read = bl_tape_current(reader->tape, &reader->record, error);
    /* A picture's pixels are not const, but nobody writes to a reader's. */
    if (read && reader->record.data)
        memcpy(&reader->shown.data, &reader->record.data, sizeof reader->shown.data);
    else
        reader->shown = reader->picture;
    return read;
}

static bool take_next(struct bl_video_reader *reader, struct bl_error *error)
{
    return bl_tape_next(reader->tape, &reader->record, error) &&
           bl_video_reader_resume(reader, error);
}

bool bl_video_read(struct bl_video_reader *reader, bool *ended, struct bl_error *error)
{
    const bool read = reader->record.is_end || take_next(reader, error);
    *ended = !read || reader->record.is_end;
    return read;
}

bool bl_video_read_looping(struct bl_video_reader *reader, struct bl_error *error)
{
    bool ended;
    if (!bl_video_read(reader, &ended, error))
        return false;
    return !ended || reader->record.label == 1 || take_next(reader, error);
}

bool bl_video_reader_has_restarted(const struct bl_video_reader *reader)
{
    return reader->record.label == 1 &&
           (reader->record.is_end || bl_tape_position(reader->tape) > 1);
}

void bl_video_reader_copy_state(struct bl_video_reader *reader, struct bl_copier *copier)
{
    if (!reader)
        return;
    bl_tape_copy_state(reader->tape, copier);
    /* A loop's step only adds marks. */
    if (copier->for_snapshot)
        BL_COPY_ITEMS(copier, reader->marks);
    else
        BL_COPY(copier, reader->marks.count);
}

bool bl_video_mark(struct bl_video_reader *reader, int64_t time)
{
    const struct mark mark = {time, (uint64_t)reader->record.label, bl_tape_position(reader->tape)};
    return reader->marks.count == MOST_MARKS || BL_PUSH(reader->marks, mark);
}

uint64_t bl_video_recall(struct bl_video_reader *reader, int64_t time)
{
    size_t count = reader->marks.count;
    while (count > 1 && reader->marks.items[count - 1].time > time)
        count--;
    struct bl_error ignored;
    bl_video_reader_resume(reader, &ignored);
    const struct mark *mark = count && count < MOST_MARKS ? &reader->marks.items[count - 1] : NULL;
    if (mark && mark->frame != (uint64_t)reader->record.label && reader->is_regular &&
        (reader->file || mark->frame <= MOST_FRAMES_DECODED_AGAIN)) {
        bl_tape_set_position(reader->tape, mark->position);
        bl_video_reader_resume(reader, &ignored);
    }
    return (uint64_t)reader->record.label;
}
