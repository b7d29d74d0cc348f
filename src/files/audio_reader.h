/*
 * Sound from a file, at 48 kHz. A WAV at that rate is read by libsndfile. Any other file, and a
 * film's sound, goes through an ffmpeg child process, which resamples it if it must.
 */
#ifndef BL_FILES_AUDIO_READER_H
#define BL_FILES_AUDIO_READER_H

#include "base/copier.h"
#include "protocols/sound.h"

enum { BL_AUDIO_MOST_FILE_CHANNELS = 64 };

struct bl_audio_reader;

/* A file with no sound, a truncated WAV and a pipe are refused. */
struct bl_audio_reader *bl_audio_reader_open(const char *path, struct bl_error *error);

/* A film's own sound, from the moment of its first picture. With none, *reader is NULL. */
bool bl_audio_reader_open_film(const char *path, struct bl_audio_reader **reader,
                               struct bl_error *error);

void bl_audio_reader_close(struct bl_audio_reader *reader);

/* The file's. Only the first BL_SOUND_CHANNELS of them are read. */
uint32_t bl_audio_reader_channels(const struct bl_audio_reader *reader);

/* The rate of a WAV that is not at 48 kHz, or else 0. */
int32_t bl_audio_reader_resampled_from(const struct bl_audio_reader *reader);

/* Sets *count lower at the end of the file, which it then does not go past. */
bool bl_audio_read(struct bl_audio_reader *reader, struct bl_sound_row *rows, size_t *count,
                   struct bl_error *error);
void bl_audio_rewind(struct bl_audio_reader *reader);

/* Takes NULL too. */
void bl_audio_reader_copy_state(struct bl_audio_reader *reader, struct bl_copier *copier);

#endif
