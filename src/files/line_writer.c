#include <stdlib.h>

#include "files/line_words.h"
#include "files/output.h"

struct bl_line_writer {
    struct bl_output output;
    enum bl_line_format format;
    uint32_t width;
    uint8_t *packed; /* room for one block */
    size_t held;     /* bits in it */
    void *words;
};

struct bl_line_writer *bl_line_writer_open(const char *path, uint32_t width, struct bl_error *error)
{
    const enum bl_line_format format = bl_line_format_of(path);
    if (!line_format_fits(path, format, width, error))
        return NULL;
    struct bl_line_writer *writer = malloc(sizeof *writer);
    if (writer)
        *writer = (struct bl_line_writer){
            .format = format,
            .width = width,
            .packed = bl_buffer_new(bl_bytes_for_bits((size_t)BL_LINE_BLOCK_WORDS * width)),
            .words = bl_buffer_new(BL_LINE_BLOCK_WORDS * sizeof(uint32_t)),
        };
    if (!writer || !writer->packed || !writer->words)
        bl_out_of_memory(error);
    else if (bl_output_open(&writer->output, path, error))
        return writer;
    bl_line_writer_discard(writer);
    return NULL;
}

void bl_line_writer_discard(struct bl_line_writer *writer)
{
    if (!writer)
        return;
    bl_output_discard(&writer->output);
    bl_buffer_free(writer->packed);
    bl_buffer_free(writer->words);
    free(writer);
}

static bool put_hex(struct bl_line_writer *writer, const void *words, size_t count,
                    struct bl_error *error)
{
    char text[4096];
    const uint32_t digits = (writer->width + 3) / 4;
    for (size_t i = 0; i < count;) {
        size_t length = 0;
        for (; i < count && length + digits < sizeof text; i++) {
            const uint32_t word = bl_word_at(words, writer->width, i);
            for (uint32_t digit = digits; digit-- > 0;)
                text[length++] = "0123456789ABCDEF"[word >> 4 * digit & 15];
            text[length++] = '\n';
        }
        if (!bl_output_write(&writer->output, text, length, error))
            return false;
    }
    return true;
}

static bool put_words(struct bl_line_writer *writer, const void *words, size_t count,
                      struct bl_error *error)
{
    if (writer->format == BL_FILE_HEX)
        return put_hex(writer, words, count, error);
    return bl_output_write(&writer->output, words, count * sizeof(uint16_t), error);
}

static bool flush(struct bl_line_writer *writer, struct bl_error *error)
{
    const size_t held = writer->held;
    writer->held = 0;
    bl_bits_put(writer->packed, held, 32, 0);
    if (writer->format == BL_FILE_BITS)
        return bl_output_write(&writer->output, writer->packed, bl_bytes_for_bits(held), error);
    const size_t count = (held + writer->width - 1) / writer->width;
    line_words_unpack(writer->words, writer->packed, writer->width, count);
    return put_words(writer, writer->words, count, error);
}

static size_t room(const struct bl_line_writer *writer)
{
    return (size_t)BL_LINE_BLOCK_WORDS * writer->width - writer->held;
}

bool bl_line_write_bits(struct bl_line_writer *writer, struct bl_bits bits, struct bl_error *error)
{
    for (size_t done = 0, count; done < bits.count; done += count) {
        count = BL_MIN(bits.count - done, room(writer));
        bl_bits_copy(writer->packed, writer->held, bl_bits_slice(bits, done, count));
        writer->held += count;
        if (!room(writer) && !flush(writer, error))
            return false;
    }
    return true;
}

bool bl_line_write_words(struct bl_line_writer *writer, const void *words, size_t count,
                         struct bl_error *error)
{
    if (writer->format != BL_FILE_BITS)
        return put_words(writer, words, count, error);
    const uint32_t width = writer->width;
    for (size_t done = 0, some; done < count; done += some) {
        some = BL_MIN(count - done, room(writer) / width);
        line_words_pack(writer->packed, writer->held,
                        (const uint8_t *)words + done * bl_word_size(width), width, some);
        writer->held += some * width;
        if (room(writer) < width && !flush(writer, error))
            return false;
    }
    return true;
}

void bl_line_writer_copy_state(struct bl_line_writer *writer, struct bl_copier *copier)
{
    if (!writer)
        return;
    bl_output_copy_state(&writer->output, copier);
    BL_COPY(copier, writer->held);
    bl_copy(copier, writer->packed, bl_bytes_for_bits(writer->held));
}

bool bl_line_writer_commit(struct bl_line_writer *writer, struct bl_error *error)
{
    const bool done = flush(writer, error) && bl_output_commit(&writer->output, error);
    bl_line_writer_discard(writer);
    return done;
}
