#include "protocols/sdi/timecode.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { DROP_FRAME_BIT = 10, MOST_COUNTED_FRAMES = 30 };

static uint32_t whole_rate(const struct bl_sdi_format *format)
{
    return (uint32_t)(bl_ratio_value(format->frame_rate) + 0.5);
}

/* Drop-frame leaves out the first frame numbers of nine minutes in ten. */
static uint8_t first_frame(struct bl_timecode timecode, const struct bl_sdi_format *format)
{
    const bool drops = timecode.drops_frames && timecode.seconds == 0 && timecode.minutes % 10;
    return drops ? (uint8_t)(whole_rate(format) / 15) : 0;
}

static bool has_form(const char *text)
{
    static const char form[] = "00:00:00:00";
    if (strlen(text) != strlen(form))
        return false;
    for (size_t i = 0; form[i]; i++) {
        if (form[i] == '0' ? !isdigit((unsigned char)text[i]) : !strchr(":;", text[i]))
            return false;
    }
    return true;
}

bool bl_timecode_parse(const char *text, const struct bl_sdi_format *format,
                       struct bl_timecode *timecode, struct bl_error *error)
{
    if (!has_form(text))
        return bl_bad_input(
            error, "'%s' is not a timecode; write 10:00:00:00, or 10:00:00;00 for drop-frame",
            text);
    uint8_t fields[4];
    for (size_t i = 0; i < BL_COUNT(fields); i++)
        fields[i] = (uint8_t)(10 * (text[3 * i] - '0') + text[3 * i + 1] - '0');
    *timecode =
        (struct bl_timecode){fields[0], fields[1], fields[2], fields[3], strchr(text, ';') != NULL};
    const uint32_t rate = whole_rate(format);
    if (timecode->hours > 23 || timecode->minutes > 59 || timecode->seconds > 59 ||
        timecode->frames >= rate)
        return bl_bad_input(error, "the timecode %s is out of range; in %s the last is 23:59:59:%u",
                            text, format->name, rate - 1);
    if (timecode->drops_frames && (format->frame_rate.den == 1 || rate % 30))
        return bl_bad_input(error,
                            "the timecode %s is drop-frame, which is only for 29.97 and 59.94 Hz; "
                            "for %s write ':' in place of ';'",
                            text, format->name);
    if (timecode->frames < first_frame(*timecode, format))
        return bl_bad_input(error, "drop-frame timecode has no %s; that minute begins at frame %u",
                            text, first_frame(*timecode, format));
    return true;
}

struct bl_shown bl_timecode_show(struct bl_timecode timecode)
{
    struct bl_shown shown;
    snprintf(shown.text, sizeof shown.text, "%02u:%02u:%02u%c%02u", timecode.hours,
             timecode.minutes, timecode.seconds, timecode.drops_frames ? ';' : ':',
             timecode.frames);
    return shown;
}

/* True when it wraps. */
static bool count_up(uint8_t *field, uint32_t limit)
{
    *field = (uint8_t)((*field + 1U) % limit);
    return *field == 0;
}

struct bl_timecode bl_timecode_next(struct bl_timecode timecode, const struct bl_sdi_format *format)
{
    if (count_up(&timecode.frames, whole_rate(format)) && count_up(&timecode.seconds, 60)) {
        if (count_up(&timecode.minutes, 60))
            count_up(&timecode.hours, 24);
        timecode.frames = first_frame(timecode, format);
    }
    return timecode;
}

/* Above 30 Hz, the bit that marks the second frame of a pair. */
static uint32_t second_frame_bit(const struct bl_sdi_format *format)
{
    return whole_rate(format) == 50 ? 59 : 27;
}

/* Of the 64 bits, each field has 16: units, user bits, tens with flags, and more user bits. */
static uint64_t field_bits(uint32_t value, uint32_t index)
{
    return (uint64_t)(value % 10 | value / 10 << 8) << 16 * index;
}

static uint8_t field_of(uint64_t bits, uint32_t index, uint32_t tens_mask)
{
    return (uint8_t)((bits >> 16 * index & 0xF) + 10 * (bits >> (16 * index + 8) & tens_mask));
}

void bl_timecode_to_bytes(struct bl_timecode timecode, const struct bl_sdi_format *format,
                          uint8_t bytes[BL_TIMECODE_BYTES])
{
    const uint32_t in_pair = whole_rate(format) > MOST_COUNTED_FRAMES ? 2 : 1;
    const uint64_t bits = field_bits(timecode.frames / in_pair, 0) |
                          field_bits(timecode.seconds, 1) | field_bits(timecode.minutes, 2) |
                          field_bits(timecode.hours, 3) |
                          (uint64_t)timecode.drops_frames << DROP_FRAME_BIT |
                          (uint64_t)(timecode.frames % in_pair) << second_frame_bit(format);
    for (size_t i = 0; i < BL_TIMECODE_BYTES; i++)
        bytes[i] = (uint8_t)(bits >> 4 * i << 4);
}

struct bl_timecode bl_timecode_from_bytes(const uint8_t bytes[BL_TIMECODE_BYTES],
                                          const struct bl_sdi_format *format)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < BL_TIMECODE_BYTES; i++)
        bits |= (uint64_t)(bytes[i] >> 4) << 4 * i;
    struct bl_timecode timecode = {field_of(bits, 3, 3), field_of(bits, 2, 7), field_of(bits, 1, 7),
                                   field_of(bits, 0, 3), bits >> DROP_FRAME_BIT & 1};
    if (whole_rate(format) > MOST_COUNTED_FRAMES)
        timecode.frames = (uint8_t)(2U * timecode.frames + (bits >> second_frame_bit(format) & 1));
    return timecode;
}
