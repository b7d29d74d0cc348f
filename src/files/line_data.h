/*
 * Streams `.bits`, `.u16` and `.hex` files in flat memory. Any of them can be taken as words of 1
 * to 32 bits, or as the bits of those words, low bit first. Use one of the two ways on a file.
 * Line data has a width of 10; plain bytes are a `.bits` file with a width of 8.
 */
#ifndef BL_FILES_LINE_DATA_H
#define BL_FILES_LINE_DATA_H

#include "base/bits.h"
#include "base/copier.h"

enum bl_line_format { BL_FILE_BITS, BL_FILE_U16, BL_FILE_HEX };

/* By the suffix, in any letter case. One that is not known means packed bits. */
enum bl_line_format bl_line_format_of(const char *path);

/* For ten-bit line data to read: by the content where that is plain, and otherwise as above. */
enum bl_line_format bl_line_format_guess(const char *path);

struct bl_line_reader;

struct bl_line_reader *bl_line_reader_open(const char *path, enum bl_line_format format,
                                           uint32_t width, struct bl_error *error);

/* Bits that are worked out rather than stored. `read` acts as bl_line_read_bits() does. */
struct bl_bit_feed {
    void *context;
    bool (*read)(void *context, struct bl_bits *bits, struct bl_error *error);
    void (*close)(void *context);
};

/* A reader for bl_line_read_bits() alone. It owns the feed, even if it fails. */
struct bl_line_reader *bl_line_reader_of(struct bl_bit_feed feed, struct bl_error *error);

void bl_line_reader_close(struct bl_line_reader *reader);
bool bl_line_reader_is_packed(const struct bl_line_reader *reader);
bool bl_line_reader_rewind(struct bl_line_reader *reader, struct bl_error *error);

/* Refuses, with its place, any word of a .u16 or .hex file that `check` refuses. */
void bl_line_reader_set_check(struct bl_line_reader *reader,
                              bool (*check)(uint32_t word, struct bl_error *error));

enum { BL_LINE_BLOCK_WORDS = 8192 }; /* the most that one read gives */

/* The next block. It has slack and lasts until the next call. A count of 0 is the end. */
bool bl_line_read_bits(struct bl_line_reader *reader, struct bl_bits *bits, struct bl_error *error);

/*
 * The same as words: uint16_t up to a width of 16, and uint32_t above. Bits at the end of a packed
 * file that make no whole word are dropped.
 */
bool bl_line_read_words(struct bl_line_reader *reader, const void **words, size_t *count,
                        struct bl_error *error);

/*
 * The rest of the file as a tape (files/tape.h) of those blocks, each labelled with its count of
 * bits or words. The reader must outlast it.
 */
struct bl_tape *bl_line_reader_tape(struct bl_line_reader *reader, bool as_bits,
                                    struct bl_error *error);

struct bl_line_writer;

/* The suffix gives the format. The file appears, whole, at commit. */
struct bl_line_writer *bl_line_writer_open(const char *path, uint32_t width,
                                           struct bl_error *error);

/* Both need slack. Zeros fill out the last byte or word of the file. */
bool bl_line_write_bits(struct bl_line_writer *writer, struct bl_bits bits, struct bl_error *error);
bool bl_line_write_words(struct bl_line_writer *writer, const void *words, size_t count,
                         struct bl_error *error);

/* For a snapshot. It takes NULL too. */
void bl_line_writer_copy_state(struct bl_line_writer *writer, struct bl_copier *copier);

/* Each frees the writer. Discard takes NULL. */
bool bl_line_writer_commit(struct bl_line_writer *writer, struct bl_error *error);
void bl_line_writer_discard(struct bl_line_writer *writer);

#endif
