/*
 * Gives each recorded signal a pin by its full path, and one by its own name where that is clear.
 * Other spellings, and slices of wide signals, are looked up when a board uses them.
 */
#include <stdio.h>
#include <stdlib.h>

#include "kit/ports.h"
#include "parts/instruments/capture/capture.h"

static uint32_t width_of(const struct bl_capture *capture, const struct bl_recorded_name *name)
{
    return capture->header.signals.items[name->signal].width;
}

static bool add_pin(struct bl_capture *capture, const struct bl_recorded_name *name,
                    const char *text, char space)
{
    struct bl_capture_pin *pin = bl_part_allocate(capture->part, sizeof *pin);
    char *copy = bl_part_allocate(capture->part, strlen(text) + 1);
    for (size_t i = 0; text[i]; i++)
        copy[i] = text[i] == ' ' ? space : text[i];
    pin->def = (struct bl_pin_def){copy, width_of(capture, name), BL_INOUT,
                                   .lowest_bit = name->lowest_bit, .replays = true};
    pin->port = bl_part_add_pin(capture->part, &pin->def);
    pin->signal = name->signal;
    return BL_PUSH(capture->pins, pin);
}

/* Some bits of a signal, numbered as the file numbers them. */
struct choice {
    const struct bl_recorded_name *name;
    uint32_t high;
    uint32_t low;
};

struct shown_choice {
    char text[300];
};

static struct shown_choice show(struct choice choice)
{
    struct shown_choice shown;
    snprintf(shown.text, sizeof shown.text, "%.256s[%u:%u]", choice.name->path, choice.high,
             choice.low);
    if (!choice.high)
        *strrchr(shown.text, '[') = 0;
    return shown;
}

static struct choice all_of(const struct bl_capture *capture, const struct bl_recorded_name *name)
{
    return (struct choice){name, name->lowest_bit + width_of(capture, name) - 1, name->lowest_bit};
}

static bool is_same_signal(const struct bl_capture *capture, const struct bl_recorded_name *a,
                           const struct bl_recorded_name *b)
{
    return a->signal == b->signal ||
           (capture->header.names_repeat && a->lowest_bit == b->lowest_bit &&
            strcmp(a->path, b->path) == 0);
}

/*
 * The outermost signal that the first `length` letters name, and that has the bits which the rest
 * asks for. A bus may have been recorded in pieces. choice->name stays NULL if nothing has the
 * name.
 */
static bool choose(const struct bl_capture *capture, const char *written, size_t length,
                   struct choice *choice, struct bl_error *error)
{
    uint32_t high = 0, low = 0;
    const bool is_sliced = written[length] != 0;
    if (is_sliced && !bl_parse_pin_bits(written + length, &high, &low))
        return true;
    const struct bl_recorded_name *best = NULL, *rival = NULL, *without_bits = NULL;
    for (size_t i = 0; i < capture->header.names.count; i++) {
        const struct bl_recorded_name *name = &capture->header.names.items[i];
        if (!bl_recorded_name_matches(name, written, length) ||
            (is_sliced && width_of(capture, name) == 1))
            continue;
        if (is_sliced &&
            (high < low || low < name->lowest_bit || high > all_of(capture, name).high)) {
            without_bits = name;
        } else if (!best || bl_recorded_name_levels(name) < bl_recorded_name_levels(best)) {
            best = name;
            rival = NULL;
        } else if (bl_recorded_name_levels(name) == bl_recorded_name_levels(best) &&
                   !is_same_signal(capture, name, best)) {
            rival = name;
        }
    }
    if (rival)
        return bl_bad_input(error, "%s.%s could be %s or %s; write more of the name",
                            capture->part->name, written, show(all_of(capture, best)).text,
                            show(all_of(capture, rival)).text);
    if (best)
        *choice = is_sliced ? (struct choice){best, high, low} : all_of(capture, best);
    return best || !without_bits ||
           bl_bad_input(error, "%s has no pin '%s'; the bits of that bus are %u..%u",
                        capture->part->name, written, all_of(capture, without_bits).high,
                        without_bits->lowest_bit);
}

/* The pin that plays a narrow signal, or just these bits of a wide one; or NULL. */
static struct bl_port *port_for(const struct bl_capture *capture, struct choice choice)
{
    const struct bl_recording *header = &capture->header;
    const size_t first_slice = header->signals.count - header->slice_count;
    for (size_t i = 0; i < capture->pins.count; i++) {
        const struct bl_capture_pin *pin = capture->pins.items[i];
        const struct bl_recorded_signal *signal = &header->signals.items[pin->signal];
        if (pin->signal < first_slice ? pin->signal == choice.name->signal
                                      : signal->whole == choice.name->signal &&
                                            signal->shift == choice.low - choice.name->lowest_bit &&
                                            signal->width == choice.high - choice.low + 1)
            return pin->port;
    }
    return NULL;
}

static bool add_chosen_pin(struct bl_capture *capture, struct choice choice, struct bl_error *error)
{
    struct bl_recorded_name name = *choice.name;
    if (capture->traces)
        return bl_bad_input(error, "no wire has %s.%s, so it is not played; wire those very bits",
                            capture->part->name, show(choice).text);
    if (width_of(capture, &name) <= BL_WIDEST_CHANGE) {
        choice = all_of(capture, choice.name);
    } else {
        if (!bl_recording_add_slice(&capture->header, name.signal, choice.low - name.lowest_bit,
                                    choice.high - choice.low + 1, error))
            return false;
        name.signal = (uint32_t)capture->header.signals.count - 1;
        name.lowest_bit = choice.low;
    }
    /* With its range the name cannot be taken for that of the whole signal. */
    char text[sizeof(struct shown_choice)];
    snprintf(text, sizeof text, "%.256s[%u:%u]", name.path, choice.high, choice.low);
    return add_pin(capture, &name, text, '_') || bl_out_of_memory(error);
}

static bool find_pin(struct bl_part *part, const char *written, struct bl_found_pin *found,
                     struct bl_error *error)
{
    struct bl_capture *capture = part->data;
    struct choice choice = {0};
    /* The longest name wins, so probe12 is a signal before it is a bit of probe1. */
    for (size_t length = strlen(written); length && !choice.name; length--)
        if (!choose(capture, written, length, &choice, error))
            return false;
    if (!choice.name)
        return true;
    found->width = choice.high - choice.low + 1;
    if (found->width > BL_WIDEST_CHANGE)
        return bl_bad_input(error,
                            "%s.%s has %u bits, and a pin at most %d; take a slice, by ending the "
                            "name in bits such as [%u:%u]",
                            part->name, written, found->width, BL_WIDEST_CHANGE, choice.low + 9,
                            choice.low);
    if (!port_for(capture, choice) && !add_chosen_pin(capture, choice, error))
        return false;
    found->port = port_for(capture, choice);
    found->shift = width_of(capture, choice.name) > BL_WIDEST_CHANGE
                       ? 0
                       : choice.low - choice.name->lowest_bit;
    return true;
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
        if (!is_same_signal(capture, name, other))
            return other;
    return NULL;
}

/* Gives the end of the narrow ones. */
static struct bl_recorded_name *put_wide_names_last(struct bl_capture *capture)
{
    struct bl_recorded_name *end = capture->header.names.items;
    for (size_t i = 0; i < capture->header.names.count; i++) {
        const struct bl_recorded_name name = capture->header.names.items[i];
        if (width_of(capture, &name) <= BL_WIDEST_CHANGE) {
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
    bl_part_finds_pins(capture->part, find_pin);
    return true;
}
