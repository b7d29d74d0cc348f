#include "parts/instruments/words/word_feed.h"

#include <inttypes.h>

#include "base/random.h"
#include "codes/8b10b.h"
#include "files/path.h"

enum {
    LIST_LIMIT = 1 << 16,
    LONG_ENOUGH_TO_COPY = 2048,
    /* A pattern of characters opens each such group with commas, enough for any framer. */
    GROUP_CHARACTERS = 64,
    GROUP_COMMAS = 4
};

const char *const bl_word_pattern_names[] = {"random", "count", NULL};

static bool is_coded(const struct bl_word_feed *feed)
{
    return feed->stream.kind == BL_STREAM_CHARACTERS;
}

/* What a first pass over the words has found. */
struct survey {
    uint64_t words;
    uint64_t payload;
    uint32_t first;
    bool varies;
};

static bool check_listed(const struct bl_word_feed *feed, int64_t word, struct bl_error *error)
{
    const uint32_t width = feed->stream.width;
    if (word < 0 || (uint64_t)word > bl_low_mask(width))
        return bl_bad_input(error, "%" PRId64 " is no %u-bit word, which runs from 0 to %" PRIu64,
                            word, width, bl_low_mask(width));
    return !is_coded(feed) || bl_8b10b_check_character((uint32_t)word, error);
}

static void admit(struct bl_word_feed *feed, struct survey *survey, uint32_t word)
{
    if (survey->words < LIST_LIMIT || !feed->reader)
        bl_word_put(feed->list, feed->stream.width, survey->words, word);
    survey->words++;
    if (is_coded(feed) && word == BL_K28_5)
        return;
    if (!survey->payload++)
        survey->first = word;
    survey->varies |= word != survey->first;
}

static bool survey_file(struct bl_word_feed *feed, const char *path, struct survey *survey,
                        struct bl_error *error)
{
    const enum bl_line_format format = bl_line_format_of(path);
    const uint32_t width = is_coded(feed) && format == BL_FILE_BITS ? 8 : feed->stream.width;
    feed->reader = bl_line_reader_open(path, format, width, error);
    if (!feed->reader)
        return false;
    if (is_coded(feed))
        bl_line_reader_set_check(feed->reader, bl_8b10b_check_character);
    for (size_t count = 1; count;) {
        const void *words;
        if (!bl_line_read_words(feed->reader, &words, &count, error))
            return false;
        const bool was_short = survey->words <= LIST_LIMIT;
        for (size_t i = 0; i < count; i++)
            admit(feed, survey, bl_word_at(words, width, i));
        if (was_short && survey->words > LIST_LIMIT && !bl_is_rereadable(path, error))
            return false;
    }
    if (survey->words > LIST_LIMIT)
        return bl_line_reader_rewind(feed->reader, error);
    bl_line_reader_close(feed->reader);
    feed->reader = NULL;
    return true;
}

static void lengthen_list(struct bl_word_feed *feed)
{
    const size_t size = bl_word_size(feed->stream.width);
    for (; feed->list_count < LONG_ENOUGH_TO_COPY; feed->list_count *= 2)
        memcpy((char *)feed->list + feed->list_count * size, feed->list, feed->list_count * size);
}

bool bl_word_feed_open(struct bl_word_feed *feed, const struct bl_part *part,
                       struct bl_stream stream, struct bl_error *error)
{
    const struct bl_value *file = bl_option(part, "file"), *words = bl_option(part, "words");
    const struct bl_value *pattern = bl_option(part, "pattern");
    *feed = (struct bl_word_feed){.stream = stream,
                                  .repeat = bl_option(part, "repeat")->integer,
                                  .counts = pattern->integer,
                                  .key = part->random_key};
    if (file->given + words->given + pattern->given > 1)
        return bl_bad_input(error, "give %s only one of `file`, `words` and `pattern`", part->name);
    if (!file->given && !words->given)
        return true;

