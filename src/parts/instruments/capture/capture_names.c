/*
 * The pins that are looked up when a board uses them: other spellings of a signal's name, slices of
 * wide signals, and buses of bits that were recorded one by one.
 */
#include <stdio.h>

#include "parts/instruments/capture/capture.h"

enum { NAME_SIZE = 300, HIGHEST_FIRST_BIT = 32 };

/* Some bits of a signal, numbered as the file numbers them. */
struct choice {
    const struct bl_recorded_name *name;
    uint32_t high;
    uint32_t low;
};

struct shown_choice {
    char text[NAME_SIZE];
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
    return (struct choice){name, name->lowest_bit + bl_capture_width(capture, name) - 1,
                           name->lowest_bit};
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
            (is_sliced && bl_capture_width(capture, name) == 1))
            continue;
        if (is_sliced &&
            (high < low || low < name->lowest_bit || high > all_of(capture, name).high)) {
            without_bits = name;
        } else if (!best || bl_recorded_name_levels(name) < bl_recorded_name_levels(best)) {
            best = name;
            rival = NULL;
        } else if (bl_recorded_name_levels(name) == bl_recorded_name_levels(best) &&
                   !bl_capture_same_signal(capture, name, best)) {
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
        if (pin->bits)
            continue;
        if (pin->signal < first_slice ? pin->signal == choice.name->signal
                                      : signal->whole == choice.name->signal &&
                                            signal->shift == choice.low - choice.name->lowest_bit &&
                                            signal->width == choice.high - choice.low + 1)
            return pin->port;
    }
    return NULL;
}

/* With its range in brackets, the pin's name cannot be taken for that of another. */
static struct bl_capture_pin *add_ranged_pin(struct bl_capture *capture, const char *stem,
                                             size_t length, uint32_t high, uint32_t low,
                                             struct bl_error *error)
{
    char *name = bl_part_allocate(capture->part, NAME_SIZE);
    snprintf(name, NAME_SIZE, "%.*s[%u:%u]", (int)BL_MIN(length, 256), stem, high, low);
    for (char *space; (space = strchr(name, ' '));)
        *space = '_';
    if (capture->traces) {
        bl_bad_input(error, "no wire has %s.%s, so it is not played; wire those very bits",
                     capture->part->name, name);
        return NULL;
    }
    struct bl_capture_pin *pin = bl_capture_add_pin(capture, name, high - low + 1, low);
    if (!pin)
        bl_out_of_memory(error);
    return pin;
}

static bool add_chosen_pin(struct bl_capture *capture, struct choice choice, struct bl_error *error)
{
    const struct bl_recorded_name *name = choice.name;
    const bool is_wide = bl_capture_width(capture, name) > BL_WIDEST_CHANGE;
    choice = is_wide ? choice : all_of(capture, name);
    struct bl_capture_pin *pin =
        add_ranged_pin(capture, name->path, strlen(name->path), choice.high, choice.low, error);
    if (!pin)
        return false;
    pin->signal = is_wide ? (uint32_t)capture->header.signals.count : name->signal;
    return !is_wide || bl_recording_add_slice(&capture->header, name->signal,
                                              choice.low - name->lowest_bit, pin->def.width, error);
}

/* The one-bit signal whose name is the stem and this number, or NULL. */
static const struct bl_recorded_name *bit_named(const struct bl_capture *capture, const char *stem,
                                                size_t length, uint32_t number)
{
    char written[NAME_SIZE];
    snprintf(written, sizeof written, "%.*s%u", (int)length, stem, number);
    struct choice choice = {0};
    struct bl_error ambiguous;
    choose(capture, written, strlen(written), &choice, &ambiguous);
    return choice.name && bl_capture_width(capture, choice.name) == 1 ? choice.name : NULL;
}

static size_t stem_length(const struct bl_recorded_name *name, uint32_t number)
{
    return strlen(name->path) - (size_t)snprintf(NULL, 0, "%u", number);
}

