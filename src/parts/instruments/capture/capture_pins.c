/* Gives each recorded signal a pin by its full path, and one by its own name where that is clear.
 */
#include <stdlib.h>

#include "parts/instruments/capture/capture.h"

static bool add_pin(struct bl_capture *capture, const struct bl_recording *recording,
                    const struct bl_recorded_name *name, const char *text, char space)
{
    struct bl_capture_pin *pin = bl_part_allocate(capture->part, sizeof *pin);
    char *copy = bl_part_allocate(capture->part, strlen(text) + 1);
    for (size_t i = 0; text[i]; i++)
        copy[i] = text[i] == ' ' ? space : text[i];
    pin->def = (struct bl_pin_def){copy, recording->signals.items[name->signal].width, BL_INOUT,
                                   .lowest_bit = name->lowest_bit, .replays = true};
    pin->port = bl_part_add_pin(capture->part, &pin->def);
    pin->signal = name->signal;
    return BL_PUSH(capture->pins, pin);
}

static int by_leaf_then_depth(const void *left, const void *right)
{
    const struct bl_recorded_name *a = left, *b = right;
    const int order = strcmp(a->leaf, b->leaf);
    if (order)
        return order;
    if (a->depth != b->depth)
        return a->depth < b->depth ? -1 : 1;
    return (a->signal > b->signal) - (a->signal < b->signal);
}

/* The outermost of several signals with one name has it, unless another is as far out. */
static bool owns_its_leaf(const struct bl_recorded_name *names, size_t index, size_t count)
{
    const struct bl_recorded_name *name = &names[index];
    if (index && strcmp(name->leaf, name[-1].leaf) == 0)
        return false;
    for (const struct bl_recorded_name *other = name + 1;
         other < names + count && other->depth == name->depth &&
         strcmp(other->leaf, name->leaf) == 0;
         other++)
        if (other->signal != name->signal)
            return false;
    return true;
}

bool bl_capture_add_pins(struct bl_capture *capture, const struct bl_recording *recording,
                         struct bl_error *error)
{
    struct bl_recorded_name *names = recording->names.items;
    const size_t count = recording->names.count;
    qsort(names, count, sizeof *names, by_leaf_then_depth);
    for (size_t i = 0; i < count; i++) {
        const struct bl_recorded_name *name = &names[i];
        if (recording->signals.items[name->signal].words)
            continue;
        const bool plain = owns_its_leaf(names, i, count);
        if (!plain && !name->depth)
            return bl_bad_input(error, "%s: two signals are called '%s'; rename one",
                                bl_option(capture->part, "file")->text, name->leaf);
        if ((plain && !add_pin(capture, recording, name, name->leaf, '_')) ||
            (plain && strchr(name->leaf, ' ') &&
             !add_pin(capture, recording, name, name->leaf, ' ')) ||
            (name->depth && !add_pin(capture, recording, name, name->path, '_')))
            return bl_out_of_memory(error);
    }
    return true;
}
