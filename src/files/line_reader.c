#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "files/hex_words.h"
#include "files/line_words.h"
#include "files/path.h"
#include "files/tape.h"

struct bl_line_reader {
    char *path;
    enum bl_line_format format;
    uint32_t width;
    FILE *stream;
    struct bl_hex_words hex;
    bool (*check)(uint32_t word, struct bl_error *error);
    uint64_t words_read;
    uint8_t *packed;
    void *words;
    struct bl_bit_feed feed;
};

enum bl_line_format bl_line_format_of(const char *path)
{
    if (bl_has_suffix(path, ".u16"))
        return BL_FILE_U16;
    return bl_has_suffix(path, ".hex") ? BL_FILE_HEX : BL_FILE_BITS;
}

enum { ENOUGH_TO_GUESS = 128 };

static bool is_hex_text(const char *path)
{
    char head[BL_TEXT_HEAD_SIZE];
    const size_t size = bl_text_head(path, head);
    const char *at = head;
    while (*(at += strspn(at, "0123456789abcdefABCDEF \t\r\n")) == '/' && at[1] == '/')
        at += strcspn(at, "\r\n");
    return size >= ENOUGH_TO_GUESS && at == head + size && strpbrk(head, "\r\n");
}

/* No line code sends ten-bit words with six zeros between, or nothing but hexadecimal text. */
enum bl_line_format bl_line_format_guess(const char *path)
{
    if (is_hex_text(path))
        return BL_FILE_HEX;
    uint8_t head[BL_HEAD_SIZE];
    const size_t size = bl_read_head(path, head);
    uint32_t high_bytes = 0;
    for (size_t i = 1; i < size; i += 2)
        high_bytes |= head[i];
    return size >= ENOUGH_TO_GUESS && high_bytes == 3 ? BL_FILE_U16 : bl_line_format_of(path);
}

static bool open_file(struct bl_line_reader *reader, struct bl_error *error)
{
    reader->words_read = 0;
    if (reader->format == BL_FILE_HEX) {
        reader->hex = (struct bl_hex_words){.text = bl_text_open(reader->path, 0, error),
                                            .width = reader->width};
        return reader->hex.text != NULL;
    }
    reader->stream = fopen(reader->path, "rbe");
    return reader->stream || bl_file_error(error, "read", reader->path);
}

static void close_file(struct bl_line_reader *reader)
{
    if (reader->stream)
        fclose(reader->stream);
    if (reader->hex.text)
        bl_text_close(reader->hex.text);
    reader->stream = NULL;
    reader->hex.text = NULL;
}

struct bl_line_reader *bl_line_reader_open(const char *path, enum bl_line_format format,
                                           uint32_t width, struct bl_error *error)
{
    if (!line_format_fits(path, format, width, error))
        return NULL;
    struct bl_line_reader *reader = malloc(sizeof *reader);
    if (reader)
        *reader = (struct bl_line_reader){
            .path = strdup(path),
            .format = format,
            .width = width,
            .packed = bl_buffer_new(bl_bytes_for_bits((size_t)BL_LINE_BLOCK_WORDS * width)),
            .words = bl_buffer_new(BL_LINE_BLOCK_WORDS * bl_word_size(width)),
        };
    if (!reader || !reader->path || !reader->packed || !reader->words)
        bl_out_of_memory(error);
    else if (open_file(reader, error))
        return reader;
    bl_line_reader_close(reader);
    return NULL;
}

struct bl_line_reader *bl_line_reader_of(struct bl_bit_feed feed, struct bl_error *error)
{
    struct bl_line_reader *reader = calloc(1, sizeof *reader);
    if (reader) {
        reader->feed = feed;
        return reader;
    }
    feed.close(feed.context);
    bl_out_of_memory(error);
    return NULL;
}

void bl_line_reader_close(struct bl_line_reader *reader)
{
    if (!reader)
        return;
    if (reader->feed.close)
        reader->feed.close(reader->feed.context);
    close_file(reader);
    bl_buffer_free(reader->packed);
    bl_buffer_free(reader->words);
    free(reader->path);
    free(reader);
}

bool bl_line_reader_rewind(struct bl_line_reader *reader, struct bl_error *error)
{
    if (bl_is_pipe_or_device(reader->path))
        return bl_bad_input(error, "%s: a pipe or device cannot be read again; use a file",
                            reader->path);
    close_file(reader);
    return open_file(reader, error);
}

void bl_line_reader_set_check(struct bl_line_reader *reader,
                              bool (*check)(uint32_t word, struct bl_error *error))
{
    reader->check = check;
}

static bool read_bytes(struct bl_line_reader *reader, void *to, size_t room, size_t *size,
                       struct bl_error *error)
{
    *size = fread(to, 1, room, reader->stream);
    return !ferror(reader->stream) || bl_file_error(error, "read", reader->path);
}