/* Counts the bits from `low` up that stand side by side in one scope, up to `most`. */
static uint32_t gather_bits(const struct bl_capture *capture, const char *stem, size_t length,
                            uint32_t low, uint32_t most, uint32_t *bits)
{
    const struct bl_recorded_name *first = bit_named(capture, stem, length, low);
    uint32_t count = 0;
    for (const struct bl_recorded_name *name = first; name && count < most;) {
        if (stem_length(name, low + count) != stem_length(first, low) ||
            strncmp(name->path, first->path, stem_length(first, low)) != 0)
            break;
        bits[count++] = name->signal;
        name = bit_named(capture, stem, length, low + count);
    }
    return count;
}

static bool take_bus(struct bl_capture *capture, const char *stem, size_t length, uint32_t low,
                     const uint32_t *bits, struct bl_found_pin *found, struct bl_error *error)
{
    const size_t size = found->width * sizeof *bits;
    for (size_t i = 0; i < capture->pins.count && !found->port; i++) {
        const struct bl_capture_pin *pin = capture->pins.items[i];
        if (pin->def.width == found->width &&
            (pin->bits ? memcmp(pin->bits, bits, size) == 0
                       : found->width == 1 && pin->signal == *bits))
            found->port = pin->port;
    }
    if (found->port)
        return true;
    if (capture->bus_count == BL_CAPTURE_MOST_BUSES)
        return bl_bad_input(error, "%s passes the limit of %d buses made of single bits",
                            capture->part->name, BL_CAPTURE_MOST_BUSES);
    struct bl_capture_pin *pin =
        add_ranged_pin(capture, stem, length, low + found->width - 1, low, error);
    if (!pin)
        return false;
    pin->bits = memcpy(bl_part_allocate(capture->part, size), bits, size);
    capture->buses[capture->bus_count++] = pin;
    found->port = pin->port;
    return true;
}

/* D7..0 from an analyser's D0 to D7, or data from the data[0] to data[7] that ModelSim dumps. */
static bool find_bus(struct bl_capture *capture, const char *written, struct bl_found_pin *found,
                     struct bl_error *error)
{
    uint32_t bits[BL_WIDEST_CHANGE + 1], high, low;
    const size_t whole = strlen(written);
    /* Here the shortest stem wins, or D15..0 would be D15 to D10. */
    for (size_t length = 0; length < whole; length++) {
        const char *rest = written + length;
        const bool is_padded = rest[0] == '0' && rest[1] >= '0' && rest[1] <= '9';
        if (is_padded || !bl_parse_pin_bits(rest, &high, &low) || high - low >= BL_WIDEST_CHANGE)
            continue;
        found->width = high - low + 1;
        if (gather_bits(capture, written, length, low, found->width, bits) == found->width)
            return take_bus(capture, written, length, low, bits, found, error);
    }
    for (low = 0; low <= HIGHEST_FIRST_BIT; low++) {
        found->width = gather_bits(capture, written, whole, low, BL_WIDEST_CHANGE + 1, bits);
        if (found->width)
            return found->width == 1 || found->width > BL_WIDEST_CHANGE ||
                   take_bus(capture, written, whole, low, bits, found, error);
    }
    return true;
}

bool bl_capture_find_pin(struct bl_part *part, const char *written, struct bl_found_pin *found,
                         struct bl_error *error)
{
    struct bl_capture *capture = part->data;
    struct choice choice = {0};
    /* The longest name wins, so probe12 is a signal before it is a bit of probe1. */
    for (size_t length = strlen(written); length && !choice.name; length--)
        if (!choose(capture, written, length, &choice, error))
            return false;
    if (!choice.name)
        return find_bus(capture, written, found, error);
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
    found->shift = bl_capture_width(capture, choice.name) > BL_WIDEST_CHANGE
                       ? 0
                       : choice.low - choice.name->lowest_bit;
    return true;
}
