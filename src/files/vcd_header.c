#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "files/vcd_reader.h"

enum { MOST_WORDS = 24, SECTION_SIZE = 8192, SCOPE_SIZE = 4096, FIRST_SLOTS = 1024 };

/* The words between a keyword and its $end, as many as fit. */
struct section {
    char text[SECTION_SIZE];
    char *words[MOST_WORDS];
    size_t count;
};

struct header {
    struct bl_recording *recording;
    struct bl_vcd_reader *reader;
    char scope[SCOPE_SIZE];
    bl_time sample_period;
    bool is_from_vivado;
    bool has_trigger_marks; /* the variables that an ILA adds to its probes */
};

static bool refuse_end(const struct bl_vcd_reader *reader, struct bl_error *error)
{
    return error->status == BL_OK &&
           bl_text_refuse(reader->text, error,
                          "the file ends before $enddefinitions, so it holds nothing to play");
}

static bool read_section(struct bl_vcd_reader *reader, struct section *section,
                         struct bl_error *error)
{
    section->count = 0;
    size_t used = 0;
    for (const char *word; (word = bl_vcd_token(reader, error));) {
        if (strcasecmp(word, "$end") == 0)
            return true;
        const size_t size = strlen(word) + 1;
        if (section->count < MOST_WORDS && size <= SECTION_SIZE - used) {
            section->words[section->count++] = memcpy(section->text + used, word, size);
            used += size;
        }
    }
    return refuse_end(reader, error);
}

/* Runs the words from `first` on into one. */
static char *join_from(struct section *section, size_t first)
{
    char *end = section->words[first] + strlen(section->words[first]);
    for (size_t i = first + 1; i < section->count; i++) {
        const size_t length = strlen(section->words[i]);
        end = (char *)memmove(end, section->words[i], length + 1) + length;
    }
    return section->words[first];
}

/* The standard allows only 1, 10 and 100 of a unit, but tools write 6666ps and 0.001fs. */
static bool read_timescale(struct header *header, struct section *section, struct bl_error *error)
{
    enum { MOST_DIGITS = 18, ZEPTOSECONDS = -9 }; /* as a power of ten of picoseconds */
    static const char *const units[] = {"zs", "as", "fs", "ps", "ns", "us", "ms", "s"};
    const char *text = section->count ? join_from(section, 0) : "", *at = text;
    bl_u128 num = 0, den = 1;
    int32_t digits = 0, power = ZEPTOSECONDS;
    for (bool in_fraction = false; digits < MOST_DIGITS; at++) {
        if (*at == '.' && !in_fraction) {
            in_fraction = true;
        } else if (isdigit((unsigned char)*at)) {
            num = num * 10 + (uint8_t)(*at - '0');
            power -= in_fraction;
            digits++;
        } else {
            break;
        }
    }
    size_t unit = 0;
    for (; unit < BL_COUNT(units) && strcasecmp(at, units[unit]) != 0; unit++)
        power += 3;
    for (; power > 0; power--)
        num *= 10;
    for (; power < 0; power++)
        den *= 10;
    if (!digits || unit == BL_COUNT(units) || (num | den) >> 62)
        return bl_bad_input(error, "'%.40s' is no timescale; write one such as 1ns or 100ps", text);
    header->reader->step = num ? bl_ratio_of(num, den) : (struct bl_ratio){0};
    return true;
}

/* sigrok says "Acquisition with 3/8 channels at 24 MHz", and writes finer times than that. */
static void read_comment(struct header *header, struct section *section)
{
    struct bl_ratio rate;
    struct bl_error ignored;
    if (section->count == 7 && strcmp(section->words[0], "Acquisition") == 0 &&
        bl_parse_rate(join_from(section, 5), &rate, &ignored))
        header->sample_period = bl_sample_period(rate);
}

static void read_version(struct header *header, const struct section *section)
{
    const char *writer = section->count ? section->words[0] : "";
    header->is_from_vivado = strcmp(writer, "Vivado") == 0;
    header->reader->is_from_sigrok = strcmp(writer, "libsigrok") == 0;
}

static bool enter_scope(struct header *header, const struct section *section,
                        struct bl_error *error)
{
    char *name = header->scope + strlen(header->scope);
    const size_t room = SCOPE_SIZE - (size_t)(name - header->scope);
    const size_t length =
        (size_t)snprintf(name, room, "%s.", section->count > 1 ? section->words[1] : "");
    if (length >= room)
        return bl_bad_input(error, "scopes nest to over %d letters; record fewer levels",
                            SCOPE_SIZE);
    for (char *dot; (dot = memchr(name, '.', length - 1));)
        *dot = '_';
    return true;
}

static void leave_scope(struct header *header)
{
    const size_t length = strlen(header->scope);
    char *dot = length ? memrchr(header->scope, '.', length - 1) : NULL;
    *(dot ? dot + 1 : header->scope) = 0;
}

static bool grow_slots(struct bl_vcd_reader *reader, struct bl_error *error)
{
    struct bl_vcd_slot *old = reader->slots;
    const size_t old_count = old ? reader->slot_mask + 1 : 0;
    const size_t count = BL_MAX(4 * old_count, FIRST_SLOTS);
    struct bl_vcd_slot *slots = calloc(count, sizeof *slots);
    if (!slots)
        return bl_out_of_memory(error);
    reader->slots = slots;
    reader->slot_mask = count - 1;
    for (size_t i = 0; i < old_count; i++)
        if (old[i].key)
            *bl_vcd_find(reader, old[i].key) = old[i];
    free(old);
    return true;
}

