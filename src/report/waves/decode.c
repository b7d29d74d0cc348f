#include "report/waves/decode.h"

#include <stdlib.h>

#include "codes/hotlink_words.h"
#include "parts/instruments/common/sink.h"
#include "protocols/sdi/words.h"

/* So many characters are tried at each bit to find the boundary, or at least the fewest. */
enum { TRIAL_CHARACTERS = 32, FEWEST_CHARACTERS = 8, CODE_BITS = 10 };

static const struct bl_stream characters = {BL_STREAM_CHARACTERS, CODE_BITS};
static const struct bl_stream rxwords = {BL_STREAM_CHARACTERS, CODE_BITS, .is_rxword = true};

/* The pin's stream, a bit to a byte. The bits of a word all have its time. */
struct line {
    uint8_t *bits;
    bl_time *times; /* with one more, for the end */
    size_t count;
};

static uint32_t bits_at(const uint8_t *bits, size_t at, uint32_t count)
{
    uint32_t word = 0;
    for (uint32_t i = 0; i < count; i++)
        word |= (uint32_t)bits[at + i] << i;
    return word;
}

static bool add_character(struct bl_wave_labels *labels, bl_time from, bl_time until,
                          struct bl_stream stream, uint16_t character)
{
    struct bl_wave_label label = {from, until, (character & BL_8B10B_ERRORS) != 0};
    snprintf(label.text, sizeof label.text, "%.20s", bl_show_item(stream, character).text);
    return BL_PUSH(labels->list, label);
}

/* 0 unless nearly all the codes from here on are valid. A comma counts for much. */
static size_t score_boundary(const struct line *line, size_t at, enum bl_disparity disparity)
{
    const size_t count = BL_MIN((line->count - at) / CODE_BITS, TRIAL_CHARACTERS);
    size_t wrong = 0;
    bool has_comma = false;
    for (size_t i = 0; i < count && wrong <= count / 8; i++) {
        const uint16_t character = bl_8b10b_decode_one(
            (uint16_t)bits_at(line->bits, at + i * CODE_BITS, CODE_BITS), &disparity);
        wrong += (character & BL_8B10B_ERRORS) != 0;
        has_comma |= character == BL_K28_5;
    }
    if (count < FEWEST_CHARACTERS || wrong > count / 8)
        return 0;
    return (size_t)(has_comma ? 2 : 1) * TRIAL_CHARACTERS - wrong;
}

/* Moves *at on by less than a character. It stays where it is unless another place is better. */
static bool find_boundary(const struct line *line, size_t *at, enum bl_disparity *disparity)
{
    const size_t first = *at;
    size_t best = score_boundary(line, first, *disparity);
    for (size_t trial = 0; trial < 2 * CODE_BITS && first + trial / 2 < line->count; trial++) {
        const enum bl_disparity start = trial % 2 ? BL_RD_PLUS : BL_RD_MINUS;
        const size_t score = score_boundary(line, first + trial / 2, start);
        if (score > best) {
            best = score;
            *at = first + trial / 2;
            *disparity = start;
        }
    }
    return best > 0;
}

/* Whether the line fell silent within this code. It has lasted far longer than its neighbour. */
static bool spans_a_gap(const struct line *line, size_t at)
{
    const bl_time *times = line->times;
    const size_t other = at >= CODE_BITS ? at - CODE_BITS : at + CODE_BITS;
    return times[at + CODE_BITS] - times[at] > 2 * (times[other + CODE_BITS] - times[other]);
}

/* After a wrong code the boundary is sought again, in case a bit has slipped. */
static bool decode_characters(const struct line *line, struct bl_wave_labels *labels)
{
    enum bl_disparity disparity = BL_RD_MINUS;
    size_t at = 0;
    while (at < line->count && !(at + TRIAL_CHARACTERS * CODE_BITS <= line->count &&
                                 find_boundary(line, &at, &disparity)))
        at += TRIAL_CHARACTERS * CODE_BITS;
    while (at + CODE_BITS <= line->count) {
        const uint16_t character =
            bl_8b10b_decode_one((uint16_t)bits_at(line->bits, at, CODE_BITS), &disparity);
        if (!spans_a_gap(line, at) &&
            !add_character(labels, line->times[at], line->times[at + CODE_BITS], characters,
                           character))
            return false;
        at += CODE_BITS;
        enum bl_disparity unused = disparity;
        size_t boundary = at;
        if (character & BL_8B10B_ERRORS && find_boundary(line, &boundary, &unused))
            at = boundary;
    }
    return true;
}