static bool read_packed(struct bl_line_reader *reader, struct bl_bits *bits, struct bl_error *error)
{
    size_t size;
    const bool ok =
        read_bytes(reader, reader->packed, BL_LINE_BLOCK_WORDS / 8 * reader->width, &size, error);
    *bits = (struct bl_bits){reader->packed, 0, size * 8};
    return ok;
}

static bool read_u16(struct bl_line_reader *reader, size_t *count, struct bl_error *error)
{
    const uint16_t *words = reader->words;
    size_t size;
    if (!read_bytes(reader, reader->words, BL_LINE_BLOCK_WORDS * sizeof *words, &size, error))
        return false;
    if (size % sizeof *words)
        return bl_bad_input(error, "%s: ends in half a word; it is truncated, or is no .u16 file",
                            reader->path);
    *count = size / sizeof *words;
    uint64_t all = 0;
    for (size_t i = 0; i < *count; i += 4)
        all |= bl_load64(words + i);
    const bool suspect = all & ~(bl_low_mask(reader->width) * UINT64_C(0x0001000100010001));
    for (size_t i = 0; suspect && i < *count; i++) {
        if (words[i] >> reader->width)
            return bl_bad_input(error,
                                "%s: word %" PRIu64 " is %04X, which does not fit in %u bits; a "
                                ".u16 file is little-endian, with each word at the bottom",
                                reader->path, reader->words_read + i, words[i], reader->width);
    }
    for (size_t i = 0; reader->check && i < *count; i++) {
        if (!reader->check(words[i], error)) {
            bl_error_prefix(error, "%s: word %" PRIu64 ": ", reader->path, reader->words_read + i);
            return false;
        }
    }
    reader->words_read += *count;
    return true;
}

static bool read_hex(struct bl_line_reader *reader, size_t *count, struct bl_error *error)
{
    uint32_t word;
    for (*count = 0;
         *count < BL_LINE_BLOCK_WORDS && bl_hex_words_next(&reader->hex, &word, error);) {
        if (reader->check && !reader->check(word, error)) {
            bl_text_locate(reader->hex.text, error);
            return false;
        }
        bl_word_put(reader->words, reader->width, (*count)++, word);
    }
    return error->status == BL_OK;
}

bool bl_line_read_words(struct bl_line_reader *reader, const void **words, size_t *count,
                        struct bl_error *error)
{
    *words = reader->words;
    *count = 0;
    if (reader->format == BL_FILE_U16)
        return read_u16(reader, count, error);
    if (reader->format == BL_FILE_HEX)
        return read_hex(reader, count, error);
    struct bl_bits bits;
    if (!read_packed(reader, &bits, error))
        return false;
    *count = bits.count / reader->width;
    line_words_unpack(reader->words, bits.data, reader->width, *count);
    return true;
}

bool bl_line_reader_is_packed(const struct bl_line_reader *reader)
{
    return !reader->feed.read && reader->format == BL_FILE_BITS;
}

bool bl_line_read_bits(struct bl_line_reader *reader, struct bl_bits *bits, struct bl_error *error)
{
    if (reader->feed.read)
        return reader->feed.read(reader->feed.context, bits, error);
    if (reader->format == BL_FILE_BITS)
        return read_packed(reader, bits, error);
    const void *words;
    size_t count;
    if (!bl_line_read_words(reader, &words, &count, error))
        return false;
    line_words_pack(reader->packed, 0, words, reader->width, count);
    *bits = (struct bl_bits){reader->packed, 0, count * reader->width};
    return true;
}

static bool record_of_bits(void *reader, struct bl_record *record, struct bl_error *error)
{
    struct bl_bits bits = {0};
    const bool read = bl_line_read_bits(reader, &bits, error);
    *record = (struct bl_record){bits.data, bl_bytes_for_bits(bits.count), (int64_t)bits.count,
                                 bits.count == 0};
    return read;
}

static bool record_of_words(void *context, struct bl_record *record, struct bl_error *error)
{
    struct bl_line_reader *reader = context;
    const void *words;
    size_t count;
    const bool read = bl_line_read_words(reader, &words, &count, error);
    *record =
        (struct bl_record){words, count * bl_word_size(reader->width), (int64_t)count, count == 0};
    return read;
}

static bool rewind_tape(void *reader, uint64_t *index, struct bl_error *error)
{
    *index = 0;
    return bl_line_reader_rewind(reader, error);
}

struct bl_tape *bl_line_reader_tape(struct bl_line_reader *reader, bool as_bits,
                                    struct bl_error *error)
{
    return bl_tape_new((struct bl_tape_reader){as_bits ? record_of_bits : record_of_words,
                                               rewind_tape, reader, reader->path},
                       error);
}
