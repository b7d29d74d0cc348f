#include "parts/neighbours/registers/image.h"

#include "files/hex_words.h"

static uint32_t bytes_in_a_word(const struct bl_device_layout *layout)
{
    return (layout->width + 7) / 8;
}

static bool refuse_excess(const char *path, const struct bl_device_layout *layout,
                          struct bl_error *error)
{
    return bl_bad_input(error, "%s has more than the memory's %u words; raise `size`", path,
                        layout->size);
}

static bool refuse_empty(const char *path, struct bl_error *error)
{
    return bl_bad_input(error, "%s holds no words; for a blank memory, leave `file` out", path);
}

static bool read_hex(const char *path, const struct bl_device_layout *layout, uint32_t *words,
                     struct bl_error *error)
{
    struct bl_hex_words hex = {bl_text_open(path, 0, error), layout->width};
    if (!hex.text)
        return false;
    error->status = BL_OK;
    uint32_t word;
    for (size_t i = 0; error->status == BL_OK && bl_hex_words_next(&hex, &word, error); i++) {
        if (i < layout->size)
            words[i] = word;
        else
            refuse_excess(path, layout, error);
    }
    bl_text_close(hex.text);
    return error->status == BL_OK && (hex.count || refuse_empty(path, error));
}

static bool read_words(FILE *stream, const char *path, const struct bl_device_layout *layout,
                       uint32_t *words, struct bl_error *error)
{
    const uint32_t size = bytes_in_a_word(layout);
    uint8_t bytes[sizeof *words];
    size_t got = fread(bytes, 1, size, stream);
    if (!got && !ferror(stream))
        return refuse_empty(path, error);
    for (size_t i = 0; got == size; i++, got = fread(bytes, 1, size, stream)) {
        if (i == layout->size)
            return refuse_excess(path, layout, error);
        words[i] = 0;
        for (size_t byte = 0; byte < size; byte++)
            words[i] = words[i] << 8 | bytes[byte];
        if (words[i] > bl_low_mask(layout->width))
            return bl_bad_input(error, "%s: word %zu is 0x%X, which does not fit %u bits", path, i,
                                words[i], layout->width);
    }
    if (ferror(stream))
        return bl_file_error(error, "read", path);
    return !got || bl_bad_input(error, "%s ends in the middle of a word of %u bytes", path, size);
}

static bool read_bytes(const char *path, const struct bl_device_layout *layout, uint32_t *words,
                       struct bl_error *error)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return bl_file_error(error, "read", path);
    const bool ok = read_words(stream, path, layout, words, error);
    fclose(stream);
    return ok;
}

/* Programmers often keep an image so. Taken as bytes, its text would fill the memory unnoticed. */
static bool is_intel_hex(const char *path)
{
    enum { SHORTEST_RECORD = 10 };
    char head[BL_TEXT_HEAD_SIZE];
    bl_text_head(path, head);
    const char *colon = head + strspn(head, "\xEF\xBB\xBF \r\n");
    return *colon == ':' && strspn(colon + 1, "0123456789ABCDEFabcdef") >= SHORTEST_RECORD;
}

bool bl_device_image_read(const struct bl_part *part, const struct bl_device_layout *layout,
                          uint32_t *words, struct bl_error *error)
{
    const struct bl_value *contents = bl_option(part, "contents");
    const char *path = bl_option(part, "file")->text;
    const bool is_erased = bl_option(part, "non_volatile")->integer;
    for (size_t i = 0; i < layout->size; i++)
        words[i] = is_erased ? (uint32_t)bl_low_mask(layout->width) : 0;
    if (contents->given && path)
        return bl_value_refuse(contents, error, "give either `contents` or `file`");
    if (path && is_intel_hex(path))
        return bl_bad_input(error,
                            "%s is Intel HEX; make bytes of it with `objcopy -I ihex -O binary "
                            "--gap-fill 0xFF`",
                            path);
    if (path)
        return (bl_has_suffix(path, ".hex") ? read_hex : read_bytes)(path, layout, words, error);
    if (contents->count > layout->size)
        return refuse_excess("`contents`", layout, error) || bl_value_blame(contents, error);
    for (size_t i = 0; i < contents->count; i++) {
        if (!bl_device_word_fits(layout, contents, contents->integers[i], error))
            return false;
        words[i] = (uint32_t)contents->integers[i];
    }
    return true;
}

void bl_device_image_write(struct bl_file *file, const char *path,
                           const struct bl_device_layout *layout, const uint32_t *words)
{
    const uint32_t size = bytes_in_a_word(layout);
    const bool is_hex = bl_has_suffix(path, ".hex");
    for (size_t i = 0; i < layout->size; i++) {
        char text[16];
        const uint32_t high_first = __builtin_bswap32(words[i]) >> (32 - 8 * size);
        if (is_hex)
            bl_write(file, text,
                     (size_t)snprintf(text, sizeof text, "%0*X\n", (int)(2 * size), words[i]));
        else
            bl_write(file, &high_first, size);
    }
}
