#include "files/sdi_soundtrack.h"

#include <math.h>
#include <stdlib.h>

/* A frame whose samples are within this many of its share has lost none: senders differ a little.
 */
enum { LEEWAY_ROWS = 16 };

bool bl_sdi_soundtrack_open(struct bl_sdi_soundtrack *track, const char *wav_path,
                            const char *film_path, struct bl_error *error)
{
    if (film_path && bl_film_can_hold_sound(film_path))
        track->spool.beside = film_path;
    if (wav_path)
        track->spool.beside = wav_path;
    return !wav_path || bl_output_open(&track->wav, wav_path, error);
}

static bool spool_up_to(struct bl_sdi_soundtrack *track, const struct bl_sdi_deembedder *audio,
                        int64_t end, struct bl_error *error)
{
    while (track->first_row + track->spool.rows < end) {
        const struct bl_sound_row row =
            bl_sdi_audio_row(audio, track->first_row + track->spool.rows);
        if (!bl_sound_spool_add(&track->spool, &row, error))
            return false;
    }
    return true;
}

/* A frame with too few samples is filled up with silence, and one with too many is cut. */
static bool keep_recorded(struct bl_sdi_soundtrack *track, struct bl_error *error)
{
    if (!track->has_recorded)
        return true;
    track->has_recorded = false;
    const struct bl_sdi_frame_sound *frame = &track->recorded;
    const int64_t share = llround((double)track->pictures * track->frame_rows) -
                          llround((double)(track->pictures - 1) * track->frame_rows);
    const int64_t came = frame->until - frame->first;
    const int64_t lacking = share - frame->missed - came;
    const int64_t added = llabs(lacking) > LEEWAY_ROWS ? lacking : 0;
    struct bl_sound_spool *spool = &track->spool;
    return bl_sound_spool_keep(spool, (struct bl_sound_piece){-1, frame->missed}, error) &&
           bl_sound_spool_keep(
               spool, (struct bl_sound_piece){frame->first, came + BL_MIN(added, 0)}, error) &&
           bl_sound_spool_keep(spool, (struct bl_sound_piece){-1, added}, error);
}

/* At the picture's first line, since SD may not have known its line numbers any sooner. */
static void find_frame_start(struct bl_sdi_soundtrack *track,
                             const struct bl_sdi_receiver *receiver)
{
    const uint64_t seen = BL_MIN(track->lines, receiver->line);
    const double line_rows =
        bl_sdi_samples_in_frame(receiver->format) / receiver->format->raster->lines;
    track->arriving = (struct bl_sdi_frame_sound){
        .missed = llround((double)(receiver->line - seen) * line_rows),
        .first = track->line_rows[(track->lines - seen) % BL_SDI_REMEMBERED_LINES]};
}

bool bl_sdi_soundtrack_take_line(struct bl_sdi_soundtrack *track,
                                 const struct bl_sdi_receiver *receiver,
                                 const struct bl_sdi_deembedder *audio,
                                 const struct bl_sdi_recorder *recorder, struct bl_error *error)
{
    const struct bl_sdi_format *format = receiver->format;
    if (!track->has_started)
        track->first_row = audio->line_row;
    track->has_started = true;
    /* A switch may move the lines by a word. */
    if (llabs((int64_t)(receiver->line_start - track->next_line_start)) > 1)
        track->lines = 0;
    if ((!track->lines || receiver->line == 1) && !keep_recorded(track, error))
        return false;
    track->next_line_start = receiver->line_start + format->words;
    track->line_rows[track->lines++ % BL_SDI_REMEMBERED_LINES] = audio->line_row - track->first_row;
    if (receiver->line == format->raster->field[0].active.first)
        find_frame_start(track, receiver);
    if (recorder->frames != track->pictures) {
        if (!track->pictures)
            track->frame_rows = bl_sdi_samples_in_frame(format);
        track->pictures = recorder->frames;
        track->recorded = track->arriving;
        track->has_recorded = true;
    }
    track->recorded.until = audio->rows - track->first_row;
    return spool_up_to(track, audio, audio->whole_rows, error);
}

static bool write_sound(struct bl_sdi_soundtrack *track, const struct bl_sdi_deembedder *audio,
                        const struct bl_sdi_recorder *recorder, struct bl_error *error)
{
    struct bl_sound_spool *spool = &track->spool;
    if (!keep_recorded(track, error) ||
        (!track->pictures &&
         !bl_sound_spool_keep(spool, (struct bl_sound_piece){0, spool->rows}, error)) ||
        !bl_sound_spool_settle(spool, error))
        return false;
    if (track->wav.stream &&
        !bl_sound_spool_write_wav(spool, bl_sdi_audio_channels(audio, false), &track->wav, error))
        return false;
    const uint32_t used =
        BL_MAX(bl_sdi_audio_channels(audio, true), bl_sound_spool_channels(spool));
    if (recorder->writer && used)
        bl_video_writer_add_sound(recorder->writer, spool, used);
    return true;
}

bool bl_sdi_soundtrack_commit(struct bl_sdi_soundtrack *track,
                              const struct bl_sdi_deembedder *audio,
                              struct bl_sdi_recorder *recorder, const char **note,
                              struct bl_error *error)
{
    if (track->has_started && !spool_up_to(track, audio, audio->rows, error))
        return false;
    const bool has_sound = track->spool.rows > 0;
    *note = NULL;
    if (track->wav.stream && !has_sound)
        *note = "no audio was recorded, so no WAV is written";
    else if (has_sound && audio->has_other_rate)
        *note = "the audio is not at 48 kHz, but is recorded as if it were";
    return (!has_sound || write_sound(track, audio, recorder, error)) &&
           bl_sdi_recorder_commit(recorder, error) &&
           (!has_sound || !track->wav.stream || bl_output_commit(&track->wav, error));
}

void bl_sdi_soundtrack_copy_state(struct bl_sdi_soundtrack *track, struct bl_copier *copier)
{
    BL_COPY_UP_TO(copier, track, spool);
    bl_sound_spool_copy_state(&track->spool, copier);
}

void bl_sdi_soundtrack_free(struct bl_sdi_soundtrack *track)
{
    bl_sound_spool_free(&track->spool);
    bl_output_discard(&track->wav);
}
