#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "files/ffmpeg.h"
#include "files/output.h"
#include "files/path.h"
#include "files/sound_spool.h"
#include "files/video.h"
#include "files/y4m.h"

struct bl_video_writer {
    struct bl_output output;
    struct bl_ffmpeg ffmpeg;
    struct bl_video_shape shape;
    bool uses_ffmpeg;
    uint64_t frames;
    bool holds_back;       /* a snapshot has been saved */
    struct bl_output held; /* what ffmpeg has yet to be sent; it is never committed */
    bool has_started_ffmpeg;
    const struct bl_sound_spool *sound; /* or NULL */
    uint32_t channels;
};

struct command {
    const char *words[32];
    size_t count;
};

struct bl_video_writer *bl_video_writer_open(const char *path, struct bl_error *error)
{
    struct bl_video_writer *writer = calloc(1, sizeof *writer);
    if (writer ? bl_output_open(&writer->output, path, error) : bl_out_of_memory(error))
        return writer;
    free(writer);
    return NULL;
}

void bl_video_writer_discard(struct bl_video_writer *writer)
{
    if (!writer)
        return;
    bl_ffmpeg_stop(&writer->ffmpeg);
    bl_output_discard(&writer->held);
    bl_output_discard(&writer->output);
    free(writer);
}

static bool names_y4m(const char *path)
{
    const char *suffix = strrchr(path, '.');
    return !suffix || strchr(suffix, '/') || bl_has_suffix(path, ".y4m");
}

static void add(struct command *command, const char *option, const char *value)
{
    command->words[command->count++] = option;
    command->words[command->count++] = value;
}

/* Matroska is lossless, and the formats that people play get the chroma that all players take. */
static void add_encoding(struct command *command, const char *path,
                         const struct bl_video_shape *shape)
{
    const bool still = bl_is_still_picture(path);
    if (shape->pixels == BL_PIXELS_YUV422P10 && !bl_is_standard_definition(shape->height)) {
        add(command, "-vf",
            still || bl_has_suffix(path, ".gif")
                ? "scale=in_color_matrix=bt709"
                : "scale=in_color_matrix=bt709:out_color_matrix=bt709,setparams=colorspace=bt709");
    }
    if (still)
        add(command, "-update", "1");
    else if (bl_has_suffix(path, ".mkv"))
        add(command, "-c:v", "ffv1");
    else if (bl_has_suffix(path, ".mp4.m4v.mov.webm") && (shape->width | shape->height) % 2 == 0)
        add(command, "-pix_fmt", "yuv420p");
    if (names_y4m(path)) {
        add(command, "-pix_fmt", "yuv444p");
        add(command, "-f", "yuv4mpegpipe");
    }
}

static bool start_ffmpeg(struct bl_video_writer *writer, struct bl_error *error)
{
    const struct bl_video_shape *shape = &writer->shape;
    const struct bl_output *output = &writer->output;
    struct command command = {0};
    char size[32], rate[48];
    snprintf(size, sizeof size, "%ux%u", shape->width, shape->height);
    snprintf(rate, sizeof rate, "%" PRIu64 "/%" PRIu64, shape->rate.num, shape->rate.den);
    if (shape->pixels == BL_PIXELS_RGB24) {
        add(&command, "-f", "rawvideo");
        add(&command, "-pixel_format", "rgb24");
        add(&command, "-video_size", size);
        add(&command, "-framerate", rate);
    } else {
        add(&command, "-f", "yuv4mpegpipe");
    }
    add(&command, "-i", "pipe:0");
    add_encoding(&command, output->path, shape);
    add(&command, "-y", BL_FFMPEG_FILE);
    return bl_ffmpeg_start(&writer->ffmpeg, BL_FFMPEG_WRITES, output->path,
                           output->temporary ? output->temporary : output->path, command.words,
                           error);
}

static bool send_to_ffmpeg(struct bl_video_writer *writer, const void *data, size_t size,
                           struct bl_error *error)
{
    if (!writer->has_started_ffmpeg && !start_ffmpeg(writer, error))
        return false;
    writer->has_started_ffmpeg = true;
    return writer->ffmpeg.process
               ? bl_ffmpeg_send(&writer->ffmpeg, data, size, error)
               : bl_host_error(error, "%s: ffmpeg has stopped", writer->output.path);
}

static bool put(struct bl_video_writer *writer, const void *data, size_t size,
                struct bl_error *error)
{
    if (!writer->uses_ffmpeg)
        return bl_output_write(&writer->output, data, size, error);
    if (!writer->holds_back)
        return send_to_ffmpeg(writer, data, size, error);
    return (writer->held.stream || bl_output_open(&writer->held, writer->output.path, error)) &&
           bl_output_write(&writer->held, data, size, error);
}

static bool send_held(struct bl_video_writer *writer, struct bl_error *error)
{
    FILE *stream = writer->held.stream;
    if (!stream || !bl_output_read_back(&writer->held, error))
        return !stream;
    char bytes[1 << 16];
    for (size_t size; (size = fread(bytes, 1, sizeof bytes, stream)) > 0;) {
        if (!send_to_ffmpeg(writer, bytes, size, error))
            return false;
    }
    return !ferror(stream) || bl_file_error(error, "write", writer->output.path);
}

