#include "kit/levels.h"

#include <string.h>

const struct bl_pin_levels bl_lvcmos_levels[] = {
    {"*", "supply", .input_low = {0, 0.35}, .input_high = {0, 0.65}, .input_most = {0.3, 1},
     .output_high = {0, 1}},
    {NULL},
};

struct bl_listed_name bl_listed_name(const char *names, size_t index)
{
    struct bl_listed_name name = {""};
    if (!names)
        return name;
    for (names += strspn(names, " "); index > 0; index--) {
        names += strcspn(names, " ");
        names += strspn(names, " ");
    }
    memcpy(name.text, names, BL_MIN(strcspn(names, " "), sizeof name.text - 1));
    return name;
}
