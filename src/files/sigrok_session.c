/*
 * sigrok's own format, .sr: a zip with the text file "metadata", and raw samples in "logic-1" or in
 * "logic-1-1", "logic-1-2" and so on. Probe N is bit N - 1 of a sample, low byte first.
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zip.h>

#include "base/bits.h"
#include "files/recording_format.h"

enum { MOST_SAMPLE_BYTES = 128, MOST_PROBES = 8 * MOST_SAMPLE_BYTES };
enum { BUFFER_BYTES = 1 << 16, MEMBER_NAME_SIZE = 96 };

struct reader {
    char *path;
    zip_t *zip;
    zip_file_t *member; /* that is being read */
    char member_name[MEMBER_NAME_SIZE];
    char stem[MEMBER_NAME_SIZE - 24]; /* of the members that hold samples */
    bool is_chunked;
    uint64_t chunks;
    uint64_t chunks_opened;

    struct bl_ratio rate;
    size_t sample_bytes;
    uint16_t bits[MOST_PROBES];        /* each signal's place in a sample */
    uint8_t wanted[MOST_SAMPLE_BYTES]; /* those of the signals that are not skipped */
    uint8_t levels[MOST_SAMPLE_BYTES]; /* as the caller last got them */
    uint64_t sample;                   /* the number of the one at `at` */
    size_t next_signal;                /* to look at in that sample, once it has been reached */
    bool is_in_sample;

    size_t at, end;
    uint8_t buffer[BUFFER_BYTES + 1]; /* the metadata must fit too */
};

/* libzip has several codes for a lack of memory, so callers clear errno before they call it. */
static bool refuse_zip(const struct reader *reader, zip_error_t *cause, struct bl_error *error)
{
    const int code = zip_error_code_zip(cause);
    if (code == ZIP_ER_MEMORY || errno == ENOMEM)
        return bl_out_of_memory(error);
    if (code == ZIP_ER_READ && zip_error_code_system(cause) == EIO)
        return bl_host_error(error, "%s: %s", reader->path, zip_error_strerror(cause));
    return bl_bad_input(error, "%s: %s%sthe zip is damaged or cut short (%s); save it again",
                        reader->path, reader->member_name, *reader->member_name ? ": " : "",
                        zip_error_strerror(cause));
}

static bool open_zip(struct reader *reader, struct bl_error *error)
{
    const int file = open(reader->path, O_RDONLY | O_CLOEXEC, 0);
    if (file < 0)
        return bl_file_error(error, "read", reader->path);
    int code;
    errno = 0;
    if ((reader->zip = zip_fdopen(file, 0, &code)))
        return true;
    zip_error_t cause;
    zip_error_init_with_code(&cause, code);
    refuse_zip(reader, &cause, error);
    close(file);
    zip_error_fini(&cause);
    return false;
}

static void close_member(struct reader *reader)
{
    if (reader->member)
        zip_fclose(reader->member);
    reader->member = NULL;
}

/* sigrok only deflates. Other methods can unpack a few bytes into more than could ever be read. */
static bool open_member(struct reader *reader, struct bl_error *error)
{
    close_member(reader);
    zip_stat_t status;
    if (zip_stat(reader->zip, reader->member_name, 0, &status) != 0)
        return bl_bad_input(error, "%s: the session lacks its part '%s'; save it again",
                            reader->path, reader->member_name);
    if ((status.comp_method != ZIP_CM_STORE && status.comp_method != ZIP_CM_DEFLATE) ||
        status.encryption_method != ZIP_EM_NONE)
        return bl_bad_input(error,
                            "%s: %s is encrypted, or packed in a way that sigrok does not use; "
                            "save it again",
                            reader->path, reader->member_name);
    errno = 0;
    reader->member = zip_fopen_index(reader->zip, status.index, 0);
    return reader->member || refuse_zip(reader, zip_get_error(reader->zip), error);
}

/* Adds to the buffer. At the member's end, where its checksum is checked, it is closed. */
static bool read_member(struct reader *reader, struct bl_error *error)
{
    errno = 0;
    const zip_int64_t size =
        zip_fread(reader->member, reader->buffer + reader->end, BUFFER_BYTES - reader->end);
    if (size < 0)
        return refuse_zip(reader, zip_file_get_error(reader->member), error);
    reader->end += (size_t)size;
    if (!size)
        close_member(reader);
    return true;
}

/* What the metadata says of the first device. The texts lie in the buffer. */
struct metadata {
    const char *capture_file;
    const char *sample_rate;
    const char *unit_size;
    bool has_analogue;
    char *probes[MOST_PROBES];
};

static char *trim(char *text)
{
    text += strspn(text, " \t");
    for (size_t length = strlen(text); length && strchr(" \t", text[length - 1]);)
        text[--length] = 0;
    return text;
}

