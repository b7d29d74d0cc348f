#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "files/recording_format.h"
#include "files/text.h"

enum { MOST_NAME_MB = 64 };

/* A session is a zip. A VCD opens with a keyword, but sigrok may put a line before that. */
static const struct bl_recording_format *format_of(const char *path, struct bl_error *error)
{
    if (!bl_is_rereadable(path, error))
        return NULL;
    uint8_t head[BL_HEAD_SIZE];
    if (bl_read_head(path, head) >= 4 && memcmp(head, "PK\3\4", 4) == 0)
        return &bl_sigrok_format;
    struct bl_text *text = bl_text_open(path, 0, error);
    if (!text)
        return NULL;
    const char *line;
    while ((line = bl_text_line(text, NULL, error))) {
        line += strspn(line, " \t");
        if (*line && strncmp(line, "META ", 5) != 0)
            break;
    }
    const struct bl_recording_format *format = NULL;
    if (line)
        format = *line == '$' ? &bl_vcd_format : &bl_logic_csv_format;
    else if (error->status == BL_OK)
        bl_bad_input(error, "%s:1: the file is empty; a recording is a VCD, a CSV or a .sr", path);
    bl_text_close(text);
    return format;
}

bool bl_recording_open(struct bl_recording *recording, const char *path,
                       struct bl_sampling sampling, struct bl_error *error)
{
    *recording = (struct bl_recording){.format = format_of(path, error)};
    if (!recording->format)
        return false;
    recording->reader = calloc(1, recording->format->reader_size);
    if (!recording->reader)
        return bl_out_of_memory(error);
    return recording->format->open(recording, path, sampling, error);
}

bool bl_recording_add_slice(struct bl_recording *recording, uint32_t whole, uint32_t shift,
                            uint32_t width, struct bl_error *error)
{
    const struct bl_recorded_signal slice = {width, false, whole, shift,
                                             recording->signals.items[whole].next_slice};
    if (!BL_PUSH(recording->signals, slice))
        return bl_out_of_memory(error);
    recording->signals.items[whole].next_slice = (uint32_t)recording->signals.count - 1;
    recording->slice_count++;
    return true;
}

void bl_recording_close_file(struct bl_recording *recording)
{
    if (recording->reader)
        recording->format->close(recording->reader);
    free(recording->reader);
    recording->reader = NULL;
}

void bl_recording_close(struct bl_recording *recording)
{
    bl_recording_close_file(recording);
    for (size_t i = 0; i < recording->names.count; i++)
        free(recording->names.items[i].path);
    free(recording->names.items);
    free(recording->signals.items);
    *recording = (struct bl_recording){0};
}

bool bl_recording_read(struct bl_recording *recording, struct bl_recorded_change *changes,
                       size_t *count, struct bl_error *error)
{
    return recording->format->read(recording, changes, count, error);
}

bool bl_recording_add_signal(struct bl_recording *recording, uint32_t width, struct bl_error *error)
{
    return BL_PUSH(recording->signals, (struct bl_recorded_signal){width}) ||
           bl_out_of_memory(error);
}

bool bl_recording_add_name(struct bl_recording *recording, const char *scope, const char *leaf,
                           uint32_t signal, uint32_t lowest_bit, struct bl_error *error)
{
    /* A wide signal has no pin until a slice is asked for, so it does not count. */
    if (recording->signals.items[signal].width > BL_WIDEST_CHANGE)
        recording->wide_names++;
    else if (recording->names.count - recording->wide_names == BL_RECORDING_SIGNAL_LIMIT)
        return bl_bad_input(error, "there are over %d signals; record only those at the pins",
                            BL_RECORDING_SIGNAL_LIMIT);
    if ((recording->name_bytes += strlen(scope) + strlen(leaf)) > (size_t)MOST_NAME_MB << 20)
        return bl_bad_input(error, "the signals' names take over %d MB; record fewer levels",
                            MOST_NAME_MB);
    struct bl_recorded_name name = {.signal = signal, .lowest_bit = lowest_bit};
    if (!BL_RESERVE(recording->names, recording->names.count + 1) ||
        asprintf(&name.path, "%s%s", scope, leaf) < 0)
        return bl_out_of_memory(error);
    name.leaf = name.path + strlen(scope);
    for (; *scope; scope++)
        name.depth += *scope == '.';
    recording->names.items[recording->names.count++] = name;
    return true;
}

bool bl_recording_reach(struct bl_recording *recording, bl_i128 time, struct bl_error *error)
{
    if (time > BL_TIME_LIMIT)
        return bl_bad_input(error, "this time is past the limit of a day; check the time unit");
    if (time < recording->last_time)
        return bl_bad_input(error,
                            "time runs backwards, by %s after %s; sort the file, or split it if it "
                            "joins several captures",
                            bl_show((double)(recording->last_time - time) * 1e-12, "s").text,
                            bl_show_time(recording->last_time).text);
    recording->last_time = (bl_time)time;
    if (!recording->has_begun)
        recording->first_time = recording->last_time;
    recording->has_begun = true;
    return true;
}