    feed->list = bl_buffer_new(BL_MAX(words->count, LIST_LIMIT) * bl_word_size(stream.width));
    if (!feed->list)
        return bl_out_of_memory(error);
    struct survey survey = {0};
    if (file->given && !survey_file(feed, file->text, &survey, error))
        return false;
    for (size_t i = 0; i < words->count; i++) {
        if (!check_listed(feed, words->integers[i], error))
            return bl_value_blame(words, error);
        admit(feed, &survey, (uint32_t)words->integers[i]);
    }
    if (!survey.words)
        return bl_value_refuse(file->given ? file : words, error, "%s holds no words to send",
                               file->given ? file->text : "the list");
    feed->stream.constant = !survey.varies;
    feed->stream.length =
        feed->repeat || survey.payload > LIST_LIMIT ? 0 : (uint32_t)survey.payload;
    if (feed->reader) {
        feed->tape = bl_line_reader_tape(feed->reader, false, error);
        return feed->tape != NULL;
    }
    feed->list_count = survey.words;
    if (feed->repeat)
        lengthen_list(feed);
    return true;
}

void bl_word_feed_close(struct bl_word_feed *feed)
{
    bl_tape_free(feed->tape);
    bl_line_reader_close(feed->reader);
    bl_buffer_free(feed->list);
}

void bl_word_feed_copy_state(struct bl_word_feed *feed, struct bl_copier *copier)
{
    BL_COPY(copier, feed->position);
    bl_tape_copy_state(feed->tape, copier);
}

/* Each random number makes two or four words. */
static void draw_random(const struct bl_word_feed *feed, uint8_t *bytes, size_t count,
                        uint32_t width)
{
    const size_t size = bl_word_size(width), per_draw = sizeof(uint64_t) / size;
    const uint64_t mask = bl_low_mask(width) * (UINT64_MAX / bl_low_mask(8 * (uint32_t)size));
    const uint64_t key = feed->key;
    uint64_t index = feed->position / per_draw;
    const size_t used = feed->position % per_draw * size;
    bl_store64(bytes, (bl_random_at(key, index++) & mask) >> 8 * used);
    for (size_t at = sizeof(uint64_t) - used; at < count * size; at += sizeof(uint64_t))
        bl_store64(bytes + at, bl_random_at(key, index++) & mask);
}

static void make_pattern(struct bl_word_feed *feed, void *words, size_t count)
{
    const uint32_t width = is_coded(feed) ? 8 : feed->stream.width;
    if (feed->counts)
        for (size_t i = 0; i < count; i++)
            bl_word_put(words, width, i, (uint32_t)((feed->position + i) & bl_low_mask(width)));
    else
        draw_random(feed, words, count, width);
    for (size_t comma = 0; is_coded(feed) && comma < GROUP_COMMAS; comma++)
        for (size_t i = (comma - feed->position) % GROUP_CHARACTERS; i < count;
             i += GROUP_CHARACTERS)
            ((uint16_t *)words)[i] = BL_K28_5;
    feed->position += count;
}

static bool next_block(struct bl_word_feed *feed, struct bl_record *block, struct bl_error *error)
{
    if (feed->tape) {
        feed->position = 0;
        return bl_tape_next_repeating(feed->tape, feed->repeat, block, error);
    }
    block->is_end = !feed->repeat;
    if (feed->repeat)
        feed->position = 0;
    return true;
}

bool bl_word_feed_read(struct bl_word_feed *feed, void *words, size_t *count,
                       struct bl_error *error)
{
    if (!feed->list) {
        make_pattern(feed, words, *count);
        return true;
    }
    const size_t size = bl_word_size(feed->stream.width);
    struct bl_record block = {feed->list, feed->list_count * size, (int64_t)feed->list_count};
    if (feed->tape && !bl_tape_current(feed->tape, &block, error))
        return false;
    for (size_t done = 0; done < *count;) {
        if (feed->position == (uint64_t)block.label && !next_block(feed, &block, error))
            return false;
        if (block.is_end) {
            *count = done;
            break;
        }
        const size_t taken = BL_MIN(*count - done, (size_t)block.label - feed->position);
        memcpy((char *)words + done * size, (const char *)block.data + feed->position * size,
               taken * size);
        feed->position += taken;
        done += taken;
    }
    return true;
}
