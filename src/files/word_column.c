#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "base/nearest.h"
#include "codes/pack.h"
#include "files/line_csv.h"
#include "files/recording.h"
#include "files/text.h"

enum { BLOCK_WORDS = 256, MOST_WORDS_IN_A_ROW = 16 };

struct word_column {
    struct bl_recording recording;
    uint32_t width; /* of a word on the line */
    uint32_t shift; /* these two take the wanted bits of a change */
    uint32_t mask;
    uint8_t bits[BL_SLACK + BLOCK_WORDS * sizeof(uint32_t) + BL_SLACK];
};

bool bl_is_csv(const char *path)
{
    if (bl_line_format_guess(path) != BL_FILE_BITS)
        return false;
    if (bl_has_suffix(path, ".csv.tsv"))
        return true;
    char head[BL_TEXT_HEAD_SIZE];
    const size_t size = bl_text_head(path, head);
    size_t accents = 0;
    for (size_t i = 0; i < size; i++) {
        if (iscntrl((unsigned char)head[i]) && !isspace((unsigned char)head[i]))
            return false;
        accents += !isascii((unsigned char)head[i]);
    }
    return size >= 512 && accents < size / 16 && strpbrk(head, "\r\n") && strpbrk(head, ",;\t");
}

static bool read_bits(void *context, struct bl_bits *bits, struct bl_error *error)
{
    struct word_column *column = context;
    struct bl_recorded_change rows[BLOCK_WORDS];
    size_t count = BLOCK_WORDS;
    if (!bl_recording_read(&column->recording, rows, &count, error))
        return false;
    for (size_t i = 0; i < count; i++)
        bl_bits_put(column->bits + BL_SLACK, i * column->width, column->width,
                    rows[i].value >> column->shift & column->mask);
    *bits = (struct bl_bits){column->bits + BL_SLACK, 0, count * column->width};
    return true;
}

static void close_column(void *context)
{
    struct word_column *column = context;
    bl_recording_close(&column->recording);
    free(column);
}

/* A transceiver's 40 or 80 bits. */
static bool holds_words(uint32_t width)
{
    return width > BL_WIDEST_CHANGE && width <= MOST_WORDS_IN_A_ROW * BL_WORD_BITS &&
           width % BL_WORD_BITS == 0;
}

/* A column of ten-bit words is the likeliest, then any bus that is not a count of the rows. */
static int32_t fitness(const struct bl_recording *recording, const struct bl_recorded_name *name)
{
    const uint32_t width = recording->signals.items[name->signal].width;
    if (strncasecmp(name->leaf, "sample", 6) == 0 || strcasecmp(name->leaf, "index") == 0)
        return 0;
    if (width > BL_WIDEST_CHANGE)
        return holds_words(width) ? 3 : 0;
    return width == BL_WORD_BITS ? 3 : width > 1 ? 2 : 1;
}

/* The whole path is the best match, then the leaf, then any other end of the path. */
static int32_t likeness(const struct bl_recorded_name *name, const char *wanted)
{
    const size_t length = strlen(wanted);
    if (!bl_recorded_name_matches(name, wanted, length))
        return 0;
    return 1 + 2 * (length == strlen(name->path)) + (length == strlen(name->leaf));
}

static const struct bl_recorded_name *find_column(const struct bl_recording *recording,
                                                  const char *path, const char *wanted,
                                                  struct bl_error *error)
{
    struct bl_nearest nearest = {.written = wanted ? wanted : ""};
    const struct bl_recorded_name *best = NULL, *rival = NULL;
    int32_t best_score = 0;
    for (size_t i = 0; i < recording->names.count; i++) {
        const struct bl_recorded_name *name = &recording->names.items[i];
        bl_nearest_offer(&nearest, name->leaf);
        const int32_t score = wanted ? likeness(name, wanted) : fitness(recording, name);
        if (score > best_score) {
            best = name;
            best_score = score;
            rival = NULL;
        } else if (best && score == best_score &&
                   !(recording->names_repeat && strcmp(name->path, best->path) == 0)) {
            rival = name;
        }
    }
    if (rival)
        bl_bad_input(error, "%s: both '%s' and '%s' could hold the words; choose one with --column",
                     path, best->path, rival->path);
    else if (!best && wanted)
        bl_bad_input(error, "%s: no column is called '%s'; did you mean '%s'?", path, wanted,
                     nearest.best);
    else if (!best)
        bl_bad_input(error, "%s: no column holds up to 32 bits, or up to 16 ten-bit words", path);
    return rival ? NULL : best;
}

/* A `width` of 0 takes the whole column. */
static bool take_bits(struct word_column *self, const char *path,
                      const struct bl_recorded_name *name, uint32_t lowest_bit, uint32_t width,
                      struct bl_error *error)
{
    struct bl_recording *recording = &self->recording;
    const uint32_t whole = recording->signals.items[name->signal].width;
    if (width && (lowest_bit < name->lowest_bit || lowest_bit >= name->lowest_bit + whole ||
                  (whole > BL_WIDEST_CHANGE && lowest_bit + width > name->lowest_bit + whole)))
        return bl_bad_input(error, "%s: the bits of '%s' are [%u:%u]", path, name->path,
                            name->lowest_bit + whole - 1, name->lowest_bit);
    const uint32_t shift = width ? lowest_bit - name->lowest_bit : 0;
    width = width ? width : whole;
    if (width > BL_WIDEST_CHANGE && (!holds_words(width) || whole <= BL_WIDEST_CHANGE))
        return bl_bad_input(error,
                            "%s: %u bits of '%s' are neither one word nor up to %d ten-bit words; "
                            "take a slice, as in --column '%s[%u:%u]'",
                            path, width, name->path, MOST_WORDS_IN_A_ROW, name->leaf,
                            name->lowest_bit + BL_WORD_BITS - 1, name->lowest_bit);
    recording->gives_every_row = true;
    for (size_t i = 0; i < recording->signals.count; i++)
        recording->signals.items[i].skipped = i != name->signal;
    const uint32_t word = holds_words(width) ? BL_WORD_BITS : width;
    self->width = word == 1 ? 1 : BL_MAX(word, BL_WORD_BITS);
    self->mask = (uint32_t)bl_low_mask(word);
    self->shift = whole > BL_WIDEST_CHANGE ? 0 : shift;
    for (uint32_t done = 0; whole > BL_WIDEST_CHANGE && done < width; done += word)
        if (!bl_recording_add_slice(recording, name->signal, shift + done, word, error))
            return false;
    return true;
}

struct bl_line_reader *bl_word_column_open(const char *path, const char *column,
                                           struct bl_error *error)
{
    /* Only the order of the rows matters, so any rate will do for those with no time. */
    const struct bl_sampling any_rate = {{1000000000, 1}};
    struct word_column *self = calloc(1, sizeof *self);
    if (!self) {
        bl_out_of_memory(error);
        return NULL;
    }
    char wanted[1024];
    snprintf(wanted, sizeof wanted, "%s", column ? column : "");
    uint32_t lowest_bit;
    const uint32_t width = bl_cut_bit_range(wanted, &lowest_bit);
    const struct bl_recorded_name *found = NULL;
    if (bl_recording_open(&self->recording, path, any_rate, error))
        found = find_column(&self->recording, path, column ? wanted : NULL, error);
    if (!found || !take_bits(self, path, found, lowest_bit, width, error)) {
        close_column(self);
        return NULL;
    }
    return bl_line_reader_of((struct bl_bit_feed){self, read_bits, close_column}, error);
}
