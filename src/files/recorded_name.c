/* The ways in which tools spell a signal's name. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "files/recording.h"

uint32_t bl_cut_bit_range(char *name, uint32_t *lowest_bit)
{
    *lowest_bit = 0;
    char *open = strrchr(name, '['), *end;
    if (!open || open == name)
        return 0;
    const long left = strtol(open + 1, &end, 10);
    if (end == open + 1)
        return 0;
    if (strcmp(end, "]") == 0) {
        *end = 0;
        memmove(open, open + 1, strlen(open));
        return 0;
    }
    const size_t mark = *end == ':' ? 1 : strncmp(end, "..", 2) == 0 ? 2 : 0;
    if (!mark)
        return 0;
    const long right = strtol(end + mark, &end, 10);
    if (strcmp(end, "]") != 0 || BL_MIN(left, right) < -INT16_MAX ||
        BL_MAX(left, right) > INT16_MAX)
        return 0;
    while (open > name + 1 && open[-1] == ' ')
        open--;
    *open = 0;
    *lowest_bit = (uint32_t)BL_MAX(BL_MIN(left, right), 0);
    return (uint32_t)labs(left - right) + 1;
}

static bool is_separator(char letter)
{
    return letter == '.' || letter == '/' || letter == '|' || letter == '\\';
}

static int32_t plain_letter(char letter)
{
    return is_separator(letter) ? '.' : letter == ' ' ? '_' : tolower((unsigned char)letter);
}

bool bl_recorded_name_matches(const struct bl_recorded_name *name, const char *written,
                              size_t length)
{
    const char *path = name->path;
    size_t left = strlen(path);
    if (!length)
        return false;
    for (; length; length--, left--) {
        if (left && path[left - 1] == ':' && is_separator(written[length - 1]))
            while (left && !is_separator(path[left - 1]))
                left--;
        if (!left || plain_letter(path[left - 1]) != plain_letter(written[length - 1]))
            return false;
    }
    return !left || is_separator(path[left - 1]) || path[left - 1] == ':';
}

uint32_t bl_recorded_name_levels(const struct bl_recorded_name *name)
{
    uint32_t levels = name->depth;
    for (const char *letter = name->leaf; *letter; letter++)
        levels += is_separator(*letter);
    return levels;
}
