#include "codes/hotlink_words.h"
#include "parts/instruments/common/line_sink.h"
#include "parts/instruments/instruments.h"
#include "parts/instruments/words/word_coding.h"

enum { WORDS = BL_SINK_COUNTER_COUNT };

/* A character, with the bits that mark a disparity or code error. */
enum { RECORDED_CHARACTER_BITS = 11 };

struct word_sink {
    struct bl_line_sink line;
    struct bl_stream stream;
    bool coded;
    bool records_bytes; /* only the data characters */
};

static size_t keep_recorded(const struct word_sink *self, uint16_t *characters, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!self->records_bytes || characters[i] <= UINT8_MAX)
            characters[kept++] = characters[i] & (uint16_t)bl_low_mask(RECORDED_CHARACTER_BITS);
    return kept;
}

/* With `compare` a bad character is a mismatch, which also says what was due. */
static void note_first_bad_character(struct bl_sink *sink, const uint16_t *characters, size_t count)
{
    if (sink->comparer || !sink->locked || sink->failed_check.is_seen)
        return;
    for (size_t i = 0; i < count; i++) {
        /* A receiver that has yet to lock says so in every word, and that is no error. */
        if (!(characters[i] & BL_8B10B_ERRORS) || characters[i] & BL_HOTLINK_NO_SYNC)
            continue;
        const char *cause =
            characters[i] & BL_8B10B_CODE_ERROR ? "code violation" : "running disparity error";
        bl_sink_blame_item(sink, bl_sink_note_error(sink, bl_sink_time(sink, i), cause), i);
        return;
    }
}

static void take_words(struct bl_sink *sink, const void *words, size_t count)
{
    const struct word_sink *self = (struct word_sink *)sink;
    sink->node->counts[WORDS] += (int64_t)count;
    if (!sink->comparer)
        bl_sink_set_lock(sink, !sink->floating, bl_sink_time(sink, 0));
    uint16_t *characters = NULL;
    if (self->coded) {
        characters = bl_scratch(sink->node, count * sizeof *characters);
        if (bl_hotlink_from_rxwords(words, characters, count))
            note_first_bad_character(sink, characters, count);
        words = characters;
    }
    if (characters && !sink->comparer)
        bl_sink_remember(sink, (struct bl_bits){words, 0, 8 * sizeof *characters * count});
    bl_sink_compare_and_remember(sink, words, count, 0, 1);
    if (!bl_line_sink_records(&self->line))
        return;
    if (characters)
        count = keep_recorded(self, characters, count);
    struct bl_error error;
    if (!sink->node->has_failed && !bl_line_write_words(self->line.writer, words, count, &error))
        bl_node_fail(sink->node, &error);
}

static const struct bl_sink_type sink_type = {
    .take_words = take_words, .locks_by_comparing = true, .copy_state = bl_line_sink_copy_state};

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct word_sink *self = part->data;
    return bl_word_stream(part, "an RXWORD", 11, &self->stream, error);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct word_sink *self = part->data;
    const struct bl_value *file = bl_option(part, "file");
    const struct bl_stream stream = self->stream;
    self->coded = stream.kind == BL_STREAM_CHARACTERS;
    self->records_bytes =
        self->coded && file->given && bl_line_format_of(file->text) == BL_FILE_BITS;
    return bl_sink_build(part, &sink_type, stream, error) &&
           bl_line_sink_open(part, self->records_bytes ? 8 : stream.width, error);
}

static const struct bl_pin_def pins[] = {
    BL_SINK_PARALLEL_PINS(.width_option = "width"),
    {0},
};

static const struct bl_option options[] = {
    BL_WORD_WIDTH_OPTION,
    {"file", BL_OPTION_OUTPUT_FILE, NULL, "Records words as .hex or .u16, or else packed bits"},
    {"coding", BL_OPTION_CHOICE, "raw", "k8: `data` is an RXWORD, and bit 8 marks a K character",
     .choices = bl_word_coding_names},
    BL_SINK_OPTIONS,
    BL_SINK_PARALLEL_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SINK_COUNTERS,
    {"words", BL_COUNTER_SUM, "Words sampled, locked or not"},
    {0},
};

const struct bl_part_type bl_word_sink_type = {
    .name = "word-sink",
    .summary = "Samples a bus on each clock, to record or compare it",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .counters = counters,
    .lock = "locked",
    .data_size = sizeof(struct word_sink),
    .declare = declare,
    .build = build,
    .explain = bl_sink_explain,
    .gauge = bl_sink_gauge,
    .clear = bl_sink_clear,
    .play = bl_sink_play,
    .finish = bl_line_sink_finish,
    .destroy = bl_line_sink_destroy,
};