static bool take_setting(const struct reader *reader, struct metadata *metadata, const char *key,
                         char *value, struct bl_error *error)
{
    if (strcmp(key, "capturefile") == 0)
        metadata->capture_file = value;
    else if (strcmp(key, "samplerate") == 0)
        metadata->sample_rate = value;
    else if (strcmp(key, "unitsize") == 0)
        metadata->unit_size = value;
    metadata->has_analogue |= strncmp(key, "analog", strlen("analog")) == 0;
    if (strncmp(key, "probe", strlen("probe")) != 0)
        return true;
    char *end;
    const unsigned long number = strtoul(key + strlen("probe"), &end, 10);
    if (*end || number < 1 || number > MOST_PROBES)
        return bl_bad_input(error, "%s: metadata: '%.40s' is past the limit: probes are 1 to %d",
                            reader->path, key, MOST_PROBES);
    metadata->probes[number - 1] = *value ? value : NULL;
    return true;
}

static bool read_metadata(struct reader *reader, struct metadata *metadata, struct bl_error *error)
{
    if (zip_name_locate(reader->zip, "metadata", 0) < 0)
        return bl_bad_input(error,
                            "%s: this is a zip, but no sigrok session; from other programs, such "
                            "as Saleae's or DSView, export a CSV or a VCD",
                            reader->path);
    strcpy(reader->member_name, "metadata");
    if (!open_member(reader, error))
        return false;
    while (reader->member) {
        if (!read_member(reader, error))
            return false;
        if (reader->end == BUFFER_BYTES)
            return bl_bad_input(error, "%s: the metadata is over the limit of %d kB", reader->path,
                                BUFFER_BYTES >> 10);
    }
    reader->buffer[reader->end] = 0;
    reader->end = 0;
    size_t devices = 0;
    char *rest = (char *)reader->buffer;
    for (char *line; (line = strtok_r(rest, "\r\n", &rest));) {
        devices += strncmp(trim(line), "[device", strlen("[device")) == 0;
        char *equals = strchr(line, '=');
        if (!equals || devices != 1)
            continue;
        *equals = 0;
        if (!take_setting(reader, metadata, trim(line), trim(equals + 1), error))
            return false;
    }
    return devices < 2 ||
           bl_bad_input(error, "%s: the session has %zu devices; save each by itself", reader->path,
                        devices);
}

/* A device that was clocked from outside has no rate, or one of 0. */
static bool choose_rate(struct bl_recording *recording, const char *text,
                        struct bl_sampling sampling, struct bl_error *error)
{
    struct reader *reader = recording->reader;
    reader->rate = sampling.rate;
    if (text && *text && strcmp(text, "0") != 0 && strcmp(text, "0 Hz") != 0) {
        char with_unit[64];
        snprintf(with_unit, sizeof with_unit, "%s%s", text, strchr(text, 'z') ? "" : "Hz");
        if (!bl_parse_rate(with_unit, &reader->rate, error))
            return bl_bad_input(error, "%s: metadata: '%.40s' is no sample rate, such as 24 MHz",
                                reader->path, text);
    }
    if (!reader->rate.num)
        return bl_bad_input(error, "%s: the session has no sample rate; give the capture a `rate`",
                            reader->path);
    bl_recording_note_rate(recording, sampling, reader->rate);
    recording->resolution = bl_sample_period(reader->rate);
    return true;
}

static bool add_probes(struct bl_recording *recording, const struct metadata *metadata,
                       struct bl_error *error)
{
    struct reader *reader = recording->reader;
    char *end = NULL;
    reader->sample_bytes = metadata->unit_size ? strtoul(metadata->unit_size, &end, 10) : 0;
    if (!end || *end || reader->sample_bytes < 1 || reader->sample_bytes > MOST_SAMPLE_BYTES)
        return bl_bad_input(error, "%s: metadata: unitsize must be from 1 to the limit of %d bytes",
                            reader->path, MOST_SAMPLE_BYTES);
    /* A device may name probes that its samples had no room for. */
    for (size_t bit = 0; bit < 8 * reader->sample_bytes; bit++) {
        if (!metadata->probes[bit])
            continue;
        const uint32_t signal = (uint32_t)recording->signals.count;
        uint32_t lowest_bit;
        bl_cut_bit_range(metadata->probes[bit], &lowest_bit);
        reader->bits[signal] = (uint16_t)bit;
        if (!bl_recording_add_signal(recording, 1, error) ||
            !bl_recording_add_name(recording, "", metadata->probes[bit], signal, 0, error))
            return false;
    }
    return true;
}

/* They are counted, so that one that is missing is an error and not an early end. */
static void count_chunks(struct reader *reader)
{
    const size_t length = strlen(reader->stem);
    const zip_int64_t members = zip_get_num_entries(reader->zip, 0);
    for (zip_int64_t i = 0; i < members; i++) {
        const char *name = zip_get_name(reader->zip, (zip_uint64_t)i, ZIP_FL_ENC_RAW);
        reader->chunks += name && strncmp(name, reader->stem, length) == 0 && name[length] == '-';
    }
    reader->is_chunked = reader->chunks > 0;
    reader->chunks += !reader->is_chunked;
}

