/* The first thing that a sink found wrong, with the words or bits on each side of it. */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_FIRST_ERROR_H
#define BL_PARTS_INSTRUMENTS_COMMON_FIRST_ERROR_H

#include "parts/instruments/common/stream.h"

enum { BL_WORDS_BESIDE = 4, BL_BITS_BESIDE = 16, BL_MOST_EXCERPT = 2 * BL_BITS_BESIDE + 1 };

/* Some items of a stream in a row. Item `before` is the wrong one, if there are that many. */
struct bl_excerpt {
    uint32_t items[BL_MOST_EXCERPT];
    uint32_t count;
    uint32_t before;
};

/* Zero means that there has been none. */
struct bl_first_error {
    bool is_seen;
    bl_time time;
    char place[64];  /* "frame 3, byte 17", or empty */
    char cause[160]; /* "code violation"; empty for an item that differs from the expected one */
    struct bl_excerpt expected;
    struct bl_excerpt received;
    /* While it waits for the items that follow: the wrong one's number, as received and as sent. */
    bool is_open;
    int64_t received_number;
    int64_t sent_number;
};

/* The last items before the block that is being taken. */
struct bl_recent_items {
    uint32_t items[BL_BITS_BESIDE]; /* by their numbers, modulo the size */
    int64_t count;                  /* ever */
};

static inline uint32_t bl_items_beside(struct bl_stream stream)
{
    return stream.kind == BL_STREAM_BITS ? BL_BITS_BESIDE : BL_WORDS_BESIDE;
}

/* For an open error: copies what it still lacks from the recent items and the block after them. */
void bl_first_error_fill(struct bl_first_error *error, const struct bl_recent_items *recent,
                         struct bl_stream stream, struct bl_bits block);

/* The block becomes part of the past. */
void bl_recent_items_add(struct bl_recent_items *recent, struct bl_stream stream,
                         struct bl_bits block);

/* "K28.5", "3FF" or "1". */
struct bl_shown bl_show_item(struct bl_stream stream, uint32_t item);

/* "frame 3, byte 17: expected D10.2, but got D11.2". */
void bl_first_error_describe(const struct bl_first_error *error, struct bl_stream stream,
                             char *text, size_t size);

#endif
