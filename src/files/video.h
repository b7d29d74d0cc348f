/*
 * Pictures and films, a frame at a time. YUV4MPEG2 (.y4m) is read and written here; anything else,
 * and all RGB, goes through an ffmpeg child process. A still picture is a film of one frame.
 */
#ifndef BL_FILES_VIDEO_H
#define BL_FILES_VIDEO_H

#include "base/copier.h"
#include "protocols/picture.h"

enum { BL_VIDEO_LONGEST_SIDE = 8192 };

struct bl_video_reader;

/* Frames come at the file's own size. A file with no frame, or a truncated .y4m, is refused. */
struct bl_video_reader *bl_video_reader_open(const char *path, enum bl_pixels pixels,
                                             struct bl_error *error);
void bl_video_reader_close(struct bl_video_reader *reader);

/* Its shape is known once the file is open, and its data is the frame last read. */
const struct bl_picture *bl_video_reader_picture(const struct bl_video_reader *reader);

/* A .y4m is taken as it is, so that it stays exact; anything else can be scaled. */
bool bl_video_reader_can_scale(const struct bl_video_reader *reader);

/* Starts again, with frames scaled to fit this size between black borders. For 4:2:2 only. */
bool bl_video_reader_scale(struct bl_video_reader *reader, uint32_t width, uint32_t height,
                           struct bl_error *error);

/* Reads the next frame, or sets *ended and keeps the last one. */
bool bl_video_read(struct bl_video_reader *reader, bool *ended, struct bl_error *error);

/* The same, but the first frame follows the last. */
bool bl_video_read_looping(struct bl_video_reader *reader, struct bl_error *error);

/* Just after that call: whether it gave the first frame again. */
bool bl_video_reader_has_restarted(const struct bl_video_reader *reader);

/* Takes NULL too. After a restore, call bl_video_reader_resume() before using the picture. */
void bl_video_reader_copy_state(struct bl_video_reader *reader, struct bl_copier *copier);
bool bl_video_reader_resume(struct bl_video_reader *reader, struct bl_error *error);

/* Notes that the frame last read is sent from `time` on. False when memory runs out. */
bool bl_video_mark(struct bl_video_reader *reader, int64_t time);

/*
 * When reading is over: goes back to the frame that was being sent at `time`, unless that would be
 * slow or the film is a pipe. Gives the number, from 1, of the frame that the reader then holds.
 */
uint64_t bl_video_recall(struct bl_video_reader *reader, int64_t time);

struct bl_video_writer;

/* The suffix gives the format; with none it is y4m. */
struct bl_video_writer *bl_video_writer_open(const char *path, struct bl_error *error);

/* The first picture sets the shape, and all must have its size. A still keeps only the first. */
bool bl_video_write(struct bl_video_writer *writer, const struct bl_picture *picture,
                    struct bl_error *error);

/*
 * For a snapshot. It takes NULL too. ffmpeg cannot go back, so from the first save on its frames
 * wait in a temporary file until the commit.
 */
void bl_video_writer_copy_state(struct bl_video_writer *writer, struct bl_copier *copier);

/* By its suffix. A pipe or device cannot, as the sound is added to the finished file. */
bool bl_film_can_hold_sound(const char *path);

struct bl_sound_spool;

/* The commit then adds these channels of a settled spool, if the file can hold sound. */
void bl_video_writer_add_sound(struct bl_video_writer *writer, const struct bl_sound_spool *sound,
                               uint32_t channels);

/* Each frees the writer. With no frames, commit leaves no file. Discard takes NULL. */
bool bl_video_writer_commit(struct bl_video_writer *writer, struct bl_error *error);
void bl_video_writer_discard(struct bl_video_writer *writer);

#endif
