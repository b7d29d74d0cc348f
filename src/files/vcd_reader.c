#include "files/vcd_reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/bits.h"

enum { LOW = 1, HIGH, UNKNOWN, RELEASED };

/* With the nine values of VHDL's std_logic, which GHDL writes. */
static const uint8_t states[256] = {
    ['0'] = LOW,     ['l'] = LOW,     ['L'] = LOW,     ['1'] = HIGH,     ['h'] = HIGH,
    ['H'] = HIGH,    ['x'] = UNKNOWN, ['X'] = UNKNOWN, ['u'] = UNKNOWN,  ['U'] = UNKNOWN,
    ['w'] = UNKNOWN, ['W'] = UNKNOWN, ['-'] = UNKNOWN, ['z'] = RELEASED, ['Z'] = RELEASED,
};

static bool open_vcd(struct bl_recording *recording, const char *path, struct bl_sampling sampling,
                     struct bl_error *error)
{
    struct bl_vcd_reader *reader = recording->reader;
    reader->text = bl_text_open(path, 0, error);
    return reader->text && bl_vcd_read_header(recording, sampling, error);
}

static void close_vcd(void *state)
{
    struct bl_vcd_reader *reader = state;
    bl_text_close(reader->text);
    free(reader->slots);
    free(reader->digits.items);
}

/* Migen writes times such as 4.5. One that falls between steps shows a finer resolution. */
static bool read_real_time(struct bl_recording *recording, const char *digits,
                           struct bl_error *error)
{
    const struct bl_vcd_reader *reader = recording->reader;
    char *end;
    const double steps = bl_strtod(digits, &end);
    if (*digits < '0' || *digits > '9' || *end || strpbrk(digits, "xX"))
        return bl_bad_input(error, "'#%.40s' is no time, which is a number of steps", digits);
    const bl_time time = llround(fmin(steps * bl_ratio_value(reader->step), 1e18));
    if (steps != floor(steps))
        recording->resolution =
            (bl_time)bl_common_factor((uint64_t)time, (uint64_t)recording->resolution);
    return bl_recording_reach(recording, time, error);
}

static bool read_time(struct bl_recording *recording, const char *digits, struct bl_error *error)
{
    const struct bl_vcd_reader *reader = recording->reader;
    uint64_t steps = 0;
    const char *at = digits;
    for (; *at >= '0' && *at <= '9'; at++)
        steps = steps * 10 + (uint64_t)(*at - '0');
    if (*at || at == digits || at - digits > 19)
        return read_real_time(recording, digits, error);
    const struct bl_ratio step = reader->step;
    bl_u128 time = (bl_u128)steps * step.num;
    if (step.den > 1)
        time = (time + step.den / 2) / step.den;
    return bl_recording_reach(recording, (bl_i128)BL_MIN(time, INT64_MAX), error);
}

/* A short value is filled out on the left: with x or z if it begins so, and otherwise with 0. */
static bool read_vector(const char *digits, struct bl_recorded_change *change,
                        struct bl_error *error)
{
    uint32_t value = 0;
    const char *at = digits;
    for (; (*at | 1) == '1'; at++)
        value = value << 1 | (*at & 1);
    uint32_t unknown = states[(uint8_t)*digits] == UNKNOWN ? UINT32_MAX : 0;
    uint32_t released = states[(uint8_t)*digits] == RELEASED ? UINT32_MAX : 0;
    for (uint8_t state; (state = states[(uint8_t)*at]); at++) {
        value = value << 1 | (state == HIGH);
        unknown = unknown << 1 | (state == UNKNOWN);
        released = released << 1 | (state == RELEASED);
    }
    *change = (struct bl_recorded_change){.value = value, .unknown = unknown, .released = released};
    return !*at ||
           bl_bad_input(error, "'b%.40s' is no binary value; its digits are 0, 1, x and z", digits);
}

/* Keeps them for the slices, as reading the identifier may move on to another line. */
static bool keep_digits(struct bl_vcd_reader *reader, const char *digits, size_t count,
                        struct bl_error *error)
{
    if (!BL_RESERVE(reader->digits, count + 1))
        return bl_out_of_memory(error);
    memcpy(reader->digits.items, digits, count);
    reader->digits.count = count;
    return true;
}

/* False if the caller does not want this slice. */
static bool take_slice(const struct bl_recording *recording, struct bl_recorded_change *change)
{
    struct bl_vcd_reader *reader = recording->reader;
    const struct bl_recorded_signal *slice = &recording->signals.items[reader->next_slice];
    const char *digits = reader->digits.items;
    const size_t count = reader->digits.count;
    const uint8_t first = states[(uint8_t)*digits], filling = first == HIGH ? LOW : first;
    *change = (struct bl_recorded_change){recording->last_time, reader->next_slice};
    for (uint32_t i = 0; i < slice->width; i++) {
        const size_t bit = slice->shift + i;
        const uint8_t state = bit < count ? states[(uint8_t)digits[count - 1 - bit]] : filling;
        change->value |= (uint32_t)(state == HIGH) << i;
        change->unknown |= (uint32_t)(state == UNKNOWN) << i;
        change->released |= (uint32_t)(state == RELEASED) << i;
    }
    reader->next_slice = slice->next_slice;
    return !slice->skipped;
}

