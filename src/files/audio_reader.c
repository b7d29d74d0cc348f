#include "files/audio_reader.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "files/ffmpeg.h"
#include "files/path.h"
#include "files/tape.h"

enum { BLOCK_ROWS = 512, AU_HEADER_WORDS = 6, LONGEST_AU_HEADER = 1 << 20 };
enum { RIFF_HEADER_BYTES = 8, RF64_LENGTH_AT = 20, LIBSNDFILE_HEADROOM = 100000 };

/* Programs that write a WAV to a pipe cannot know its length, and put about this much or more. */
#define UNKNOWN_WAV_LENGTH UINT32_C(0x7FFF0000)

struct bl_audio_reader {
    char *path;
    FILE *file; /* a WAV that is read here, */
    SNDFILE *wav;
    bool is_float;
    struct bl_ffmpeg ffmpeg; /* or else its output, in the AU format */
    int32_t resampled_from;
    bool is_film;
    int64_t first_picture; /* its time in the film, in samples */
    uint32_t channels;

    /* A record of the tape is a block of rows. */
    struct bl_tape *tape;
    size_t taken; /* rows of the record in hand */
    union {
        int32_t whole[BLOCK_ROWS * BL_AUDIO_MOST_FILE_CHANNELS];
        float real[BLOCK_ROWS * BL_AUDIO_MOST_FILE_CHANNELS];
    } as_read;
    struct bl_sound_row rows[BLOCK_ROWS];
};

static bool set_channels(struct bl_audio_reader *reader, uint32_t channels, struct bl_error *error)
{
    if (channels < 1 || channels > BL_AUDIO_MOST_FILE_CHANNELS)
        return bl_bad_input(error, "%s: the sound has %u channels; the most is %d", reader->path,
                            channels, BL_AUDIO_MOST_FILE_CHANNELS);
    if (reader->channels && channels != reader->channels)
        return bl_bad_input(error, "%s: the file changed while it was being read", reader->path);
    reader->channels = channels;
    return true;
}

static bool refuse_empty(const struct bl_audio_reader *reader, struct bl_error *error)
{
    return bl_bad_input(error, "%s: the file holds no sound", reader->path);
}

static bool start_ffmpeg(struct bl_audio_reader *reader, struct bl_error *error)
{
    /* The second filter cuts or pads the start, and fills any gap in the film's times. */
    char filter[96] = "aresample=48000";
    if (reader->is_film)
        snprintf(filter, sizeof filter, "aresample=48000,aresample=async=1:first_pts=%" PRId64,
                 reader->first_picture);
    const char *const arguments[] = {"-copyts", "-i",  BL_FFMPEG_FILE, "-vn",  "-sn",
                                     "-dn",     "-af", filter,         "-c:a", "pcm_s32be",
                                     "-f",      "au",  "pipe:1",       NULL};
    bl_ffmpeg_stop(&reader->ffmpeg);
    if (!bl_ffmpeg_start(&reader->ffmpeg, BL_FFMPEG_READS_SOUND, reader->path, reader->path,
                         arguments, error))
        return false;
    /* Big-endian words: a mark, where the samples begin, their size, coding, rate and channels. */
    FILE *stream = reader->ffmpeg.stream;
    uint32_t header[AU_HEADER_WORDS];
    if (fread(header, sizeof header, 1, stream) != 1)
        return bl_ffmpeg_finish(&reader->ffmpeg, error) && refuse_empty(reader, error);
    const uint32_t length = BL_MIN(__builtin_bswap32(header[1]), LONGEST_AU_HEADER);
    for (size_t at = sizeof header; at < length; at++)
        (void)getc(stream);
    return set_channels(reader, __builtin_bswap32(header[5]), error);
}

static bool read_ffmpeg(struct bl_audio_reader *reader, size_t *count, struct bl_error *error)
{
    int32_t *samples = reader->as_read.whole;
    *count = reader->ffmpeg.process ? fread(samples, reader->channels * sizeof *samples, BLOCK_ROWS,
                                            reader->ffmpeg.stream)
                                    : 0;
    for (size_t i = 0; i < *count * reader->channels; i++)
        samples[i] = (int32_t)__builtin_bswap32((uint32_t)samples[i]);
    return *count || !reader->ffmpeg.process || bl_ffmpeg_finish(&reader->ffmpeg, error);
}

/* To the nearest 24-bit value. Anything beyond full scale is clipped, and NaN is silence. */
static int32_t sample_of(float real)
{
    const float full_scale = 0x1p23F;
    const float scaled = isnan(real) ? 0 : BL_MAX(real * full_scale, -full_scale);
    return (int32_t)lrintf(BL_MIN(scaled, full_scale - 1)) * 256;
}

static bool read_wav(struct bl_audio_reader *reader, size_t *count, struct bl_error *error)
{
    const sf_count_t rows = reader->is_float
                                ? sf_readf_float(reader->wav, reader->as_read.real, BLOCK_ROWS)
                                : sf_readf_int(reader->wav, reader->as_read.whole, BLOCK_ROWS);
    *count = (size_t)BL_MAX(rows, 0);
    for (size_t i = 0; reader->is_float && i < *count * reader->channels; i++)
        reader->as_read.whole[i] = sample_of(reader->as_read.real[i]);
    return sf_error(reader->wav) == SF_ERR_NO_ERROR ||
           bl_bad_input(error, "%s: cannot read the WAV: %s", reader->path,
                        sf_strerror(reader->wav));
}

