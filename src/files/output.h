/*
 * An output file that is written whole or not at all: bytes go to a temporary file beside it,
 * which replaces it at commit. A device or pipe is written directly.
 */
#ifndef BL_FILES_OUTPUT_H
#define BL_FILES_OUTPUT_H

#include <stdio.h>

#include "base/copier.h"

/* A zeroed one is closed. */
struct bl_output {
    FILE *stream;    /* write errors may be ignored until commit, which reports them */
    char *path;      /* as the user wrote it */
    char *target;    /* with links followed */
    char *temporary; /* NULL for a device or pipe; it keeps the suffix, for a child to write to */
    struct bl_output_history *history; /* which bytes of the temporary file a restore has left */
};

bool bl_output_open(struct bl_output *output, const char *path, struct bl_error *error);

/* One that is only to be read back: beside `path`, or for a pipe or device, in TMPDIR. */
bool bl_output_open_scratch(struct bl_output *output, const char *path, struct bl_error *error);

bool bl_output_write(struct bl_output *output, const void *data, size_t size,
                     struct bl_error *error);

/*
 * For a snapshot; a pipe or device is refused. What is written after the save is taken back by a
 * restore. An output that was closed at the save is restored to empty.
 */
void bl_output_copy_state(struct bl_output *output, struct bl_copier *copier);

/* Leaves the stream at the start of all that has been written, to be read. Then discard it. */
bool bl_output_read_back(struct bl_output *output, struct bl_error *error);

/* Closes the output whether or not it succeeds. */
bool bl_output_commit(struct bl_output *output, struct bl_error *error);

/* Leaves any earlier file untouched. Does nothing to a closed output. */
void bl_output_discard(struct bl_output *output);

/* Refuses a file that could not be written, and leaves it as it is. */
bool bl_output_check(const char *path, struct bl_error *error);

/*
 * For the handler of a signal that ends the process: kills each ffmpeg child, and removes the
 * temporary file of every open output.
 */
void bl_output_abandon_all(void);

/* Whether two paths name one regular file, existing or yet to be made. */
bool bl_same_file(const char *a, const char *b);

#endif
