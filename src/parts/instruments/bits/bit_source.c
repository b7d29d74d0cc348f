#include "codes/pack.h"
#include "codes/prbs.h"
#include "files/line_data.h"
#include "files/tape.h"
#include "parts/instruments/bits/bit_patterns.h"
#include "parts/instruments/common/source.h"
#include "parts/instruments/instruments.h"

enum { BITS = BL_SOURCE_COUNTER_COUNT };

struct bit_source {
    struct bl_source source;
    struct bl_prbs prbs;
    struct bl_line_reader *reader;
    struct bl_tape *tape; /* over that reader */
    size_t sent;          /* bits of the tape's record */
    bool repeat;
    bool idle_is_high;
};

static size_t read_file(struct bit_source *self, uint8_t *bits, size_t count)
{
    memset(bits, 0, bl_bytes_for_bits(count));
    struct bl_error error;
    struct bl_record block;
    bool read = bl_tape_current(self->tape, &block, &error);
    size_t done = 0;
    while (read && done < count && !block.is_end) {
        const size_t taken = BL_MIN(count - done, (size_t)block.label - self->sent);
        bl_bits_copy(bits, done, (struct bl_bits){block.data, self->sent, taken});
        self->sent += taken;
        done += taken;
        if (done < count) {
            self->sent = 0;
            read = bl_tape_next_repeating(self->tape, self->repeat, &block, &error);
        }
    }
    if (!read)
        bl_node_fail(self->source.node, &error);
    return done;
}

static void fill(struct bl_source *source, const struct bl_source_block *block)
{
    struct bit_source *self = (struct bit_source *)source;
    size_t count = block->edges.count;
    if (source->paused) {
        memset(block->words, self->idle_is_high ? 0x55 : 0xAA, bl_bytes_for_bits(count));
        self->idle_is_high ^= count % 2;
        return;
    }
    if (self->reader)
        count = read_file(self, block->words, count);
    else
        bl_prbs_generate(&self->prbs, block->words, 0, count);
    if (count < block->edges.count)
        bl_source_end(source, block, count);
    source->node->counts[BITS] += (int64_t)count;
}

static void copy_state(struct bl_source *source, struct bl_copier *copier)
{
    struct bit_source *self = (struct bit_source *)source;
    BL_COPY(copier, *self);
    bl_tape_copy_state(self->tape, copier);
}

static const struct bl_source_type source_type = {
    .serial = true, .fill = fill, .copy_state = copy_state};

static bool open_file(struct bit_source *self, const struct bl_value *file, struct bl_error *error)
{
    self->reader =
        bl_line_reader_open(file->text, bl_line_format_guess(file->text), BL_WORD_BITS, error);
    self->tape = self->reader ? bl_line_reader_tape(self->reader, true, error) : NULL;
    struct bl_record first;
    if (!self->tape || !bl_tape_next(self->tape, &first, error))
        return false;
    return !first.is_end || bl_value_refuse(file, error, "%s holds no bits to send", file->text);
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct bit_source *self = part->data;
    const struct bl_value *file = bl_option(part, "file"), *pattern = bl_option(part, "pattern");
    if (file->given && pattern->given)
        return bl_bad_input(error, "give %s a `file` or a `pattern`, not both", part->name);
    if (file->given && !open_file(self, file, error))
        return false;
    bl_prbs_init(&self->prbs, bl_bit_pattern_order(pattern->integer));
    self->repeat = bl_option(part, "repeat")->integer;
    self->source.stream = (struct bl_stream){BL_STREAM_BITS, 1};
    self->source.rate = bl_option(part, "rate")->rate;
    bl_source_declare(part, &source_type);
    return true;
}

static void destroy(struct bl_part *part)
{
    const struct bit_source *self = part->data;
    bl_tape_free(self->tape);
    bl_line_reader_close(self->reader);
}

static const struct bl_pin_def pins[] = {
    BL_SOURCE_SERIAL_PINS,
    {0},
};

static const struct bl_option options[] = {
    {"rate", BL_OPTION_RATE, NULL, "Bits a second", .required = true},
    {"file", BL_OPTION_INPUT_FILE, NULL, "Line data: .bits, or ten-bit words as .u16 or .hex"},
    {"pattern", BL_OPTION_CHOICE, "prbs7", "When there is no file; polarity as in ITU-T O.150",
     .choices = BL_BIT_PATTERN_NAMES},
    {"repeat", BL_OPTION_BOOL, "false", "Loops the file; otherwise silence follows it"},
    BL_SOURCE_OPTIONS,
    BL_SOURCE_SERIAL_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SOURCE_COUNTERS,
    {"bits", BL_COUNTER_SUM, "Bits sent, idle aside"},
    {0},
};

const struct bl_part_type bl_bit_source_type = {
    .name = "bit-source",
    .summary = "Sends a PRBS or a file of bits down a line",
    .pins = pins,
    .options = options,
    .counters = counters,
    .data_size = sizeof(struct bit_source),
    .declare = declare,
    .build = bl_source_build,
    .explain = bl_source_explain,
    .play = bl_source_play,
    .destroy = destroy,
};
