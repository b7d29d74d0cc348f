/*
 * Lets a reader that can only go forward be taken back, by a loop or a snapshot.
 *
 * A file is read as records: blocks of words, packets or frames. Its end is a record too, and the
 * file's first record follows that. The saved state is only the number of the record in hand. From
 * the first save on, recent records are kept in memory; going back further reads the file again.
 */
#ifndef BL_FILES_TAPE_H
#define BL_FILES_TAPE_H

#include "base/copier.h"

struct bl_record {
    const void *data; /* a copy of it has slack */
    size_t size;      /* in bytes */
    int64_t label;    /* the reader's own: a count or a time */
    bool is_end;
};

struct bl_tape_reader {
    /* The record's data must last until the next call. */
    bool (*read)(void *context, struct bl_record *record, struct bl_error *error);
    /*
     * Goes back to the start, with *index set to 0. A reader that can seek may instead leave
     * *index, and go to the record of that number in the file, which it has read before.
     */
    bool (*rewind)(void *context, uint64_t *index, struct bl_error *error);
    void *context;
    const char *path; /* it must last */
};

struct bl_tape;

struct bl_tape *bl_tape_new(struct bl_tape_reader reader, struct bl_error *error);
void bl_tape_free(struct bl_tape *tape);

/* Takes the next record in hand. Records last until the next call. */
bool bl_tape_next(struct bl_tape *tape, struct bl_record *record, struct bl_error *error);

/* The same, but if `repeat` is set it passes over the file's end. */
bool bl_tape_next_repeating(struct bl_tape *tape, bool repeat, struct bl_record *record,
                            struct bl_error *error);

/* The record in hand, which is empty before the first. After a restore this may read the file. */
bool bl_tape_current(struct bl_tape *tape, struct bl_record *record, struct bl_error *error);

/* How many records have been taken. It may be set to any value that it has had. */
uint64_t bl_tape_position(const struct bl_tape *tape);
void bl_tape_set_position(struct bl_tape *tape, uint64_t position);

/* Takes NULL too. A pipe or device is refused for a snapshot. */
void bl_tape_copy_state(struct bl_tape *tape, struct bl_copier *copier);

#endif
