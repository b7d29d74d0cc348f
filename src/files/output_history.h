/*
 * Takes an output file back to a snapshot, for output.c.
 *
 * Snapshots are restored in any order, so bytes that one of them holds are never overwritten. After
 * a restore, writing goes on beyond them all, and the file is a list of pieces with gaps between.
 * The gaps are closed when the file is complete. The functions give false with errno set.
 */
#ifndef BL_FILES_OUTPUT_HISTORY_H
#define BL_FILES_OUTPUT_HISTORY_H

#include <stdio.h>

#include "base/copier.h"

/* NULL when memory runs out. */
struct bl_output_history *bl_output_history_new(void);
void bl_output_history_free(struct bl_output_history *history);

/* Both are NULL for a file that is not open yet. */
bool bl_output_history_copy(struct bl_output_history *history, FILE *stream,
                            struct bl_copier *copier);

/* Closes the gaps. Nothing more can be written or restored. */
bool bl_output_history_settle(const struct bl_output_history *history, FILE *stream);

#endif