static bool skip_keyword(struct bl_vcd_reader *reader, const char *word, struct bl_error *error)
{
    if (strncasecmp(word, "$dump", 5) == 0 || strcasecmp(word, "$end") == 0)
        return true;
    while ((word = bl_vcd_token(reader, error)))
        if (strcasecmp(word, "$end") == 0)
            return true;
    return false;
}

/* Sets *kept if the item is a change that the caller wants. Errors have no place. */
static bool read_item(struct bl_recording *recording, const char *word,
                      struct bl_recorded_change *change, bool *kept, struct bl_error *error)
{
    struct bl_vcd_reader *reader = recording->reader;
    const uint8_t state = states[(uint8_t)*word];
    const char kind = (char)(*word | 0x20);
    const char *identifier = word + 1;
    /* PyMTL writes a vector as b0b1010. */
    const char *digits = state ? word : word + (word[1] == '0' && word[2] == 'b' ? 3 : 1);
    const bool is_empty = !*digits;
    if (state)
        *change = (struct bl_recorded_change){.value = state == HIGH,
                                              .unknown = state == UNKNOWN ? UINT32_MAX : 0,
                                              .released = state == RELEASED ? UINT32_MAX : 0};
    else if (*word == '#')
        return read_time(recording, word + 1, error);
    else if (*word == '$')
        return skip_keyword(reader, word, error);
    else if (kind != 'b' && kind != 'r' && kind != 's')
        return bl_bad_input(error, "'%.40s' is neither a time nor a change of value", word);
    else if (kind == 'b' && !read_vector(digits, change, error))
        return false;
    if (recording->slice_count && !keep_digits(reader, digits, state ? 1 : strlen(digits), error))
        return false;
    if ((!state || !*identifier) && !(identifier = bl_vcd_token(reader, error)))
        return false;

    const struct bl_vcd_slot *slot = bl_vcd_find(reader, bl_vcd_key(identifier));
    if (!slot->key)
        return bl_bad_input(error, "no $var declares the identifier '%.40s'", identifier);
    if (slot->signal == BL_VCD_IGNORED || (!state && kind != 'b'))
        return true;
    const struct bl_recorded_signal *signal = &recording->signals.items[slot->signal];
    if (is_empty)
        return bl_bad_input(error, "the value of '%.40s' has no digits", identifier);
    recording->has_begun = true;
    if (signal->width > BL_WIDEST_CHANGE) {
        reader->next_slice = signal->next_slice;
        return true;
    }
    const uint32_t mask = (uint32_t)bl_low_mask(signal->width);
    *change = (struct bl_recorded_change){recording->last_time, slot->signal, change->value & mask,
                                          change->unknown & mask, change->released & mask};
    *kept = !signal->skipped;
    return true;
}

/* An item that the end of the file cuts short is no mistake: the recording just stops there. */
static bool end_at_fault(struct bl_recording *recording, struct bl_error *error)
{
    struct bl_vcd_reader *reader = recording->reader;
    if (error->status != BL_OK && (reader->ended || error->status != BL_BAD_INPUT))
        return false;
    if (!reader->ended && (reader->rest || !bl_text_line_is_unended(reader->text))) {
        bl_text_locate(reader->text, error);
        return false;
    }
    reader->ended = true;
    recording->truncated_at = bl_text_line_number(reader->text);
    error->status = BL_OK;
    return true;
}

/* sigrok-cli prints analogue channels in among the changes, in lines such as "A0: -1.50 V DC". */
static bool is_analogue_reading(const char *word, const char *rest)
{
    if (!rest || word[strlen(word) - 1] != ':')
        return false;
    const char *point = rest + strspn(rest, "-0123456789");
    return point > rest && point[0] == '.' && point[1] >= '0' && point[1] <= '9';
}

static bool read_vcd(struct bl_recording *recording, struct bl_recorded_change *changes,
                     size_t *count, struct bl_error *error)
{
    struct bl_vcd_reader *reader = recording->reader;
    const size_t room = *count;
    error->status = BL_OK;
    for (*count = 0; *count < room && !reader->ended;) {
        if (reader->next_slice) {
            *count += take_slice(recording, &changes[*count]);
            continue;
        }
        const char *word = reader->first_item ? reader->first_item : bl_vcd_token(reader, error);
        reader->first_item = NULL;
        if (!word) {
            if (bl_text_line_is_unended(reader->text))
                recording->truncated_at = bl_text_line_number(reader->text);
            return error->status == BL_OK;
        }
        if (reader->is_from_sigrok && is_analogue_reading(word, reader->rest)) {
            reader->rest = NULL;
            continue;
        }
        bool kept = false;
        if (!read_item(recording, word, &changes[*count], &kept, error))
            return end_at_fault(recording, error);
        *count += kept;
    }
    return true;
}

const struct bl_recording_format bl_vcd_format = {sizeof(struct bl_vcd_reader), open_vcd, read_vcd,
                                                  close_vcd};
