#include <inttypes.h>
#include <math.h>

#include "codes/pack.h"
#include "codes/prbs.h"
#include "parts/instruments/bits/bit_patterns.h"
#include "parts/instruments/common/line_sink.h"
#include "parts/instruments/instruments.h"

enum { BITS = BL_SINK_COUNTER_COUNT, PATTERN_BITS, ERRORS, INVERTED };

struct bit_sink {
    struct bl_line_sink line;
    bool has_pattern;
    struct bl_prbs_checker checker;
    bool standard_is_inverted;
};

/* The checker has just taken the wrong bit, so it knows those on both sides. */
static void note_wrong_bit(struct bit_sink *self, size_t index)
{
    struct bl_sink *sink = &self->line.sink;
    struct bl_first_error *error = bl_sink_note_error(sink, bl_sink_time(sink, index), "");
    struct bl_prbs pattern = self->checker.expected;
    uint8_t later[BL_BITS_BESIDE / 8 + BL_SLACK] = {0};
    error->expected = (struct bl_excerpt){.count = BL_MOST_EXCERPT, .before = BL_BITS_BESIDE};
    for (uint32_t i = 0; i <= BL_BITS_BESIDE; i++)
        error->expected.items[i] = pattern.history >> (63 - BL_BITS_BESIDE + i) & 1;
    bl_prbs_generate(&pattern, later, 0, BL_BITS_BESIDE);
    for (uint32_t i = 0; i < BL_BITS_BESIDE; i++)
        error->expected.items[BL_BITS_BESIDE + 1 + i] = bl_bit_get(later, i);
    bl_sink_blame_item(sink, error, index);
    snprintf(error->place, sizeof error->place, "bit %" PRId64, error->received_number);
}

static void check_pattern(struct bit_sink *self, struct bl_bits bits)
{
    struct bl_sink *sink = &self->line.sink;
    struct bl_prbs_checker *checker = &self->checker;
    for (size_t done = 0; done < bits.count;) {
        const bool was_locked = checker->locked;
        const struct bl_bits rest = bl_bits_slice(bits, done, bits.count - done);
        enum bl_prbs_event event = BL_PRBS_NOTHING;
        done += sink->failed_check.is_seen ? bl_prbs_check_until_lock_changes(checker, rest)
                                           : bl_prbs_check_until(checker, rest, &event);
        if (event == BL_PRBS_ERROR)
            note_wrong_bit(self, done - 1);
        if (checker->locked != was_locked)
            bl_sink_set_lock(sink, checker->locked, bl_sink_time(sink, done - 1));
    }
    sink->node->counts[PATTERN_BITS] += (int64_t)checker->bits;
    sink->node->counts[ERRORS] += (int64_t)checker->errors;
    checker->bits = checker->errors = 0;
}

static void take_bits(struct bl_sink *sink, struct bl_bits bits)
{
    struct bit_sink *self = (struct bit_sink *)sink;
    sink->node->counts[BITS] += (int64_t)bits.count;
    if (self->has_pattern)
        check_pattern(self, bits);
    else if (!sink->comparer && !sink->locked)
        bl_sink_set_lock(sink, true, bl_sink_time(sink, 0));
    bl_sink_compare_bits(sink, bits);
    bl_sink_remember(sink, bits);
    struct bl_error error;
    if (bl_line_sink_records(&self->line) && !sink->node->has_failed &&
        !bl_line_write_bits(self->line.writer, bits, &error))
        bl_node_fail(sink->node, &error);
}

static void interrupt(struct bl_sink *sink, bl_time time)
{
    (void)time;
    bl_prbs_checker_unlock(&((struct bit_sink *)sink)->checker);
}

static const struct bl_sink_type pattern_sink = {
    .take_bits = take_bits, .interrupt = interrupt, .copy_state = bl_line_sink_copy_state};
static const struct bl_sink_type plain_sink = {
    .take_bits = take_bits, .locks_by_comparing = true, .copy_state = bl_line_sink_copy_state};

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct bit_sink *self = part->data;
    const struct bl_value *pattern = bl_option(part, "pattern");
    self->has_pattern = pattern->given;
    bl_prbs_checker_init(&self->checker, bl_bit_pattern_order(pattern->integer));
    self->standard_is_inverted = self->checker.expected.inverted;
    return bl_sink_build(part, pattern->given ? &pattern_sink : &plain_sink,
                         (struct bl_stream){BL_STREAM_BITS, 1}, error) &&
           bl_line_sink_open(part, BL_WORD_BITS, error);
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    const struct bit_sink *self = part->data;
    if (counter != INVERTED)
        return bl_sink_gauge(part, counter, now);
    if (!self->checker.locked)
        return NAN;
    return self->checker.expected.inverted != self->standard_is_inverted;
}

static const struct bl_pin_def pins[] = {
    BL_SINK_SERIAL_PINS,
    {0},
};

static const struct bl_option options[] = {
    {"file", BL_OPTION_OUTPUT_FILE, NULL, "Records the line: .bits, or ten-bit .u16 or .hex"},
    {"pattern", BL_OPTION_CHOICE, NULL, "Checks this PRBS, in either polarity",
     .choices = BL_BIT_PATTERN_NAMES},
    BL_SINK_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SINK_COUNTERS,
    {"bits", BL_COUNTER_SUM, "Bits received, locked or not"},
    {"pattern_bits", BL_COUNTER_SUM, "Bits checked against the pattern"},
    {"errors", BL_COUNTER_SUM, "Bits that did not fit the pattern", "pattern_bits"},
    {"inverted", BL_COUNTER_GAUGE, "1 if the pattern arrives in the other polarity"},
    {0},
};

const struct bl_part_type bl_bit_sink_type = {
    .name = "bit-sink",
    .summary = "Takes the bits of a line, to check, record or compare them",
    .pins = pins,
    .options = options,
    .counters = counters,
    .rules = bl_serial_sink_rules,
    .rule_count = BL_SINK_RULE_COUNT,
    .lock = "locked",
    .data_size = sizeof(struct bit_sink),
    .build = build,
    .explain = bl_sink_explain,
    .gauge = gauge,
    .clear = bl_sink_clear,
    .play = bl_sink_play,
    .finish = bl_line_sink_finish,
    .destroy = bl_line_sink_destroy,
};