static bool read_block(void *context, struct bl_record *record, struct bl_error *error)
{
    struct bl_audio_reader *reader = context;
    size_t count;
    if (!(reader->wav ? read_wav : read_ffmpeg)(reader, &count, error))
        return false;
    const size_t row_bytes = BL_MIN(reader->channels, BL_SOUND_CHANNELS) * sizeof(int32_t);
    for (size_t i = 0; i < count; i++)
        memcpy(reader->rows[i].samples, reader->as_read.whole + i * reader->channels, row_bytes);
    *record = (struct bl_record){reader->rows, count * sizeof *reader->rows, .is_end = !count};
    return true;
}

static bool rewind_file(void *context, uint64_t *index, struct bl_error *error)
{
    struct bl_audio_reader *reader = context;
    if (reader->wav && sf_seek(reader->wav, (sf_count_t)*index * BLOCK_ROWS, SEEK_SET) >= 0)
        return true;
    *index = 0;
    if (!reader->wav)
        return start_ffmpeg(reader, error);
    /* The seek was past the end, and its error is cleared by the next call. */
    return sf_seek(reader->wav, 0, SEEK_SET) == 0 ||
           bl_bad_input(error, "%s: cannot go back in the WAV: %s", reader->path,
                        sf_strerror(reader->wav));
}

static void close_wav(struct bl_audio_reader *reader)
{
    if (reader->wav)
        sf_close(reader->wav);
    if (reader->file)
        fclose(reader->file);
    reader->wav = NULL;
    reader->file = NULL;
}

static bool resample(struct bl_audio_reader *reader, int rate, struct bl_error *error)
{
    close_wav(reader);
    reader->resampled_from = rate;
    if (start_ffmpeg(reader, error))
        return true;
    bl_error_prefix(error,
                    "the WAV's rate is %d Hz, which must be resampled to SDI's 48000: ", rate);
    return false;
}

/* Of all that follows the RIFF header, or 0 if the writer did not know. RIFX is big-endian. */
static uint64_t stated_length(const uint8_t *head)
{
    uint64_t long_length;
    uint32_t length;
    memcpy(&long_length, head + RF64_LENGTH_AT, sizeof long_length);
    memcpy(&length, head + 4, sizeof length);
    if (memcmp(head, "RF64", 4) == 0)
        return long_length <= INT64_MAX ? long_length : 0;
    if (memcmp(head, "RIFX", 4) == 0)
        length = __builtin_bswap32(length);
    return length < UNKNOWN_WAV_LENGTH ? length : 0;
}

/* libsndfile 1.2 crashes if it cannot allocate its list of chunks, so try for far more first. */
static bool has_memory_for_libsndfile(void)
{
    void *volatile trial = malloc(LIBSNDFILE_HEADROOM);
    const bool has_memory = trial != NULL;
    free(trial);
    return has_memory;
}

/* `head` is the start of the file. */
static bool start_wav(struct bl_audio_reader *reader, const uint8_t *head, struct bl_error *error)
{
    struct stat status;
    reader->file = fopen(reader->path, "rbe");
    if (!reader->file || fstat(fileno(reader->file), &status) != 0)
        return bl_file_error(error, "read", reader->path);
    /* libsndfile would make do with what is there. */
    const uint64_t length = stated_length(head);
    if (length > (uint64_t)status.st_size)
        return bl_bad_input(error,
                            "%s: the file is truncated: it has %jd bytes of %" PRIu64
                            "; copy or make it again",
                            reader->path, (intmax_t)status.st_size, length + RIFF_HEADER_BYTES);
    if (!has_memory_for_libsndfile())
        return bl_out_of_memory(error);
    SF_INFO info = {0};
    errno = 0;
    reader->wav = sf_open_fd(fileno(reader->file), SFM_READ, &info, SF_FALSE);
    if (!reader->wav && errno == ENOMEM)
        return bl_out_of_memory(error);
    if (!reader->wav)
        return bl_bad_input(error, "%s: cannot read this as a WAV: %s", reader->path,
                            sf_strerror(NULL));
    const int coding = info.format & SF_FORMAT_SUBMASK;
    reader->is_float = coding == SF_FORMAT_FLOAT || coding == SF_FORMAT_DOUBLE;
    return set_channels(reader, (uint32_t)info.channels, error) &&
           (info.samplerate == BL_SOUND_RATE || resample(reader, info.samplerate, error));
}

