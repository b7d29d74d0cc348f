/*
 * Recorded sound, which waits in a temporary file until it is known how many channels came and
 * which stretches of it go with the pictures.
 */
#ifndef BL_FILES_SOUND_SPOOL_H
#define BL_FILES_SOUND_SPOOL_H

#include "files/output.h"
#include "protocols/sound.h"

/* Rows of the spool, or silence where `first` is negative. */
struct bl_sound_piece {
    int64_t first;
    int64_t count;
};

/* Zero it and set `beside`. */
struct bl_sound_spool {
    const char *beside; /* the output that it is for; it must last */
    int64_t rows;
    struct bl_sound_row heard; /* every bit that has been set */
    BL_ARRAY(struct bl_sound_piece) kept;
    struct bl_output file;
};

bool bl_sound_spool_add(struct bl_sound_spool *spool, const struct bl_sound_row *row,
                        struct bl_error *error);

/* Adds to the end of what will be written. */
bool bl_sound_spool_keep(struct bl_sound_spool *spool, struct bl_sound_piece piece,
                         struct bl_error *error);

/* Up to the highest that was not silent. */
uint32_t bl_sound_spool_channels(const struct bl_sound_spool *spool);

/* Once all has been added and kept, and before the two calls after it. */
bool bl_sound_spool_settle(struct bl_sound_spool *spool, struct bl_error *error);

/* Hands over what was kept, with `channels` samples in each of `rows` rows. */
typedef bool bl_sound_taker(void *context, const int32_t *samples, size_t rows,
                            struct bl_error *error);
bool bl_sound_spool_play(const struct bl_sound_spool *spool, uint32_t channels,
                         bl_sound_taker *take, void *context, struct bl_error *error);

/* As 24 bits. The caller commits the output. */
bool bl_sound_spool_write_wav(const struct bl_sound_spool *spool, uint32_t channels,
                              struct bl_output *output, struct bl_error *error);

/* For a snapshot. */
void bl_sound_spool_copy_state(struct bl_sound_spool *spool, struct bl_copier *copier);
void bl_sound_spool_free(struct bl_sound_spool *spool);

#endif