static bool read_variable(struct header *header, struct section *section, struct bl_error *error)
{
    struct bl_vcd_reader *reader = header->reader;
    struct bl_recording *recording = header->recording;
    char *end = NULL;
    const unsigned long width = section->count >= 4 ? strtoul(section->words[1], &end, 10) : 0;
    if (!end || *end)
        return bl_bad_input(error, "a variable is written `$var TYPE WIDTH IDENTIFIER NAME $end`");
    if (reader->slots_used == 10 * (size_t)BL_RECORDING_SIGNAL_LIMIT)
        return bl_bad_input(error, "there are too many variables; record only those at the pins");
    if (2 * reader->slots_used > reader->slot_mask && !grow_slots(reader, error))
        return false;
    const char *type = section->words[0];
    const bool playable = width >= 1 && width <= BL_WIDEST_RECORDED && !strcasestr(type, "real") &&
                          strcasecmp(type, "string") != 0;
    const uint64_t key = bl_vcd_key(section->words[2]);
    struct bl_vcd_slot *slot = bl_vcd_find(reader, key);
    if (!slot->key) {
        *slot = (struct bl_vcd_slot){key, playable ? (uint32_t)recording->signals.count
                                                   : BL_VCD_IGNORED};
        reader->slots_used++;
        if (playable && !bl_recording_add_signal(recording, (uint32_t)width, error))
            return false;
    }
    if (slot->signal == BL_VCD_IGNORED)
        return true;
    char *name = join_from(section, 3);
    name += name[0] == '\\' && name[1];
    header->has_trigger_marks |= strcmp(name, "_TRIGGER") == 0 || strcmp(name, "_WINDOW") == 0;
    uint32_t lowest_bit;
    bl_cut_bit_range(name, &lowest_bit);
    return bl_recording_add_name(recording, header->scope, name, slot->signal, lowest_bit, error);
}

static bool apply(struct header *header, const char *keyword, struct section *section,
                  struct bl_error *error)
{
    if (strcasecmp(keyword, "$var") == 0)
        return read_variable(header, section, error);
    if (strcasecmp(keyword, "$scope") == 0)
        return enter_scope(header, section, error);
    if (strcasecmp(keyword, "$timescale") == 0)
        return read_timescale(header, section, error);
    if (strcasecmp(keyword, "$upscope") == 0)
        leave_scope(header);
    else if (strcasecmp(keyword, "$comment") == 0)
        read_comment(header, section);
    else if (strcasecmp(keyword, "$version") == 0)
        read_version(header, section);
    return true;
}

/* An ILA does not know its clock. It writes a step of 1 ps for each sample. */
static bool choose_step(const struct header *header, struct bl_sampling sampling,
                        struct bl_error *error)
{
    struct bl_recording *recording = header->recording;
    struct bl_ratio *step = &header->reader->step;
    const bool counts_samples = header->is_from_vivado && header->has_trigger_marks;
    if (!step->num && !sampling.rate.num)
        return bl_text_refuse(header->reader->text, error,
                              "there is no $timescale above zero, so times have no unit; add a "
                              "line such as `$timescale 1ns $end`, or give the capture the `rate` "
                              "of its steps");
    if (!step->num || (counts_samples && sampling.is_stated))
        *step = bl_ratio_of((bl_u128)BL_SECOND * sampling.rate.den, sampling.rate.num);
    else if (counts_samples)
        recording->remark = "an ILA's VCD counts samples, not time; give the capture the `rate` of "
                            "the ILA's clock";
    else if (sampling.is_stated)
        recording->remark = BL_RATE_UNUSED_REMARK;
    const uint64_t period = step->num / step->den + (step->num % step->den != 0);
    recording->resolution = BL_MAX(header->sample_period, (bl_time)BL_MIN(period, BL_TIME_LIMIT));
    return true;
}

/* Migen goes straight from its variables to their values. */
static bool begins_values(const struct bl_vcd_reader *reader, const char *word)
{
    return reader->slots_used && (*word == '#' || strcasecmp(word, "$dumpvars") == 0);
}

bool bl_vcd_read_header(struct bl_recording *recording, struct bl_sampling sampling,
                        struct bl_error *error)
{
    struct bl_vcd_reader *reader = recording->reader;
    struct header header = {recording, reader};
    if (!grow_slots(reader, error))
        return false;
    for (char keyword[32] = ""; strcasecmp(keyword, "$enddefinitions") != 0;) {
        char *word = bl_vcd_token(reader, error);
        if (!word)
            return refuse_end(reader, error);
        if (begins_values(reader, word)) {
            reader->first_item = word;
            break;
        }
        if (strcmp(word, "META") == 0) {
            reader->rest = NULL;
            continue;
        }
        if (*word != '$')
            return bl_text_refuse(reader->text, error,
                                  "'%.40s' stands where a keyword such as $var or $enddefinitions "
                                  "should",
                                  word);
        snprintf(keyword, sizeof keyword, "%s", word);
        struct section section;
        if (!read_section(reader, &section, error))
            return false;
        if (!apply(&header, keyword, &section, error)) {
            bl_text_locate(reader->text, error);
            return false;
        }
    }
    return choose_step(&header, sampling, error);
}
