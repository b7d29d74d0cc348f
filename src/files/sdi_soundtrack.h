/*
 * Records the sound at the end of an SDI link, for the command and the instrument alike: to a WAV,
 * and into the film. While pictures are recorded, each gets the sound of its own frame, so the two
 * stay in step whatever is lost. Otherwise the WAV has every sample that came.
 */
#ifndef BL_FILES_SDI_SOUNDTRACK_H
#define BL_FILES_SDI_SOUNDTRACK_H

#include "files/sdi_video.h"
#include "files/sound_spool.h"
#include "protocols/sdi/deembedder.h"
#include "protocols/sdi/receiver.h"

/* More than come before a picture. */
enum { BL_SDI_REMEMBERED_LINES = 64 };

/* The sound of one frame, in rows of the spool. */
struct bl_sdi_frame_sound {
    int64_t missed; /* rows before `first` that went by without lock */
    int64_t first;
    int64_t until;
};

/* It starts zeroed. */
struct bl_sdi_soundtrack {
    bool has_started;
    int64_t first_row;        /* the de-embedder's number for the spool's first */
    uint64_t next_line_start; /* where the next line begins, unless lock is lost */
    uint64_t lines;           /* in a row */
    int64_t line_rows[BL_SDI_REMEMBERED_LINES]; /* where the sound of each of the last began */
    uint64_t pictures;
    double frame_rows; /* by the rate of the first picture, which is the film's */
    struct bl_sdi_frame_sound arriving;
    struct bl_sdi_frame_sound recorded; /* its picture has been written, but its frame goes on */
    bool has_recorded;

    struct bl_sound_spool spool;
    struct bl_output wav;
};

/* Either path may be NULL, and both must last. */
bool bl_sdi_soundtrack_open(struct bl_sdi_soundtrack *track, const char *wav_path,
                            const char *film_path, struct bl_error *error);

static inline bool bl_sdi_soundtrack_is_wanted(const struct bl_sdi_soundtrack *track)
{
    return track->spool.beside != NULL;
}

/* After each line has been inspected. Recording starts with the first call. */
bool bl_sdi_soundtrack_take_line(struct bl_sdi_soundtrack *track,
                                 const struct bl_sdi_receiver *receiver,
                                 const struct bl_sdi_deembedder *audio,
                                 const struct bl_sdi_recorder *recorder, struct bl_error *error);

/*
 * Commits the recorder's film too. With no sound it leaves no WAV. `note` gets what the user should
 * be told, or NULL.
 */
bool bl_sdi_soundtrack_commit(struct bl_sdi_soundtrack *track,
                              const struct bl_sdi_deembedder *audio,
                              struct bl_sdi_recorder *recorder, const char **note,
                              struct bl_error *error);

/* For a snapshot. */
void bl_sdi_soundtrack_copy_state(struct bl_sdi_soundtrack *track, struct bl_copier *copier);
void bl_sdi_soundtrack_free(struct bl_sdi_soundtrack *track);

#endif
