/* ffmpeg as a child process, with an argument vector and no shell. */
#ifndef BL_FILES_FFMPEG_H
#define BL_FILES_FFMPEG_H

#include <stdio.h>
#include <sys/types.h>

#include "base/error.h"

enum bl_ffmpeg_job { BL_FFMPEG_READS, BL_FFMPEG_READS_SOUND, BL_FFMPEG_WRITES };

/* A zeroed one is not running. */
struct bl_ffmpeg {
    pid_t process;
    enum bl_ffmpeg_job job;
    const char *path; /* the user's name for the file */
    FILE *stream;     /* its standard output when it reads, and its input when it writes */
    FILE *messages;
};

/* Stands for the file among the arguments, and becomes "file:" and its name. */
#define BL_FFMPEG_FILE "FILE"

/* Left alone, ffmpeg repeats and drops the frames of a film whose rate varies. */
#define BL_FFMPEG_EACH_FRAME_ONCE "-fps_mode", "passthrough"

/* `arguments` ends with NULL. `file` is what ffmpeg opens, and `path` must last. */
bool bl_ffmpeg_start(struct bl_ffmpeg *ffmpeg, enum bl_ffmpeg_job job, const char *path,
                     const char *file, const char *const *arguments, struct bl_error *error);

/* If it has gone, this finishes it and gives the reason. Raises no SIGPIPE. */
bool bl_ffmpeg_send(struct bl_ffmpeg *ffmpeg, const void *data, size_t size,
                    struct bl_error *error);

/* Once all has been read or sent: waits for it, and explains a failure. */
bool bl_ffmpeg_finish(struct bl_ffmpeg *ffmpeg, struct bl_error *error);

/* Ends it early. Does nothing when it is not running. */
void bl_ffmpeg_stop(struct bl_ffmpeg *ffmpeg);

bool bl_is_still_picture(const char *path);

#endif
