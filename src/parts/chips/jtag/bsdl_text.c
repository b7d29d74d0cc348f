#include "parts/chips/jtag/bsdl_text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "files/text.h"

enum { MOST_BYTES = 4 << 20 };

/* These replace all between two joined strings, as a word may continue across the join. */
enum { GLUE = 1, GLUED_LINE_END = 2 };

static void glue(char *from, const char *end)
{
    for (; from < end; from++)
        *from = *from == '\n' ? GLUED_LINE_END : GLUE;
}

static void flatten(char *text)
{
    bool in_string = false;
    char *joining = NULL; /* where the last string ended, while only & and blanks have followed */
    for (char *at = text; *at; at++) {
        if (*at == '"') {
            *at = ' ';
            in_string = !in_string;
            if (in_string && joining)
                glue(joining, at + 1);
            joining = in_string ? NULL : at;
        } else if (in_string) {
            in_string = *at != '\n';
            if (*at == ';')
                *at = ' ';
        } else if (at[0] == '-' && at[1] == '-') {
            memset(at, ' ', strcspn(at, "\n"));
        } else if (*at != '&' && !isspace((unsigned char)*at)) {
            joining = NULL;
        }
    }
}

bool bl_bsdl_open(struct bl_bsdl *file, const char *path, struct bl_error *error)
{
    size_t length;
    *file = (struct bl_bsdl){path, error, bl_text_load(path, MOST_BYTES, &length, error)};
    if (!file->text)
        return false;
    flatten(file->text);
    file->at = file->text;
    bl_bsdl_advance(file);
    return true;
}

static bool is_glue(char c)
{
    return c == GLUE || c == GLUED_LINE_END;
}

static bool is_in_word(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

void bl_bsdl_advance(struct bl_bsdl *file)
{
    const char *at = file->at;
    while (isspace((unsigned char)*at) || is_glue(*at))
        at++;
    size_t length = 0;
    if (*at && !is_in_word(*at)) {
        file->word[length++] = isgraph((unsigned char)*at) ? *at : '?';
        file->at = at + 1;
    } else {
        for (; is_in_word(*at) || is_glue(*at); at++) {
            if (is_glue(*at))
                continue;
            file->at = at + 1;
            if (length + 1 < sizeof file->word)
                file->word[length++] = (char)toupper((unsigned char)*at);
        }
    }
    file->word[length] = '\0';
}

bool bl_bsdl_take(struct bl_bsdl *file, const char *word)
{
    if (strcmp(file->word, word) != 0)
        return false;
    bl_bsdl_advance(file);
    return true;
}

bool bl_bsdl_expect(struct bl_bsdl *file, const char *word)
{
    if (!*file->word)
        return bl_bsdl_refuse(file, "the file ends where '%s' is due; it may be cut short", word);
    return bl_bsdl_take(file, word) ||
           bl_bsdl_refuse(file, "found '%s' where '%s' is due", file->word, word);
}

bool bl_bsdl_number(struct bl_bsdl *file, const char *what, uint32_t least, uint32_t most,
                    uint32_t *number)
{
    char *end;
    const uint64_t value = strtoull(file->word, &end, 10);
    if (end == file->word || *end || value < least || value > most)
        return bl_bsdl_refuse(file, "%s is '%s', but must be a number from %u to %u", what,
                              file->word, least, most);
    *number = (uint32_t)value;
    bl_bsdl_advance(file);
    return true;
}

bool bl_bsdl_pattern(struct bl_bsdl *file, uint32_t length, uint32_t *value, uint32_t *mask)
{
    if (strlen(file->word) != length || strspn(file->word, "01X") != length)
        return bl_bsdl_refuse(file, "found '%s' where %u bits of 0, 1 or X are due", file->word,
                              length);
    *value = *mask = 0;
    for (const char *bit = file->word; *bit; bit++) {
        *value = *value << 1 | (*bit == '1');
        *mask = *mask << 1 | (*bit != 'X');
    }
    bl_bsdl_advance(file);
    return true;
}

bool bl_bsdl_find(struct bl_bsdl *file, const char *attribute)
{
    for (const char *end = strchr(file->text, ';'); end; end = strchr(end + 1, ';')) {
        file->at = end + 1;
        bl_bsdl_advance(file);
        if (!bl_bsdl_take(file, "ATTRIBUTE") || !bl_bsdl_take(file, attribute))
            continue;
        while (*file->word && !bl_bsdl_take(file, "IS"))
            bl_bsdl_advance(file);
        return true;
    }
    return false;
}

bool bl_bsdl_blame(const struct bl_bsdl *file)
{
    size_t line = 1;
    for (const char *at = file->text; at < file->at; at++)
        line += *at == '\n' || *at == GLUED_LINE_END;
    bl_error_prefix(file->error, "%s:%zu: ", file->path, line);
    return false;
}
