/* Video files at the two ends of an SDI link, for the commands and the instruments alike. */
#ifndef BL_FILES_SDI_VIDEO_H
#define BL_FILES_SDI_VIDEO_H

#include "files/video.h"
#include "protocols/sdi/receiver.h"
#include "protocols/sdi/sender.h"

#define BL_SDI_USUAL_FORMAT "1080i60"

/* NULL and "auto" give a NULL *format. */
bool bl_sdi_format_or_auto(const char *name, const struct bl_sdi_format **format,
                           struct bl_error *error);

/* Its pictures fit *format. If that is NULL, the file chooses it. */
struct bl_video_reader *bl_sdi_video_open(const char *path, const struct bl_sdi_format **format,
                                          struct bl_error *error);

/* What the user should be told of how its pictures are sent, or NULL. */
const char *bl_sdi_video_note(const struct bl_video_reader *reader,
                              const struct bl_sdi_sender *sender);

/* Starts zeroed, with `writer` then opened by the caller. */
struct bl_sdi_recorder {
    struct bl_video_writer *writer;
    struct bl_picture picture;
    uint64_t frames;
    uint64_t skipped;          /* of another size than the first */
    bool is_one_row_lower;     /* 525i that is recorded from line 20, and top field first */
    uint16_t line_20[2 * 720]; /* of the first picture, which decides that */
};

/*
 * For the receiver's `picture_begins`: where the picture goes. NULL with no error is one of another
 * size, which is left out.
 */
struct bl_picture *bl_sdi_recorder_picture(struct bl_sdi_recorder *recorder,
                                           const struct bl_sdi_receiver *receiver,
                                           struct bl_error *error);
bool bl_sdi_recorder_write(struct bl_sdi_recorder *recorder, const struct bl_sdi_format *format,
                           struct bl_error *error);

/* For a snapshot. */
void bl_sdi_recorder_copy_state(struct bl_sdi_recorder *recorder, struct bl_copier *copier);

/* Both do nothing with no writer. */
bool bl_sdi_recorder_commit(struct bl_sdi_recorder *recorder, struct bl_error *error);
void bl_sdi_recorder_free(struct bl_sdi_recorder *recorder);

#endif
