#include "kit/corner.h"

#include <strings.h>

const char *const bl_corner_names[] = {"min", "typ", "max", NULL};

bool bl_corner_named(const char *name, enum bl_corner *corner)
{
    for (int32_t i = 0; bl_corner_names[i]; i++) {
        if (strcasecmp(name, bl_corner_names[i]) == 0) {
            *corner = (enum bl_corner)(BL_CORNER_MIN + i);
            return true;
        }
    }
    return false;
}