static bool start(struct bl_video_writer *writer, const struct bl_video_shape *shape,
                  struct bl_error *error)
{
    writer->shape = *shape;
    writer->uses_ffmpeg = shape->pixels == BL_PIXELS_RGB24 || !names_y4m(writer->output.path);
    char header[160];
    bl_y4m_header(header, sizeof header, shape);
    return shape->pixels == BL_PIXELS_RGB24 || put(writer, header, strlen(header), error);
}

bool bl_video_write(struct bl_video_writer *writer, const struct bl_picture *picture,
                    struct bl_error *error)
{
    const struct bl_video_shape *shape = &picture->shape;
    if (writer->frames == 0 && !start(writer, shape, error))
        return false;
    if (writer->frames++ && bl_is_still_picture(writer->output.path))
        return true;
    if (shape->width != writer->shape.width || shape->height != writer->shape.height)
        return bl_bad_input(error,
                            "%s: the picture changed from %ux%u to %ux%u; a file holds one size",
                            writer->output.path, writer->shape.width, writer->shape.height,
                            shape->width, shape->height);
    return (shape->pixels == BL_PIXELS_RGB24 ||
            put(writer, BL_Y4M_FRAME, strlen(BL_Y4M_FRAME), error)) &&
           put(writer, picture->data, bl_picture_bytes(shape), error);
}

void bl_video_writer_copy_state(struct bl_video_writer *writer, struct bl_copier *copier)
{
    if (!writer)
        return;
    /* Holding all later frames back on disk is too high a price for a look ahead. */
    if (copier->saved->is_restored_once && writer->uses_ffmpeg && !writer->holds_back)
        bl_copier_refuse(copier, "ffmpeg cannot give frames back");
    bl_output_copy_state(&writer->output, copier);
    bl_output_copy_state(&writer->held, copier);
    BL_COPY(copier, writer->shape);
    BL_COPY(copier, writer->frames);
    writer->holds_back |= !copier->failed;
}

static bool finish_ffmpeg(struct bl_video_writer *writer, struct bl_error *error)
{
    if (!send_held(writer, error))
        return false;
    return writer->ffmpeg.process
               ? bl_ffmpeg_finish(&writer->ffmpeg, error)
               : bl_host_error(error, "%s: ffmpeg has stopped", writer->output.path);
}

/* Lossless where that is usual, and otherwise what all players take. */
static const struct sound_coding {
    const char *suffixes;
    const char *codec;
    uint32_t most_channels; /* of more, only the first two are kept */
} sound_codings[] = {{".mkv.mov.avi.nut.mxf", "pcm_s24le", BL_SOUND_CHANNELS},
                     {".mp4.m4v.ts", "aac", 8},
                     {".webm", "libopus", 2}};

static const struct sound_coding *sound_coding_for(const char *path)
{
    for (size_t i = 0; i < BL_COUNT(sound_codings); i++) {
        if (bl_has_suffix(path, sound_codings[i].suffixes))
            return &sound_codings[i];
    }
    return NULL;
}

bool bl_film_can_hold_sound(const char *path)
{
    return sound_coding_for(path) && !bl_is_pipe_or_device(path);
}

void bl_video_writer_add_sound(struct bl_video_writer *writer, const struct bl_sound_spool *sound,
                               uint32_t channels)
{
    const struct sound_coding *coding = sound_coding_for(writer->output.path);
    if (!coding || !writer->output.temporary)
        return;
    writer->sound = sound;
    writer->channels = channels <= coding->most_channels ? channels : 2;
}

static bool send_sound(void *context, const int32_t *samples, size_t rows, struct bl_error *error)
{
    struct bl_video_writer *writer = context;
    return bl_ffmpeg_send(&writer->ffmpeg, samples, rows * writer->channels * sizeof *samples,
                          error);
}

/* A second ffmpeg copies the finished pictures into another file, beside the sound. */
static bool commit_with_sound(struct bl_video_writer *writer, struct bl_error *error)
{
    const char *path = writer->output.path;
    char pictures[PATH_MAX + 8], channels[16];
    snprintf(pictures, sizeof pictures, "file:%s", writer->output.temporary);
    snprintf(channels, sizeof channels, "%u", writer->channels);
    struct command command = {0};
    add(&command, "-i", pictures);
    add(&command, "-f", "s32le");
    add(&command, "-ar", "48000");
    add(&command, "-ac", channels);
    add(&command, "-i", "pipe:0");
    add(&command, "-c:v", "copy");
    add(&command, "-c:a", sound_coding_for(path)->codec);
    add(&command, "-y", BL_FFMPEG_FILE);
    struct bl_output film;
    const bool done =
        bl_output_open(&film, path, error) &&
        bl_ffmpeg_start(&writer->ffmpeg, BL_FFMPEG_WRITES, path,
                        film.temporary ? film.temporary : path, command.words, error) &&
        bl_sound_spool_play(writer->sound, writer->channels, send_sound, writer, error) &&
        bl_ffmpeg_finish(&writer->ffmpeg, error) && bl_output_commit(&film, error);
    bl_ffmpeg_stop(&writer->ffmpeg);
    bl_output_discard(&film);
    return done;
}

bool bl_video_writer_commit(struct bl_video_writer *writer, struct bl_error *error)
{
    bool done = !writer->frames || !writer->uses_ffmpeg || finish_ffmpeg(writer, error);
    if (writer->frames && done)
        done = writer->sound ? commit_with_sound(writer, error)
                             : bl_output_commit(&writer->output, error);
    bl_video_writer_discard(writer);
    return done;
}
