#include "files/sound_spool.h"

#include <errno.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_ROWS = 512, WAV_SAMPLE_BYTES = 3 };

/* A plain WAV counts its bytes in 32 bits, header included. */
#define LARGEST_PLAIN_WAV INT64_C(0xFFFF0000)

bool bl_sound_spool_add(struct bl_sound_spool *spool, const struct bl_sound_row *row,
                        struct bl_error *error)
{
    for (size_t i = 0; i < BL_SOUND_CHANNELS; i++)
        spool->heard.samples[i] |= row->samples[i];
    spool->rows++;
    return (spool->file.stream || bl_output_open_scratch(&spool->file, spool->beside, error)) &&
           bl_output_write(&spool->file, row, sizeof *row, error);
}

bool bl_sound_spool_keep(struct bl_sound_spool *spool, struct bl_sound_piece piece,
                         struct bl_error *error)
{
    if (piece.count <= 0)
        return true;
    if (spool->kept.count) {
        struct bl_sound_piece *last = &spool->kept.items[spool->kept.count - 1];
        if (last->first < 0 ? piece.first < 0 : piece.first == last->first + last->count) {
            last->count += piece.count;
            return true;
        }
    }
    return BL_PUSH(spool->kept, piece) || bl_out_of_memory(error);
}

uint32_t bl_sound_spool_channels(const struct bl_sound_spool *spool)
{
    uint32_t channels = BL_SOUND_CHANNELS;
    while (channels && !spool->heard.samples[channels - 1])
        channels--;
    return channels;
}

bool bl_sound_spool_settle(struct bl_sound_spool *spool, struct bl_error *error)
{
    return !spool->file.stream || bl_output_read_back(&spool->file, error);
}

bool bl_sound_spool_play(const struct bl_sound_spool *spool, uint32_t channels,
                         bl_sound_taker *take, void *context, struct bl_error *error)
{
    int32_t samples[BLOCK_ROWS * BL_SOUND_CHANNELS];
    const size_t row_bytes = sizeof(struct bl_sound_row);
    FILE *stream = spool->file.stream;
    for (size_t i = 0; i < spool->kept.count; i++) {
        const struct bl_sound_piece piece = spool->kept.items[i];
        if (piece.first >= 0 && fseeko(stream, piece.first * (off_t)row_bytes, SEEK_SET) != 0)
            return bl_file_error(error, "write", spool->beside);
        for (int64_t left = piece.count; left > 0; left -= BLOCK_ROWS) {
            const size_t rows = (size_t)BL_MIN(left, BLOCK_ROWS);
            if (piece.first < 0)
                memset(samples, 0, sizeof samples);
            else if (fread(samples, row_bytes, rows, stream) != rows)
                return bl_file_error(error, "write", spool->beside);
            for (size_t row = 1; row < rows; row++)
                memmove(samples + row * channels, samples + row * BL_SOUND_CHANNELS,
                        channels * sizeof *samples);
            if (!take(context, samples, rows, error))
                return false;
        }
    }
    return true;
}

struct wav {
    SNDFILE *file;
    const char *path;
};

static bool write_rows(void *context, const int32_t *samples, size_t rows, struct bl_error *error)
{
    const struct wav *wav = context;
    errno = EIO;
    return sf_writef_int(wav->file, samples, (sf_count_t)rows) == (sf_count_t)rows ||
           bl_file_error(error, "write", wav->path);
}

static bool write_wav(const struct bl_sound_spool *spool, uint32_t channels, FILE *stream,
                      const char *path, struct bl_error *error)
{
    int64_t bytes = 0;
    for (size_t i = 0; i < spool->kept.count; i++)
        bytes += spool->kept.items[i].count * channels * WAV_SAMPLE_BYTES;
    SF_INFO info = {.samplerate = BL_SOUND_RATE,
                    .channels = (int)channels,
                    .format = (bytes > LARGEST_PLAIN_WAV ? SF_FORMAT_RF64 : SF_FORMAT_WAV) |
                              SF_FORMAT_PCM_24};
    errno = EIO;
    struct wav wav = {sf_open_fd(fileno(stream), SFM_WRITE, &info, SF_FALSE), path};
    if (!wav.file)
        return bl_file_error(error, "write", path);
    const bool written = bl_sound_spool_play(spool, channels, write_rows, &wav, error);
    const bool closed = sf_close(wav.file) == 0;
    return written && (closed || bl_file_error(error, "write", path));
}

static bool copy_out(struct bl_output *from, struct bl_output *to, struct bl_error *error)
{
    char bytes[1 << 14];
    if (!bl_output_read_back(from, error))
        return false;
    for (size_t size; (size = fread(bytes, 1, sizeof bytes, from->stream)) > 0;) {
        if (!bl_output_write(to, bytes, size, error))
            return false;
    }
    return !ferror(from->stream) || bl_file_error(error, "write", to->path);
}

bool bl_sound_spool_write_wav(const struct bl_sound_spool *spool, uint32_t channels,
                              struct bl_output *output, struct bl_error *error)
{
    if (output->temporary)
        return write_wav(spool, channels, output->stream, output->path, error);
    /* libsndfile goes back to finish the header, which a pipe does not allow. */
    struct bl_output scratch;
    const bool done = bl_output_open_scratch(&scratch, output->path, error) &&
                      write_wav(spool, channels, scratch.stream, output->path, error) &&
                      copy_out(&scratch, output, error);
    bl_output_discard(&scratch);
    return done;
}

void bl_sound_spool_copy_state(struct bl_sound_spool *spool, struct bl_copier *copier)
{
    BL_COPY_UP_TO(copier, spool, kept);
    BL_COPY_ITEMS(copier, spool->kept);
    bl_output_copy_state(&spool->file, copier);
}

void bl_sound_spool_free(struct bl_sound_spool *spool)
{
    bl_output_discard(&spool->file);
    free(spool->kept.items);
}