static bool open_session(struct bl_recording *recording, const char *path,
                         struct bl_sampling sampling, struct bl_error *error)
{
    struct reader *reader = recording->reader;
    struct metadata metadata = {0};
    if (!(reader->path = strdup(path)))
        return bl_out_of_memory(error);
    if (!open_zip(reader, error) || !read_metadata(reader, &metadata, error))
        return false;
    if (!metadata.capture_file || (metadata.has_analogue && !metadata.unit_size))
        return bl_bad_input(error, "%s: the session has no logic channel%s", path,
                            metadata.has_analogue
                                ? ", only analogue ones; export those as CSV for `decode --rate`"
                                : "");
    if (metadata.has_analogue)
        recording->remark = "its analogue channels are left out";
    snprintf(reader->stem, sizeof reader->stem, "%s", metadata.capture_file);
    count_chunks(reader);
    return choose_rate(recording, metadata.sample_rate, sampling, error) &&
           add_probes(recording, &metadata, error);
}

/* Leaves less than a sample in the buffer only at the end of the session. */
static bool refill(struct reader *reader, struct bl_error *error)
{
    reader->end -= reader->at;
    memmove(reader->buffer, reader->buffer + reader->at, reader->end);
    reader->at = 0;
    while (reader->end < reader->sample_bytes &&
           (reader->member || reader->chunks_opened < reader->chunks)) {
        if (!reader->member) {
            reader->chunks_opened++;
            if (reader->is_chunked)
                snprintf(reader->member_name, MEMBER_NAME_SIZE, "%s-%" PRIu64, reader->stem,
                         reader->chunks_opened);
            else
                strcpy(reader->member_name, reader->stem);
            if (!open_member(reader, error))
                return false;
        }
        if (!read_member(reader, error))
            return false;
    }
    return true;
}

static bool has_change(const struct reader *reader, const uint8_t *sample)
{
    uint8_t changed = 0;
    for (size_t i = 0; i < reader->sample_bytes; i++)
        changed |= (sample[i] ^ reader->levels[i]) & reader->wanted[i];
    return changed;
}

/* Moves to the next sample in which a wanted signal changes, if the buffer has one. */
static bool find_change(struct reader *reader)
{
    enum { STRIDE = 32 };
    const size_t size = reader->sample_bytes, start = reader->at;
    const uint8_t *buffer = reader->buffer;
    size_t at = start;
    while (at + size <= reader->end && !has_change(reader, buffer + at)) {
        /* Most of a capture is idle: bytes that equal those a sample before them change nothing. */
        size_t same = at + size;
        while (same + STRIDE <= reader->end &&
               memcmp(buffer + same, buffer + same - size, STRIDE) == 0)
            same += STRIDE;
        at = same == at + size ? same : same - (same - at) % size;
    }
    reader->sample += (at - start) / size;
    reader->at = at;
    return at + size <= reader->end;
}

static bool reach_sample(struct bl_recording *recording, struct bl_error *error)
{
    const struct reader *reader = recording->reader;
    if (bl_recording_reach(recording, bl_sample_time(reader->rate, reader->sample), error))
        return true;
    bl_error_prefix(error, "%s: sample %" PRIu64 ": ", reader->path, reader->sample);
    return false;
}

/* Gives the sample's changes, as far as there is room. The first sample gives every level. */
static size_t give_changes(struct bl_recording *recording, struct bl_recorded_change *changes,
                           size_t room)
{
    struct reader *reader = recording->reader;
    const uint8_t *sample = reader->buffer + reader->at;
    size_t count = 0;
    for (; reader->next_signal < recording->signals.count; reader->next_signal++) {
        if (count == room)
            return count;
        const size_t signal = reader->next_signal, bit = reader->bits[signal];
        if (recording->signals.items[signal].skipped)
            continue;
        const bool level = bl_bit_get(sample, bit);
        reader->wanted[bit / 8] |= (uint8_t)(1U << bit % 8);
        if (!reader->sample || level != bl_bit_get(reader->levels, bit))
            changes[count++] =
                (struct bl_recorded_change){recording->last_time, (uint32_t)signal, level};
    }
    memcpy(reader->levels, sample, reader->sample_bytes);
    reader->at += reader->sample_bytes;
    reader->sample++;
    reader->next_signal = 0;
    reader->is_in_sample = false;
    return count;
}

static bool read_session(struct bl_recording *recording, struct bl_recorded_change *changes,
                         size_t *count, struct bl_error *error)
{
    struct reader *reader = recording->reader;
    const size_t room = *count;
    for (*count = 0; *count < room;) {
        if (reader->is_in_sample) {
            *count += give_changes(recording, changes + *count, room - *count);
        } else if (reader->end - reader->at < reader->sample_bytes) {
            if (!refill(reader, error))
                return false;
            /* The last sample lasts for its period. */
            if (reader->end < reader->sample_bytes)
                return !reader->sample || reach_sample(recording, error);
        } else if (!reader->sample || find_change(reader)) {
            if (!reach_sample(recording, error))
                return false;
            reader->is_in_sample = true;
        }
    }
    return true;
}

static void close_session(void *state)
{
    struct reader *reader = state;
    close_member(reader);
    if (reader->zip)
        zip_discard(reader->zip);
    free(reader->path);
}

const struct bl_recording_format bl_sigrok_format = {sizeof(struct reader), open_session,
                                                     read_session, close_session};
