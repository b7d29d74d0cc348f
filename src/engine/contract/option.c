/* Looks up the values of options and arguments. */
#include "base/nearest.h"
#include "engine/core/engine.h"

static void refuse_name(const struct bl_values *values, const char *name)
{
    struct bl_nearest nearest = {.written = name};
    for (size_t i = 0; values->options && values->options[i].name; i++)
        bl_nearest_offer(&nearest, values->options[i].name);
    bl_misuse_name(values->part, "option or argument", &nearest);
}

const struct bl_value *bl_value(const struct bl_values *values, const char *name)
{
    static const struct bl_value absent;
    static const struct bl_value harmless = {.rate = {1, 1}, .text = ""};
    for (size_t i = 0; values->options && values->options[i].name; i++) {
        if (strcmp(values->options[i].name, name) == 0)
            return &values->values[i];
    }
    if (!values->part)
        return &absent;
    refuse_name(values, name);
    return &harmless;
}

void bl_values_belong_to(struct bl_values *values, const struct bl_part *part)
{
    values->part = part;
    for (size_t i = 0; values->options && values->options[i].name; i++) {
        const struct bl_value *value = &values->values[i];
        for (size_t record = 0; value->records && record < value->count; record++)
            bl_values_belong_to(&value->records[record], part);
    }
}