/* NRZI, and then x^9 + x^4 + 1. The first ten bits mean nothing. */
static void descramble(const struct line *line, uint8_t *plain)
{
    uint32_t history = 0;
    for (size_t i = 0; i < line->count; i++) {
        history = history << 1 | (i && line->bits[i] != line->bits[i - 1]);
        plain[i] = (history ^ history >> 5 ^ history >> 9) & 1;
    }
}

/* 3FF 000 000 XYZ, with each word twice in HD. Gives the number of streams, or 0. */
static uint32_t streams_of_reference(const uint8_t *plain, size_t at, size_t count)
{
    for (uint32_t streams = 2; streams > 0; streams--) {
        bool fits = at + 4 * streams * CODE_BITS <= count;
        for (uint32_t i = 0; fits && i < 3 * streams * CODE_BITS; i++)
            fits = plain[at + i] == (i < streams * CODE_BITS);
        if (fits && plain[at + (3 * streams + 1) * CODE_BITS - 1])
            return streams;
    }
    return 0;
}

static bool decode_references(const struct line *line, const uint8_t *plain,
                              struct bl_wave_labels *labels)
{
    for (size_t at = CODE_BITS; at < line->count; at++) {
        const size_t step = streams_of_reference(plain, at, line->count) * CODE_BITS;
        if (!step)
            continue;
        const uint32_t xyz = bits_at(plain, at + 3 * step, CODE_BITS);
        const bool is_eav = xyz & BL_SDI_XYZ_H;
        struct bl_wave_label label = {line->times[at], line->times[at + 4 * step]};
        const size_t length =
            (size_t)snprintf(label.text, sizeof label.text, "%s F=%d V=%d", is_eav ? "EAV" : "SAV",
                             !!(xyz & BL_SDI_XYZ_F), !!(xyz & BL_SDI_XYZ_V));
        if (is_eav && step > CODE_BITS && at + 6 * step <= line->count)
            snprintf(label.text + length, sizeof label.text - length, " line %u",
                     bits_at(plain, at + 4 * step + 2, 7) | bits_at(plain, at + 5 * step + 2, 4)
                                                                << 7);
        if (!BL_PUSH(labels->list, label))
            return false;
        at += 4 * step - 1;
    }
    return true;
}

static void unpack(const struct bl_wave_trace *trace, struct line *line)
{
    const uint32_t width = trace->pin.width;
    bl_time period = 0;
    for (size_t i = 0; i < trace->samples.list.count; i++) {
        const struct bl_sample *sample = &trace->samples.list.items[i];
        if (!sample->is_item)
            continue;
        period = line->count ? sample->time - line->times[line->count - 1] : 0;
        for (uint32_t bit = 0; bit < width; bit++) {
            line->bits[line->count] = sample->value >> bit & 1;
            line->times[line->count++] = sample->time;
        }
        line->times[line->count] = sample->time + period;
    }
}

static bool decode_line(const struct bl_wave_trace *trace, struct bl_wave_labels *labels)
{
    const size_t room = trace->samples.list.count * trace->pin.width + 1;
    struct line line = {calloc(room, 1), calloc(room, sizeof(bl_time))};
    uint8_t *plain = calloc(room, 1);
    bool done = line.bits && line.times && plain;
    if (done) {
        unpack(trace, &line);
        descramble(&line, plain);
        done = decode_references(&line, plain, labels) &&
               (labels->list.count || decode_characters(&line, labels));
    }
    free(line.bits);
    free(line.times);
    free(plain);
    return done;
}

static bool decode_rxwords(const struct bl_wave_trace *trace, struct bl_wave_labels *labels)
{
    const struct bl_sample *samples = trace->samples.list.items;
    for (size_t i = 0; i + 1 < trace->samples.list.count; i++) {
        uint16_t word[1 + BL_SLACK] = {(uint16_t)samples[i].value};
        bl_hotlink_from_rxwords(word, word, 1);
        if (!samples[i].floating &&
            !add_character(labels, samples[i].time, samples[i + 1].time, rxwords, word[0]))
            return false;
    }
    return true;
}

/* Only a sink knows that: a HOTLink's RXWORD may as well carry raw bits. */
static bool is_rxword(const struct bl_pin *pin)
{
    const struct bl_sink *sink = bl_sink_of(bl_port_part(pin->port));
    return sink && sink->stream.kind == BL_STREAM_CHARACTERS && pin->width > CODE_BITS;
}

bool bl_wave_decode(const struct bl_wave_trace *trace, struct bl_wave_labels *labels)
{
    if (is_rxword(&trace->pin))
        return decode_rxwords(trace, labels);
    const bool may_be_coded = bl_is_lane(trace->pin.port) || trace->pin.width == CODE_BITS;
    return !may_be_coded || decode_line(trace, labels);
}
