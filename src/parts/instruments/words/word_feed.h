/* The words of a word-source: a list, a file or a pattern, in flat memory. */
#ifndef BL_PARTS_INSTRUMENTS_WORDS_WORD_FEED_H
#define BL_PARTS_INSTRUMENTS_WORDS_WORD_FEED_H

#include "files/line_data.h"
#include "files/tape.h"
#include "parts/instruments/common/stream.h"

extern const char *const bl_word_pattern_names[];

struct bl_word_feed {
    struct bl_stream stream;
    bool repeat;

    struct bl_line_reader *reader; /* of a file too long to be a list */
    struct bl_tape *tape;          /* over that reader */
    void *list;
    size_t list_count;

    bool counts; /* a pattern that is not random */
    uint64_t key;
    uint64_t position; /* in the pattern, the list or the tape's record */
};

/* By the part's `file`, `words`, `pattern` and `repeat`. It checks every word. */
bool bl_word_feed_open(struct bl_word_feed *feed, const struct bl_part *part,
                       struct bl_stream stream, struct bl_error *error);
void bl_word_feed_close(struct bl_word_feed *feed);
void bl_word_feed_copy_state(struct bl_word_feed *feed, struct bl_copier *copier);

/* `words` has slack. Lowers *count at the end. */
bool bl_word_feed_read(struct bl_word_feed *feed, void *words, size_t *count,
                       struct bl_error *error);

#endif
