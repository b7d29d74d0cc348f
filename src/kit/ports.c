#include "kit/ports.h"

#include <string.h>

#include "base/macros.h"

uint32_t bl_pin_def_members(const struct bl_pin_def *def)
{
    return def->letters ? (uint32_t)strlen(def->letters) : BL_MAX(def->count, 1);
}

const char *bl_pin_def_family_mark(const struct bl_pin_def *def)
{
    return def->letters || def->count ? strchr(def->name, '#') : NULL;
}

void bl_pin_def_name(const struct bl_pin_def *def, uint32_t member, char *name, size_t size)
{
    const char *mark = bl_pin_def_family_mark(def);
    if (!mark)
        snprintf(name, size, "%s", def->name);
    else if (def->letters)
        snprintf(name, size, "%.*s%c%s", (int)(mark - def->name), def->name, def->letters[member],
                 mark + 1);
    else
        snprintf(name, size, "%.*s%u%s", (int)(mark - def->name), def->name, def->first + member,
                 mark + 1);
}
