#include "codes/hotlink_words.h"
#include "parts/instruments/common/source.h"
#include "parts/instruments/instruments.h"
#include "parts/instruments/words/word_coding.h"
#include "parts/instruments/words/word_feed.h"

enum { WORDS = BL_SOURCE_COUNTER_COUNT };

struct word_source {
    struct bl_source source;
    struct bl_word_feed feed;
    uint32_t last;
};

static void fill(struct bl_source *source, const struct bl_source_block *block)
{
    struct word_source *self = (struct word_source *)source;
    const bool coded = source->stream.kind == BL_STREAM_CHARACTERS;
    const uint32_t width = source->stream.width;
    void *words = block->sent ? block->sent : block->words;
    size_t count = 0;
    if (!source->paused && !source->done) {
        count = block->edges.count;
        struct bl_error error;
        if (!bl_word_feed_read(&self->feed, words, &count, &error)) {
            bl_node_fail(source->node, &error);
            return;
        }
        if (count)
            self->last = bl_word_at(words, width, count - 1);
        if (count < block->edges.count)
            bl_source_end(source, block, count);
        source->node->counts[WORDS] += (int64_t)count;
    }
    for (size_t i = count; i < block->edges.count; i++)
        bl_word_put(words, width, i, coded ? BL_K28_5 : self->last);
    if (coded)
        bl_hotlink_to_txwords(words, block->words, block->edges.count, (uint8_t)BL_K28_5);
}

static void copy_state(struct bl_source *source, struct bl_copier *copier)
{
    struct word_source *self = (struct word_source *)source;
    BL_COPY(copier, self->last);
    bl_word_feed_copy_state(&self->feed, copier);
}

static const struct bl_source_type source_type = {
    .parallel = true, .fill = fill, .copy_state = copy_state};

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct word_source *self = part->data;
    struct bl_stream stream;
    if (!bl_word_stream(part, "a TXWORD", 10, &stream, error) ||
        !bl_word_feed_open(&self->feed, part, stream, error))
        return false;
    self->source.stream = self->feed.stream;
    bl_source_declare(part, &source_type);
    return true;
}

static void destroy(struct bl_part *part)
{
    struct word_source *self = part->data;
    bl_word_feed_close(&self->feed);
}

static const struct bl_pin_def pins[] = {
    BL_SOURCE_PARALLEL_PINS(.width_option = "width"),
    {0},
};

static const struct bl_option options[] = {
    BL_WORD_WIDTH_OPTION,
    {"file", BL_OPTION_INPUT_FILE, NULL, "Words as .hex or .u16; any other file is packed bits"},
    {"words", BL_OPTION_INTEGERS, NULL, "A list of words"},
    {"pattern", BL_OPTION_CHOICE, "random", "Endless words, when there is no file or list",
     .choices = bl_word_pattern_names},
    {"repeat", BL_OPTION_BOOL, "false", "Loops; else the last word stays, or with k8, K28.5"},
    {"coding", BL_OPTION_CHOICE, "raw", "k8: bit 8 marks a K character, and `data` is a TXWORD",
     .choices = bl_word_coding_names},
    BL_SOURCE_OPTIONS,
    BL_SOURCE_PARALLEL_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SOURCE_COUNTERS,
    {"words", BL_COUNTER_SUM, "Words sent, idle aside"},
    {0},
};

const struct bl_part_type bl_word_source_type = {
    .name = "word-source",
    .summary = "Puts a word on a bus for each clock",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .counters = counters,
    .data_size = sizeof(struct word_source),
    .declare = declare,
    .build = bl_source_build,
    .explain = bl_source_explain,
    .play = bl_source_play,
    .destroy = destroy,
};