static bool start(struct bl_audio_reader *reader, struct bl_error *error)
{
    uint8_t head[RF64_LENGTH_AT + sizeof(uint64_t)] = {0};
    if (bl_is_pipe_or_device(reader->path))
        return bl_bad_input(error, "%s: sound cannot come from a pipe or device; use a file",
                            reader->path);
    FILE *file = fopen(reader->path, "rbe");
    const size_t size = file ? fread(head, 1, sizeof head, file) : 0;
    const bool is_readable = (file && !ferror(file)) || bl_file_error(error, "read", reader->path);
    if (file)
        fclose(file);
    if (!is_readable)
        return false;
    if (!size)
        return refuse_empty(reader, error);
    const bool is_wav = size >= 12 && memcmp(head + 8, "WAVE", 4) == 0 &&
                        (memcmp(head, "RIFF", 4) == 0 || memcmp(head, "RIFX", 4) == 0 ||
                         memcmp(head, "RF64", 4) == 0);
    return is_wav ? start_wav(reader, head, error) : start_ffmpeg(reader, error);
}

static struct bl_audio_reader *open_reader(const char *path, const int64_t *first_picture,
                                           struct bl_error *error)
{
    struct bl_audio_reader *reader = calloc(1, sizeof *reader);
    if (!reader || !(reader->path = strdup(path))) {
        free(reader);
        bl_out_of_memory(error);
        return NULL;
    }
    reader->is_film = first_picture != NULL;
    reader->first_picture = first_picture ? *first_picture : 0;
    reader->tape =
        bl_tape_new((struct bl_tape_reader){read_block, rewind_file, reader, reader->path}, error);
    struct bl_record first;
    if (reader->tape && start(reader, error) && bl_tape_next(reader->tape, &first, error) &&
        (!first.is_end || refuse_empty(reader, error)))
        return reader;
    bl_audio_reader_close(reader);
    return NULL;
}

struct bl_audio_reader *bl_audio_reader_open(const char *path, struct bl_error *error)
{
    return open_reader(path, NULL, error);
}

/*
 * ffmpeg's framecrc format lists the streams, as "#media_type 1: audio", and then each packet, as
 * "0, DTS, PTS, ...". Stream 0 is the picture, and its times are asked for in samples.
 */
static bool probe_film(const char *path, bool *has_sound, int64_t *first_picture,
                       struct bl_error *error)
{
    const char *const arguments[] = {"-copyts",
                                     "-i",
                                     BL_FFMPEG_FILE,
                                     "-sn",
                                     "-dn",
                                     "-frames:v",
                                     "1",
                                     BL_FFMPEG_EACH_FRAME_ONCE,
                                     "-enc_time_base:v",
                                     "1/48000",
                                     "-c:a",
                                     "copy",
                                     "-f",
                                     "framecrc",
                                     "pipe:1",
                                     NULL};
    struct bl_ffmpeg ffmpeg;
    if (!bl_ffmpeg_start(&ffmpeg, BL_FFMPEG_READS_SOUND, path, path, arguments, error))
        return false;
    for (char line[256]; fgets(line, sizeof line, ffmpeg.stream);) {
        *has_sound |= strncmp(line, "#media_type", strlen("#media_type")) == 0 &&
                      strstr(line, "audio") != NULL;
        const char *time = strncmp(line, "0,", 2) == 0 ? strchr(line + 2, ',') : NULL;
        if (time)
            *first_picture = strtoll(time + 1, NULL, 10);
    }
    return bl_ffmpeg_finish(&ffmpeg, error);
}

bool bl_audio_reader_open_film(const char *path, struct bl_audio_reader **reader,
                               struct bl_error *error)
{
    bool has_sound = false;
    int64_t first_picture = 0;
    *reader = NULL;
    return probe_film(path, &has_sound, &first_picture, error) &&
           (!has_sound || (*reader = open_reader(path, &first_picture, error)));
}

void bl_audio_reader_close(struct bl_audio_reader *reader)
{
    if (!reader)
        return;
    close_wav(reader);
    bl_ffmpeg_stop(&reader->ffmpeg);
    bl_tape_free(reader->tape);
    free(reader->path);
    free(reader);
}

uint32_t bl_audio_reader_channels(const struct bl_audio_reader *reader)
{
    return reader->channels;
}

int32_t bl_audio_reader_resampled_from(const struct bl_audio_reader *reader)
{
    return reader->resampled_from;
}

bool bl_audio_read(struct bl_audio_reader *reader, struct bl_sound_row *rows, size_t *count,
                   struct bl_error *error)
{
    struct bl_record record;
    if (!bl_tape_current(reader->tape, &record, error))
        return false;
    size_t done = 0;
    while (done < *count && !record.is_end) {
        const size_t some = BL_MIN(*count - done, record.size / sizeof *rows - reader->taken);
        memcpy(rows + done, (const struct bl_sound_row *)record.data + reader->taken,
               some * sizeof *rows);
        done += some;
        reader->taken += some;
        if (done == *count)
            break;
        reader->taken = 0;
        if (!bl_tape_next(reader->tape, &record, error))
            return false;
    }
    *count = done;
    return true;
}

void bl_audio_rewind(struct bl_audio_reader *reader)
{
    bl_tape_set_position(reader->tape, 1);
    reader->taken = 0;
}

void bl_audio_reader_copy_state(struct bl_audio_reader *reader, struct bl_copier *copier)
{
    if (!reader)
        return;
    bl_tape_copy_state(reader->tape, copier);
    BL_COPY(copier, reader->taken);
}
