/*
 * Gives each recorded signal a pin by its full path, and one by its own name where that is clear.
 * Other names are left to capture_names.c.
 */
#include <stdlib.h>

#include "parts/instruments/capture/capture.h"

struct bl_capture_pin *bl_capture_add_pin(struct bl_capture *capture, const char *name,
                                          uint32_t width, uint32_t lowest_bit)
{
    struct bl_capture_pin *pin = bl_part_allocate(capture->part, sizeof *pin);
    pin->def =
        (struct bl_pin_def){name, width, BL_INOUT, .lowest_bit = lowest_bit, .replays = true};
    pin->port = bl_part_add_pin(capture->part, &pin->def);
    return BL_PUSH(capture->pins, pin) ? pin : NULL;
}

static bool add_pin(struct bl_capture *capture, const struct bl_recorded_name *name,
                    const char *text, char space)
{
    char *copy = bl_part_allocate(capture->part, strlen(text) + 1);
    for (size_t i = 0; text[i]; i++)
        copy[i] = text[i] == ' ' ? space : text[i];
    struct bl_capture_pin *pin =
        bl_capture_add_pin(capture, copy, bl_capture_width(capture, name), name->lowest_bit);
    if (pin)
        pin->signal = name->signal;
    return pin != NULL;
}

bool bl_capture_same_signal(const struct bl_capture *capture, const struct bl_recorded_name *a,
                            const struct bl_recorded_name *b)
{
    return a->signal == b->signal ||
           (capture->header.names_repeat && a->lowest_bit == b->lowest_bit &&
            strcmp(a->path, b->path) == 0);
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

/* Another signal with this one's leaf that is as far out, or NULL. */
static const struct bl_recorded_name *rival_of(const struct bl_capture *capture,
                                               const struct bl_recorded_name *name,
                                               const struct bl_recorded_name *end)
{
    for (const struct bl_recorded_name *other = name + 1;
         other < end && other->depth == name->depth && strcmp(other->leaf, name->leaf) == 0;
         other++)
        if (!bl_capture_same_signal(capture, name, other))
            return other;
    return NULL;
}

/* Gives the end of the narrow ones. */
static struct bl_recorded_name *put_wide_names_last(struct bl_capture *capture)
{
    struct bl_recorded_name *end = capture->header.names.items;
    for (size_t i = 0; i < capture->header.names.count; i++) {
        const struct bl_recorded_name name = capture->header.names.items[i];
        if (bl_capture_width(capture, &name) <= BL_WIDEST_CHANGE) {
            capture->header.names.items[i] = *end;
            *end++ = name;
        }
    }
    return end;
}

bool bl_capture_add_pins(struct bl_capture *capture, struct bl_error *error)
{
    struct bl_recorded_name *names = capture->header.names.items;
    const struct bl_recorded_name *end = put_wide_names_last(capture);
    qsort(names, (size_t)(end - names), sizeof *names, by_leaf_then_depth);
    for (const struct bl_recorded_name *name = names; name < end; name++) {
        /* The outermost of several signals with one name has it, unless another is as far out. */
        const bool is_outermost = name == names || strcmp(name->leaf, name[-1].leaf) != 0;
        const struct bl_recorded_name *rival = is_outermost ? rival_of(capture, name, end) : NULL;
        if (rival && !name->depth && rival->lowest_bit == name->lowest_bit)
            return bl_bad_input(error, "%s: two signals are called '%s'; rename one",
                                bl_option(capture->part, "file")->text, name->leaf);
        const bool plain = is_outermost && !rival;
        if ((plain && !add_pin(capture, name, name->leaf, '_')) ||
            (plain && strchr(name->leaf, ' ') && !add_pin(capture, name, name->leaf, ' ')) ||
            (name->depth && !add_pin(capture, name, name->path, '_')))
            return bl_out_of_memory(error);
    }
    bl_part_finds_pins(capture->part, bl_capture_find_pin);
    return true;
}
