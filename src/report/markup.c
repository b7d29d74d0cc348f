#include "report/markup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"

void bl_print_wrapped(FILE *to, const char *text, size_t column, size_t indent)
{
    for (bool first = true; *text; first = false) {
        const size_t gap = strspn(text, " ");
        const size_t word = strcspn(text + gap, " \n");
        const bool breaks = text[gap] == '\n';
        if (breaks || (!first && column + gap + word > BL_PAGE_WIDTH)) {
            fprintf(to, "\n%*s", (int)indent, "");
            column = indent;
        } else {
            fprintf(to, "%*s", (int)gap, "");
            column += gap;
        }
        fwrite(text + gap, 1, word, to);
        column += word;
        text += gap + word + breaks;
    }
    fputc('\n', to);
}

/* The length of the UTF-8 character that starts the text, or 0 if XML could not hold it. */
static size_t character_length(const char *text)
{
    uint32_t code;
    const size_t length = bl_utf8_get(text, &code);
    return (code | 1) == 0xFFFF ? 0 : length;
}

void bl_print_escaped(FILE *to, const char *text)
{
    bl_print_escaped_up_to(to, text, text + strlen(text));
}

void bl_print_escaped_up_to(FILE *to, const char *text, const char *end)
{
    while (text < end) {
        const size_t length = character_length(text);
        if (strchr("&<>\"'\n\t", *text))
            fprintf(to, "&#%d;", *text);
        else if (length == 0 || (uint8_t)*text < ' ')
            fputc('?', to);
        else
            fwrite(text, 1, length, to);
        text += BL_MAX(length, 1);
    }
}

void bl_print_base64(FILE *to, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < size ? bytes[at + i] : 0U);
        for (size_t i = 0; i < 4; i++)
            fputc(at + i <= size ? digits[group >> (18 - 6 * i) & 63] : '=', to);
    }
}

json_t *bl_json_text(const char *text)
{
    if (!text)
        return json_null();
    char *copy = strdup(text);
    for (char *at = copy; at && *at; at += character_length(at)) {
        if (character_length(at) == 0)
            *at = '?';
    }
    json_t *string = copy ? json_string(copy) : NULL;
    free(copy);
    return string;
}

json_t *bl_json_number(double number)
{
    if (!isfinite(number))
        return json_null();
    return number == floor(number) && fabs(number) < 9e18 ? json_integer((json_int_t)number)
                                                          : json_real(number);
}

json_t *bl_json_append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

json_t *bl_json_set(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

bool bl_json_print(json_t *document, FILE *to, struct bl_error *error)
{
    const bool written =
        document && json_dumpf(document, to, JSON_INDENT(2) | JSON_REAL_PRECISION(15)) == 0;
    json_decref(document);
    fputs(written ? "\n" : "", to);
    /* A write error stays on the stream, for its owner to report. */
    return written || ferror(to) || bl_out_of_memory(error);
}
